#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/finding.h"
#include "base/progress.h"
#include "storage/database/attribute.h"
#include "storage/database/names.h"
#include "storage/database/records.h"

namespace taplobe {

/// One machine configuration's folder. Every change is a new file, on the disk before the call
/// returns, so any number of programs may write at once. Readers pass over a damaged file and name
/// it in `findings`; a file of a newer format version is refused.
class Configuration {
 public:
  /// `name` is MACHINE/CONFIGURATION, split at its first slash. It finds what is stored under any
  /// spelling of the same name_identity(), and name() is then the stored one. Of several such it
  /// takes the one spelt alike, or throws InputError. Writes nothing yet.
  Configuration(const std::filesystem::path& database, const std::string& name);

  /// One of configuration_folders().
  explicit Configuration(NamedFolder place);

  const std::string& name() const { return name_; }
  const std::filesystem::path& folder() const { return folder_; }

  bool exists() const;
  void require() const;  ///< Throws InputError, with the nearest name, unless it exists.

  /// Throws what storing would, so that nobody taps first. Leaves nothing behind.
  void require_writable() const;

  /// The names of other configurations that differ from this one's only in spelling.
  std::vector<std::string> twins() const;

  /// Changes the given attributes and keeps the others. Creates the configuration if need be.
  void set_attributes(const Attributes& changes) const;
  Attributes attributes(Findings& findings) const;

  /// Stores a whole test, all or nothing. Returns its id.
  std::string add_test(const StoredTest& test) const;

  /// A live test: begin it, add each hit as it is judged (rejected ones too), then finish it.
  /// Both return an id that remove() takes, which is how a hit is undone. A test may be given more
  /// hits and finished again; the last result counts.
  std::string begin_test(const TestInfo& info) const;
  std::string add_hit(const std::string& test, const Hit& hit) const;
  void finish_test(const std::string& test, const Measurement& result) const;

  /// Corrects or confirms a test's date, as YYYY-MM-DD. Returns the test's id.
  std::string set_date(const std::string& test, const std::string& date) const;

  /// The ids of a live test's hits, oldest first.
  std::vector<std::string> hit_ids(const std::string& test) const;

  enum class Samples { leave, load };

  /// Oldest first. With Samples::leave, the hits of finished tests come without their records.
  std::vector<StoredTest> tests(Samples samples, Findings& findings) const;

  /// One test with its raw hits.
  StoredTest test(const std::string& id, Findings& findings) const;

  /// The latest live test with these axes if it is unfinished, with its raw hits.
  std::optional<StoredTest> interrupted_test(const Axes& axes, Findings& findings) const;

  std::string add_fit(const StoredFit& fit) const;
  std::vector<StoredFit> fits(Findings& findings) const;

  std::string add_trials(const std::vector<TrialCut>& cuts) const;
  std::vector<StoredTrials> trial_batches(Findings& findings) const;
  std::vector<TrialCut> trials(Findings& findings) const;  ///< Those of all the batches.

  std::string add_coefficients(const MeasuredCoefficients& measured) const;
  std::vector<StoredCoefficients> coefficients(Findings& findings) const;  ///< Oldest first.

  /// Hides one test, hit, fit, set of coefficients or batch of trial cuts, or with no id the whole
  /// configuration. No file is deleted. Here and above, an id's leading number will do where it is
  /// unique. The id of a Loss gives up what is missing.
  void remove(const std::optional<std::string>& id = {}) const;

  /// Undoes the removal of `id`, or with no id the latest removal. Returns what came back: an id,
  /// or empty for the whole configuration.
  std::string restore(const std::optional<std::string>& id = {}) const;

 private:
  std::filesystem::path database_;
  std::string name_;
  std::filesystem::path folder_;
};

struct ConfigurationSummary {
  std::string name;
  std::size_t tests = 0;
  Attributes attributes;
};

/// The configurations that pass every filter, by name. `removed` lists the removed ones instead.
std::vector<ConfigurationSummary> list_configurations(const std::filesystem::path& database,
                                                      const std::vector<Filter>& filters,
                                                      Findings& findings, bool removed = false);

struct Damage {
  std::filesystem::path file;
  std::string problem;
};

struct Verification {
  std::size_t files = 0;
  std::vector<Damage> damaged;
  std::vector<std::filesystem::path> leftovers;  ///< Temporary files, which nothing refers to.
  Findings findings;  ///< One for each of `damaged`, and the lesser doubts.
};

/// Reads every file to its last byte, checksums included, and looks for missing files and wrong
/// dates.
Verification verify_database(const std::filesystem::path& database, const Progress& progress = {});

}  // namespace taplobe
