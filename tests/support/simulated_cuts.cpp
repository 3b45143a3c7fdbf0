#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "stability/simulation/record_cut.h"
#include "stability/simulation/simulate.h"
#include "tests/support/known_cuts.h"
#include "tests/support/random_shop.h"

namespace taplobe::test {
namespace {

/// What every recording has: an entry, noise, hum, a rough force and a speed a little off.
CutRecordingOptions plain_recording(std::uint64_t seed, Draw& draw, double least_s) {
  const std::array quantities = {Quantity::sound, Quantity::acceleration, Quantity::displacement};
  CutRecordingOptions options{.quantity = quantities[seed % 3],
                              .directions = {Direction::in_plane(draw.between(20, 70) * kDegree)},
                              .rate_hz = seed % 2 == 0 ? 48000.0 : 25600.0,
                              .idle_s = draw.sign() > 0 ? 0 : 0.6,
                              .entry_s = draw.between(0, 0.2),
                              .cutting_s = std::max(2.5, least_s),
                              .speed_error = draw.between(-0.01, 0.01),
                              .speed_wander = draw.between(0, 0.001),
                              .force_noise = draw.between(0.02, 0.15),
                              .noise = draw.between(0.02, 0.5),
                              .hum = draw.between(0, 0.3),
                              .mains_hz = seed % 4 < 2 ? 50.0 : 60.0,
                              .seed = seed};
  options.echo = options.quantity == Quantity::sound ? draw.between(0.2, 0.8) : 0;
  return options;
}

/// Gives the recording some of the traits of real ones, and names them.
std::string add_traits(CutRecordingOptions& options, Draw& draw, bool lathe, double tooth_hz) {
  std::string names;
  const auto has = [&](const char* name, double chance) {
    const bool drawn = draw.between(0, 1) < chance;
    names += drawn ? std::string(", ") + name : "";
    return drawn;
  };
  if (has("long entry and exit", 0.4)) {
    options.entry_s = options.exit_s = draw.between(0.3, 0.9);
    options.cutting_s += 2 * options.entry_s;
    options.after_s = 0.5;
  } else if (!lathe && has("short pass", 0.3)) {
    options.cutting_s = draw.between(1, 2);
    options.after_s = 0.4;
  } else if (has("override", 0.25)) {
    options.speed_change = {draw.sign() * draw.between(0.05, 0.15), 0.5, draw.between(0.2, 0.6)};
    options.cutting_s += 1;
  }
  options.speed_sag = has("sag", 0.3) ? draw.between(0.003, 0.015) : 0;
  if (has("spin-up", 0.2)) {
    options.spin_up_s = 0.8;
    options.idle_s = 1.6;
    options.tones = {{.order = 1, .level = draw.between(0.05, 0.3)},
                     {.order = draw.between(5, 20), .level = draw.between(0.05, 0.3)}};
  }
  if (has("fan", 0.2)) {
    options.tones.push_back(
        {.frequency_hz = draw.between(200, 3000), .level = draw.between(0.05, 0.3)});
  }
  if (options.quantity == Quantity::sound) {
    options.speech = has("speech", 0.4) ? draw.between(0.3, 1.5) : 0;
    options.coolant = has("coolant", 0.4) ? draw.between(0.3, 1.5) : 0;
  } else if (!lathe && has("aliasing", 0.15)) {
    options.filtered = false;
    options.rate_hz = tooth_hz * draw.between(4, 10);
  }
  if (lathe) {
    options.eccentricity = has("eccentric stock", 0.4) ? draw.between(0.02, 0.1) : 0;
    options.keyway = has("keyway", 0.15) ? 0.02 : 0;
  }
  return names;
}

}  // namespace

std::optional<KnownCut> simulated_cut(std::uint64_t seed, Depth depth) {
  Draw draw(seed);
  const bool lathe = seed % 5 == 0;
  Shop shop = random_shop(draw, lathe);
  const int teeth = edge_count(shop.cut);
  const double commanded = draw.between(shop.slowest_rev_per_s, shop.fastest_rev_per_s);
  CutRecordingOptions options = plain_recording(seed, draw, (lathe ? 80 : 0) / commanded);
  std::string traits = add_traits(options, draw, lathe, teeth * commanded);
  const double first_speed = commanded * (1 + options.speed_error);
  const double speed = first_speed * (1 + options.speed_change.by);
  const std::optional<Limit> limit = true_limit(shop, speed);
  if (!limit) {
    return std::nullopt;
  }
  const double over_limit =
      depth == Depth::violent ? draw.between(2, 7) : 1 + draw.sign() * draw.between(0.1, 0.6);
  const bool chatters = over_limit > 1;
  double depth_m = over_limit * limit->depth_m;

  // A stable cut is stable at the speeds that the override passes through as well.
  for (int step = 0; step < 4 && !chatters && speed != first_speed; ++step) {
    const std::optional<Limit> passed = true_limit(shop, std::lerp(first_speed, speed, step / 4.0));
    depth_m = std::min(depth_m, over_limit * passed.value_or(*limit).depth_m);
  }
  // Chatter needs some nepers of growth: a pass that is over before then has not chattered.
  constexpr double kNepersToChatter = 3;
  const double growth_per_s =
      small_vibration_growth(shop.model, shop.cut, speed, depth_m).rate_per_s;
  const double steady_s = options.cutting_s - options.entry_s - options.exit_s;
  if (chatters ? growth_per_s * steady_s < kNepersToChatter : growth_per_s > 0) {
    return std::nullopt;
  }
  if (auto* milling = std::get_if<MillingCut>(&shop.cut)) {
    const double most_m = draw.between(0, 1) < 0.15 ? 30e-6 : 5e-6;
    traits += most_m > 5e-6 ? ", heavy runout" : "";
    for (int tooth = 0; tooth < teeth; ++tooth) {
      milling->runout_m.push_back(draw.between(-most_m, most_m));
    }
  }
  const Simulation clean = simulate_cut(shop.model, shop.cut, speed, depth_m);
  if (clean.stable == chatters) {
    return std::nullopt;
  }
  const bool misstated = draw.between(0, 1) < 0.15;
  return KnownCut{
      .story =
          fmt::format("seed {}: {} teeth, {:.0f} rpm, {}, {:.2f} of a {} limit at {:.1f} Hz{}{}",
                      seed, teeth, 60 * speed, to_string(options.quantity), over_limit,
                      limit->kind == Instability::flip ? "flip" : "Hopf", limit->chatter_hz, traits,
                      misstated ? ", speed misstated" : ""),
      .recording = record_cut(shop.model, shop.cut, commanded, depth_m, options),
      .teeth = teeth,
      .stated_rev_per_s = commanded * (misstated ? 1 + draw.sign() * draw.between(0.04, 0.2) : 1),
      .rev_per_s = speed,
      .chatter_hz = chatters ? std::optional(clean.chatter_hz.value_or(0)) : std::nullopt};
}

}  // namespace taplobe::test
