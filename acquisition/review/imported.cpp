#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "acquisition/measurement.h"
#include "acquisition/review/driving_point.h"
#include "acquisition/review/frf_quality.h"
#include "acquisition/review/usable_band.h"

namespace taplobe {
namespace {

bool same_place(const Frf& a, const Frf& b) { return a.axes == b.axes && a.body == b.body; }

/// Whether two FRFs of the same place can be averaged line by line.
bool same_lines(const Frf& a, const Frf& b) {
  const auto close = [](double x, double y) { return std::abs(x - y) <= 1e-5 * x; };
  return std::ranges::equal(a.frequency_hz, b.frequency_hz, close) &&
         a.window_decay_per_s == b.window_decay_per_s && a.pickup_mass_kg == b.pickup_mass_kg &&
         std::max(a.band.low_hz, b.band.low_hz) < std::min(a.band.high_hz, b.band.high_hz);
}

/// The mean. Its variance is the repeats' own, or what their differences show if that is more.
Frf average(const std::vector<Frf>& repeats, Findings& findings) {
  Frf mean = repeats.front();
  const auto count = static_cast<double>(repeats.size());
  if (repeats.size() == 1) {
    return mean;
  }
  mean.name += fmt::format(" and {} more", repeats.size() - 1);
  for (const Frf& frf : repeats) {
    mean.band = {std::max(mean.band.low_hz, frf.band.low_hz),
                 std::min(mean.band.high_hz, frf.band.high_hz)};
    if (frf.coherence.empty()) {
      mean.coherence.clear();
    }
  }
  double unexplained = 0;
  double power = 0;
  for (std::size_t k = 0; k < mean.compliance.size(); ++k) {
    Complex value;
    double own = 0;
    double coherence = 0;
    for (const Frf& frf : repeats) {
      value += frf.compliance[k] / count;
      own += line_scatter(frf, k) / count;
      coherence += mean.coherence.empty() ? 0 : frf.coherence[k] / count;
    }
    double spread = 0;
    for (const Frf& frf : repeats) {
      spread += std::norm(frf.compliance[k] - value) / (count - 1);
    }
    mean.compliance[k] = value;
    mean.variance[k] = std::max(own, spread) / count * mean.correlated_lines;
    if (!mean.coherence.empty()) {
      mean.coherence[k] = coherence;
    }
    if (mean.band.contains(mean.frequency_hz[k])) {
      unexplained += spread - own;
      power += std::norm(value);
    }
  }
  if (unexplained > 0.15 * 0.15 * power) {
    const double difference = std::sqrt(unexplained / power);
    findings.push_back(
        Finding::doubt(difference, "repeats_differ",
                       fmt::format("these were averaged as repeats of the same direction ({}), yet "
                                   "they differ by {:.0f}%.",
                                   to_string(mean.axes), 100 * difference),
                       "If they are different directions, name the direction of each.")
            .about(mean.name));
  }
  require_lines(mean);
  return mean;
}

}  // namespace

Measurement review_frfs(std::vector<Frf> frfs) {
  Measurement result;
  std::vector<std::vector<Frf>> groups;
  for (Frf& frf : frfs) {
    require_lines(frf);
    if (frf.variance.empty()) {
      estimate_variance(frf);
    }
    Findings noise;
    judge_band(frf, frf.axes.is_driving_point() ? result.findings : noise);
    mend_driving_point(frf, Origin::imported, result.findings);
    const auto group = std::ranges::find_if(
        groups, [&](const std::vector<Frf>& others) { return same_place(others.front(), frf); });
    if (group == groups.end()) {
      groups.push_back({std::move(frf)});
    } else if (same_lines(group->front(), frf)) {
      group->push_back(std::move(frf));
    } else {
      throw InputError(fmt::format(
          "{} and {} are both taken as {}, but their frequency lines, bands or windows differ, so "
          "they cannot be averaged. Give one of them, or name their axes, as in x=FILE y=FILE.",
          group->front().name, frf.name, to_string(frf.axes)));
    }
  }
  for (const std::vector<Frf>& repeats : groups) {
    result.frfs.push_back(average(repeats, result.findings));
  }
  remove_pickup_mass(result.frfs, result.findings);
  for (const Frf& frf : result.frfs) {
    add_findings(result.findings, doubts_about(frf, std::nullopt));
  }
  return result;
}

}  // namespace taplobe
