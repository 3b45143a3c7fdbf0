#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "stability/cut/cut.h"
#include "stability/frequency_domain/compliance.h"

namespace taplobe {

inline constexpr int kMaxSpeeds = 100000;

struct SpeedRange {
  double low_rev_per_s = 0;
  double high_rev_per_s = 0;
};

/// The speeds asked for: a list, else a range, else whatever suits the machine and the cut.
struct SpeedChoice {
  std::vector<double> listed_rev_per_s;
  std::optional<SpeedRange> range;
  std::optional<int> count;  ///< Across the range, ends included. Empty: enough to show the lobes.
};

/// Reads `LO:HI`, `LO:HI:COUNT` or `A,B,C`, in rpm unless a unit is given. Throws InputError with
/// the cause and the mend; the caller adds the place.
SpeedChoice parse_speeds(std::string_view text);

/// The speeds that the spindle and the cutting speed allow. Where the cut names no highest cutting
/// speed, it is assumed_top_cutting_speed(); without a diameter too, the range may be endless.
SpeedRange allowed_speeds(const Cut& cut);

/// The widest lobes that the cut's limits allow. Where it names no top speed, the range ends above
/// the widest lobe or at a common spindle's top speed, whichever is lower.
SpeedRange default_speed_range(const Compliance& compliance, const Cut& cut);

/// The speeds in rev/s: a list as given, a range evenly spaced.
std::vector<double> choose_speeds(const SpeedChoice& choice, const Compliance& compliance,
                                  const Cut& cut);

}  // namespace taplobe
