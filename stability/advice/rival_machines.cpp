#include "stability/advice/rival_machines.h"

#include <algorithm>

#include "stability/advice/blind_spots.h"
#include "stability/cut/cut_properties.h"
#include "stability/lobes/limit_band.h"
#include "stability/lobes/skew_modes.h"

namespace taplobe {
namespace {

double below_spread(double depth_m, const Cut& cut) {
  const auto band = whole_band(Limit{1}, std::nullopt, coefficient_spread(cut));
  return band ? band->low_m * depth_m : depth_m;
}

}  // namespace

double Rivals::ceiling_m(const Cut& cut, double rev_per_s) const {
  double least_m = mass.ceiling_m;
  for (const HiddenLimit& limit : hidden) {
    least_m = std::min(least_m, limit.depth_m(cut, rev_per_s));
  }
  return below_spread(least_m, cut);
}

double Rivals::any_speed_ceiling_m(const Cut& cut) const {
  double least_m = mass.ceiling_m;
  for (const HiddenLimit& limit : hidden) {
    least_m = std::min(least_m, limit.any_speed_m);
  }
  return below_spread(least_m, cut);
}

Rivals rival_machines(const Structure& structure, const Cut& cut) {
  Rivals rivals{.mass = mass_doubt(structure, cut), .hidden = hidden_limits(structure.model, cut)};
  rivals.findings = unmeasured_findings(structure, cut, rivals.mass, rivals.hidden);
  if (const auto skew = worst_skew(structure.model, cut)) {
    rivals.machines.push_back({.model = skew->model, .unfitted_frfs = structure.unfitted_frfs});
    rivals.findings.push_back(Finding::caution(
        "skew_modes",
        "The same modes show in both tap directions, so they lie askew, and two taps cannot tell "
        "to which side. The safe depths hold for the worse side.",
        "Tap half-way between the two; that may allow deeper cuts."));
  }
  return rivals;
}

}  // namespace taplobe
