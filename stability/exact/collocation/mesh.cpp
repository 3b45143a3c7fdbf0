#include "stability/exact/collocation/mesh.h"

#include <algorithm>
#include <cmath>

namespace taplobe::exact {
namespace {

/// The phase of a wave that a panel of the highest order holds.
constexpr double kPanelPhaseRad = 20;

void add_panel(Mesh& mesh, double start_s, double length_s, const GaussRule& rule) {
  mesh.panels.push_back(
      {.start_s = start_s, .length_s = length_s, .rule = &rule, .first_node = mesh.times_s.size()});
  for (std::size_t i = 0; i < rule.order; ++i) {
    mesh.times_s.push_back(start_s + length_s * rule.nodes[i]);
    mesh.weights_s.push_back(length_s * rule.weights[i]);
  }
}

void set_flights(Mesh& mesh) {
  constexpr double kRounding = 1e-12;
  for (std::size_t p = 0; p < mesh.panels.size(); ++p) {
    Panel& panel = mesh.panels[p];
    const double next_s = p + 1 < mesh.panels.size() ? mesh.panels[p + 1].start_s
                                                     : mesh.panels[0].start_s + mesh.period_s;
    const double flight_s = next_s - panel.start_s - panel.length_s;
    panel.flight_s = flight_s > kRounding * mesh.period_s ? flight_s : 0;
  }
}

}  // namespace

Division divide(double phase_rad) {
  // A wave's Legendre coefficients fall off steeply past half its phase. This order leaves out
  // less than 1% of it, and an eigenvalue's error is the square of that.
  const double panels = std::max(1.0, std::ceil(phase_rad / kPanelPhaseRad));
  const double half = phase_rad / panels / 2;
  const auto order = static_cast<std::size_t>(std::ceil(half + 1.2 * std::sqrt(half) + 2));
  return {static_cast<std::size_t>(panels), std::min(order, kMaxOrder)};
}

std::optional<Mesh> make_mesh(const Milling& milling, double rev_per_s, double depth_m,
                              double reach_m) {
  const double spin = kTwoPi * rev_per_s;
  const double max_nodes =
      static_cast<double>(kMaxUnknowns) / static_cast<double>(milling.plane.dimension);
  Mesh mesh{.period_s = milling.period_s(rev_per_s),
            .top_rad_per_s = milling.top_frequency(rev_per_s, reach_m)};
  const std::vector<EdgePiece> edge = edge_pieces(milling.cut, depth_m);
  if (edge.empty()) {
    return std::nullopt;
  }
  const std::vector<double> angles = milling.teeth.breakpoints(edge);
  std::vector<Contact> contacts;
  for (std::size_t k = 0; k + 1 < angles.size(); ++k) {
    milling.teeth.find_contacts((angles[k] + angles[k + 1]) / 2, edge, contacts);
    if (contacts.empty()) {
      continue;
    }
    const double span_s = (angles[k + 1] - angles[k]) / spin;
    const Division division = divide(std::min(mesh.top_rad_per_s * span_s, 2 * max_nodes));
    if (static_cast<double>(mesh.times_s.size() + division.panels * division.order) > max_nodes) {
      return std::nullopt;
    }
    const double length_s = span_s / static_cast<double>(division.panels);
    for (std::size_t p = 0; p < division.panels; ++p) {
      add_panel(mesh, angles[k] / spin + static_cast<double>(p) * length_s, length_s,
                gauss_rule(division.order));
    }
  }
  if (mesh.panels.empty()) {  // an immersion too small to tell from none
    return std::nullopt;
  }
  set_flights(mesh);
  return mesh;
}

Mesh reversed(const Mesh& mesh) {
  Mesh result{.period_s = mesh.period_s, .top_rad_per_s = mesh.top_rad_per_s};
  for (auto panel = mesh.panels.rbegin(); panel != mesh.panels.rend(); ++panel) {
    add_panel(result, -panel->start_s - panel->length_s, panel->length_s, *panel->rule);
  }
  set_flights(result);
  return result;
}

}  // namespace taplobe::exact
