#include "tests/support/shop_studies.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stability/cut/cut_properties.h"
#include "stability/simulation/simulate.h"
#include "stability/trials/learn.h"
#include "tests/support/random_shop.h"

namespace taplobe::test {
namespace {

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
      lobe_points({lesson.model}, lesson.cut, {best.rev_per_s}).front().band.value_or(DepthBand{});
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
