#pragma once

#include <optional>
#include <span>

#include "fitting/model.h"

namespace taplobe {

/// The modes once `mass_kg[i]` has been taken off the point where mode i was measured; a negative
/// mass is added. With u = v w / sqrt(k), the modal masses become the matrix I - m (u_i . u_j),
/// which is made diagonal again. Modes keep their order and their covariance, and residual ones
/// stay as they are. Empty where the modes do not have that much mass.
std::optional<Model> without_mass(const Model& model, std::span<const double> mass_kg);

/// The model for a pickup of this mass, whatever was allowed for before. Throws InputError, with
/// `name` in front, where the modes are lighter than that.
Model with_pickup_mass(const Model& model, double mass_kg, const std::string& name);

/// The same for lines. The mass is only noted; remove_pickup_mass() takes it out.
void state_pickup_mass(Frf& frf, double mass_kg);

/// The mass that loaded the tool. Empty for an accelerometer's that nobody stated; other pickups
/// are taken not to touch it.
inline std::optional<double> measured_mass_kg(const Frf& frf) {
  if (frf.stated_mass_kg || frf.pickup_mass_kg > 0 || frf.measured_as != Quantity::acceleration) {
    return frf.stated_mass_kg.value_or(frf.pickup_mass_kg);
  }
  return std::nullopt;
}

}  // namespace taplobe
