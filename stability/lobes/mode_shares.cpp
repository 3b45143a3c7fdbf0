#include "stability/lobes/mode_shares.h"

#include <cmath>

#include "stability/frequency_domain/any_speed.h"
#include "stability/frequency_domain/compliance.h"
#include "stability/frequency_domain/mean_force.h"

namespace taplobe {

double direction_factor_scale_pa(const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  if (milling == nullptr) {
    return std::get<TurningCut>(cut).ks_pa;
  }
  const auto [entry, exit] = engagement(*milling);
  const double teeth_in_cut = milling->teeth * (exit - entry) / kTwoPi;
  return teeth_in_cut * std::hypot(milling->kt_pa, milling->kr_pa);
}

std::vector<ModeShare> mode_shares(const Model& model, const Cut& cut) {
  constexpr double kStep = 1e-5;
  const auto* milling = std::get_if<MillingCut>(&cut);
  const double origin_rad =
      milling != nullptr ? milling->feed_angle_rad : std::get<TurningCut>(cut).normal_angle_rad;
  const PlaneMatrix stiffness_pa = mean_force(cut).stiffness_pa;
  const auto limit = any_speed_limit(model_compliance(model), cut);

  std::vector<ModeShare> shares;
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    const Direction& direction = model.modes[i].direction;
    ModeShare share{
        .angle_rad = std::remainder(direction.angle_rad() - origin_rad, kPi),
        .direction_factor = stiffness_pa.along(direction) / direction_factor_scale_pa(cut)};
    Model stiffer{model.modes};
    stiffer.modes[i].stiffness_n_per_m *= std::exp(kStep);
    if (const auto changed = any_speed_limit(model_compliance(stiffer), cut); limit && changed) {
      share.share = std::log(changed->depth_m / limit->depth_m) / kStep;
    }
    shares.push_back(share);
  }
  return shares;
}

ModeShare share_of(const Resonance& resonance, const std::vector<ModeShare>& shares) {
  ModeShare whole = shares[resonance.modes.front()];
  whole.share = 0;
  for (const std::size_t mode : resonance.modes) {
    whole.share += shares[mode].share;
  }
  return whole;
}

}  // namespace taplobe
