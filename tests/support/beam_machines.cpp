#include "tests/support/beam_machines.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>

namespace taplobe::test {
namespace {

/// The stiffness, the stiffness times each part's damping ratio, and the mass, by (deflection,
/// slope) of each node in turn.
struct BeamMatrices {
  Eigen::MatrixXd stiffness;
  Eigen::MatrixXd damped;
  Eigen::MatrixXd mass;
  std::vector<double> position_m;

  Eigen::Index add_node(double position) {
    position_m.push_back(position);
    const Eigen::Index size = 2 * std::ssize(position_m);
    for (Eigen::MatrixXd* matrix : {&stiffness, &damped, &mass}) {
      matrix->conservativeResizeLike(Eigen::MatrixXd::Zero(size, size));
    }
    return size - 2;
  }
};

void add_joint(BeamMatrices& beam, const BeamSegment& segment) {
  const Eigen::Index node = beam.add_node(beam.position_m.empty() ? 0 : beam.position_m.back());
  for (const Eigen::Index own : {node, node + 1}) {
    Eigen::VectorXd stretch = Eigen::VectorXd::Unit(beam.mass.rows(), own);
    if (node > 0) {
      stretch[own - 2] = -1;
    }
    const Eigen::MatrixXd spring =
        (own == node ? segment.joint_n_per_m : segment.joint_nm_per_rad) *
        stretch.lazyProduct(stretch.transpose());
    beam.stiffness += spring;
    beam.damped += segment.joint_damping_ratio * spring;
  }
}

void add_element(BeamMatrices& beam, const BeamSegment& segment, double l) {
  const double modulus_pa = segment.carbide ? 560e9 : 200e9;
  const double area_m2 = kPi * std::pow(segment.diameter_m, 2) / 4;
  const double ei = modulus_pa * area_m2 * std::pow(segment.diameter_m, 2) / 16;
  const double shear = 12 * ei / (0.9 * modulus_pa / 2.55 * area_m2 * l * l);
  const Eigen::Matrix4d stiffness =
      ei / ((1 + shear) * l * l * l) *
      Eigen::Matrix4d{{12, 6 * l, -12, 6 * l},
                      {6 * l, (4 + shear) * l * l, -6 * l, (2 - shear) * l * l},
                      {-12, -6 * l, 12, -6 * l},
                      {6 * l, (2 - shear) * l * l, -6 * l, (4 + shear) * l * l}};
  const Eigen::Matrix4d mass = (segment.carbide ? 14500 : 7800) * area_m2 * l / 420 *
                               Eigen::Matrix4d{{156, 22 * l, 54, -13 * l},
                                               {22 * l, 4 * l * l, 13 * l, -3 * l * l},
                                               {54, 13 * l, 156, -22 * l},
                                               {-13 * l, -3 * l * l, -22 * l, 4 * l * l}};
  const Eigen::Index first = beam.add_node(beam.position_m.back() + l) - 2;
  beam.stiffness.block<4, 4>(first, first) += stiffness;
  beam.damped.block<4, 4>(first, first) += segment.damping_ratio * stiffness;
  beam.mass.block<4, 4>(first, first) += mass;
}

/// The same bars along x and y, on a mounting that is a little stiffer one way.
void add_both_ways(BeamMachine& machine, std::vector<BeamSegment> segments, Draw& draw) {
  for (const Direction& direction : {kAxisX, kAxisY}) {
    std::ranges::move(beam_modes(segments, direction), std::back_inserter(machine.modes));
    segments.front().joint_n_per_m *= draw.between(0.8, 1.25);
    segments.front().joint_nm_per_rad *= draw.between(0.8, 1.25);
  }
}

void add_frame(BeamMachine& machine, Draw& draw, double highest_hz, double softest_n_per_m) {
  for (const Direction& direction : {kAxisX, kAxisY}) {
    machine.modes.push_back(
        rigid_tool_mode({draw.log_between(30, highest_hz), draw.between(0.03, 0.07),
                         draw.log_between(softest_n_per_m, 3e8), direction}));
  }
}

}  // namespace

double BeamMode::motion_at(double height) const {
  const auto above = std::ranges::upper_bound(height_m, height);
  if (above == height_m.end()) {
    return motion.back();
  }
  const auto i = static_cast<std::size_t>(above - height_m.begin()) - 1;
  const double l = height_m[i + 1] - height_m[i];
  const double t = (height - height_m[i]) / l;
  return std::lerp(motion[i], motion[i + 1], t * t * (3 - 2 * t)) +
         l * t * (1 - t) * ((1 - t) * slope_per_m[i] - t * slope_per_m[i + 1]);
}

std::vector<BeamMode> beam_modes(const std::vector<BeamSegment>& segments,
                                 const Direction& direction) {
  constexpr int kElements = 4;
  constexpr double kHighestHz = 40e3;
  BeamMatrices beam;
  for (const BeamSegment& segment : segments) {
    if (segment.joint_n_per_m > 0) {
      add_joint(beam, segment);
    }
    for (int i = 0; i < kElements; ++i) {
      add_element(beam, segment, segment.length_m / kElements);
    }
  }
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd> solved(beam.stiffness, beam.mass);
  std::vector<BeamMode> modes;
  for (Eigen::Index i = 0; solved.eigenvalues()[i] < std::pow(kTwoPi * kHighestHz, 2); ++i) {
    const double omega_squared = solved.eigenvalues()[i];
    const Eigen::VectorXd shape = solved.eigenvectors().col(i);
    const double tip = shape[shape.size() - 2];
    BeamMode mode{{std::sqrt(omega_squared) / kTwoPi,
                   shape.dot(beam.damped * shape) / omega_squared, omega_squared / (tip * tip),
                   direction}};
    for (Eigen::Index node = std::ssize(beam.position_m) - 1; node >= 0; --node) {
      mode.height_m.push_back(beam.position_m.back() -
                              beam.position_m[static_cast<std::size_t>(node)]);
      mode.motion.push_back(shape[2 * node] / tip);
      mode.slope_per_m.push_back(-shape[2 * node + 1] / tip);
    }
    modes.push_back(std::move(mode));
  }
  return modes;
}

BeamMode rigid_tool_mode(const Mode& mode) { return {mode, {0}, {1}, {0}}; }

Model BeamMachine::at_tip() const {
  Model model;
  for (const BeamMode& mode : modes) {
    model.modes.push_back(mode.at_tip);
  }
  return model;
}

BeamMachine random_mill(Draw& draw) {
  const double diameter_m = draw.log_between(3e-3, 25e-3);
  // Small cutters stick out farther for their size.
  const double overhang_m = diameter_m * draw.between(2.5, 5.5) + draw.between(8e-3, 14e-3);
  const double fluted = draw.between(0.4, 0.8);
  const double bar_damping = draw.between(0.006, 0.015);
  const double size = diameter_m / 12e-3;
  const std::vector<BeamSegment> segments{
      {draw.between(0.12, 0.22), draw.between(0.055, 0.085), false, draw.between(0.015, 0.03),
       draw.log_between(1.5e8, 6e8), draw.log_between(1.5e6, 6e6), draw.between(0.03, 0.06)},
      {draw.between(0.04, 0.09), 1.3 * diameter_m + draw.between(0.014, 0.026), false, 0.015},
      {(1 - fluted) * overhang_m, diameter_m, true, bar_damping, size * draw.log_between(3e8, 2e9),
       std::pow(size, 3) * draw.log_between(2e4, 2e5), draw.between(0.025, 0.06)},
      {fluted * overhang_m, draw.between(0.75, 0.85) * diameter_m, true, bar_damping}};
  BeamMachine machine;
  add_both_ways(machine, segments, draw);
  add_frame(machine, draw, 120, 3e7);

  const double top_rev_per_s = draw.log_between(8000, 30000) / 60;
  const double kt_pa = draw.log_between(700e6, 2200e6);
  machine.cut =
      MillingCut{.teeth = draw.whole(2, 4),
                 .diameter_m = diameter_m,
                 .radial_depth_m = diameter_m * std::min(1.0, draw.between(0.52, 1.3)),
                 .direction = draw.sign() > 0 ? MillingDirection::down : MillingDirection::up,
                 .kt_pa = kt_pa,
                 .kr_pa = 0.3 * kt_pa,
                 .feed_angle_rad = 0.0,
                 .max_depth_m = 2 * diameter_m,
                 .limits = {.min_rev_per_s = top_rev_per_s / 2, .max_rev_per_s = top_rev_per_s},
                 .overhang_m = overhang_m};
  return machine;
}

BeamMachine random_lathe(Draw& draw) {
  const double diameter_m = draw.log_between(12e-3, 40e-3);
  const double overhang_m = diameter_m * draw.between(2, 6);
  const double size = diameter_m / 25e-3;
  const std::vector<BeamSegment> segments{
      {draw.between(0.1, 0.16), draw.between(0.1, 0.16), false, 0.02, draw.log_between(2e8, 1e9),
       draw.log_between(2e6, 1e7), draw.between(0.04, 0.08)},
      {overhang_m, diameter_m, false, draw.between(0.008, 0.02), size * draw.log_between(1e9, 4e9),
       std::pow(size, 3) * draw.log_between(1e5, 1e6), draw.between(0.03, 0.07)}};
  BeamMachine machine;
  add_both_ways(machine, segments, draw);
  add_frame(machine, draw, 200, 1e7);

  const double top_rev_per_s = draw.log_between(800, 4000) / 60;
  machine.cut =
      TurningCut{.ks_pa = draw.log_between(1000e6, 2800e6),
                 .force_angle_rad = draw.between(45, 70) * kDegree,
                 .limits = {.min_rev_per_s = top_rev_per_s / 2, .max_rev_per_s = top_rev_per_s},
                 .overhang_m = overhang_m};
  return machine;
}

}  // namespace taplobe::test
