#include "stability/frequency_domain/border.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>

#include <gmock/gmock.h>

#include "stability/cut/cut_properties.h"
#include "tests/stability/border_cases.h"

namespace taplobe {
namespace {

constexpr double kCheckValue = 0.002;

const Model kMerritt{{{30, 0.05, 1e8}}};

TEST(Turning, MeetsMerrittsTable) {
  struct Row {
    double stiffness_ratio;
    double chatter_hz;
    std::vector<double> rev_per_s;
  };
  const std::vector<Row> rows{{0.105, 31.46, {41.53, 17.90, 11.41, 8.37, 6.61}},
                              {0.12, 30.86, {36.91, 16.81, 10.88, 8.04, 6.38}},
                              {0.12, 32.47, {47.83, 19.34, 12.12, 8.83, 6.94}},
                              {0.20, 30.41, {33.22, 15.88, 10.43, 7.77, 6.19}},
                              {0.20, 35.02, {58.44, 21.90, 13.47, 9.73, 7.61}},
                              {0.50, 42.21, {77.40, 27.31, 16.58, 11.91, 9.29}}};
  for (const Row& row : rows) {
    for (const double speed : row.rev_per_s) {
      // The table lists every lobe, hidden or not, so each is looked at alone through a narrow
      // band. Its speeds are rounded and its flanks steep: the tolerance is on the speed.
      Compliance narrow = model_compliance(kMerritt);
      narrow.grid_hz = {0.99 * row.chatter_hz, row.chatter_hz, 1.01 * row.chatter_hz};
      const Border border(narrow, kPlainTurning);
      const auto ratio = [&](double factor) {
        return border.limit(speed * factor).value().depth_m * 10;
      };
      const auto [least, most] =
          std::minmax({ratio(1 - kCheckValue), ratio(1), ratio(1 + kCheckValue)});
      EXPECT_LE(least, row.stiffness_ratio * 1.0001) << speed;
      EXPECT_GE(most, row.stiffness_ratio) << speed;
      EXPECT_NEAR(border.limit(speed)->chatter_hz / row.chatter_hz, 1, kCheckValue) << speed;
    }
  }
}

TEST(Turning, AnySpeedLimitAndSimpleCriterionOfOneMode) {
  for (const double zeta : {1e-5, 0.001, 0.05, 0.4}) {
    const Model model{{{30, zeta, 1e8}}};
    const Limit limit = any_speed(model, kPlainTurning);
    EXPECT_NEAR(limit.depth_m / (0.2 * zeta * (1 + zeta)), 1, 1e-9);
    EXPECT_NEAR(limit.chatter_hz / (30 * std::sqrt(1 + 2 * zeta)), 1, 1e-6);
    EXPECT_NEAR(*simple_criterion_m(model_compliance(model), kPlainTurning) /
                    (0.1 * zeta * std::sqrt(1 - zeta * zeta)),
                1, 1e-9);
  }
  EXPECT_NEAR(*simple_criterion_m(model_compliance(kMerritt), kPlainTurning) * 10 / 0.0499, 1,
              kCheckValue);
}

TEST(Turning, LessOverlapAllowsMoreWidth) {
  for (const auto& [overlap, width_mm] : {std::pair{1.0, 23.125}, {0.8, 26.355}, {0.5, 34.057}}) {
    TurningCut cut = kPlainTurning;
    cut.overlap = overlap;
    EXPECT_NEAR(limit_at(kMerritt, cut, 600 * kRpm).depth_m * 1e3, width_mm, 0.001);
  }
}

TEST(Turning, MeetsTiansLathe) {
  const Model lathe{{{240, 0.012, 2.26e8}}};
  EXPECT_NEAR(any_speed(lathe, kPlainTurning).depth_m * 1e3, 5.489, 0.001);
  const Limit stable = limit_at(lathe, kPlainTurning, 4300 * kRpm);
  EXPECT_NEAR(stable.depth_m * 1e3, 15.355, 0.001);
  EXPECT_NEAR(stable.chatter_hz, 255.2, 0.05);
  const Limit chattering = limit_at(lathe, kPlainTurning, 5200 * kRpm);
  EXPECT_NEAR(chattering.depth_m * 1e3, 5.693, 0.001);
  EXPECT_NEAR(chattering.chatter_hz, 242.2, 0.05);
}

/// The least of one mode's lobes, each found by bisection on speed = f / (n + nu(f)).
double least_lobe_m(const Mode& mode, double ks_pa, double rev_per_s) {
  const int first = std::max(0, static_cast<int>(mode.frequency_hz / rev_per_s) - 1);
  const int last =
      static_cast<int>(mode.frequency_hz * (1 + 2 * mode.damping_ratio) / rev_per_s) + 2;
  double least_m = 1e9;
  for (int lobe = first; lobe <= last; ++lobe) {
    double low = mode.frequency_hz;
    double high = 100 * mode.frequency_hz;
    for (int i = 0; i < 70; ++i) {
      const double f = (low + high) / 2;
      const Complex g = compliance(mode, f);
      (f / (lobe + 1 - std::atan(g.real() / g.imag()) / kPi) < rev_per_s ? low : high) = f;
    }
    if (low > mode.frequency_hz) {
      least_m = std::min(least_m, -1 / (2 * ks_pa * compliance(mode, low).real()));
    }
  }
  return least_m;
}

TEST(Turning, IsExactHoweverLightTheDampingOrLowTheSpeed) {
  for (const double zeta : {1e-5, 3e-4, 0.004, 0.03}) {
    const Mode mode{811.3, zeta, 2e7};
    for (const double rpm : {3.1, 17.0, 140.0, 977.0, 4867.0, 4868.5, 23456.0, 90000.0}) {
      EXPECT_NEAR(limit_at({{mode}}, kPlainTurning, rpm * kRpm).depth_m /
                      least_lobe_m(mode, 1e9, rpm * kRpm),
                  1, 1e-5)
          << zeta << " at " << rpm;
    }
  }
}

TEST(Turning, NegativeDirectionFactorChattersBelowTheNaturalFrequency) {
  const Model model{{{100, 0.03, 1e7, Direction::in_plane(-50 * kDegree)}}};
  const TurningCut cut{.ks_pa = 2e9, .force_angle_rad = 70 * kDegree};
  const double u = std::cos(120 * kDegree) * std::cos(50 * kDegree);
  const Limit limit = any_speed(model, cut);
  EXPECT_NEAR(limit.depth_m / (2 * 0.03 * 0.97 * 1e7 / (-u * 2e9)), 1, 1e-9);
  EXPECT_NEAR(limit.chatter_hz, 100 * std::sqrt(0.94), 1e-3);
}

TEST(Turning, WithoutOverlapOneModeOnlyDigsIn) {
  const TurningCut threading{.ks_pa = 1e9, .overlap = 0, .max_depth_m = 1};
  EXPECT_FALSE(Border(model_compliance(kMerritt), threading).limit(10));
  EXPECT_FALSE(any_speed_limit(model_compliance(kMerritt), threading));

  TurningCut pulling = threading;
  pulling.force_angle_rad = 120 * kDegree;
  for (const Limit& limit : {limit_at(kMerritt, pulling, 10), any_speed(kMerritt, pulling)}) {
    EXPECT_NEAR(limit.depth_m, 0.2, 1e-9);
    EXPECT_EQ(limit.kind, Instability::fold);
  }
}

TEST(Turning, AnySpeedLimitIsTheLowSpeedLimitForAnyOverlap) {
  const Model coupled{{{100, 0.03, 1e7, Direction::in_plane(30 * kDegree)},
                       {115, 0.02, 1.2e7, Direction::in_plane(-60 * kDegree)},
                       {92, 0.02, 1e7, Direction::in_plane(-45 * kDegree)}}};
  for (const double overlap : {0.0, 1e-4, 0.05, 0.5, 0.97, 1.0}) {
    const TurningCut cut{.ks_pa = 2e9, .force_angle_rad = 70 * kDegree, .overlap = overlap};
    EXPECT_NEAR(limit_at(coupled, cut, 1 * kRpm).depth_m / any_speed(coupled, cut).depth_m, 1, 1e-4)
        << overlap;
  }
}

TEST(Turning, ProcessDampingActsAsADamperAtTheTool) {
  const Mode mode{400, 0.02, 2e7};
  const TurningCut damped{.ks_pa = 2e9, .diameter_m = 0.05, .process_damping_n_per_m = 6e5};
  const double speed = 900 * kRpm;
  const double width_m = limit_at({{mode}}, damped, speed).depth_m;
  Mode equivalent = mode;
  equivalent.damping_ratio +=
      6e5 * width_m / (kPi * 0.05 * speed) * mode.omega_rad_per_s() / (2 * mode.stiffness_n_per_m);
  EXPECT_NEAR(least_lobe_m(equivalent, 2e9, speed) / width_m, 1, 1e-6);
  EXPECT_FALSE(Border(model_compliance({{mode}}), damped).limit(100 * kRpm));
}

TEST(Turning, MerchantsForceFollowsFromTheShearPlane) {
  const double friction = 35 * kDegree;
  const double rake = 8 * kDegree;
  const double shear = (75 * kDegree - friction + rake) / 2;
  const CuttingForce force = merchant_force({600e6, friction, rake}).value();
  EXPECT_NEAR(force.ks_pa * std::sin(shear) * std::cos(shear + friction - rake) / 600e6, 1, 1e-12);
  EXPECT_NEAR(force.angle_rad, 63 * kDegree, 1e-12);
  EXPECT_FALSE(merchant_force({600e6, 70 * kDegree, -10 * kDegree}));
}

TEST(AverageMethod, OneModeInASlotIsTurningWithAQuarterOfKrForEachTooth) {
  const Mode mode{922, 0.011, 1.34e6};
  for (const double rpm : {700.0, 5000.0, 9100.0, 13000.0, 20000.0}) {
    EXPECT_NEAR(limit_at({{mode}}, kBorderSlot, rpm * kRpm).depth_m /
                    least_lobe_m(mode, 2e8, 4 * rpm * kRpm),
                1, 1e-6);
  }
}

TEST(AverageMethod, RoundToolInASlotMeetsItsClosedForm) {
  // K has the eigenvalues (teeth / 4) (kr +- j kt); each frequency then gives a depth and a phase.
  const Model round{{{922, 0.011, 1.34e6, kAxisX}, {922, 0.011, 1.34e6, kAxisY}}};
  for (const double chatter_hz : {920.0, 923.0, 927.0}) {
    const Complex gain = Complex(2e8, -6e8) * compliance(round.modes[0], chatter_hz);
    const double phase = 1 - std::atan(gain.real() / gain.imag()) / kPi;
    const Limit limit =
        limit_at(round, kBorderSlot, chatter_hz / (4 * (2 + phase - std::floor(phase))));
    EXPECT_NEAR(limit.depth_m * -2 * gain.real(), 1, 1e-6);
    EXPECT_NEAR(limit.chatter_hz, chatter_hz, 1e-3);
  }
}

/// The characteristic function of the averaged cut, from the teeth's forces by quadrature.
std::function<Complex(double)> characteristic(const Model& model, const MillingCut& cut,
                                              double rev_per_s, double depth_m) {
  constexpr int kSteps = 400;
  const auto [entry, exit] = engagement(cut);
  double k[2][2] = {};
  double d[2][2] = {};
  for (int step = 0; step < kSteps; ++step) {
    const double phi = entry + (exit - entry) * (step + 0.5) / kSteps - cut.feed_angle_rad;
    const double normal[2] = {std::sin(phi), std::cos(phi)};
    const double force[2] = {cut.kt_pa * normal[1] + cut.kr_pa * normal[0],
                             cut.kr_pa * normal[1] - cut.kt_pa * normal[0]};
    const double weight = depth_m * cut.teeth * (exit - entry) / (kTwoPi * kSteps);
    for (int i = 0; i < 4; ++i) {
      k[i / 2][i % 2] += weight * force[i / 2] * normal[i % 2];
      d[i / 2][i % 2] += weight * normal[i / 2] * normal[i % 2] * cut.process_damping_n_per_m /
                         (kPi * cut.diameter_m * rev_per_s);
    }
  }
  return [=, at = model_compliance(model).at](double f) {
    Complex z = 1;
    for (const double pitch : cut.pitch_rad) {
      z -= std::polar(1.0 / cut.teeth, -f * pitch / rev_per_s);
    }
    const auto m = [&](int i, int j) { return z * k[i][j] + Complex(0, kTwoPi * f * d[i][j]); };
    const ComplianceMatrix g = at(f);
    return (1.0 + m(0, 0) * g.xx + m(0, 1) * g.yx) * (1.0 + m(1, 0) * g.xy + m(1, 1) * g.yy) -
           (m(0, 0) * g.xy + m(0, 1) * g.yy) * (m(1, 0) * g.xx + m(1, 1) * g.yx);
  };
}

std::function<Complex(double)> characteristic(const Model& model, const TurningCut& cut,
                                              double rev_per_s, double width_m) {
  return [=](double f) {
    const Axes axes = cutting_axes(cut);
    const double damper = cut.process_damping_n_per_m / (kPi * *cut.diameter_m * rev_per_s);
    return 1.0 +
           width_m *
               (cut.ks_pa * (1.0 - std::polar(cut.overlap, -kTwoPi * f / (rev_per_s * cut.edges))) *
                    compliance(model, axes, f) +
                Complex(0, kTwoPi * f * damper) *
                    compliance(model, {axes.response, axes.response}, f));
  };
}

/// Nyquist's criterion: a stable system's characteristic function does not wind about zero.
bool winds(const std::function<Complex(double)>& function) {
  double angle = std::arg(function(0));
  Complex last = function(0);
  for (double f = 0, step = 4; f < 3e4;) {
    const Complex next = function(f + step);
    if (std::abs(next / last - 1.0) > 0.5) {
      step /= 2;
      continue;
    }
    angle += std::arg(next / last);
    last = next;
    f += step;
    step = std::min(2 * step, std::max(4.0, f / 100 - 10));
  }
  return std::abs(angle) > 0.75 * kPi || function(0).real() < 0;
}

class RandomCuts : public ::testing::Test {
 protected:
  double between(double low, double high) {
    return std::uniform_real_distribution(low, high)(random_);
  }

  Model model() {
    Model model;
    for (int count = 1 + static_cast<int>(between(0, 4)); count > 0; --count) {
      model.modes.push_back({between(400, 1100), between(0.01, 0.06), between(5e6, 3e7),
                             Direction::in_plane(between(0, kPi))});
    }
    return model;
  }

  template <typename Kind>
  void expect_nyquist_to_agree(const Kind& cut, double rev_per_s) {
    const Model machine = model();
    const auto limit = Border(model_compliance(machine), cut).limit(rev_per_s);
    const double depth_m = limit ? limit->depth_m : cut.max_depth_m;
    for (const double part : {0.6, 0.9995}) {
      EXPECT_FALSE(winds(characteristic(machine, cut, rev_per_s, part * depth_m))) << part;
    }
    EXPECT_TRUE(!limit || winds(characteristic(machine, cut, rev_per_s, 1.0005 * depth_m)));
  }

 private:
  std::mt19937 random_{7};
};

TEST_F(RandomCuts, TurningAgreesWithNyquistsCriterion) {
  for (int i = 0; i < 60; ++i) {
    SCOPED_TRACE(i);
    const TurningCut cut{.ks_pa = 2e9,
                         .normal_angle_rad = between(0, kTwoPi),
                         .force_angle_rad = between(-1.4, 1.4),
                         .overlap = std::clamp(between(-0.2, 1.5), 0.0, 1.0),
                         .edges = 1 + i % 2,
                         .max_depth_m = 0.03,
                         .diameter_m = 0.05,
                         .process_damping_n_per_m = i % 3 == 0 ? 4e5 : 0};
    expect_nyquist_to_agree(cut, between(30, 200));
  }
}

TEST_F(RandomCuts, AverageMethodAgreesWithNyquistsCriterion) {
  for (int i = 0; i < 40; ++i) {
    SCOPED_TRACE(i);
    const double uneven = i % 4 == 0 ? between(0, 0.3) : 0;
    const MillingCut cut{.teeth = 2,
                         .diameter_m = 0.012,
                         .radial_depth_m = between(0.001, 0.012),
                         .direction = i % 2 == 0 ? MillingDirection::up : MillingDirection::down,
                         .kt_pa = 8e8,
                         .kr_pa = 2.5e8,
                         .feed_angle_rad = between(0, kTwoPi),
                         .pitch_rad = {kPi + uneven, kPi - uneven},
                         .process_damping_n_per_m = i % 3 == 0 ? 4e4 : 0};
    expect_nyquist_to_agree(cut, between(25, 300));
  }
}

}  // namespace
}  // namespace taplobe
