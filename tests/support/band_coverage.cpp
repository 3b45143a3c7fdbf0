#include "tests/support/band_coverage.h"

#include <cmath>
#include <random>

#include "fitting/fit.h"
#include "stability/advice/advice.h"
#include "stability/cut/cut_properties.h"
#include "stability/frequency_domain/any_speed.h"
#include "tests/support/random_machines.h"
#include "tests/support/taps.h"

namespace taplobe::test {
namespace {

Frf tapped(const RandomMachine& machine, const Axes& axes, std::uint64_t seed) {
  SimulatedMachine rig = tapped_tool();
  rig.modes.clear();
  double peak_acceleration = 0;
  for (const Mode& mode : machine.truth.modes) {
    rig.modes.push_back(
        {mode.frequency_hz, mode.damping_ratio, mode.stiffness_n_per_m, mode.direction});
    peak_acceleration += rig.hammer.peak_force_n / mode.mass_kg();
  }
  rig.force_direction = axes.force;
  rig.inputs[1].direction = axes.response;
  rig.inputs[1].volts_per_si = 2 / peak_acceleration;
  rig.hammer = {.contact_s = tip_contact::kSteel, .first_hit_s = 0.2, .interval_s = 0.5};
  rig.rate_hz = 51200;
  rig.flaws.noise_volts = 0.05 * machine.noise;
  rig.seed = seed;
  return measured(recorded_hits(rig, 5)).frfs.at(0);
}

Structure fitted(const RandomMachine& machine, bool from_hits, std::uint64_t seed) {
  std::vector<Frf> frfs = machine.frfs;
  for (Frf& frf : frfs) {
    if (from_hits) {
      frf = tapped(machine, frf.axes, 3 * seed++);
    } else if (!machine.states_variance) {
      frf.variance.clear();
    }
  }
  if (!from_hits) {
    frfs = review_frfs(std::move(frfs)).frfs;
  }
  return {fit_modes(frfs).model, frfs};
}

Cut with_force_times(Cut cut, double factor) {
  if (auto* milling = std::get_if<MillingCut>(&cut)) {
    milling->kt_pa *= factor;
    milling->kr_pa *= factor;
  } else {
    std::get<TurningCut>(cut).ks_pa *= factor;
  }
  return cut;
}

/// Over twelve speeds, from one to six waves between edges.
Tally compared(const Structure& measured, const Model& truth, Cut cut, Method method,
               double force_factor) {
  const Limit any_speed = any_speed_limit(model_compliance(truth), cut).value();
  cut = with_max_depth(cut, 30 * any_speed.depth_m);
  const double one_wave = any_speed.chatter_hz / edge_count(cut);
  const LobesOptions options{.speeds = {.range = SpeedRange{one_wave / 6, one_wave}, .count = 12},
                             .method = method,
                             .sweep = false};
  const auto true_depth_m = [&](double rev_per_s) {
    return lobe_points({truth}, with_force_times(cut, force_factor), {rev_per_s},
                       {.method = method, .band = false})
        .front()
        .safe_depth_m();
  };
  const auto [chart, recommended, directions] = advise(measured, cut, {options, {.count = 2}});
  Tally tally;
  for (const LobePoint& point : chart.points) {
    if (const double depth_m = true_depth_m(point.rev_per_s); depth_m != kNoChatter) {
      const auto [low_m, high_m] = point.band.value();
      tally += {.limits = 1,
                .held = low_m <= depth_m && depth_m <= high_m ? 1 : 0,
                .too_deep = depth_m < low_m ? 1 : 0,
                .width = high_m == kNoChatter ? 0 : std::log(high_m / low_m)};
    }
  }
  for (const RecommendedCut& best : recommended) {
    tally += {.recommended = 1, .chattering = best.depth_m > true_depth_m(best.rev_per_s) ? 1 : 0};
  }
  return tally;
}

}  // namespace

Tally& Tally::operator+=(const Tally& other) {
  limits += other.limits;
  held += other.held;
  too_deep += other.too_deep;
  width += other.width;
  recommended += other.recommended;
  chattering += other.chattering;
  return *this;
}

std::array<Tally, kCoverageCuts.size()> band_coverage(std::uint64_t seed,
                                                      const CoverageOptions& options) {
  const RandomMachine machine = random_machine(seed);
  const Structure structure = fitted(machine, options.from_hits, seed);
  std::mt19937_64 random(seed);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  const TurningCut turning{.ks_pa = 2e9,
                           .force_angle_rad = between(50, 75) * kDegree,
                           .overlap = between(0.8, 1),
                           .coefficient_spread = options.spread};
  const MillingCut milling{
      .teeth = static_cast<int>(between(2, 6)),
      .diameter_m = 0.012,
      .radial_depth_m = between(0.001, 0.012),
      .direction = seed % 2 == 0 ? MillingDirection::up : MillingDirection::down,
      .kt_pa = 8e8,
      .kr_pa = 2.4e8,
      .coefficient_spread = options.spread};
  const double force_factor = std::exp(options.spread * std::normal_distribution()(random));
  return {compared(structure, machine.truth, turning, Method::exact, force_factor),
          compared(structure, machine.truth, milling, Method::average, force_factor),
          compared(structure, machine.truth, milling, Method::exact, force_factor)};
}

}  // namespace taplobe::test
