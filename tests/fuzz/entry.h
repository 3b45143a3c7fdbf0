#pragma once

#include <string_view>

namespace taplobe {

/// Reads an input, and may refuse it with InputError.
using Parser = void (*)(std::string_view);

/// Each fuzzing program defines this. `name` ends the program's own, fuzz_NAME.
Parser parser_named(std::string_view name);

/// Ends the run unless a reader kept its promise.
void expect(bool promise_kept);

}  // namespace taplobe
