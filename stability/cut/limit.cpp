#include "stability/cut/limit.h"

#include <array>

namespace taplobe {

std::string to_string(Instability kind) {
  constexpr std::array kNames{"hopf", "flip", "fold"};
  return kNames.at(static_cast<std::size_t>(kind));
}

}  // namespace taplobe
