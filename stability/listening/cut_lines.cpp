#include "stability/listening/cut_lines.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "acquisition/fft.h"
#include "base/statistics.h"
#include "stability/listening/hearing_model.h"

namespace taplobe {
namespace {

/// A short recording gives up resolution to keep some frames to compare.
std::size_t frame_length(std::size_t samples, double rate_hz, double rev_per_s, int teeth) {
  const auto all = static_cast<double>(samples);
  const double least_s = std::clamp(all / rate_hz / kHearing.fewest_frames,
                                    kHearing.shortest_frame_s, kHearing.fine_frame_s);
  const double usual_s =
      std::clamp(kHearing.most_revolutions / rev_per_s, least_s, kHearing.frame_s);
  // A lathe's harmonics matter only if its cut is interrupted, so they get what time can be spared.
  const double slow_s =
      teeth > 1 ? kHearing.fewest_passes / (teeth * rev_per_s)
                : std::min({kHearing.fewest_passes / 2 / rev_per_s, all / rate_hz / 6, 1.0});
  const double wanted_s = std::max(usual_s, slow_s);
  return good_fft_size_below(
      static_cast<std::size_t>(std::max(std::min(wanted_s * rate_hz, all / 3), 128.0)));
}

SpectralLine loudest_band(const PowerSpectrum& spectrum, double lowest_hz) {
  const std::size_t first =
      std::min(static_cast<std::size_t>(lowest_hz / spectrum.step_hz), spectrum.power.size() - 1);
  const auto peak = std::max_element(spectrum.power.begin() + static_cast<std::ptrdiff_t>(first),
                                     spectrum.power.end());
  const double centre_hz = static_cast<double>(peak - spectrum.power.begin()) * spectrum.step_hz;
  return {centre_hz, spectrum.power_above((1 - kBandWidth) * centre_hz) -
                         spectrum.power_above((1 + kBandWidth) * centre_hz)};
}

/// The square of the samples' range, so that any spectrum fits in single precision.
double power_unit_of(const Signals& signals) {
  double most = 1e-150;
  for (const std::span<const double> samples : signals) {
    const auto [low, high] = std::ranges::minmax(samples);
    most = std::max(most, high - low);
  }
  return most * most;
}

/// One bin of noise in five hundred stands this far above the median.
constexpr double kFaintProminence = 9;

/// A faint peak is a line if two frames that hardly overlap its own have it too; noise's do not.
std::vector<std::vector<SpectralLine>> confirmed_lines(
    const std::vector<std::vector<SpectralLine>>& peaks, double bin_hz) {
  constexpr std::size_t kApart = kHopsPerFrame - 1;
  std::vector<std::vector<SpectralLine>> lines = peaks;
  for (std::size_t i = 0; i < peaks.size(); ++i) {
    std::erase_if(lines[i], [&](const SpectralLine& line) {
      int found = 0;
      for (std::size_t away = kApart; away <= 3 * kApart; away += kApart) {
        for (const std::size_t other : {i - away, i + away}) {
          found += other < peaks.size() &&
                   line_near(peaks[other], line.frequency_hz, bin_hz / 2) != nullptr;
        }
      }
      return line.prominence < kSureProminence && found < 2;
    });
  }
  return lines;
}

/// Hum is one of the first three harmonics of the mains, with the next few if they are not far
/// louder. A drive may add a comb of many, all of them faint.
void mark_hum(std::vector<CutLine>& lines, double mains_hz, double bin_hz) {
  constexpr double kGridTolerance = 0.0015;
  constexpr double kHighestOrder = 7;
  constexpr double kLoudestOvertone = 30;
  const auto on_mains = [&](const CutLine& line) {
    return std::abs(std::remainder(line.frequency_hz, mains_hz)) <
           std::max(bin_hz / 5, std::min(kGridTolerance * line.frequency_hz, bin_hz / 2));
  };
  const auto is_free = [](const CutLine& line) { return line.freedom > kLockedFreedom; };
  const auto free_on_mains = std::ranges::count_if(
      lines, [&](const CutLine& line) { return is_free(line) && on_mains(line); });
  const bool comb =
      free_on_mains >= kCombLines && 3 * free_on_mains > std::ranges::count_if(lines, is_free);
  const double faint = comb ? 0.1 * std::ranges::max(lines, {}, &CutLine::power).power : 0;
  double base_power = 0;
  for (CutLine& line : lines) {
    const double order = std::round(line.frequency_hz / mains_hz);
    if (!on_mains(line)) {
      continue;
    }
    base_power += order <= 3 ? line.power : 0;
    if (line.power < faint ||
        (is_free(line) && order <= kHighestOrder && line.power <= kLoudestOvertone * base_power)) {
      line.kind = LineKind::hum;
      line.freedom = 0;
    }
  }
}

/// Hum is there all along. A loud line that only falls on a harmonic of the mains is set free.
void free_passing_hum(CutLines& cut) {
  constexpr double kSteadyHum = 30;
  std::map<long, double> usual;
  for (LineFrame& frame : cut.frames) {
    for (CutLine& line : frame.lines) {
      if (line.kind != LineKind::hum || line.power < kHearing.loud_part * frame.power) {
        continue;
      }
      const auto [found, is_new] = usual.try_emplace(std::lround(line.frequency_hz / cut.bin_hz()));
      if (is_new) {
        std::vector<double> levels;
        for (const LineFrame& other : cut.frames) {
          levels.push_back(other.bins.at(static_cast<std::size_t>(found->first)) * cut.power_unit);
        }
        found->second = statistics::quantile(levels, 0.1);
      }
      if (line.power > kSteadyHum * found->second) {
        line.kind = LineKind::free;
        line.freedom = 1;
      }
    }
  }
}

/// The highest order that can be told for a harmonic, from how many lie close to one another.
double vouched_order(const std::vector<SpectralLine>& lines, const FrameSpeed& speed, int teeth) {
  double count = teeth > 1 ? 2 : 1;
  double last = 0;
  for (const SpectralLine& line : lines) {
    const double order = line.frequency_hz / speed.rev_per_s;
    const double whole = std::round(order);
    if (speed.heard && whole > last &&
        std::abs(order - whole) < kHearing.shift_orders + speed.blur * order) {
      count += whole - last <= 2 * teeth ? 1 : 0;
      last = whole;
    }
  }
  return kHearing.vouched_harmonics * teeth * count;
}

}  // namespace

double CutLines::power_between(const LineFrame& frame, double low_hz, double high_hz) const {
  const auto at = [&](double hz) {
    return frame.bins.begin() + std::min(std::lround(hz / bin_hz()), std::ssize(frame.bins));
  };
  return power_unit * std::reduce(at(low_hz), at(high_hz), 0.0);
}

double LineFrame::power_of(LineKind kind) const {
  double sum = 0;
  for (const CutLine& line : lines) {
    sum += line.kind == kind ? line.power : 0;
  }
  return sum;
}

double LineFrame::synchronous_power() const {
  return power_of(LineKind::tooth) + power_of(LineKind::spindle);
}

std::vector<CutLine> classify_lines(const std::vector<SpectralLine>& lines, const FrameSpeed& speed,
                                    const Sampling& sampling) {
  const double highest_tooth = vouched_order(lines, speed, sampling.teeth);
  const double highest_spindle = speed.heard ? highest_tooth : kHearing.vouched_harmonics + 0.5;
  const double highest_folded =
      speed.heard && sampling.teeth > 1 ? kHearing.aliased_harmonics * sampling.teeth : 0;
  const double shift_hz = std::max(kHearing.shift_orders * speed.rev_per_s, sampling.bin_hz / 2);
  const double tooth_hz = sampling.teeth * speed.rev_per_s;
  std::vector<CutLine> named;
  for (const SpectralLine& line : lines) {
    CutLine& own = named.emplace_back(line);
    // The line may be what is heard of `true_hz`, and that a multiple of `base_hz`. The distance
    // is taken beyond the blur, over the most that a harmonic may shift.
    const auto try_as = [&](LineKind kind, double true_hz, double base_hz, double highest_order,
                            double room) {
      const double off_hz = std::remainder(true_hz, base_hz);
      const double distance =
          std::max(0.0, std::abs(off_hz) - speed.blur * true_hz) / (room * shift_hz);
      const bool outranks = kind <= own.kind || (room == 1 && own.freedom > kLockedFreedom);
      if (distance < own.freedom && outranks && true_hz > base_hz / 2 &&
          true_hz < highest_order * speed.rev_per_s) {
        own.kind = kind;
        own.freedom = distance;
        own.slip_per_s =
            std::copysign(distance * room * shift_hz, off_hz) / true_hz * speed.rev_per_s;
      }
    };
    try_as(LineKind::tooth, line.frequency_hz, tooth_hz, highest_tooth, 1);
    const double highest_alias =
        speed.heard && sampling.teeth > 1 ? (kHearing.aliased_harmonics + 0.5) * sampling.teeth : 0;
    for (int fold = 1; (fold - 0.5) * sampling.rate_hz < highest_alias * speed.rev_per_s; ++fold) {
      try_as(LineKind::tooth, fold * sampling.rate_hz - line.frequency_hz, tooth_hz, highest_alias,
             1);
      try_as(LineKind::tooth, fold * sampling.rate_hz + line.frequency_hz, tooth_hz, highest_alias,
             1);
    }
    try_as(LineKind::spindle, line.frequency_hz, speed.rev_per_s, highest_spindle, 1);
    // Runout's harmonics fold too. They are many, so each is given a third of the room.
    try_as(LineKind::spindle, sampling.rate_hz - line.frequency_hz, speed.rev_per_s, highest_folded,
           1.0 / 3);
  }
  mark_hum(named, 50, sampling.bin_hz);
  mark_hum(named, 60, sampling.bin_hz);
  return named;
}

PowerSpectrum joint_spectrum(const Signals& signals, std::span<const std::size_t> starts,
                             SpectrumAnalyser& analyser) {
  PowerSpectrum sum = analyser.mean(signals.front(), starts);
  for (const std::span<const double> samples : std::span(signals).subspan(1)) {
    std::ranges::transform(sum.power, analyser.mean(samples, starts).power, sum.power.begin(),
                           std::plus<>());
  }
  return sum;
}

CutLines find_cut_lines(const Signals& signals, double rate_hz, double commanded_rev_per_s,
                        int teeth, const Progress& progress) {
  const std::size_t length = signals.front().size();
  CutLines cut{.rate_hz = rate_hz,
               .teeth = teeth,
               .frame_length = frame_length(length, rate_hz, commanded_rev_per_s, teeth),
               .power_unit = power_unit_of(signals)};
  cut.hop = std::max<std::size_t>(1, cut.frame_length / kHopsPerFrame);
  SpectrumAnalyser analyser(cut.frame_length, rate_hz);
  std::vector<std::vector<SpectralLine>> lines;
  for (std::size_t start = 0; start + cut.frame_length <= length; start += cut.hop) {
    progress.advance("Listening", static_cast<double>(start) / static_cast<double>(length));
    const PowerSpectrum spectrum = joint_spectrum(signals, {&start, 1}, analyser);
    cut.frames.push_back({.start = start,
                          .power = spectrum.power_above(commanded_rev_per_s / 2),
                          .band = loudest_band(spectrum, 1.5 * commanded_rev_per_s),
                          .bins = std::vector<float>(spectrum.power.size())});
    std::ranges::transform(
        spectrum.power, cut.frames.back().bins.begin(),
        [scale = 1 / cut.power_unit](double power) { return static_cast<float>(scale * power); });
    lines.push_back(find_lines(spectrum, kFaintProminence));
  }
  lines = confirmed_lines(lines, cut.bin_hz());

  const std::vector<FrameSpeed> speeds = track_speed(lines, commanded_rev_per_s, cut.sampling());
  for (std::size_t i = 0; i < cut.frames.size(); ++i) {
    LineFrame& frame = cut.frames[i];
    frame.speed = speeds[i];
    frame.lines = classify_lines(lines[i], frame.speed, cut.sampling());
    frame.noise = frame.power;
    for (const CutLine& line : frame.lines) {
      const double counted = line.frequency_hz > commanded_rev_per_s / 2 ? line.power : 0;
      frame.noise = std::max(0.0, frame.noise - counted);
    }
  }
  free_passing_hum(cut);
  return cut;
}

}  // namespace taplobe
