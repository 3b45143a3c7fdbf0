#include "stability/frequency_domain/space_force.h"

#include <algorithm>
#include <cmath>

#include "stability/cut/edge_chord.h"
#include "stability/cut/edge_pieces.h"
#include "stability/frequency_domain/mean_force.h"

namespace taplobe {
namespace {

using Column = std::array<double, 3>;

Column column_of(const Direction& v) { return {v.x, v.y, v.z}; }

void add_outer(SpaceMatrix& m, double scale, const Column& a, const Column& b) {
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) {
      m[i][j] += scale * a[i] * b[j];
    }
  }
}

SpaceForce force_at_depth(const TurningCut& cut, double depth_m) {
  const EdgeChord chord = edge_chord(cut, depth_m);
  const double length = chord.length_m / depth_m;
  const Column push = column_of(chord.force);
  const Column normal = column_of(chord.normal);
  SpaceForce force{.scale_pa = cut.ks_pa * length, .rank_one = true};
  add_outer(force.stiffness_pa, cut.ks_pa * length, push, normal);
  add_outer(force.delayed_pa, cut.overlap * cut.ks_pa * length, push, normal);
  add_outer(force.delayed_pa, -cut.overlap * cut.ks_pa * chord.fresh_m / depth_m, push,
            column_of(chord.radial));
  add_outer(force.damper, length, normal, normal);
  return force;
}

/// A piece's n and -g (see EdgePiece) are linear in u = (sin phi, cos phi, 1), so the mean of their
/// product needs only the integrals of u u' over the arc.
SpaceForce force_at_depth(const MillingCut& cut, double depth_m) {
  const double c = std::cos(cut.feed_angle_rad);
  const double s = std::sin(cut.feed_angle_rad);
  const auto turned = [&](double x, double y) { return Column{c * x - s * y, s * x + c * y, 0}; };
  SpaceForce force;
  for (const EdgePiece& piece : edge_pieces(cut, depth_m)) {
    const auto [entry, exit] = piece.engagement;
    const double arc = exit - entry;
    const double swing = (std::sin(2 * exit) - std::sin(2 * entry)) / 4;
    const double sin_cos = (std::cos(2 * entry) - std::cos(2 * exit)) / 4;
    const double sine = std::cos(entry) - std::cos(exit);
    const double cosine = std::sin(exit) - std::sin(entry);
    const SpaceMatrix integrals{{{arc / 2 - swing, sin_cos, sine},
                                 {sin_cos, arc / 2 + swing, cosine},
                                 {sine, cosine, arc}}};
    const Coefficients& k = piece.coefficients;
    const double outward_pa = k.kr_pa * piece.sin_kappa + k.ka_pa * piece.cos_kappa;
    const double axial_pa = k.ka_pa * piece.sin_kappa - k.kr_pa * piece.cos_kappa;
    const std::array normal{turned(piece.sin_kappa, 0), turned(0, piece.sin_kappa),
                            Column{0, 0, -piece.cos_kappa}};
    const std::array push{turned(outward_pa, -k.kt_pa), turned(k.kt_pa, outward_pa),
                          Column{0, 0, axial_pa}};
    const double weight = cut.teeth / kTwoPi * piece.length_m / depth_m;
    for (std::size_t i = 0; i < 3; ++i) {
      Column felt{};
      for (std::size_t j = 0; j < 3; ++j) {
        felt[j] = integrals[i][0] * normal[0][j] + integrals[i][1] * normal[1][j] +
                  integrals[i][2] * normal[2][j];
      }
      add_outer(force.stiffness_pa, weight, push[i], felt);
      add_outer(force.damper, weight, normal[i], felt);
    }
    force.scale_pa += weight * arc * std::hypot(k.kt_pa, k.kr_pa);
  }
  force.delayed_pa = force.stiffness_pa;
  return force;
}

}  // namespace

double between(const Direction& a, const SpaceMatrix& m, const Direction& b) {
  const auto row = [&](std::size_t i) { return m[i][0] * b.x + m[i][1] * b.y + m[i][2] * b.z; };
  return a.x * row(0) + a.y * row(1) + a.z * row(2);
}

SpaceForce space_force(const Cut& cut, double depth_m) {
  return std::visit([&](const auto& kind) { return force_at_depth(kind, depth_m); }, cut);
}

double typical_depth_m(const Cut& cut) {
  constexpr double kLightCutM = 1e-3;
  const auto* milling = std::get_if<MillingCut>(&cut);
  return std::max(kLightCutM, milling != nullptr ? milling->corner_radius_m
                                                 : std::get<TurningCut>(cut).nose_radius_m);
}

bool is_plane_problem(const Compliance& compliance, const Cut& cut) {
  if (has_shaped_edge(cut)) {
    return false;
  }
  // A square shoulder's axial force comes back to the chip only through a mode that leans.
  const auto* milling = std::get_if<MillingCut>(&cut);
  if (milling == nullptr || milling->ka_pa == 0 || !compliance.axial ||
      compliance.grid_hz.empty()) {
    return true;
  }
  const AxialCompliance g = compliance.axial(compliance.grid_hz[compliance.grid_hz.size() / 2]);
  return magnitude(g.xz) + magnitude(g.yz) <= 1e-9 * magnitude(g.zz);
}

SpaceCompliance space_compliance(const Compliance& compliance, double frequency_hz) {
  const ComplianceMatrix g = compliance.at(frequency_hz);
  const AxialCompliance a = compliance.axial ? compliance.axial(frequency_hz) : AxialCompliance{};
  return {{{g.xx, g.xy, a.xz}, {g.yx, g.yy, a.yz}, {a.zx, a.zy, a.zz}}};
}

SpaceCompliance product(const SpaceMatrix& m, const SpaceCompliance& g) {
  SpaceCompliance result;
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) {
      result[i][j] = m[i][0] * g[0][j] + m[i][1] * g[1][j] + m[i][2] * g[2][j];
    }
  }
  return result;
}

double frobenius(const SpaceCompliance& m) {
  double squares = 0;
  for (const auto& row : m) {
    for (const Complex& entry : row) {
      squares += entry.real() * entry.real() + entry.imag() * entry.imag();
    }
  }
  return std::sqrt(squares);
}

SpaceEigenvalues eigenvalues(const SpaceCompliance& m) {
  const auto minor = [&](std::size_t a, std::size_t b, std::size_t c, std::size_t d) {
    return m[a][c] * m[b][d] - m[a][d] * m[b][c];
  };
  // x^3 - sum x^2 + pairs x - all = 0
  const Complex sum = trace(m);
  const Complex last = minor(1, 2, 1, 2);
  const Complex pairs = minor(0, 1, 0, 1) + minor(0, 2, 0, 2) + last;
  const Complex all = m[0][0] * last - m[0][1] * minor(1, 2, 0, 2) + m[0][2] * minor(1, 2, 0, 1);
  if (all == 0.0) {
    const Eigenvalues two = eigenvalues(sum, pairs);
    return {two[0], two[1], 0};
  }
  // Cardano: x = sum / 3 + u + q / u, where u^3 is the larger root of w^2 - r w + q^3.
  const Complex mean = sum / 3.0;
  const Complex q = mean * mean - pairs / 3.0;
  const Eigenvalues cubes = eigenvalues(all + mean * (2.0 * mean * mean - pairs), q * q * q);
  const Complex cube = magnitude(cubes[0]) > magnitude(cubes[1]) ? cubes[0] : cubes[1];
  const double size = std::cbrt(magnitude(cube));
  if (size == 0) {
    return {mean, mean, mean};
  }
  const Complex u = std::polar(size, std::arg(cube) / 3);
  const Complex v = q * std::conj(u) / (size * size);
  const Complex aside = Complex(0, std::sqrt(0.75)) * (u - v);
  return {mean + u + v, mean - (u + v) / 2.0 + aside, mean - (u + v) / 2.0 - aside};
}

SpaceEigenvalues loop_gains(const SpaceForce& force, const SpaceCompliance& g, Complex echo,
                            Complex rub) {
  SpaceCompliance loop = product(force.stiffness_pa, g);
  for (const auto& [factor, m] :
       {std::pair{-echo, &force.delayed_pa}, std::pair{rub, &force.damper}}) {
    if (factor != 0.0) {
      const SpaceCompliance part = product(*m, g);
      for (std::size_t i = 0; i < 9; ++i) {
        loop[i / 3][i % 3] += factor * part[i / 3][i % 3];
      }
    }
  }
  return force.rank_one && rub == 0.0 ? SpaceEigenvalues{trace(loop)} : eigenvalues(loop);
}

}  // namespace taplobe
