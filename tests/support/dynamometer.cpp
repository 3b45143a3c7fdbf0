#include "tests/support/dynamometer.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace taplobe::test {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
using Force = std::array<double, 3>;

/// `arc` is the angle in the work; `angle` is that of the first tooth's tip.
Force force_on_tool(const DynamometerTest& test, double feed_m, double arc, double angle) {
  constexpr int kSlices = 8;
  const auto radius_m = [&](int tooth) {
    return test.runout_m * std::cos(kTurn * tooth / test.teeth + 1);
  };
  Force force{};
  for (int tooth = 0; tooth < test.teeth; ++tooth) {
    for (int slice = 0; slice < kSlices; ++slice) {
      const double height_m = test.depth_m * (slice + 0.5) / kSlices;
      const double lag =
          kTurn * tooth / test.teeth + 2 * height_m * std::tan(test.helix_rad) / test.diameter_m;
      const double phi = angle - lag - kTurn * std::floor((angle - lag) / kTurn);
      if (test.up ? phi > arc : phi > kTurn / 2 || phi < kTurn / 2 - arc) {
        continue;
      }
      const double sin = std::sin(phi);
      const double cos = std::cos(phi);
      double chip_m = 1;
      for (int back = 1; back <= test.teeth; ++back) {
        chip_m = std::min(chip_m, back * feed_m * sin + radius_m(tooth) - radius_m(tooth - back));
      }
      // A tooth that takes no chip still rubs.
      chip_m = 1e-4 * std::pow(std::max(0.0, chip_m) / 1e-4, 1 - test.exponent);
      Force own{};
      for (std::size_t i = 0; i < 3; ++i) {
        own[i] = test.depth_m / kSlices * (test.cutting_pa[i] * chip_m + test.edge_n_per_m[i]);
      }
      force[0] += -own[0] * cos - own[1] * sin;
      force[1] += own[0] * sin - own[1] * cos;
      force[2] -= own[2];
    }
  }
  return force;
}

}  // namespace

DynamometerTest random_dynamometer_test(Draw& draw) {
  const double kt_pa = draw.log_between(6e8, 3e9);
  const double kte = kt_pa * draw.between(15e-6, 40e-6);
  return {.teeth = draw.whole(2, 5),
          .immersion = std::min(1.0, draw.between(0.2, 1.3)),
          .up = draw.chance(0.5),
          .helix_rad = draw.between(0.2, 0.8),
          .runout_m = draw.between(0, 10e-6),
          .depth_m = draw.between(2e-3, 6e-3),
          .rev_per_s = draw.between(40, 130),
          .cutting_pa = {kt_pa, kt_pa * draw.between(0.25, 0.55), kt_pa * draw.between(0.12, 0.3)},
          .edge_n_per_m = {kte, kte * draw.between(0.8, 1.5), kte * draw.between(0.2, 0.4)},
          .speed_error = draw.between(-0.01, 0.01),
          .before_s = draw.between(0.2, 0.8),
          .ramp_s = draw.between(0.05, 0.5),
          .steady_s = draw.between(0.6, 1.2),
          .after_s = draw.chance(0.25) ? -1 : draw.between(0.2, 0.8),
          .ringing_hz = draw.between(800, 3000),
          .noise_n = draw.between(1, 5)};
}

Recording dynamometer_recording(const DynamometerTest& test, double feed_m, Draw& draw) {
  constexpr int kSubsteps = 3;  // The converter's filter.
  const double full_arc = std::acos(1 - 2 * test.immersion);
  const double leaves_s = test.before_s + 2 * test.ramp_s + test.steady_s;
  const double end_s = test.after_s < 0 ? leaves_s - test.ramp_s : leaves_s + test.after_s;
  const double step_s = 1 / (test.rate_hz * kSubsteps);
  const std::complex<double> pole =
      std::exp(kTurn * test.ringing_hz * step_s * std::complex(-test.decay, 1.0));
  const double start = draw.between(0, kTurn);

  Recording recording{.name = "dynamometer", .rate_hz = test.rate_hz};
  Force offset{};
  Force drift{};
  for (std::size_t i = 0; i < 3; ++i) {
    recording.channels.push_back({std::string("F") + "xyz"[i], Quantity::force});
    offset[i] = draw.between(-1, 1) * test.offset_n;
    drift[i] = draw.between(-1, 1) * test.drift_n_per_s;
  }
  Force now{};
  Force before{};
  for (int sample = 0; sample < end_s * test.rate_hz; ++sample) {
    Force mean{};
    for (int step = sample * kSubsteps; step < (sample + 1) * kSubsteps; ++step) {
      const double t = step * step_s;
      const double in_work = std::min(t - test.before_s, leaves_s - t) / (test.ramp_s + 1e-12);
      const Force force =
          in_work < 0 ? Force{}
                      : force_on_tool(test, feed_m, full_arc * std::sqrt(std::min(1.0, in_work)),
                                      start + kTurn * test.rev_per_s * (1 + test.speed_error) * t);
      for (std::size_t i = 0; i < 3; ++i) {
        const double next = 2 * pole.real() * now[i] - std::norm(pole) * before[i] +
                            std::norm(1.0 - pole) * force[i];
        before[i] = now[i];
        now[i] = next;
        mean[i] += next / kSubsteps;
      }
    }
    for (std::size_t i = 0; i < 3; ++i) {
      const double noise = draw.between(-1, 1) + draw.between(-1, 1) + draw.between(-1, 1);
      recording.channels[i].samples.push_back(
          mean[i] + offset[i] + drift[i] * sample / test.rate_hz + test.noise_n * noise);
    }
  }
  return recording;
}

}  // namespace taplobe::test
