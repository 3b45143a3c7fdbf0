#include "stability/frequency_domain/mean_force.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "stability/frequency_domain/space_force.h"

namespace taplobe {
namespace {

PlaneMatrix plane_part(const SpaceMatrix& m) { return {m[0][0], m[0][1], m[1][0], m[1][1]}; }

/// Either square root.
Complex square_root(Complex z) {
  const double larger = std::sqrt((magnitude(z) + std::abs(z.real())) / 2);
  if (larger == 0) {
    return 0;
  }
  const double smaller = z.imag() / (2 * larger);
  return z.real() >= 0 ? Complex(larger, smaller) : Complex(smaller, larger);
}

}  // namespace

MeanForce mean_force(const Cut& cut) {
  const SpaceForce force = space_force(cut, typical_depth_m(cut));
  const auto* turning = std::get_if<TurningCut>(&cut);
  return {plane_part(force.stiffness_pa), plane_part(force.damper),
          turning != nullptr ? turning->overlap : 1, force.rank_one};
}

Axes cutting_axes(const TurningCut& cut) {
  return {Direction::in_plane(cut.normal_angle_rad),
          Direction::in_plane(cut.normal_angle_rad + cut.force_angle_rad)};
}

Eigenvalues eigenvalues(Complex trace, Complex determinant) {
  const Complex half = trace / 2.0;
  const Complex offset = square_root(half * half - determinant);
  return {half + offset, half - offset};
}

Eigenvalues in_order_of(const Eigenvalues& neighbour, const Eigenvalues& values) {
  const double straight = magnitude(values[0] - neighbour[0]) + magnitude(values[1] - neighbour[1]);
  const double crossed = magnitude(values[1] - neighbour[0]) + magnitude(values[0] - neighbour[1]);
  return straight <= crossed ? values : Eigenvalues{values[1], values[0]};
}

std::array<Complex, 3> in_order_of(const std::array<Complex, 3>& neighbour,
                                   const std::array<Complex, 3>& values) {
  std::array<std::size_t, 3> order{0, 1, 2};
  std::array<Complex, 3> best = values;
  double least = std::numeric_limits<double>::infinity();
  do {
    double squares = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      const Complex apart = values[order[k]] - neighbour[k];
      squares += apart.real() * apart.real() + apart.imag() * apart.imag();
    }
    if (squares < least) {
      least = squares;
      best = {values[order[0]], values[order[1]], values[order[2]]};
    }
  } while (std::ranges::next_permutation(order).found);
  return best;
}

Eigenvalues loop_gains(const MeanForce& force, const ComplianceMatrix& compliance) {
  const Complex trace = trace_of_product(force.stiffness_pa, compliance);
  if (force.rank_one) {
    return {trace, 0};
  }
  return eigenvalues(trace, force.stiffness_pa.determinant() * determinant(compliance));
}

}  // namespace taplobe
