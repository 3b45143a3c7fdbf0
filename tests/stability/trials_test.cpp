#include <gmock/gmock.h>

#include <cmath>

#include "stability/advice/advice.h"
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

TurningCut cut_in(const std::string& material, double ks_pa) {
  return {.ks_pa = ks_pa,
          .max_depth_m = 0.2,
          .coefficient_spread = 0.25,
          .material = material,
          .origin = CoefficientOrigin::typical};
}

TEST(Learning, AnotherMaterialTeachesTheShiftAndNotTheForce) {
  std::vector<TrialCut> trials = bracketing_cuts();
  for (TrialCut& trial : trials) {
    trial.set_up = set_up_of(cut_in("aluminium", 1e9));
  }
  trials.push_back({.rev_per_s = 66, .depth_m = 1e-4, .chatter = true, .set_up = {.teeth = 2}});
  const Lesson lesson = learn_from_trials({.model = kTappedLathe, .trials = trials},
                                          cut_in("titanium", 2.5e9), kLatheSpeeds);
  EXPECT_EQ(std::get<TurningCut>(lesson.cut).ks_pa, 2.5e9);
  EXPECT_EQ(coefficient_spread(lesson.cut), 0.25);
  EXPECT_EQ(lesson.coefficient_factor.value, 1);
  EXPECT_NEAR(lesson.shifts[0].value, -0.02, 0.003);
  EXPECT_THAT(lesson.checks, testing::Each(testing::Field(&TrialCheck::explained, true)));
  EXPECT_EQ(lesson.checks.back().kinship, Kinship::other_cutter);
  EXPECT_THAT(lesson.chart.findings, testing::Contains(Is(Severity::caution, "trials_left_out")));
}

TEST(Learning, CutsThatConfirmThePredictionNeverLowerTheAdvice) {
  const Advice tapped = advise({kTappedLathe}, kBookCut, {{.speeds = kLatheSpeeds}});
  const RecommendedCut& best = tapped.best.front();
  std::vector<TrialCut> trials;
  for (const double share : {0.5, 1.0, 2.0}) {
    trials.push_back(
        {.rev_per_s = best.rev_per_s, .depth_m = share * best.depth_m, .chatter = share > 1});
    const Lesson lesson =
        learn_from_trials({.model = kTappedLathe, .trials = trials}, kBookCut, kLatheSpeeds);
    const Advice later =
        advise({.model = lesson.model, .trials = trials}, lesson.cut, {{.speeds = kLatheSpeeds}});
    EXPECT_GE(lesson.best.front().depth_m, best.depth_m) << share;
    EXPECT_GE(later.best.front().depth_m, best.depth_m) << share;
  }
}

TEST(Learning, ALongLogGivesWhatItsFewTellingCutsGive) {
  const test::Shop truth{{.modes = {{235.2, 0.03, 2e8}}},
                         TurningCut{.ks_pa = 1.3e9, .max_depth_m = 0.2}};
  test::Draw draw(1);
  std::vector<TrialCut> trials;
  for (int i = 0; i < 150; ++i) {
    const double speed = 55 + 0.2 * i;
    const double share = draw.log_between(0.6, 1.6);
    trials.push_back({.rev_per_s = speed,
                      .depth_m = share * test::true_limit(truth, speed)->depth_m,
                      .chatter = share > 1});
  }
  const Lesson lesson =
      learn_from_trials({.model = kTappedLathe, .trials = trials}, kBookCut, kLatheSpeeds);
  EXPECT_NEAR(lesson.coefficient_factor.value, 1.3, 0.08);
  EXPECT_NEAR(lesson.shifts[0].value, -0.02, 0.003);
  EXPECT_THAT(lesson.checks, testing::Each(testing::Field(&TrialCheck::explained, true)));
}

TEST(Learning, ATrialIsJudgedInItsOwnDirectionOfFeed) {
  const Model tool{.modes = {{900, 0.03, 4e6}, {950, 0.03, 6e7, kAxisY}}};
  const MillingCut pocket{.teeth = 3,
                          .diameter_m = 0.012,
                          .radial_depth_m = 0.002,
                          .kt_pa = 8e8,
                          .kr_pa = 2e8,
                          .feeds_every_way = true};
  const SpeedChoice speeds{.range = SpeedRange{190, 210}, .count = 5};
  const auto limit_m = [&](double angle_rad) {
    return test::true_limit({tool, cut_of({.set_up = {.feed_angle_rad = angle_rad}}, pocket)}, 200)
        ->depth_m;
  };
  const double easiest = std::ranges::max({kPi / 4, kPi / 2, 3 * kPi / 4}, {}, limit_m);
  ASSERT_GT(limit_m(easiest), 1.3 * limit_m(0));
  std::vector<TrialCut> trials{{.rev_per_s = 200, .depth_m = 0.95 * limit_m(easiest)}};
  EXPECT_THAT(learn_from_trials({.model = tool, .trials = trials}, pocket, speeds).chart.findings,
              testing::Contains(Is(Severity::caution, "trial_direction_unknown")));
  trials.push_back({.rev_per_s = 200, .depth_m = 1.05 * limit_m(easiest), .chatter = true});
  trials[0].set_up.feed_angle_rad = trials[1].set_up.feed_angle_rad = easiest;
  EXPECT_NEAR(
      learn_from_trials({.model = tool, .trials = trials}, pocket, speeds).coefficient_factor.value,
      1, 0.12);
}

TEST(TrialCaps, ReachEverySpeedOnlyFromTheSameMaterial) {
  const auto safe_m = [](const std::vector<TrialCut>& trials, double rev_per_s) {
    return advise({.model = kTappedLathe, .trials = trials}, cut_in("steel", 2e9),
                  {{.speeds = {{rev_per_s}}}})
        .chart.points.front()
        .safe_depth_m();
  };
  const double low_m = 0.3 * safe_m({}, 72);
  const auto chatter_in = [&](const Cut& cut, double depth_m) {
    return std::vector<TrialCut>{
        {.rev_per_s = 72, .depth_m = depth_m, .chatter = true, .set_up = set_up_of(cut)}};
  };
  EXPECT_LT(safe_m(chatter_in(cut_in("steel", 2e9), low_m), 50), 0.7 * safe_m({}, 50));
  EXPECT_EQ(safe_m(chatter_in(cut_in("nickel", 8e9), low_m), 72), safe_m({}, 72));
  EXPECT_NEAR(safe_m(chatter_in(cut_in("brass", 1e9), 2 * low_m), 72), 0.8 * low_m, 1e-9);
  EXPECT_EQ(safe_m(chatter_in(cut_in("brass", 1e9), 2 * low_m), 50), safe_m({}, 50));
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
