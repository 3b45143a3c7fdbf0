#include "stability/listening/cutting.h"

#include <algorithm>
#include <cmath>

#include "stability/listening/hearing_model.h"

namespace taplobe {
namespace {

/// The power of the harmonics from the teeth's own upward, if they are those of a cut. An idle
/// spindle is heard once a revolution, with overtones that fall away evenly.
double teeth_power(const CutLines& cut, const LineFrame& frame) {
  double below = 0;
  double tooth = 0;
  double between = 0;
  int count = 0;
  for (const CutLine& line : frame.lines) {
    if (line.kind == LineKind::tooth) {
      tooth += line.power;
      ++count;
    } else if (line.kind == LineKind::spindle) {
      (line.frequency_hz < cut.tooth_hz(frame) ? below : between) += line.power;
    }
  }
  const bool stand_out = tooth + between > below || (count >= 3 && tooth > 4 * between);
  // Noise makes a few faint lines, and where the speed is not heard they may lie anywhere.
  const bool by_chance = tooth + between < (frame.speed.heard ? 0.02 : 0.2) * frame.power;
  return stand_out && !by_chance ? tooth + between : 0;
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
  std::vector<double> teeth;
  for (const LineFrame& frame : cut.frames) {
    // Unless the cut is known to be steady, louder lines alone may be the spindle starting.
    levels.push_back(steady || idle
                         ? std::max(frame.noise, frame.power - frame.power_of(LineKind::hum))
                         : frame.noise);
    teeth.push_back(cut.teeth > 1 ? teeth_power(cut, frame) : 0);
  }
  // A knock is over within a frame, and a word within two moments.
  const std::size_t lasting = std::min(kHopsPerFrame + 1, cut.frames.size() / 2);
  const std::size_t word = std::min(static_cast<std::size_t>(2 * kHearing.moment_s / cut.hop_s()),
                                    cut.frames.size() / 2);
  const double full = std::ranges::max(held_for(teeth, lasting));
  const double least =
      std::max(kLightestCut * full, idle ? idle->tooth_power / kHearing.air_share : 0);
  if (full <= least) {
    const std::vector<bool> loud = loud_frames(held_for(levels, steady ? lasting : word),
                                               idle ? std::optional(idle->power) : std::nullopt);
    if (steady && std::ranges::count(loud, true) == 0) {
      return std::vector<bool>(cut.frames.size(), true);
    }
    return steady || can_cut_steadily(cut.teeth) ? loud : std::vector<bool>(cut.frames.size());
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
