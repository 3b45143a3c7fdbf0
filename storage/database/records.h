#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "acquisition/measurement.h"
#include "acquisition/rig.h"
#include "fitting/model.h"
#include "stability/cut/measured_coefficients.h"
#include "stability/cut/trial_cut.h"

namespace taplobe {

/// Who tested, with what, and how.
struct TestInfo {
  std::string date;  ///< ISO 8601; left empty, it is set to the time of storing, in UTC.
  std::string operator_name;
  std::string notes;
  std::string origin;  ///< The device or the files.
  std::string rig;     ///< The rig file's text, if there was one.
  std::vector<Sensor> sensors;
  FrfOptions settings;

  /// What holds for all its data, however that is averaged: what the device said when the test
  /// began, and whether the machine was simulated.
  Findings findings;
};

/// The samples of those measurements that were made with a shaker, by the measurement's index.
using ShakerRecords = std::map<std::size_t, std::vector<Recording>>;

/// One visit to the machine: what was tapped, or a model that was brought from elsewhere.
struct StoredTest {
  std::string id;
  TestInfo info;
  bool finished = false;  ///< False for a live test that was interrupted.

  /// An unfinished test has one measurement, of hits alone.
  std::vector<Measurement> measurements;
  std::optional<Model> model;
  ShakerRecords shaken;  ///< Loaded only with the hits' records.

  // What the database knows of it; not looked at when it is stored.
  std::string stored;    ///< When its own file was written, in UTC.
  std::string dated_by;  ///< The id of the file that corrected or confirmed its date, if any.
  bool live = false;     ///< Stored hit by hit, so it may lack a result without being damaged.
};

/// Modes found from stored tests.
struct StoredFit {
  std::string id;
  std::string date;
  std::vector<std::string> tests;  ///< Ids of the tests that it came from (CurrentState::tests).
  Model model;
  std::optional<double> relative_error;

  /// Learnt from trial cuts. It stands beside the tap's own fit and is used only on request, as
  /// `db:MACHINE/CONFIGURATION@updated`.
  bool updated = false;
  std::string cut;  ///< For an updated model: the cut file with the learnt coefficients.
};

struct StoredCoefficients {
  std::string id;
  std::string date;
  MeasuredCoefficients measured;
};

/// Trial cuts that were stored together.
struct StoredTrials {
  std::string id;
  std::string date;
  std::vector<TrialCut> cuts;
};

}  // namespace taplobe
