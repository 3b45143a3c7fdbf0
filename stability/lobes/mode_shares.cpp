#include "stability/lobes/mode_shares.h"

#include <cmath>

#include "stability/any_speed.h"
#include "stability/compliance.h"
#include "stability/mean_force.h"

namespace taplobe {
namespace {

/// The angle from which alpha is counted, and the factor that turns v' K v into u.
struct Frame {
  double angle_rad = 0;
  double scale_pa = 0;
};

Frame frame_of(const TurningCut& cut) { return {cut.normal_angle_rad, cut.ks_pa}; }

Frame frame_of(const MillingCut& cut) {
  const auto [entry, exit] = engagement(cut);
  const double teeth_in_cut = cut.teeth * (exit - entry) / kTwoPi;
  return {cut.feed_angle_rad, teeth_in_cut * std::hypot(cut.kt_pa, cut.kr_pa)};
}

}  // namespace

std::vector<ModeShare> mode_shares(const Model& model, const Cut& cut) {
  constexpr double kStep = 1e-5;
  const Frame frame = std::visit([](const auto& kind) { return frame_of(kind); }, cut);
  const PlaneMatrix stiffness_pa = mean_force(cut).stiffness_pa;
  const auto limit = any_speed_limit(model_compliance(model), cut);

  std::vector<ModeShare> shares;
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    const Direction& direction = model.modes[i].direction;
    ModeShare share{.angle_rad = std::remainder(direction.angle_rad() - frame.angle_rad, kPi),
                    .direction_factor = stiffness_pa.along(direction) / frame.scale_pa};
    Model stiffer{model.modes};
    stiffer.modes[i].stiffness_n_per_m *= std::exp(kStep);
    if (const auto changed = any_speed_limit(model_compliance(stiffer), cut); limit && changed) {
      share.share = std::log(changed->depth_m / limit->depth_m) / kStep;
    }
    shares.push_back(share);
  }
  return shares;
}

}  // namespace taplobe
