#pragma once

#include <array>
#include <mutex>
#include <optional>
#include <vector>

#include "stability/frequency_domain/crossing_search.h"
#include "stability/frequency_domain/depth_search.h"

namespace taplobe {

/// The Border of a cut that is no plane problem. At each speed it tries depths from the any-speed
/// limit up, and searches each as a cut whose force is in proportion to the depth.
class SpaceBorder {
 public:
  SpaceBorder(Compliance compliance, const Cut& cut);

  std::optional<Limit> limit(double rev_per_s, double tolerance) const;

 private:
  /// The most strength that an interval of the grid can hold, near one depth.
  struct Prospect {
    double undamped = 0;
    double size = 0;      ///< With process damping: this,
    double rub_size = 0;  ///< and this times C / V.
    std::size_t index = 0;
  };

  /// The prospects, best first, that serve the depths just below one of a falling series.
  struct Rung {
    std::once_flag made;
    std::vector<Prospect> prospects;
  };

  const std::vector<Prospect>& prospects_near(double depth_m) const;
  Nearness nearness(double rev_per_s, double depth_m, double tolerance) const;

  GriddedCompliance compliance_;
  Cut cut_;
  crossing::Timing timing_;
  double any_speed_m_;
  mutable std::array<Rung, 96> rungs_;
};

}  // namespace taplobe
