#pragma once

namespace taplobe {

/// Whether any material has this force per chip area: from soft plastics to hardened steel under a
/// very thin chip.
constexpr bool is_plausible_coefficient(double value_pa) {
  return value_pa >= 20e6 && value_pa <= 20e9;
}

}  // namespace taplobe
