#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "workstation/report/json.h"

namespace taplobe::test {

struct ProgramRun {
  int status = 0;
  std::string out;
  std::string err;

  Json json() const { return Json::parse(out); }
};

std::filesystem::path program_path();

/// Runs a program to its end, with no standard input and an empty database of its own.
ProgramRun run_program(std::vector<std::string> words);

/// The same for the built taplobe.
ProgramRun run_taplobe(const std::vector<std::string>& arguments);

}  // namespace taplobe::test
