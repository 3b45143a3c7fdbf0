#pragma once

#include <functional>
#include <string>
#include <vector>

#include "workstation/jobs/outcome.h"
#include "workstation/jobs/prepared_structure.h"
#include "workstation/options/option.h"

namespace taplobe {

/// One remedy, which is both the command `study NAME` and the route `study/NAME`.
struct Study {
  /// Gives the machine. That may take a fit, so it is called after the options have been checked.
  using Load = std::function<PreparedStructure()>;

  std::string name;
  std::string summary;
  std::string example;
  std::vector<Option> options;  ///< Beside those that name and read the sources.
  std::vector<std::string> outputs;
  Outcome (*run)(const Arguments&, const Load&, const Progress&);
};

std::vector<Study> studies();

}  // namespace taplobe
