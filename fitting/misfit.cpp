#include "fitting/misfit.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "acquisition/impact/baseline.h"
#include "acquisition/review/usable_band.h"
#include "fitting/search/bins.h"

namespace taplobe {
namespace fitting {
namespace {

constexpr std::size_t kFewestLines = 8;
constexpr double kStrayBelief = 0.1;

/// The model's modes as one curve of `set` sees them.
std::vector<Term> terms_of(const Model& model, const FrfSet& set) {
  std::vector<Term> terms;
  for (const Mode& mode : model.modes) {
    if (mode.body == set.body) {
      terms.push_back(term_of(mode, set));
    }
  }
  return terms;
}

/// Noise makes the least of many lines too low. So the lines are merged as far as the peaks allow,
/// and the place is chosen by the bins' upper bounds.
void find_troughs(const FrfSet& set, const std::vector<Term>& terms, const Weights& weights,
                  const PerLine<Complex>& residuals, Comparison& result) {
  constexpr double kCoarseness = 0.25;
  const Curve& curve = set.curves.front();
  Weights of_noise = weights;
  for (std::size_t k = 0; k < curve.omega.size(); ++k) {
    of_noise.weight[0][k] = 2 * weights.belief[0][k] /
                            (weights.noise_scale[0] * curve.scatter[k] * curve.correlated_lines);
  }
  double least_bound = std::numeric_limits<double>::infinity();
  double least_fitted = least_bound;
  const Bins bins = binned(set, of_noise, residuals, terms, kCoarseness).front();
  for (std::size_t i = 0; i < bins.omega.size(); ++i) {
    const double hz = bins.omega[i] / kTwoPi;
    const double sigma = 1 / std::sqrt(bins.weight[i]);
    if (const double real = bins.value[i].real(); real + 2 * sigma < least_bound) {
      least_bound = real + 2 * sigma;
      result.curve.measured_trough = {hz, real * set.peak_m_per_n};
      result.trough_sigma = sigma * set.peak_m_per_n;
    }
    if (const double fitted = sum_of(terms, curve, bins.omega[i]).real(); fitted < least_fitted) {
      least_fitted = fitted;
      result.curve.fitted_trough = {hz, fitted * set.peak_m_per_n};
    }
  }
}

}  // namespace

Frf prepared(Frf frf, const std::optional<Band>& band) {
  frf.band = band.value_or(frf.band);
  const LineRange range = band_lines(frf);
  if (band && !frf.frequency_hz.empty() && range.end < range.first + kFewestLines) {
    throw InputError(fmt::format(
        "{}: the band from {:g} to {:g} Hz holds fewer than {} of its lines, which run from {:.5g} "
        "to {:.5g} Hz. Give a wider band, or none.",
        frf.name, band->low_hz, band->high_hz, kFewestLines, frf.frequency_hz.front(),
        frf.frequency_hz.back()));
  }
  require_lines(frf);
  const Band lines{frf.frequency_hz.front(), frf.frequency_hz.back()};
  frf.band = frf.band.empty() ? lines
                              : Band{std::max(frf.band.low_hz, lines.low_hz),
                                     std::min(frf.band.high_hz, lines.high_hz)};
  if (frf.variance.empty()) {
    estimate_variance(frf);
  }
  return frf;
}

void narrow_band(Frf& frf, const Band& band) {
  const Band both{std::max(frf.band.low_hz, band.low_hz), std::min(frf.band.high_hz, band.high_hz)};
  const auto lines =
      std::ranges::count_if(frf.frequency_hz, [&](double f) { return both.contains(f); });
  if (static_cast<std::size_t>(lines) >= kFewestLines) {
    frf.band = both;
  }
}

Frf without_phase_error(Frf frf, const PhaseError& error) {
  for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
    const Complex factor = error.correction({frf.window_decay_per_s, kTwoPi * frf.frequency_hz[k]});
    frf.compliance[k] *= factor;
    frf.variance[k] *= std::norm(factor);
  }
  return frf;
}

Comparison compare(const Model& model, Frf frf) {
  const FrfSet set = independent_sets({&frf, 1}).front();
  const Curve& curve = set.curves.front();
  const Estimate estimate{terms_of(model, set)};
  const PerLine<Complex> residuals = residuals_of(set, estimate);
  const Weights weights = weigh(set, residuals);

  Comparison result;
  double power = 0;
  double error = 0;
  double noise = 0;
  double believed_power = 0;
  double believed_misfit = 0;
  for (std::size_t k = 0; k < curve.omega.size(); ++k) {
    const double belief = weights.belief[0][k];
    const double line_error = std::norm(residuals[0][k]);
    const double line_noise = weights.noise_scale[0] * curve.scatter[k];
    power += std::norm(curve.value[k]);
    error += line_error;
    noise += line_noise;
    // Lines of great noise would swamp the difference below with their own chance.
    const double say = belief / (1 + line_noise / 1e-3);
    believed_power += say * std::norm(curve.value[k]);
    believed_misfit += say * (line_error - line_noise);
    const double step =
        curve.omega[std::max<std::size_t>(k, 1)] - curve.omega[std::max<std::size_t>(k, 1) - 1];
    if (belief < kStrayBelief && line_error > 0.25 &&
        !is_mains(curve.omega[k] / kTwoPi, step / kTwoPi)) {
      result.strong_strays_hz.push_back(curve.omega[k] / kTwoPi);
    }
  }
  find_troughs(set, estimate.terms, weights, residuals, result);
  result.power = power * set.peak_m_per_n * set.peak_m_per_n;
  result.curve.relative_error = std::sqrt(error / power);
  result.curve.noise_error = std::sqrt(std::min(noise, error) / power);
  result.curve.misfit = std::sqrt(std::max(0.0, believed_misfit) / believed_power);
  result.curve.fitted = modelled_lines(model, frf);
  result.curve.measured = std::move(frf);
  return result;
}

}  // namespace fitting

std::vector<Complex> modelled_lines(const Model& model, const Frf& frf) {
  std::vector<Complex> lines(frf.frequency_hz.size());
  for (const Mode& mode : model.modes) {
    const fitting::Term pole{mode.omega_rad_per_s(), mode.damping_ratio};
    const double factor =
        mode.body == frf.body ? direction_factor(mode, frf.axes) / mode.stiffness_n_per_m : 0;
    for (std::size_t k = 0; k < lines.size() && factor != 0; ++k) {
      lines[k] += factor * pole.response({frf.window_decay_per_s, kTwoPi * frf.frequency_hz[k]});
    }
  }
  return lines;
}

FittedCurve beside_lines(Frf frf, std::vector<Complex> fitted) {
  FittedCurve curve;
  double error = 0;
  double noise = 0;
  double power = 0;
  for (auto [k, end] = band_lines(frf); k < end; ++k) {
    error += std::norm(frf.compliance[k] - fitted[k]);
    noise += line_scatter(frf, k);
    power += std::norm(frf.compliance[k]);
    for (auto [trough, value] : {std::pair(&curve.measured_trough, frf.compliance[k].real()),
                                 std::pair(&curve.fitted_trough, fitted[k].real())}) {
      *trough = value < trough->real_m_per_n ? Trough{frf.frequency_hz[k], value} : *trough;
    }
  }
  curve.relative_error = std::sqrt(error / power);
  curve.noise_error = std::sqrt(noise / power);
  curve.misfit = std::sqrt(std::max(0.0, error - noise) / power);
  curve.measured = std::move(frf);
  curve.fitted = std::move(fitted);
  return curve;
}

FittedCurve compared(const Model& model, Frf frf) {
  fitting::narrow_band(frf, model.band);
  return fitting::compare(model, fitting::prepared(std::move(frf), {})).curve;
}

}  // namespace taplobe
