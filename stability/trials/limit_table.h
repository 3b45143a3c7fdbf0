#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "base/progress.h"
#include "stability/exact/exact.h"
#include "stability/lobes/draws.h"

namespace taplobe::trials {

inline constexpr std::size_t kPerMode = 4;  ///< Entries of ModeChanges.

/// How a running machine and its material might differ from the tap and the cut file.
struct Departure {
  ModeChanges modes;
  double ln_coefficient = 0;  ///< Of ks, or of kt and kr together.
  double force_turn = 0;      ///< ln(kr / kt) in milling; the force's angle, in rad, in turning.
};

Cut changed(Cut cut, const Departure& departure);

/// The limits of very many slightly different machines, for the price of one. It solves the machine
/// at `centre` on a fine grid of speeds, with derivatives. Raising every frequency by a factor is
/// the same as lowering the speed by it, so the shift of the modes that govern is followed exactly,
/// and only what remains to first order.
class LimitTable {
 public:
  LimitTable(const Model& model, const Cut& cut, Departure centre);

  /// Readies the table for these speeds, and for shifts of up to `reach` of the frequencies. Call
  /// it once.
  void cover(std::span<const double> rev_per_s, double reach, const Progress& progress);

  /// A departure in the terms of the table's derivatives.
  struct Offset {
    std::vector<double> modes;
    double ln_coefficient = 0;
    double force_turn = 0;
  };
  Offset offset_of(const Departure& departure) const;

  struct Guess {
    double ln_depth = 0;  ///< Of metres. Where nothing chatters, far beyond any real cut.
    double chatter_hz = 0;
  };
  Guess limit(const Offset& offset, double rev_per_s) const {
    const double ln_speed = std::log(rev_per_s);
    return limit_from(node_for(offset, ln_speed), offset, ln_speed);
  }

  // The two halves of limit(). For many speeds it is far quicker to do all the first halves first,
  // since the processor then works on several at once.
  std::size_t node_for(const Offset& offset, double ln_speed) const;
  Guess limit_from(std::size_t node, const Offset& offset, double ln_speed) const;

 private:
  /// Of one onset.
  struct Slope {
    Guess at;
    double by_coefficient = 0;
    double by_force_turn = 0;
    double by_all_frequencies = 0;
  };
  /// One speed, and its onsets' places in `slopes_`.
  struct Node {
    double ln_speed = 0;
    std::size_t first = 0;
    std::size_t end = 0;
  };

  void add_slope(const Onset& onset);
  std::vector<std::vector<Onset>> border_onsets(std::span<const double> rev_per_s,
                                                const Progress& progress) const;
  std::size_t nearest(double ln_speed) const;
  /// Of ln frequency, by the modes that govern an onset.
  double shift_of(std::size_t slope, const Offset& offset) const;

  Departure centre_;
  Model model_;
  Cut cut_;
  double steps_per_ln_ = 0;

  /// In order; and for every step from the first to the last, which of them is nearest.
  std::vector<Node> nodes_;
  std::vector<std::size_t> nearest_;
  std::vector<Slope> slopes_;
  // Slope after slope:
  std::vector<double> by_mode_;
  std::vector<double> weights_;  ///< Each mode's part in the onset; they add up to 1.
};

}  // namespace taplobe::trials
