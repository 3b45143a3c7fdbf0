#pragma once

#include <optional>
#include <string>

#include "base/finding.h"

namespace taplobe {

/// A result's findings, merged, by where a reader meets them.
struct ArrangedFindings {
  Findings stops;                    ///< Before all else.
  std::optional<Finding> simulated;  ///< Next, as a label.
  Findings beside;                   ///< With the answer.
  Findings folded;                   ///< On request.
};

/// Beside an answer that `gives_depth` stand three cautions at most, and none if there is a stop.
/// Any other result shows all that it has.
ArrangedFindings arranged(const Findings& findings, bool gives_depth);

/// "Stop." and what to do.
std::string stop_heading(const Finding& stop);

}  // namespace taplobe
