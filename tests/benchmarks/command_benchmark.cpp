// The whole `lobes` command on a real-sized tool: what a user waits for. Usage: command_benchmark
// [OTHER], where OTHER is another build of taplobe to run in turn with this one.

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <regex>

#include "base/statistics.h"
#include "tests/support/files.h"
#include "tests/support/program.h"

namespace taplobe::test {
namespace {

constexpr int kRounds = 3;

rusage usage_of_children() {
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  return usage;
}

double children_cpu_s() {
  const rusage usage = usage_of_children();
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         1e-6 * static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

std::string end_mill_file(const std::string& name) {
  return source_file("tests/benchmarks/end-mill/" + name);
}

double lobes_cpu_s(const std::string& program, const std::string& cut) {
  const double start_s = children_cpu_s();
  const ProgramRun run = run_program({program, "lobes", "x=" + end_mill_file("x.csv"),
                                      "y=" + end_mill_file("y.csv"), "--cut", cut, "--json"});
  if (run.status != 0) {
    throw std::runtime_error(run.err);
  }
  return children_cpu_s() - start_s;
}

void run(const std::string& other) {
  const Scratch scratch;
  fmt::print(
      "| Cut | Along +x | Every direction | Ratio | The other build | Ratio "
      "|\n|---|---|---|---|---|---|\n");
  for (const std::string name : {"aluminium", "steel", "uneven"}) {
    const std::string along_x = end_mill_file(name + ".toml");
    const std::string every_way = scratch.write(
        "cut.toml", std::regex_replace(contents(along_x), std::regex("feed_angle.*"), ""));
    std::vector<double> one_s;
    std::vector<double> every_s;
    for (int round = 0; round < kRounds; ++round) {
      one_s.push_back(lobes_cpu_s(program_path(), along_x));
      every_s.push_back(lobes_cpu_s(program_path(), every_way));
    }
    fmt::print("| {} | {:.2f} s | {:.2f} s | {:.2f} |", name, statistics::median(one_s),
               statistics::median(every_s),
               statistics::median(every_s) / statistics::median(one_s));
    const double other_s = other.empty() ? 0 : lobes_cpu_s(other, along_x);
    fmt::print("{}", other.empty() ? " | |\n"
                                   : fmt::format(" {:.1f} s | {:.0f} |\n", other_s,
                                                 other_s / statistics::median(one_s)));
  }
  fmt::print("\nPeak memory of any run: {} MB\n", usage_of_children().ru_maxrss / 1024);
}

}  // namespace
}  // namespace taplobe::test

int main(int argc, char** argv) { taplobe::test::run(argc > 1 ? argv[1] : ""); }
