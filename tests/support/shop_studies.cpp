#include "tests/support/shop_studies.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "stability/cut/cut_properties.h"
#include "stability/listening/listen.h"
#include "stability/simulation/record_cut.h"
#include "stability/simulation/simulate.h"
#include "stability/trials/learn.h"
#include "tests/support/random_shop.h"

namespace taplobe::test {
namespace {

struct Case {
  Shop shop;
  double rev_per_s = 0;
  double depth_m = 0;
  double over_limit = 0;
  Limit limit;
  double chatter_hz = 0;  ///< The strongest line of the true motion, without the sensor's troubles.
  CutRecordingOptions recording;
};

std::optional<Case> draw_case(std::uint64_t seed) {
  Draw draw(seed);
  Case drawn{.shop = random_shop(draw, seed % 5 == 0)};
  drawn.rev_per_s = draw.between(drawn.shop.slowest_rev_per_s, drawn.shop.fastest_rev_per_s);
  const std::array quantities = {Quantity::sound, Quantity::acceleration, Quantity::displacement};
  const bool lathe = std::holds_alternative<TurningCut>(drawn.shop.cut);
  drawn.recording = {.quantity = quantities[seed % 3],
                     .directions = {Direction::in_plane(draw.between(20, 70) * kDegree)},
                     .rate_hz = seed % 2 == 0 ? 48000.0 : 25600.0,
                     .idle_s = draw.between(0, 1) < 0.5 ? 0 : 0.6,
                     .entry_s = draw.between(0, 0.2),
                     .cutting_s = std::max(2.5, (lathe ? 80 : 0) / drawn.rev_per_s),
                     .speed_error = draw.between(-0.01, 0.01),
                     .speed_wander = draw.between(0, 0.001),
                     .force_noise = draw.between(0.02, 0.15),
                     .noise = draw.between(0.02, 0.5),
                     .hum = draw.between(0, 0.3),
                     .mains_hz = seed % 4 < 2 ? 50.0 : 60.0,
                     .seed = seed};
  drawn.recording.echo = drawn.recording.quantity == Quantity::sound ? draw.between(0.2, 0.8) : 0;

  const double true_speed = drawn.rev_per_s * (1 + drawn.recording.speed_error);
  const std::optional<Limit> limit = true_limit(drawn.shop, true_speed);
  if (!limit) {
    return std::nullopt;
  }
  drawn.limit = *limit;
  drawn.over_limit = 1 + (draw.between(0, 1) < 0.5 ? -1 : 1) * draw.between(0.1, 0.6);
  drawn.depth_m = drawn.over_limit * limit->depth_m;
  const Growth growth =
      small_vibration_growth(drawn.shop.model, drawn.shop.cut, true_speed, drawn.depth_m);
  if ((growth.rate_per_s > 0) != (drawn.over_limit > 1)) {
    return std::nullopt;
  }
  if (auto* milling = std::get_if<MillingCut>(&drawn.shop.cut)) {
    for (int tooth = 0; tooth < milling->teeth; ++tooth) {
      milling->runout_m.push_back(draw.between(-5e-6, 5e-6));
    }
  }
  const Simulation clean =
      simulate_cut(drawn.shop.model, drawn.shop.cut, true_speed, drawn.depth_m);
  if (clean.stable != (drawn.over_limit < 1)) {
    return std::nullopt;
  }
  drawn.chatter_hz = clean.chatter_hz.value_or(0);
  return drawn;
}

/// In even shops all the errors of a kind go one way; in odd ones each goes its own.
Shop misjudged(Shop shop, Draw& draw, bool together) {
  const double frequency_sign = draw.sign();
  for (Mode& mode : shop.model.modes) {
    mode.frequency_hz *= 1 + 0.02 * (together ? frequency_sign : draw.sign());
  }
  const double force_sign = draw.sign();
  if (auto* milling = std::get_if<MillingCut>(&shop.cut)) {
    milling->kt_pa *= 1 + 0.3 * force_sign;
    milling->kr_pa *= 1 + 0.3 * (together ? force_sign : draw.sign());
  } else {
    std::get<TurningCut>(shop.cut).ks_pa *= 1 + 0.3 * force_sign;
  }
  return shop;
}

}  // namespace

std::optional<JudgedCut> judge_random_cut(std::uint64_t seed) {
  const std::optional<Case> drawn = draw_case(seed);
  if (!drawn) {
    return std::nullopt;
  }
  const int teeth = edge_count(drawn->shop.cut);
  const HeardCut heard =
      listen_to_cut(record_cut(drawn->shop.model, drawn->shop.cut, drawn->rev_per_s, drawn->depth_m,
                               drawn->recording),
                    {.rev_per_s = drawn->rev_per_s, .teeth = teeth});
  const double true_speed = drawn->rev_per_s * (1 + drawn->recording.speed_error);
  JudgedCut judged{.story = fmt::format("seed {}: {} teeth, {:.0f} rpm, {}, {:.2f} of a {} limit "
                                        "at {:.1f} Hz; heard {} at {:.0f} rpm",
                                        seed, teeth, 60 * true_speed,
                                        to_string(drawn->recording.quantity), drawn->over_limit,
                                        drawn->limit.kind == Instability::flip ? "flip" : "Hopf",
                                        drawn->limit.chatter_hz, to_string(heard.verdict),
                                        60 * heard.rev_per_s.value_or(0)),
                   .chatters = drawn->over_limit > 1};
  judged.verdict_right = heard.verdict == (judged.chatters ? Verdict::chatter : Verdict::stable);
  judged.speed_right = std::abs(heard.rev_per_s.value_or(true_speed) / true_speed - 1) < 0.002;
  if (judged.chatters && heard.chatter) {
    const double true_hz = drawn->chatter_hz;
    const auto right = [&](double frequency_hz) {
      return std::abs(frequency_hz / true_hz - 1) < 0.005;
    };
    judged.frequency_right = right(heard.chatter->frequency_hz);
    judged.family_right =
        std::ranges::any_of(heard.chatter->family, right, &SpectralLine::frequency_hz);
    judged.story += fmt::format(", {:.1f} Hz for {:.1f}", heard.chatter->frequency_hz, true_hz);
  }
  return judged;
}

TaughtShop teach_random_shop(std::uint64_t seed, int cuts) {
  Draw draw(seed);
  Shop truth = random_shop(draw, seed % 5 == 0);
  truth.cut = with_max_depth(truth.cut, 0.1);
  const Shop believed = misjudged(truth, draw, seed % 2 == 0);
  const SpeedChoice speeds{
      .range = SpeedRange{truth.fastest_rev_per_s / 2, truth.fastest_rev_per_s}, .count = 70};
  std::vector<TrialCut> trials;
  Lesson lesson =
      learn_from_trials({.model = believed.model, .trials = trials}, believed.cut, speeds);
  while (std::ssize(trials) < cuts && lesson.next) {
    const NextCut& next = *lesson.next;
    const Simulation made = simulate_cut(truth.model, truth.cut, next.rev_per_s, next.depth_m);
    trials.push_back({.rev_per_s = next.rev_per_s,
                      .depth_m = next.depth_m,
                      .chatter = !made.stable,
                      .chatter_hz = made.chatter_hz});
    lesson = learn_from_trials({.model = believed.model, .trials = trials}, believed.cut, speeds);
  }

  const RecommendedCut& best = lesson.best.at(0);
  const auto depth_m = [&](const Shop& shop) {
    return true_limit(shop, best.rev_per_s).value_or(Limit{max_depth_m(shop.cut)}).depth_m;
  };
  const double true_m = depth_m(truth);
  const DepthBand band =
      lobe_points({lesson.model}, lesson.cut, {best.rev_per_s}).front().band.value();
  TaughtShop taught{.error_before = depth_m(believed) / true_m - 1,
                    .error_after = depth_m({lesson.model, lesson.cut}) / true_m - 1,
                    .band_holds_truth = true_m >= std::min(band.low_m, max_depth_m(truth.cut)) &&
                                        true_m <= band.high_m,
                    .recommendation_stable = best.depth_m < true_m};
  taught.story = fmt::format(
      "seed {}: {} edges, {} modes, {} cuts of which {} chattered; at {:.0f} rpm the limit of "
      "{:.2f} mm "
      "was {:+.1f}% off, now {:+.1f}% (band {:.2f} to {:.2f})",
      seed, edge_count(truth.cut), truth.model.modes.size(), trials.size(),
      std::ranges::count_if(trials, &TrialCut::chatter), 60 * best.rev_per_s, 1e3 * true_m,
      100 * taught.error_before, 100 * taught.error_after, 1e3 * band.low_m, 1e3 * band.high_m);
  return taught;
}

}  // namespace taplobe::test
