#include "stability/listening/better_speeds.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "stability/listening/forced.h"

namespace taplobe {
namespace {

constexpr std::size_t kMostSpeeds = 4;

/// The feed, the tool's life and the operator's trust do not survive a greater change.
constexpr double kGreatestChange = 0.3;

/// A pocket is about this many waves wide.
constexpr double kPocketWaves = 0.05;

SpeedRange practical_speeds(double rev_per_s, const SpeedRange& allowed) {
  return {std::max({(1 - kGreatestChange) * rev_per_s, allowed.low_rev_per_s, kSlowestRevPerS}),
          std::min({(1 + kGreatestChange) * rev_per_s, allowed.high_rev_per_s, kFastestRevPerS})};
}

/// The roundest number of rpm that stays in the middle of a pocket.
double round_speed(double rev_per_s, double waves) {
  const double step_rpm =
      std::pow(10, std::floor(std::log10(60 * rev_per_s * kPocketWaves / waves)));
  const double rounded_rpm =
      std::round(60 * rev_per_s / std::min(step_rpm, 10.0)) * std::min(step_rpm, 10.0);
  return rounded_rpm / 60;
}

void sort_speeds(std::vector<BetterSpeed>& speeds, double rev_per_s) {
  std::ranges::sort(speeds, {}, [&](const BetterSpeed& better) {
    const bool safe = better.standing == Standing::safe;
    return std::tuple(!safe, safe ? 0 : -better.limit_m,
                      std::abs(std::log(better.rev_per_s / rev_per_s)));
  });
  speeds.resize(std::min(speeds.size(), kMostSpeeds));
}

/// The speeds at which the model's limit peaks above the plan's depth, the highest first.
std::vector<BetterSpeed> model_pockets(double frequency_hz, const Structure& structure,
                                       const Cut& cut, const PlannedCut& plan,
                                       const Progress& progress) {
  constexpr int kSteps = 40;
  const SpeedRange range = practical_speeds(plan.rev_per_s, allowed_speeds(cut));
  const double passes = frequency_hz / edge_count(cut);
  std::vector<double> speeds;
  for (int i = 1; i < kSteps && range.low_rev_per_s < range.high_rev_per_s; ++i) {
    const double speed = std::lerp(range.low_rev_per_s, range.high_rev_per_s, 1.0 * i / kSteps);
    speeds.push_back(round_speed(speed, passes / speed));
  }
  if (speeds.empty()) {
    return {};
  }
  const std::vector<LobePoint> points =
      lobe_points(structure, cut, speeds, {.band = false, .worst_feed = true}, progress);
  std::vector<LobePoint> peaks;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double depth_m = points[i].depth_m();
    if (depth_m > plan.depth_m && (i == 0 || depth_m > points[i - 1].depth_m()) &&
        (i + 1 == points.size() || depth_m >= points[i + 1].depth_m())) {
      peaks.push_back(points[i]);
    }
  }
  std::ranges::sort(peaks, std::greater<>(), &LobePoint::depth_m);
  std::vector<BetterSpeed> pockets;
  for (const LobePoint& peak : std::span(peaks).first(std::min(peaks.size(), kMostSpeeds / 2))) {
    pockets.push_back({peak.rev_per_s, passes / peak.rev_per_s});
  }
  return pockets;
}

}  // namespace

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
  constexpr double kNarrowLobes = 15;
  const double extra = trouble == Verdict::forced ? 0.2 : 0;
  const double waves_now = frequency_hz / (teeth * rev_per_s);
  const double fewest = std::max(1.0, std::floor(waves_now) - 3);
  const SpeedRange range = practical_speeds(rev_per_s, allowed);
  SpeedAdvice advice;
  for (int more = 0; more < 8; ++more) {
    const double waves = fewest + more + extra;
    const double speed = round_speed(frequency_hz / (teeth * waves), waves);
    if (std::abs(waves - waves_now) > kPocketWaves && speed >= range.low_rev_per_s &&
        speed <= range.high_rev_per_s) {
      advice.speeds.push_back({speed, waves});
    }
  }
  sort_speeds(advice.speeds, rev_per_s);
  if (advice.speeds.empty()) {
    advice.findings.push_back(Finding::caution("no_better_speed",
                                               "No speed within 30% of this one and within the "
                                               "cut's limits suits the frequency that was heard.",
                                               "Cut shallower."));
  }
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
  const double limit_now_m =
      lobe_points(structure, cut, {plan.rev_per_s}, {.band = false, .worst_feed = true}, progress)
          .front()
          .depth_m();
  std::vector<BetterSpeed> kept;
  const auto weigh = [&](BetterSpeed better) {
    const CutCheck check =
        check_cut(structure, cut, {better.rev_per_s, plan.depth_m}, Method::automatic, progress);
    better.standing = check.standing;
    better.limit_m = check.point.depth_m();
    if (trouble == Verdict::forced) {
      better.amplification =
          Amplification(structure.model, cut, better.rev_per_s, plan.depth_m).at(frequency_hz);
    }
    if (trouble == Verdict::forced ? check.stable : better.limit_m > limit_now_m) {
      kept.push_back(better);
    }
  };
  const auto has = [&](Standing standing) {
    return std::ranges::count(kept, standing, &BetterSpeed::standing) > 0;
  };
  std::ranges::for_each(advice.speeds, weigh);

  // A model that missed this chatter does not know where the pockets are.
  if (trouble == Verdict::chatter && !has(Standing::safe) && limit_now_m < plan.depth_m) {
    std::ranges::for_each(model_pockets(frequency_hz, structure, cut, plan, progress), weigh);
  }
  std::erase_if(advice.findings,
                [](const Finding& finding) { return finding.code == "no_better_speed"; });
  if (!has(Standing::safe) && !has(Standing::unknown)) {
    advice.findings.push_back(Finding::caution(
        "no_better_speed", "By the model, no speed within 30% of this one is safe at this depth.",
        "Cut shallower."));
  }
  sort_speeds(kept, plan.rev_per_s);
  advice.speeds = std::move(kept);
}

}  // namespace taplobe
