#include "stability/remedies/dynamics.h"

#include <algorithm>
#include <limits>

#include "base/parallel.h"
#include "stability/exact/exact.h"
#include "stability/frequency_domain/any_speed.h"
#include "stability/frequency_domain/border.h"

namespace taplobe {
namespace {

/// Infinite if the exact method suits none of the speeds.
double slowest_exact_speed(const Poles& poles, const MillingCut& cut,
                           std::vector<double> rev_per_s) {
  constexpr double kMostExactWaves = 40;
  std::ranges::sort(rev_per_s);
  const auto slowest = std::ranges::partition_point(rev_per_s, [&](double speed) {
    const ExactEffort effort = exact_effort(poles, cut, speed);
    return !effort.feasible || effort.waves_between_teeth > kMostExactWaves;
  });
  return slowest == rev_per_s.end() ? std::numeric_limits<double>::infinity() : *slowest;
}

}  // namespace

Dynamics dynamics_of(const Model& model) { return {model_compliance(model), poles_of(model)}; }

double any_speed_depth_m(const Compliance& compliance, const Cut& cut) {
  const std::optional<Limit> limit = any_speed_limit(compliance, cut);
  return limit ? limit->depth_m : std::numeric_limits<double>::infinity();
}

LobeChart chart_of(const Dynamics& dynamics, const Cut& cut, const std::vector<double>& rev_per_s,
                   const Progress& progress) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  LobeChart chart;
  chart.method = milling != nullptr ? Method::average : Method::exact;
  std::vector<LobePoint*> by_border;
  std::vector<LobePoint*> by_floquet;
  std::vector<double> floquet_speeds;
  const double slowest_exact =
      milling != nullptr ? slowest_exact_speed(dynamics.poles, *milling, rev_per_s) : 0;
  chart.points.resize(rev_per_s.size());
  for (std::size_t i = 0; i < rev_per_s.size(); ++i) {
    LobePoint& point = chart.points[i];
    point.rev_per_s = rev_per_s[i];
    point.method = milling != nullptr ? Method::average : Method::exact;
    if (milling != nullptr && point.rev_per_s >= slowest_exact) {
      chart.method = point.method = Method::exact;
      by_floquet.push_back(&point);
      floquet_speeds.push_back(point.rev_per_s);
    } else {
      by_border.push_back(&point);
    }
  }

  const Border border(dynamics.compliance, cut);
  parallel_for(by_border.size(), [&](std::size_t i) {
    progress.check();
    by_border[i]->limit = border.limit(by_border[i]->rev_per_s);
  });
  std::optional<Limit>& least = chart.any_speed.limit;
  least = any_speed_limit(dynamics.compliance, cut);
  if (!by_floquet.empty()) {
    const ExactLobes exact = exact_lobes(dynamics.poles, *milling, floquet_speeds, progress);
    chart.findings = exact.findings;
    for (std::size_t i = 0; i < by_floquet.size(); ++i) {
      const std::optional<Limit>& limit = by_floquet[i]->limit = exact.limits[i];
      if (limit && (!least || limit->depth_m < least->depth_m)) {
        least = limit;
      }
    }
  }
  return chart;
}

std::optional<double> gain(const LobeChart& before, const LobeChart& after) {
  if (!before.any_speed.limit || !after.any_speed.limit) {
    return std::nullopt;
  }
  return after.any_speed.limit->depth_m / before.any_speed.limit->depth_m;
}

}  // namespace taplobe
