#include "acquisition/impact/hit_spectra.h"

#include <algorithm>
#include <cmath>

#include "acquisition/fft.h"
#include "acquisition/impact/baseline.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kLeastError = 2e-4;  // Relative; keeps the variance of flawless data positive.

/// Of the force spectrum's greatest amplitude. Distortion and aliases put about this much on every
/// line, however quiet the channel is between blows.
constexpr double kForceFloor = 2e-4;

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
  if (top == 0 || line + kUnsure >= spectrum.lines.size() ||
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
    // Hum that one hit hardly shows stands out of the mean of several that meet it in one phase.
    const double step_hz = frame.rate_hz / static_cast<double>(count);
    const double hz = step_hz * static_cast<double>(k);
    const double clear = hz < 75 && is_mains(hz, step_hz) ? 3 : 15;
    if (power[k] > clear * floor[k] && power[k] > power[k - 1] && power[k] >= power[k + 1]) {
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
  std::vector<double> force_noise;     ///< sum E|error of F|^2, of the channel's noise
  std::vector<double> force_floor;     ///< The same of kForceFloor.

  /// A hit counts by 1 / (noise of Y + |H|^2 noise of F), so that blows with different hammers and
  /// ranges combine; `gain` is |H|^2 as far as it is known yet. It yields to the others where its
  /// force is lost in noise, and at the lines that its record is too short for.
  void add(const HitSpectra& hit, const PickupSpectrum& pickup, const HitFrame& frame,
           const std::vector<double>& gain) {
    const auto size = [](const Complex& line) { return std::norm(line); };
    const double level = statistics::median(pickup.noise) + 1e-100 +
                         1e-12 * size(std::ranges::max(pickup.lines, {}, size));
    for (std::size_t k = 1; k < power.size(); ++k) {
      const double force = std::norm(hit.force[k]);
      const double held = std::min(1.0, hit.length_s / ample_record_s(frame.frequency_hz(k)));
      const double force_error = hit.force_noise + hit.force_floor;
      const double weight = held * held * held * held / (level + gain[k] * force_error) *
                            (force + 1e-3 * hit.force_floor) / (force + force_error);
      power[k].add(std::sqrt(weight) * hit.force[k], std::sqrt(weight) * pickup.lines[k]);
      noise[k] += weight * pickup.noise[k];
      weighted_noise[k] += weight * weight * force * pickup.noise[k];
      bias[k] += weight * pickup.bias[k];
      force_noise[k] += weight * hit.force_noise;
      force_floor[k] += weight * hit.force_floor;
    }
  }

  std::vector<double> gain() const {
    std::vector<double> gain(power.size());
    for (std::size_t k = 1; k < power.size(); ++k) {
      gain[k] = power[k].response / (power[k].force + force_noise[k] + force_floor[k]);
    }
    return statistics::running_mean(gain, 8);
  }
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

/// The error of a ratio is that of a linear estimate only while its divisor is sure. So it is taken
/// over the force that is left once its noise, and three deviations of that, are set aside; but at
/// most 30 times as great.
double unsure_force_factor(double force, double noise, double hits) {
  return std::pow(std::max(1 / 30.0, 1 - (1 + 3 / std::sqrt(hits)) * noise / force), -2);
}

/// The force is kept only for 1 / `smoothness` of the frame, so that many lines share its error.
/// Over the main lobe that is little more than a gain. Of the rest, what counts is how many lines
/// of one resonance share it.
void note_shared_errors(const Sums& sums, double hits, double smoothness,
                        std::vector<TransferLine>& lines) {
  constexpr double kWidthOfResonance = 0.15;  // Of its frequency, with its flanks.
  constexpr double kMainLobe = 25;  // In power: the force is within 14 dB of its greatest.
  std::vector<double> relative(lines.size(), 1);
  for (std::size_t k = 1; k < lines.size(); ++k) {
    const double error = sums.force_noise[k] + sums.force_floor[k];
    relative[k] = error / (sums.power[k].force + error);
  }
  const double everywhere = kMainLobe * std::ranges::min(relative);
  for (std::size_t k = 1; k < lines.size(); ++k) {
    const CrossPower& power = sums.power[k];
    const double smooth =
        power.response * power.coherence() * std::max(0.0, relative[k] - everywhere) / hits;
    const double rough = sums.weighted_noise[k] / (power.force + sums.force_floor[k]);
    const double sharing = std::min(smoothness, kWidthOfResonance * static_cast<double>(k));
    lines[k].shared_lines =
        1 + (smooth > 0 ? std::max(0.0, sharing - 1) * smooth / (smooth + rough) : 0);
    // Where the force is lost in noise the ratio tends to zero, and no number of lines mends that.
    const double error = sums.force_noise[k] + sums.force_floor[k];
    lines[k].shared_lines *= unsure_force_factor(power.force + 1e-6 * error, error, hits);
  }
}

std::vector<TransferLine> transfer_of(const Sums& sums, double hits, double smoothness,
                                      Estimator estimator) {
  const std::size_t count = sums.power.size();
  std::vector<double> noise(count);
  std::vector<TransferLine> lines(count);
  for (std::size_t k = 1; k < count; ++k) {
    const CrossPower& power = sums.power[k];
    const double force_error = sums.force_noise[k] + sums.force_floor[k];
    const double force = power.force + 1e-6 * force_error;
    const double common = power.response * (force_error / force + kLeastError * kLeastError);
    noise[k] = sums.noise[k] + common;
    // The noise of one hit in the count is in step with the pulses, and biases nothing.
    lines[k] = {power.ratio(estimator, (1 - 1 / hits) * sums.force_noise[k]),
                (sums.weighted_noise[k] / force + common / hits) / force *
                    unsure_force_factor(force, force_error, hits),
                power.coherence()};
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
  for (std::size_t k = 1; k < count; ++k) {
    lines[k].scatter += sums.bias[k] / (sums.power[k].force + sums.force_floor[k]);
  }
  note_shared_errors(sums, hits, smoothness, lines);
  lines.erase(lines.begin());
  return lines;
}

Sums empty_sums(const HitFrame& frame) {
  const std::vector<double> zeros(frame.lines());
  return {std::vector<CrossPower>(frame.lines()), zeros, zeros, zeros, zeros, zeros};
}

/// |H|^2 of each pickup, from a few of the hits. It bears on their weights only where their forces
/// are unequally noisy, and is left at zero elsewhere.
std::vector<std::vector<double>> rough_gains(std::span<const Blow* const> blows,
                                             const HitFrame& frame) {
  constexpr std::size_t kFewHits = 8;
  std::vector<std::vector<double>> gains(blows.front()->layout.pickups.size(),
                                         std::vector<double>(frame.lines()));
  const auto noise_of = [](const Blow* blow) {
    return std::pow(blow->force_noise_n, 2) *
           static_cast<double>(blow->force_end - blow->frame_start);
  };
  const auto [quietest, noisiest] = std::ranges::minmax(blows, {}, noise_of);
  if (noise_of(noisiest) <= 3 * noise_of(quietest)) {
    return gains;
  }
  std::vector<Sums> sums(gains.size(), empty_sums(frame));
  const std::size_t count = std::min(blows.size(), kFewHits);
  for (std::size_t hit = 0; hit < count; ++hit) {
    const HitSpectra spectra = spectra_of(*blows[hit * blows.size() / count], frame);
    for (std::size_t i = 0; i < sums.size(); ++i) {
      sums[i].add(spectra, spectra.pickups[i], frame, gains[i]);
    }
  }
  std::ranges::transform(sums, gains.begin(), &Sums::gain);
  return gains;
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
  for (const Complex& line : spectra.force) {
    spectra.force_floor = std::max(spectra.force_floor, std::norm(kForceFloor * line));
  }
  for (std::size_t i = 0; i < blow.layout.pickups.size(); ++i) {
    const std::vector<double> samples = blow.pickup_frame(i, frame.size);
    spectra.length_s = static_cast<double>(samples.size()) / frame.rate_hz;
    PickupSpectrum& spectrum =
        spectra.pickups.emplace_back(spectrum_of(samples, frame, blow.died_out()));
    for (const Baseline::Tone& tone : blow.pickup_baselines[i].tones()) {
      const double line = tone.rad_per_sample * static_cast<double>(frame.size) / kTwoPi;
      add_tone(spectrum, std::max<std::size_t>(1, std::lround(line)), tone.doubt / 2, frame);
    }
    add_rounding(spectrum, blow.hit.record.channels[blow.layout.pickups[i].channel].samples, frame);
  }
  return spectra;
}

std::vector<Complex> main_pulse_spectrum(const Blow& blow, const HitFrame& frame) {
  std::vector<double> force = blow.force_frame(frame.size);
  const double apart = std::abs(blow.bounce.value_or(Blow::Bounce{}).after_s) * frame.rate_hz;
  const double reach = std::min(static_cast<double>(blow.width), apart / 2);
  for (std::size_t i = 0; i < force.size(); ++i) {
    const double from_peak =
        static_cast<double>(blow.frame_start + i) - static_cast<double>(blow.peak);
    force[i] = std::abs(from_peak) <= reach ? force[i] : 0;
  }
  return transform(std::move(force), frame);
}

Transfers average_spectra(std::span<const Blow* const> blows, const HitFrame& frame,
                          Estimator estimator, const Progress& progress) {
  const std::size_t count = frame.lines();
  const auto hits = static_cast<double>(blows.size());
  const std::vector<std::vector<double>> gains = rough_gains(blows, frame);
  std::vector<Sums> sums(gains.size(), empty_sums(frame));
  Transfers transfers{.force_power = std::vector<double>(count - 1),
                      .window_decay_per_s = frame.decay_per_s};
  double force_noise = 0;
  double energy = 0;
  std::size_t shortest_force = frame.size;
  for (std::size_t hit = 0; hit < blows.size(); ++hit) {
    progress.advance("Averaging the hits", static_cast<double>(hit) / hits);
    const HitSpectra spectra = spectra_of(*blows[hit], frame);
    force_noise += spectra.force_noise;
    energy += window_energy(samples_in(spectra.length_s, frame.rate_hz), frame) / hits;
    for (std::size_t i = 0; i < sums.size(); ++i) {
      sums[i].add(spectra, spectra.pickups[i], frame, gains[i]);
    }
    shortest_force = std::min(shortest_force, blows[hit]->force_end - blows[hit]->frame_start);
    for (std::size_t k = 1; k < count; ++k) {
      transfers.force_power[k - 1] += std::norm(spectra.force[k]);
    }
  }
  transfers.correlated_lines = static_cast<double>(frame.size) / energy;
  for (std::size_t k = 1; k < count; ++k) {
    transfers.frequency_hz.push_back(frame.frequency_hz(k));
  }
  for (const Sums& pickup : sums) {
    transfers.pickups.push_back(
        transfer_of(pickup, hits, energy / static_cast<double>(shortest_force), estimator));
  }
  // The half of the noise that is in step with the pulses is a gain. No mode follows the other
  // half.
  transfers.gain_sigma =
      std::sqrt(force_noise / 2 / hits / std::ranges::max(transfers.force_power));
  return transfers;
}

}  // namespace taplobe
