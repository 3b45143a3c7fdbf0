// Whether a tap test with the flaws of a shop floor gives a safe depth or a stop, and whether a
// careful one gives a good depth. Exits with 1 where a mark is missed.
// Usage: blind_spot_study [TESTS [FIRST_SEED [average|exact [all]]]]
// The method solves the advice and the truth alike. `all` prints every test, not only the misses.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <string>

#include "base/parallel.h"
#include "tests/support/blind_spot_scores.h"
#include "tests/support/marks.h"

namespace {

using taplobe::test::BlindSpotScore;

constexpr double kLeastRate = 0.8;

struct Counts {
  int tests = 0;
  int reliable = 0;
  int chattering = 0;
  int good = 0;
  double worst = 0;

  void add(const BlindSpotScore& score) {
    ++tests;
    if (score.reliable) {
      ++reliable;
      chattering += score.depth_over_limit > 1 ? 1 : 0;
      good += score.rate_over_best >= kLeastRate ? 1 : 0;
      worst = std::max(worst, score.depth_over_limit);
    }
  }

  void print(const std::string& name) const {
    fmt::print("| {} | {} | {} | {} | {:.2f} | {} |\n", name, tests, reliable, chattering, worst,
               good);
  }
};

bool is_miss(const BlindSpotScore& score) {
  return (score.reliable && score.depth_over_limit > 1) ||
         (score.flaws.empty() && (!score.reliable || score.rate_over_best < kLeastRate));
}

}  // namespace

int main(int argc, char** argv) {
  using namespace taplobe;
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const std::size_t count = arguments.empty() ? 500 : std::stoul(arguments[0]);
  const std::size_t first = arguments.size() > 1 ? std::stoul(arguments[1]) : 1;
  const Method method =
      arguments.size() > 2 && arguments[2] == "exact" ? Method::automatic : Method::average;
  std::vector<BlindSpotScore> scores(count);
  parallel_for(count,
               [&](std::size_t i) { scores[i] = test::blind_spot_score(first + i, method); });

  Counts all;
  Counts careful;
  std::map<std::string, Counts> by_flaw;
  for (std::size_t i = 0; i < count; ++i) {
    const BlindSpotScore& score = scores[i];
    all.add(score);
    if (score.flaws.empty()) {
      careful.add(score);
    }
    for (const std::string& flaw : score.flaws) {
      by_flaw[flaw].add(score);
    }
    if (is_miss(score) || arguments.size() > 3) {
      fmt::print("{}: {} [{}] depth {:.2f} of the limit, rate {:.2f} of the best; {}\n", first + i,
                 score.tool, fmt::join(score.flaws, ", "), score.depth_over_limit,
                 score.rate_over_best, score.said);
    }
  }
  fmt::print(
      "\n| Tests with | Count | Reliable | Of those, past the limit | Deepest, over the limit | "
      "With 80% of the rate |\n|---|---|---|---|---|---|\n");
  for (const auto& [flaw, counts] : by_flaw) {
    counts.print(flaw);
  }
  careful.print("a careful operator");
  all.print("all");
  test::Marks marks;
  marks.expect(all.chattering <= 0.01 * all.reliable, "at most 1% of reliable answers chatter");
  marks.expect(all.worst < 1.1, "no reliable answer is 10% past the limit");
  marks.expect(careful.good >= 0.95 * careful.tests,
               "95% of careful tests are reliable and reach 80% of the removal rate");
  return marks.exit_status();
}
