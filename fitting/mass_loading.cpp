#include "fitting/mass_loading.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>
#include <Eigen/Eigenvalues>

namespace taplobe {
namespace {

/// v / sqrt(k).
Eigen::Vector3d static_shape(const Mode& mode) {
  return Eigen::Vector3d(mode.direction.x, mode.direction.y, mode.direction.z) /
         std::sqrt(mode.stiffness_n_per_m);
}

/// `old` as the mix `parts` of the modes, in coordinates where each has unit stiffness.
Mode mixed_mode(Mode old, const std::vector<Mode>& modes, const Eigen::VectorXd& parts,
                double omega) {
  Eigen::Vector3d shape = Eigen::Vector3d::Zero();
  double damping_s = 0;
  for (Eigen::Index j = 0; j < parts.size(); ++j) {
    const Mode& part = modes[static_cast<std::size_t>(j)];
    shape += parts[j] * static_shape(part);
    damping_s += parts[j] * parts[j] * part.damping_ratio / part.omega_rad_per_s();
  }
  const Eigen::Vector3d v = std::copysign(1.0, shape.dot(static_shape(old))) * shape.normalized();
  old.frequency_hz = omega / kTwoPi;
  old.damping_ratio = damping_s * omega;
  old.stiffness_n_per_m = 1 / std::max(shape.squaredNorm(), 1e-24);
  if (const Direction turned{v[0], v[1], v[2]};
      shape.squaredNorm() > 0 && !parallel(turned, old.direction)) {
    old.direction = turned;
  }
  return old;
}

}  // namespace

std::optional<Model> without_mass(const Model& model, std::span<const double> mass_kg) {
  std::vector<std::size_t> index;
  std::vector<Mode> modes;
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    if (mass_kg[i] != 0 && !model.modes[i].residual) {
      index.push_back(i);
      modes.push_back(model.modes[i]);
    }
  }
  if (modes.empty()) {
    return model;
  }
  Eigen::MatrixXd masses(modes.size(), modes.size());  // Its eigenvalues are 1 / w^2.
  for (std::size_t i = 0; i < modes.size(); ++i) {
    for (std::size_t j = 0; j < modes.size(); ++j) {
      const double product =
          modes[i].body == modes[j].body ? mass_kg[index[i]] * mass_kg[index[j]] : 0;
      masses(static_cast<Eigen::Index>(i), static_cast<Eigen::Index>(j)) =
          (i == j ? std::pow(modes[i].omega_rad_per_s(), -2) : 0) -
          std::copysign(std::sqrt(std::max(0.0, product)), mass_kg[index[i]]) *
              static_shape(modes[i]).dot(static_shape(modes[j]));
    }
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solved(masses);
  if (!(solved.eigenvalues()[0] > 0)) {
    return std::nullopt;
  }
  // Each new mode takes the place of the old one that has most part in it.
  Model result = model;
  Eigen::MatrixXd likeness = solved.eigenvectors().cwiseAbs();
  for (std::size_t placed = 0; placed < modes.size(); ++placed) {
    Eigen::Index old = 0;
    Eigen::Index fresh = 0;
    likeness.maxCoeff(&old, &fresh);
    likeness.row(old).setConstant(-1);
    likeness.col(fresh).setConstant(-1);
    Mode& mode = result.modes[index[static_cast<std::size_t>(old)]];
    mode = mixed_mode(mode, modes, solved.eigenvectors().col(fresh),
                      1 / std::sqrt(solved.eigenvalues()[fresh]));
  }
  return result;
}

Model with_pickup_mass(const Model& model, double mass_kg, const std::string& name) {
  std::vector<double> more_kg;
  for (const Mode& mode : model.modes) {
    more_kg.push_back(mass_kg - mode.pickup_mass_kg.value_or(0));
  }
  std::optional<Model> result = without_mass(model, more_kg);
  if (!result) {
    throw InputError(fmt::format(
        "{}: the modes together weigh less than a pickup of {:.3g} g, so they cannot have been "
        "measured with it. Check the mass and its unit.",
        name, 1e3 * mass_kg));
  }
  for (Mode& mode : result->modes) {
    mode.pickup_mass_kg = mass_kg;
  }
  return *result;
}

void state_pickup_mass(Frf& frf, double mass_kg) {
  frf.pickup_mass_kg += mass_kg - frf.stated_mass_kg.value_or(frf.pickup_mass_kg);
  frf.stated_mass_kg = mass_kg;
}

}  // namespace taplobe
