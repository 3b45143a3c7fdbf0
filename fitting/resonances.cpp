#include "fitting/resonances.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "fitting/uncertainty.h"

namespace taplobe {
namespace {

constexpr double kValleyBetweenPeaks = 0.7;
constexpr double kFaintestPeak = 0.03;
constexpr double kSameLineCosine = 0.9;  ///< 26 degrees.

double own_peak_m_per_n(const Mode& mode) {
  return 1 / (2 * mode.damping_ratio * mode.stiffness_n_per_m);
}

Complex compliance_along(const Model& model, const std::vector<std::size_t>& modes,
                         const Direction& line, double frequency_hz) {
  Complex sum;
  for (const std::size_t i : modes) {
    sum +=
        direction_factor(model.modes[i], {line, line}) * compliance(model.modes[i], frequency_hz);
  }
  return sum;
}

/// The modes that are not residual, by body and line. Each group has its highest peak first.
std::vector<std::vector<std::size_t>> modes_by_line(const Model& model) {
  std::vector<std::size_t> order(model.modes.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t i) { return model.modes[i].residual; });
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t i) { return own_peak_m_per_n(model.modes[i]); });
  std::vector<std::vector<std::size_t>> groups;
  for (const std::size_t i : order) {
    const auto group = std::ranges::find_if(groups, [&](const std::vector<std::size_t>& others) {
      const Mode& first = model.modes[others.front()];
      return first.body == model.modes[i].body &&
             std::abs(dot(first.direction, model.modes[i].direction)) > kSameLineCosine;
    });
    (group == groups.end() ? groups.emplace_back() : *group).push_back(i);
  }
  return groups;
}

/// A stretch of -Im G from one valley to the next.
struct Hill {
  double end_hz = 0;
  double end_height = 0;
  double height = 0;
  Band upper_half;
};

std::vector<Hill> hills_of(const Model& model, const std::vector<std::size_t>& modes) {
  std::vector<double> hz;
  for (const std::size_t i : modes) {
    for (int step = -40; step <= 40; ++step) {
      const Mode& mode = model.modes[i];
      hz.push_back(mode.frequency_hz * std::exp(mode.damping_ratio * std::sinh(step / 15.0)));
    }
  }
  std::ranges::sort(hz);
  std::vector<double> height;
  for (const double frequency_hz : hz) {
    height.push_back(
        -compliance_along(model, modes, model.modes[modes.front()].direction, frequency_hz).imag());
  }
  std::vector<Hill> hills(1);
  for (std::size_t k = 0; k < hz.size(); ++k) {
    hills.back() = {hz[k], height[k], std::max(hills.back().height, height[k])};
    if (k > 0 && k + 1 < hz.size() && height[k] <= height[k - 1] && height[k] < height[k + 1]) {
      hills.emplace_back();
    }
  }
  for (std::size_t i = 0; i + 1 < hills.size();) {
    if (hills[i].end_height <
        kValleyBetweenPeaks * std::min(hills[i].height, hills[i + 1].height)) {
      ++i;
      continue;
    }
    hills[i + 1].height = std::max(hills[i].height, hills[i + 1].height);
    hills.erase(hills.begin() + static_cast<std::ptrdiff_t>(i));
  }
  auto hill = hills.begin();
  for (std::size_t k = 0; k < hz.size(); ++k) {
    hill += hz[k] > hill->end_hz ? 1 : 0;
    if (2 * height[k] > hill->height) {
      hill->upper_half = {hill->upper_half.low_hz > 0 ? hill->upper_half.low_hz : hz[k], hz[k]};
    }
  }
  return hills;
}

/// Fits G = r / (j x - p) + c across a peak, x running from -1 to 1 over its upper half. With
/// j x G = p G + r' + c j x that is linear (Levy). The complex r lets the peak lean.
Mode one_mode_for(const Model& model, const std::vector<std::size_t>& modes, const Band& half) {
  constexpr int kPoints = 41;
  Mode peak = model.modes[modes.front()];
  const double centre_hz = (half.low_hz + half.high_hz) / 2;
  const double width_hz = (half.high_hz - half.low_hz) / 2;
  std::array<Complex, kPoints> jx;
  std::array<Complex, kPoints> g;
  std::array<Complex, kPoints> jx_g;
  double highest = 0;
  for (std::size_t k = 0; k < kPoints; ++k) {
    jx[k] = {0, 2 * static_cast<double>(k) / (kPoints - 1) - 1};
    g[k] = compliance_along(model, modes, peak.direction, centre_hz + width_hz * jx[k].imag());
    jx_g[k] = jx[k] * g[k];
    highest = std::max(highest, -g[k].imag());
  }
  const auto product = [](const auto& a, const auto& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), Complex(), std::plus(),
                              [](Complex x, Complex y) { return std::conj(x) * y; });
  };
  for (auto* values : {&g, &jx_g}) {  // Takes out the straight line r' + c j x.
    const Complex mean =
        std::accumulate(values->begin(), values->end(), Complex()) / (1.0 * kPoints);
    const Complex slope = product(jx, *values) / product(jx, jx);
    std::ranges::transform(*values, jx, values->begin(),
                           [&](Complex value, Complex x) { return value - mean - slope * x; });
  }
  // A peak with two tops has no one pole. Its middle and its width then stand for it.
  const Complex fitted = product(g, jx_g) / product(g, g);
  const bool one_pole = std::abs(fitted + 1.0) < 0.5;
  const Complex pole_hz = Complex(0, centre_hz) + width_hz * (one_pole ? fitted : -1);
  peak.frequency_hz = std::abs(pole_hz);
  peak.damping_ratio = -pole_hz.real() / peak.frequency_hz;
  peak.stiffness_n_per_m = 1 / (2 * peak.damping_ratio * highest);
  return peak;
}

/// The same, with the sigmas that the modes' covariance gives it.
Mode one_mode_with_sigma(const Model& model, const std::vector<std::size_t>& modes,
                         const Band& half) {
  constexpr double kNudge = 1e-6;
  constexpr std::array kValues{&Mode::frequency_hz, &Mode::damping_ratio, &Mode::stiffness_n_per_m};
  Model own = with_modes(model, modes);
  std::vector<std::size_t> all(modes.size());
  std::iota(all.begin(), all.end(), 0);
  Mode peak = one_mode_for(own, all, half);
  if (!peak.sigma) {
    return peak;
  }
  const std::vector<double> covariance = full_covariance(own);
  const std::size_t size = kParametersPerMode * modes.size();
  std::vector<Mode> nudged(size, peak);
  for (std::size_t i = 0; i < size; ++i) {
    if (i % kParametersPerMode < kValues.size()) {
      double& value = own.modes[i / kParametersPerMode].*kValues[i % kParametersPerMode];
      const double was = std::exchange(value, value * (1 + kNudge));
      nudged[i] = one_mode_for(own, all, half);
      value = was;
    }
  }
  const auto sigma = [&](double Mode::*value) {
    double variance = 0;
    for (std::size_t i = 0; i < size * size; ++i) {
      variance += (nudged[i / size].*value - peak.*value) * covariance[i] *
                  (nudged[i % size].*value - peak.*value);
    }
    return std::sqrt(std::max(0.0, variance)) / kNudge;
  };
  ModeSigma& own_sigma = *peak.sigma;
  own_sigma.stiffness_n_per_m = sigma(kValues[2]);
  if (sigma(kValues[0]) > 0) {  // Else the peak has two tops, and keeps its leading mode's doubt.
    own_sigma.frequency_hz = sigma(kValues[0]);
    own_sigma.damping_ratio = sigma(kValues[1]);
  }
  return peak;
}

}  // namespace

std::vector<Resonance> resonances(const Model& model) {
  const std::vector<std::vector<std::size_t>> groups = modes_by_line(model);
  std::vector<Resonance> found;
  for (const std::vector<std::size_t>& group : groups) {
    const Mode& first = model.modes[group.front()];
    double highest = 0;
    for (const Mode& mode : model.modes) {
      if (!mode.residual && mode.body == first.body) {
        highest = std::max(highest, direction_factor(mode, {first.direction, first.direction}) *
                                        own_peak_m_per_n(mode));
      }
    }
    double start_hz = 0;
    for (const Hill& hill : hills_of(model, group)) {
      std::vector<std::size_t> modes;
      std::ranges::copy_if(group, std::back_inserter(modes), [&](std::size_t i) {
        return model.modes[i].frequency_hz > start_hz && model.modes[i].frequency_hz <= hill.end_hz;
      });
      start_hz = hill.end_hz;
      if (!modes.empty() && hill.height > kFaintestPeak * highest) {
        found.push_back({modes.size() == 1 || hill.upper_half.empty()
                             ? model.modes[modes.front()]
                             : one_mode_with_sigma(model, modes, hill.upper_half),
                         modes});
      }
    }
  }
  std::ranges::sort(found, {}, [](const Resonance& one) { return std::ranges::min(one.modes); });
  return found;
}

std::vector<Resonance> named_resonances(const Model& model) {
  if (!model.band.empty()) {
    return resonances(model);
  }
  std::vector<Resonance> each;
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    if (!model.modes[i].residual) {
      each.push_back({model.modes[i], {i}});
    }
  }
  return each;
}

Resonance resonance_of(const Model& model, std::size_t mode) {
  for (Resonance& resonance : named_resonances(model)) {
    if (std::ranges::count(resonance.modes, mode) > 0) {
      return std::move(resonance);
    }
  }
  return {model.modes[mode], {mode}};
}

}  // namespace taplobe
