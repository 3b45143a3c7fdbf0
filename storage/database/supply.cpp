#include "storage/database/supply.h"

#include <algorithm>
#include <cmath>

#include "storage/database/layout_fields.h"

namespace taplobe {

bool supplied(const std::vector<Supply>& supplies, const Supply& wanted) {
  return std::ranges::any_of(supplies, [&](const Supply& other) {
    return other.body == wanted.body && parallel(other.axes.response, wanted.axes.response) &&
           parallel(other.axes.force, wanted.axes.force);
  });
}

std::vector<Supply> supplies_of(const Model& model) {
  std::vector<Supply> supplies;
  for (const Direction& direction : model.rigid_directions) {
    supplies.push_back({{direction, direction}, Body::tool});
  }
  for (const Mode& mode : model.modes) {
    for (const Direction& response : {kAxisX, kAxisY, kAxisZ}) {
      for (const Direction& force : {kAxisX, kAxisY, kAxisZ}) {
        if (std::abs(direction_factor(mode, {response, force})) > 1e-6) {
          supplies.push_back({{response, force}, mode.body});
        }
      }
    }
  }
  return supplies;
}

std::vector<Supply> supplies_of(const StoredTest& test) {
  std::vector<Supply> supplies = supplies_of(test.model.value_or(Model{}));
  for (const Measurement& measurement : test.measurements) {
    for (const Frf& frf : measurement.frfs) {
      supplies.push_back({frf.axes, frf.body});
    }
  }
  return supplies;
}

void set_supplies(Tree& tree, const std::vector<Supply>& supplies) {
  std::vector<Supply> written;
  for (const Supply& supply : supplies) {
    if (!supplied(written, supply)) {
      written.push_back(supply);
      Tree item;
      fields::set_direction(item, "response_direction", supply.axes.response);
      fields::set_direction(item, "force_direction", supply.axes.force);
      fields::set_name(item, "body", fields::kBodies, supply.body);
      tree.append("supplies", std::move(item));
    }
  }
}

std::vector<Supply> supplies_in(const Tree& tree) {
  std::vector<Supply> supplies;
  for (const Tree* item : tree.items("supplies")) {
    supplies.push_back({{fields::direction_in(*item, "response_direction"),
                         fields::direction_in(*item, "force_direction")},
                        fields::named<Body>(*item, "body", fields::kBodies)});
  }
  return supplies;
}

}  // namespace taplobe
