#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <vector>

// What lies between the screen's samples: where a zero could be, and where they are too far apart
// to tell.

namespace taplobe::exact {

inline constexpr std::size_t kCellsAtOnce = 16;

/// The determinants at one phase, depth after depth from zero, with every direction at each.
struct PhaseSample {
  double phase_rad = 0;
  double shortest_rad = 0;  ///< For the interval that starts here.
  std::vector<float> re;
  std::vector<float> im;
  std::vector<float> last_terms;  ///< For each depth but zero.
  /// For that interval: a bit for each cell that could hold a zero.
  std::vector<std::uint32_t> near;
};

struct Doubts {
  bool in_phase = false;
  bool in_turn = false;
};

/// Four neighbours. The cells lie between the middle two.
using Around = std::array<const PhaseSample*, 4>;

/// Marks in `near` the cells that could hold a zero. `steps` is each cell's height as a share of
/// its depth.
Doubts judge_cells(const Around& around, const std::vector<float>& steps, std::size_t turns,
                   float margin, std::vector<std::uint32_t>& near);

/// By how much one of the determinants lies below the straight line, half-way between the middle
/// samples.
std::complex<double> sag_of(const Around& around, std::size_t index);

/// Adds `value` times the weights to the determinants from `first` on.
void add_weighted(const std::vector<float>& weights, std::complex<float> value, std::size_t first,
                  PhaseSample& sample);

}  // namespace taplobe::exact
