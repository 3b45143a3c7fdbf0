#include "acquisition/shaker/welch.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "acquisition/fft.h"
#include "acquisition/impact/blow.h"
#include "acquisition/review/usable_band.h"
#include "acquisition/spectra/transfer.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr std::size_t kHopsPerFrame = 4;
constexpr double kCorrelatedFrames = 1.925;  // Sum of the squared correlations of Hann frames.
constexpr double kLongestFrameS = 8;
constexpr double kDecayTimesPerFrame = 80;

/// A recording, with what must be known before it is cut into frames.
struct Source {
  const Recording* recording = nullptr;
  ChannelLayout layout;
  std::vector<double> means;        ///< Of each channel.
  std::vector<std::size_t> breaks;  ///< Rising samples that no frame may reach across.
  bool clipped = false;

  Source(const Recording& from, const FrfOptions& options)
      : recording(&from), layout(layout_of(from, options)) {
    for (const Channel& channel : from.channels) {
      means.push_back(statistics::mean(channel.samples));
    }
    for (const Gap& gap : from.gaps) {
      breaks.push_back(gap.sample);
    }
    mark_clipping(from.channels[layout.force]);
    for (const Pickup& pickup : layout.pickups) {
      mark_clipping(from.channels[pickup.channel]);
    }
    std::ranges::sort(breaks);
  }

  void mark_clipping(const Channel& channel) {
    if (channel.samples.empty() || !is_clipped(channel.samples, channel.clip_level)) {
      return;
    }
    // A made-up sine repeats its crest exactly, too; a clipped one stays there.
    const auto [lowest, highest] = std::ranges::minmax(channel.samples);
    const double level =
        std::min(channel.clip_level.value_or(INFINITY), std::max(-lowest, highest));
    for (std::size_t i = 2; i < channel.samples.size(); ++i) {
      const double sample = channel.samples[i];
      const bool stays = sample == channel.samples[i - 1] && sample == channel.samples[i - 2];
      if (std::abs(sample) >= level * (1 - 1e-6) && (channel.clip_level || stays)) {
        breaks.push_back(i);
        clipped = true;
      }
    }
  }

  std::size_t longest_piece() const {
    std::size_t longest = 0;
    std::size_t first = 0;
    for (const std::size_t sample : breaks) {
      longest = std::max(longest, sample - first);
      first = sample;
    }
    return std::max(longest, recording->length() - std::min(first, recording->length()));
  }

  /// The spectrum, with no window, of the `size` samples before `end`; zeros beyond the recording.
  std::vector<Complex> spectrum(std::size_t channel, std::size_t end, std::size_t size) const {
    const std::vector<double>& samples = recording->channels[channel].samples;
    std::vector<double> frame(size);
    for (std::size_t i = end - std::min(end, size); i < std::min(end, samples.size()); ++i) {
      frame[i + size - end] = samples[i] - means[channel];
    }
    return real_fft(frame);
  }
};

struct LineSums {
  std::vector<CrossPower> pickups;
  double moment = 0;         ///< Of the force's power about zero frequency, in Hz.
  double force_squares = 0;  ///< sum |F|^4

  double force() const { return pickups.front().force; }
  double centroid_hz() const { return moment / force(); }
};

struct WelchSums {
  std::vector<LineSums> lines;  ///< From the second line above zero frequency.
  double spacing_hz = 0;
  double frames = 0;
};

constexpr std::size_t kFirstLine = 2;

/// The Hann window, applied to a spectrum.
Complex hann_line(const std::vector<Complex>& lines, std::size_t k) {
  return 0.5 * lines[k] - 0.25 * (lines[k - 1] + lines[k + 1]);
}

void add_frame(const Source& source, std::size_t end, std::size_t size, WelchSums& sums) {
  const std::vector<Complex> force = source.spectrum(source.layout.force, end, size);
  for (std::size_t i = 0; i < source.layout.pickups.size(); ++i) {
    const std::vector<Complex> response =
        source.spectrum(source.layout.pickups[i].channel, end, size);
    for (std::size_t k = kFirstLine; k < kFirstLine + sums.lines.size(); ++k) {
      const Complex f = hann_line(force, k);
      LineSums& line = sums.lines[k - kFirstLine];
      line.pickups[i].add(f, hann_line(response, k));
      if (i == 0) {
        // The window's derivative tells how far from the line's centre the force really lies.
        const double offset = ((force[k - 1] - force[k + 1]) * std::conj(f)).real() / 4;
        line.moment += (static_cast<double>(k) * std::norm(f) + offset) * sums.spacing_hz;
        line.force_squares += std::norm(f) * std::norm(f);
      }
    }
  }
}

WelchSums sum_frames(const std::vector<Source>& sources, std::size_t size,
                     const Progress& progress) {
  const ChannelLayout& layout = sources.front().layout;
  const auto count = static_cast<std::size_t>(kAliasFreeFraction * static_cast<double>(size));
  WelchSums sums{{count - kFirstLine, {std::vector<CrossPower>(layout.pickups.size())}},
                 layout.rate_hz / static_cast<double>(size)};
  const std::size_t hop = size / kHopsPerFrame;
  for (const Source& source : sources) {
    const std::size_t length = source.recording->length();
    for (std::size_t end = hop; end < length + size; end += hop) {
      progress.advance("Averaging the frames",
                       static_cast<double>(end) / static_cast<double>(length + size));
      const std::size_t first = end - std::min(end, size);
      const auto next_break = std::ranges::upper_bound(source.breaks, first);
      if (next_break == source.breaks.end() || *next_break >= end) {
        add_frame(source, end, size, sums);
        sums.frames +=
            static_cast<double>(std::min(end, length) - first) / static_cast<double>(size);
      }
    }
  }
  return sums;
}

/// Whether a line at a harmonic of the mains stands out from its neighbours, by a force that is the
/// same in every frame or by a response that the force does not explain.
bool is_hum(const WelchSums& sums, std::size_t k) {
  const double frequency_hz = static_cast<double>(k + kFirstLine) * sums.spacing_hz;
  const double slack_hz = 2.5 * sums.spacing_hz + 0.005 * frequency_hz;
  const auto near_harmonic = [&](double mains_hz) {
    return frequency_hz < 7.5 * mains_hz &&
           std::abs(std::remainder(frequency_hz, mains_hz)) < slack_hz;
  };
  if (!near_harmonic(50) && !near_harmonic(60)) {
    return false;
  }
  std::vector<double> forces;
  std::vector<double> residuals;
  for (std::size_t i = k - std::min<std::size_t>(k, 12); i < std::min(sums.lines.size(), k + 13);
       ++i) {
    forces.push_back(sums.lines[i].force());
    residuals.push_back(sums.lines[i].pickups.front().residual());
  }
  const CrossPower& power = sums.lines[k].pickups.front();
  const bool steady = sums.frames * sums.lines[k].force_squares < 2 * power.force * power.force;
  return (steady && power.force > 3 * statistics::median(forces)) ||
         (power.coherence() < 0.8 && power.residual() > 4 * statistics::median(residuals));
}

/// The force's power at each line; zero at hum, and where there is no more than the hum leaks from
/// the frames that overhang the recording's ends.
std::vector<double> force_without_hum(const WelchSums& sums) {
  constexpr std::size_t kReach = 300;
  std::vector<double> power;
  for (const LineSums& line : sums.lines) {
    power.push_back(line.force());
  }
  for (std::size_t hum = 0; hum < power.size(); ++hum) {
    if (!is_hum(sums, hum)) {
      continue;
    }
    for (std::size_t k = hum - std::min(hum, kReach); k < std::min(power.size(), hum + kReach);
         ++k) {
      const double apart = static_cast<double>(k) - static_cast<double>(hum);
      power[k] = power[k] * apart * apart <= 0.2 * sums.lines[hum].force() ? 0 : power[k];
    }
  }
  return power;
}

/// The force's power at the lines that the shaker does not reach; zero if it reaches them all.
double force_noise_of(const WelchSums& sums) {
  std::vector<double> idle;
  std::vector<double> driven;
  for (const LineSums& line : sums.lines) {
    (line.pickups.front().coherence() < 0.5 ? idle : driven).push_back(line.force());
  }
  const double noise = 10 * idle.size() > driven.size() ? statistics::median(idle) : 0;
  return noise < 0.2 * statistics::median(driven) ? noise : 0;
}

/// The lines that the force really excites, from the first to the last, with their frequencies.
std::vector<std::pair<double, LineSums>> excited_lines(const WelchSums& sums) {
  const std::vector<double> power = force_without_hum(sums);
  const double least = std::max(1e-4 * std::ranges::max(power), 3 * force_noise_of(sums));
  const auto is_strong = [least](double value) { return value > least; };
  const auto first =
      static_cast<std::size_t>(std::ranges::find_if(power, is_strong) - power.begin());
  const auto end = static_cast<std::size_t>(power.rend() -
                                            std::find_if(power.rbegin(), power.rend(), is_strong));
  // Between tones the force is only leakage and noise, and H1 reads low there. A force that drops
  // at a resonance, as a shaker's does, stays coherent.
  std::vector<std::size_t> kept;
  std::size_t hollows = 0;
  for (std::size_t k = first; k < end; ++k) {
    const std::size_t reach = std::min<std::size_t>(8 + k / 20, 200);
    const auto near = std::span(power).subspan(k - std::min(k, reach));
    const double crest = std::ranges::max(near.first(std::min(near.size(), 2 * reach)));
    hollows += power[k] < 0.05 * crest ? 1 : 0;

    if (power[k] > 0.05 * crest ||
        (power[k] > 1e-4 * crest && sums.lines[k].pickups.front().coherence() > 0.995)) {
      kept.push_back(k);
    }
  }
  const bool is_comb = first < end && 3 * hollows > end - first;
  std::vector<std::pair<double, LineSums>> lines;
  for (const std::size_t k : kept) {
    const LineSums& line = sums.lines[k];
    if (!is_comb) {
      lines.emplace_back(static_cast<double>(k + kFirstLine) * sums.spacing_hz, line);
    } else if (lines.empty() || line.centroid_hz() > lines.back().first + sums.spacing_hz / 2) {
      lines.emplace_back(line.centroid_hz(), line);
    } else if (line.force() > lines.back().second.force() &&
               (lines.size() < 2 || line.centroid_hz() > lines[lines.size() - 2].first)) {
      lines.back() = {line.centroid_hz(), line};
    }
  }
  return lines;
}

Transfers transfers_of(const WelchSums& sums, const std::string& name, Estimator estimator) {
  const std::vector<std::pair<double, LineSums>> lines = excited_lines(sums);
  if (lines.size() < 8 || sums.frames < 2 * kCorrelatedFrames) {
    throw InputError(name +
                     ": no hit was found, and for a shaker test the force is too short or covers "
                     "too few frequencies. Check the force sensor's cable and power, or record a "
                     "longer burst, sweep or series of steps.");
  }
  Transfers transfers{.name = name,
                      .excited = {lines.front().first, lines.back().first},
                      .excitation = Excitation::shaker,
                      .correlated_lines = kHopsPerFrame / kCorrelatedFrames};
  const double force_noise = force_noise_of(sums);
  transfers.pickups.resize(lines.front().second.pickups.size());
  for (const auto& [frequency_hz, line] : lines) {
    transfers.frequency_hz.push_back(frequency_hz);
    transfers.force_power.push_back(line.force());
  }
  for (std::size_t i = 0; i < transfers.pickups.size(); ++i) {
    std::vector<double> noise;  // In one frame.
    for (const auto& entry : lines) {
      const CrossPower& power = entry.second.pickups[i];
      noise.push_back(power.residual() / (sums.frames - kCorrelatedFrames));
    }
    const std::vector<double> pooled =
        statistics::running_mean(noise, static_cast<std::size_t>(1 + 40 / sums.frames));
    for (std::size_t k = 0; k < lines.size(); ++k) {
      const CrossPower& power = lines[k].second.pickups[i];
      const Complex value = power.ratio(estimator, force_noise);
      noise[k] = noise[k] > 2 * pooled[k] ? noise[k] : pooled[k];  // A steady tone stands alone.
      transfers.pickups[i].push_back(
          {value, kCorrelatedFrames * noise[k] / power.force + 1e-7 * std::norm(value),
           power.coherence()});
    }
  }
  return transfers;
}

/// The decay time of the sharpest clear peak, from its width: tau = 1 / (pi width).
double longest_decay_s(const Frf& frf) {
  const LineRange range = band_lines(frf);
  const auto power = [&](std::size_t k) { return std::norm(frf.compliance[k]); };
  const double least = 0.01 * power(peak_line(frf));
  double longest = 0;
  for (std::size_t k = range.first + 1; k + 1 < range.end; ++k) {
    if (power(k) > std::max(least, 2000 * line_scatter(frf, k)) && power(k) > power(k - 1) &&
        power(k) >= power(k + 1)) {
      longest = std::max(longest, 1 / (kPi * half_power_width_hz(frf, k)));
    }
  }
  return std::max(longest, 1 / (kPi * half_power_width_hz(frf, peak_line(frf))));
}

std::size_t frame_size(double samples) {
  const auto hop = static_cast<std::size_t>(samples) / kHopsPerFrame;
  return kHopsPerFrame * good_fft_size_below(std::max<std::size_t>(hop, 8));
}

}  // namespace

int count_swings(std::span<const double> signal, double rate_hz) {
  if (signal.empty()) {
    return 0;
  }
  const double centre = statistics::robust_noise(signal).centre;
  const auto size = [centre](double value) { return std::abs(value - centre); };
  const auto peak =
      static_cast<std::size_t>(std::ranges::max_element(signal, {}, size) - signal.begin());
  const std::size_t reach = samples_in(1, rate_hz);
  const double level = 0.3 * size(signal[peak]);
  int swings = 0;
  double side = 0;
  for (std::size_t i = peak - std::min(peak, reach); i < std::min(signal.size(), peak + reach);
       ++i) {
    if (size(signal[i]) > level && (signal[i] - centre) * side <= 0) {
      side = signal[i] - centre;
      ++swings;
    }
  }
  return swings;
}

Measurement measure_shaker(std::span<const Recording> recordings, const FrfOptions& options,
                           const Progress& progress) {
  std::vector<Source> sources;
  double piece = 0;
  for (const Recording& recording : recordings) {
    sources.emplace_back(recording, options);
    require_same_layout(sources.front().layout, sources.back().layout, recording.name);
    piece = std::max(piece, static_cast<double>(sources.back().longest_piece()));
  }
  const ChannelLayout& layout = sources.front().layout;
  const std::string& name = recordings.front().name;
  const auto measure = [&](std::size_t size) {
    return to_compliances(
        transfers_of(sum_frames(sources, size, progress), name, options.estimator), layout,
        options);
  };
  std::size_t size =
      frame_size(options.record_s ? std::min(piece, *options.record_s * layout.rate_hz)
                                  : std::min(piece / 4, kLongestFrameS * layout.rate_hz));
  Measurement result = measure(size);
  if (statistics::median(result.frfs.front().coherence) < 0.3 && !options.excitation &&
      std::ranges::max(statistics::running_median(result.frfs.front().coherence, 5)) < 0.7) {
    throw InputError(name +
                     ": no hit was found, and the response does not follow the force as in a "
                     "shaker test. Check the force sensor's cable and power, and which column is "
                     "which.");
  }
  const double decay =
      options.is_structure ? longest_decay_s(result.frfs.front()) * layout.rate_hz : 0;
  const std::size_t enough =
      frame_size(std::max(kDecayTimesPerFrame * decay, 0.25 * layout.rate_hz));
  if (!options.record_s && enough < size) {
    size = enough;
    result = measure(size);
  }
  if (static_cast<double>(size) < 20 * decay) {
    result.findings.push_back(
        Finding::stop("record_too_short",
                      fmt::format("frames of {:.2g} s are too short for the sharpest resonance, so "
                                  "its damping reads high and the depths come out too deep.",
                                  static_cast<double>(size) / layout.rate_hz),
                      fmt::format("Record {:.0f} s or more in one piece.",
                                  std::ceil(2 * kDecayTimesPerFrame * decay / layout.rate_hz)))
            .about(name));
  }
  for (const Source& source : sources) {
    if (!source.breaks.empty()) {
      result.findings.push_back(
          (source.clipped
               ? Finding::note(
                     "frames_clipped",
                     "some samples are clipped, and the frames that hold them were left out.",
                     "Lower the shaker's level or choose a wider input range.")
               : Finding::note("samples_lost",
                               "samples were lost, and the frames around each gap were left out."))
              .about(source.recording->name));
    }
  }
  return result;
}

}  // namespace taplobe
