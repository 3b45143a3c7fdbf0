#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "stability/lobes/lobes.h"

namespace taplobe {

/// From the 5th to the 95th percentile.
DepthBand percentiles(std::vector<double> depths_m);

/// The band of many machines at one speed, from the exact limits of only those that lie in its
/// tails. Each machine has a rough limit, which gives the order in which they are looked at. A
/// machine is left unsolved if its limit is shown to lie between the tails. It is not looked at if,
/// to reach a tail, its ratio of exact to rough limit would have to lie several times as far
/// outside the range of the solved machines' ratios as that range is wide.
class TailSearch {
 public:
  /// Where the high side is not wanted, it is that of the few machines that are roughly the
  /// deepest.
  enum class Sides { both, low };

  /// The rough limits are finite. Exact ones are sought up to `max_depth_m`.
  TailSearch(const std::vector<double>& rough_m, double max_depth_m, Sides sides);

  /// The machines to be looked at next; none once the band is known.
  std::vector<std::size_t> wanted() const;
  /// A depth that the machine's limit is not likely to pass.
  double guess_m(std::size_t machine) const;
  /// From the low tail to the high one, as far as they are known; empty at the start.
  std::optional<DepthBand> middle() const;

  void set(std::size_t machine, double depth_m);
  void set_in_middle(std::size_t machine);

  DepthBand band() const;

 private:
  /// Of ln(exact / rough).
  struct Range {
    double least = 0;
    double most = 0;
  };
  Range ratio_range() const;
  std::vector<double> solved_m() const;  ///< Rising.

  Sides sides_;
  double ln_max_;
  std::vector<double> ln_rough_;
  std::vector<std::size_t> order_;  ///< By rising rough limit.
  std::vector<std::optional<double>> exact_m_;
  std::vector<bool> settled_;
};

}  // namespace taplobe
