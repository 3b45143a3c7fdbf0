#include "fitting/coupling/putting_on/mode_doubt.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/parallel.h"
#include "base/statistics.h"
#include "fitting/coupling/taking_off/spindle_problem.h"
#include "fitting/uncertainty.h"

namespace taplobe::coupling {
namespace {

/// A faint mode's logarithms can change without bound, as when its node passes the tip. These are
/// the greatest standard deviations that mean anything.
constexpr std::array<double, kParametersPerMode> kWidestSigmas{0.2, 0.7, 0.7, 1};

std::vector<double> changes_to(const TipModes& predicted, const TipPoles& other) {
  std::vector<double> changes;
  const std::vector<Mode> after = counterparts(predicted.plain, plain_modes(other));
  for (std::size_t i = 0; i < after.size(); ++i) {
    for (double Mode::*value :
         {&Mode::frequency_hz, &Mode::damping_ratio, &Mode::stiffness_n_per_m}) {
      changes.push_back(std::log(after[i].*value / predicted.plain[i].*value));
    }
    changes.push_back(0);
  }
  changes.resize(kParametersPerMode * predicted.modes.size());
  return changes;
}

std::vector<double> first_order_covariance(const MeasuredSpindle& measured,
                                           std::span<const Slice> slices,
                                           const TipModes& predicted) {
  constexpr double kStep = 1e-6;
  const std::vector<double> parameters = parameters_of(measured.spindle);
  const std::size_t count = parameters.size();
  const std::size_t size = kParametersPerMode * predicted.modes.size();
  const auto changes_at = [&](const Spindle& spindle) {
    return changes_to(predicted, tip_poles(spindle, slices, pole_reach_hz(measured.band)));
  };
  const std::vector<double> unnudged = changes_at(measured.spindle);
  std::vector<double> slopes(size * count);
  parallel_for(count, [&](std::size_t column) {
    std::vector<double> nudged = parameters;
    nudged[column] += kStep;
    const std::vector<double> changes = changes_at(with_parameters(measured.spindle, nudged));
    for (std::size_t row = 0; row < size; ++row) {
      slopes[row * count + column] = (changes[row] - unnudged[row]) / kStep;
    }
  });
  std::vector<double> covariance(size * size);
  std::vector<double> spread(count);
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t i = 0; i < count; ++i) {
      spread[i] = std::inner_product(&slopes[row * count], &slopes[row * count] + count,
                                     &measured.covariance[i * count], 0.0);
    }
    for (std::size_t column = 0; column <= row; ++column) {
      covariance[row * size + column] = covariance[column * size + row] =
          std::inner_product(spread.begin(), spread.end(), &slopes[column * count], 0.0);
    }
  }
  return covariance;
}

/// A normal distribution mirrors every change. A peak that mostly falls, as when a joint adds
/// damping, would then rise as far, which no drawn tool does. So it falls by no more than it rises.
void trim_harmless_side(std::vector<std::vector<double>>& changes) {
  constexpr double kLeastRoom = 0.1;
  for (std::size_t at = 0; at < changes.front().size(); at += kParametersPerMode) {
    const auto fall = [&](const std::vector<double>& one) { return one[at + 1] + one[at + 2]; };
    const double room = std::max(kLeastRoom, -fall(std::ranges::min(changes, {}, fall)));
    for (std::vector<double>& one : changes) {
      const double excess = std::max(0.0, fall(one) - room);
      const double of_damping = std::clamp(one[at + 1], 0.0, excess);
      one[at + 1] -= of_damping;
      one[at + 2] -= excess - of_damping;
    }
  }
}

/// Standard deviations of ln trough, as its 95th percentile implies them.
struct TroughSigmas {
  double drawn = 0;
  double normal = 0;  ///< Of the changes taken both ways, as a normal distribution takes them.
};

TroughSigmas trough_sigmas(const TipModes& predicted, std::span<const TipPoles> drawn,
                           const std::vector<std::vector<double>>& changes, const Band& band) {
  constexpr double kPercentile = 0.95;
  constexpr double kItsSigmas = 1.645;
  const double top_hz = std::max(band.high_hz, predicted.plain.back().frequency_hz);
  const auto trough_of = [&](const std::vector<Mode>& modes) {
    return trough_m_per_n(std::span(modes).first(predicted.plain.size()),
                          [&](double hz) { return summed_compliance(modes, hz); });
  };
  const double own = trough_of(predicted.modes);
  std::vector<double> real;
  std::vector<double> mirrored;
  for (std::size_t draw = 0; draw < drawn.size(); ++draw) {
    std::vector<Mode> near = plain_modes(drawn[draw]);
    std::erase_if(near, [&](const Mode& mode) { return mode.frequency_hz > 1.2 * top_hz; });
    real.push_back(trough_m_per_n(near, [&](double hz) { return drawn[draw].compliance(hz); }));
    for (const double sign : {1, -1}) {
      std::vector<Mode> modes = predicted.modes;
      for (auto next = changes[draw].begin(); Mode & mode : modes) {
        mode.frequency_hz *= std::exp(sign * next[0]);
        mode.damping_ratio *= std::exp(sign * next[1]);
        mode.stiffness_n_per_m *= std::exp(sign * next[2]);
        next += kParametersPerMode;
      }
      mirrored.push_back(trough_of(modes));
    }
  }
  const auto sigma = [&](const std::vector<double>& troughs) {
    return own > 0 ? std::log(std::max(1.0, statistics::quantile(troughs, kPercentile) / own)) /
                         kItsSigmas
                   : 0;
  };
  return {sigma(real), sigma(mirrored)};
}

/// Scales rows and columns alike, which keeps a covariance positive.
void limit_sigmas(std::vector<double>& covariance, std::size_t size) {
  std::vector<double> scales;
  for (std::size_t i = 0; i < size; ++i) {
    const double widest = kWidestSigmas.at(i % kParametersPerMode);
    scales.push_back(widest / std::sqrt(std::max(widest * widest, covariance[i * (size + 1)])));
  }
  for (std::size_t i = 0; i < covariance.size(); ++i) {
    covariance[i] *= scales[i / size] * scales[i % size];
  }
}

}  // namespace

ModeDoubt mode_doubt(const MeasuredSpindle& measured, std::span<const Slice> slices,
                     const TipModes& predicted, std::span<const TipPoles> drawn) {
  ModeDoubt doubt{first_order_covariance(measured, slices, predicted)};
  limit_sigmas(doubt.of_spindle, kParametersPerMode * predicted.modes.size());
  for (const TipPoles& tool : drawn) {
    std::vector<double>& changes = doubt.changes.emplace_back(changes_to(predicted, tool));
    for (std::size_t i = 0; i < changes.size(); ++i) {
      const double widest = 2 * kWidestSigmas.at(i % kParametersPerMode);
      changes[i] = std::clamp(changes[i], -widest, widest);
    }
  }
  trim_harmless_side(doubt.changes);
  const TroughSigmas sigmas = trough_sigmas(predicted, drawn, doubt.changes, measured.band);
  doubt.trough_sigma = sigmas.drawn;
  doubt.stiffness_sigma =
      std::sqrt(std::max(0.0, sigmas.drawn * sigmas.drawn - sigmas.normal * sigmas.normal));
  return doubt;
}

std::vector<double> joint_covariance(std::span<const ModeDoubt> doubts) {
  constexpr std::size_t kStiffness = 2;
  const std::size_t draws = doubts.front().changes.size();
  std::vector<std::vector<double>> columns(draws + 1);
  for (const ModeDoubt& doubt : doubts) {
    for (std::size_t draw = 0; draw < draws; ++draw) {
      for (const double change : doubt.changes[draw]) {
        columns[draw].push_back(change / std::sqrt(draws));
      }
    }
    for (std::size_t i = 0; i < doubt.changes.front().size(); ++i) {
      columns.back().push_back(i % kParametersPerMode == kStiffness ? doubt.stiffness_sigma : 0);
    }
  }
  const std::size_t size = columns.front().size();
  std::vector<double> covariance(size * size);
  for (const std::vector<double>& column : columns) {
    for (std::size_t i = 0; i < covariance.size(); ++i) {
      covariance[i] += column[i / size] * column[i % size];
    }
  }
  for (std::size_t corner = 0; const ModeDoubt& doubt : doubts) {
    const std::size_t width = doubt.changes.front().size();
    for (std::size_t i = 0; i < width * width; ++i) {
      covariance[(corner + i / width) * size + corner + i % width] += doubt.of_spindle[i];
    }
    corner += width;
  }
  return covariance;
}

}  // namespace taplobe::coupling
