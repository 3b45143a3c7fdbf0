#pragma once

#include <string>

#include "storage/database/attribute.h"
#include "workstation/report/json.h"

namespace taplobe {

/// {KEY: text}
inline Json to_json(const Attributes& attributes) {
  Json object = Json::object();
  for (const auto& [key, attribute] : attributes) {
    object.set(key, attribute.text);
  }
  return object;
}

/// `holder=HSK63, overhang=60mm`
inline std::string describe(const Attributes& attributes) {
  std::string text;
  for (const auto& [key, attribute] : attributes) {
    text.append(text.empty() ? "" : ", ").append(key).append("=").append(attribute.text);
  }
  return text;
}

}  // namespace taplobe
