#include "stability/cut/measured_coefficients.h"

#include <cmath>

#include "stability/cut/force_law.h"

namespace taplobe {

bool suits(const MeasuredCoefficients& measured, const MillingCut& cut) {
  return measured.material == cut.material && measured.teeth == cut.teeth &&
         std::abs(measured.diameter_m / cut.diameter_m - 1) < 0.02;
}

MillingCut with_measured(MillingCut cut, const MeasuredCoefficients& measured, double exponent) {
  cut.kt_pa = measured.value.kt_pa;
  cut.ka_pa = measured.value.ka_pa;
  cut.kae_n_per_m = measured.value.kae_n_per_m;
  // Noise can put a small one below zero, where no edge has it.
  cut.kr_pa = measured.value.kr_pa > 0.01 * cut.kt_pa ? measured.value.kr_pa : 0;
  cut.kte_n_per_m = std::max(0.0, measured.value.kte_n_per_m);
  cut.kre_n_per_m = std::max(0.0, measured.value.kre_n_per_m);
  cut.coefficient_spread = measured.spread;
  cut.origin = CoefficientOrigin::measured;
  cut.chip_law.reset();
  if (cut.feed_per_tooth_m && nominal_chip_m(cut) < measured.thinnest_chip_m * (1 - 1e-9)) {
    cut.chip_law = {measured.thinnest_chip_m, exponent};
  }
  return std::get<MillingCut>(at_own_chip(std::move(cut)));
}

}  // namespace taplobe
