#pragma once

#include <optional>
#include <string>

namespace taplobe {

/// A real cut and what it did.
struct TrialCut {
  double rev_per_s = 0;
  double depth_m = 0;
  std::optional<double> radial_depth_m;  ///< Empty: that of the cut it is compared with.
  bool chatter = false;
  std::optional<double> chatter_hz;
  std::string date;  ///< As the user wrote it, or YYYY-MM-DD; may be empty.
  std::string note;

  friend bool operator==(const TrialCut&, const TrialCut&) = default;
};

}  // namespace taplobe
