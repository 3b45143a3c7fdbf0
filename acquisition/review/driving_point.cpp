#include "acquisition/review/driving_point.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "acquisition/review/usable_band.h"

namespace taplobe {
namespace {

bool turns_anticlockwise(const Frf& frf) {
  const LineRange range = band_lines(frf);
  double twice_area = 0;  // -1.57 peak^2 for one resonance.
  double noise = 0;
  for (std::size_t k = range.first; k + 1 < range.end; ++k) {
    twice_area += (std::conj(frf.compliance[k]) * frf.compliance[k + 1]).imag();
    noise += line_scatter(frf, k) * line_scatter(frf, k + 1);
  }
  return twice_area >
         std::max(0.2 * std::norm(frf.compliance[peak_line(frf)]), 3 * std::sqrt(noise));
}

bool gives_out_energy(const Frf& frf) {
  const LineRange range = band_lines(frf);
  double signed_sum = 0;
  double unsigned_sum = 0;
  double mobility_sum = 0;  // Keeps a few large lines of drift from deciding alone.
  double noise = 0;
  for (std::size_t k = range.first; k < range.end; ++k) {
    const Complex& value = frf.compliance[k];
    const double weight = std::abs(value) * std::abs(value.imag());
    signed_sum += weight * value.imag();
    unsigned_sum += weight * std::abs(value.imag());
    mobility_sum += std::pow(frf.frequency_hz[k], 2) * std::abs(value) * value.imag();
    noise += weight * weight * line_scatter(frf, k);
  }
  return mobility_sum > 0 && signed_sum > std::max(0.5 * unsigned_sum, 3 * std::sqrt(noise));
}

void reverse(Frf& frf) {
  for (Complex& value : frf.compliance) {
    value = -value;
  }
}

}  // namespace

void mend_driving_point(Frf& frf, Origin origin, Findings& findings) {
  if (!frf.axes.is_driving_point()) {
    return;
  }
  const bool opposed = dot(frf.axes.response, frf.axes.force) < 0;
  if (opposed) {
    frf.axes.response = frf.axes.force;
    reverse(frf);
  }
  if (origin == Origin::imported && turns_anticlockwise(frf)) {
    for (Complex& value : frf.compliance) {
      value = std::conj(value);
    }
    findings.push_back(
        Finding::note(
            "phase_conjugated",
            "the phase ran the wrong way (the values were conjugated), and has been mended.",
            "Cross FRFs from the same program need the same change, and are not mended here.")
            .about(frf.name));
  }
  if (!gives_out_energy(frf)) {
    return;
  }
  reverse(frf);
  // Some analysers label the two senses and have already allowed for them.
  if (!opposed || origin == Origin::recording) {
    findings.push_back(
        Finding::note(
            "sign_reversed",
            "the sign was reversed for a driving point, and has been turned over. The pickup "
            "probably faces the hammer.",
            "Give it a polarity of -1 in the rig. If this is a cross FRF, name both its axes.")
            .about(frf.name));
  }
}

void remove_pickup_mass(std::span<Frf> frfs, Findings& findings) {
  const std::vector<Frf> loaded(frfs.begin(), frfs.end());
  for (Frf& frf : frfs) {
    if (frf.pickup_mass_kg == 0) {
      continue;
    }
    const auto driving = std::ranges::find_if(loaded, [&](const Frf& other) {
      return other.axes.is_driving_point() && parallel(other.axes.force, frf.axes.force) &&
             other.body == frf.body && other.pickup_mass_kg == frf.pickup_mass_kg &&
             other.frequency_hz == frf.frequency_hz &&
             other.window_decay_per_s == frf.window_decay_per_s;
    });
    if (driving == loaded.end()) {
      findings.push_back(
          Finding::caution(
              "pickup_mass_left_in",
              "the pickup's mass is still in this cross FRF, which lowers its frequencies.",
              "To take it out, measure along the force as well.")
              .about(frf.name));
      continue;
    }
    const int order = frf.axes.is_driving_point() ? 2 : 1;  // dG/dG' is factor^order.
    for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
      const Complex s(frf.window_decay_per_s, kTwoPi * frf.frequency_hz[k]);
      const Complex factor = unloading_factor(driving->compliance[k], frf.pickup_mass_kg, s);
      frf.compliance[k] *= factor;
      frf.variance[k] *= std::pow(std::norm(factor), order);
    }
    frf.stated_mass_kg = frf.stated_mass_kg.value_or(frf.pickup_mass_kg);
    frf.pickup_mass_kg = 0;
  }
}

}  // namespace taplobe
