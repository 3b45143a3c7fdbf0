#include "stability/exact/exact.h"

#include <fmt/core.h>

#include <algorithm>
#include <string>

#include "stability/exact/collocation/mesh.h"
#include "stability/exact/multipliers/first_limit.h"

namespace taplobe {
namespace {

using exact::Milling;

std::string speeds_in_words(const std::vector<double>& rev_per_s) {
  const auto [low, high] = std::ranges::minmax(rev_per_s);
  if (rev_per_s.size() == 1) {
    return fmt::format("{:.6g} rpm", 60 * low);
  }
  return fmt::format("{} speeds between {:.6g} and {:.6g} rpm", rev_per_s.size(), 60 * low,
                     60 * high);
}

Findings bound_findings(const Milling& milling, const ExactLobes& lobes,
                        std::span<const double> rev_per_s) {
  std::vector<double> at_meeting;
  std::vector<double> given_up;
  for (std::size_t i = 0; i < rev_per_s.size(); ++i) {
    if (!lobes.converged[i]) {
      const bool meeting = lobes.limits[i]->depth_m >= milling.teeth.meeting_height_m();
      (meeting ? at_meeting : given_up).push_back(rev_per_s[i]);
    }
  }
  Findings findings;
  if (!given_up.empty()) {
    findings.push_back(Finding::caution(
        "limit_unsettled",
        fmt::format("The exact method could not settle the limit at {}, most likely because too "
                    "many waves fit between the teeth. The depth shown there is free of chatter, "
                    "but the true limit may be much deeper.",
                    speeds_in_words(given_up)),
        "The average method suits such low speeds."));
  }
  if (!at_meeting.empty()) {
    findings.push_back(Finding::caution(
        "flutes_meet",
        fmt::format(
            "With these helix angles two flutes would run into each other {:.3g} mm above the tip. "
            "At {} nothing chatters below that height, so it is shown as the limit.",
            1e3 * milling.teeth.meeting_height_m(), speeds_in_words(at_meeting))));
  }
  return findings;
}

}  // namespace

ExactLobes exact_lobes(const Poles& poles, const MillingCut& cut, std::span<const double> rev_per_s,
                       const Progress& progress) {
  const Milling milling(poles, cut);
  std::vector<ExactLimit> results(rev_per_s.size());
  exact::for_each_limit(
      milling, rev_per_s, progress,
      [&](std::size_t i, const ExactLimit& result, exact::Arnoldi&) { results[i] = result; });
  ExactLobes lobes;
  for (const ExactLimit& result : results) {
    lobes.limits.push_back(result.limit);
    lobes.converged.push_back(result.converged);
  }
  lobes.findings = bound_findings(milling, lobes, rev_per_s);
  return lobes;
}

ExactLobes exact_lobes(const Model& model, const MillingCut& cut, std::span<const double> rev_per_s,
                       const Progress& progress) {
  return exact_lobes(poles_of(model), cut, rev_per_s, progress);
}

ExactLimit exact_limit(const Poles& poles, const MillingCut& cut, double rev_per_s,
                       const Progress& progress) {
  const Milling milling(poles, cut);
  exact::Arnoldi arnoldi;
  return exact::first_limit(milling, rev_per_s, milling.first_guess_m(), arnoldi, progress);
}

ExactLimit exact_limit(const Model& model, const MillingCut& cut, double rev_per_s,
                       const Progress& progress) {
  return exact_limit(poles_of(model), cut, rev_per_s, progress);
}

ExactEffort exact_effort(const Poles& poles, const MillingCut& cut, double rev_per_s) {
  exact::check_speed(rev_per_s);
  const Milling milling(poles, cut);
  const double depth_m = milling.first_guess_m();
  const double cutting_s =
      std::min(1.0, milling.teeth.mean_cutting()) * milling.period_s(rev_per_s);
  return {.waves_between_teeth = milling.most_flexible_hz() / (rev_per_s * cut.teeth),
          .waves_resolved = milling.top_frequency(rev_per_s, depth_m) * cutting_s / kTwoPi,
          .feasible = exact::make_mesh(milling, rev_per_s, depth_m, 2 * depth_m).has_value()};
}

ExactEffort exact_effort(const Model& model, const MillingCut& cut, double rev_per_s) {
  return exact_effort(poles_of(model), cut, rev_per_s);
}

}  // namespace taplobe
