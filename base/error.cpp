#include "base/error.h"

#include <algorithm>

namespace taplobe {

void add_warnings(Warnings& warnings, const Warnings& more) {
  for (const std::string& warning : more) {
    if (std::ranges::find(warnings, warning) == warnings.end()) {
      warnings.push_back(warning);
    }
  }
}

}  // namespace taplobe
