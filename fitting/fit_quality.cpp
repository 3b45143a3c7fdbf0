#include "fitting/fit_quality.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "acquisition/review/frf_quality.h"
#include "fitting/plausibility.h"

namespace taplobe::fitting {
namespace {

/// A figure above `fair` lowers the trust to that, and above `poor` to that.
struct Marks {
  double fair;
  double poor;

  Trust trust(double figure) const {
    return figure > poor ? Trust::poor : figure > fair ? Trust::fair : Trust::good;
  }
};

constexpr Marks kMisfit{0.06, 0.2};
constexpr Marks kNoise{0.25, 0.45};
constexpr Marks kTroughShortfall{0.12, 0.3};
constexpr double kTroughExcess = 1.25;

/// Whatever makes a fit poor is a stop.
void doubt(Model& model, Trust trust, Finding finding) {
  if (trust != Trust::good) {
    model.trust = std::max(model.trust, trust);
    finding.severity = trust == Trust::poor ? Severity::stop : finding.severity;
    add_findings(model.findings, {finding});
  }
}

/// The height of a mode's own peak, in m/N.
double peak_of(const Mode& mode) { return 1 / (2 * mode.damping_ratio * mode.stiffness_n_per_m); }

/// `weight` is the curve's size beside its set's greatest driving point, since a faint FRF that
/// fits badly does little harm.
void judge_errors(Model& model, const FittedCurve& curve, double weight) {
  const std::string& name = curve.measured.name;
  const Trust of_misfit = kMisfit.trust(weight * curve.misfit);
  const Finding unexplained =
      Finding::stop("poor_fit",
                    fmt::format("physical modes cannot explain this measurement (relative error "
                                "{:.2f}), so do not trust a chart made from it.",
                                curve.relative_error),
                    "Measure again, after checking the likely causes: the pickup is loose or not "
                    "opposite the blow, a sign or a delay between the channels is wrong, a joint "
                    "rattles, or the hits were double.");
  const Finding rough = Finding::doubt(
      weight * curve.misfit, "rough_fit",
      fmt::format("the modes follow this measurement only roughly (relative error {:.2f}), so "
                  "limits may be off by {:.0f}%.",
                  curve.relative_error, 100 * weight * curve.misfit),
      "For deeper cuts, measure again with the pickup firm and right opposite the blow.");
  doubt(model, of_misfit, (of_misfit == Trust::poor ? unexplained : rough).about(name));
  doubt(model, kNoise.trust(weight * curve.noise_error),
        Finding::caution("noise",
                         fmt::format("noise makes up {:.0f}% of this measurement, so the modes are "
                                     "unsure and some may be missing.",
                                     100 * curve.noise_error),
                         "Check the pickup and its cable, and average more hits.")
            .about(name));
}

void judge_trough(Model& model, const Comparison& comparison) {
  const FittedCurve& curve = comparison.curve;
  const double measured = -curve.measured_trough.real_m_per_n;
  const double fitted = -curve.fitted_trough.real_m_per_n;
  if (measured <= 0) {
    return;
  }
  const double shortfall = (measured - 2 * comparison.trough_sigma - fitted) / measured;
  doubt(model, kTroughShortfall.trust(shortfall),
        Finding::doubt(
            shortfall, shortfall > kTroughShortfall.poor ? "poor_fit" : "rough_fit",
            fmt::format("the most negative real part is {:.3g} m/N as measured, near {:.0f} Hz, "
                        "but only {:.3g} m/N as fitted, so limits from the modes may be too deep.",
                        -measured, curve.measured_trough.frequency_hz, -fitted),
            "Add a mode there, or measure again.")
            .about(curve.measured.name));
  if (fitted > kTroughExcess * (measured + 2 * comparison.trough_sigma)) {
    doubt(model, Trust::fair,
          Finding::caution("fit_too_flexible",
                           fmt::format("the most negative real part is {:.3g} m/N as fitted, near "
                                       "{:.0f} Hz, but only {:.3g} m/N as measured, so limits from "
                                       "the modes may be shallower than they need be.",
                                       -fitted, curve.fitted_trough.frequency_hz, -measured))
              .about(curve.measured.name));
  }
}

void judge_curve(Model& model, const Comparison& comparison, double weight,
                 std::optional<Excitation> excitation) {
  const Frf& frf = comparison.curve.measured;
  judge_errors(model, comparison.curve, weight);
  constexpr double kFaint = 0.2;
  if (!frf.axes.is_driving_point() || weight < kFaint) {
    return;
  }
  judge_trough(model, comparison);
  for (const Finding& finding : doubts_about(frf, excitation)) {
    doubt(model, Trust::fair, finding);
  }
  if (!comparison.strong_strays_hz.empty()) {
    doubt(model, Trust::fair,
          Finding::stop(
              "steady_line",
              fmt::format("a strong single line at {:.5g} Hz was left out as interference. If it "
                          "is a resonance, the limits are too deep.",
                          comparison.strong_strays_hz.front()),
              "Switch off whatever runs at that frequency, and measure with a longer record.")
              .about(frf.name));
  }
}

void judge_modes(Model& model, const std::string& name) {
  constexpr double kUnsureDamping = 0.35;
  double seen_peak = 0;
  for (const Mode& mode : model.modes) {
    seen_peak = std::max(seen_peak, mode.residual ? 0 : peak_of(mode));
  }
  if (seen_peak == 0) {
    doubt(model, Trust::poor,
          Finding::stop(
              "poor_fit",
              "there is no resonance in the band, so the modes that chatter were not measured.",
              "Widen the band, use a harder hammer tip, and check the units and the columns.")
              .about(name));
    return;
  }
  for (const Mode& mode : model.modes) {
    if (!mode.residual && peak_of(mode) >= seen_peak &&
        mode.sigma->damping_ratio > kUnsureDamping * mode.damping_ratio) {
      doubt(model, Trust::fair,
            Finding::caution(
                "damping_unsure",
                fmt::format(
                    "the damping of the main mode, at {:.0f} Hz, is unsure, and the limit with it.",
                    mode.frequency_hz),
                "Measure with a longer record and more hits.")
                .about(name));
    }
  }
  for (const Finding& finding : implausible_values(model)) {
    doubt(model, Trust::fair, finding);
  }
}

/// `misfit` is that of the greatest driving point.
void judge_directions(Model& model, const FrfSet& set, const std::string& name, double misfit) {
  const auto driving_points = std::ranges::count_if(set.curves, &Curve::driving_point);
  if (driving_points == 0) {
    doubt(model, Trust::poor,
          Finding::stop("directions_unresolved",
                        "a cross FRF alone gives frequencies and damping, but neither stiffness "
                        "nor direction; those shown are the stiffest that could be.",
                        "Add an FRF with the pickup along the blow.")
              .about(name));
  } else if (!set.complete && driving_points == std::ssize(set.curves)) {
    doubt(model, Trust::poor,
          Finding::stop("directions_unresolved",
                        "this and the other directions are too few to fix the modes' angles: each "
                        "mode could lie either of two ways.",
                        "Measure along two directions at right angles, or add a third direction or "
                        "a cross FRF.")
              .about(name));
  } else if (!set.complete && driving_points < std::ssize(set.basis)) {
    doubt(model, Trust::fair,
          Finding::caution("direction_not_struck",
                           "the machine was not struck along every direction in which it was "
                           "measured. A mode across the blow is missed or misjudged.",
                           "Tap along the other axes too.")
              .about(name));
    doubt(model, misfit > kMisfit.fair ? Trust::poor : Trust::good,
          Finding::stop("poor_fit",
                        "modes that each move along one line cannot explain this FRF and its cross "
                        "FRFs together, so their directions are not to be trusted.",
                        "Use this FRF alone.")
              .about(name));
  }
}

}  // namespace

void judge(Model& model, const FrfSet& set, std::span<const Comparison> comparisons,
           std::optional<Excitation> excitation) {
  const auto power_of = [&](const Curve& curve) { return comparisons[curve.source].power; };
  const Curve& main = *std::ranges::max_element(set.curves, {}, [&](const Curve& curve) {
    return std::pair(curve.driving_point, power_of(curve));
  });
  for (const Curve& curve : set.curves) {
    judge_curve(model, comparisons[curve.source],
                std::sqrt(std::min(1.0, power_of(curve) / power_of(main))), excitation);
  }
  const FittedCurve& of_main = comparisons[main.source].curve;
  const std::string& name = of_main.measured.name;
  judge_directions(model, set, name, of_main.misfit);
  judge_modes(model, name);
}

void judge_numerics(Model& model, const std::string& name, Termination termination,
                    bool has_covariance) {
  const auto fail = [&](const std::string& what) {
    doubt(model, Trust::poor,
          Finding::stop("fit_unsettled", what + ", so they may be wrong by an unknown amount.",
                        "Fit a narrower band or fewer modes, or measure again.")
              .about(name));
  };
  if (termination != Termination::converged) {
    fail("The fit did not settle on one set of modes");
  }
  if (!has_covariance) {
    fail("The uncertainty of the modes could not be computed");
  }
}

Findings phase_findings(const SearchedSet& searched, std::span<const Frf> frfs) {
  const FrfSet& set = searched.search.set();
  const Estimate& estimate = searched.search.estimate();
  const bool kept = searched.suspected.empty();
  const std::vector<PhaseError>& errors = kept ? estimate.phase_errors : searched.suspected;
  if (errors.empty()) {
    return {};
  }
  const auto [lowest, highest] = main_resonances(set, estimate.terms);
  const auto greatest = [&](double PhaseError::*part) {
    const auto found = std::ranges::max_element(
        errors, {}, [part](const PhaseError& error) { return std::abs(error.*part); });
    const Curve& curve = set.curves[static_cast<std::size_t>(found - errors.begin())];
    return std::pair((*found).*part, frfs[curve.source].name);
  };
  const auto [delay_s, delayed] = greatest(&PhaseError::delay_s);
  const auto [corner_per_s, coupled] = greatest(&PhaseError::high_pass_per_s);
  const std::string lag = fmt::format(
      "the response seems to {} the force by {:.3g} µs, as it does behind unequal low-pass filters "
      "or a converter that takes the inputs in turn",
      delay_s > 0 ? "lag" : "lead", 1e6 * std::abs(delay_s));
  if (!kept) {
    return {
        Finding::caution("delay_suspected",
                         lag + ". A pickup away from the blow looks the same, so this was left in.",
                         "If the sensors do have such a delay, have it fitted.")
            .about(delayed)};
  }
  const double delay_rad = std::abs(delay_s) * highest;
  const double corner_rad = std::abs(corner_per_s) / lowest;
  Findings findings;
  const auto name = [&](double angle_rad, Finding finding) {
    if (angle_rad > kHarmlessPhaseRad ||
        3 * angle_rad > std::max({delay_rad, corner_rad, kHarmlessPhaseRad})) {
      finding.severity = angle_rad > kHarmlessPhaseRad ? Severity::caution : Severity::note;
      findings.push_back(std::move(finding));
    }
  };
  name(delay_rad, Finding::note("delay_fitted", lag + ". That delay was fitted and taken out.",
                                "Measure it, and enter it in the rig.")
                      .about(delayed));
  name(corner_rad,
       Finding::note(
           "unequal_high_pass",
           fmt::format("the channels seem to have unequal high-pass filters (AC "
                       "coupling): the response's corner lies {:.2g} Hz {} the force's. "
                       "That phase error was fitted and taken out.",
                       std::abs(corner_per_s) / kTwoPi, corner_per_s > 0 ? "above" : "below"),
           "Give both inputs the same coupling, with its corner as low as it goes.")
           .about(coupled));
  return findings;
}

Findings independence_findings(std::span<const FrfSet> sets) {
  const auto in_plane = [](const FrfSet& set) {
    return set.basis.size() == 1 && std::abs(set.basis.front().z) < 0.5;
  };
  for (auto first = sets.begin(); first != sets.end(); ++first) {
    const auto second = std::find_if(first + 1, sets.end(), [&](const FrfSet& other) {
      return other.body == first->body && in_plane(other);
    });
    if (in_plane(*first) && second != sets.end()) {
      return {Finding::note(
          "directions_independent",
          fmt::format(
              "{} and {} were measured without a cross FRF, so they are treated as independent.",
              to_string(first->basis.front()), to_string(second->basis.front())),
          "A cross measurement, or a tap half-way between them, would give each mode's angle.")};
    }
  }
  return {};
}

std::string verdict_on(const Fit& fit) {
  const auto count = std::ranges::count(fit.model.modes, false, &Mode::residual);
  const std::string modes = fmt::format("{} mode{}", count, count == 1 ? "" : "s");
  const std::string error =
      fmt::format("from {:.0f} to {:.0f} Hz, with a relative error of {:.3f}",
                  fit.model.band.low_hz, fit.model.band.high_hz, fit.relative_error);
  if (fit.model.trust == Trust::poor) {
    return fmt::format(
        "Poor fit: do not rely on it. The best found is {} {}. The findings give the "
        "likely causes.",
        modes, error);
  }
  if (fit.model.trust == Trust::fair) {
    return fmt::format("Fair fit: {} {}. The findings say what holds it back.", modes, error);
  }
  const bool only_noise = std::ranges::all_of(
      fit.curves, [](const FittedCurve& curve) { return curve.misfit < curve.noise_error / 2; });
  return fmt::format("Good fit: {} {}.{}", modes, error,
                     only_noise ? " What is left over is noise." : "");
}

}  // namespace taplobe::fitting
