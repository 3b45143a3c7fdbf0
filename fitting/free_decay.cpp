#include "fitting/free_decay.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>

#include "acquisition/fft.h"
#include "acquisition/frf.h"
#include "base/direction.h"
#include "base/statistics.h"
#include "fitting/search/least_squares.h"

namespace taplobe {
namespace {

constexpr std::size_t kFewestSamples = 32;
constexpr std::size_t kMostSamples = 16384;
constexpr std::size_t kMostTones = 10;
constexpr double kLeastShare = 0.003;

/// The parameters are an offset, then these for each tone, with time in samples.
enum Part : std::size_t { decay, turn, cosine, sine, kParts };

/// Where the curve has crossed zero `count` more times.
std::size_t after_crossings(std::span<const double> x, std::size_t from, int count) {
  for (; from + 1 < x.size() && count > 0; ++from) {
    count -= (x[from] > 0) != (x[from + 1] > 0) ? 1 : 0;
  }
  return from;
}

/// The length of `x`, which starts at its peak, up to the next blow or well into the noise.
std::size_t ringing_length(std::span<const double> x) {
  const std::size_t block = std::max<std::size_t>(16, after_crossings(x, 0, 6));
  std::vector<double> envelope;
  for (std::size_t at = 0; at + block <= std::min(x.size(), 4 * kMostSamples); at += block) {
    const double height =
        std::abs(std::ranges::max(x.subspan(at, block), {}, [](double v) { return std::abs(v); }));
    // Beats rise again too, but slowly.
    if (envelope.size() >= 8 && height > 0.05 * envelope.front() &&
        height >
            2 * *std::max_element(envelope.begin() + std::ssize(envelope) / 2, envelope.end())) {
      envelope.pop_back();
      break;
    }
    envelope.push_back(height);
  }
  if (envelope.size() < 4) {
    return std::max<std::size_t>(envelope.size(), 1) * std::min(block, x.size());
  }
  const double tail =
      statistics::median({envelope.end() - std::ssize(envelope) / 4, envelope.end()});
  const double floor = std::clamp(1.5 * tail, 1e-3 * envelope.front(), 0.05 * envelope.front());
  const auto sunk = std::ranges::find_if(envelope, [&](double height) { return height < floor; });
  return block *
         std::min(envelope.size(), 3 * static_cast<std::size_t>(sunk - envelope.begin()) + 4);
}

/// The free part of the strongest ring-down, scaled to a peak of one.
std::vector<double> free_part(std::span<const double> samples) {
  std::vector<double> x(samples.begin(), samples.end());
  const double centre = statistics::robust_noise(samples).centre;
  std::ranges::for_each(x, [&](double& value) { value -= centre; });
  const auto peak = std::ranges::max_element(x, {}, [](double v) { return std::abs(v); });
  const double height = std::abs(*peak);
  if (!(height > 0) || !std::isfinite(height)) {
    return {};
  }
  x.erase(x.begin(), peak);
  x.resize(ringing_length(x));
  std::ranges::for_each(x, [&](double& value) { value /= height; });

  // Past any clipped swings, and a swing more for the hammer to leave.
  const auto clipped =
      std::find_if(x.rbegin(), x.rend(), [](double value) { return std::abs(value) > 0.99; });
  const std::size_t start = after_crossings(x, static_cast<std::size_t>(x.rend() - clipped) - 1, 2);
  x.erase(x.begin(), x.begin() + static_cast<std::ptrdiff_t>(start));
  x.resize(std::min(x.size(), kMostSamples));
  return x;
}

fitting::LeastSquares tones_problem(const std::vector<double>& x, std::size_t tones) {
  return {x.size(), [&x, tones](const double* parameters, double* residuals, double* jacobian) {
            const std::size_t width = 1 + kParts * tones;
            for (std::size_t n = 0; n < x.size(); ++n) {
              residuals[n] = parameters[0] - x[n];
              if (jacobian != nullptr) {
                jacobian[n] = 1;
              }
            }
            for (std::size_t first = 1; first < width; first += kParts) {
              const double* tone = parameters + first;
              const Complex step = std::exp(Complex(-tone[decay], tone[turn]));
              Complex phasor = 1;
              for (std::size_t n = 0; n < x.size() && std::norm(phasor) > 1e-24; ++n) {
                const Complex value = Complex(tone[cosine], -tone[sine]) * phasor;
                residuals[n] += value.real();
                if (jacobian != nullptr) {
                  double* row = jacobian + first * x.size() + n;
                  row[decay * x.size()] = -static_cast<double>(n) * value.real();
                  row[turn * x.size()] = -static_cast<double>(n) * value.imag();
                  row[cosine * x.size()] = phasor.real();
                  row[sine * x.size()] = phasor.imag();
                }
                phasor *= step;
              }
            }
          }};
}

std::vector<double> residuals_at(const std::vector<double>& x,
                                 const std::vector<double>& parameters) {
  std::vector<double> residuals(x.size());
  tones_problem(x, parameters.size() / kParts)
      .evaluate(parameters.data(), residuals.data(), nullptr);
  return residuals;
}

double energy_of(const std::vector<double>& x) {
  return std::inner_product(x.begin(), x.end(), x.begin(), 0.0);
}

/// The sum of exp(-2 decay n) / 2: the energy of a tone of unit amplitude.
double unit_energy(double decay_per_sample, std::size_t count) {
  const double exponent = 2 * std::max(decay_per_sample, 1e-12);
  return std::expm1(-exponent * static_cast<double>(count)) / std::expm1(-exponent) / 2;
}

/// The tone that cancels most of the residuals: a matched filter, by one FFT for each decay.
std::array<double, kParts> strongest_tone(const std::vector<double>& residuals) {
  const std::size_t size = good_fft_size(2 * residuals.size());
  std::array<double, kParts> best{};
  double best_energy = -1;
  for (double rate = 1.0 / static_cast<double>(size); rate < 0.3; rate *= 3) {
    std::vector<double> weighted = residuals;
    for (std::size_t n = 0; n < weighted.size(); ++n) {
      weighted[n] *= std::exp(-std::min(60.0, rate * static_cast<double>(n)));
    }
    const std::vector<Complex> lines = real_fft(weighted, size);
    const double unit = unit_energy(rate, residuals.size());
    for (std::size_t k = 1; k + 1 < lines.size(); ++k) {
      if (const double energy = std::norm(lines[k]) / unit; energy > best_energy) {
        best_energy = energy;
        best = {rate, kTwoPi * static_cast<double>(k) / static_cast<double>(size),
                -lines[k].real() / unit, lines[k].imag() / unit};
      }
    }
  }
  return best;
}

std::vector<double> fitted_tones(const std::vector<double>& x) {
  constexpr double kLeastGainOverNoise = 40;
  std::vector<double> parameters{statistics::mean(x)};
  std::vector<double> residuals = residuals_at(x, parameters);
  const double whole = energy_of(residuals);
  while (parameters.size() / kParts < std::min(kMostTones, x.size() / 16)) {
    std::vector<double> more = parameters;
    std::ranges::copy(strongest_tone(residuals), std::back_inserter(more));
    const fitting::Minimum minimum =
        fitting::descend(tones_problem(x, more.size() / kParts), more, {25, 1e-4});
    if (minimum.termination == fitting::Termination::failed) {
      break;
    }
    more = minimum.parameters;
    std::vector<double> left = residuals_at(x, more);
    if (energy_of(residuals) - energy_of(left) <=
        std::max(kLeastShare / 10 * whole,
                 kLeastGainOverNoise * energy_of(left) / static_cast<double>(x.size()))) {
      break;
    }
    parameters = std::move(more);
    residuals = std::move(left);
  }
  return parameters;
}

/// A joint whose damping depends on the amplitude shows as a faint second tone within a mode's
/// width.
std::vector<DecayingMode> without_echoes(const std::vector<DecayingMode>& modes) {
  std::vector<DecayingMode> kept;
  std::ranges::copy_if(modes, std::back_inserter(kept), [&](const DecayingMode& mode) {
    return std::ranges::none_of(modes, [&](const DecayingMode& other) {
      return other.energy_share > 10 * mode.energy_share &&
             std::abs(mode.frequency_hz / other.frequency_hz - 1) < other.damping_ratio;
    });
  });
  return kept;
}

}  // namespace

double DecayingMode::logarithmic_decrement() const {
  return kTwoPi * damping_ratio / std::sqrt(1 - damping_ratio * damping_ratio);
}

std::vector<DecayingMode> free_decay_modes(std::span<const double> samples, double rate_hz) {
  constexpr double kMostDamping = 0.25;
  const std::vector<double> x =
      samples.size() < kFewestSamples ? std::vector<double>() : free_part(samples);
  if (x.size() < kFewestSamples) {
    return {};
  }
  const std::vector<double> parameters = fitted_tones(x);
  const std::size_t width = parameters.size();
  const auto count = static_cast<double>(x.size());
  const double whole = std::pow(statistics::deviation(x), 2) * count;
  const double noise = energy_of(residuals_at(x, parameters)) / count;
  std::vector<double> identity(width * width);
  for (std::size_t i = 0; i < width; ++i) {
    identity[i * (width + 1)] = 1;
  }
  const std::optional<std::vector<double>> covariance = fitting::propagated_covariance(
      tones_problem(x, width / kParts), parameters, std::vector(width, 1e-12), identity);
  if (!covariance) {
    return {};  // No decay can be told from its own error.
  }

  std::vector<DecayingMode> modes;
  double ringing = 0;
  for (std::size_t first = 1; first < width; first += kParts) {
    const double* tone = &parameters[first];
    const auto sigma = [&](Part part) {
      return std::sqrt(noise * (*covariance)[(first + part) * (width + 1)]);
    };
    const double omega = std::hypot(tone[decay], std::remainder(tone[turn], kTwoPi));
    const double energy =
        std::norm(Complex(tone[cosine], tone[sine])) * unit_energy(tone[decay], x.size());
    const DecayingMode mode{omega * rate_hz / kTwoPi, tone[decay] / omega,
                            sigma(turn) * rate_hz / kTwoPi, sigma(decay) / omega, energy};
    const bool decays = tone[decay] > 4 * sigma(decay) && tone[decay] * count > 0.1;
    const bool swings = omega * count > 3 * kTwoPi && mode.damping_ratio < kMostDamping;
    if (decays && swings && energy > kLeastShare * whole) {
      modes.push_back(mode);
      ringing += energy;
    }
  }
  std::ranges::for_each(modes, [&](DecayingMode& mode) { mode.energy_share /= ringing; });
  modes = without_echoes(modes);
  std::ranges::sort(modes, {}, &DecayingMode::frequency_hz);
  // A cut or a running spindle is not a sum of decaying tones, whatever a few of them fit.
  return ringing > 2 * noise * count ? modes : std::vector<DecayingMode>();
}

}  // namespace taplobe
