#include "stability/lobes/structure.h"

namespace taplobe {

MeasuredCompliance structure_compliance(const Structure& structure) {
  MeasuredCompliance result = measured_compliance(structure.unfitted_frfs);
  result.compliance = model_compliance(structure.model) + result.compliance;
  return result;
}

}  // namespace taplobe
