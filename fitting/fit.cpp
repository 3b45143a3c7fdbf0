#include "fitting/fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <fmt/core.h>

#include "acquisition/review/driving_point.h"
#include "fitting/fit_quality.h"
#include "fitting/search/modal_problem.h"
#include "fitting/search/steering.h"
#include "fitting/shapes/higher_taps.h"
#include "fitting/shapes/lowest_taps.h"
#include "fitting/shapes/mode_shapes.h"
#include "fitting/uncertainty.h"

namespace taplobe {
namespace {

using fitting::Comparison;
using fitting::Curve;
using fitting::FrfSet;
using fitting::Search;

constexpr std::size_t kMostFrfs = 64;
constexpr std::size_t kMostLines = 4'000'000;

void check(const FitOptions& options) {
  if (options.band && options.band->empty()) {
    throw InputError("The band to fit is empty. Give its lower end first.");
  }
  if (options.mode_count && (*options.mode_count < 1 || *options.mode_count > kMostFittedModes)) {
    throw InputError(fmt::format("{} modes cannot be fitted. Ask for 1 to {}.", *options.mode_count,
                                 kMostFittedModes));
  }
  const auto most = static_cast<std::size_t>(kMostFittedModes);
  if (options.added.size() + options.removed.size() + options.pinned.size() > most ||
      options.start.size() > 6 * most) {
    throw InputError(fmt::format("At most {} modes can be added, removed or pinned.", most));
  }
  for (const PinnedMode& pinned : options.pinned) {
    const double zeta = pinned.damping_ratio.value_or(fitting::kMostDamping / 2);
    if (!(zeta > 0 && zeta < fitting::kMostDamping)) {
      throw InputError(
          fmt::format("The mode at {:g} Hz cannot be pinned to a damping ratio of {:g}. "
                      "Give one above 0 and below {:g}, such as 0.03 or 3%.",
                      pinned.place.frequency_hz, zeta, fitting::kMostDamping));
    }
  }
}

/// Where no driving point is usable, a cross FRF alone would let the stiffnesses be anything.
void confine_cross_frf(Frf& cross, std::span<const Frf> frfs) {
  Band hull{cross.band.high_hz, cross.band.low_hz};
  for (const Frf& frf : frfs) {
    if (frf.axes.is_driving_point() && frf.body == cross.body) {
      hull = {std::min(hull.low_hz, frf.band.low_hz), std::max(hull.high_hz, frf.band.high_hz)};
    }
  }
  fitting::narrow_band(cross, hull);
}

void check(std::span<const Frf> given) {
  std::size_t lines = 0;
  for (const Frf& frf : given) {
    lines += frf.frequency_hz.size();
  }
  if (given.empty()) {
    throw InputError("There is no FRF to fit. Give a recording with a force, or an FRF file.");
  }
  if (given.size() > kMostFrfs || lines > kMostLines) {
    throw InputError(
        fmt::format("{} FRFs with {} lines are too many to fit: the most is {} with {}. "
                    "Keep those of the tool tip.",
                    given.size(), lines, kMostFrfs, kMostLines));
  }
}

/// The lowest taps, made ready.
std::vector<Frf> prepared(std::span<const Frf> given, const FitOptions& options,
                          Findings& findings) {
  std::vector<Frf> frfs;
  for (const Frf& frf : given) {
    if (is_lowest_tap(frf, given)) {
      frfs.push_back(fitting::prepared(frf, options.band));
    }
  }
  for (Frf& frf : frfs) {
    if (!frf.axes.is_driving_point()) {
      confine_cross_frf(frf, frfs);
    }
  }
  remove_pickup_mass(frfs, findings);
  return frfs;
}

/// Stands in where none could be computed: each peak is known only to its own width, and its
/// damping, stiffness and angle not even to their size.
std::vector<double> unknown_covariance(Model model) {
  for (Mode& mode : model.modes) {
    mode.sigma = {mode.damping_ratio * mode.frequency_hz, mode.damping_ratio,
                  mode.stiffness_n_per_m, 1};
  }
  return full_covariance(model);
}

/// A set's modes by rising frequency, with their covariance.
Model model_of(const fitting::SetFit& fit, const Search& search, std::span<const Frf> frfs) {
  const FrfSet& set = search.set();
  Model model{fit.modes};
  const std::optional<std::vector<double>>& computed = fit.covariance;
  fitting::judge_numerics(model, frfs[set.curves.front().source].name, search.termination(),
                          computed.has_value());
  std::vector<double> covariance = computed ? *computed : unknown_covariance(model);
  const std::size_t size = kParametersPerMode * model.modes.size();
  constexpr std::size_t kStiffness = 2;
  for (std::size_t row = kStiffness; row < size; row += kParametersPerMode) {
    for (std::size_t column = kStiffness; column < size; column += kParametersPerMode) {
      covariance[row * size + column] += set.gain_sigma * set.gain_sigma;
    }
  }
  set_covariance(model, std::move(covariance));

  Model measured;
  for (const Curve& curve : set.curves) {
    const Frf& frf = frfs[curve.source];
    measured = combined(measured, {.measured_directions = {frf.axes.force}, .band = frf.band});
  }
  model.measured_directions = measured.measured_directions;
  model.band = measured.band;

  std::vector<std::size_t> order(model.modes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return model.modes[i].frequency_hz; });
  return with_modes(model, order);
}

Comparison compare_without(const fitting::PhaseError& error, const Model& model, const Frf& frf) {
  Comparison comparison = fitting::compare(model, fitting::without_phase_error(frf, error));
  comparison.curve.delay_s = error.delay_s;
  return comparison;
}

Findings search_findings(const fitting::SearchedSet& searched, const FitOptions& options,
                         std::span<const Frf> frfs) {
  const Search& search = searched.search;
  const std::vector<Curve>& curves = search.set().curves;
  Findings findings = fitting::phase_findings(searched, frfs);
  if (options.fit_delay) {
    std::erase_if(findings, [](const Finding& finding) { return finding.code == "delay_fitted"; });
  }
  if (options.mode_count && options.added.empty() && options.removed.empty() &&
      std::cmp_not_equal(search.mode_count(), *options.mode_count)) {
    findings.push_back(
        Finding::note("mode_count",
                      fmt::format("{} modes were asked for, and {} could be placed in the band.",
                                  *options.mode_count, search.mode_count()))
            .about(frfs[curves.front().source].name));
  }
  return findings;
}

}  // namespace

Fit fit_modes(std::span<const Frf> given, const FitOptions& options, const Progress& progress) {
  check(options);
  check(given);
  Fit fit{.curves = std::vector<FittedCurve>(given.size())};
  const std::vector<Frf> frfs = prepared(given, options, fit.findings);
  const std::vector<FrfSet> sets = fitting::independent_sets(frfs);
  std::vector<Comparison> comparisons(frfs.size());
  for (const fitting::SearchedSet& searched : fitting::search_sets(sets, options, progress)) {
    const Search& search = searched.search;
    const FrfSet& set = search.set();
    if (search.estimate().terms.empty()) {
      throw InputError(frfs[set.curves.front().source].name +
                       ": no physical mode stands out from the noise. Check the pickup and its "
                       "cable, the columns and the sign of the response, and measure again.");
    }
    fitting::SetFit whole = fitting::fit_all_heights(search, frfs, given, progress);
    Model model = model_of(whole, search, frfs);
    std::vector<fitting::PhaseError>& errors = whole.phase_errors;
    for (std::size_t c = 0; c < set.curves.size(); ++c) {
      const std::size_t source = set.curves[c].source;
      comparisons[source] = compare_without(errors[c], model, frfs[source]);
    }
    fitting::judge(model, set, comparisons, options.excitation);
    add_findings(fit.findings, search_findings(searched, options, frfs));
    fit.model = combined(fit.model, model);
    for (auto& [index, curve] : whole.higher) {
      add_findings(fit.findings,
                   fitting::shape_findings(curve, lowest_tap_of(curve.measured, frfs)));
      fit.curves[index] = std::move(curve);
    }
  }

  double power = 0;
  double error = 0;
  auto comparison = comparisons.begin();
  for (std::size_t i = 0; i < given.size(); ++i) {
    if (is_lowest_tap(given[i], given)) {
      power += comparison->power;
      error += comparison->power * std::pow(comparison->curve.relative_error, 2);
      fit.curves[i] = std::move(comparison++->curve);
    }
  }
  fit.relative_error = std::sqrt(error / power);
  if (fit.model.trust != Trust::good &&
      (options.mode_count || !options.removed.empty() || !options.pinned.empty())) {
    fit.findings.push_back(Finding::note(
        "steered_by_hand",
        "The modes were counted, removed or pinned by hand, which may be why they fit no better."));
  }
  fit.verdict = fitting::verdict_on(fit);
  fit.findings.insert(fit.findings.begin(), fit.model.findings.begin(), fit.model.findings.end());
  add_findings(fit.findings, fitting::independence_findings(sets));
  return fit;
}

}  // namespace taplobe
