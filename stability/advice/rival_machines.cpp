#include "stability/advice/rival_machines.h"

#include "stability/lobes/skew_modes.h"

namespace taplobe {

Rivals rival_machines(const Structure& structure, const Cut& cut) {
  Rivals rivals;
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
