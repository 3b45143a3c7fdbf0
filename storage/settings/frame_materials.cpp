#include "storage/settings/frame_materials.h"

#include "base/text.h"
#include "storage/embedded.h"
#include "storage/settings/toml_table.h"

namespace taplobe {

FrameMaterial frame_material(std::string_view text) {
  if (const std::vector<std::string_view> values = split(text, ','); values.size() == 3) {
    FrameMaterial material{std::string(text), parse_quantity(values[0], dimension::kPressure),
                           parse_quantity(values[1], dimension::kPressure),
                           parse_quantity(values[2], dimension::kDensity)};
    if (!(material.young_pa > material.shear_pa && material.shear_pa > 0 &&
          material.density_kg_per_m3 > 0)) {
      throw InputError(in_quotes(text) +
                       " is no real material: give E, then the smaller G, then "
                       "the density, all above zero.");
    }
    return material;
  }
  const std::string file = "frame-materials.toml";
  std::vector<std::string> known;
  for (const TomlTable& entry : TomlTable::parse(embedded_config(file), file).tables("material")) {
    const std::vector<std::string> names = entry.texts("names");
    known.push_back(names.front());
    for (const std::string& name : names) {
      if (name == lower_case(trimmed(text))) {
        return {names.front(), entry.positive("e", dimension::kPressure).value(),
                entry.positive("g", dimension::kPressure).value(),
                entry.positive("density", dimension::kDensity).value()};
      }
    }
  }
  throw InputError(in_quotes(text) + " is not a known material. Choose " + word_list(known, "or") +
                   ", or give E,G,DENSITY as in 69GPa,26GPa,2700kg/m3.");
}

}  // namespace taplobe
