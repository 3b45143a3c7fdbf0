#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "stability/advice/advice.h"
#include "stability/advice/planned_cut.h"
#include "stability/lobes/feed_directions.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

/// Far more flexible along x than along y.
const Structure kOvalTool{{{{900, 0.02, 8e6, kAxisX}, {1300, 0.03, 4e7, kAxisY}}}};

const MillingCut kPocket{.teeth = 3,
                         .diameter_m = 0.012,
                         .radial_depth_m = 0.004,
                         .kt_pa = 8e8,
                         .kr_pa = 2.4e8,
                         .max_depth_m = 0.03,
                         .helix_rad = {35 * kDegree},
                         .feed_per_tooth_m = 8e-5,
                         .feeds_every_way = true};

Advice pocket_advice(const Cut& cut, Method method) {
  return advise(kOvalTool, cut, {{.speeds = parse_speeds("6000:20000:57"), .method = method}});
}

TEST(FeedDirection, SafeDepthsHoldInEveryDirectionAndLimitsStayAlongX) {
  for (const Method method : {Method::exact, Method::average}) {
    const LobeChart any = pocket_advice(kPocket, method).chart;
    std::vector<LobeChart> charts;
    for (int deg = 0; deg < 180; deg += 15) {
      charts.push_back(pocket_advice(fed_along(kPocket, deg * kDegree), method).chart);
    }
    const auto expect_least = [&](const auto& estimate_in) {
      const LimitEstimate& estimate = estimate_in(any);
      double least_m = kNoChatter;
      for (const LobeChart& chart : charts) {
        least_m = std::min(least_m, estimate_in(chart).depth_m());
      }
      EXPECT_LE(estimate.safe_depth_m(), 1.001 * least_m);
      EXPECT_GT(estimate.worst.value().limit.depth_m, 0.9 * least_m);
      EXPECT_EQ(estimate.depth_m(), estimate_in(charts.front()).depth_m());
    };
    for (std::size_t i = 0; i < any.points.size(); ++i) {
      expect_least([i](const LobeChart& chart) -> const LimitEstimate& { return chart.points[i]; });
    }
    expect_least([](const LobeChart& chart) -> const LimitEstimate& { return chart.any_speed; });
  }
}

TEST(FeedDirection, TheBestCutIsCertainInEveryDirectionAndTheGainOfOneIsShown) {
  const Advice advice = pocket_advice(kPocket, Method::automatic);
  const PlannedCut best{advice.best.at(0).rev_per_s, advice.best.at(0).depth_m};
  EXPECT_TRUE(check_cut(kOvalTool, kPocket, best).certain());
  ASSERT_EQ(advice.directions.size(), 48);
  for (std::size_t i = 0; i < advice.directions.size(); i += 4) {
    const CutCheck check =
        check_cut(kOvalTool, fed_along(kPocket, advice.directions[i].feed_angle_rad), best);
    EXPECT_TRUE(check.certain()) << i;
    EXPECT_NEAR(std::min(check.point.depth_m(), 1.0), std::min(advice.directions[i].depth_m(), 1.0),
                1e-5)
        << i;
  }
  EXPECT_THAT(pocket_advice(fed_along(kPocket, 0), Method::automatic).directions,
              testing::IsEmpty());
}

TEST(FeedDirection, ACutThatIsStableAlongXAloneIsCertainOnlyWhereThatIsStated) {
  const std::vector<LobePoint> points = pocket_advice(kPocket, Method::automatic).chart.points;
  const LobePoint point = std::ranges::max(points, {}, [](const LobePoint& one) {
    return std::min(one.depth_m(), kPocket.max_depth_m) / one.worst->limit.depth_m;
  });
  const PlannedCut plan{point.rev_per_s, 1.2 * point.worst->limit.depth_m};
  const CutCheck check = check_cut(kOvalTool, kPocket, plan);
  EXPECT_TRUE(check.stable);
  EXPECT_EQ(check.standing, Standing::doubtful);
  EXPECT_TRUE(has_code(check.findings, "chatters_in_some_directions"));
  EXPECT_TRUE(check_cut(kOvalTool, fed_along(kPocket, 0), plan).certain());
  EXPECT_EQ(check_cut(kOvalTool, fed_along(kPocket, point.worst->feed_angle_rad), plan).standing,
            Standing::chatters);
}

TEST(FeedDirection, TheBandOfTheWorstDirectionLowersTheSafeDepth) {
  for (const double frequency_share : {0.001, 0.02}) {
    Structure unsure = kOvalTool;
    unsure.model.modes.front().sigma = ModeSigma{frequency_share * 900, 0.001, 4e5};
    const PlannedCut plan{150, 1e-4};
    const LobePoint point = check_cut(unsure, kPocket, plan).point;
    const LobePoint there =
        check_cut(unsure, fed_along(kPocket, point.worst.value().feed_angle_rad), plan).point;
    EXPECT_LT(there.safe_depth_m(), 0.95 * there.depth_m());
    EXPECT_NEAR(point.safe_depth_m(), there.safe_depth_m(), 0.02 * there.safe_depth_m());
  }
}

}  // namespace
}  // namespace taplobe
