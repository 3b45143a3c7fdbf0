#include "fitting/shapes/roving.h"

#include <cmath>

#include "acquisition/review/usable_band.h"
#include "fitting/fit.h"

namespace taplobe {
namespace {

template <typename Factor>
void scale_lines(Frf& frf, const Factor& factor_at) {
  for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
    const Complex factor =
        factor_at(k, Complex(frf.window_decay_per_s, kTwoPi * frf.frequency_hz[k]));
    frf.compliance[k] *= factor;
    if (!frf.variance.empty()) {
      frf.variance[k] *= std::pow(std::norm(factor), 2);
    }
  }
}

}  // namespace

Frf with_pickup_back(Frf frf) {
  const double taken_out_kg = frf.stated_mass_kg.value_or(frf.pickup_mass_kg) - frf.pickup_mass_kg;
  scale_lines(frf, [&](std::size_t k, Complex s) {
    return unloading_factor(frf.compliance[k], -taken_out_kg, s);
  });
  frf.pickup_mass_kg += taken_out_kg;
  return frf;
}

bool mend_sign(Frf& frf, const Model& lowest) {
  double softest_hz = 0;
  double most_m_per_n = 0;
  for (const Mode& mode : lowest.modes) {
    const double m_per_n = std::abs(direction_factor(mode, frf.axes)) / mode.stiffness_n_per_m;
    if (!mode.residual && mode.body == frf.body && m_per_n > most_m_per_n) {
      most_m_per_n = m_per_n;
      softest_hz = mode.frequency_hz;
    }
  }
  const std::vector<Complex> lines = modelled_lines(lowest, frf);
  const std::vector<double>& hz = frf.frequency_hz;
  double agreement = 0;
  for (auto [k, end] = band_lines(frf); k + 1 < end && (hz[k] <= softest_hz || agreement == 0);
       ++k) {
    // The cosine of the angle between them, less for a line that is mostly noise.
    const double size = std::norm(lines[k]) * (std::norm(frf.compliance[k]) + line_scatter(frf, k));
    agreement += size > 0 ? (std::conj(lines[k]) * frf.compliance[k]).real() / std::sqrt(size) *
                                std::log(hz[k + 1] / hz[k])
                          : 0;
  }
  if (agreement < 0) {
    scale_lines(frf, [](std::size_t, Complex) { return Complex(-1); });
  }
  return agreement < 0;
}

Frf unloaded_by(const Model& at_pickup, Frf frf) {
  const std::vector<Complex> driving = modelled_lines(at_pickup, frf);
  frf = with_pickup_back(std::move(frf));
  scale_lines(
      frf, [&](std::size_t k, Complex s) { return 1.0 + frf.pickup_mass_kg * s * s * driving[k]; });
  frf.pickup_mass_kg = 0;
  return frf;
}

}  // namespace taplobe
