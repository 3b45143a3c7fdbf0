#include "stability/listening/cutting.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "base/statistics.h"
#include "stability/listening/hearing_model.h"

namespace taplobe {
namespace {

/// The power of the strongest line that is no harmonic, if it has sidebands on both sides or two on
/// one: only teeth that cut make those.
double chopped_power(const CutLines& cut, const LineFrame& frame) {
  const auto free_power = [](const CutLine& line) {
    return line.kind == LineKind::free ? line.power : 0;
  };
  if (frame.lines.empty() || !frame.speed.heard) {
    return 0;
  }
  const CutLine lead = std::ranges::max(frame.lines, {}, free_power);
  double sum = 0;
  int count = 0;
  for (const CutLine& line : frame.lines) {
    const double apart_hz = std::abs(line.frequency_hz - lead.frequency_hz);
    if (line.kind == LineKind::free && apart_hz > 0 && apart_hz < 2.5 * cut.tooth_hz(frame) &&
        std::abs(std::remainder(apart_hz, cut.tooth_hz(frame))) < cut.bin_hz() / 2) {
      sum += line.power;
      ++count;
    }
  }
  return count >= 2 ? sum : 0;
}

/// For each frame, the power of what only teeth in the work make. An idle spindle is heard once or
/// twice a revolution, with overtones that fall away evenly. A voice or a knock crosses a harmonic,
/// but does not stay on it.
std::vector<double> teeth_powers(const CutLines& cut) {
  const std::size_t count = cut.frames.size();
  const std::size_t reach =
      std::max(kHopsPerFrame, static_cast<std::size_t>(kHearing.pass_s / 2 / cut.hop_s()));
  // By order. An alias stands under the order that it seems to have, negated.
  std::map<long, std::vector<double>> harmonics;
  std::vector<double> chopped;
  for (std::size_t i = 0; i < count; ++i) {
    const LineFrame& frame = cut.frames[i];
    for (const CutLine& line : frame.lines) {
      const long order = std::lround(line.frequency_hz / frame.speed.rev_per_s);
      if (line.synchronous()) {
        const bool alias = line.kind == LineKind::tooth && (order % cut.teeth != 0 || order == 0);
        harmonics.try_emplace(alias ? -order : order, count).first->second[i] += line.power;
      }
    }
    chopped.push_back(chopped_power(cut, frame));
  }
  std::vector<double> own(count);
  std::vector<double> tooth(count);
  std::vector<double> between(count);
  std::vector<int> teeth_heard(count);
  std::vector<int> runout_heard(count);
  for (const auto& [order, powers] : harmonics) {
    const std::vector<double> lasting = statistics::running_median(powers, reach);
    const bool of_teeth = order <= 0 || order % cut.teeth == 0;
    for (std::size_t i = 0; i < count; ++i) {
      (of_teeth ? tooth : order <= 2 ? own : between)[i] += lasting[i];
      teeth_heard[i] += of_teeth && lasting[i] > 0 ? 1 : 0;
      runout_heard[i] += !of_teeth && order > 2 && lasting[i] > 0 ? 1 : 0;
    }
  }
  std::vector<double> powers = statistics::running_median(chopped, reach);
  for (std::size_t i = 0; i < count; ++i) {
    const double sum = tooth[i] + between[i];
    const bool stand_out = (teeth_heard[i] > 0 || runout_heard[i] >= 3) &&
                           (sum > own[i] || (teeth_heard[i] >= 3 && tooth[i] > 4 * between[i]));
    // Noise makes a few faint lines, and where the speed is not heard they may lie anywhere.
    const bool by_chance =
        sum < (cut.frames[i].speed.heard ? 0.005 : 0.1) * cut.frames[i].power && teeth_heard[i] < 3;
    powers[i] += stand_out && !by_chance ? sum : 0;
  }
  return powers;
}

/// Where a level is well above its quietest, and in the upper half of its range in decibels.
std::vector<bool> loud_frames(const std::vector<double>& levels, std::optional<double> idle) {
  const auto [least, most] = std::ranges::minmax(levels);
  const double quiet = idle.value_or(least);
  std::vector<bool> loud;
  for (const double level : levels) {
    loud.push_back(kHearing.air_share * most > quiet && level > std::sqrt(quiet * most));
  }
  return loud;
}

/// The noise between the lines, frame by frame, in the band where it swells most for `lasting`
/// frames. Chips ring the tool's resonances, which coolant may drown in the sum of all bands.
std::vector<double> swelling_noise(const CutLines& cut, std::size_t lasting) {
  constexpr std::size_t kSampledBins = 24;
  constexpr double kFaintestBand = 0.01;  // Of all that is heard.
  const std::size_t bins = cut.frames.front().bins.size();
  std::vector<double> best(cut.frames.size());
  double best_swell = 8;  // Coolant and chance swell a band less.
  for (std::size_t first = 4, step = 1; first + step * kSampledBins <= bins;
       first += step * kSampledBins / 2, step = 1 + first / (6 * kSampledBins)) {
    std::vector<double> levels;
    for (const LineFrame& frame : cut.frames) {
      std::array<float, kSampledBins> band{};
      for (std::size_t i = 0; i < kSampledBins; ++i) {
        band[i] = frame.bins[first + i * step];
      }
      std::ranges::nth_element(band, band.begin() + kSampledBins / 2);
      levels.push_back(band[kSampledBins / 2] * cut.power_unit *
                       static_cast<double>(step * kSampledBins));
    }
    levels = held_for(statistics::running_median(levels, 1), lasting);
    const auto [least, most] = std::ranges::minmax_element(levels);
    const double all = cut.frames[static_cast<std::size_t>(most - levels.begin())].power;
    if (*most > kFaintestBand * all && *most > best_swell * *least) {
      best_swell = *most / std::max(*least, 1e-12 * *most);
      best = std::move(levels);
    }
  }
  return best;
}

/// Whether noise stands in one sharp hump all along. The forces of four or more teeth can add up to
/// a nearly steady one that makes no lines, but their chips still ring the tool.
bool rings_throughout(const CutLines& cut) {
  constexpr std::size_t kSampledFrames = 16;
  constexpr double kQuiet = 0.25;       // Words and knocks lie above this quantile,
  constexpr double kQuietNoise = 0.29;  // which for noise is this part of the mean.
  constexpr double kSharpest = 16;      // Over the noise 20% to either side.
  constexpr double kFaintest = 0.05;    // Of all that is heard.
  const auto quiet = [&](const auto& value_of) {
    std::vector<double> values;
    for (std::size_t i = 0; i < cut.frames.size(); i += cut.frames.size() / kSampledFrames + 1) {
      values.push_back(value_of(cut.frames[i]));
    }
    return statistics::quantile(std::move(values), kQuiet);
  };
  std::vector<double> noise;
  for (std::size_t bin = 0; bin < cut.frames.front().bins.size(); ++bin) {
    noise.push_back(quiet([&](const LineFrame& frame) { return frame.bins[bin]; }));
  }
  noise = statistics::running_median(noise, 8);  // Wider than any line.
  const auto at = [&](double bin) {
    return noise.begin() + std::min(std::lround(bin), std::ssize(noise) - 1);
  };
  const double above_unbalance = 2.5 * cut.frames.front().speed.rev_per_s / cut.bin_hz();
  const auto top = std::max_element(at(std::max(8.0, above_unbalance)), noise.end());
  const auto centre = static_cast<double>(top - noise.begin());
  const double above = at(1.2 * centre) + 1 == noise.end() ? 0 : *at(1.2 * centre);
  const double power =
      std::reduce(at(0.9 * centre), at(1.1 * centre)) * cut.power_unit / kQuietNoise;
  return *top > kSharpest * std::max(*at(0.8 * centre), above) &&
         power > kFaintest * quiet([](const LineFrame& frame) { return frame.power; });
}

}  // namespace

std::vector<FrameRun> runs_of(const std::vector<bool>& flags, std::size_t bridge) {
  std::vector<FrameRun> runs;
  for (std::size_t i = 0; i < flags.size(); ++i) {
    if (flags[i] && !runs.empty() && i <= runs.back().end + bridge) {
      runs.back().end = i + 1;
    } else if (flags[i]) {
      runs.push_back({i, i + 1});
    }
  }
  return runs;
}

std::vector<double> held_for(std::span<const double> values, std::size_t count) {
  count = std::clamp<std::size_t>(count, 1, std::max<std::size_t>(1, values.size()));
  std::vector<double> held(values.size());
  for (std::size_t first = 0; first + count <= values.size(); ++first) {
    const double least = std::ranges::min(values.subspan(first, count));
    for (double& value : std::span(held).subspan(first, count)) {
      value = std::max(value, least);
    }
  }
  return held;
}

std::vector<bool> find_cutting(const CutLines& cut, const std::optional<IdleLevels>& idle,
                               bool steady) {
  // The harmonics of one pass differ by this much with the engagement; flutes in the air whistle
  // further below it.
  constexpr double kLightestCut = 0.01;
  std::vector<double> levels;
  const std::vector<double> teeth =
      cut.teeth > 1 ? teeth_powers(cut) : std::vector<double>(cut.frames.size());
  for (const LineFrame& frame : cut.frames) {
    // Unless the cut is known to be steady, louder lines alone may be the spindle starting.
    // The noise is what the lines leave, and their powers are good to a hundredth.
    levels.push_back(std::max(frame.noise, steady || idle
                                               ? frame.power - frame.power_of(LineKind::hum)
                                               : 0.01 * frame.power));
  }
  // A knock is over within a frame, and a word within two moments.
  const auto frames_in = [&](double time_s) {
    return std::min(std::max(kHopsPerFrame + 1, static_cast<std::size_t>(time_s / cut.hop_s())),
                    cut.frames.size() / 2);
  };
  const std::size_t lasting = frames_in(0);
  const double full =
      std::ranges::max(held_for(teeth, frames_in(kHearing.pass_s + cut.frame_s() / 2)));
  const double least =
      std::max(kLightestCut * full, idle ? idle->tooth_power / kHearing.air_share : 0);
  if (full <= least) {
    std::vector<bool> loud =
        loud_frames(held_for(levels, steady ? lasting : frames_in(2 * kHearing.moment_s)),
                    idle ? std::optional(idle->power) : std::nullopt);
    if (!idle && std::ranges::count(loud, true) == 0 && !steady) {
      loud = loud_frames(swelling_noise(cut, frames_in(kHearing.pass_s + kHearing.lasting_s)),
                         std::nullopt);
    }
    if (std::ranges::count(loud, true) == 0 &&
        (steady || (!idle && cut.teeth >= 4 && rings_throughout(cut)))) {
      return std::vector<bool>(cut.frames.size(), true);
    }
    return loud;
  }
  std::vector<bool> heard;
  for (const double level : teeth) {
    heard.push_back(level > least);
  }
  std::vector<bool> cutting(heard.size());
  for (const FrameRun& run : runs_of(heard, kHopsPerFrame)) {
    std::fill_n(cutting.begin() + static_cast<std::ptrdiff_t>(run.first), run.size(),
                run.size() >= lasting);
  }
  return cutting;
}

}  // namespace taplobe
