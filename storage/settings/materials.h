#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "stability/cut/force_law.h"

namespace taplobe {

/// The chip at which materials are compared where no cut sets one.
inline constexpr double kUsualChipM = 0.1e-3;

/// The shape of the law for a material that the table lacks.
inline constexpr KienzleLaw kUsualLaw{.exponent = 0.25, .radial_ratio = 0.35};

/// A workpiece material with typical, not measured, figures for a sharp carbide edge.
struct Material {
  std::string name;
  std::string description;
  std::vector<std::string> other_names;
  KienzleLaw law;
  std::string source;  ///< Of kc1.1 and mc.
  double spread = 0;   ///< Relative standard deviation of the force between tools and batches.
  double max_cutting_speed_m_per_s = 0;
};

/// The table in config/materials.toml.
const std::vector<Material>& materials();

/// Letter case, spaces and hyphens in `name` are free. Null for a name that the table lacks.
const Material* listed_material(std::string_view name);

/// The same, but throws InputError, with the names that the table has, for any other.
const Material& find_material(std::string_view name);

}  // namespace taplobe
