#include "stability/simulation/cutter.h"

#include <fmt/core.h>

#include <functional>

namespace taplobe::simulation {
namespace {

constexpr double kAssumedFeedM = 1e-4;
constexpr double kMostStepsPerRev = 2e6;
constexpr double kSliceRad = 1.5 * kDegree;

/// Cycles a second that the steps must resolve. The chip is a spring too, and raises each mode. A
/// mode that only stands for compliance outside the fitted band needs less care.
double fastest_hz(const Model& model, double chip_stiffness_n_per_m) {
  double fastest = 0;
  for (const Mode& mode : model.modes) {
    const double raised =
        mode.frequency_hz * std::sqrt(1 + chip_stiffness_n_per_m / mode.stiffness_n_per_m);
    fastest = std::max(fastest, mode.residual ? raised / 3 : raised);
  }
  return fastest;
}

Delay delay_of(double steps) {
  const double whole = std::floor(steps + 1e-6);
  const double u = steps - whole < 1e-6 ? 0 : steps - whole;
  return {static_cast<std::size_t>(whole) - 1,
          {-u * (u - 1) * (u - 2) / 6, (u + 1) * (u - 1) * (u - 2) / 2, -(u + 1) * u * (u - 2) / 2,
           (u + 1) * u * (u - 1) / 6}};
}

/// A list that holds nothing, one value for all teeth, or one for each.
double of_tooth(const std::vector<double>& values, int tooth, double otherwise) {
  return values.empty() ? otherwise : values[static_cast<std::size_t>(tooth) % values.size()];
}

bool all_equal(const std::vector<double>& values) {
  return std::ranges::adjacent_find(values, std::not_equal_to<>()) == values.end();
}

double helix_lag_rad(const MillingCut& cut, int tooth, double height_m) {
  return 2 * height_m * std::tan(of_tooth(cut.helix_rad, tooth, 0)) / cut.diameter_m;
}

}  // namespace

Cutter::Cutter(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
               const Fineness& fineness) {
  if (!(rev_per_s > 0) || !(depth_m > 0) || edge_count(cut) < 1) {
    throw InputError("A simulated cut needs a speed, a depth and a number of teeth above zero.");
  }
  std::visit([&](const auto& kind) { set_up(model, kind, rev_per_s, depth_m, fineness); }, cut);
}

void Cutter::set_grid(double least_steps_per_rev, int teeth, double rev_per_s) {
  if (!(least_steps_per_rev <= kMostStepsPerRev)) {
    throw InputError(fmt::format(
        "At {:g} rpm one revolution holds too many cycles of the fastest mode to simulate. Check "
        "the speed, or leave the highest modes out of the model.",
        60 * rev_per_s));
  }
  steps_per_tooth_ = static_cast<std::size_t>(std::ceil(least_steps_per_rev / teeth));
  steps_per_rev_ = steps_per_tooth_ * static_cast<std::size_t>(teeth);
  step_rad_ = kTwoPi / static_cast<double>(steps_per_rev_);
  step_s_ = 1 / (rev_per_s * static_cast<double>(steps_per_rev_));
}

void Cutter::set_up(const Model& model, const TurningCut& cut, double rev_per_s, double depth_m,
                    const Fineness& fineness) {
  const double rate_hz = std::max(
      fineness.least_rate_hz, fineness.steps_per_cycle * fastest_hz(model, cut.ks_pa * depth_m));
  set_grid(std::max(rate_hz / rev_per_s, fineness.steps_per_cycle * cut.edges), cut.edges,
           rev_per_s);
  slice_m_ = depth_m;
  overlap_ = cut.overlap;
  feed_assumed_ = !cut.feed_per_rev_m;
  feed_m_ = cut.feed_per_rev_m ? *cut.feed_per_rev_m / cut.edges : kAssumedFeedM;

  // The chip thickens as the tool moves against the surface's normal.
  normals_ = {-1 * in_plane(Direction::in_plane(cut.normal_angle_rad))};
  radial_pa_ = cut.ks_pa * std::cos(cut.force_angle_rad);
  tangential_pa_ = -cut.ks_pa * std::sin(cut.force_angle_rad);
  if (cut.diameter_m) {
    damper_per_m_ = cut.process_damping_n_per_m / (kPi * *cut.diameter_m * rev_per_s);
  }
  edges_ = {Edge{.delay = delay_of(static_cast<double>(steps_per_tooth_))}};
}

void Cutter::set_up(const Model& model, const MillingCut& cut, double rev_per_s, double depth_m,
                    const Fineness& fineness) {
  milling_ = true;
  engagement_ = engagement(cut);
  const double arc_rad = engagement_.exit_rad - engagement_.entry_rad;
  const double teeth_in_cut = std::ceil(arc_rad * cut.teeth / kTwoPi);
  const double cycles_per_rev =
      fastest_hz(model, teeth_in_cut * std::hypot(cut.kt_pa, cut.kr_pa) * depth_m) / rev_per_s;
  const double arcs_per_rev = std::max<double>(kTwoPi / arc_rad, 2 * cut.teeth);
  set_grid(std::max(fineness.least_rate_hz / rev_per_s,
                    fineness.steps_per_cycle * std::max(cycles_per_rev, arcs_per_rev / 2)),
           cut.teeth, rev_per_s);

  teeth_alike_ = all_equal(cut.pitch_rad) && all_equal(cut.helix_rad);
  has_runout_ = !all_equal(cut.runout_m);
  tangential_pa_ = cut.kt_pa;
  radial_pa_ = cut.kr_pa;
  damper_per_m_ = cut.process_damping_n_per_m / (kPi * cut.diameter_m * rev_per_s);
  feed_assumed_ = !cut.feed_per_tooth_m;
  feed_m_ = cut.feed_per_tooth_m.value_or(kAssumedFeedM);
  feed_ = in_plane(Direction::in_plane(cut.feed_angle_rad));
  finishing_rad_ = cut.direction == MillingDirection::up ? 0 : kPi;
  for (std::size_t step = 0; step < steps_per_rev_; ++step) {
    const double angle = static_cast<double>(step) * step_rad_ - cut.feed_angle_rad;
    normals_.push_back({std::sin(angle), std::cos(angle)});
  }

  // A slice spans little of the arc and little of a cycle; it is smeared over the angle it spans.
  double wrap_rad = 0;
  for (int tooth = 0; tooth < cut.teeth; ++tooth) {
    wrap_rad = std::max(wrap_rad, std::abs(helix_lag_rad(cut, tooth, depth_m)));
  }
  const double wanted = std::ceil(wrap_rad / std::min(kSliceRad, step_rad_));
  const double most = std::min(static_cast<double>(fineness.most_slices),
                               std::ceil(4 * kMostStepsPerRev * step_rad_ / kTwoPi));
  slices_ = static_cast<std::size_t>(std::clamp(wanted, 1.0, most));
  slice_m_ = depth_m / static_cast<double>(slices_);
  const double slice_rad = std::min(wrap_rad / static_cast<double>(slices_), kPi / 2);
  sweep_rad_ = step_rad_ * std::max(1.0, std::round(slice_rad / step_rad_));
  slice_edges(cut, depth_m);
}

void Cutter::slice_edges(const MillingCut& cut, double depth_m) {
  const double even_pitch_rad = kTwoPi / cut.teeth;
  const auto steps = static_cast<double>(steps_per_rev_);
  double tip_rad = 0;
  for (int tooth = 0; tooth < cut.teeth; ++tooth) {
    const int before = (tooth + cut.teeth - 1) % cut.teeth;
    const double pitch_rad = of_tooth(cut.pitch_rad, tooth, even_pitch_rad);
    tip_rad += tooth > 0 ? pitch_rad : 0;
    for (std::size_t slice = 0; slice < slices_; ++slice) {
      const double height_m = (static_cast<double>(slice) + 0.5) * slice_m_;
      const double lag_rad = helix_lag_rad(cut, tooth, height_m);
      const double gap_rad = pitch_rad + (lag_rad - helix_lag_rad(cut, before, height_m));
      if (gap_rad < 2 * step_rad_ || gap_rad > kTwoPi + step_rad_) {
        throw InputError(fmt::format(
            "With these helix angles two teeth would meet within the depth of {:.3g} mm. Check "
            "the cut's helix and pitch.",
            1e3 * depth_m));
      }
      const double behind = (tip_rad + lag_rad) / step_rad_;
      const double whole = std::round(behind);
      const double rest_rad = (behind - whole) * step_rad_;
      const double runout_m = of_tooth(cut.runout_m, tooth, 0);
      edges_.push_back(
          {.slice = slice,
           .behind_steps = static_cast<std::size_t>(whole - steps * std::floor(whole / steps)),
           .behind_rad = rest_rad,
           .behind_turn = {std::cos(rest_rad), std::sin(rest_rad)},
           .delay = delay_of(gap_rad / step_rad_),
           .feed_share = gap_rad / even_pitch_rad,
           .runout_m = runout_m,
           .runout_step_m = runout_m - of_tooth(cut.runout_m, before, 0)});
    }
  }
}

std::size_t Cutter::period_steps(bool with_runout) const {
  return teeth_alike_ && !(with_runout && has_runout_) ? steps_per_tooth_ : steps_per_rev_;
}

double Cutter::finishing_step(const Edge& edge) const {
  const double step =
      static_cast<double>(edge.behind_steps) + (finishing_rad_ + edge.behind_rad) / step_rad_;
  const auto steps = static_cast<double>(steps_per_rev_);
  return step - steps * std::floor(step / steps);
}

Vector Cutter::finishing_normal() const { return std::cos(finishing_rad_) * normals_.front(); }

}  // namespace taplobe::simulation
