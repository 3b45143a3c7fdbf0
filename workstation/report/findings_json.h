#pragma once

#include "base/finding.h"
#include "workstation/report/json.h"

namespace taplobe {

/// {findings[{code, severity, text, mend}], warnings[]}, merged by cause and worst first. Each
/// warning is a finding's text and mend. `prefix` goes before both keys.
Json findings_json(const Findings& findings, const std::string& prefix = "");

}  // namespace taplobe
