#include "fitting/search/steering.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "base/parallel.h"

namespace taplobe::fitting {
namespace {

bool spans(const FrfSet& set, const Direction& direction) {
  const Vector parts = set.components(direction);
  return inner(parts, parts) > 0.5;
}

Estimate start_of(const FrfSet& set, const std::vector<Mode>& modes) {
  Estimate start;
  for (const Mode& mode : modes) {
    if (mode.body == set.body && spans(set, mode.direction)) {
      start.terms.push_back(term_of(mode, set));
    }
  }
  return start;
}

enum class PhaseVerdict { none, suspected, kept };

/// Whether to keep the phase errors of `turned`, a search that fitted them. A pickup away from the
/// blow mimics a lag, and taking a lag out deepens the limits by about its angle in rad. So the
/// greater the lag at the resonances that matter, the more it must explain. Taking out a lead errs
/// on the safe side.
PhaseVerdict judge_phase_errors(const Search& turned, const Search& plain) {
  // In modes that the errors must be worth.
  constexpr double kWorthwhile = 2;
  constexpr double kDecisive = 15;
  constexpr double kSmallRad = 0.05;
  constexpr double kNearlyAll = 0.2;  // Of the misfit is left.
  constexpr double kMost = 0.5;
  const FrfSet& set = turned.set();
  const auto [lowest, highest] = main_resonances(set, turned.estimate().terms);
  double lag_rad = 0;
  double lead_rad = 0;
  for (std::size_t c = 0; c < set.curves.size(); ++c) {
    for (const double omega : {lowest, highest}) {
      const double angle = std::arg(turned.estimate().phase_errors[c].correction({0, omega}));
      lag_rad = std::max(lag_rad, set.curves[c].driving_point ? angle : 0);
      lead_rad = std::max(lead_rad, -angle);
    }
  }
  const double advantage = turned.advantage_over(plain);
  // Enough modes explain any smooth curve once its phase is turned, so they must not grow in
  // number.
  const bool explains = turned.estimate().terms.size() <= plain.estimate().terms.size() + 2 &&
                        (turned.leaves_only_noise() || turned.misfit_left_of(plain) < kNearlyAll);
  if ((advantage > kWorthwhile || turned.simplifies(plain)) && lag_rad < kSmallRad &&
      (explains || lead_rad < kSmallRad)) {
    return PhaseVerdict::kept;
  }
  if (advantage < kDecisive) {
    return PhaseVerdict::none;
  }
  if (explains || (lag_rad == 0 && advantage > 5 * kDecisive)) {
    return PhaseVerdict::kept;
  }
  // Any misfit yields a little to two more unknowns, as that of complex modes does.
  return turned.misfit_left_of(plain) < kMost ? PhaseVerdict::suspected : PhaseVerdict::none;
}

/// Whether the phase errors leave only noise, and are too slight anywhere in the band for modes to
/// have been spent on them.
bool is_settled(const Search& turned) {
  const auto slight = [&set = turned.set()](const PhaseError& error) {
    return std::abs(error.delay_s) * set.high_omega < kHarmlessPhaseRad &&
           std::abs(error.high_pass_per_s) / set.low_omega < kHarmlessPhaseRad;
  };
  return turned.leaves_only_noise() && std::ranges::all_of(turned.estimate().phase_errors, slight);
}

SearchedSet searched(const FrfSet& set, const FitOptions& options, const Progress& progress) {
  const Estimate start = start_of(set, options.start);
  const bool searching = start.terms.empty();
  Search plain(set, start, progress);
  if (searching) {
    plain.find_modes();
  } else {
    plain.temper();
  }
  // Modes whose directions are left open can mimic any delay.
  if (!options.fit_delay.value_or(set.complete) || plain.estimate().terms.empty()) {
    return {plain};
  }
  Search delayed = plain;
  delayed.free_phase_errors();
  // Modes that stand in for a delay make it look small, so a hint of one earns a second search.
  if (searching && (options.fit_delay || delayed.advantage_over(plain) > 0.5) &&
      !is_settled(delayed)) {
    Search afresh(set, {{}, delayed.estimate().phase_errors}, progress.silent());
    afresh.find_modes();
    if (afresh.advantage_over(delayed) > 0 || afresh.simplifies(delayed)) {
      delayed = std::move(afresh);
    }
  }
  const PhaseVerdict verdict =
      options.fit_delay ? PhaseVerdict::kept : judge_phase_errors(delayed, plain);
  if (verdict == PhaseVerdict::kept) {
    return {delayed};
  }
  return {plain, verdict == PhaseVerdict::suspected ? delayed.estimate().phase_errors
                                                    : std::vector<PhaseError>()};
}

/// The searches that an edit may be meant for.
std::vector<Search*> addressed(std::vector<SearchedSet>& searches, const ModePlace& place) {
  const double omega = kTwoPi * place.frequency_hz;
  std::vector<Search*> found;
  for (SearchedSet& each : searches) {
    const FrfSet& set = each.search.set();
    if ((!place.direction || spans(set, *place.direction)) && set.low_omega <= omega &&
        omega <= set.high_omega) {
      found.push_back(&each.search);
    }
  }
  if (found.empty()) {
    throw InputError(fmt::format(
        "No FRF{} has {:g} Hz in its fitted band, so no mode can be added, removed or pinned "
        "there. "
        "Choose a frequency inside the band, or widen the band.",
        place.direction ? " along " + to_string(*place.direction) : "", place.frequency_hz));
  }
  return found;
}

struct Located {
  Search* search = nullptr;
  std::size_t index = 0;
};

/// The nearest mode that is not pinned, if one lies within 5% or its own bandwidth.
std::optional<Located> nearest(std::vector<SearchedSet>& searches, const ModePlace& place) {
  constexpr double kNear = 0.05;
  std::optional<Located> best;
  double least = std::numeric_limits<double>::infinity();
  for (Search* search : addressed(searches, place)) {
    const std::vector<Term>& terms = search->estimate().terms;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      const double distance = std::abs(std::log(terms[i].omega / (kTwoPi * place.frequency_hz)));
      if (!terms[i].omega_pinned &&
          distance < std::min(least, std::max(kNear, 2 * terms[i].zeta))) {
        least = distance;
        best = {search, i};
      }
    }
  }
  return best;
}

Located add(std::vector<SearchedSet>& searches, const ModePlace& place) {
  Located best;
  std::optional<Search> best_result;
  for (Search* search : addressed(searches, place)) {
    Search larger = *search;
    const std::size_t index = larger.add(kTwoPi * place.frequency_hz);
    if (!best_result ||
        larger.advantage_over(*search) > best_result->advantage_over(*best.search)) {
      best = {search, index};
      best_result = std::move(larger);
    }
  }
  *best.search = *std::move(best_result);
  return best;
}

void remove(std::vector<SearchedSet>& searches, const ModePlace& place) {
  const std::optional<Located> mode = nearest(searches, place);
  if (!mode) {
    throw InputError(fmt::format(
        "The fit has no mode near {:g} Hz to remove. Give a frequency from its table of modes.",
        place.frequency_hz));
  }
  if (mode->search->mode_count() == 1) {
    throw InputError(fmt::format(
        "The mode near {:g} Hz is the only one in its direction, which would be rigid without it. "
        "Keep it, or leave out that source.",
        place.frequency_hz));
  }
  mode->search->remove(mode->index);
}

}  // namespace

std::vector<SearchedSet> search_sets(std::span<const FrfSet> sets, const FitOptions& options,
                                     const Progress& progress) {
  std::vector<std::optional<SearchedSet>> found(sets.size());
  parallel_for(sets.size(), [&](std::size_t i) {
    found[i] = searched(sets[i], options, i == 0 ? progress : progress.silent());
  });
  std::vector<SearchedSet> searches;
  for (std::optional<SearchedSet>& search : found) {
    searches.push_back(*std::move(search));
  }
  for (const PinnedMode& pinned : options.pinned) {
    const std::optional<Located> near = nearest(searches, pinned.place);
    const Located mode = near ? *near : add(searches, pinned.place);
    mode.search->pin(mode.index, kTwoPi * pinned.place.frequency_hz, pinned.damping_ratio);
  }
  if (options.mode_count) {
    for (SearchedSet& each : searches) {
      each.search.set_mode_count(static_cast<std::size_t>(*options.mode_count));
    }
  }
  for (const ModePlace& place : options.removed) {
    remove(searches, place);
  }
  for (const ModePlace& place : options.added) {
    add(searches, place);
  }
  parallel_for(searches.size(), [&](std::size_t i) { searches[i].search.polish(); });
  return searches;
}

}  // namespace taplobe::fitting
