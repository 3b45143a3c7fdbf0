#include "tests/support/random_machines.h"

#include <algorithm>
#include <cmath>
#include <random>

#include <Eigen/Cholesky>

#include "tests/support/draw.h"

namespace taplobe::test {
namespace {

Complex windowed(const Mode& mode, const Axes& axes, double frequency_hz, double decay_per_s) {
  const Complex s(decay_per_s, kTwoPi * frequency_hz);
  return direction_factor(mode, axes) /
         (mode.mass_kg() * s * (s + 2 * mode.decay_rate_per_s()) + mode.stiffness_n_per_m);
}

Model random_modes(Draw& draw, std::size_t count, bool askew, double peak_m_per_n) {
  Model model;
  const auto add = [&](double frequency_hz, double height) {
    const double zeta = draw.log_between(0.02, 0.1);
    model.modes.push_back({frequency_hz, zeta, 1 / (2 * zeta * height * peak_m_per_n),
                           askew ? Direction::in_plane(draw.between(0, kPi)) : kAxisX});
  };
  add(draw.log_between(300, 3000), 1);
  if (count > 1 && draw.chance(0.5)) {
    add(1.025 * model.modes.front().frequency_hz, draw.between(0.5, 1));
  }
  while (model.modes.size() < count) {
    add(draw.log_between(200, 3500), draw.log_between(0.05, 1));
  }
  if (draw.chance(0.3)) {
    add(draw.between(4100, 5500), draw.log_between(0.03, 0.2));
  }
  return model;
}

Mode nudged(Mode mode, Eigen::Index parameter, double step) {
  mode.frequency_hz += parameter == 0 ? step * mode.frequency_hz : 0;
  mode.damping_ratio += parameter == 1 ? step * mode.damping_ratio : 0;
  mode.stiffness_n_per_m += parameter == 2 ? step * mode.stiffness_n_per_m : 0;
  mode.direction = Direction::in_plane(mode.direction.angle_rad() + (parameter == 3 ? step : 0));
  return mode;
}

}  // namespace

Frf sampled(const Model& truth, const Axes& axes, const Sampling& sampling, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  std::normal_distribution<double> normal(0, std::sqrt(0.5));
  Frf frf{.name = "tap " + to_string(axes),
          .axes = axes,
          .axes_known = true,
          .window_decay_per_s = sampling.window_decay_per_s};
  for (int line = 1; line * sampling.step_hz <= sampling.high_hz; ++line) {
    const double f = line * sampling.step_hz;
    Complex exact;
    for (const Mode& mode : truth.modes) {
      exact += windowed(mode, axes, f, sampling.window_decay_per_s);
    }
    const double notch =
        sampling.notch_hz > 0 ? 1 + 9 / (1 + std::pow((f / sampling.notch_hz - 1) / 0.01, 2)) : 1;
    const double sigma =
        notch * std::hypot(sampling.noise * std::abs(exact), sampling.floor_m_per_n,
                           sampling.low_noise_m_per_n * std::pow(100 / f, 2));
    const double real = normal(engine);
    frf.frequency_hz.push_back(f);
    frf.compliance.push_back(exact + sigma * Complex(real, normal(engine)));
    frf.variance.push_back(sigma * sigma);
  }
  if (sampling.noise + sampling.floor_m_per_n + sampling.low_noise_m_per_n == 0) {
    frf.variance.clear();
  }
  return frf;
}

RandomMachine random_machine(std::uint64_t seed) {
  Draw draw(seed);
  const bool askew = seed % 3 == 0;
  const double peak = draw.log_between(1e-7, 1e-5);
  RandomMachine machine{.truth = random_modes(draw, 1 + seed % 14, askew, peak),
                        .noise = draw.log_between(0.005, 0.05)};
  const Sampling sampling{.noise = machine.noise,
                          .floor_m_per_n = 0.2 * machine.noise * peak,
                          .low_noise_m_per_n = 0.1 * peak,
                          .notch_hz = draw.chance(0.5) ? draw.between(1500, 3800) : 0,
                          .window_decay_per_s = draw.chance(0.3) ? 15.0 : 0};
  const bool hum = draw.chance(0.4);
  machine.states_variance = draw.chance(0.5);
  for (const Axes& axes : {Axes{kAxisX, kAxisX}, Axes{kAxisY, kAxisY}, Axes{kAxisX, kAxisY}}) {
    Frf& frf = machine.frfs.emplace_back(
        sampled(machine.truth, axes, sampling, 1000 * seed + machine.frfs.size()));
    for (std::size_t harmonic = 1; hum && harmonic <= 9; harmonic += 2) {
      frf.compliance[25 * harmonic - 1] +=
          std::polar(3 * peak / static_cast<double>(harmonic), draw.between(0, kTwoPi));
    }
    if (!askew) {
      break;
    }
  }
  return machine;
}

std::vector<ModeSigma> cramer_rao_bound(const Model& truth, const std::vector<Frf>& frfs) {
  constexpr double kStep = 1e-6;
  const Eigen::Index each = frfs.size() > 1 ? 4 : 3;
  const Eigen::Index size = each * std::ssize(truth.modes);
  Eigen::MatrixXd information = Eigen::MatrixXd::Zero(size, size);
  Eigen::VectorXcd slope(size);
  for (const Frf& frf : frfs) {
    for (std::size_t k = 0; k < frf.frequency_hz.size(); ++k) {
      for (Eigen::Index i = 0; i < size; ++i) {
        const auto at = [&](double step) {
          return windowed(nudged(truth.modes[i / each], i % each, step), frf.axes,
                          frf.frequency_hz[k], frf.window_decay_per_s);
        };
        slope[i] = (at(kStep) - at(-kStep)) / (2 * kStep);
      }
      information += 2 / frf.variance[k] * slope.lazyProduct(slope.adjoint()).real();
    }
  }
  const Eigen::LDLT<Eigen::MatrixXd> factors(information);
  const auto sigma = [&](Eigen::Index i) {
    const Eigen::VectorXd column = factors.solve(Eigen::VectorXd::Unit(size, i));
    return std::sqrt(column[i]);
  };
  std::vector<ModeSigma> bounds;
  for (const Mode& mode : truth.modes) {
    const Eigen::Index first = each * std::ssize(bounds);
    bounds.push_back({sigma(first) * mode.frequency_hz, sigma(first + 1) * mode.damping_ratio,
                      sigma(first + 2) * mode.stiffness_n_per_m, each == 4 ? sigma(first + 3) : 0});
  }
  return bounds;
}

double least_real_part(const Model& model, const Axes& axes) {
  double least = 0;
  for (double f = 10; f < 20000; f *= 1.0002) {
    least = std::min(least, compliance(model, axes, f).real());
  }
  return least;
}

}  // namespace taplobe::test
