#include "workstation/cli/print_outcome.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include <fmt/core.h>

#include "base/error.h"

namespace taplobe {
namespace {

/// Whether both streams go to one terminal, pipe or file, where nothing need be said twice.
bool streams_meet() {
  struct stat out {};
  struct stat err {};
  return fstat(STDOUT_FILENO, &out) == 0 && fstat(STDERR_FILENO, &err) == 0 &&
         out.st_dev == err.st_dev && out.st_ino == err.st_ino;
}

std::string labelled(const Finding& finding) {
  return (finding.severity == Severity::note ? "Note: " : "Warning: ") + finding.sentence();
}

void tell_all(const Findings& findings) {
  for (const Finding& finding : findings) {
    tell(labelled(finding));
  }
}

}  // namespace

void print(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    if (errno != EPIPE) {
      throw IoError("Cannot write to standard output. Check that the disk is not full.");
    }
  }
}

void tell(const std::string& line) { std::fputs((printable(line) + "\n").c_str(), stderr); }

void print_outcome(const Outcome& outcome, bool as_json) {
  if (as_json) {
    print(result_json(outcome).dump() + "\n");
    tell_all(merged(outcome.findings));
    return;
  }
  const ArrangedFindings findings = arranged(outcome.findings, outcome.gives_depth);
  std::vector<Block> blocks;
  for (const Finding& stop : findings.stops) {
    blocks.emplace_back(Paragraph{stop_heading(stop) + "\nWhy: " + stop.statement()});
  }
  if (findings.simulated) {
    blocks.emplace_back(Paragraph{findings.simulated->sentence()});
  }
  append(blocks, outcome.document.answer);
  // A result that is text to be copied, such as a file, takes nothing in front of it.
  const bool verbatim = outcome.document.answer.size() == 1 &&
                        std::holds_alternative<Verbatim>(outcome.document.answer.front());
  print(to_text(verbatim ? outcome.document.answer : blocks));

  if (verbatim || !streams_meet()) {
    tell_all(findings.stops);
  }
  tell_all(findings.beside);
  if (const std::size_t count = findings.folded.size(); count > 0) {
    tell(fmt::format("{} further finding{} in the report and in --json.", count,
                     count == 1 ? " is" : "s are"));
  }
  if (!outcome.document.closing.empty()) {
    print("\n" + to_text(outcome.document.closing));
  }
}

}  // namespace taplobe
