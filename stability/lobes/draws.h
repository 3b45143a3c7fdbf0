#pragma once

#include <cstddef>
#include <vector>

#include "fitting/model.h"

namespace taplobe {

/// Changes to (ln frequency, ln damping ratio, ln stiffness, angle in rad) of each mode in turn.
using ModeChanges = std::vector<double>;

bool is_uncertain(const Model& model);

/// `count` changes, an even number, from the model's normal distribution, the same on every call.
/// They come in opposite pairs and cover each principal axis evenly (a Latin hypercube), so few
/// are needed to find a percentile.
std::vector<ModeChanges> draw_changes(const Model& model, std::size_t count);

/// The modes after the changes.
Model changed(const Model& model, const ModeChanges& changes);

}  // namespace taplobe
