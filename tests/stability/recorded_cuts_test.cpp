// The listener on whole cuts, simulated and real.

#include <gmock/gmock.h>

#include <cmath>

#include "stability/listening/listen.h"
#include "stability/simulation/record_cut.h"
#include "tests/support/findings.h"
#include "tests/support/judged_cuts.h"

namespace taplobe {
namespace {

TEST(Listening, FlipChatterOfTwoTeethLiesOnSpindleHarmonicsAndIsStillHeard) {
  const Model model{.modes = {{922, 0.011, 1.34e6}}};
  const MillingCut light{
      .teeth = 2, .diameter_m = 0.012, .radial_depth_m = 6e-4, .kt_pa = 6e8, .kr_pa = 2e8};
  const auto hear = [&](double depth_m) {
    return listen_to_cut(record_cut(model, light, 18200.0 / 60, depth_m,
                                    {.rate_hz = 16000, .cutting_s = 1.5, .noise = 0.02}),
                         {.rev_per_s = 18200.0 / 60, .teeth = 2});
  };
  const HeardCut heard = hear(2e-3);
  ASSERT_EQ(heard.verdict, Verdict::chatter);
  EXPECT_TRUE(heard.chatter->flip);
  EXPECT_NEAR(heard.chatter->frequency_hz, 910, 1);
  EXPECT_EQ(hear(0.7e-3).verdict, Verdict::stable);
}

TEST(Listening, HeavyChatterOnALatheIsNotTakenForTheHarmonicsOfAnotherSpeed) {
  const Model model{.modes = {{900, 0.03, 1e7}}};
  for (const Quantity quantity : {Quantity::displacement, Quantity::sound}) {
    const Recording recording =
        record_cut(model, TurningCut{.ks_pa = 2e9}, 10, 0.6e-3,
                   {.quantity = quantity, .rate_hz = 8000, .cutting_s = 15, .noise = 0.01});
    const HeardCut heard = listen_to_cut(recording, {.rev_per_s = 10});
    ASSERT_EQ(heard.verdict, Verdict::chatter);
    EXPECT_NEAR(heard.chatter->frequency_hz, 945, 20);
  }
}

TEST(Listening, ViolentChatterIsNotTakenForRinging) {
  const Model model{.modes = {{500, 0.02, 2e7}}};
  for (const double width_m : {2e-3, 3e-3, 4e-3}) {
    const Recording recording = record_cut(model, TurningCut{.ks_pa = 2e9}, 2000.0 / 60, width_m,
                                           {.rate_hz = 8000, .cutting_s = 3});
    EXPECT_EQ(listen_to_cut(recording, {.rev_per_s = 2000.0 / 60}).verdict, Verdict::chatter)
        << width_m;
  }
}

TEST(Listening, TheTraitsOfRealRecordingsMakeNoChatterAndHideNone) {
  const Model model{.modes = {{900, 0.03, 1e7, kAxisX}, {960, 0.03, 1e7, kAxisY}}};
  const MillingCut cut{.teeth = 3,
                       .diameter_m = 0.012,
                       .radial_depth_m = 0.006,
                       .kt_pa = 8e8,
                       .kr_pa = 2e8,
                       .runout_m = {0, 8e-6, -5e-6}};
  const std::vector<std::pair<const char*, CutRecordingOptions>> traits = {
      {"entry and exit",
       {.idle_s = 0.5, .entry_s = 0.9, .cutting_s = 3, .exit_s = 0.9, .after_s = 0.5}},
      {"short pass",
       {.idle_s = 0.5, .entry_s = 0.1, .cutting_s = 1, .exit_s = 0.1, .after_s = 0.5}},
      {"sag", {.cutting_s = 2, .speed_sag = 0.015}},
      {"override", {.cutting_s = 3, .speed_change = {-0.13, 1, 0.6}}},
      {"aliasing", {.rate_hz = 1600, .filtered = false, .cutting_s = 2}},
      {"spin-up",
       {.idle_s = 1.5, .spin_up_s = 0.8, .cutting_s = 2, .tones = {{.order = 7.4, .level = 0.5}}}},
      {"speech and coolant", {.cutting_s = 3, .speech = 1, .coolant = 1}}};
  for (auto [name, options] : traits) {
    options.quantity = Quantity::sound;
    options.rate_hz = std::min(options.rate_hz, 12000.0);
    options.force_noise = options.noise = 0.05;
    const auto verdict = [&, &o = options](double depth_m) {
      return listen_to_cut(record_cut(model, cut, 7000.0 / 60, depth_m, o),
                           {.rev_per_s = 7000.0 / 60, .teeth = 3})
          .verdict;
    };
    EXPECT_EQ(verdict(0.7e-3), Verdict::stable) << name;
    EXPECT_EQ(verdict(4e-3), Verdict::chatter) << name;
  }
}

TEST(Listening, AnInterruptedLatheCutIsNotChatter) {
  const Model model{.modes = {{500, 0.03, 2e7}}};
  for (const double rpm : {200.0, 700.0, 1500.0, 2900.0}) {
    const Recording recording = record_cut(model, TurningCut{.ks_pa = 2e9}, rpm / 60, 0.3e-3,
                                           {.quantity = Quantity::sound,
                                            .rate_hz = 8000,
                                            .cutting_s = 5,
                                            .eccentricity = 0.1,
                                            .keyway = 0.05,
                                            .force_noise = 0.05,
                                            .noise = 0.05});
    EXPECT_EQ(listen_to_cut(recording, {.rev_per_s = rpm / 60}).verdict, Verdict::stable) << rpm;
  }
}

TEST(Listening, AWhineThatFollowsAnOverrideIsTheMachines) {
  const Model model{.modes = {{500, 0.03, 2e7}}};
  const Recording recording = record_cut(model, TurningCut{.ks_pa = 2e9}, 30, 0.2e-3,
                                         {.quantity = Quantity::sound,
                                          .rate_hz = 8000,
                                          .idle_s = 1.6,
                                          .spin_up_s = 0.8,
                                          .cutting_s = 4,
                                          .speed_change = {0.12, 0.5, 0.3},
                                          .force_noise = 0.05,
                                          .noise = 0.05,
                                          .tones = {{.order = 9.4, .level = 0.4}}});
  const HeardCut heard = listen_to_cut(recording, {.rev_per_s = 30});
  EXPECT_EQ(heard.verdict, Verdict::stable);
  EXPECT_TRUE(heard.conclusive());
}

TEST(Listening, JudgesSeededCutsFromBothGenerators) {
  test::VerdictTally tally;
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    tally.judge(test::made_up_cut(seed));
    if (const auto cut = test::simulated_cut(seed)) {
      tally.judge(*cut);
    }
  }
  EXPECT_EQ(tally.right, tally.cuts) << tally.errors;
  EXPECT_EQ(tally.speeds_off, 0);
  EXPECT_GE(tally.families_right, tally.chatter_heard - 1);
}

}  // namespace
}  // namespace taplobe
