#include "fitting/coupling/putting_on/tip_modes.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fitting/search/least_squares.h"

namespace taplobe::coupling {
namespace {

/// Of the highest peak: below the first a mode in the band is left out, and above the second one
/// outside it is kept.
constexpr double kNegligiblePeak = 0.002;
constexpr double kTellingPeak = 0.2;

/// High modes make every chart slow. Above the last peak of this height, they count as outside.
constexpr double kVisiblePeak = 0.05;

/// In top frequencies, and so damped that it has no trough to speak of.
constexpr double kResidualPlace = 2;
constexpr double kResidualDamping = 0.25;

Mode moved(Mode mode, const double* logarithms) {
  mode.frequency_hz *= std::exp(logarithms[0]);
  mode.damping_ratio *= std::exp(logarithms[1]);
  mode.stiffness_n_per_m *= std::exp(logarithms[2]);
  return mode;
}

/// Least squares on the changes of ln frequency, ln damping and ln stiffness. The real part counts
/// most where it is negative, since that sets the limits.
std::vector<Mode> adjusted(std::vector<Mode> modes, const TipCompliance& compliance_at,
                           double top_hz) {
  constexpr double kError = 0.03;
  constexpr double kFloor = 0.3;  // Of the trough.
  constexpr double kTroughWeight = 3;
  std::vector<double> grid_hz = frequencies_near(modes, 12);
  std::erase_if(grid_hz, [&](double hz) { return hz > top_hz; });
  std::vector<Complex> wanted;
  double trough = 0;
  for (const double hz : grid_hz) {
    trough = std::max(trough, -wanted.emplace_back(compliance_at(hz)).real());
  }
  if (trough == 0) {
    return modes;
  }
  const std::size_t count = 3 * modes.size();
  const std::size_t rows = 2 * grid_hz.size() + count;
  const auto evaluate = [&](const double* changes, double* residuals, double* jacobian) {
    std::vector<Mode> trial;
    for (std::size_t i = 0; i < modes.size(); ++i) {
      trial.push_back(moved(modes[i], changes + 3 * i));
    }
    for (std::size_t k = 0; k < grid_hz.size(); ++k) {
      const double weight = 1 / (kError * (std::abs(wanted[k]) + kFloor * trough));
      const double real_weight =
          weight * (1 + kTroughWeight * std::pow(std::min(0.0, wanted[k].real()) / trough, 2));
      const auto put = [&](double* column, Complex value) {
        column[2 * k] = real_weight * value.real();
        column[2 * k + 1] = weight * value.imag();
      };
      put(residuals, summed_compliance(trial, grid_hz[k]) - wanted[k]);
      for (std::size_t i = 0; i < trial.size() && jacobian != nullptr; ++i) {
        const double r = grid_hz[k] / trial[i].frequency_hz;
        const Complex g = compliance(trial[i], grid_hz[k]);
        const Complex squared = trial[i].stiffness_n_per_m * g * g;
        const Complex damper(0, 2 * trial[i].damping_ratio * r);
        put(jacobian + 3 * i * rows, squared * (damper - 2 * r * r));
        put(jacobian + (3 * i + 1) * rows, -squared * damper);
        put(jacobian + (3 * i + 2) * rows, -g);
      }
    }
    // Each mode stays the one that it was, so that its doubts still belong to it.
    for (std::size_t i = 0, row = rows - count; i < count; ++i, ++row) {
      const Mode& mode = modes[i / 3];
      const std::array sigmas{mode.residual ? 0.01 : 0.2 * mode.damping_ratio,
                              mode.residual ? 0.01 : 0.1, 0.3};
      residuals[row] = changes[i] / sigmas.at(i % 3);
      if (jacobian != nullptr) {
        jacobian[i * rows + row] = 1 / sigmas.at(i % 3);
      }
    }
  };
  const std::vector<double> changes =
      fitting::descend({rows, evaluate}, std::vector<double>(count), {30, 1e-4}).parameters;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    modes[i] = moved(modes[i], &changes[3 * i]);
  }
  return modes;
}

}  // namespace

double pole_reach_hz(const Band& band) { return std::max(2.5 * band.high_hz, 20e3); }

Complex summed_compliance(std::span<const Mode> modes, double frequency_hz) {
  Complex sum;
  for (const Mode& mode : modes) {
    sum += compliance(mode, frequency_hz);
  }
  return sum;
}

std::vector<double> frequencies_near(std::span<const Mode> modes, double reach) {
  constexpr double kStep = 0.15;  // Of the distance to the pole.
  const int steps = static_cast<int>(std::ceil(std::asinh(reach) / kStep));
  std::vector<double> all_hz;
  for (int step = -steps; step <= steps; ++step) {
    const double away = std::sinh(kStep * step);
    for (const Mode& mode : modes) {
      all_hz.push_back(mode.frequency_hz * std::exp(mode.damping_ratio * away));
    }
  }
  return all_hz;
}

std::vector<Mode> plain_modes(const TipPoles& tip) {
  std::vector<Mode> modes;
  std::ranges::transform(tip.poles, std::back_inserter(modes), &Pole::mode);
  return modes;
}

TipModes tip_modes(const TipPoles& tip, const Band& band, const TipCompliance& exact) {
  const std::vector<Mode> all = plain_modes(tip);
  const double highest = peak_m_per_n(std::ranges::max(all, {}, peak_m_per_n));
  TipModes result;
  double rest_m_per_n = tip.rest_m_per_n;
  double visible_hz = 0;
  for (const Mode& mode : all) {
    visible_hz = peak_m_per_n(mode) >= kVisiblePeak * highest ? mode.frequency_hz : visible_hz;
  }
  double top_hz = 0;
  for (const Mode& mode : all) {
    const bool inside = mode.frequency_hz <= std::min(band.high_hz, visible_hz);
    if (peak_m_per_n(mode) >= (inside ? kNegligiblePeak : kTellingPeak) * highest) {
      result.plain.push_back(mode);
      top_hz = 1.2 * mode.frequency_hz;
    } else if (!inside) {
      result.above.push_back(mode);
      rest_m_per_n += 1 / mode.stiffness_n_per_m;
    }
  }
  result.modes = result.plain;
  if (rest_m_per_n > 0) {
    result.modes.push_back({.frequency_hz = kResidualPlace * top_hz,
                            .damping_ratio = kResidualDamping,
                            .stiffness_n_per_m = 1 / rest_m_per_n,
                            .residual = true});
  }
  result.modes = adjusted(
      std::move(result.modes),
      [&](double hz) { return hz <= band.high_hz ? exact(hz) : tip.compliance(hz); }, top_hz);
  return result;
}

std::vector<Mode> counterparts(std::span<const Mode> modes, std::vector<Mode> others) {
  constexpr double kLikeFrequency = 0.1;  // As unlike as a factor of e in stiffness.
  std::vector<std::size_t> order(modes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return modes[i].stiffness_n_per_m; });
  std::vector<Mode> result(modes.begin(), modes.end());
  for (const std::size_t i : order) {
    const auto nearest = std::ranges::min_element(others, {}, [&](const Mode& other) {
      return std::hypot(std::log(other.frequency_hz / modes[i].frequency_hz) / kLikeFrequency,
                        std::log(other.stiffness_n_per_m / modes[i].stiffness_n_per_m));
    });
    if (nearest != others.end()) {
      result[i] = *nearest;
      others.erase(nearest);
    }
  }
  return result;
}

}  // namespace taplobe::coupling
