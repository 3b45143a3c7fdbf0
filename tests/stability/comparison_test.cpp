#include "stability/listening/prediction_check.h"

#include <gmock/gmock.h>

#include "stability/frequency_domain/any_speed.h"
#include "stability/frequency_domain/border.h"
#include "stability/listening/better_speeds.h"
#include "stability/listening/forced.h"
#include "stability/simulation/record_cut.h"
#include "tests/support/tone_amplitude.h"

namespace taplobe {
namespace {

const Model kHoshisLathe{.modes = {{77.5, 0.01954, 1e8}}};
const Model kTiansLathe{.modes = {{240, 0.012, 2.26e8}}};
const TurningCut kPlunge{.ks_pa = 1e9};

double hoshis_width_m() {
  return 0.8 * any_speed_limit(model_compliance(kHoshisLathe), kPlunge).value().depth_m;
}

HeardCut chatter_heard_at(double frequency_hz) {
  return {.verdict = Verdict::chatter, .chatter = Chatter{frequency_hz, 0, {{frequency_hz, 1}}}};
}

TEST(ForcedVibration, MeetsHoshisPeaks) {
  const auto peaks =
      Amplification(kHoshisLathe, kPlunge, 80.0 / 60, hoshis_width_m()).peaks({75.5, 81.2});
  const std::vector<Amplification::Point> computed = {
      {75.90, 1.11}, {77.18, 1.65}, {78.38, 5.27}, {79.56, 4.84}, {80.79, 2.62}};
  ASSERT_EQ(peaks.size(), computed.size());
  for (std::size_t i = 0; i < peaks.size(); ++i) {
    EXPECT_NEAR(peaks[i].frequency_hz, computed[i].frequency_hz, 0.006);
    EXPECT_NEAR(peaks[i].factor, computed[i].factor, 0.006);
  }
}

TEST(ForcedVibration, TheSimulatedLatheIsAmplifiedAsPredictedAndHeardAsForced) {
  CutRecordingOptions options{
      .rate_hz = 1000, .cutting_s = 60, .sources = {{79.56, 1e-6}}, .noise = 0.05};
  const Recording cut = record_cut(kHoshisLathe, kPlunge, 80.0 / 60, hoshis_width_m(), options);
  options.idle_s = std::exchange(options.cutting_s, 0);
  const Recording idle = record_cut(kHoshisLathe, kPlunge, 80.0 / 60, hoshis_width_m(), options);
  const HeardCut heard = listen_to_cut(cut, {.rev_per_s = 80.0 / 60, .from_s = 25, .idle = &idle});
  EXPECT_EQ(heard.verdict, Verdict::forced);
  ASSERT_EQ(heard.idle_lines.size(), 1U);
  EXPECT_NEAR(heard.idle_lines[0].amplification.value(), 4.84, 0.1);
  EXPECT_NEAR(troubling_hz(heard).value(), 79.56, 0.01);
}

TEST(ForcedVibration, MillingMatchesTheSimulationWhereTheForceIsSteady) {
  const Model model{.modes = {{900, 0.02, 1e7}}};
  const MillingCut cut{
      .teeth = 4, .diameter_m = 0.012, .radial_depth_m = 0.012, .kt_pa = 6e8, .kr_pa = 2e8};
  for (const double source_hz : {880.0, 925.0}) {
    const Recording recording =
        record_cut(model, cut, 85, 1.5e-3, {.rate_hz = 8000, .sources = {{source_hz, 1e-6}}});
    const double simulated =
        test::tone_amplitude(std::span(recording.channels[0].samples).last(2000), 8000, source_hz) /
        1e-6;
    EXPECT_NEAR(Amplification(model, cut, 85, 1.5e-3).at(source_hz), simulated, 0.02 * simulated);
  }
}

TEST(ForcedVibration, OnlySourcesOnOrJustAboveAResonanceAreFlagged) {
  EXPECT_EQ(resonance_below(kHoshisLathe, kPlunge, 79.4), 0U);
  EXPECT_FALSE(resonance_below(kHoshisLathe, kPlunge, 70));
  EXPECT_FALSE(resonance_below(kHoshisLathe, kPlunge, 100));
}

TEST(BetterSpeeds, CalmAForcedVibration) {
  for (const BetterSpeed& better :
       better_speeds(79.56, Verdict::forced, 80.0 / 60, 1, {0, 99}).speeds) {
    EXPECT_LT(Amplification(kHoshisLathe, kPlunge, better.rev_per_s, hoshis_width_m()).at(79.56),
              1);
  }
}

TEST(BetterSpeeds, FromTheFrequencyAloneLieInPocketsWithinTheSpindlesRange) {
  const SpeedAdvice advice = better_speeds(242.2, Verdict::chatter, 5200.0 / 60, 1, {0, 100});
  ASSERT_FALSE(advice.speeds.empty());
  EXPECT_NEAR(advice.speeds[0].rev_per_s, 4840.0 / 60, 1e-9);  // 242.2 Hz / 3, rounded.
  const Border border(model_compliance(kTiansLathe), TurningCut{.ks_pa = 1e9, .max_depth_m = 1});
  for (const BetterSpeed& better : advice.speeds) {
    EXPECT_LE(better.rev_per_s, 100);
    EXPECT_GT(border.limit(better.rev_per_s).value().depth_m, 2 * 5.693e-3);
  }
}

TEST(BetterSpeeds, AreRoundAndNearThePresentOne) {
  for (double chatter_hz = 90; chatter_hz < 6000; chatter_hz *= 1.13) {
    for (const auto& [rpm, teeth] : {std::pair{300.0, 1}, {3000.0, 4}, {12000.0, 3}}) {
      const SpeedAdvice advice =
          better_speeds(chatter_hz, Verdict::chatter, rpm / 60, teeth, {0, 1e9});
      EXPECT_EQ(advice.speeds.empty(), has_code(advice.findings, "no_better_speed"));
      for (const BetterSpeed& better : advice.speeds) {
        EXPECT_NEAR(60 * better.rev_per_s / rpm, 1, 0.3 + 1e-9);
        EXPECT_NEAR(std::remainder(chatter_hz / (teeth * better.rev_per_s), 1), 0, 0.026);
      }
    }
  }
  EXPECT_NEAR(60 * better_speeds(684.2, Verdict::chatter, 75, 4, {0, 1e9}).speeds.at(0).rev_per_s,
              5130, 1e-6);
}

TEST(BetterSpeeds, ThoseThatHoldTheDepthComeFirst) {
  // The pocket of five waves is nearer than that of four, but only the latter is deep enough.
  const TurningCut cut{.ks_pa = 1e9, .max_depth_m = 1};
  const Border border(model_compliance(kTiansLathe), cut);
  const auto limit_m = [&](double rev_per_s) { return border.limit(rev_per_s).value().depth_m; };
  const PlannedCut plan{3100.0 / 60, (limit_m(2910.0 / 60) + limit_m(3630.0 / 60)) / 2};
  SpeedAdvice advice = better_speeds(242.2, Verdict::chatter, plan.rev_per_s, 1, {0, 100});
  ASSERT_LT(limit_m(advice.speeds.at(0).rev_per_s), plan.depth_m);
  weigh_speeds(advice, 242.2, Verdict::chatter, {kTiansLathe}, cut, plan);
  EXPECT_EQ(advice.speeds.at(0).standing, Standing::safe);
  EXPECT_GT(limit_m(advice.speeds.at(0).rev_per_s), plan.depth_m);
  EXPECT_EQ(advice.speeds.back().standing, Standing::chatters);

  weigh_speeds(advice, 242.2, Verdict::chatter, {kTiansLathe}, cut, {plan.rev_per_s, 0.2});
  EXPECT_TRUE(has_code(advice.findings, "no_better_speed"));
}

TEST(CutComparison, NamesTheModeAndTheError) {
  Model model = kTiansLathe;
  model.modes.insert(model.modes.begin(), {90, 0.05, 5e9});
  const CutComparison near =
      compare_with_model(chatter_heard_at(243), {model}, kPlunge, {5200.0 / 60, 8e-3});
  EXPECT_TRUE(near.agrees && near.within_uncertainty);
  EXPECT_EQ(near.mode, 1U);
  EXPECT_NEAR(near.frequency_error.value(), 243 / 242.2 - 1, 3e-4);

  EXPECT_FALSE(compare_with_model(chatter_heard_at(250), {model}, kPlunge, {5200.0 / 60, 8e-3})
                   .within_uncertainty);
  model.modes[1].sigma = ModeSigma{.frequency_hz = 6};
  EXPECT_TRUE(compare_with_model(chatter_heard_at(250), {model}, kPlunge, {5200.0 / 60, 8e-3})
                  .within_uncertainty);
}

TEST(CutComparison, TheBandDecidesWhetherAWrongVerdictIsExcused) {
  TurningCut cut = kPlunge;
  const auto compare = [&] {
    return compare_with_model(chatter_heard_at(242.2), {kTiansLathe}, cut, {5200.0 / 60, 5e-3});
  };
  EXPECT_FALSE(compare().agrees || compare().within_uncertainty);
  cut.coefficient_spread = 0.15;
  EXPECT_TRUE(!compare().agrees && compare().within_uncertainty);
}

TEST(CutComparison, SaysWhatToTapWhereNoModeExplainsTheFrequency) {
  for (const double frequency_hz : {130.0, 610.0}) {
    const CutComparison result = compare_with_model(chatter_heard_at(frequency_hz), {kTiansLathe},
                                                    kPlunge, {5200.0 / 60, 8e-3});
    EXPECT_FALSE(result.mode || result.within_uncertainty);
    EXPECT_THAT(result.tap_next, testing::IsSupersetOf({testing::HasSubstr("workpiece"),
                                                        testing::HasSubstr("y was not measured")}));
  }
}

}  // namespace
}  // namespace taplobe
