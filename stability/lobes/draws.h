#pragma once

#include <cstddef>
#include <vector>

#include "fitting/model.h"
#include "stability/frequency_domain/compliance.h"

namespace taplobe {

/// Changes to (ln frequency, ln damping ratio, ln stiffness, angle in rad) of each mode in turn.
using ModeChanges = std::vector<double>;

/// The fitted band, widened to hold any typed modes.
Band known_band(const Model& model);

bool is_uncertain(const Model& model);

/// `count` changes, an even number, from the model's normal distribution, the same on every call.
/// They come in opposite pairs and cover each principal axis evenly (a Latin hypercube), so few
/// are needed to find a percentile.
std::vector<ModeChanges> draw_changes(const Model& model, std::size_t count);

/// The modes after the changes.
Model changed(const Model& model, const ModeChanges& changes);

/// G + sum (dG / dp) dp. Where modes overlap, the data fix their sum far better than each of them,
/// and a fit's covariance is long and thin. The changes then cancel to first order only: changed()
/// would give machines that the measurement rules out. Outside known_band() the change stays
/// what it is at the edge, and dies away above: a residual term's peak is no resonance that was
/// seen.
Compliance changed_to_first_order(const Model& model, const ModeChanges& changes);

/// Whether the uncertainty moves the compliance by so little, against its peak, that first order
/// is enough. It is not where a frequency's relative error nears the damping ratio.
bool first_order_holds(const Model& model);

}  // namespace taplobe
