#include "acquisition/recording.h"

#include <array>

#include "base/text.h"

namespace taplobe {
namespace {

struct QuantityFacts {
  std::string_view name;
  Dimension dimension;
};

// In the order of the enumeration.
constexpr std::array<QuantityFacts, 6> kQuantities{{{"force", dimension::kForce},
                                                    {"acceleration", dimension::kAcceleration},
                                                    {"velocity", dimension::kVelocity},
                                                    {"displacement", dimension::kLength},
                                                    {"sound", dimension::kPressure},
                                                    {"unknown", dimension::kRatio}}};

}  // namespace

std::string to_string(Quantity quantity) {
  return std::string(kQuantities.at(static_cast<std::size_t>(quantity)).name);
}

std::optional<Quantity> parse_quantity_name(std::string_view name) {
  const std::string lower = lower_case(trimmed(name));
  for (std::size_t i = 0; i < kQuantities.size(); ++i) {
    if (kQuantities[i].name == lower) {
      return static_cast<Quantity>(i);
    }
  }
  return std::nullopt;
}

Dimension dimension_of(Quantity quantity) {
  return kQuantities.at(static_cast<std::size_t>(quantity)).dimension;
}

}  // namespace taplobe
