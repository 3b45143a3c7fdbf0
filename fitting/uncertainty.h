#pragma once

#include <cstddef>
#include <vector>

#include "fitting/model.h"

namespace taplobe {

/// Ln frequency, ln damping ratio, ln stiffness and angle in rad: a mode's part of a covariance.
inline constexpr std::size_t kParametersPerMode = 4;

/// The model's covariance, row by row; made from the modes' sigmas where it has none.
std::vector<double> full_covariance(const Model& model);

/// Stores a covariance and gives each mode the sigmas on its diagonal.
void set_covariance(Model& model, std::vector<double> covariance);

/// The model with only these of its modes, in this order, and their covariance.
Model with_modes(const Model& model, const std::vector<std::size_t>& indices);

}  // namespace taplobe
