#include "storage/settings/materials.h"

#include <algorithm>

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"
#include "storage/embedded.h"
#include "storage/settings/toml_table.h"

namespace taplobe {
namespace {

constexpr const char* kTableName = "materials.toml";

Material material_from(const TomlTable& table) {
  table.allow_keys({"name", "description", "other_names", "kc11", "mc", "source", "radial_ratio",
                    "spread", "max_cutting_speed"});
  const auto positive = [&](std::string_view key, const Dimension& dimension,
                            std::string_view example) {
    return table.required(table.positive(key, dimension), key, example);
  };
  return {.name = table.required(table.text("name"), "name", "\"7075-T6\""),
          .description = table.text("description").value_or(""),
          .other_names = table.texts("other_names"),
          .law = {positive("kc11", dimension::kPressure, "\"650 MPa\""),
                  positive("mc", dimension::kRatio, "0.25"),
                  positive("radial_ratio", dimension::kRatio, "0.3")},
          .source = table.required(table.text("source"), "source", "\"An estimate\""),
          .spread = positive("spread", dimension::kRatio, "\"15 %\""),
          .max_cutting_speed_m_per_s =
              positive("max_cutting_speed", dimension::kVelocity, "\"300 m/min\"")};
}

std::string folded(std::string_view name) {
  std::string text = lower_case(name);
  std::erase_if(text, [](char c) { return c == ' ' || c == '-' || c == '_'; });
  return text;
}

}  // namespace

const std::vector<Material>& materials() {
  static const std::vector<Material> all = [] {
    std::vector<Material> list;
    for (const TomlTable& table :
         TomlTable::parse(embedded_config(kTableName), kTableName).tables("material")) {
      list.push_back(material_from(table));
    }
    return list;
  }();
  return all;
}

const Material* listed_material(std::string_view name) {
  const auto matches = [wanted = folded(name)](const std::string& known) {
    return folded(known) == wanted;
  };
  const auto found = std::ranges::find_if(materials(), [&](const Material& material) {
    return matches(material.name) || std::ranges::any_of(material.other_names, matches);
  });
  return found == materials().end() ? nullptr : &*found;
}

const Material& find_material(std::string_view name) {
  if (const Material* material = listed_material(name)) {
    return *material;
  }
  std::vector<std::string> names;
  std::ranges::transform(materials(), std::back_inserter(names), &Material::name);
  const auto nearest = nearest_word(name, names);
  throw InputError(
      fmt::format("{} is not in the material table.{} The table has {}. For another material, give "
                  "its cutting coefficients and its max_cutting_speed.",
                  in_quotes(name), nearest ? fmt::format(" Did you mean \"{}\"?", *nearest) : "",
                  word_list(names, "and")));
}

}  // namespace taplobe
