#include <malloc.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "base/text.h"
#include "storage/database/journal.h"
#include "storage/disk.h"
#include "workstation/cli/commands.h"
#include "workstation/cli/mends.h"
#include "workstation/cli/parse.h"
#include "workstation/cli/print_outcome.h"
#include "workstation/cli/terminal.h"
#include "workstation/report/findings_json.h"

namespace taplobe {
namespace {

constexpr int kFailed = 1;
constexpr int kBadInput = 2;
constexpr int kInterrupted = 130;

/// Every file that the command will write, but for those of the database.
std::vector<std::filesystem::path> outputs_of(const Command& command, const Arguments& arguments) {
  std::vector<std::filesystem::path> paths;
  for (const std::string& path : arguments.texts("-o")) {
    if (std::ranges::find(command.outputs, extension_of(path)) == command.outputs.end()) {
      throw InputError("-o " + path + ": " + command.name + " writes " +
                       word_list(command.outputs, "or") + ". End the name in one of these.");
    }
    paths.emplace_back(path);
  }
  for (const std::string& option : command.written) {
    std::ranges::copy(arguments.texts(option), std::back_inserter(paths));
  }
  for (const std::filesystem::path& path : paths) {
    std::error_code absent;
    if (parse_entry(std::filesystem::canonical(path, absent).filename().string())) {
      throw InputError("Writing " + path.string() +
                       " would overwrite a file of the database. Choose another name.");
    }
  }
  return paths;
}

int fail(int status, const std::string& message, bool as_json) {
  tell("taplobe: " + message);
  if (as_json) {
    std::puts(Json::object({{"error", message}}).merge(findings_json({})).dump().c_str());
  }
  return status;
}

int run(const Command& command, const Arguments& arguments, const std::stop_token& stop) {
  arguments.display();  // A mistyped --units is refused before the work, not after it.
  const std::vector<std::string> outputs = arguments.texts("-o");
  const ReservedOutputs reserved(outputs_of(command, arguments));
  Outcome outcome = [&] {
    ProgressBar bar;
    const auto show = [&bar](std::string_view step, double done) { bar.show(step, done); };
    return command.run(arguments, Progress{show, stop});
  }();
  outcome.findings = worded_for_commands(outcome.findings);
  std::vector<std::string> written;
  for (const std::string& path : outputs) {
    try {
      write_bytes(path, file_contents(outcome, extension_of(path)));
      written.push_back(path);
    } catch (const IoError& error) {  // A disk that fills must not cost the result and the others.
      outcome.failure += (outcome.failure.empty() ? "" : " ") + std::string(error.what());
    }
  }
  if (!outcome.failure.empty()) {
    outcome.json.set("error", outcome.failure);
  }
  print_outcome(outcome, arguments.has("--json"));
  for (const std::string& path : written) {
    tell("Wrote " + path);
  }
  return outcome.failure.empty() ? 0 : fail(kFailed, outcome.failure, false);
}

int run_command_line(const std::vector<std::string>& words) {
  const Interrupts interrupts;
  const bool as_json = std::ranges::find(words, "--json") != words.end();
  try {
    const std::vector<Command> commands = all_commands();
    const auto request = parse_command_line(commands, words);
    if (const auto* invocation = std::get_if<Invocation>(&request)) {
      return run(*invocation->command, invocation->arguments, interrupts.token());
    }
    print(std::get<std::string>(request));
    return 0;
  } catch (const Cancelled& error) {
    return fail(kInterrupted, error.what(), as_json);
  } catch (const InputError& error) {
    return fail(kBadInput, error.what(), as_json);
  } catch (const std::bad_alloc&) {
    return fail(kFailed, "Out of memory. Close other programs or use a shorter input.", as_json);
  } catch (const std::exception& error) {
    return fail(kFailed, error.what(), as_json);
  }
}

/// Fits and solvers free and take again their work arrays thousands of times. By default the C
/// library hands each back to the system, and the page faults then cost a sixth of a fit.
void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int kLargestKept = 4 << 20;
  mallopt(M_MMAP_THRESHOLD, kLargestKept);
  mallopt(M_TRIM_THRESHOLD, 4 * kLargestKept);
  mallopt(M_TOP_PAD, kLargestKept);
#endif
}

}  // namespace
}  // namespace taplobe

int main(int argc, char** argv) {
  taplobe::keep_freed_memory();
  return taplobe::run_command_line({argv + 1, argv + argc});
}
