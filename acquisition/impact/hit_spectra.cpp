#include "acquisition/impact/hit_spectra.h"

#include <algorithm>
#include <cmath>

#include "acquisition/fft.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kWeakestForce = 0.05;  // Of the spectrum's greatest amplitude: -26 dB.
constexpr double kLeastError = 2e-4;    // Relative; keeps the variance of flawless data positive.

std::vector<Complex> transform(std::vector<double> samples, const HitFrame& frame) {
  const double step = std::exp(-frame.decay_per_s / frame.rate_hz);
  double weight = 1;
  for (double& sample : samples) {
    sample *= weight;
    weight *= step;
  }
  std::vector<Complex> lines = real_fft(samples, frame.size);
  lines.resize(frame.lines());
  return lines;
}

/// The sum of the window's squares over `count` samples.
double window_energy(std::size_t count, const HitFrame& frame) {
  const double fall = 2 * frame.decay_per_s / frame.rate_hz;
  const auto length = static_cast<double>(count);
  return fall > 0 ? std::expm1(-fall * length) / std::expm1(-fall) : length;
}

/// Adds the error that a steady tone of amplitude 2 `half_amplitude` near `line` leaves in the
/// spectrum, unless the response there is far greater.
void add_tone(PickupSpectrum& spectrum, std::size_t line, double half_amplitude,
              const HitFrame& frame) {
  constexpr std::size_t kReach = 300;
  constexpr std::size_t kUnsure = 1;  // Of the tone's place, in lines.
  const HitFrame unsquared{frame.size, frame.rate_hz, frame.decay_per_s / 2};
  const double top = std::pow(half_amplitude * window_energy(frame.size, unsquared), 2);
  if (line + kUnsure >= spectrum.lines.size() ||
      10 * top <
          std::max({std::norm(spectrum.lines[line - kUnsure]), std::norm(spectrum.lines[line]),
                    std::norm(spectrum.lines[line + kUnsure])})) {
    return;
  }
  for (std::size_t k = line - std::min(line, kReach);
       k < std::min(spectrum.noise.size(), line + kReach); ++k) {
    const std::size_t apart = std::max(k, line) - std::min(k, line);
    const double offset = kTwoPi * static_cast<double>(apart - std::min(apart, kUnsure)) /
                          static_cast<double>(frame.size);
    const double error = 1 / (1 / top + std::pow(offset / half_amplitude, 2) / 2);
    spectrum.noise[k] += error;
    spectrum.bias[k] += error / 2;  // Hits at a steady pace can meet it in the same phase.
  }
}

/// The noise is that of the last half of the samples. Once the ringing has died, a peak there is a
/// steady tone, as from a pump, which would otherwise pass for a sharp mode.
PickupSpectrum spectrum_of(const std::vector<double>& samples, const HitFrame& frame,
                           bool died_out) {
  const std::size_t count = std::max<std::size_t>(2, good_fft_size_below(samples.size() / 2));
  std::vector<double> tail = hann_window(count);
  for (std::size_t i = 0; i < count; ++i) {
    tail[i] *= samples[samples.size() - count + i];
  }
  std::vector<double> power;
  for (const Complex& line : real_fft(tail)) {
    power.push_back(std::norm(line));
  }
  const std::vector<double> floor = statistics::noise_floor(power);
  const double scale = window_energy(samples.size(), frame) / (0.375 * static_cast<double>(count));
  PickupSpectrum spectrum{transform(samples, frame), std::vector<double>(frame.lines()),
                          std::vector<double>(frame.lines())};
  for (std::size_t k = 0; k < frame.lines(); ++k) {
    spectrum.noise[k] = scale * floor[k * count / frame.size];
  }
  for (std::size_t k = 1; died_out && k + 1 < power.size(); ++k) {
    if (power[k] > 15 * floor[k] && power[k] > power[k - 1] && power[k] >= power[k + 1]) {
      add_tone(spectrum, k * frame.size / count,
               2 * std::sqrt(power[k]) / static_cast<double>(count), frame);
    }
  }
  return spectrum;
}

/// Where the noise is finer than the converter's step q, the quiet end shows too little of it. The
/// ringing is rounded by q^2 / 12 in each sample, and it swings about the true offset while the
/// rest lies at a rounded one: a ledge of about q / pi, which in a compliance looks like a low
/// mode.
void add_rounding(PickupSpectrum& spectrum, std::span<const double> raw, const HitFrame& frame) {
  const double step = statistics::finest_step(raw);
  const std::span<const double> quiet = raw.last(raw.size() / 4);
  std::size_t unchanged = 0;
  for (std::size_t i = 1; i < quiet.size(); ++i) {
    unchanged += quiet[i] == quiet[i - 1] ? 1 : 0;
  }
  if (10 * unchanged < 6 * quiet.size()) {  // Noise of 0.4 q or more smooths the steps away.
    return;
  }
  const double level = statistics::mean(quiet);
  const auto ringing = static_cast<std::size_t>(
      std::ranges::count_if(raw, [&](double sample) { return std::abs(sample - level) > step; }));
  for (std::size_t k = 1; k < frame.lines(); ++k) {
    const double rad_per_sample = kTwoPi * static_cast<double>(k) / static_cast<double>(frame.size);
    const double reach = std::min(2 * static_cast<double>(ringing), 1.4 / rad_per_sample);
    spectrum.noise[k] =
        std::max(spectrum.noise[k], step * step / 12 * window_energy(ringing, frame));
    spectrum.bias[k] += std::pow(step / kPi * reach, 2);
  }
}

/// Sums over the hits, for one pickup.
struct Sums {
  std::vector<CrossPower> power;
  std::vector<double> noise;           ///< sum E|error of Y|^2
  std::vector<double> weighted_noise;  ///< sum |F|^2 E|error of Y|^2
  std::vector<double> bias;            ///< sum |repeated error of Y|^2
};

/// How many times the sum of squared residuals exceeds what noise explains, near each line.
/// Hits differ in proportion to the response, so that shape is divided out before pooling lines.
std::vector<double> excess_of(const Sums& sums, const std::vector<double>& noise, double hits) {
  const std::size_t count = noise.size();
  std::vector<double> observed(count);
  double unexplained = 0;
  double signal = 0;
  for (std::size_t k = 0; k < count; ++k) {
    observed[k] = sums.power[k].residual() * hits / (hits - 1);
    if (sums.power[k].response > 100 * noise[k]) {
      unexplained += observed[k] - noise[k];
      signal += sums.power[k].response;
    }
  }
  const double proportion = signal > 0 ? std::max(0.0, unexplained / signal) : 0;
  std::vector<double> shape(count);
  std::vector<double> ratio(count);
  for (std::size_t k = 0; k < count; ++k) {
    shape[k] = noise[k] + proportion * sums.power[k].response;
    ratio[k] = shape[k] > 0 ? observed[k] / shape[k] : 0;
  }
  const auto reach = static_cast<std::size_t>(std::ceil(24 / (hits - 1)));
  std::vector<double> excess = statistics::running_mean(ratio, reach);
  const double stray = 1 + 8 / std::sqrt(hits - 1);  // A line of hum stands alone.
  for (std::size_t k = 0; k < count; ++k) {
    const double pooled =
        ratio[k] > stray * std::min(excess[k], 2.0) + excess[k] ? ratio[k] : excess[k];
    excess[k] = noise[k] > 0 ? pooled * shape[k] / noise[k] : 1;
  }
  return excess;
}

std::vector<TransferLine> transfer_of(const Sums& sums, double force_noise, double hits,
                                      Estimator estimator) {
  const std::size_t count = sums.power.size();
  std::vector<double> noise(count);
  std::vector<TransferLine> lines(count);
  for (std::size_t k = 0; k < count; ++k) {
    const CrossPower& power = sums.power[k];
    const double force = power.force + 1e-6 * force_noise + 1e-100;
    const double common = power.response * (force_noise / force + kLeastError * kLeastError);
    noise[k] = sums.noise[k] + common;
    // The noise of one hit in the count is in step with the pulses, and biases nothing.
    lines[k] = {power.ratio(estimator, (1 - 1 / hits) * force_noise),
                (sums.weighted_noise[k] / force + common / hits) / force, power.coherence()};
  }
  if (hits > 1) {
    const std::vector<double> excess = excess_of(sums, noise, hits);
    for (std::size_t k = 0; k < count; ++k) {
      lines[k].scatter *= std::max(1.0, excess[k]);
    }
  } else {
    // One hit is always coherent with itself; this is the coherence that its noise would allow.
    for (std::size_t k = 0; k < count; ++k) {
      const double response = sums.power[k].response;
      lines[k].coherence = response > noise[k] ? 1 - noise[k] / response : 0;
    }
  }
  for (std::size_t k = 0; k < count; ++k) {
    lines[k].scatter += sums.bias[k] / (sums.power[k].force + 1e-100);
  }
  lines.erase(lines.begin());
  return lines;
}

/// Up to where the force first stays weak, which is short of the pulse's first notch.
Band excited_band(const Transfers& transfers) {
  const std::vector<double> power = statistics::running_mean(transfers.force_power, 2);
  const auto strongest = std::ranges::max_element(power);
  const auto weak = std::find_if(strongest, power.end(), [&](double value) {
    return value < kWeakestForce * kWeakestForce * *strongest;
  });
  return {transfers.frequency_hz.front(),
          transfers.frequency_hz[static_cast<std::size_t>(weak - power.begin()) - 1]};
}

}  // namespace

std::size_t HitFrame::lines() const {
  return static_cast<std::size_t>(kAliasFreeFraction * static_cast<double>(size)) + 1;
}

double HitFrame::frequency_hz(std::size_t line) const {
  return static_cast<double>(line) * rate_hz / static_cast<double>(size);
}

HitSpectra spectra_of(const Blow& blow, const HitFrame& frame) {
  const std::vector<double> force = blow.force_frame(frame.size);
  HitSpectra spectra{transform(force, frame),
                     blow.force_noise_n * blow.force_noise_n * window_energy(force.size(), frame)};
  for (std::size_t i = 0; i < blow.layout.pickups.size(); ++i) {
    spectra.pickups.push_back(
        spectrum_of(blow.pickup_frame(i, frame.size), frame, blow.died_out()));
    add_rounding(spectra.pickups.back(),
                 blow.hit.record.channels[blow.layout.pickups[i].channel].samples, frame);
  }
  return spectra;
}

Transfers average_spectra(std::span<const Blow* const> blows, const HitFrame& frame,
                          Estimator estimator, const Progress& progress) {
  const std::size_t count = frame.lines();
  const auto hits = static_cast<double>(blows.size());
  const std::vector<double> zeros(count);
  std::vector<Sums> sums(blows.front()->layout.pickups.size(),
                         {std::vector<CrossPower>(count), zeros, zeros, zeros});
  double force_noise = 0;
  for (std::size_t hit = 0; hit < blows.size(); ++hit) {
    progress.advance("Averaging the hits", static_cast<double>(hit) / hits);
    const HitSpectra spectra = spectra_of(*blows[hit], frame);
    force_noise += spectra.force_noise;
    for (std::size_t i = 0; i < sums.size(); ++i) {
      for (std::size_t k = 0; k < count; ++k) {
        sums[i].power[k].add(spectra.force[k], spectra.pickups[i].lines[k]);
        sums[i].noise[k] += spectra.pickups[i].noise[k];
        sums[i].bias[k] += spectra.pickups[i].bias[k];
        sums[i].weighted_noise[k] += std::norm(spectra.force[k]) * spectra.pickups[i].noise[k];
      }
    }
  }
  Transfers transfers{
      .window_decay_per_s = frame.decay_per_s,
      .correlated_lines = static_cast<double>(frame.size) / window_energy(frame.size, frame)};
  for (std::size_t k = 1; k < count; ++k) {
    transfers.frequency_hz.push_back(frame.frequency_hz(k));
    transfers.force_power.push_back(sums.front().power[k].force);
  }
  for (const Sums& pickup : sums) {
    transfers.pickups.push_back(transfer_of(pickup, force_noise, hits, estimator));
  }
  transfers.excited = excited_band(transfers);
  transfers.gain_sigma = std::sqrt(force_noise / hits / std::ranges::max(transfers.force_power));
  return transfers;
}

}  // namespace taplobe
