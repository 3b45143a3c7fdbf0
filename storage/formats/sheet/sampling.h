#pragma once

#include <span>
#include <string>
#include <vector>

#include "base/finding.h"
#include "storage/formats/sheet/sheet.h"

namespace taplobe {

struct Sampling {
  double rate_hz = 0;
  std::vector<Gap> gaps;
};

/// The steady rate behind times in seconds, which may be rounded, skip or start again. Throws
/// InputError where there is none.
Sampling sampling_of(std::span<const double> times_s, const Sheet& sheet, Findings& findings);

/// The rate with the fewest digits whose step is within `error_s`, and 0.1%, of `step_s`, so
/// that 1.95312e-5 s gives 51200 Hz.
double rate_of_step(double step_s, double error_s);

/// Half a unit of the last digit of a written number.
double rounding_of(std::string_view number);

}  // namespace taplobe
