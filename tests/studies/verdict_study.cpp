// Judges seeded cuts of known truth, and lists the wrong verdicts.
// Usage: verdict_study [CUTS [FIRST_SEED [made-up]]]
// The cuts are the product's simulation or, with `made-up`, sounds that owe nothing to it.

#include <fmt/core.h>

#include <string>

#include "tests/support/judged_cuts.h"

int main(int argc, char** argv) {
  using namespace taplobe::test;
  const int cuts = argc > 1 ? std::stoi(argv[1]) : 400;
  std::uint64_t seed = argc > 2 ? std::stoull(argv[2]) : 1;
  const bool made_up = argc > 3 && std::string(argv[3]) == "made-up";
  VerdictTally tally;
  for (; tally.cuts < cuts; ++seed) {
    if (const std::optional<KnownCut> cut = made_up ? made_up_cut(seed) : simulated_cut(seed)) {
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

  // The made-up sounds are the harsher: their speech and coolant are up to 10 dB over the cut.
  return 100 * tally.right >= (made_up ? 95 : 97) * cuts ? 0 : 1;
}
