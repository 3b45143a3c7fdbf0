#include "stability/frequency_domain/mean_force.h"

#include <cmath>

namespace taplobe {
namespace {

PlaneMatrix outer(double scale, const Direction& a, const Direction& b) {
  return {scale * a.x * b.x, scale * a.x * b.y, scale * a.y * b.x, scale * a.y * b.y};
}

/// R M R', for a rotation R by `angle_rad` from +x toward +y.
PlaneMatrix rotated(const PlaneMatrix& m, double angle_rad) {
  const double c = std::cos(angle_rad);
  const double s = std::sin(angle_rad);
  const PlaneMatrix left{c * m.xx - s * m.yx, c * m.xy - s * m.yy, s * m.xx + c * m.yx,
                         s * m.xy + c * m.yy};
  return {c * left.xx - s * left.xy, s * left.xx + c * left.xy, c * left.yx - s * left.yy,
          s * left.yx + c * left.yy};
}

MeanForce force_of(const TurningCut& cut) {
  const Axes axes = cutting_axes(cut);
  return {outer(cut.ks_pa, axes.force, axes.response), outer(1, axes.response, axes.response),
          cut.overlap, true};
}

/// A tooth has the normal n = (sin, cos) and feels the force kt (cos, -sin) + kr n per chip area.
MeanForce force_of(const MillingCut& cut) {
  const auto [entry, exit] = engagement(cut);
  const double teeth_per_rad = cut.teeth / kTwoPi;
  const double half_arc = (exit - entry) / 2;
  const double swing = (std::sin(2 * exit) - std::sin(2 * entry)) / 4;
  const double sin_sin = teeth_per_rad * (half_arc - swing);
  const double cos_cos = teeth_per_rad * (half_arc + swing);
  const double sin_cos = teeth_per_rad * (std::cos(2 * entry) - std::cos(2 * exit)) / 4;
  const PlaneMatrix stiffness{
      cut.kt_pa * sin_cos + cut.kr_pa * sin_sin, cut.kt_pa * cos_cos + cut.kr_pa * sin_cos,
      cut.kr_pa * sin_cos - cut.kt_pa * sin_sin, cut.kr_pa * cos_cos - cut.kt_pa * sin_cos};
  return {rotated(stiffness, cut.feed_angle_rad),
          rotated({sin_sin, sin_cos, sin_cos, cos_cos}, cut.feed_angle_rad)};
}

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
  return std::visit([](const auto& kind) { return force_of(kind); }, cut);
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

Eigenvalues loop_gains(const MeanForce& force, const ComplianceMatrix& compliance) {
  const Complex trace = trace_of_product(force.stiffness_pa, compliance);
  if (force.rank_one) {
    return {trace, 0};
  }
  return eigenvalues(trace, force.stiffness_pa.determinant() * determinant(compliance));
}

}  // namespace taplobe
