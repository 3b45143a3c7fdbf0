#include "stability/cut/force_law.h"

#include <algorithm>
#include <cmath>

#include "base/units.h"
#include "stability/cut/edge_pieces.h"

namespace taplobe {
namespace {

constexpr double kFinishingFeedM = 0.04e-3;

void scale_force(MillingCut& cut, const ChipScale& scale) {
  for (double* slope : {&cut.kt_pa, &cut.kr_pa, &cut.ka_pa}) {
    *slope *= scale.slope;
  }
  for (double* edge : {&cut.kte_n_per_m, &cut.kre_n_per_m, &cut.kae_n_per_m}) {
    *edge *= scale.edge;
  }
}

void scale_force(TurningCut& cut, const ChipScale& scale) {
  cut.ks_pa *= scale.slope;
  cut.kte_n_per_m *= scale.edge;
  cut.kre_n_per_m *= scale.edge;
}

}  // namespace

double KienzleLaw::kc_pa(double chip_m) const {
  return kc11_pa * std::pow(std::max(chip_m, kThinnestChipM) / kMillimetre, -exponent);
}

double chip_feed_m(const MillingCut& cut) {
  return cut.feed_per_tooth_m.value_or(std::min(kFinishingFeedM, cut.diameter_m / 100));
}

double chip_feed_m(const TurningCut& cut) {
  return cut.feed_per_rev_m ? *cut.feed_per_rev_m / cut.edges : kFinishingFeedM;
}

double nominal_chip_m(const Cut& cut) {
  if (const auto* milling = std::get_if<MillingCut>(&cut)) {
    return mean_chip_m(chip_feed_m(*milling), engagement(*milling),
                       std::sin(milling->entering_angle_rad));
  }
  const auto& turning = std::get<TurningCut>(cut);
  // A nose that is half its radius deep spreads the chip over an edge twice as long as that depth.
  const double lean = std::sin(turning.entering_angle_rad.value_or(kPi / 2));
  return chip_feed_m(turning) * (turning.nose_radius_m > 0 ? std::min(lean, 0.5) : lean);
}

ChipScale chip_scale(const ChipLaw& law, double chip_m) {
  const double thicker = std::max(chip_m, kThinnestChipM) / std::max(law.chip_m, kThinnestChipM);
  const double slope = thicker == 1 ? 1 : std::pow(thicker, -law.exponent);
  return {slope, slope * thicker};
}

Cut with_law(Cut cut, const KienzleLaw& law) {
  const double chip_m = std::max(nominal_chip_m(cut), kThinnestChipM);
  const double slope_pa = law.slope_pa(chip_m);
  if (auto* milling = std::get_if<MillingCut>(&cut)) {
    milling->kt_pa = slope_pa;
    milling->kr_pa = law.radial_ratio * slope_pa;
  } else {
    std::get<TurningCut>(cut).ks_pa = std::hypot(1.0, law.radial_ratio) * slope_pa;
    std::get<TurningCut>(cut).force_angle_rad = std::atan2(1.0, law.radial_ratio);
  }
  std::visit(
      [&](auto& kind) {
        kind.kte_n_per_m = law.exponent * law.kc_pa(chip_m) * chip_m;
        kind.kre_n_per_m = law.radial_ratio * kind.kte_n_per_m;
        kind.chip_law = ChipLaw{chip_m, law.exponent};
      },
      cut);
  return cut;
}

Cut at_own_chip(Cut cut) {
  const double chip_m = std::max(nominal_chip_m(cut), kThinnestChipM);
  std::visit(
      [&](auto& kind) {
        if (kind.chip_law) {
          scale_force(kind, chip_scale(*kind.chip_law, chip_m));
          kind.chip_law->chip_m = chip_m;
        }
      },
      cut);
  return cut;
}

MillingCut with_radial_depth(MillingCut cut, double radial_depth_m) {
  cut.radial_depth_m = std::min(radial_depth_m, cut.diameter_m);
  return std::get<MillingCut>(at_own_chip(std::move(cut)));
}

Cut with_force_scaled(Cut cut, double factor) {
  std::visit([&](auto& kind) { scale_force(kind, {factor, factor}); }, cut);
  return cut;
}

double leading_coefficient_pa(const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  return milling != nullptr ? milling->kt_pa : std::get<TurningCut>(cut).ks_pa;
}

}  // namespace taplobe
