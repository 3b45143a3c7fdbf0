#include "tests/support/random_shop.h"

#include <cmath>

#include "stability/exact/exact.h"
#include "stability/frequency_domain/border.h"

namespace taplobe::test {

std::optional<Limit> true_limit(const Shop& shop, double rev_per_s) {
  if (const auto* milling = std::get_if<MillingCut>(&shop.cut)) {
    return exact_limit(shop.model, *milling, rev_per_s).limit;
  }
  return Border(model_compliance(shop.model), shop.cut).limit(rev_per_s);
}

Shop random_shop(Draw& draw, bool lathe) {
  Shop shop;
  const double base_hz = lathe ? draw.between(100, 600) : draw.between(500, 2000);
  const auto add_mode = [&](double frequency_hz, double angle_deg) {
    shop.model.modes.push_back({frequency_hz, draw.between(0.015, 0.05),
                                draw.between(0.5, 2) * (lathe ? 3e7 : 1e7),
                                Direction::in_plane(angle_deg * kDegree)});
  };
  const int pairs = draw.between(0, 1) < 0.5 ? 1 : 2;
  for (int pair = 0; pair < pairs; ++pair) {
    const double frequency_hz = base_hz * (pair == 0 ? 1 : draw.between(1.3, 2));
    add_mode(frequency_hz, lathe ? draw.between(0, 45) : 0);
    if (!lathe) {
      add_mode(frequency_hz * draw.between(0.9, 1.1), 90);
    }
  }
  if (lathe) {
    shop.cut = TurningCut{.ks_pa = 2e9, .force_angle_rad = draw.between(50, 70) * kDegree};
    shop.slowest_rev_per_s = 400.0 / 60;
    shop.fastest_rev_per_s = 3000.0 / 60;
    return shop;
  }
  const MillingCut cut{
      .teeth = static_cast<int>(draw.between(2, 6)),
      .diameter_m = 0.016,
      .radial_depth_m = 0.016 * std::min(1.0, 0.05 * std::pow(30, draw.between(0, 1))),
      .direction = draw.sign() > 0 ? MillingDirection::up : MillingDirection::down,
      .kt_pa = 8e8,
      .kr_pa = draw.between(1.5e8, 3.5e8),
      .helix_rad = {draw.sign() > 0 ? 0 : 30 * kDegree},
      .feed_per_tooth_m = 1e-4};
  shop.cut = cut;
  shop.fastest_rev_per_s = std::min(24000.0 / 60, 1.2 * base_hz / cut.teeth);
  shop.slowest_rev_per_s = shop.fastest_rev_per_s / 4;
  return shop;
}

}  // namespace taplobe::test
