#include "stability/advice/best_cut.h"

#include <algorithm>

#include "fitting/coupling/predicted.h"
#include "stability/advice/choosing/pockets.h"
#include "stability/advice/safe_depths.h"

namespace taplobe {
namespace {

/// Pockets are narrower and shallower the more waves lie between two teeth. So once whole lobes
/// have been seen, no slower pocket is taken to be deeper across its speed margin than the deepest
/// single point so far. Process damping works the other way, and then nothing is ruled out.
double most_from_slower(const Cut& cut, const LobeChart& chart, const RecommendOptions& options) {
  constexpr double kLobesToSee = 2;
  constexpr double kShareToSee = 0.2;  // Of the speeds: two modes' lobes meet only now and then.
  const double slowest = chart.points.front().rev_per_s;
  const double fastest = chart.points.back().rev_per_s;
  double deepest_m = 0;
  double lowest_hz = chart.any_speed.limit ? chart.any_speed.limit->chatter_hz : 0;
  for (const LobePoint& point : chart.points) {
    deepest_m = std::max(deepest_m, point.safe_depth_m());
    lowest_hz = std::min(lowest_hz, point.limit ? point.limit->chatter_hz : lowest_hz);
  }
  const double lobes = lowest_hz / edge_count(cut) * (1 / slowest - 1 / fastest);
  const bool damped =
      std::visit([](const auto& kind) { return kind.process_damping_n_per_m > 0; }, cut);
  if (damped || lobes < kLobesToSee || slowest > (1 - kShareToSee) * fastest) {
    deepest_m = kNoChatter;
  }
  LobeChart level;
  level.points.resize(1);
  level.points[0].rev_per_s = slowest;
  level.points[0].safe_m = deepest_m;
  return Pockets(cut, level, options).candidate(slowest, deepest_m).score;
}

/// A doubt in the main resonance's frequency blurs the safe depths over as large a share of the
/// speed, and makes each of them costly. So speeds far closer than that are left out.
std::vector<double> thinned_speeds(const std::vector<double>& all, const Model& model) {
  constexpr double kStepsInASigma = 3;
  constexpr double kLongestStep = 0.03;
  double step = 0;
  double highest_m_per_n = 0;
  for (const Mode& mode : model.modes) {
    if (const double peak = std::abs(compliance(mode, mode.frequency_hz));
        !mode.residual && peak > highest_m_per_n) {
      highest_m_per_n = peak;
      step = mode.sigma ? mode.sigma->frequency_hz / mode.frequency_hz / kStepsInASigma : 0;
    }
  }
  std::vector<double> kept;
  for (auto speed = all.rbegin(); speed != all.rend(); ++speed) {
    if (kept.empty() || *speed <= kept.back() * (1 - std::min(step, kLongestStep))) {
      kept.push_back(*speed);
    }
  }
  std::ranges::reverse(kept);
  return kept;
}

double removal_of(const RecommendedCut& cut) {
  return cut.load.removal_m3_per_s.value_or(cut.rev_per_s * cut.depth_m);
}

}  // namespace

BestCut best_cut(const Structure& structure, const Cut& cut, const LobesOptions& lobes,
                 const Progress& progress) {
  constexpr double kStep = 0.9;  // From one batch of speeds to the next.
  const RecommendOptions options{.count = 1};
  const bool listed = !lobes.speeds.listed_rev_per_s.empty();
  const bool chosen_speeds = listed || lobes.speeds.count;
  const SafeDepths machine(structure, cut, lobes, progress);
  LobeChart chart = machine.empty_chart();
  // Thinning can cost a few percent of the removal rate, which only a prediction is rough enough
  // for.
  std::vector<double> speeds = machine.speeds();
  std::ranges::sort(speeds);
  if (has_code(chart.findings, kPredicted) && !chosen_speeds) {
    speeds = thinned_speeds(speeds, machine.structure().model);
  }
  while (!has_stop(chart.findings)) {
    const auto first = std::ranges::lower_bound(speeds, chosen_speeds ? 0 : kStep * speeds.back());
    const SolvedPoints solved = machine.at({first, speeds.end()}, progress);
    speeds.erase(first, speeds.end());
    chart.points.insert(chart.points.begin(), solved.points.begin(), solved.points.end());
    add_findings(chart.findings, solved.findings);

    const double rival = speeds.empty() ? 0 : most_from_slower(cut, chart, options);
    const std::vector<Candidate> peaks = Pockets(cut, chart, options).peaks(listed);
    if (!speeds.empty() && (peaks.empty() || peaks.front().score < rival)) {
      continue;
    }
    const Recommendations chosen =
        recommend_cuts({&machine, 1}, cut, chart, listed, options, progress);
    if (speeds.empty() || (!chosen.best.empty() && removal_of(chosen.best.front()) >= rival)) {
      add_findings(chart.findings, chosen.findings);
      const bool found = chart.reliable() && !chosen.best.empty();
      return {found ? std::optional(chosen.best.front()) : std::nullopt, merged(chart.findings)};
    }
  }
  return {std::nullopt, merged(chart.findings)};
}

}  // namespace taplobe
