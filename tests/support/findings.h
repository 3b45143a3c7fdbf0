#pragma once

#include <gmock/gmock.h>

#include <ostream>
#include <string>

#include "base/finding.h"

namespace taplobe {

inline void PrintTo(const Finding& finding, std::ostream* out) {
  *out << to_string(finding.severity) << ' ' << finding.code << ": " << finding.sentence();
}

/// Matches a finding whose text or mend holds these words.
inline testing::Matcher<const Finding&> Says(const std::string& words) {
  return testing::Property(&Finding::sentence, testing::HasSubstr(words));
}

inline testing::Matcher<const Finding&> Is(Severity severity, const std::string& code) {
  return testing::AllOf(testing::Field(&Finding::severity, severity),
                        testing::Field(&Finding::code, code));
}

}  // namespace taplobe
