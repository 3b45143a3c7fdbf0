#include <gmock/gmock.h>

#include <algorithm>

#include "fitting/coupling/judging/learn_joint.h"
#include "fitting/coupling/judging/own_joint.h"
#include "fitting/coupling/judging/weak_parts.h"
#include "fitting/coupling/modal/assembly_modes.h"
#include "fitting/coupling/putting_on/predict.h"
#include "fitting/coupling/putting_on/tip_modes.h"
#include "fitting/coupling/taking_off/spindle_problem.h"
#include "stability/exact/exact.h"
#include "tests/support/coupling/tool_changes.h"
#include "tests/support/coupling/true_limits.h"
#include "tests/support/findings.h"

namespace taplobe::coupling {
namespace {

using test::Description;
using testing::Contains;
using testing::HasSubstr;
using testing::Not;
using testing::ThrowsMessage;

/// An artifact that is one piece with its taper, and then a cutter in a holder.
class Prediction : public testing::Test {
 protected:
  std::vector<Frf> taps(const std::vector<TapHeights>& heights) {
    return change_.taps(change_.artifact, heights, draw_);
  }

  /// The greatest error of the tip's compliance along x, over its peak.
  double error_of(const std::vector<Frf>& frfs) const {
    const Model model = predict(fit_spindle(frfs, change_.from), change_.to);
    const Compliance truth = change_.true_tip();
    double peak = 0;
    double error = 0;
    for (const double hz : truth.grid_hz) {
      if (model.band.contains(hz)) {
        peak = std::max(peak, std::abs(truth.at(hz).xx));
        error = std::max(error, std::abs(truth.at(hz).xx - compliance(model, {}, hz)));
      }
    }
    return error / peak;
  }

  test::Draw draw_{20};
  test::ToolChange change_ = test::random_tool_change(draw_, Description::right);
  static constexpr double kUpperM = 0.055;
  static constexpr double kNear = 0.15;
};

TEST(PredictionStudy, ToolsOfFiniteElementsAreMet) {
  for (std::uint64_t seed = 12; seed < 20; ++seed) {
    const test::PredictionScore score = test::prediction_score(seed, Description::right, false);
    EXPECT_LT(std::abs(score.frequency_error), 0.015) << score.story;
    EXPECT_LT(std::abs(score.depth_error), 0.15) << score.story;
  }
}

TEST(PredictionStudy, AToolThatIsDescribedBadlyStillGetsSafeCuts) {
  for (const Description description : {Description::flawed, Description::joint_unknown,
                                        Description::joint_learnt, Description::joint_scaled}) {
    for (std::uint64_t seed = 15; seed < 17; ++seed) {
      const test::PredictionScore score = test::prediction_score(seed, description, true);
      EXPECT_TRUE(score.reliable) << score.story;
      EXPECT_GT(score.depth_over_limit, 0) << score.story;
      EXPECT_LT(score.depth_over_limit, 1) << score.story;
    }
  }
}

TEST(PredictionStudy, ItsJudgeAgreesWithTheExactMethodWhereThereAreModes) {
  const Model model{
      {{900, 0.02, 8e6, kAxisX}, {2300, 0.015, 1.2e7, kAxisX}, {1000, 0.03, 6e6, kAxisY}}};
  for (const auto& [radial_m, direction] :
       {std::pair(0.001, MillingDirection::down), {0.004, MillingDirection::up}}) {
    const MillingCut cut{.teeth = 2,
                         .diameter_m = 0.01,
                         .radial_depth_m = radial_m,
                         .direction = direction,
                         .kt_pa = 8e8,
                         .kr_pa = 2.4e8,
                         .feed_angle_rad = 0.0,
                         .max_depth_m = 0.1};
    for (const double rev_per_s : {210.0, 290.0, 370.0}) {
      const double exact_m = depth_of(exact_limit(model, cut, rev_per_s).limit);
      EXPECT_NEAR(
          test::true_limit_m(model_compliance(model), cut, rev_per_s, 0.8 * exact_m) / exact_m, 1,
          0.015)
          << radial_m << ", " << rev_per_s;
    }
  }
}

TEST_F(Prediction, ACutterWithoutItsHolderIsAStopUnlessItsJointIsStated) {
  const SpindleFit fit = fit_spindle(taps({{0, 0}, {0, kUpperM}}), change_.from);
  const auto differ = Contains(Is(Severity::stop, "planes_differ"));
  EXPECT_THAT(predict(fit, change_.to).findings, Not(differ));
  change_.to.segments.resize(2);
  EXPECT_THAT(predict(fit, change_.to).findings, Not(differ));
  change_.to.segments[1].joint.reset();
  EXPECT_THAT(predict(fit, change_.to).findings, differ);
}

TEST_F(Prediction, AGripThatOnlyOneDrawingStatesIsCountedOnce) {
  // A blank in the tool's own holder, with both drawings ending at its face.
  change_.artifact = {change_.tool.begin() + 1, change_.tool.end()};
  change_.artifact[0].length_m = kUpperM + 0.01;
  change_.to.segments.resize(2);
  const Segment blank{kUpperM + 0.01, change_.to.segments[1].diameter_m, kCarbide};
  const Joint joint = change_.to.segments[1].joint.value();
  const std::vector<Frf> frfs = taps({{0, 0}, {0, kUpperM}});
  change_.from.segments = {blank};
  EXPECT_LT(error_of(frfs), kNear);
  change_.from.segments[0].joint = joint;
  change_.to.segments[1].joint.reset();
  EXPECT_LT(error_of(frfs), kNear);
}

TEST_F(Prediction, AnUnknownJointLeavesNoHighModeWithTheDampingOfSolidCarbide) {
  const SpindleFit fit = fit_spindle(taps({{0, 0}, {0, kUpperM}}), change_.from, Band{20, 5000});
  change_.to.segments[1].joint.reset();
  const Model model = predict(fit, change_.to);
  EXPECT_THAT(model.findings, Not(Contains(Is(Severity::stop, "mode_above_band"))));
  int high = 0;
  for (const Mode& mode : model.hidden) {  // These have half of their damping.
    if (mode.frequency_hz > 5000) {
      ++high;
      EXPECT_GT(mode.damping_ratio, kBarLossFactor / 2);
    }
  }
  EXPECT_GT(high, 0);
}

TEST_F(Prediction, AToolInAHolderServesAsTheArtifactOnceItsJointIsFitted) {
  const double true_rad_per_nm = change_.to.segments[1].joint.value().rad_per_nm;
  change_.to.segments[1].joint.reset();
  std::vector<Frf> frfs =
      change_.taps(change_.tool, {{0, 0}, {0, overhang_m(change_.to) + 0.02}}, draw_);
  frfs.resize(2);
  ASSERT_TRUE(has_code(fit_spindle(frfs, change_.to).findings, "assembly_misfit"));
  const SpindleFit fit = fit_spindle_and_joint(frfs, change_.to, {});
  EXPECT_FALSE(has_stop(fit.findings));
  EXPECT_NEAR(std::log(fit.tapped.segments[1].joint.value().rad_per_nm / true_rad_per_nm), 0,
              kUsualJointSpread);
}

TEST_F(Prediction, AnyTwoTapsThatShareAPointWillDo) {
  EXPECT_LT(error_of(taps({{0, 0}, {0, kUpperM}})), kNear);
  EXPECT_LT(error_of(taps({{kUpperM, 0}, {0, 0}})), kNear);
  EXPECT_LT(error_of(taps({{kUpperM, 0}, {kUpperM, kUpperM}})), kNear);
  EXPECT_LT(error_of(taps({{0.005, 0.002}, {0.005, kUpperM}})), kNear);
  EXPECT_LT(error_of(taps({{kUpperM, kUpperM}, {0, 0}, {0, kUpperM}})), kNear);
}

TEST_F(Prediction, TooFewTapsAreToldWhatToAdd) {
  for (const std::vector<TapHeights>& heights :
       {std::vector<TapHeights>{{0, 0}}, {{0, 0}, {kUpperM, kUpperM}}, {{0, 0}, {0, 0.004}}}) {
    EXPECT_THAT([&] { fit_spindle(taps(heights), change_.from); },
                ThrowsMessage<InputError>(testing::ContainsRegex("x@0mm,[0-9]+mm=FILE")));
  }
  std::vector<Frf> frfs = taps({{0, 0}, {0, kUpperM}});
  frfs[1].heights.blow_m = 0.5;
  EXPECT_THAT([&] { fit_spindle(frfs, change_.from); },
              ThrowsMessage<InputError>(HasSubstr("is only")));
}

TEST_F(Prediction, AHeavyPickupAReversedSignAndADelayDoNoHarm) {
  change_.pickup_mass_kg = 0.02;
  std::vector<Frf> frfs = taps({{0, 0}, {0, kUpperM}});
  for (std::size_t k = 0; k < frfs[1].compliance.size(); ++k) {
    // The review turns an FRF over before it takes the mass out.
    const Complex s(0, kTwoPi * frfs[1].frequency_hz[k]);
    Complex& value = frfs[1].compliance[k];
    value *= -unloading_factor(value, -change_.pickup_mass_kg, s);
    value *= unloading_factor(value, change_.pickup_mass_kg, s);
  }
  EXPECT_LT(error_of(frfs), kNear);

  constexpr double kDelayS = 10e-6;
  change_.pickup_mass_kg = 0;
  frfs = taps({{0, 0}, {0, kUpperM}});
  for (Frf& frf : frfs) {
    for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
      frf.compliance[k] *= std::polar(1.0, -kTwoPi * frf.frequency_hz[k] * kDelayS);
    }
  }
  EXPECT_LT(error_of(frfs), kNear);
  const SpindleFit fit = fit_spindle(frfs, change_.from);
  EXPECT_NEAR(fit.curves.front().delay_s, kDelayS, 0.5e-6);
  EXPECT_THAT(fit.findings, Contains(Is(Severity::caution, "delay_fitted")));
}

TEST_F(Prediction, TapsOfSomethingElseAreAStop) {
  const std::vector<Frf> frfs = taps({{0, 0}, {0, kUpperM}});
  change_.from.segments[0].diameter_m *= 2;
  EXPECT_THAT(predict(fit_spindle(frfs, change_.from), change_.to).findings,
              Contains(Is(Severity::stop, "assembly_misfit")));
}

TEST_F(Prediction, TheModelIsPassiveMarkedAndLessSureWithoutItsJoint) {
  const SpindleFit fit = fit_spindle(taps({{0, 0}, {0, kUpperM}}), change_.from);
  Joint& joint = change_.to.segments[1].joint.value();
  joint.spread = joint.loss_spread = 0.1;
  const Model known = predict(fit, change_.to);
  change_.to.segments[1].joint.reset();
  const Model unknown = predict(fit, change_.to);
  for (const Model* model : {&known, &unknown}) {
    EXPECT_THAT(model->findings, Contains(Is(Severity::caution, "predicted")));
    EXPECT_THAT(model->measured_directions, testing::ElementsAre(kAxisX, kAxisY));
    for (const Mode& mode : model->modes) {
      EXPECT_GT(mode.stiffness_n_per_m, 0);
      EXPECT_GT(mode.damping_ratio, 0);
    }
  }
  EXPECT_THAT(known.findings, Not(Contains(Is(Severity::caution, "joint_unknown"))));
  EXPECT_THAT(unknown.findings, Contains(Is(Severity::caution, "joint_unknown")));
  const auto spread_hz = [](const Model& model) {
    return std::ranges::max(model.modes, {}, peak_m_per_n).sigma.value().frequency_hz;
  };
  EXPECT_GT(spread_hz(unknown), 2 * spread_hz(known));
}

TEST_F(Prediction, AResonanceAboveTheTapsBandIsAStop) {
  const SpindleFit fit = fit_spindle(taps({{0, 0}, {0, kUpperM}}), change_.from, Band{20, 3000});
  change_.to.segments[0] = {0.012, 0.003, kCarbide};
  change_.to.segments[1] = {0.008, 0.003, kCarbide};
  EXPECT_THAT(predict(fit, change_.to).findings, Contains(Is(Severity::stop, "mode_above_band")));
}

TEST_F(Prediction, AJointIsLearntFromATappedToolWithinItsSpread) {
  const SpindleFit fit = fit_spindle(taps({{0, 0}, {0, kUpperM}}), change_.from);
  const Joint truth = change_.to.segments[1].joint.value();
  change_.to.segments[1].joint.reset();
  change_.to.segments[1].length_m += 0.5e-3;
  const std::vector<Frf> own = change_.taps(change_.tool, {{0, 0}}, draw_);
  const JointLesson lesson = learn_joint(fit, change_.to, own);
  const Joint joint = lesson.joint.value();
  EXPECT_EQ(lesson.segment, 1);
  EXPECT_LT(joint.spread, kUsualJointSpread);
  EXPECT_NEAR(std::log(joint.rad_per_nm / truth.rad_per_nm), 0, 2 * joint.spread);
  EXPECT_NEAR(std::log(joint.loss_factor / truth.loss_factor), 0, 2 * joint.loss_spread);
  ASSERT_EQ(lesson.nearness.size(), 2);
  for (const Nearness& one : lesson.nearness) {
    EXPECT_GT(one.predicted.peak_hz, one.tapped.peak_hz);  // A tight joint is too stiff.
    EXPECT_NEAR(one.learnt.value().peak_hz / one.tapped.peak_hz, 1, 0.015);
    EXPECT_NEAR(one.learnt.value().trough_m_per_n / one.tapped.trough_m_per_n, 1, 0.15);
  }

  // A joint can half make up for a wrong drawing, and must then not seem sure.
  int unsure = 0;
  for (const double thicker : {1.1, 1.15, 1.2, 1.3}) {
    Assembly drawn = change_.to;
    drawn.segments[0].diameter_m *= thicker;
    const JointLesson strained = learn_joint(fit, drawn, own);
    if (has_code(strained.findings, "joint_unsure")) {
      ++unsure;
      EXPECT_GT(strained.joint.value().spread, 1.5 * joint.spread);
    }
  }
  EXPECT_GT(unsure, 0);

  change_.to.segments[1].length_m *= 4;
  const JointLesson wrong = learn_joint(fit, change_.to, own);
  EXPECT_FALSE(wrong.joint);
  EXPECT_THAT(wrong.findings, Contains(Is(Severity::stop, "joint_unexplained")));
}

Spindle some_spindle() {
  return {{{6e3, 8e-5, 5e-4, {0.25}},
           {1.5e4, -4e-5, 7e-4, {0.2, 0.05}},
           {3e4, 3e-5, 6e-4, {0.3, -0.1, 0.08}},
           {9e4, 2e-5, 1e-3, {0.2, 0.03, 0.1, -0.07}},
           shifting_spring(2e5)},
          0.4,
          1e4};
}

TEST(SpindleProblem, ItsDerivativesAreThoseOfFiniteDifferences) {
  const std::vector<Slice> slices = slices_of({{{0.08, 0.03, kSteel}}});
  Tap tap{{0.002, 0.05}, 0.003};
  for (const double omega : {2e3, 5.5e3, 1.2e4, 2.8e4}) {
    tap.lines.push_back({{15, omega}, {2e-8, -1e-8}, 1e-19});
  }
  const SpindleProblem problem({&tap, 1}, slices, 0.01);
  const Explanation start{some_spindle(), 2e-6};
  const fitting::LeastSquares squares = problem.least_squares(start);
  const std::size_t rows = squares.residual_count;
  std::vector<double> at = start.parameters();
  std::vector<double> above(rows);
  std::vector<double> below(rows);
  std::vector<double> jacobian(rows * at.size());
  squares.evaluate(at.data(), above.data(), jacobian.data());
  constexpr double kStep = 1e-6;
  for (std::size_t i = 0; i < at.size(); ++i) {
    at[i] += kStep;
    squares.evaluate(at.data(), above.data(), nullptr);
    at[i] -= 2 * kStep;
    squares.evaluate(at.data(), below.data(), nullptr);
    at[i] += kStep;
    for (std::size_t row = 0; row < rows; ++row) {
      const double slope = (above[row] - below[row]) / (2 * kStep);
      EXPECT_NEAR(jacobian[i * rows + row], slope, 1e-4 * (1 + std::abs(slope)))
          << i << ", " << row;
    }
  }
}

TEST(Spindle, ItIsPassiveAndItsPolesGiveWhatItsMatricesDo) {
  Spindle spindle = some_spindle();
  spindle.loss_exponent = 0;
  const std::vector<Slice> slices = slices_of({{{0.06, 0.012, kCarbide}}});
  const TipPoles tip = tip_poles(spindle, slices, 1e5);
  SpindleResponse response(spindle);
  for (int hz = 100; hz < 6000; hz += 100) {
    const Complex s(0, kTwoPi * hz);
    const Block root = response.solve(s);
    EXPECT_LT(root.a.imag(), 0);
    EXPECT_GT(root.a.imag() * root.d.imag(), root.b.imag() * root.c.imag());
    EXPECT_LT(std::abs(tip.compliance(hz) / put_on(transfer(slices, s), root).a - 1.0), 0.01) << hz;
  }
}

TEST(Spindle, ThePredictedModesFollowItsMatricesEvenWhereADamperLocks) {
  const Spindle spindle{
      {{5e3, 5e-5, 3e-4, {0.25}}, {4e4, 2e-5, 1.5e-3, {1.2}}, shifting_spring(2e5)}, 1, 1e4};
  const Assembly bar{{{0.12, 0.025, kSteel}}};
  const std::size_t count = parameters_of(spindle).size();
  const Model model =
      predict({bar, {{kAxisX, spindle, {50, 8000}, std::vector<double>(count * count)}}}, bar);
  const std::vector<Slice> slices = slices_of(bar);
  const TipPoles poles = tip_poles(spindle, slices, 2e4);
  SpindleResponse response(spindle);
  std::array<double, 3> troughs{};
  for (int hz = 300; hz < 2000; ++hz) {
    const Complex s(0, kTwoPi * hz);
    troughs[0] = std::min(troughs[0], put_on(transfer(slices, s), response.solve(s)).a.real());
    troughs[1] = std::min(troughs[1], compliance(model, {}, hz).real());
    troughs[2] = std::min(troughs[2], poles.compliance(hz).real());
  }
  EXPECT_NEAR(troughs[1] / troughs[0], 1, 0.05);
  EXPECT_GT(std::abs(troughs[2] / troughs[0] - 1), 0.1) << "the poles alone would do";
}

/// The first mode of a cutter in a holder on springs, as taps at three heights would give it.
ResonanceShape first_shape(double cutter_m, double joint_nm_per_rad, double ground_nm_per_rad) {
  Assembly tool{{{cutter_m, 0.012, kCarbide}, {0.07, 0.04, kSteel}}};
  Assembly machine = tool;
  machine.segments[0].joint = {1e-10, 1 / joint_nm_per_rad, 0.05};
  machine.segments[1].joint = {1e-9, 1 / ground_nm_per_rad, 0.05};
  Mode mode = grounded_modes(slices_of(machine), 1).front();
  const std::vector<ShapeValue> whole = mode.shape;
  const auto above = std::ranges::upper_bound(whole, cutter_m + 0.005, {}, &ShapeValue::height_m);
  mode.shape = {whole.front(), *(above - 4), *above, *(whole.end() - 2)};
  return resonance_shapes({{mode}}, tool).at(0);
}

// By Rayleigh's quotient, a part's share of the strain energy is 2 d ln(w) / d ln(its stiffness).
TEST(WeakParts, TheSharesAreWhatStiffeningEachPartWouldGain) {
  constexpr double kStiffer = 1.001;
  for (const double cutter_m : {0.05, 0.07, 0.09}) {
    const auto log_hz = [&](double cutter, double holder) {
      Assembly machine{{{cutter_m, 0.012, kCarbide}, {0.07, 0.04, kSteel}}};
      machine.segments[0].material.modulus_pa *= cutter;
      machine.segments[1].material.modulus_pa *= holder;
      machine.segments[0].joint = {1e-10 / holder, 1 / (4e4 * holder), 0.05};
      machine.segments[1].joint = {1e-9, 1 / 2e5, 0.05};
      return std::log(grounded_modes(slices_of(machine), 1).front().frequency_hz);
    };
    const ResonanceShape shape = first_shape(cutter_m, 4e4, 2e5);
    EXPECT_NEAR(shape.cutter, 2 * (log_hz(kStiffer, 1) - log_hz(1, 1)) / std::log(kStiffer), 0.03);
    EXPECT_NEAR(shape.holder, 2 * (log_hz(1, kStiffer) - log_hz(1, 1)) / std::log(kStiffer), 0.03);
  }
}

TEST(WeakParts, ThePartThatWasMadeWeakIsFound) {
  EXPECT_GT(first_shape(0.12, 1e6, 1e7).cutter, 0.85);
  EXPECT_GT(first_shape(0.05, 2e3, 1e7).holder, 0.85);
  EXPECT_GT(first_shape(0.04, 1e6, 2e4).spindle, 0.85);
}

}  // namespace
}  // namespace taplobe::coupling
