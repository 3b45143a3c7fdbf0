#include "stability/exact/collocation/loop.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace taplobe::exact {
namespace {

/// sum of terms[i] turns[i]^k over the nodes, for k = 0, 1, ... in turn, a lane for each k.
TAPLOBE_VECTORISED void add_lines(Complex term, Complex turn, std::vector<Lanes>& lines) {
  Lanes terms;
  Complex power = 1;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    terms.set(lane, term * power);
    power *= turn;
  }
  const Lanes stride = in_all_lanes(power);
  for (Lanes& line : lines) {
    line = line + terms;
    terms = terms * stride;
  }
}

}  // namespace

Loop::Loop(const Plane& plane, Mesh loop_mesh, CuttingForce loop_force)
    : mesh(std::move(loop_mesh)),
      force(std::move(loop_force)),
      green(plane, mesh),
      scratch_(unknowns()) {}

bool Loop::find_gains(const Lanes& multiplier, double least_gain_per_m, Arnoldi& arnoldi) {
  const auto go_round = [this, &multiplier](const Lanes* in, Lanes* out) {
    force.apply(conj(multiplier), in, scratch_.data());
    green.apply(multiplier, scratch_.data(), out);
  };
  return arnoldi.solve(unknowns(), go_round, in_all_lanes(least_gain_per_m));
}

std::vector<Lanes> Loop::force_of(const Lanes& multiplier, const std::vector<Lanes>& motion) const {
  std::vector<Lanes> result(unknowns());
  force.apply(reciprocal(multiplier), motion.data(), result.data());
  return result;
}

std::optional<Loop> make_loop(const Milling& milling, double rev_per_s, double depth_m,
                              double reach_m, std::size_t most_unknowns) {
  std::optional<Mesh> mesh = make_mesh(milling, rev_per_s, depth_m, reach_m);
  if (!mesh || mesh->times_s.size() * milling.plane.dimension > most_unknowns) {
    return std::nullopt;
  }
  CuttingForce force = cutting_force(milling, *mesh, rev_per_s, depth_m);
  return Loop(milling.plane, std::move(*mesh), std::move(force));
}

Lanes multipliers_at(std::span<const double> phases_rad) {
  Lanes multipliers;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const double phase = phases_rad[std::min(lane, phases_rad.size() - 1)];
    multipliers.set(lane, phase == kPi ? -1 : std::polar(1.0, phase));
  }
  return multipliers;
}

int strongest_line(const Plane& plane, const Mesh& mesh, std::span<const Complex> force,
                   Complex exponent_per_s) {
  const double spacing = kTwoPi / mesh.period_s;
  const int lowest = -static_cast<int>(mesh.top_rad_per_s / spacing + 1);
  const std::size_t count = 1 - 2 * lowest;
  const Complex first = exponent_per_s + Complex(0, lowest * spacing);
  std::array<std::vector<Lanes>, 3> lines;
  lines.fill(std::vector<Lanes>((count + kLanes - 1) / kLanes));
  for (std::size_t node = 0; node < mesh.times_s.size(); ++node) {
    const double time_s = mesh.times_s[node] - mesh.times_s[0];
    const Complex weight = mesh.weights_s[node] * std::exp(-first * time_s);
    const Complex turn = std::polar(1.0, -spacing * time_s);
    for (std::size_t c = 0; c < plane.dimension; ++c) {
      add_lines(weight * force[node * plane.dimension + c], turn, lines[c]);
    }
  }
  std::size_t strongest = 0;
  double most = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const auto line = [&](std::size_t c) { return lines[c][k / kLanes].at(k % kLanes); };
    const double power = length(plane.motion(first + Complex(0, static_cast<double>(k) * spacing),
                                             {line(0), line(1), line(2)}));
    if (power > most) {
      most = power;
      strongest = k;
    }
  }
  return lowest + static_cast<int>(strongest);
}

double line_hz(double phase_rad, int place, double period_s) {
  return std::abs(phase_rad / kTwoPi + place) / period_s;
}

std::vector<Complex> lane_of(const std::vector<Lanes>& vector, std::size_t lane) {
  std::vector<Complex> result(vector.size());
  std::ranges::transform(vector, result.begin(), [lane](const Lanes& x) { return x.at(lane); });
  return result;
}

}  // namespace taplobe::exact
