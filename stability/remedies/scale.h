#pragma once

#include <string>

#include "base/finding.h"
#include "fitting/model.h"

namespace taplobe {

/// What a machine, or a model of one, is made of.
struct FrameMaterial {
  std::string name;
  double young_pa = 0;  ///< E
  double shear_pa = 0;  ///< G
  double density_kg_per_m3 = 0;
};

struct ScaleOptions {
  double length_ratio = 1;  ///< Lambda: the machine's size over the model's.
  FrameMaterial model;
  FrameMaterial machine;
};

/// Factors are machine (1) over model (2), and hold where E/G is the same in both.
struct ScaledModel {
  Model model;
  double force_factor = 0;      ///< lambda^2 E1 / E2
  double stiffness_factor = 0;  ///< lambda E1 / E2
  double torsion_factor = 0;    ///< lambda^3 E1 / E2
  double frequency_factor = 0;  ///< sqrt(E1 rho2 / (E2 rho1)) / lambda
  Findings findings;            ///< Also among the model's doubts.
};

/// The full-size machine's modes, with the model's damping ratios.
ScaledModel scale_up(const Model& measured, const ScaleOptions& options);

}  // namespace taplobe
