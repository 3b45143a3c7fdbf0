#include "storage/database/tool_coefficients.h"

#include <cmath>

#include "storage/settings/materials.h"

namespace taplobe {

MillingCut with_coefficients(const MillingCut& cut, const MeasuredCoefficients& measured) {
  const Material* material = listed_material(cut.material);
  return with_measured(cut, measured, (material != nullptr ? material->law : kUsualLaw).exponent);
}

Cut with_stored_coefficients(Cut cut, const Configuration& configuration) {
  const auto* given = std::get_if<MillingCut>(&cut);
  if (given == nullptr || given->origin != CoefficientOrigin::typical || !configuration.exists()) {
    return cut;
  }
  // A damaged record leaves the typical coefficients, with their own finding and wider spread.
  Findings ignored;
  std::vector<StoredCoefficients> stored = configuration.coefficients(ignored);
  std::erase_if(stored,
                [&](const StoredCoefficients& one) { return !suits(one.measured, *given); });
  if (stored.empty()) {
    return cut;
  }
  const Material& material = find_material(given->material);
  MillingCut typical = std::get<MillingCut>(with_law(cut, material.law));
  typical.ka_pa = typical.kae_n_per_m = 0;
  typical.coefficient_spread = material.spread;
  MillingCut measured = with_coefficients(*given, stored.back().measured);
  for (const auto value :
       {&MillingCut::kr_pa, &MillingCut::ka_pa, &MillingCut::kte_n_per_m, &MillingCut::kre_n_per_m,
        &MillingCut::kae_n_per_m, &MillingCut::coefficient_spread}) {
    if (std::abs(given->*value - typical.*value) > 1e-9 * typical.*value) {
      measured.*value = given->*value;
    }
  }
  return measured;
}

}  // namespace taplobe
