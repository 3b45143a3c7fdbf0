#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "base/finding.h"
#include "storage/database/database.h"

// Which of a configuration's tests is the newest, and the reasons to doubt that.

namespace taplobe {

/// What orders the tests, as ISO 8601: the end of the test's day, or the time when it was stored if
/// that is sooner. So an old file that is brought in today does not displace a newer tap, and tests
/// of one day count in the order of their storing.
std::string moment_of(const StoredTest& test);

/// From the day of one ISO 8601 date to that of another.
int days_between(const std::string& first, const std::string& second);

/// Whether the day of `date` had not begun anywhere on earth at the UTC time `now`.
bool lies_ahead(const std::string& date, const std::string& now);

/// Notes that the configuration has come from the machine `from`. The tests that it holds by now
/// are of that spindle, and are a stop on any other.
void record_move(const Configuration& moved, const std::string& from);

struct HistoryDoubt {
  std::string id;              ///< What to remove, or to date anew, to settle it.
  std::filesystem::path file;  ///< That shows it.
  Finding finding;
  bool is_damage = false;  ///< A file is missing, or a date cannot be true.
};

/// Missing files, dates that may be mistyped, and unfinished tests that an older one stands in for.
/// Each is a stop where the tests in use may not be the newest. `tests` are all the visible ones.
std::vector<HistoryDoubt> history_doubts(const Configuration& configuration,
                                         const std::vector<StoredTest>& tests);

/// The findings of those doubts, and of tests that cannot be read.
Findings history_findings(const Configuration& configuration);

/// Whether a finding is about the state of the database, not about a measurement.
bool is_of_history(const Finding& finding);

Finding missing_samples_finding(const std::string& test, const std::string& file);
Finding twin_finding(const std::string& name, const std::string& twin);

}  // namespace taplobe
