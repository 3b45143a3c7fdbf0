// Judges seeded simulated cuts whose true state is known from the exact lobes, and lists the
// misses. Usage: verdict_study [CUTS [FIRST_SEED]]

#include <fmt/core.h>

#include <string>

#include "tests/support/shop_studies.h"

int main(int argc, char** argv) {
  const int cuts = argc > 1 ? std::stoi(argv[1]) : 500;
  std::uint64_t seed = argc > 2 ? std::stoull(argv[2]) : 1;
  int verdicts = 0;
  int missed = 0;
  int speeds = 0;
  int heard = 0;
  int frequencies = 0;
  int families = 0;
  for (int done = 0; done < cuts; ++seed) {
    const auto cut = taplobe::test::judge_random_cut(seed);
    if (!cut) {
      continue;
    }
    ++done;
    verdicts += cut->verdict_right ? 1 : 0;
    missed += cut->chatters && !cut->verdict_right ? 1 : 0;
    speeds += cut->speed_right ? 0 : 1;
    heard += cut->frequency_right ? 1 : 0;
    frequencies += cut->frequency_right.value_or(false) ? 1 : 0;
    families += cut->family_right ? 1 : 0;
    if (!cut->verdict_right || !cut->speed_right || !cut->frequency_right.value_or(true)) {
      fmt::print("{} {}\n",
                 !cut->verdict_right ? "Verdict,"
                 : !cut->speed_right ? "Speed,"
                                     : "Frequency,",
                 cut->story);
    }
  }
  fmt::print("Right verdicts: {} of {}; chatter missed in {}\n", verdicts, cuts, missed);
  fmt::print("Frequency within 0.5%: {} of {}; among the listed lines: {}\n", frequencies, heard,
             families);
  fmt::print("Speed more than 0.2% off: {}\n", speeds);
}
