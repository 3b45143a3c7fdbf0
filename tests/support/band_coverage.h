#pragma once

#include <array>
#include <cstdint>

namespace taplobe::test {

struct Tally {
  int limits = 0;
  int held = 0;      ///< True limits inside the 90% band.
  int too_deep = 0;  ///< True limits below the band's safe side.
  double width = 0;  ///< The sum of ln(high / low).
  int recommended = 0;
  int chattering = 0;  ///< Recommended cuts past the true limit.

  Tally& operator+=(const Tally& other);
};

inline constexpr std::array kCoverageCuts{"turning", "average milling", "exact milling"};

struct CoverageOptions {
  bool from_hits = false;  ///< Five simulated hits for each FRF, in place of noisy lines.
  double spread = 0;       ///< Stated for the coefficients; the true ones are drawn from it.
};

/// Measures and fits a seeded random machine, and holds its charts for a random cut of each kind in
/// kCoverageCuts against those of the truth.
std::array<Tally, kCoverageCuts.size()> band_coverage(std::uint64_t seed,
                                                      const CoverageOptions& options);

}  // namespace taplobe::test
