// Judges seeded cuts of known truth, and lists the wrong verdicts.
// Usage: verdict_study [CUTS [FIRST_SEED [simulated | violent | made-up | trochoid | air]]]
// The first two kinds are the product's simulation; the others are sounds that owe nothing to it.

#include <fmt/core.h>

#include <map>
#include <string>

#include "tests/support/judged_cuts.h"

int main(int argc, char** argv) {
  using namespace taplobe::test;
  const int cuts = argc > 1 ? std::stoi(argv[1]) : 400;
  std::uint64_t seed = argc > 2 ? std::stoull(argv[2]) : 1;
  struct Kind {
    std::optional<KnownCut> (*cut)(std::uint64_t);
    int mark_percent = 0;  ///< None is set for the kinds that show the listener's limits.
  };
  // The made-up sounds are the harsher: their speech and coolant are up to 10 dB over the cut.
  const std::map<std::string, Kind> kinds = {
      {"simulated", {[](std::uint64_t s) { return simulated_cut(s); }, 97}},
      {"violent", {[](std::uint64_t s) { return simulated_cut(s, Depth::violent); }}},
      {"made-up", {[](std::uint64_t s) { return std::optional(made_up_cut(s)); }, 95}},
      {"trochoid",
       {[](std::uint64_t s) { return std::optional(made_up_cut(s, ToolPath::trochoid)); }}},
      {"air", {[](std::uint64_t s) { return std::optional(made_up_cut(s, ToolPath::air)); }}}};
  const auto kind = kinds.find(argc > 3 ? argv[3] : "simulated");
  if (kind == kinds.end()) {
    fmt::print(stderr, "The kinds of cut are simulated, violent, made-up, trochoid and air.\n");
    return 2;
  }
  VerdictTally tally;
  for (; tally.cuts < cuts; ++seed) {
    if (const std::optional<KnownCut> cut = kind->second.cut(seed)) {
      tally.judge(*cut);
    }
  }
  fmt::print("{}Right verdicts: {} of {}; chatter missed in {}, false alarms in {}\n", tally.errors,
             tally.right, cuts, tally.missed, tally.false_alarms);
  fmt::print("Not conclusive: {}; wrong and yet fit to be logged: {}\n", tally.inconclusive,
             tally.misleading);
  fmt::print("Frequency within 0.5%: {} of {}; among the listed lines: {}\n",
             tally.frequencies_right, tally.chatter_heard, tally.families_right);
  fmt::print("Speed more than 0.5% off: {}\nLast seed: {}\n", tally.speeds_off, seed - 1);
  return 100 * tally.right >= kind->second.mark_percent * cuts ? 0 : 1;
}
