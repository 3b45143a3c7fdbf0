#include "tests/support/plain_simulation.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace taplobe::test {
namespace {

using Xyz = std::array<double, 3>;

double inner(const Xyz& a, const Xyz& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

int plain_steps_per_rev(const Model& model, double rev_per_s, int teeth) {
  const double top_hz = std::ranges::max(model.modes, {}, &Mode::frequency_hz).frequency_hz;
  return 2 * teeth * static_cast<int>(std::max(60 * top_hz / rev_per_s, 480.0) / (2 * teeth) + 1);
}

/// `force_at(step of the revolution, position)` is the force on the tool.
template <typename Force>
PlainRun run_modes(const Model& model, double rev_per_s, int steps, int teeth, int care,
                   double feed_m, const Force& force_at) {
  constexpr int kJudgedRevs = 8;
  const double dt = 1 / (rev_per_s * steps);
  const double slowest =
      std::ranges::min(model.modes, {}, &Mode::decay_rate_per_s).decay_rate_per_s();
  const int revs =
      kJudgedRevs + care * static_cast<int>(std::max(300.0 / teeth, 60 * rev_per_s / slowest));
  std::vector<std::array<double, 2>> states(model.modes.size());
  std::vector<Xyz> before(static_cast<std::size_t>(steps));
  Xyz position{};
  double squares = 0;
  for (int rev = 0; rev < revs; ++rev) {
    for (int step = 0; step < steps; ++step) {
      Xyz& old = before[static_cast<std::size_t>(step)];
      const Xyz change{position[0] - old[0], position[1] - old[1], position[2] - old[2]};
      squares += rev >= revs - kJudgedRevs ? inner(change, change) : 0;
      old = position;
      const Xyz force = force_at(step, position);
      position = {};
      for (std::size_t i = 0; i < states.size(); ++i) {
        const Mode& mode = model.modes[i];
        const Xyz along{mode.direction.x, mode.direction.y, mode.direction.z};
        const double omega = mode.omega_rad_per_s();
        const double drag = mode.damping_ratio * omega * dt;
        auto& [q, v] = states[i];
        v = (v * (1 - drag) +
             dt * omega * omega * (inner(force, along) / mode.stiffness_n_per_m - q)) /
            (1 + drag);
        q += dt * v;
        position = {position[0] + q * along[0], position[1] + q * along[1],
                    position[2] + q * along[2]};
      }
    }
  }
  PlainRun run{.unrest = std::sqrt(squares / (kJudgedRevs * steps)) / feed_m};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto [least, most] =
        std::ranges::minmax(before, {}, [&](const Xyz& p) { return p[axis]; });
    run.vibration_m = std::max(run.vibration_m, most[axis] - least[axis]);
  }
  return run;
}

/// One of equal lengths of the edge, from the tip up to the depth.
struct Disc {
  double length_m;
  double height_m;
  double radius_m;
  double kappa;
};

std::vector<Disc> discs_of(const MillingCut& cut, double depth_m) {
  constexpr int kDiscs = 16;
  const double r = cut.corner_radius_m;
  const double kappa = cut.entering_angle_rad;
  const double corner_top_m = r * (1 - std::cos(kappa));
  const double whole_m = depth_m < corner_top_m
                             ? r * std::acos(1 - depth_m / r)
                             : r * kappa + (depth_m - corner_top_m) / std::sin(kappa);
  std::vector<Disc> discs;
  for (int i = 0; i < kDiscs; ++i) {
    const double along_m = whole_m * (i + 0.5) / kDiscs;
    const double straight_m = std::max(0.0, along_m - r * kappa);
    const double slope = straight_m > 0 ? kappa : along_m / r;
    discs.push_back({whole_m / kDiscs, r * (1 - std::cos(slope)) + straight_m * std::sin(kappa),
                     cut.diameter_m / 2 - r * (std::sin(kappa) - std::sin(slope)) +
                         straight_m * std::cos(kappa),
                     slope});
  }
  return discs;
}

/// A patch of the work that one disc of every tooth sweeps.
struct Patch {
  Xyz normal;
  Xyz per_chip;
  Xyz edge_force;
  double advance_m;  ///< Of the work along the normal, in a revolution.
  double sin_kappa;
  double surface_m = 0;
};

Patch patch_at(const MillingCut& cut, const Disc& disc, double phi) {
  const double s = std::sin(phi - cut.feed_angle_rad);
  const double c = std::cos(phi - cut.feed_angle_rad);
  const double sk = std::sin(disc.kappa);
  const double ck = std::cos(disc.kappa);
  const auto force = [&](double t, double r, double a) {
    return Xyz{disc.length_m * (-t * c - (r * sk + a * ck) * s),
               disc.length_m * (t * s - (r * sk + a * ck) * c), disc.length_m * (r * ck - a * sk)};
  };
  return {{s * sk, c * sk, -ck},
          force(cut.kt_pa, cut.kr_pa, cut.ka_pa),
          force(cut.kte_n_per_m, cut.kre_n_per_m, cut.kae_n_per_m),
          cut.feed_per_tooth_m.value() * cut.teeth * std::sin(phi) * sk,
          sk};
}

}  // namespace

PlainRun plain_run(const Model& model, const MillingCut& cut, double rev_per_s, double depth_m,
                   int care) {
  struct Touch {
    std::size_t patch;
    double share;  ///< Of a revolution, since the tooth before.
    double runout_m;
  };
  const int steps = care * plain_steps_per_rev(model, rev_per_s, cut.teeth);
  std::vector<Patch> patches;
  std::vector<std::vector<Touch>> touches(static_cast<std::size_t>(steps));
  for (const Disc& disc : discs_of(cut, depth_m)) {
    const double wall_m =
        (cut.steps_over ? disc.radius_m : cut.diameter_m / 2) - cut.radial_depth_m;
    const bool slot = !cut.steps_over && cut.radial_depth_m >= cut.diameter_m;
    const double lag =
        cut.helix_rad.empty() ? 0 : 2 * disc.height_m * std::tan(cut.helix_rad[0]) / cut.diameter_m;
    for (int cell = 0; cell < steps / 2; ++cell) {
      const double phi = kTwoPi * (cell + 0.5) / steps;
      const double aside_m =
          disc.radius_m * std::cos(phi) * (cut.direction == MillingDirection::up ? 1 : -1);
      if (!slot && aside_m < wall_m) {
        continue;
      }
      patches.push_back(patch_at(cut, disc, phi));
      double behind = lag / kTwoPi;
      for (std::size_t tooth = 0; tooth < static_cast<std::size_t>(cut.teeth); ++tooth) {
        const double share =
            cut.pitch_rad.empty() ? 1.0 / cut.teeth : cut.pitch_rad[tooth] / kTwoPi;
        behind += share;
        touches[static_cast<std::size_t>((cell + std::lround(behind * steps + 1e-6)) % steps)]
            .push_back({patches.size() - 1, share, cut.runout_m.empty() ? 0 : cut.runout_m[tooth]});
      }
    }
  }
  const auto force_at = [&](int step, const Xyz& position) {
    Xyz force{};
    for (const Touch& touch : touches[static_cast<std::size_t>(step)]) {
      Patch& patch = patches[touch.patch];
      patch.surface_m -= touch.share * patch.advance_m;
      const double chip_m =
          inner(patch.normal, position) + touch.runout_m * patch.sin_kappa - patch.surface_m;
      if (chip_m > 0) {
        patch.surface_m += chip_m;
        for (std::size_t axis = 0; axis < 3; ++axis) {
          force[axis] += chip_m * patch.per_chip[axis] + patch.edge_force[axis];
        }
      }
    }
    return force;
  };
  return run_modes(model, rev_per_s, steps, cut.teeth, care, cut.feed_per_tooth_m.value(),
                   force_at);
}

PlainRun plain_run(const Model& model, const TurningCut& cut, double rev_per_s, double depth_m,
                   int care) {
  const double f = cut.feed_per_rev_m.value();
  const double r = cut.nose_radius_m;
  const double kappa = cut.entering_angle_rad.value();
  const double rise_m = depth_m - r + std::sqrt(r * r - f * f / 4);
  const double past_nose_m = depth_m - r * (1 - std::cos(kappa));
  const double run_m =
      f / 2 + (past_nose_m > 0 ? r * std::sin(kappa) + past_nose_m / std::tan(kappa)
                               : std::sqrt(2 * r * depth_m - depth_m * depth_m));
  const double chord_m = std::hypot(rise_m, run_m);
  const double c = std::cos(cut.normal_angle_rad);
  const double s = std::sin(cut.normal_angle_rad);
  const int steps = care * plain_steps_per_rev(model, rev_per_s, 1);
  std::vector<double> left_m2(static_cast<std::size_t>(steps));  // What the last pass took extra.
  const auto force_at = [&](int step, const Xyz& position) {
    const double inward_m = -c * position[0] - s * position[1];
    const double reach_m2 = -rise_m * position[2] + run_m * inward_m;
    double& last_m2 = left_m2[static_cast<std::size_t>(step)];
    const double area_m2 = depth_m * f + reach_m2 - last_m2;
    last_m2 = reach_m2 - f * inward_m + std::max(0.0, -area_m2);
    if (area_m2 <= 0) {
      return Xyz{};
    }
    const double speed_n =
        cut.ks_pa * std::sin(cut.force_angle_rad) * area_m2 + cut.kte_n_per_m * chord_m;
    const double normal_n =
        cut.ks_pa * std::cos(cut.force_angle_rad) * area_m2 + cut.kre_n_per_m * chord_m;
    const double radial_n = normal_n * run_m / chord_m;
    return Xyz{c * radial_n - s * speed_n, s * radial_n + c * speed_n, normal_n * rise_m / chord_m};
  };
  return run_modes(model, rev_per_s, steps, 1, care, f, force_at);
}

}  // namespace taplobe::test
