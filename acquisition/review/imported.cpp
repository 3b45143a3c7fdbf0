#include <algorithm>

#include "acquisition/measurement.h"
#include "acquisition/review/driving_point.h"
#include "acquisition/review/frf_quality.h"
#include "acquisition/review/mounting.h"
#include "acquisition/review/repeats.h"
#include "acquisition/review/usable_band.h"

namespace taplobe {
namespace {

bool same_place(const Frf& a, const Frf& b) { return a.axes == b.axes && a.body == b.body; }

}  // namespace

Measurement review_frfs(std::vector<Frf> frfs) {
  Measurement result;
  for (Frf& frf : frfs) {
    require_lines(frf);
    if (frf.variance.empty()) {
      estimate_variance(frf);
    }
    Findings noise;
    judge_band(frf, frf.axes.is_driving_point() ? result.findings : noise);
    mend_driving_point(frf, Origin::imported, result.findings);
    end_below_mounting_resonance(frf, result.findings);
  }
  remove_pickup_mass(frfs, result.findings);
  std::vector<std::vector<Frf>> groups;
  for (Frf& frf : frfs) {
    const auto group = std::ranges::find_if(
        groups, [&](const std::vector<Frf>& others) { return same_place(others.front(), frf); });
    if (group == groups.end()) {
      groups.push_back({std::move(frf)});
    } else {
      group->push_back(std::move(frf));
    }
  }
  for (std::vector<Frf>& repeats : groups) {
    result.frfs.push_back(merged_repeats(std::move(repeats), result.findings));
  }
  for (const Frf& frf : result.frfs) {
    add_findings(result.findings, doubts_about(frf, std::nullopt));
  }
  return result;
}

}  // namespace taplobe
