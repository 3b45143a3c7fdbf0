#include "acquisition/live/impact_session.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "acquisition/impact/average_hits.h"
#include "acquisition/live/coaching.h"
#include "acquisition/live/trigger.h"
#include "acquisition/review/usable_band.h"

namespace taplobe {
namespace {

constexpr double kSettledChange = 0.02;
constexpr int kMostUnsettledHits = 20;
constexpr double kLevelHoldS = 0.5;

/// The compliance at a complex frequency s near the lines. Its reciprocal is nearly straight
/// through a resonance, so this holds between lines and under a slightly different window.
Complex compliance_near(const Frf& frf, double frequency_hz, double decay_per_s) {
  const std::vector<double>& f = frf.frequency_hz;
  const auto above =
      static_cast<std::size_t>(std::ranges::lower_bound(f, frequency_hz) - f.begin());
  const std::size_t k = std::clamp<std::size_t>(above, 1, f.size() - 1);
  const Complex offset(frequency_hz - f[k], (frf.window_decay_per_s - decay_per_s) / kTwoPi);
  const Complex slope = (1.0 / frf.compliance[k] - 1.0 / frf.compliance[k - 1]) / (f[k] - f[k - 1]);
  return 1.0 / (1.0 / frf.compliance[k] + slope * offset);
}

double change_around_peaks(const Frf& before, const Frf& after) {
  const LineRange range = band_lines(after);
  const double strong = 0.3 * std::abs(after.compliance[peak_line(after)]);
  double difference = 0;
  double power = 0;
  for (std::size_t k = range.first; k < range.end; ++k) {
    if (std::abs(after.compliance[k]) >= strong) {
      difference += std::norm(after.compliance[k] - compliance_near(before, after.frequency_hz[k],
                                                                    after.window_decay_per_s));
      power += std::norm(after.compliance[k]);
    }
  }
  return std::sqrt(difference / power);
}

}  // namespace

struct ImpactSession::State {
  State(const DeviceInfo& device, const std::vector<Sensor>& sensors, const ImpactOptions& chosen)
      : options(chosen),
        inputs(device, sensors),
        trigger(inputs.empty_recording(), options.frf, options.trigger_n),
        levels(inputs.levels({})) {}

  /// Judges all the blows afresh. Records are handed on, since they are long.
  void judge() {
    Measurement judged = average_hits(blows, options.frf);
    for (std::size_t i = 0; i < blows.size(); ++i) {
      if (i < measurement.hits.size()) {
        judged.hits[i].record = std::move(measurement.hits[i].record);
      } else {
        judged.hits[i].record = blows[i].hit.record;
      }
    }
    measurement = std::move(judged);
    double hardest_n = 0;
    for (const Hit& hit : measurement.hits) {
      hardest_n = std::max(hardest_n, hit.accepted() ? hit.peak_force_n : 0);
    }
    trigger.expect(hardest_n);
  }

  HitReport add(Blow blow) {
    const std::optional<Frf> before =
        measurement.frfs.empty() ? std::nullopt : std::optional(measurement.frfs.front());
    std::vector<bool> counted;
    for (const Hit& hit : measurement.hits) {
      counted.push_back(hit.accepted());
    }
    blows.push_back(std::move(blow));
    try {
      judge();
    } catch (const InputError& error) {  // One useless hit must not end the test.
      blows.back().hit.rejection = error.what();
      judge();
    }
    HitReport report{measurement.hits.back(), blows.size(), measurement.hits_used()};
    if (before && report.hit.accepted()) {
      report.change = change_around_peaks(*before, measurement.frfs.front());
    }
    changes.push_back(report.change);
    for (std::size_t i = 0; i < counted.size(); ++i) {
      if (const Hit& hit = measurement.hits[i]; counted[i] != hit.accepted()) {
        report.advice.push_back(Finding::note(
            "hit_recounted", counted[i]
                                 ? fmt::format("Hit {} no longer counts. {}", i + 1, hit.rejection)
                                 : fmt::format("Hit {} counts after all.", i + 1)));
      }
    }
    if (report.hit.accepted()) {
      for (Finding& advice : coaching_on(blows.back(), measurement, options.frf)) {
        if (topics_told.insert(advice.code + advice.subject).second) {
          report.advice.push_back(std::move(advice));
        }
      }
    }
    return report;
  }

  void hold_levels(const SampleBlock& block) {
    const double block_s = static_cast<double>(block.length()) / inputs.empty_recording().rate_hz;
    const double kept = std::exp(-block_s / kLevelHoldS);
    std::vector<InputLevel> latest = inputs.levels(block);
    for (std::size_t i = 0; i < latest.size(); ++i) {
      latest[i].range_used = std::max(latest[i].range_used, kept * levels[i].range_used);
      latest[i].peak = std::max(latest[i].peak, kept * levels[i].peak);
      latest[i].clipped = latest[i].clipped || (levels[i].clipped && latest[i].range_used > 0.15);
    }
    levels = std::move(latest);
  }

  ImpactOptions options;
  Inputs inputs;
  Trigger trigger;
  std::vector<InputLevel> levels;
  std::vector<Blow> blows;
  std::vector<std::optional<double>> changes;  ///< One for each blow.
  Measurement measurement{.excitation = Excitation::hammer};
  std::set<std::string> topics_told;
};

ImpactSession::ImpactSession(const DeviceInfo& device, const std::vector<Sensor>& sensors,
                             const ImpactOptions& options)
    : state_(std::make_unique<State>(device, sensors, options)) {}

ImpactSession::ImpactSession(ImpactSession&&) noexcept = default;
ImpactSession& ImpactSession::operator=(ImpactSession&&) noexcept = default;
ImpactSession::~ImpactSession() = default;

void ImpactSession::resume(std::vector<Hit> hits) {
  const FrfOptions& options = state_->options.frf;
  const ChannelLayout layout = layout_of(state_->inputs.empty_recording(), options);
  for (const Hit& hit : hits) {
    require_same_layout(layout, layout_of(hit.record, options), "The interrupted test");
  }
  for (Hit& hit : hits) {
    state_->add(examine_blow(std::move(hit.record), options));
  }
}

std::vector<HitReport> ImpactSession::feed(const SampleBlock& block) {
  state_->hold_levels(block);
  state_->inputs.append(block, state_->trigger.buffer());
  std::vector<HitReport> reports;
  while (std::optional<Blow> blow = state_->trigger.next_blow()) {
    reports.push_back(state_->add(std::move(*blow)));
  }
  return reports;
}

std::optional<Hit> ImpactSession::undo() {
  if (state_->blows.empty()) {
    return std::nullopt;
  }
  Hit last = std::move(state_->measurement.hits.back());
  state_->measurement.hits.pop_back();
  state_->blows.pop_back();
  state_->changes.pop_back();
  state_->judge();
  return last;
}

ImpactState ImpactSession::state() const {
  if (state_->trigger.is_recording()) {
    return ImpactState::recording;
  }
  return state_->trigger.is_armed() ? ImpactState::armed : ImpactState::listening;
}

const std::vector<InputLevel>& ImpactSession::levels() const { return state_->levels; }
const std::vector<Hit>& ImpactSession::hits() const { return state_->measurement.hits; }
int ImpactSession::accepted() const { return state_->measurement.hits_used(); }
const Measurement& ImpactSession::measurement() const { return state_->measurement; }

bool ImpactSession::settled() const {
  int calm = 0;
  for (std::size_t i = 0; i < hits().size(); ++i) {
    if (hits()[i].accepted()) {
      calm = state_->changes[i].value_or(1) < kSettledChange ? calm + 1 : 0;
    }
  }
  return accepted() >= 3 && calm >= 2;
}

bool ImpactSession::done() const {
  const std::optional<int> wanted = state_->options.hits;
  return wanted ? accepted() >= *wanted : settled() || accepted() >= kMostUnsettledHits;
}

}  // namespace taplobe
