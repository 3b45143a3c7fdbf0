#include "stability/listening/cutting.h"

#include <algorithm>
#include <cmath>

#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kMuchLouder = 10;

/// Frames that one knock reaches, at an overlap of three quarters.
constexpr std::size_t kFramesOfAKnock = 4;

/// An idle spindle is heard once a revolution, with overtones that fall away. Teeth in the work are
/// heard once a tooth, or as chatter with lines a tooth-passing frequency apart.
bool teeth_heard(const CutLines& cut, const LineFrame& frame) {
  const double tooth_hz = cut.tooth_hz(frame);
  double unbalance = 0;
  bool high_orders = false;
  const CutLine* loudest = nullptr;
  for (const CutLine& line : frame.lines) {
    if (line.synchronous() && line.frequency_hz < 1.5 * frame.speed.rev_per_s) {
      unbalance = line.power;
    }
    high_orders = high_orders || (line.kind == LineKind::spindle && line.frequency_hz > tooth_hz);
    if (line.kind == LineKind::free && (loudest == nullptr || line.power > loudest->power)) {
      loudest = &line;
    }
  }
  const double teeth = frame.power_of(LineKind::tooth);
  const int count = frame.count_of(LineKind::tooth);
  if (frame.speed.heard && count > 0) {
    const double harmonics = frame.synchronous_power();
    const double least_share = count >= 6 ? 0.02 : count >= 3 ? 0.04 : 0.2;
    const bool stand_out =
        count >= 3 && teeth > 4 * (harmonics - teeth - unbalance) && teeth > 0.02 * unbalance;
    if (harmonics > least_share * frame.power &&
        (teeth > unbalance || harmonics > 4 * unbalance || stand_out)) {
      return true;
    }
  }

  // In a slot the forces of four teeth add up to a steady one. Their runout is left, and its
  // harmonics skip those of the teeth, as an idle spindle's never do.
  if (can_cut_steadily(cut.teeth) && count == 0 && high_orders &&
      frame.count_of(LineKind::spindle) >= 2 &&
      frame.power_of(LineKind::spindle) > 0.05 * frame.power) {
    return true;
  }
  if (loudest == nullptr || loudest->power < std::max(0.1 * frame.power, unbalance)) {
    return false;
  }
  const auto relatives = std::ranges::count_if(frame.lines, [&](const CutLine& line) {
    const double away_hz = std::abs(line.frequency_hz - loudest->frequency_hz);
    const double slack_hz = 0.5 * cut.bin_hz() + (frame.speed.heard ? 0 : 0.012 * away_hz);
    return line.kind == LineKind::free && away_hz > tooth_hz / 2 && away_hz < 2.5 * tooth_hz &&
           std::abs(std::remainder(away_hz, tooth_hz)) < slack_hz;
  });

  // Three or more teeth in a slot can chatter with one pure tone and nothing else.
  const bool pure_tone = cut.teeth >= 3 && unbalance == 0 && loudest->power > 0.6 * frame.power &&
                         loudest->frequency_hz > tooth_hz / 2;
  return relatives > 0 || pure_tone ||
         (frame.speed.heard && teeth > unbalance && loudest->power > 0.5 * frame.power);
}

/// The level that `values` stay below (or, negated, above) for a few frames on end.
double quietest(const std::vector<double>& values) {
  const std::size_t width = std::min<std::size_t>(2, values.size());
  double level = std::ranges::max(values);
  for (std::size_t i = 0; i + width <= values.size(); ++i) {
    level = std::min(level, std::max(values[i], values[i + width - 1]));
  }
  return level;
}

void set_run(std::vector<bool>& flags, const FrameRun& run, bool value) {
  std::fill_n(flags.begin() + static_cast<std::ptrdiff_t>(run.first), run.size(), value);
}

/// After the tool leaves, the work rings on and the room echoes: a level that only falls.
void drop_ring_down(std::vector<bool>& cutting, const std::vector<double>& power) {
  for (const FrameRun& run : runs_of(cutting)) {
    std::size_t first = run.end - 1;
    while (first > run.first && power[first] < 0.6 * power[first - 1]) {
      --first;
    }
    if (run.end < cutting.size() && power[run.end - 1] < 0.1 * power[first]) {
      const double loud = first == 0 ? 10 * power[first] : power[first];
      for (std::size_t i = first; i < run.end; ++i) {
        cutting[i] = power[i] > 0.1 * loud;
      }
    }
  }
}

std::vector<bool> find_milling(const CutLines& cut, const std::vector<double>& power,
                               const std::optional<IdleLevels>& idle) {
  std::vector<bool> cutting;
  std::vector<double> teeth;
  std::vector<double> heard_teeth;
  for (const LineFrame& frame : cut.frames) {
    teeth.push_back(frame.power_of(LineKind::tooth));
    const bool as_at_idle =
        idle && frame.power < 1.5 * idle->power && teeth.back() <= 3 * idle->tooth_power;
    cutting.push_back(teeth_heard(cut, frame) && !as_at_idle);
    if (cutting.back()) {
      heard_teeth.push_back(teeth.back());
    }
  }

  // Flutes whistle in the air too, but far below the cut. Chatter hardly changes the tooth
  // harmonics, so a stable stretch is not mistaken for air beside it.
  const double full_teeth = statistics::quantile(heard_teeth, 0.8);
  const double quiet = idle ? idle->power : quietest(power);
  const double full_power = statistics::quantile(power, 0.9);
  std::vector<bool> loud(cutting.size());
  for (std::size_t i = 0; i < cutting.size(); ++i) {
    if (teeth[i] < 0.003 * full_teeth && power[i] < 0.03 * full_power) {
      cutting[i] = false;
    } else {
      loud[i] = power[i] > (idle ? 4 : kMuchLouder) * quiet;
    }
  }
  for (const FrameRun& run : runs_of(loud)) {
    if (run.size() > kFramesOfAKnock || run.size() == loud.size()) {
      set_run(cutting, run, true);
    }
  }
  for (const FrameRun& run : runs_of(cutting, 2)) {
    set_run(cutting, run, run.size() > 2 || 2 * run.size() >= cutting.size());
  }
  drop_ring_down(cutting, power);
  return cutting;
}

std::vector<bool> find_turning(const std::vector<double>& power,
                               const std::optional<IdleLevels>& idle) {
  std::vector<bool> cutting(power.size(), true);
  if (idle) {
    const double usual = statistics::quantile(power, 0.8) / idle->power;
    for (std::size_t i = 0; i < power.size(); ++i) {
      cutting[i] = usual > 2 ? power[i] > 1.5 * idle->power : std::abs(std::log(usual)) > 0.15;
    }
    return cutting;
  }

  // Entry is a step out of a level that was flat; chatter grows out of a cut more slowly.
  const auto quiet_frames = [](const std::vector<double>& levels) -> std::size_t {
    std::size_t end = 0;
    while (end < levels.size() && levels[end] <= 2 * levels.front()) {
      ++end;
    }
    if (end + kFramesOfAKnock >= levels.size()) {
      return 0;
    }
    const double after = levels[end + kFramesOfAKnock - 1];
    const bool step =
        after > kMuchLouder * levels.front() && levels[end + kFramesOfAKnock] < 2 * after;
    return step ? end : 0;
  };
  set_run(cutting, {0, quiet_frames(power)}, false);
  set_run(cutting, {power.size() - quiet_frames({power.rbegin(), power.rend()}), power.size()},
          false);
  return cutting;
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

std::vector<bool> find_cutting(const CutLines& cut, const std::optional<IdleLevels>& idle) {
  std::vector<double> power;
  for (const LineFrame& frame : cut.frames) {
    power.push_back(frame.power);
  }
  return cut.teeth > 1 ? find_milling(cut, power, idle) : find_turning(power, idle);
}

}  // namespace taplobe
