#include "stability/listening/better_speeds.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stability/listening/forced.h"

namespace taplobe {

std::optional<double> troubling_hz(const HeardCut& heard) {
  if (heard.chatter) {
    return heard.chatter->frequency_hz;
  }
  std::optional<double> frequency_hz;
  double loudest = 0;
  for (const IdleLine& idle : heard.idle_lines) {
    const double power =
        idle.trouble ? idle.line.power * std::pow(idle.amplification.value_or(0), 2) : 0;
    if (power > loudest) {
      loudest = power;
      frequency_hz = idle.line.frequency_hz;
    }
  }
  return frequency_hz;
}

SpeedAdvice better_speeds(double frequency_hz, Verdict trouble, double rev_per_s, int teeth,
                          const SpeedRange& allowed) {
  constexpr std::size_t kMostSpeeds = 4;
  constexpr double kLeastChangeOfWaves = 0.05;
  constexpr double kNarrowLobes = 15;
  const double extra = trouble == Verdict::forced ? 0.2 : 0;
  const double waves_now = frequency_hz / (teeth * rev_per_s);
  const double fewest = std::max(1.0, std::floor(waves_now) - 3);
  SpeedAdvice advice;
  for (int more = 0; more < 8; ++more) {
    const double waves = fewest + more + extra;
    const double speed = frequency_hz / (teeth * waves);
    if (std::abs(waves - waves_now) > kLeastChangeOfWaves &&
        speed >= std::max(allowed.low_rev_per_s, kSlowestRevPerS) &&
        speed <= std::min(allowed.high_rev_per_s, kFastestRevPerS)) {
      advice.speeds.push_back({speed, waves});
    }
  }
  std::ranges::sort(advice.speeds, {}, [&](const BetterSpeed& better) {
    return std::abs(std::log(better.rev_per_s / rev_per_s));
  });
  advice.speeds.resize(std::min(advice.speeds.size(), kMostSpeeds));
  if (trouble == Verdict::chatter && waves_now > kNarrowLobes) {
    advice.findings.push_back(Finding::note(
        "narrow_pockets",
        fmt::format("About {:.0f} waves of the chatter lie between two edges, so the pockets "
                    "between the lobes are narrow and shallow, and another speed may gain little.",
                    waves_now),
        "A shallower cut is surer."));
  }
  return advice;
}

void weigh_speeds(SpeedAdvice& advice, double frequency_hz, Verdict trouble,
                  const Structure& structure, const Cut& cut, const PlannedCut& plan,
                  const Progress& progress) {
  std::vector<double> speeds;
  for (const BetterSpeed& better : advice.speeds) {
    speeds.push_back(better.rev_per_s);
  }
  speeds.push_back(plan.rev_per_s);
  const std::vector<LobePoint> points = lobe_points(structure, cut, speeds, {}, progress);
  const auto depth_m = [](const LimitEstimate& estimate) {
    return estimate.limit ? estimate.limit->depth_m : std::numeric_limits<double>::infinity();
  };
  std::vector<BetterSpeed> kept;
  for (std::size_t i = 0; i < advice.speeds.size(); ++i) {
    BetterSpeed& better = advice.speeds[i];
    better.limit = static_cast<const LimitEstimate&>(points[i]);
    if (trouble == Verdict::forced) {
      better.amplification =
          Amplification(structure.model, cut, better.rev_per_s, plan.depth_m).at(frequency_hz);
    }
    if (depth_m(points[i]) > (trouble == Verdict::forced ? plan.depth_m : depth_m(points.back()))) {
      kept.push_back(better);
    }
  }
  if (!kept.empty()) {
    advice.speeds = std::move(kept);
  } else if (!advice.speeds.empty()) {
    advice.findings.push_back(Finding::caution(
        "no_better_speed", "The model finds none of the suggested speeds better for this depth.",
        "Cut shallower."));
  }
}

}  // namespace taplobe
