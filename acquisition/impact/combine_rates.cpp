#include "acquisition/impact/combine_rates.h"

#include <algorithm>

#include "acquisition/impact/average_hits.h"
#include "acquisition/review/frf_quality.h"
#include "acquisition/review/repeats.h"

namespace taplobe {
namespace {

std::vector<std::span<const Blow>> by_rate(std::vector<Blow>& blows) {
  std::vector<std::span<const Blow>> groups;
  for (auto first = blows.begin(); first != blows.end();) {
    const auto end = std::stable_partition(
        first, blows.end(),
        [layout = first->layout](const Blow& blow) { return same_rate(layout, blow.layout); });
    groups.emplace_back(first, end);
    first = end;
  }
  return groups;
}

double window_of(const Measurement& part) {
  return part.frfs.empty() ? 0 : part.frfs.front().window_decay_per_s;
}

/// What one part's compliance lacks, another may have. So only the whole is doubted.
Measurement joined_parts(std::vector<Measurement> parts) {
  Measurement whole{.excitation = Excitation::hammer};
  std::vector<std::vector<Frf>> by_pickup;
  for (Measurement& part : parts) {
    std::ranges::move(part.hits, std::back_inserter(whole.hits));
    if (part.frfs.empty()) {
      continue;
    }
    const Findings own = doubts_about_measured(part.frfs.front(), Excitation::hammer);
    std::erase_if(part.findings,
                  [&](const Finding& finding) { return has_code(own, finding.code); });
    add_findings(whole.findings, part.findings);
    by_pickup.resize(part.frfs.size());
    for (std::size_t i = 0; i < part.frfs.size(); ++i) {
      by_pickup[i].push_back(std::move(part.frfs[i]));
    }
  }
  for (std::vector<Frf>& repeats : by_pickup) {
    whole.frfs.push_back(merged_repeats(std::move(repeats), whole.findings));
  }
  if (!whole.frfs.empty()) {
    add_findings(whole.findings, doubts_about_measured(whole.frfs.front(), Excitation::hammer));
  }
  return whole;
}

}  // namespace

Measurement combine_hits(std::vector<Blow> blows, const FrfOptions& options,
                         const Progress& progress) {
  const std::vector<std::span<const Blow>> groups = by_rate(blows);
  std::vector<Measurement> parts;
  parts.reserve(groups.size());
  for (const std::span<const Blow> group : groups) {
    parts.push_back(average_hits(group, options, progress));
  }
  FrfOptions common = options;
  common.window_decay_per_s = window_of(*std::ranges::max_element(parts, {}, window_of));
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (window_of(parts[i]) != common.window_decay_per_s) {
      parts[i] = average_hits(groups[i], common, progress);
    }
  }
  Measurement result =
      parts.size() == 1 ? std::move(parts.front()) : joined_parts(std::move(parts));
  for (std::size_t i = 0; i < blows.size(); ++i) {
    result.hits[i].record = std::move(blows[i].hit.record);
  }
  return result;
}

}  // namespace taplobe
