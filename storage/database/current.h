#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/finding.h"
#include "storage/database/database.h"

namespace taplobe {

/// What a configuration stands for today: the newest measurement of each direction.
struct CurrentState {
  std::vector<std::string> tests;  ///< Ids of the tests in use, oldest first.
  std::vector<Measurement> measurements;
  std::optional<Model> model;    ///< Of the tests that hold a model.
  std::optional<StoredFit> fit;  ///< The newest made from exactly those tests; includes `model`.
  std::optional<StoredFit> updated;  ///< The same, learnt from trial cuts.
  Findings findings;

  /// Every test, in use or not, as Samples::leave gives them. Empty where tests were chosen.
  std::vector<StoredTest> history;
};

struct CurrentOptions {
  /// Ids (or their leading numbers) of the only tests to consider; empty for all.
  std::vector<std::string> tests;

  /// Set: the compliances are made again from the raw hits, with these options.
  std::optional<FrfOptions> remeasure;
};

/// The hits of an interrupted test count, with a finding, where no finished test has its axes.
/// Unless tests are chosen, the findings hold the history_doubts().
CurrentState current_state(const Configuration& configuration, const CurrentOptions& options = {},
                           const Progress& progress = {});

/// Tests in a row of which none repeats a direction of another: tap x, tap y.
struct Visit {
  std::string date;  ///< Of its last test.
  std::vector<std::string> tests;
};

/// The finished tests as visits, oldest first.
std::vector<Visit> visits(const Configuration& configuration, Findings& findings);

}  // namespace taplobe
