// The modes and models of layout.h.

#include "storage/database/layout_fields.h"

namespace taplobe {
namespace {

using namespace fields;

const Names kTrusts{"good", "fair", "poor"};

Tree mode_tree(const Mode& mode) {
  Tree tree;
  tree.set("frequency_hz", mode.frequency_hz);
  tree.set("damping_ratio", mode.damping_ratio);
  tree.set("stiffness_n_per_m", mode.stiffness_n_per_m);
  set_direction(tree, "direction", mode.direction);
  set_name(tree, "body", kBodies, mode.body);
  tree.set("residual", mode.residual ? 1.0 : 0.0);
  set_heights(tree, mode.heights);
  set_mass(tree, "pickup_mass_kg", mode.pickup_mass_kg);
  for (const ShapeValue& point : mode.shape) {
    Tree entry;
    entry.set("height_m", point.height_m);
    entry.set("value", point.value);
    tree.append("shape", std::move(entry));
  }
  if (mode.sigma) {
    tree.set("sigma_frequency_hz", mode.sigma->frequency_hz);
    tree.set("sigma_damping_ratio", mode.sigma->damping_ratio);
    tree.set("sigma_stiffness_n_per_m", mode.sigma->stiffness_n_per_m);
    tree.set("sigma_angle_rad", mode.sigma->angle_rad);
  }
  return tree;
}

Mode mode_from(const Tree& tree) {
  Mode mode{.frequency_hz = positive(tree, "frequency_hz"),
            .damping_ratio = positive(tree, "damping_ratio"),
            .stiffness_n_per_m = positive(tree, "stiffness_n_per_m"),
            .direction = direction_in(tree, "direction"),
            .body = named<Body>(tree, "body", kBodies),
            .residual = tree.number("residual") != 0,
            .heights = heights_in(tree),
            .pickup_mass_kg = mass_in(tree, "pickup_mass_kg", true)};
  for (const Tree* entry : tree.items("shape")) {
    mode.shape.push_back({entry->number("height_m"), entry->number("value")});
  }
  if (tree.has("sigma_frequency_hz")) {
    mode.sigma = ModeSigma{tree.number("sigma_frequency_hz"), tree.number("sigma_damping_ratio"),
                           tree.number("sigma_stiffness_n_per_m"), tree.number("sigma_angle_rad")};
  }
  return mode;
}

void set_directions(Tree& tree, const std::string& list, const std::vector<Direction>& directions) {
  for (const Direction& direction : directions) {
    Tree entry;
    set_direction(entry, "direction", direction);
    tree.append(list, std::move(entry));
  }
}

std::vector<Direction> directions_in(const Tree& tree, const std::string& list) {
  std::vector<Direction> directions;
  for (const Tree* entry : tree.items(list)) {
    directions.push_back(direction_in(*entry, "direction"));
  }
  return directions;
}

}  // namespace

Tree to_tree(const Model& model) {
  Tree tree;
  for (const Mode& mode : model.modes) {
    tree.append("modes", mode_tree(mode));
  }
  set_directions(tree, "measured_directions", model.measured_directions);
  set_directions(tree, "rigid_directions", model.rigid_directions);
  for (const Mode& mode : model.hidden) {
    tree.append("hidden_modes", mode_tree(mode));
  }
  tree.arrays["covariance"] = {model.covariance, "1"};
  set_band(tree, model.band);
  set_name(tree, "trust", kTrusts, model.trust);
  set_findings(tree, "doubts", model.findings);
  return tree;
}

Model model_from(const Tree& tree) {
  Model model;
  for (const Tree* entry : tree.items("modes")) {
    model.modes.push_back(mode_from(*entry));
  }
  model.measured_directions = directions_in(tree, "measured_directions");
  model.rigid_directions = directions_in(tree, "rigid_directions");
  for (const Tree* entry : tree.items("hidden_modes")) {
    model.hidden.push_back(mode_from(*entry));
  }
  model.covariance = tree.reals("covariance");
  const std::size_t side = 4 * model.modes.size();
  require(model.covariance.empty() || model.covariance.size() == side * side,
          "the covariance does not match the modes");
  model.band = band_in(tree);
  model.trust = named<Trust>(tree, "trust", kTrusts);
  model.findings = findings_in(tree, "doubts");
  return model;
}

std::optional<Model> model_in(const Tree& tree) {
  const auto found = tree.groups.find("model");
  return found != tree.groups.end() ? std::optional(model_from(found->second)) : std::nullopt;
}

}  // namespace taplobe
