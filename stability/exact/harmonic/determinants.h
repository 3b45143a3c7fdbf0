#pragma once

#include <complex>
#include <span>
#include <vector>

#include "stability/exact/harmonic/band_elimination.h"

namespace taplobe::exact {

/// So many cuts at one speed are screened in step, each in a lane of a vector of floats.
inline constexpr std::size_t kVariants = 16;

using Floats = float __attribute__((vector_size(kVariants * sizeof(float))));

struct CutVariant {
  double depth_m = 0;
  double turn_rad = 0;  ///< Of the feed, from the milling's own.
};

/// The determinant of the system in edge_harmonics.h, on the lines that count. It is 1 in a cut of
/// no depth, and zero where a multiplier lies on the unit circle at that phase.
///
/// The first-order terms of all lines nearly cancel, so leaving lines out adds a factor that has no
/// zero but turns fast. It is divided out: exp of the same terms, on the lines that are kept, for a
/// structure so damped that they cancel wholly.
class Determinants {
 public:
  Determinants(const Milling& milling, const RationalCompliance& structure, Truncation& truncation,
               const Truncation::Extent& extent, double tolerance);

  void set_variants(std::span<const CutVariant> variants);

  /// For each variant.
  const std::vector<std::complex<float>>& at(double phase_rad);

 private:
  /// Readies what all variants share at one phase.
  void prepare(double phase_rad);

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
  std::vector<Split<Floats>> harmonics_;  ///< For one set of variants after another.
  std::vector<Split<Floats>> scratch_;
};

}  // namespace taplobe::exact
