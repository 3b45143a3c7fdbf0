#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "workstation/jobs/outcome.h"
#include "workstation/options/option.h"
#include "workstation/server/api/workbench.h"
#include "workstation/server/http.h"

namespace taplobe {

/// One request to a route. Getters return empty for an absent key, and throw an InputError that
/// names the key for a bad value.
class Call {
 public:
  /// `values` is the JSON body or, where the body is a `file`, the query.
  Call(Workbench& bench, Json values, std::string_view file, Progress progress)
      : bench_(bench), values_(std::move(values)), file_(file), progress_(std::move(progress)) {}

  Workbench& bench() const { return bench_; }
  const Progress& progress() const { return progress_; }

  /// The request's values of options that a command takes too, and of `units`.
  Arguments arguments(std::vector<Option> options) const;

  // For keys that no command has.
  std::optional<std::string> text(const std::string& key) const;
  std::string required_text(const std::string& key) const;
  bool flag(const std::string& key) const;
  std::optional<int> integer(const std::string& key, int least, int most) const;
  std::optional<double> positive(const std::string& key) const;
  std::optional<std::size_t> choice(const std::string& key,
                                    const std::vector<std::string>& choices) const;

  Configuration configuration() const;  ///< Which must exist.
  std::shared_ptr<const Loaded> loaded() const;
  Display display() const;
  Cut cut() const;
  SpeedChoice speeds() const;

  /// The request's rig, else that of the command line, else the simulated end mill. One in a
  /// request can name no file.
  NamedRig rig() const;

  /// The body, cut at `sizes` into the files of `name`; slashes separate the entries of both.
  std::vector<FileBytes> files() const;
  ReadOptions read_options() const;

  /// The outcome as JSON or, if the request names a `format`, as a file called after `subject`.
  Response answer(const Outcome& outcome, const std::string& subject) const;

 private:
  Workbench& bench_;
  Json values_;
  std::string_view file_;
  Progress progress_;
};

}  // namespace taplobe
