#pragma once

#include <stop_token>

namespace taplobe {

/// Seconds on a clock that never steps.
double steady_seconds();

/// Returns false, at once, if a stop is requested first.
bool sleep_until(double time_s, const std::stop_token& stop);

}  // namespace taplobe
