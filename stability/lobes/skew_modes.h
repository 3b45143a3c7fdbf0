#pragma once

#include <optional>

#include "fitting/model.h"
#include "stability/cut/cut.h"
#include "stability/cut/limit.h"

namespace taplobe {

/// A machine that gives the same measurements as the model, but a lower limit.
struct SkewMachine {
  Model model;
  Limit any_speed;
};

/// Taps along two lines at right angles are fitted as independent. A pole that shows along both,
/// with stiffnesses ka and kb, is more likely one mode with 1 / k = 1 / ka + 1 / kb and
/// tan(angle) = +-sqrt(ka / kb), whose sign only a further tap can tell. This is the machine with
/// the signs that are worst for the cut; empty unless they cost a tenth of the any-speed depth.
/// Poles of equal stiffness are left as the twin modes of a round tool.
std::optional<SkewMachine> worst_skew(const Model& model, const Cut& cut);

}  // namespace taplobe
