#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/progress.h"
#include "workstation/jobs/outcome.h"
#include "workstation/options/option.h"

namespace taplobe {

/// Every command also takes `--json` and `--units`, and `-o FILE` if it names `outputs`.
struct Command {
  std::string name;  ///< `lobes`, or two words such as `db add`.
  std::string summary;
  std::string example;  ///< A whole command line.
  std::vector<Option> options;
  std::vector<std::string> outputs;  ///< Extensions that `-o` accepts, with their dots.

  /// Ctrl-C requests a stop through the Progress; the command may then return what it has or let
  /// Cancelled pass.
  std::function<Outcome(const Arguments&, const Progress&)> run;

  /// The options, other than `-o`, whose values are files that the command writes.
  std::vector<std::string> written{};
};

}  // namespace taplobe
