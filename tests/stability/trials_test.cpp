#include <gmock/gmock.h>

#include <cmath>

#include "stability/trials/learn.h"
#include "tests/support/findings.h"
#include "tests/support/random_shop.h"
#include "tests/support/shop_studies.h"

namespace taplobe {
namespace {

const Model kTappedLathe{.modes = {{240, 0.03, 2e8}}};
const TurningCut kBookCut{.ks_pa = 1e9, .max_depth_m = 0.2};
const SpeedChoice kLatheSpeeds{.range = SpeedRange{50, 90}, .count = 80};

/// Cuts 6% to either side of the limit of a lathe that is 2% slower and cuts 30% harder.
std::vector<TrialCut> bracketing_cuts() {
  const test::Shop truth{{.modes = {{235.2, 0.03, 2e8}}},
                         TurningCut{.ks_pa = 1.3e9, .max_depth_m = 0.2}};
  std::vector<TrialCut> trials;
  for (const double speed : {55.0, 66.0, 72.0, 86.0}) {
    const Limit limit = test::true_limit(truth, speed).value();
    trials.push_back({.rev_per_s = speed, .depth_m = 0.94 * limit.depth_m});
    trials.push_back({.rev_per_s = speed,
                      .depth_m = 1.06 * limit.depth_m,
                      .chatter = true,
                      .chatter_hz = limit.chatter_hz});
  }
  return trials;
}

double band_ratio(const Lesson& lesson) {
  const DepthBand band = lesson.chart.any_speed.band.value();
  return band.high_m / band.low_m;
}

TEST(Learning, FindsTheCoefficientAndTheShiftAndNarrowsTheBand) {
  const Lesson before = learn_from_trials({kTappedLathe}, kBookCut, kLatheSpeeds);
  EXPECT_EQ(before.model.modes[0].frequency_hz, 240);
  EXPECT_GT(band_ratio(before), 2);

  const Lesson after = learn_from_trials({.model = kTappedLathe, .trials = bracketing_cuts()},
                                         kBookCut, kLatheSpeeds);
  EXPECT_NEAR(after.coefficient_factor.value, 1.3, 0.05);
  EXPECT_NEAR(after.shifts[0].value, -0.02, 0.003);
  EXPECT_LT(band_ratio(after), 1.25);
  EXPECT_THAT(after.checks, testing::Each(testing::Field(&TrialCheck::explained, true)));
}

TEST(Learning, AWrongEntryIsShownAndDoesNotSpoilTheRest) {
  std::vector<TrialCut> trials = bracketing_cuts();
  trials.push_back({.rev_per_s = trials[1].rev_per_s, .depth_m = 2 * trials[1].depth_m});
  const Lesson lesson =
      learn_from_trials({.model = kTappedLathe, .trials = trials}, kBookCut, kLatheSpeeds);
  EXPECT_NEAR(lesson.coefficient_factor.value, 1.3, 0.05);
  EXPECT_FALSE(lesson.checks.back().explained);
  EXPECT_THAT(lesson.chart.findings, testing::Contains(Says("does not explain 1 of the 9")));
  EXPECT_EQ(contradictions(trials).back(), 1U);
  EXPECT_FALSE(contradictions(trials).front());
}

TEST(Learning, ChatterFarBelowThePredictionIsBelieved) {
  const double limit_m = test::true_limit({kTappedLathe, kBookCut}, 66).value().depth_m;
  const std::vector<TrialCut> trials = {
      {.rev_per_s = 66, .depth_m = limit_m / 2.5, .chatter = true}};
  const Lesson lesson =
      learn_from_trials({.model = kTappedLathe, .trials = trials}, kBookCut, kLatheSpeeds);
  EXPECT_TRUE(lesson.checks[0].explained);
  EXPECT_GT(lesson.coefficient_factor.value, 2);
}

TEST(Learning, ProposesOnlyCutsThatTheMachineAllows) {
  TurningCut cut = kBookCut;
  cut.limits = {.max_rev_per_s = 70, .flute_length_m = 0.02};
  const NextCut next = learn_from_trials({kTappedLathe}, cut, kLatheSpeeds).next.value();
  EXPECT_LE(next.rev_per_s, 70);
  EXPECT_LE(next.depth_m, 0.02);
  EXPECT_LE(next.chatter_chance, 0.75);
  cut.limits.flute_length_m = 0.001;
  EXPECT_FALSE(learn_from_trials({kTappedLathe}, cut, kLatheSpeeds).next);
}

TEST(Learning, ACutAtAnotherRadialDepthIsJudgedAtThatDepth) {
  const Model tool{.modes = {{900, 0.03, 1e7}, {950, 0.03, 1e7, kAxisY}}};
  const MillingCut slot{
      .teeth = 3, .diameter_m = 0.012, .radial_depth_m = 0.012, .kt_pa = 8e8, .kr_pa = 2e8};
  TrialCut light{.rev_per_s = 200, .radial_depth_m = 0.002};
  const double limit_m = test::true_limit({tool, cut_of(light, slot)}, 200).value().depth_m;
  std::vector<TrialCut> trials = {light, light};
  trials[0].depth_m = 0.95 * limit_m;
  trials[1].depth_m = 1.05 * limit_m;
  trials[1].chatter = true;
  const Lesson lesson = learn_from_trials({.model = tool, .trials = trials}, slot,
                                          {.range = SpeedRange{180, 220}, .count = 9});
  EXPECT_NEAR(lesson.coefficient_factor.value, 1, 0.08);
  EXPECT_FALSE(belongs_on_chart(light, slot));
}

TEST(Learning, TheTableFollowsTheSolverAwayFromItsCentre) {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    SCOPED_TRACE(seed);
    test::Draw draw(seed);
    const test::Shop shop = test::random_shop(draw, seed % 2 == 0);
    trials::Departure moved{ModeChanges(4 * shop.model.modes.size())};
    trials::LimitTable table(shop.model, shop.cut, moved);
    const double speed = 0.7 * shop.fastest_rev_per_s;
    table.cover({&speed, 1}, 0.05, {});
    moved.ln_coefficient = 0.25;
    moved.force_turn = 0.03;
    for (std::size_t i = 0; i < moved.modes.size(); i += 4) {
      moved.modes[i] = -0.03 + 0.0005 * static_cast<double>(i);
      moved.modes[i + 1] = 0.05;
    }
    const Limit solved =
        test::true_limit({changed(shop.model, moved.modes), changed(shop.cut, moved)}, speed)
            .value();
    const trials::LimitTable::Guess guess = table.limit(table.offset_of(moved), speed);
    EXPECT_NEAR(guess.ln_depth, std::log(solved.depth_m), 0.02);
    EXPECT_NEAR(guess.chatter_hz, solved.chatter_hz, 0.003 * solved.chatter_hz);
  }
}

// The share within 10% is learning_study's to measure: so few shops can only show that most are.
TEST(Learning, SixProposedCutsBringMostShopsWithinTenPercentAndNoneIntoChatter) {
  constexpr int kShops = 3;
  int within = 0;
  for (std::uint64_t seed = 0; seed < kShops; ++seed) {
    const test::TaughtShop shop = test::teach_random_shop(seed, 6);
    within += std::abs(shop.error_after) < 0.1 ? 1 : 0;
    EXPECT_TRUE(shop.recommendation_stable) << shop.story;
  }
  EXPECT_GT(2 * within, kShops);
}

}  // namespace
}  // namespace taplobe
