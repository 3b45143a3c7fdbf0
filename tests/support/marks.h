#pragma once

#include <cstdio>
#include <string_view>

#include <fmt/core.h>

namespace taplobe::test {

/// What a study must reach. Each mark that is missed is printed, and fails the study.
class Marks {
 public:
  void expect(bool reached, std::string_view mark) {
    if (!reached) {
      fmt::print("MISSED: {}\n", mark);
      std::fflush(stdout);
      missed_ = true;
    }
  }

  int exit_status() const { return missed_ ? 1 : 0; }

 private:
  bool missed_ = false;
};

}  // namespace taplobe::test
