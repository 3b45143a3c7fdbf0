#pragma once

#include <optional>
#include <string>
#include <vector>

#include "storage/database/current.h"

// Which taps of a roving hammer belong together: those of one sitting, which lasts into the next
// day at most. After that the tool or the pickup may have been moved.

namespace taplobe {

/// Where all of a test's taps on the tool were made; empty if they differ, or there are none.
std::optional<TapHeights> tapped_heights(const StoredTest& test);

/// Whether `test` is a further blow of a roving hammer: it fell 10 mm or more above the pickup, and
/// in its sitting one of `tests` was made along the same axes with the pickup in the same place and
/// a lower blow. It serves the mode shapes, and does not displace that test.
bool is_further_blow(const StoredTest& test, const std::vector<StoredTest>& tests);

/// The ids, newest first, of the finished tests in use and of the newest tap at each other height
/// in their sittings.
std::vector<std::string> taps_at_each_height(const CurrentState& state);

}  // namespace taplobe
