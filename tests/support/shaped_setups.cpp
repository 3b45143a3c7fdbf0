#include "tests/support/shaped_setups.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "stability/advice/advice.h"
#include "tests/support/draw.h"
#include "tests/support/plain_simulation.h"

namespace taplobe::test {
namespace {

enum class Shape { square, corner, ball, face, high_feed, nose };
constexpr std::array kShapeNames{"square", "corner", "ball", "face", "high feed", "nose"};

/// Two modes at right angles near the plane and one near z; in half the machines they lean. An end
/// mill is stiffer along its axis than across it.
Model machine_in_three_axes(Draw& draw, double frequency_hz, double stiffness_n_per_m,
                            double axial_over_plane) {
  const double angle = draw.between(0, kPi);
  const double lean = draw.chance(0.5) ? draw.between(-0.5, 0.5) : 0;
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  Model model;
  for (const Direction& v :
       {Direction{c * std::cos(lean), s * std::cos(lean), std::sin(lean)}, Direction{-s, c, 0},
        Direction{-c * std::sin(lean), -s * std::sin(lean), std::cos(lean)}}) {
    model.modes.push_back({frequency_hz * draw.log_between(0.7, 1.3), draw.between(0.02, 0.05),
                           stiffness_n_per_m * draw.log_between(0.5, 2), v});
  }
  model.modes.back().stiffness_n_per_m *= axial_over_plane;
  return model;
}

MillingCut shaped_mill(Draw& draw, Shape shape, double feed_m) {
  const bool inserts = shape == Shape::face || shape == Shape::high_feed;
  MillingCut cut{.teeth = inserts ? draw.whole(3, 6) : draw.whole(2, 4),
                 .diameter_m = inserts ? draw.between(0.025, 0.063) : draw.between(0.008, 0.02),
                 .direction = draw.chance(0.7) ? MillingDirection::down : MillingDirection::up,
                 .kt_pa = draw.log_between(6e8, 2.4e9),
                 .feed_per_tooth_m = feed_m,
                 .feeds_every_way = true};
  cut.radial_depth_m = cut.diameter_m * (draw.chance(0.15) ? 1 : draw.log_between(0.08, 0.8));
  cut.max_depth_m = shape == Shape::high_feed ? 0.002 : inserts ? 0.008 : cut.diameter_m;
  cut.kr_pa = cut.kt_pa * draw.between(0.2, 0.5);
  cut.ka_pa = cut.kt_pa * draw.between(0, 0.2);
  cut.kte_n_per_m = cut.kt_pa * draw.between(10e-6, 35e-6);
  cut.kre_n_per_m = cut.kte_n_per_m * draw.between(0.6, 1.4);
  cut.kae_n_per_m = cut.kte_n_per_m * draw.between(0, 0.15);
  if (inserts) {
    cut.entering_angle_rad = (shape == Shape::face ? 45 : draw.between(12, 20)) * kDegree;
  } else {
    cut.corner_radius_m = cut.diameter_m * (shape == Shape::ball     ? 0.5
                                            : shape == Shape::corner ? draw.between(0.04, 0.25)
                                                                     : 0);
    cut.steps_over = shape == Shape::ball;
    if (draw.chance(0.6)) {
      cut.helix_rad = {draw.between(25, 45) * kDegree};
    }
  }
  for (int tooth = draw.chance(0.8) ? 0 : cut.teeth; tooth < cut.teeth; ++tooth) {
    cut.runout_m.push_back(draw.between(-8e-6, 8e-6));
  }
  return cut;
}

TurningCut shaped_lathe_tool(Draw& draw, double feed_m) {
  TurningCut cut{.ks_pa = draw.log_between(8e8, 2.6e9),
                 .normal_angle_rad = draw.between(0, kTwoPi),
                 .force_angle_rad = draw.between(55, 72) * kDegree,
                 .max_depth_m = 0.006,
                 .feed_per_rev_m = feed_m,
                 .entering_angle_rad = draw.between(45, 95) * kDegree,
                 .nose_radius_m = draw.between(0.4e-3, 1.2e-3)};
  cut.kte_n_per_m = cut.ks_pa * draw.between(10e-6, 35e-6);
  cut.kre_n_per_m = cut.kte_n_per_m * draw.between(0.6, 1.4);
  return cut;
}

}  // namespace

JudgedSetup judge_shaped_setup(std::uint64_t seed, int cuts) {
  constexpr int kDirections = 12;
  Draw draw(seed);
  const auto shape = static_cast<Shape>(seed % kShapeNames.size());
  JudgedSetup judged{kShapeNames.at(seed % kShapeNames.size()),
                     draw.chance(0.3) ? 2e-5 : draw.log_between(2e-5, 2e-4)};
  Cut cut = shape == Shape::nose ? Cut(shaped_lathe_tool(draw, judged.feed_m))
                                 : Cut(shaped_mill(draw, shape, judged.feed_m));
  std::visit([](auto& kind) { kind.limits.max_cutting_speed_m_per_s = 100; }, cut);
  const double frequency_hz =
      shape >= Shape::face ? draw.between(250, 700) : draw.between(600, 1600);
  const Model model = machine_in_three_axes(draw, frequency_hz, draw.log_between(4e6, 4e7),
                                            shape >= Shape::face ? 1 : draw.log_between(2, 20));
  const double top = frequency_hz / edge_count(cut) * (shape == Shape::nose ? 0.25 : 1.2);
  const Advice advice =
      advise({model}, cut,
             {.lobes = {.speeds = {.range = SpeedRange{top / 4, top}, .count = 30}, .sweep = false},
              .recommend = {.count = cuts}});
  judged.lowered = has_code(advice.findings(), "simulation_chatters");
  if (!advice.reliable()) {
    judged.stop = advice.findings().front().sentence();
    return judged;
  }
  judged.cuts = static_cast<int>(advice.best.size());
  for (const RecommendedCut& best : advice.best) {
    double widest_m = 0;
    for (int turn = 0; turn < (shape == Shape::nose ? 1 : kDirections); ++turn) {
      Cut made = cut;
      if (auto* milling = std::get_if<MillingCut>(&made)) {
        milling->feed_angle_rad = kTwoPi * turn / kDirections;
      }
      const auto run_with = [&](int care) {
        return std::visit(
            [&](const auto& kind) {
              return plain_run(model, kind, best.rev_per_s, best.depth_m, care);
            },
            made);
      };
      // An edge force that is on or off for a whole step can keep up a ripple of its own.
      PlainRun run = run_with(1);
      if (run.chatters()) {
        ++judged.repeated_runs;
        run = run_with(4);
      }
      ++judged.runs;
      widest_m = std::max(widest_m, run.vibration_m);
      judged.worst_unrest = std::max(judged.worst_unrest, run.unrest);
      if (run.chatters()) {
        ++judged.chattering_runs;
        judged.misses += fmt::format(
            "Seed {}, {}, feed {:.3f} mm: {:.0f} rpm, {:.3f} mm at {} deg; unrest {:.3f} feeds\n",
            seed, judged.shape, 1e3 * judged.feed_m, 60 * best.rev_per_s, 1e3 * best.depth_m,
            360 * turn / kDirections, run.unrest);
      }
    }
    if (shape != Shape::nose && best.outcome) {
      judged.worst_vibration_error = std::max(judged.worst_vibration_error,
                                              std::abs(best.outcome->vibration_m / widest_m - 1));
    }
  }
  return judged;
}

}  // namespace taplobe::test
