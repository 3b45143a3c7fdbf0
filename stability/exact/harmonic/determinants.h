#pragma once

#include <complex>
#include <span>
#include <vector>

#include "stability/exact/harmonic/band_elimination.h"

namespace taplobe::exact {

/// The determinant of the system in terms.h, on the lines that count. It is 1 in a cut of
/// no depth, and zero where a multiplier lies on the unit circle at that phase.
///
/// Many cuts at one speed are solved in step, each in a lane of a vector of floats.
///
/// The first-order terms of all lines nearly cancel, so leaving lines out adds a factor that has no
/// zero but turns fast. It is divided out: exp of the same terms, on the lines that are kept, for a
/// structure so damped that they cancel wholly.
class Determinants {
 public:
  Determinants(const Milling& milling, const RationalCompliance& structure, Truncation& truncation,
               const Truncation::Extent& extent, double tolerance);

  /// The cuts are these depths, each with the feed turned by each of these angles from the
  /// milling's own.
  void set_cuts(std::span<const double> depths_m, std::span<const double> turns_rad);

  /// For each cut, depth after depth.
  const std::vector<std::complex<float>>& at(double phase_rad);

 private:
  /// Readies what all cuts share at one phase.
  void prepare(double phase_rad);
  std::size_t set_size() const;

  const Milling& milling_;
  const RationalCompliance& structure_;
  Truncation& truncation_;
  Truncation::Extent extent_;
  double tolerance_;
  Skyline skyline_;
  std::vector<Split<float>> gathered_;
  std::vector<Split<float>> damped_sums_;  ///< Of f G over the lines, term after term.
  std::vector<std::complex<float>> results_;
  LineResponses responses_;
  /// Room for vectors of floats, of whichever width. The harmonics fill one set of lanes after
  /// another.
  std::vector<Lanes> harmonics_;
  std::vector<Lanes> scratch_;
};

}  // namespace taplobe::exact
