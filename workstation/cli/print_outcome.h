#pragma once

#include <string>

#include "workstation/jobs/outcome.h"

namespace taplobe {

/// To standard output. Throws IoError where that cannot be written.
void print(const std::string& text);

/// A line to standard error.
void tell(const std::string& line);

/// The result goes to standard output, led by its stops unless it is JSON, and its findings to
/// standard error.
void print_outcome(const Outcome& outcome, bool as_json);

}  // namespace taplobe
