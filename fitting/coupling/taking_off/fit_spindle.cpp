#include "fitting/coupling/taking_off/fit_spindle.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/parallel.h"
#include "fitting/coupling/start/first_spindle.h"
#include "fitting/coupling/taking_off/explain_taps.h"
#include "fitting/coupling/taking_off/spindle_doubt.h"
#include "fitting/coupling/taking_off/spindle_problem.h"
#include "fitting/hidden_modes.h"
#include "fitting/plausibility.h"
#include "fitting/shapes/roving.h"

namespace taplobe::coupling {
namespace {

/// Above this a holder is only a few diameters to the wavelength, and no longer bends as a beam.
constexpr double kHighestBeamHz = 12e3;

/// Gives the FRFs their bands: each within that of the first.
void set_bands(std::vector<Frf>& frfs, const std::optional<Band>& chosen) {
  for (Frf& frf : frfs) {
    const Band whole{frf.frequency_hz.front(), frf.frequency_hz.back()};
    const Band usable = frf.band.empty() ? whole : frf.band;
    const Band own = chosen.value_or(Band{usable.low_hz, std::min(usable.high_hz, kHighestBeamHz)});
    const Band first = &frf == &frfs.front() ? whole : frfs.front().band;
    frf.band = {std::max({own.low_hz, whole.low_hz, first.low_hz}),
                std::min({own.high_hz, whole.high_hz, first.high_hz})};
    if (condensed(frf).lines.size() < kFewestTapLines) {
      throw InputError(
          fmt::format("{} has too few usable lines between {:.0f} and {:.0f} Hz. Tap every height "
                      "with the same "
                      "hammer tip, and check any band that you chose.",
                      frf.name, chosen.value_or(first).low_hz, chosen.value_or(first).high_hz));
    }
  }
}

std::vector<Tap> all_condensed(std::span<const Frf> frfs, std::span<const Mode> modes = {}) {
  std::vector<Tap> taps;
  for (const Frf& frf : frfs) {
    taps.push_back(condensed(frf, modes));
  }
  return taps;
}

/// Turns over each later FRF that has the wrong sign, with its smooth curve.
void mend_signs(std::vector<Frf>& frfs, SharedPoles& curves, const Model& first) {
  for (std::size_t i = 1; i < frfs.size(); ++i) {
    if (mend_sign(frfs[i], first)) {
      std::ranges::for_each(curves.poles[i], [](Pole& pole) { pole.residue *= -1; });
      curves.constants[i] *= -1;
    }
  }
}

/// An assembly that is described a little too heavy leaves the spindle modes of negative mass, and
/// a start loses those. So the later starts take less off.
std::vector<Spindle> starts_for(const SharedPoles& curves, std::span<const Tap> taps,
                                const std::vector<Slice>& slices, const Band& band) {
  std::vector<Spindle> starts;
  for (const double share : {1.0, 0.92, 0.8}) {
    std::vector<Slice> lighter = slices;
    for (Slice& slice : lighter) {
      slice.kg_per_m *= share;
      slice.bending_nm2 /= share;
    }
    starts.push_back(first_spindle(curves, taps, lighter, band));
  }
  return starts;
}

FittedCurve beside(Frf frf, const Spindle& spindle, std::span<const Slice> slices, double delay_s) {
  SpindleResponse response(spindle);
  std::vector<Complex> fitted(frf.compliance.size());
  for (std::size_t k = 0; k < fitted.size(); ++k) {
    const Complex s(frf.window_decay_per_s, kTwoPi * frf.frequency_hz[k]);
    frf.compliance[k] *= std::polar(1.0, s.imag() * delay_s);
    if (frf.band.contains(frf.frequency_hz[k])) {
      fitted[k] = tapped(slices, s, frf.heights, frf.pickup_mass_kg).compliance(response.solve(s));
    }
  }
  FittedCurve curve = beside_lines(std::move(frf), std::move(fitted));
  curve.delay_s = delay_s;
  return curve;
}

/// A misfit may grow on its way to another tool, so twice as much is allowed for.
Findings misfit_findings(double misfit, const Direction& direction, const Assembly& tapped) {
  constexpr double kUnremarkable = 0.03;
  if (misfit <= kUnremarkable) {
    return {};
  }
  return {Finding::doubt(
      2 * misfit, "assembly_misfit",
      fmt::format("No spindle with {} on it gives the taps along {}: the best misses by {:.0f}%.",
                  tapped.name, to_string(direction), 100 * misfit),
      "Check that the file describes what was tapped, the heights of pickup and blow, and the "
      "sensitivities.")};
}

Findings delay_findings(const FittedCurve& curve) {
  constexpr double kNotableRad = 0.1;
  if (kTwoPi * curve.measured.band.high_hz * std::abs(curve.delay_s) < kNotableRad) {
    return {};
  }
  return {
      Finding::caution("delay_fitted",
                       fmt::format("the response lags the force by {:.1f} µs, which was taken out.",
                                   1e6 * curve.delay_s),
                       "Measure the delay between the channels, and state it in the rig.")
          .about(curve.measured.name)};
}

/// The tapped assembly's own modes, by which its blind spots and its units are judged.
Model tapped_model(std::vector<Mode> modes, const Frf& frf) {
  for (Mode& mode : modes) {
    mode.direction = frf.axes.force;
    mode.residual = !frf.band.contains(mode.frequency_hz);
  }
  return {.modes = std::move(modes), .band = frf.band};
}

/// The fit of one direction, as a SpindleFit of its own.
SpindleFit fit_direction(std::vector<Frf> frfs, const Assembly& tapped,
                         const std::optional<Band>& band, const Progress& progress) {
  set_bands(frfs, band);
  SharedPoles curves = shared_poles(all_condensed(frfs));
  const Model model = tapped_model(curves.modes(), frfs.front());
  if (std::ranges::all_of(model.modes, &Mode::residual)) {
    throw InputError(frfs.front().name +
                     ": no resonance stands out from the noise. Check the pickup and its cable, "
                     "and measure again.");
  }
  mend_signs(frfs, curves, model);
  const std::vector<Tap> taps = all_condensed(frfs, model.modes);
  const std::vector<Slice> slices = slices_of(tapped);
  SpindleProblem problem(taps, slices, kLeastModelError);
  const Explanation best = explain_taps(problem, starts_for(curves, taps, slices, frfs[1].band),
                                        frfs[1].band, tapped.length_m(), progress);
  const auto covariance = spindle_covariance(problem, best, taps, frfs, tapped);
  if (!covariance) {
    throw InputError(
        fmt::format("No spindle with {} on it gives {}. Check the file's lengths and diameters, "
                    "and the heights.",
                    tapped.name, frfs.front().name));
  }
  const Direction direction = frfs.front().axes.force;
  SpindleFit fit{.directions = {{direction, best.spindle, frfs[1].band, *covariance}},
                 .findings = implausible_values(model)};
  for (Frf& frf : frfs) {
    fit.curves.push_back(beside(std::move(frf), best.spindle, slices, best.delay_s));
  }
  fit.directions.front().hidden = hidden_modes(model, std::span(fit.curves).first(1));
  add_findings(fit.findings, misfit_findings(problem.misfit(best), direction, tapped));
  add_findings(fit.findings, delay_findings(fit.curves.front()));
  return fit;
}

}  // namespace

SpindleFit fit_spindle(std::span<const Frf> frfs, const Assembly& tapped,
                       const std::optional<Band>& band, const Progress& progress) {
  SpindleFit fit{with_implied_joints(tapped)};
  std::vector<std::vector<Frf>> groups = taps_by_direction(frfs, tapped, fit.findings);
  for (std::vector<Frf>& group : groups) {
    put_pair_first(group, tapped);
  }
  progress.advance("Taking the assembly off", 0);
  std::vector<SpindleFit> parts(groups.size());
  parallel_for(groups.size(), [&](std::size_t i) {
    parts[i] = fit_direction(std::move(groups[i]), fit.tapped, band, progress);
  });
  for (SpindleFit& part : parts) {
    fit.directions.push_back(std::move(part.directions.front()));
    std::ranges::move(part.curves, std::back_inserter(fit.curves));
    add_findings(fit.findings, part.findings);
  }
  fit.relative_error =
      std::ranges::max(fit.curves, {}, &FittedCurve::relative_error).relative_error;
  return fit;
}

}  // namespace taplobe::coupling
