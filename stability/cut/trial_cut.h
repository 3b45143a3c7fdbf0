#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "stability/cut/cut.h"

namespace taplobe {

/// What a trial was made with. Whatever is empty is taken from the cut that it is compared with.
struct TrialSetUp {
  std::string material;
  std::optional<double>
      coefficient_pa;  ///< kt or ks as it was believed to be; tells materials apart.
  std::optional<int> teeth;
  std::optional<double> diameter_m;  ///< Of a milling cutter.
  std::optional<MillingDirection> direction;
  std::optional<double> feed_angle_rad;
  std::optional<double> feed_m;  ///< Per tooth in milling, per revolution in turning.

  friend bool operator==(const TrialSetUp&, const TrialSetUp&) = default;
};

/// All that the cut states. One that feeds every way has no direction of feed to record.
TrialSetUp set_up_of(const Cut& cut);

/// A real cut and what it did.
struct TrialCut {
  double rev_per_s = 0;
  double depth_m = 0;
  std::optional<double> radial_depth_m;  ///< Empty: that of the cut it is compared with.
  bool chatter = false;
  std::optional<double> chatter_hz;
  std::string date;  ///< As the user wrote it, or YYYY-MM-DD; may be empty.
  std::string note;
  TrialSetUp set_up;

  friend bool operator==(const TrialCut&, const TrialCut&) = default;
};

inline constexpr std::size_t kMaxTrials = 5000;
inline constexpr std::size_t kMaxTrialText = 1000;  ///< Bytes in a date or a note.

/// Throws InputError with the cause and the mend; the caller adds the place.
void require_usable(const TrialCut& trial);

/// What a trial can say about a cut.
enum class Kinship {
  same_material,   ///< Or none was recorded. It speaks of the modes and of the force.
  other_material,  ///< It speaks of the modes alone.
  other_cutter     ///< Or a material of unknown force: it says nothing.
};
Kinship kinship(const TrialCut& trial, const Cut& cut);

/// `cut` as the trial made it: with all that the trial records, and the force at its chip.
Cut cut_of(const TrialCut& trial, Cut cut);

/// Whether the trial compares with the cut's lobes: it has the cut's material, cutter and
/// directions, and its radial depth to 2%.
bool belongs_on_chart(const TrialCut& trial, const Cut& cut);

/// For each trial, another at the same speed, with nothing recorded to tell them apart, that says
/// the opposite: chatter in a cut no deeper than a stable one.
std::vector<std::optional<std::size_t>> contradictions(std::span<const TrialCut> trials);

}  // namespace taplobe
