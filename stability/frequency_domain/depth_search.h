#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "stability/cut/limit.h"
#include "stability/frequency_domain/space_force.h"

// The force on a shaped edge is not in proportion to the depth. So the force at a trial depth is
// held, and the methods for one that is in proportion say how near that is to chatter.

namespace taplobe {

/// The trial depth over the depth at which its force would chatter: 1 on the border.
struct Nearness {
  double ratio = 0;
  double chatter_hz = 0;
};

/// The first depth, going up from one that is about safe to `most_m`, at which the ratio reaches 1.
/// The ratio may level off or fall again, as it does past a nose radius. `tolerance` is relative.
std::optional<Limit> first_limit_from(double start_m, double most_m, double tolerance,
                                      const std::function<Nearness(double)>& at_depth);

/// A compliance in three axes that keeps its values on the grid, since every trial depth needs
/// them.
class GriddedCompliance {
 public:
  explicit GriddedCompliance(Compliance compliance);

  const std::vector<double>& grid_hz() const { return compliance_.grid_hz; }
  const SpaceCompliance& on_grid(std::size_t index) const { return values_[index]; }
  SpaceCompliance at(double frequency_hz) const {
    return space_compliance(compliance_, frequency_hz);
  }

 private:
  Compliance compliance_;
  std::vector<SpaceCompliance> values_;
};

/// any_speed_limit() for a cut that is no plane problem.
std::optional<Limit> any_speed_limit(const GriddedCompliance& compliance, const Cut& cut,
                                     double tolerance);

}  // namespace taplobe
