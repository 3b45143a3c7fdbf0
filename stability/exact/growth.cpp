#include <algorithm>
#include <cmath>

#include "stability/exact/exact.h"
#include "stability/exact/multipliers/monodromy.h"

namespace taplobe {
namespace {

std::optional<ExactVerdict> judge(const exact::Milling& milling, double rev_per_s, double depth_m) {
  // However shallow the cut, the ringing of the most flexible mode has to be resolved.
  const double reach_m = std::max(depth_m, milling.first_guess_m());
  const auto loop = exact::make_loop(milling, rev_per_s, depth_m, reach_m);
  if (!loop || depth_m > milling.teeth.meeting_height_m()) {
    return std::nullopt;
  }
  exact::Hessenberg room;
  exact::Monodromy monodromy(milling.plane, *loop, depth_m, room);
  if (!monodromy.find_multipliers(exact::Monodromy::Wanted::largest)) {
    return std::nullopt;
  }
  const Complex multiplier = monodromy.multipliers().front();
  return ExactVerdict{.stable = std::abs(multiplier) < 1,
                      .multiplier = multiplier,
                      .growth_per_s = monodromy.ln_growth() / loop->mesh.period_s,
                      .chatter_hz = monodromy.chatter_hz(),
                      .kind = exact::kind_of(multiplier)};
}

/// Those near or outside the unit circle, largest first; none where they cannot be found.
std::vector<Complex> multipliers_at(const exact::Milling& milling, double rev_per_s, double depth_m,
                                    exact::Hessenberg& room) {
  const auto loop = exact::make_loop(milling, rev_per_s, depth_m, depth_m);
  if (!loop) {
    return {};
  }
  exact::Monodromy monodromy(milling.plane, *loop, depth_m, room);
  return monodromy.find_multipliers(exact::Monodromy::Wanted::near_circle) ? monodromy.multipliers()
                                                                           : std::vector<Complex>();
}

}  // namespace

std::vector<bool> limits_lie_between(const Model& model, const MillingCut& cut,
                                     std::span<const Bracket> brackets, const Progress& progress) {
  constexpr double kNearIsland = 0.3;
  const exact::Milling milling(poles_of(model), cut);
  const auto near_island = [&](Complex multiplier) {
    return std::abs(multiplier + 1.0) < kNearIsland ||
           (!milling.teeth.even() && std::abs(multiplier - 1.0) < kNearIsland);
  };
  exact::Hessenberg room;
  const auto holds = [&](const Bracket& bracket) {
    progress.check();
    const auto [rev_per_s, low_m, high_m] = bracket;
    const std::vector<Complex> low =
        multipliers_at(milling, rev_per_s, std::min(low_m, milling.max_depth_m), room);
    if (low.empty() || std::abs(low.front()) >= 1 || std::ranges::any_of(low, near_island)) {
      return false;
    }
    if (high_m == kNoChatter) {
      return true;
    }
    const std::vector<Complex> high = multipliers_at(milling, rev_per_s, high_m, room);
    return !high.empty() && std::abs(high.front()) > 1;
  };
  std::vector<bool> between(brackets.size());
  if (!milling.plane.poles.empty()) {
    std::transform(brackets.begin(), brackets.end(), between.begin(), holds);
  }
  return between;
}

ExactVerdict exact_verdict(const Poles& poles, const MillingCut& cut, double rev_per_s,
                           double depth_m) {
  exact::check_speed(rev_per_s);
  if (!(depth_m > 0) || !std::isfinite(depth_m)) {
    throw InputError("The depth of cut must be above zero.");
  }
  const exact::Milling milling(poles, cut);
  if (milling.plane.poles.empty() || edge_pieces(cut, depth_m).empty()) {
    return {.stable = true};
  }
  if (const std::optional<ExactVerdict> verdict = judge(milling, rev_per_s, depth_m)) {
    return *verdict;
  }
  const ExactLimit limit = exact_limit(poles, cut, rev_per_s);
  return {.stable = depth_m < (limit.limit ? limit.limit->depth_m : cut.max_depth_m),
          .chatter_hz = limit.limit ? limit.limit->chatter_hz : milling.most_flexible_hz(),
          .converged = false,
          .findings = {Finding::caution(
              "limit_unsettled",
              "The exact method could not work out how fast vibration grows or dies in "
              "this cut, so it is called stable only below a depth that is surely free of "
              "chatter. Most likely the speed is very low or the cut very deep.")}};
}

ExactVerdict exact_verdict(const Model& model, const MillingCut& cut, double rev_per_s,
                           double depth_m) {
  return exact_verdict(poles_of(model), cut, rev_per_s, depth_m);
}

}  // namespace taplobe
