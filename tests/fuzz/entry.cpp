// What libFuzzer calls.
#include "tests/fuzz/entry.h"

#include <cstdint>
#include <cstdlib>

#include "base/error.h"

namespace taplobe {
namespace {

Parser chosen_parser = nullptr;

}  // namespace

void expect(bool promise_kept) {
  if (!promise_kept) {
    std::abort();
  }
}

}  // namespace taplobe

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** argv) {
  const std::string_view program = (*argv)[0];
  taplobe::chosen_parser = taplobe::parser_named(program.substr(program.rfind('_') + 1));
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    taplobe::chosen_parser({reinterpret_cast<const char*>(data), size});
  } catch (const taplobe::InputError&) {
    // A refusal is a right answer; any other exception ends the run.
  }
  return 0;
}
