#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "stability/exact/collocation/legendre.h"
#include "stability/exact/problem/milling.h"

namespace taplobe::exact {

inline constexpr std::size_t kMaxUnknowns = 16384;

/// A stretch of time in which the force is smooth, and motion and force are polynomials.
struct Panel {
  double start_s = 0;
  double length_s = 0;
  double flight_s = 0;  ///< Time with no tooth in the work, until the next panel.
  const GaussRule* rule = nullptr;
  std::size_t first_node = 0;
};

/// The times in one period at which a tooth cuts. The unknowns are the motion at the nodes, node
/// after node, with one entry for each coordinate.
struct Mesh {
  double period_s = 0;
  double top_rad_per_s = 0;  ///< The fastest vibration that it resolves.
  std::vector<Panel> panels;
  std::vector<double> times_s;
  std::vector<double> weights_s;  ///< For integrals over the period.
};

/// How to divide an interval over which a wave advances by some phase.
struct Division {
  std::size_t panels = 1;
  std::size_t order = 1;
};

Division divide(double phase_rad);

/// For a cut `depth_m` deep, fine enough for any depth up to `reach_m`. Empty if that takes more
/// unknowns than the solver allows.
std::optional<Mesh> make_mesh(const Milling& milling, double rev_per_s, double depth_m,
                              double reach_m);

/// The same with time running backward: node i becomes the i-th from the end.
Mesh reversed(const Mesh& mesh);

}  // namespace taplobe::exact
