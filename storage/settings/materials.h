#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace taplobe {

/// A workpiece material with typical, not measured, figures for a sharp carbide edge.
struct Material {
  std::string name;
  std::string description;
  std::vector<std::string> other_names;
  double kt_pa = 0;   ///< Tangential force per chip area.
  double kr_pa = 0;   ///< Radial force per chip area.
  double spread = 0;  ///< Relative standard deviation of both between tools and batches.
  double max_cutting_speed_m_per_s = 0;
};

/// The table in config/materials.toml.
const std::vector<Material>& materials();

/// Letter case, spaces and hyphens in `name` are free. Throws InputError, with the names that the
/// table has, for any other.
const Material& find_material(std::string_view name);

}  // namespace taplobe
