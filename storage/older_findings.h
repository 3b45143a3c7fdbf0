#pragma once

#include <string>
#include <vector>

#include "base/finding.h"

namespace taplobe {

/// The findings of a stored measurement or model. A file lists each as a bare sentence, and may
/// hold it `typed` as well. A sentence with no typed twin, as in files of the first release, keeps
/// its words and is given the code and severity that its cause has.
Findings stored_findings(Findings typed, const std::vector<std::string>& sentences);

}  // namespace taplobe
