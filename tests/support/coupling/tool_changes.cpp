#include "tests/support/coupling/tool_changes.h"

#include <algorithm>
#include <cmath>
#include <ctime>

#include <fmt/core.h>

#include "acquisition/measurement.h"
#include "fitting/coupling/joints/pooled_joint.h"
#include "fitting/coupling/judging/learn_joint.h"
#include "fitting/coupling/putting_on/predict.h"
#include "stability/advice/best_cut.h"
#include "stability/frequency_domain/border.h"
#include "tests/support/coupling/true_limits.h"

namespace taplobe::test {
namespace {

using coupling::Assembly;
using coupling::Joint;
using coupling::Segment;

constexpr double kTopHz = 8000;

ElementBar cylinder(double length_m, double diameter_m, bool carbide = false) {
  return {length_m, diameter_m, diameter_m, carbide};
}

/// A hollow shaft on two front bearings and a rear one, with its motor's rotor between them.
std::array<std::vector<ElementBar>, 2> random_spindle(Draw& draw, double shaft_m) {
  const double bore_m = draw.between(0.25, 0.45) * shaft_m;
  const double front = draw.log_between(1e8, 5e8);
  const double loss = draw.between(0.04, 0.16);
  const double viscous_at_hz = draw.chance(0.5) ? 1200 : 0;
  std::vector<ElementBar> bars{cylinder(draw.between(0.03, 0.06), shaft_m),
                               cylinder(draw.between(0.03, 0.08), shaft_m),
                               cylinder(draw.between(0.12, 0.25), draw.between(0.9, 1.3) * shaft_m),
                               cylinder(draw.between(0.04, 0.12), 0.7 * shaft_m)};
  for (ElementBar& bar : bars) {
    bar.bore_m = bore_m;
    bar.loss_factor = draw.between(0.01, 0.04);
  }
  const std::array stiffness{front, front, draw.between(0.4, 1) * front};
  std::array both{bars, bars};
  for (std::vector<ElementBar>& one : both) {
    for (std::size_t i = 0; i < stiffness.size(); ++i) {
      const double k = stiffness.at(i) * draw.between(0.85, 1.15);
      one[i].bearing = {k, k * 0.05 * shaft_m * shaft_m, loss, viscous_at_hz};
    }
  }
  return both;
}

Segment described(const ElementBar& bar) {
  Segment segment{bar.length_m, bar.diameter_m, bar.carbide ? coupling::kCarbide : coupling::kSteel,
                  bar.top_diameter_m, bar.bore_m};
  if (bar.carbide_core) {
    segment.shank = {bar.bore_m, coupling::kCarbide};
  }
  return segment;
}

Assembly described(std::span<const ElementBar> bars, const std::string& name) {
  Assembly assembly{.name = name};
  for (const ElementBar& bar : bars) {
    assembly.segments.push_back(described(bar));
  }
  return assembly;
}

std::vector<ElementBar> stacked(std::vector<ElementBar> lower,
                                const std::vector<ElementBar>& upper) {
  lower.insert(lower.end(), upper.begin(), upper.end());
  return lower;
}

double off_by_two(Draw& draw) { return std::pow(2, draw.sign()); }

MillingCut random_milling(Draw& draw, double diameter_m) {
  const double top_rev_per_s = draw.log_between(8000, 30000) / 60;
  const double kt_pa = draw.log_between(700e6, 2200e6);
  return {.teeth = draw.whole(2, 4),
          .diameter_m = diameter_m,
          .radial_depth_m = diameter_m * std::min(1.0, draw.between(0.1, 1.3)),
          .direction = draw.sign() > 0 ? MillingDirection::down : MillingDirection::up,
          .kt_pa = kt_pa,
          .kr_pa = 0.3 * kt_pa,
          .feed_angle_rad = 0.0,
          .max_depth_m = 2 * diameter_m,
          .limits = {.min_rev_per_s = top_rev_per_s / 2, .max_rev_per_s = top_rev_per_s}};
}

double cpu_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

double highest_peak_hz(const Compliance& compliance, const std::vector<double>& grid_hz,
                       Complex ComplianceMatrix::*entry) {
  std::pair<double, double> highest;
  for (const double hz : grid_hz) {
    highest = std::max(highest, {std::abs(compliance.at(hz).*entry), hz});
  }
  return highest.second;
}

/// The greatest speed times depth that the usual margins leave of the truth.
double most_swept_m_per_s(const Compliance& truth, const MillingCut& cut) {
  constexpr int kSteps = 80;
  const RecommendOptions margins;
  const Border border(truth, cut);
  double best = 0;
  for (int step = 0; step <= kSteps; ++step) {
    const double speed =
        std::lerp(*cut.limits.min_rev_per_s, *cut.limits.max_rev_per_s, 1.0 * step / kSteps);
    double depth_m = cut.max_depth_m;
    for (const double off : {-margins.speed_margin, 0.0, margins.speed_margin}) {
      depth_m = std::min(depth_m, depth_of(border.limit(speed * (1 + off), 1e-3)));
    }
    best = std::max(best, speed * depth_m * (1 - margins.depth_margin));
  }
  return best;
}

void score_advice(PredictionScore& score, const Model& model, const Compliance& truth,
                  const MillingCut& cut) {
  const BestCut best = best_cut({model}, cut);
  for (const Finding& finding : best.findings) {
    if (finding.severity != Severity::note && finding.code != kPredicted) {
      score.story += fmt::format("; {} {}", to_string(finding.severity), finding.code);
    }
  }
  score.reliable = best.cut.has_value();
  if (const std::optional<RecommendedCut>& one = best.cut) {
    score.depth_over_limit = one->depth_m / true_limit_m(truth, cut, one->rev_per_s, one->depth_m);
    score.rate_over_best = one->rev_per_s * one->depth_m / most_swept_m_per_s(truth, cut);
  }
}

/// As a user draws the first `count` bars of a cutter in its holder.
Assembly drawn_tool(std::span<const ElementBar> tool, std::size_t count) {
  Assembly assembly = described(tool.first(count), "the tool");
  assembly.segments[0] = {tool[0].length_m, tool[1].diameter_m, coupling::kCarbide};
  assembly.segments[0].flutes = true;
  return assembly;
}

void mismeasure(Assembly& assembly, Draw& draw) {
  for (Segment& segment : assembly.segments) {
    segment.length_m += 1e-3 * draw.sign();
  }
}

/// The joint that a tap on another tool in the same kind of holder gives for this one.
std::optional<Joint> joint_from_sibling(const ToolChange& change, const coupling::SpindleFit& fit,
                                        bool other_shank, Draw& draw) {
  const auto clamped_anew = [&] { return draw.log_between(1 / 1.4, 1.4); };
  const double ratio = other_shank ? std::pow(draw.between(1.2, 1.7), draw.sign()) : 1;
  const double power = draw.between(2, 4);
  const double longer = ratio * draw.log_between(0.7, 1.4);
  std::vector<ElementBar> sibling = change.tool;
  for (ElementBar& bar : std::span(sibling).first(2)) {
    bar.length_m *= longer;
    bar.top_diameter_m = bar.diameter_m *= ratio;
  }
  for (ElementBar& bar : std::span(sibling).subspan(2, 2)) {
    bar.diameter_m += (ratio - 1) * change.tool[1].diameter_m;
    bar.top_diameter_m += (ratio - 1) * change.tool[1].diameter_m;
    bar.bore_m *= ratio;
  }
  ElementSpring& joint = sibling[1].joint;
  joint.n_per_m *= std::pow(ratio, power / 3) * clamped_anew();
  joint.nm_per_rad *= std::pow(ratio, power) * clamped_anew();
  joint.loss_factor *= clamped_anew();
  Assembly drawn = drawn_tool(sibling, sibling.size());
  mismeasure(drawn, draw);
  const std::optional<Joint> learnt =
      coupling::learn_joint(fit, drawn, change.taps(sibling, {{0, 0}}, draw)).joint;
  if (!learnt) {
    return std::nullopt;
  }
  const coupling::HeldShank held{*learnt, sibling[1].diameter_m};
  return coupling::pooled_joint({&held, 1}, change.tool[1].diameter_m);
}

}  // namespace

ElementBeam ToolChange::beam(const std::vector<ElementBar>& bars, std::size_t axis,
                             const std::vector<double>& heights_m) const {
  return {stacked(bars, spindle.at(axis)), heights_m};
}

std::vector<Frf> ToolChange::taps(const std::vector<ElementBar>& bars,
                                  const std::vector<TapHeights>& at, Draw& draw) const {
  constexpr double kNoise = 0.01;
  constexpr int kLines = 2000;
  std::vector<double> nodes_m;
  for (const TapHeights& one : at) {
    nodes_m.insert(nodes_m.end(), {one.pickup_m, one.blow_m});
  }
  std::vector<Frf> frfs;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const ElementBeam whole = beam(bars, axis, nodes_m);
    for (const TapHeights& one : at) {
      const Direction& along = frame.at(axis).direction;
      Frf frf{.name = fmt::format("{}@{:.0f},{:.0f}", to_string(along), 1e3 * one.pickup_m,
                                  1e3 * one.blow_m),
              .axes = {along, along},
              .pickup_mass_kg = pickup_mass_kg,
              .stated_mass_kg = pickup_mass_kg,
              .heights = one};
      for (int line = 5; line <= kLines; ++line) {
        const double hz = frf.frequency_hz.emplace_back(kTopHz * line / kLines);
        const Complex noise = std::polar(kNoise * std::sqrt(-std::log(draw.between(1e-12, 1))),
                                         draw.between(0, kTwoPi));
        frf.compliance.push_back(
            (whole.compliance(hz, one, pickup_mass_kg) + compliance(frame.at(axis), hz)) *
            (1.0 + noise));
      }
      frfs.push_back(review_frfs({frf}).frfs.front());
    }
  }
  return frfs;
}

// Tabulated, since a chart asks for very many frequencies. The inverse is nearly straight between
// two of them, even at a sharp peak.
Compliance ToolChange::true_tip() const {
  constexpr double kLowestHz = 20;
  constexpr double kStep = 0.002;
  constexpr int kPoints = 3400;  // To 18 kHz.
  Compliance truth;
  std::array<std::vector<Complex>, 2> stiffness;
  for (int i = 0; i < 2 * kPoints - 2; ++i) {
    truth.grid_hz.push_back(kLowestHz * std::exp(kStep * i / 2));
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const ElementBeam whole = beam(tool, axis);
    for (int i = 0; i < kPoints; ++i) {
      const double hz = kLowestHz * std::exp(kStep * i);
      stiffness.at(axis).push_back(1.0 / (whole.compliance(hz) + compliance(frame.at(axis), hz)));
    }
  }
  truth.at = [stiffness](double hz) {
    const double place = std::clamp(std::log(hz / kLowestHz) / kStep, 0.0, kPoints - 1.001);
    const auto i = static_cast<std::size_t>(place);
    const auto between = [&](const std::vector<Complex>& k) {
      return 1.0 / (k[i] + (place - std::floor(place)) * (k[i + 1] - k[i]));
    };
    return ComplianceMatrix{between(stiffness[0]), 0, 0, between(stiffness[1])};
  };
  return truth;
}

ToolChange random_tool_change(Draw& draw, Description description) {
  ToolChange change;
  const double shaft_m = draw.between(0.055, 0.085);
  change.spindle = random_spindle(draw, shaft_m);
  change.frame = {Mode{.direction = kAxisX}, Mode{.direction = kAxisY}};
  for (Mode& mode : change.frame) {
    mode = {draw.log_between(40, 150), draw.between(0.03, 0.07), draw.log_between(5e7, 3e8),
            mode.direction};
  }
  ElementBar flange = cylinder(0.026, 0.9 * shaft_m);
  flange.joint = {draw.log_between(1e9, 5e9), draw.log_between(1e6, 6e6), draw.between(0.02, 0.08)};

  const double diameter_m = draw.log_between(6e-3, 20e-3);
  const double size = diameter_m / 12e-3;
  const double overhang_m = diameter_m * draw.between(2.5, 5.5) + draw.between(0.012, 0.02);
  const double fluted = draw.between(0.35, 0.7);
  const ElementSpring joint{size * draw.log_between(5e7, 1.5e9),
                            std::pow(size, 3) * draw.log_between(2e4, 2e5),
                            draw.between(0.02, 0.1)};
  const double nose_m = 1.3 * diameter_m + draw.between(0.01, 0.02);
  const double gripped_m = draw.between(2, 3) * diameter_m;
  const double body_m = nose_m + 2 * gripped_m * std::tan(4.5 * kDegree);
  const std::vector<ElementBar> holder{
      {gripped_m, nose_m, body_m, false, diameter_m, true},
      {draw.between(0.015, 0.06), body_m, body_m, false, 0.5 * diameter_m},
      flange};
  change.tool = stacked({cylinder(fluted * overhang_m, 0.8 * diameter_m, true),
                         cylinder((1 - fluted) * overhang_m, diameter_m, true)},
                        holder);
  change.tool[1].joint = joint;

  const bool blank = draw.chance(1.0 / 3) && description < Description::joint_learnt;
  const double length_m = blank ? overhang_m * draw.between(0.7, 1.3) : draw.between(0.07, 0.12);
  if (blank) {
    change.artifact = stacked({cylinder(length_m, diameter_m, true)}, holder);
    change.artifact[0].joint = joint;
  } else {
    change.artifact = {cylinder(length_m, draw.between(0.025, 0.04)), flange};
  }
  change.from = described(std::span(change.artifact).first(blank ? 1 : 2), "the artifact");
  change.to = drawn_tool(change.tool, blank ? 2 : change.tool.size());

  const double upper_m = draw.between(0.6, 0.9) * length_m;
  change.heights = {{0, 0}, {0, upper_m}};
  if (draw.chance(1.0 / 3)) {
    change.heights.push_back({upper_m, upper_m});
  }
  change.pickup_mass_kg = draw.chance(0.5) ? 0.5e-3 : 0;
  change.cut = random_milling(draw, diameter_m);
  change.story =
      fmt::format("{:.1f} x {:.0f} mm from {} FRFs of {}", 1e3 * diameter_m, 1e3 * overhang_m,
                  change.heights.size(), blank ? "a blank" : "an artifact");

  // The real joint stays as it is where it is described; a blank's differs from the cutter's.
  const bool right = description == Description::right;
  const double stiffer = right ? 1 : off_by_two(draw);
  const double lossier = right ? 1 : off_by_two(draw);
  if (blank) {
    change.artifact[0].joint = {stiffer * joint.n_per_m, stiffer * joint.nm_per_rad,
                                lossier * joint.loss_factor};
  } else if (description < Description::joint_unknown) {
    change.to.segments[1].joint =
        Joint{1 / (stiffer * joint.n_per_m), 1 / (stiffer * joint.nm_per_rad),
              lossier * joint.loss_factor};
  }
  if (!right) {
    mismeasure(change.from, draw);
    mismeasure(change.to, draw);
  }
  return change;
}

PredictionScore prediction_score(std::uint64_t seed, Description description, bool with_advice) {
  Draw draw(seed);
  ToolChange change = random_tool_change(draw, description);
  const std::vector<Frf> frfs = change.taps(change.artifact, change.heights, draw);
  const double started_s = cpu_seconds();
  const coupling::SpindleFit fit = coupling::fit_spindle(frfs, change.from);
  if (description >= Description::joint_learnt) {
    std::optional<Joint>& joint = change.to.segments[1].joint;
    joint = joint_from_sibling(change, fit, description == Description::joint_scaled, draw);
    if (!joint) {
      return {change.story + "; stop joint_unexplained"};
    }
  }
  const Model model = coupling::predict(fit, change.to);
  PredictionScore score{
      fmt::format("{}, refitted to {:.1f}%", change.story, 100 * fit.relative_error),
      cpu_seconds() - started_s};

  const Compliance truth = change.true_tip();
  const Compliance predicted = model_compliance(model);
  for (const auto entry : {&ComplianceMatrix::xx, &ComplianceMatrix::yy}) {
    const double error = highest_peak_hz(predicted, truth.grid_hz, entry) /
                             highest_peak_hz(truth, truth.grid_hz, entry) -
                         1;
    score.frequency_error =
        std::abs(error) > std::abs(score.frequency_error) ? error : score.frequency_error;
  }
  score.depth_error = depth_of(any_speed_limit(predicted, change.cut)) /
                          depth_of(any_speed_limit(truth, change.cut)) -
                      1;
  if (with_advice) {
    score_advice(score, model, truth, change.cut);
  }
  return score;
}

}  // namespace taplobe::test
