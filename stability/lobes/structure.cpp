#include "stability/lobes/structure.h"

#include "stability/lobes/input_checks.h"

namespace taplobe {

MeasuredCompliance structure_compliance(const Structure& structure) {
  MeasuredCompliance result = measured_compliance(structure.unfitted_frfs);
  result.compliance = model_compliance(structure.model) + result.compliance;
  return result;
}

Warnings structure_warnings(const Structure& structure, const Cut& cut) {
  Warnings warnings = structure.model.doubts;
  add_warnings(warnings, premise_warnings(structure, cut));
  return warnings;
}

}  // namespace taplobe
