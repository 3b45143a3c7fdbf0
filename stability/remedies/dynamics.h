#pragma once

#include <optional>
#include <vector>

#include "stability/exact/problem/poles.h"
#include "stability/frequency_domain/compliance.h"
#include "stability/lobes/lobes.h"

namespace taplobe {

/// One structure in both the forms that the solvers take. Its damping need not be proportional.
struct Dynamics {
  Compliance compliance;
  Poles poles;
};

Dynamics dynamics_of(const Model& model);

/// The any-speed depth; infinite where nothing chatters.
double any_speed_depth_m(const Compliance& compliance, const Cut& cut);

/// The chart, without a band. Milling is exact except where dozens of waves lie between teeth.
LobeChart chart_of(const Dynamics& dynamics, const Cut& cut, const std::vector<double>& rev_per_s,
                   const Progress& progress = {});

/// New any-speed depth over old; empty where either has no limit.
std::optional<double> gain(const LobeChart& before, const LobeChart& after);

}  // namespace taplobe
