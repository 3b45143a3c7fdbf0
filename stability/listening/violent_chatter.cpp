#include "stability/listening/violent_chatter.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>

#include "acquisition/fft.h"
#include "base/statistics.h"
#include "stability/listening/hearing_model.h"

namespace taplobe {
namespace {

/// Whether most of a frame's power lies in its loudest band, and is neither forced nor the
/// machine's.
bool is_ruled(const LineFrame& frame) {
  double power = frame.band.power;
  for (const CutLine& line : frame.lines) {
    power -= line.kind != LineKind::free && in_band(line.frequency_hz, frame.band.frequency_hz)
                 ? line.power
                 : 0;
  }
  return power > kHearing.ruling_share * frame.power;
}

/// What the overtone band holds, summed over frames.
struct OvertoneSums {
  std::complex<double> in_step;
  double own = 1e-300;
  double twice = 1e-300;
  double beside = 1e-300;  ///< In a band as wide next to it: the quieter of the two.

  void add(std::span<const std::complex<double>> lines, std::size_t low, std::size_t high) {
    const std::size_t size = good_fft_size(2 * (high - low + 1));
    // A band, moved down to zero and taken back to time (which runs backward, in all alike).
    const auto envelope = [&](std::size_t first, std::size_t count) {
      std::vector<std::complex<double>> band(size);
      std::ranges::copy(lines.subspan(first, count), band.begin());
      return fft(band);
    };
    const std::size_t width = high - low;
    const std::vector<std::complex<double>> a = envelope(low, width + 1);
    const std::vector<std::complex<double>> b = envelope(2 * low, 2 * width + 1);
    const auto power_from = [&](std::size_t first) {
      const auto band = lines.subspan(std::min(first, lines.size() - 2 * width - 1), 2 * width + 1);
      return static_cast<double>(size) *
             std::transform_reduce(band.begin(), band.end(), 0.0, std::plus<>(),
                                   [](auto line) { return std::norm(line); });
    };
    beside += std::min(power_from(3 * low / 2), power_from(2 * high));
    for (std::size_t k = 0; k < size; ++k) {
      in_step += b[k] * std::conj(a[k] * a[k] / (std::abs(a[k]) + 1e-300));
      own += std::norm(a[k]);
      twice += std::norm(b[k]);
    }
  }
};

double bicoherence(const CutLines& cut, const Signals& signals,
                   const std::vector<std::size_t>& frames, double centre_hz) {
  constexpr std::size_t kMostFrames = 16;
  const auto low = static_cast<std::size_t>((1 - kBandWidth) * centre_hz / cut.bin_hz());
  const auto high = static_cast<std::size_t>((1 + kBandWidth) * centre_hz / cut.bin_hz()) + 1;
  if (2 * high > cut.frame_length / 2) {
    return 0;
  }
  const std::vector<double> window = hann_window(cut.frame_length);
  std::vector<double> windowed(window.size());
  double best = 0;
  for (const std::span<const double> samples : signals) {
    OvertoneSums sums;
    for (std::size_t i = 0; i < frames.size(); i += frames.size() / kMostFrames + 1) {
      std::ranges::transform(window, samples.subspan(cut.frames[frames[i]].start), windowed.begin(),
                             std::multiplies<>());
      sums.add(real_fft(windowed), low, high);
    }
    // The blows of an interrupted lathe cut keep step too, but fill the whole spectrum alike.
    const double overtone = cut.teeth > 1 ? 1 : std::max(0.0, 1 - sums.beside / sums.twice);
    best = std::max(
        best, overtone * std::abs(sums.in_step) / sums.twice * (std::abs(sums.in_step) / sums.own));
  }
  return best;
}

/// The frames that are ruled by the band which rules most often.
std::vector<bool> ruled_frames(const CutLines& cut, double& centre_hz) {
  const double least = 0.01 * std::ranges::max(cut.frames, {}, &LineFrame::power).power;
  std::vector<bool> ruled;
  std::vector<double> centres_hz;
  for (const LineFrame& frame : cut.frames) {
    ruled.push_back(frame.power > least && is_ruled(frame));
    if (ruled.back()) {
      centres_hz.push_back(frame.band.frequency_hz);
    }
  }
  centre_hz = statistics::quantile(centres_hz);
  for (std::size_t i = 0; i < ruled.size(); ++i) {
    ruled[i] = ruled[i] && in_band(cut.frames[i].band.frequency_hz, centre_hz);
  }
  return ruled;
}

}  // namespace

std::optional<ViolentChatter> find_violent_chatter(const CutLines& cut, const Signals& signals,
                                                   const std::vector<JudgedRidge>& ridges) {
  double centre_hz = 0;
  const std::vector<bool> ruled = ruled_frames(cut, centre_hz);
  const std::vector<FrameRun> runs =
      runs_of(ruled, static_cast<std::size_t>(kHearing.entry_s / cut.hop_s()));
  if (runs.empty()) {
    return std::nullopt;
  }
  const FrameRun run = std::ranges::max(runs, {}, &FrameRun::size);
  std::vector<std::size_t> frames;
  double power = 0;
  double all = 0;
  for (std::size_t i = run.first; i < run.end; ++i) {
    all += cut.frames[i].power;
    if (ruled[i]) {
      frames.push_back(i);
      power += cut.frames[i].band.power;
    }
  }

  // A steady tone has been judged as a ridge. Its overtones prove nothing: a pump has them too.
  double steady = 0;
  for (const JudgedRidge& ridge : ridges) {
    for (const Ridge::Point& point : ridge.points) {
      const bool counts =
          ridge.traits.roughness < kHearing.steady_roughness && run.holds(point.frame);
      steady += counts && in_band(point.line.frequency_hz, centre_hz) ? point.line.power : 0;
    }
  }
  const auto count = static_cast<double>(frames.size());
  if (count * cut.hop_s() < kHearing.moment_s ||
      static_cast<double>(run.size()) * cut.hop_s() < kHearing.moment_s + cut.frame_s() / 2 ||
      power < kHearing.ruling_share * all || steady > 0.8 * power) {
    return std::nullopt;
  }
  const double odds = std::min(
      kHearing.greatest_share,
      std::pow(bicoherence(cut, signals, frames, centre_hz) / kHearing.border_bicoherence, 3));
  return ViolentChatter{run, {centre_hz, power / count}, odds / (1 + odds)};
}

}  // namespace taplobe
