#include "stability/listening/rivals.h"

#include <algorithm>
#include <cmath>
#include <ranges>
#include <span>

#include "stability/listening/hearing_model.h"

namespace taplobe {
namespace {

/// Unbalance has the first two orders, and a machine rocks on its feet below them.
bool is_surely_forced(const RidgeTraits& traits, int teeth, bool uneven) {
  return traits.shifted ||
         (traits.locked && (uneven || traits.order < std::min<double>(teeth, 2.5))) ||
         (traits.order < 1.5 && traits.family <= 0.5);
}

bool is_possible(const Rival& rival, const RidgeTraits& traits, const CutLines& cut) {
  switch (rival.where) {
    case Rival::milling:
      return cut.teeth > 1;
    case Rival::slow_sensor:
      return cut.teeth > 1 && cut.rate_hz < kHearing.filtered_rate_hz;
    case Rival::folding:
      return std::isfinite(traits.off_alias);
    case Rival::anywhere:
      break;
  }
  return true;
}

/// The logarithm of the odds of chatter against a rival, at a share of 1. Each trait has a floor,
/// below which it cannot be measured, and some a ceiling, above which it says no more.
double log_odds(const Rival& rival, const RidgeTraits& traits, int teeth) {
  return rival.start + rival.sidebands * traits.sidebands + rival.family * traits.family +
         rival.overtone * traits.overtone + rival.stacked * traits.stacked +
         rival.in_cut * traits.in_cut + (traits.sets_in ? rival.sets_in : 0) +
         (teeth == 1 ? rival.lathe : 0) + rival.roughness * std::log(traits.roughness) +
         rival.pedestal * std::log(traits.pedestal + 1e-4) +
         rival.glide * std::log(traits.glide + 0.003) +
         rival.duration * std::log(std::min(traits.duration_s, 2.7)) +
         rival.chances * std::log(std::clamp(traits.chances, 1.0, 30.0)) +
         rival.over_teeth * std::log(std::clamp(traits.order / teeth, 0.37, 1.65)) +
         rival.off_harmonic * std::log(std::min(traits.off_harmonic, 0.2) + 0.001) +
         rival.off_alias * std::log(std::min(traits.off_alias, 10.0) + 0.05) +
         rival.runout * std::log(std::clamp(traits.runout, 0.003, 1.0));
}

/// A frame hears a loud tone as soon as its edge reaches it. The tone has reached its middle once
/// it has a quarter of the power that it has half a frame further in.
void silence_edge(auto points, auto severities) {
  constexpr std::size_t kHalfFrame = kHopsPerFrame / 2;
  for (std::size_t i = 0; i + kHalfFrame < points.size() &&
                          4 * points[i].line.power < points[i + kHalfFrame].line.power;
       ++i) {
    severities[i] = 0;
  }
}

std::vector<double> severities_of(const Ridge& ridge, const RidgeTraits& traits,
                                  const CutLines& cut) {
  std::vector<double> odds(ridge.points.size());
  for (const Rival& rival : kHearing.rivals) {
    if (is_possible(rival, traits, cut)) {
      const double against = std::exp(-log_odds(rival, traits, cut.teeth));
      for (std::size_t i = 0; i < odds.size(); ++i) {
        odds[i] += against / std::pow(ridge.points[i].share, rival.share);
      }
    }
  }
  std::ranges::transform(odds, odds.begin(), [](double against) { return 1 / (1 + against); });
  silence_edge(std::span(ridge.points), std::span(odds));
  silence_edge(std::views::reverse(ridge.points), std::views::reverse(odds));
  return odds;
}

}  // namespace

std::vector<JudgedRidge> judge_ridges(const CutLines& cut, const std::vector<bool>& cutting,
                                      bool uneven) {
  const std::ptrdiff_t in_work = std::ranges::count(cutting, true);
  const std::ptrdiff_t judged_frames = in_work > 0 ? in_work : std::ssize(cutting);
  std::vector<JudgedRidge> judged;
  for (Ridge& ridge : follow_ridges(cut)) {
    const RidgeTraits traits = traits_of(ridge, cut, cutting, judged_frames);
    if (!is_surely_forced(traits, cut.teeth, uneven)) {
      std::vector<double> severities = severities_of(ridge, traits, cut);
      judged.push_back({std::move(ridge), traits, std::move(severities)});
    }
  }
  return judged;
}

}  // namespace taplobe
