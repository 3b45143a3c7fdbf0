#include "storage/database/current.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "storage/database/history.h"
#include "storage/database/sitting.h"
#include "storage/database/supply.h"

namespace taplobe {
namespace {

/// `records` holds a shaker test's samples, and is otherwise empty.
Measurement from_raw_hits(Measurement stored, std::vector<Recording> records, FrfOptions options,
                          const TestInfo& info, const Progress& progress) {
  if (!records.empty()) {
    options.excitation = Excitation::shaker;
  }
  for (Hit& hit : stored.hits) {
    if (hit.record.length() > 0) {
      records.push_back(std::move(hit.record));
    }
  }
  if (records.empty()) {
    stored.findings.push_back(Finding::note(
        "no_raw_hits", "The test of " + info.date +
                           " holds no raw hits, so its stored compliance is used as it is."));
    return stored;
  }
  options.axes =
      info.settings.axes || stored.frfs.empty() ? info.settings.axes : stored.frfs.front().axes;
  options.heights = stored.frfs.empty() ? info.settings.heights : stored.frfs.front().heights;
  Measurement again = measure_compliance(records, options, progress);
  if (has_code(stored.findings, kSimulated)) {  // Older tests say so in their result alone.
    again.findings.push_back(simulated_finding());
  }
  return again;
}

/// Gathers tests, newest first, and keeps of each what no newer one supplies.
class Gatherer {
 public:
  explicit Gatherer(CurrentState& state) : state_(state) {}

  bool wants_any(const StoredTest& test) const {
    return std::ranges::any_of(test.measurements, [&](const Measurement& measurement) {
      return std::ranges::any_of(measurement.frfs,
                                 [&](const Frf& frf) { return !superseded(frf); });
    });
  }

  bool has(const Axes& axes) const {
    return supplied(supplies_, {axes, Body::tool}) || supplied(supplies_, {axes, Body::workpiece});
  }

  bool take(StoredTest test) {
    std::vector<Supply> added;
    std::vector<Measurement> kept;
    for (Measurement& measurement : test.measurements) {
      if (!measurement.frfs.empty() && superseded(measurement.frfs.front())) {
        measurement.force_level.clear();  // It is on the first FRF's lines.
      }
      std::erase_if(measurement.frfs, [&](const Frf& frf) { return superseded(frf); });
      for (const Frf& frf : measurement.frfs) {
        added.push_back({frf.axes, frf.body});
      }
      if (!measurement.frfs.empty()) {
        kept.push_back(std::move(measurement));
      }
    }
    state_.measurements.insert(state_.measurements.begin(), std::move_iterator(kept.begin()),
                               std::move_iterator(kept.end()));
    if (test.model) {
      take_model(test, added);
    }
    if (!added.empty()) {
      state_.tests.push_back(test.id);
      add_findings(state_.findings, test.info.findings);
    }
    supplies_.insert(supplies_.end(), added.begin(), added.end());
    return !added.empty();
  }

 private:
  bool superseded(const Frf& frf) const { return supplied(supplies_, {frf.axes, frf.body}); }

  /// Its modes couple the directions, so a model is used whole or not at all.
  void take_model(const StoredTest& test, std::vector<Supply>& added) {
    const std::vector<Supply> offered = supplies_of(*test.model);
    const auto is_old = [&](const Supply& supply) { return supplied(supplies_, supply); };
    if (std::ranges::none_of(offered, is_old)) {
      state_.model = state_.model ? combined(*test.model, *state_.model) : *test.model;
      added.insert(added.end(), offered.begin(), offered.end());
    } else if (std::ranges::any_of(offered, [&](const Supply& supply) {
                 return supply.axes.is_driving_point() && !is_old(supply);
               })) {
      state_.findings.push_back(Finding::caution(
          "model_superseded",
          fmt::format(
              "The model stored as test {} is left out, since a newer test covers part of it.",
              test.id),
          "Tap the other directions too."));
    }
  }

  CurrentState& state_;
  std::vector<Supply> supplies_;
};

/// The tests that may be used, the newest finished one first. Fills in the history and its doubts.
std::vector<StoredTest> chosen_tests(const Configuration& configuration,
                                     const std::vector<std::string>& typed, CurrentState& state) {
  std::vector<StoredTest> tests;
  if (typed.empty()) {
    state.history = configuration.tests(Configuration::Samples::leave, state.findings);
    for (const HistoryDoubt& doubt : history_doubts(configuration, state.history)) {
      add_findings(state.findings, {doubt.finding});
    }
    std::ranges::copy_if(state.history, std::back_inserter(tests), [&](const StoredTest& test) {
      return !is_further_blow(test, state.history);
    });
  }
  for (const std::string& id : typed) {
    tests.push_back(configuration.test(id, state.findings));
  }
  std::ranges::stable_sort(tests, {}, moment_of);
  std::ranges::reverse(tests);
  std::ranges::stable_partition(tests, &StoredTest::finished);
  return tests;
}

}  // namespace

CurrentState current_state(const Configuration& configuration, const CurrentOptions& options,
                           const Progress& progress) {
  configuration.require();
  CurrentState state;
  Gatherer gatherer(state);
  bool stored_fits_hold = !options.remeasure;
  for (StoredTest& test : chosen_tests(configuration, options.tests, state)) {
    if (test.finished) {
      if (options.remeasure && gatherer.wants_any(test)) {
        test = configuration.test(test.id, state.findings);
        for (std::size_t i = 0; i < test.measurements.size(); ++i) {
          test.measurements[i] =
              from_raw_hits(std::move(test.measurements[i]), std::move(test.shaken[i]),
                            *options.remeasure, test.info, progress);
        }
      }
      gatherer.take(std::move(test));
      continue;
    }
    Measurement& hits = test.measurements.front();
    if (std::ranges::none_of(hits.hits, &Hit::accepted) ||
        gatherer.has(test.info.settings.axes.value_or(Axes{}))) {
      continue;
    }
    hits = from_raw_hits(std::move(hits), {}, options.remeasure.value_or(test.info.settings),
                         test.info, progress);
    hits.findings.push_back(
        Finding::caution("test_interrupted",
                         fmt::format("Test {} of {} was interrupted, and its hits so far are used.",
                                     test.id, in_quotes(configuration.name())),
                         "Resume the test and finish it."));
    stored_fits_hold = !gatherer.take(std::move(test)) && stored_fits_hold;
  }
  std::ranges::sort(state.tests);
  if (const std::vector<std::string> twins = configuration.twins(); !twins.empty()) {
    state.findings.push_back(twin_finding(configuration.name(), twins.front()));
  }
  configuration.coefficients(state.findings);  // A damaged set must not yield to an older unseen.

  for (StoredFit& fit : configuration.fits(state.findings)) {
    if (stored_fits_hold && std::ranges::is_permutation(fit.tests, state.tests)) {
      (fit.updated ? state.updated : state.fit) = std::move(fit);
    }
  }
  return state;
}

std::vector<Visit> visits(const Configuration& configuration, Findings& findings) {
  configuration.require();
  CurrentState state;
  std::vector<StoredTest> tests = chosen_tests(configuration, {}, state);
  add_findings(findings, state.findings);
  std::erase_if(tests, [](const StoredTest& test) { return !test.finished; });
  std::ranges::reverse(tests);
  std::vector<Visit> all;
  std::vector<Supply> so_far;
  for (const StoredTest& test : tests) {
    const std::vector<Supply> offered = supplies_of(test);
    if (all.empty() || std::ranges::any_of(offered, [&](const Supply& supply) {
          return supplied(so_far, supply);
        })) {
      all.emplace_back();
      so_far.clear();
    }
    all.back().date = test.info.date;
    all.back().tests.push_back(test.id);
    so_far.insert(so_far.end(), offered.begin(), offered.end());
  }
  return all;
}

}  // namespace taplobe
