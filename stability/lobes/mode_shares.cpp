#include "stability/lobes/mode_shares.h"

#include <cmath>

#include "stability/cut/edge_chord.h"
#include "stability/frequency_domain/any_speed.h"
#include "stability/frequency_domain/compliance.h"

namespace taplobe {

SpaceForce force_at_limit(const Cut& cut, const std::optional<Limit>& any_speed) {
  return space_force(cut, any_speed ? any_speed->depth_m : typical_depth_m(cut));
}

double direction_factor(const SpaceForce& force, const Direction& mode) {
  return force.scale_pa > 0 ? between(mode, force.stiffness_pa, mode) / force.scale_pa : 0;
}

std::vector<ModeShare> mode_shares(const Model& model, const Cut& cut) {
  constexpr double kStep = 1e-5;
  const auto* milling = std::get_if<MillingCut>(&cut);
  const double origin_rad =
      milling != nullptr ? milling->feed_angle_rad : std::get<TurningCut>(cut).normal_angle_rad;
  const auto limit = any_speed_limit(model_compliance(model), cut);
  const SpaceForce force = force_at_limit(cut, limit);

  std::vector<ModeShare> shares;
  double sum = 0;
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    const Direction& direction = model.modes[i].direction;
    ModeShare share{.angle_rad = std::remainder(direction.angle_rad() - origin_rad, kPi),
                    .direction_factor = direction_factor(force, direction)};
    Model stiffer{model.modes};
    stiffer.modes[i].stiffness_n_per_m *= std::exp(kStep);
    if (const auto changed = any_speed_limit(model_compliance(stiffer), cut); limit && changed) {
      share.share = std::log(changed->depth_m / limit->depth_m) / kStep;
    }
    shares.push_back(share);
    sum += share.share;
  }
  // A shaped edge's limit is not in proportion to the stiffness.
  for (ModeShare& share : shares) {
    share.share /= has_shaped_edge(cut) && sum > 0 ? sum : 1;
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
