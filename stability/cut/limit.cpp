#include "stability/cut/limit.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace taplobe {

std::string to_string(Instability kind) {
  constexpr std::array kNames{"hopf", "flip", "fold"};
  return kNames.at(static_cast<std::size_t>(kind));
}

double family_distance_hz(double frequency_hz, double member_hz, double tooth_hz) {
  return std::min(std::abs(std::remainder(frequency_hz - member_hz, tooth_hz)),
                  std::abs(std::remainder(frequency_hz + member_hz, tooth_hz)));
}

}  // namespace taplobe
