#include "tests/support/milling_setups.h"

#include <array>
#include <cmath>

#include "tests/support/draw.h"

#include "stability/exact/exact.h"
#include "stability/exact/problem/milling.h"

namespace taplobe::test {
namespace {

Model random_model(Draw& draw, double centre_hz) {
  Model model;
  for (int count = draw.whole(1, 6); count > 0; --count) {
    const double angle = draw.between(0, kTwoPi);
    const double tilt = draw.chance(0.25) ? draw.between(-1, 1) : 0;
    model.modes.push_back({.frequency_hz = centre_hz * draw.log_between(0.5, 2),
                           .damping_ratio = draw.log_between(0.008, 0.06),
                           .stiffness_n_per_m = draw.log_between(2e6, 4e7),
                           .direction = {std::cos(angle) * std::cos(tilt),
                                         std::sin(angle) * std::cos(tilt), std::sin(tilt)},
                           .body = draw.chance(0.3) ? Body::workpiece : Body::tool});
  }
  return model;
}

void shape_cutter(Draw& draw, CutterFamily family, MillingCut& cut) {
  if (family == CutterFamily::helical || (family != CutterFamily::straight && draw.chance(0.5))) {
    cut.helix_rad = {draw.between(15, 50) * kDegree};
  }
  if (family == CutterFamily::damped) {
    cut.process_damping_n_per_m = draw.log_between(3e4, 4e5);
  } else if (family == CutterFamily::uneven_pitch) {
    double sum = 0;
    for (int tooth = 0; tooth < cut.teeth; ++tooth) {
      sum += cut.pitch_rad.emplace_back(draw.between(0.8, 1.2));
    }
    for (double& pitch : cut.pitch_rad) {
      pitch *= kTwoPi / sum;
    }
  } else if (family == CutterFamily::alternating_helix) {
    const std::array helix = {draw.between(25, 35) * kDegree, draw.between(36, 45) * kDegree};
    cut.helix_rad.clear();
    for (int tooth = 0; tooth < cut.teeth; ++tooth) {
      cut.helix_rad.push_back(helix[tooth % 2]);
    }
    cut.max_depth_m =
        std::min(0.8, 5.0 / cut.teeth) * cut.diameter_m;  // below where the flutes meet
  }
}

void harden(Draw& draw, Hardship hardship, double centre_hz, Model& model) {
  const std::vector<Mode> usual = model.modes;
  for (Mode& mode : model.modes) {
    if (hardship == Hardship::light_damping) {
      mode.damping_ratio = draw.log_between(3e-4, 3e-3);
    } else if (hardship == Hardship::heavy_damping) {
      mode.damping_ratio = draw.log_between(0.1, 1.5);
      mode.stiffness_n_per_m /= 10;
    } else if (hardship == Hardship::one_line) {
      mode.direction = usual.front().direction;
    } else if (hardship == Hardship::stiff) {
      mode.stiffness_n_per_m *= 10;
    }
  }
  if (hardship == Hardship::twins) {
    const bool same = draw.chance(0.5);
    for (Mode twin : usual) {
      twin.direction = {-twin.direction.y, twin.direction.x, twin.direction.z};
      twin.frequency_hz *= same ? 1 : 1 + draw.log_between(1e-5, 1e-2);
      model.modes.push_back(twin);
    }
  } else if (hardship == Hardship::residuals) {
    const auto add = [&](double ratio, double stiffness_n_per_m, Direction direction) {
      model.modes.push_back({.frequency_hz = centre_hz * ratio,
                             .damping_ratio = draw.log_between(0.05, 0.7),
                             .stiffness_n_per_m = stiffness_n_per_m,
                             .direction = direction,
                             .residual = true});
    };
    for (const Direction& axis : {kAxisX, kAxisY}) {
      const double ratio = draw.log_between(6, 60);
      add(ratio, draw.log_between(3e6, 1e8), axis);
    }
    add(0.05, draw.log_between(3e6, 1e8), kAxisX);
  }
}

double waves_between_teeth(Draw& draw, Hardship hardship) {
  if (hardship == Hardship::slow) {
    return draw.log_between(15, 80);
  }
  return hardship == Hardship::fast ? draw.log_between(0.033, 0.33) : draw.log_between(0.33, 12);
}

}  // namespace

std::string to_string(Hardship hardship) {
  constexpr std::array kNames = {"none",       "slow",          "fast",          "grazing",
                                 "many_teeth", "light_damping", "heavy_damping", "twins",
                                 "residuals",  "one_line",      "stiff"};
  return kNames.at(static_cast<std::size_t>(hardship));
}

std::string to_string(CutterFamily family) {
  constexpr std::array kNames = {"straight", "helical", "damped", "uneven_pitch",
                                 "alternating_helix"};
  return kNames.at(static_cast<std::size_t>(family));
}

MillingSetup random_milling_setup(CutterFamily family, unsigned seed, Hardship hardship) {
  Draw draw((seed * 16 + static_cast<unsigned>(hardship)) * 8 + static_cast<unsigned>(family));
  const double centre_hz = draw.log_between(300, 2500);
  const bool uneven =
      family == CutterFamily::uneven_pitch || family == CutterFamily::alternating_helix;
  MillingSetup setup{.model = random_model(draw, centre_hz)};
  MillingCut& cut = setup.cut;
  harden(draw, hardship, centre_hz, setup.model);
  cut.teeth = draw.whole(uneven ? 2 : 1, 6);
  cut.diameter_m = draw.between(0.008, 0.025);
  cut.radial_depth_m = cut.diameter_m * std::min(1.0, draw.log_between(0.01, 2));
  cut.direction = draw.chance(0.5) ? MillingDirection::up : MillingDirection::down;
  cut.kt_pa = draw.log_between(6e8, 2.5e9);
  cut.kr_pa = cut.kt_pa * draw.between(0.1, 0.6);
  cut.feed_angle_rad = draw.between(0, kTwoPi);
  cut.max_depth_m = 0.04;
  if (hardship == Hardship::grazing) {
    cut.radial_depth_m = cut.diameter_m * draw.log_between(2e-4, 0.01);
  } else if (hardship == Hardship::many_teeth) {
    cut.teeth = 2 * draw.whole(4, 20);
    cut.diameter_m = cut.teeth * 0.005;
    cut.radial_depth_m = cut.diameter_m * std::min(1.0, draw.between(0.3, 1.2));
  }
  shape_cutter(draw, family, cut);
  setup.rev_per_s = centre_hz / (cut.teeth * waves_between_teeth(draw, hardship));
  return setup;
}

MillingSetup random_shaped_setup(unsigned seed) {
  MillingSetup setup = random_milling_setup(
      seed / 4 % 2 == 0 ? CutterFamily::helical : CutterFamily::straight, seed);
  MillingCut& cut = setup.cut;
  const std::array<std::pair<double, double>, 4> shapes{
      {{45, 0}, {90, cut.diameter_m / 2}, {90, 0.002}, {15, 0.001}}};
  const auto [entering_deg, corner_m] = shapes.at(seed % 4);
  cut.entering_angle_rad = entering_deg * kDegree;
  cut.corner_radius_m = corner_m;
  cut.steps_over = seed % 3 == 0;
  cut.radial_depth_m = std::max(cut.radial_depth_m, cut.diameter_m / 4);
  cut.ka_pa = 0.15 * cut.kt_pa;
  cut.max_depth_m = 0.015;
  Mode axial = setup.model.modes.front();
  axial.frequency_hz *= 0.8;
  axial.direction = kAxisZ;
  setup.model.modes.push_back(axial);
  return setup;
}

MillingSetup near_a_flip(MillingSetup setup, double off_waves) {
  const exact::Milling milling(poles_of(setup.model), setup.cut);
  for (int round = 0; round < 3; ++round) {
    if (const std::optional<Limit> worst =
            exact_limit(setup.model, setup.cut, setup.rev_per_s, {}, {.every_direction = true})
                .limit;
        worst && worst->chatter_hz > 0) {
      const double waves = worst->chatter_hz * milling.period_s(setup.rev_per_s);
      setup.rev_per_s *= waves / (std::floor(waves) + 0.5 + off_waves);
    }
  }
  return setup;
}

MillingSetup one_mode_setup(double immersion) {
  return {.model = {.modes = {{.frequency_hz = 922,
                               .damping_ratio = 0.011,
                               .stiffness_n_per_m = 1340049.6}}},
          .cut = {.teeth = 2,
                  .diameter_m = 0.012,
                  .radial_depth_m = 0.012 * immersion,
                  .kt_pa = 600e6,
                  .kr_pa = 200e6,
                  .max_depth_m = 0.01},
          .rev_per_s = 10000.0 / 60};
}

}  // namespace taplobe::test
