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
  table.allow_keys(
      {"name", "description", "other_names", "kt", "kr", "spread", "max_cutting_speed"});
  const auto positive = [&](std::string_view key, const Dimension& dimension,
                            std::string_view example) {
    return table.required(table.positive(key, dimension), key, example);
  };
  return {.name = table.required(table.text("name"), "name", "\"7075-T6\""),
          .description = table.text("description").value_or(""),
          .other_names = table.texts("other_names"),
          .kt_pa = positive("kt", dimension::kPressure, "\"800 MPa\""),
          .kr_pa = positive("kr", dimension::kPressure, "\"200 MPa\""),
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

const Material& find_material(std::string_view name) {
  const auto matches = [wanted = folded(name)](const std::string& known) {
    return folded(known) == wanted;
  };
  std::vector<std::string> names;
  for (const Material& material : materials()) {
    if (matches(material.name) || std::ranges::any_of(material.other_names, matches)) {
      return material;
    }
    names.push_back(material.name);
  }
  const auto nearest = nearest_word(name, names);
  throw InputError(
      fmt::format("{} is not in the material table.{} The table has {}. For another material, give "
                  "its cutting coefficients.",
                  in_quotes(name), nearest ? fmt::format(" Did you mean \"{}\"?", *nearest) : "",
                  word_list(names, "and")));
}

}  // namespace taplobe
