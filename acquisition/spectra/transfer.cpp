#include "acquisition/spectra/transfer.h"

#include <algorithm>
#include <cmath>

#include "acquisition/review/driving_point.h"
#include "acquisition/review/frf_quality.h"
#include "acquisition/review/mounting.h"
#include "acquisition/review/usable_band.h"

namespace taplobe {
namespace {

Frf compliance_of(const Transfers& transfers, std::size_t index, const ChannelLayout& layout) {
  const Pickup& pickup = layout.pickups[index];
  Frf frf{.name = transfers.name,
          .axes = {pickup.direction, layout.force_direction},
          .axes_known = layout.axes_known,
          .body = layout.struck,
          .band = transfers.excited,
          .window_decay_per_s = transfers.window_decay_per_s,
          .measured_as = pickup.quantity,
          .correlated_lines = transfers.correlated_lines,
          .gain_sigma = transfers.gain_sigma};
  for (std::size_t k = 0; k < transfers.frequency_hz.size(); ++k) {
    const Complex s(transfers.window_decay_per_s, kTwoPi * transfers.frequency_hz[k]);
    const Complex factor =
        std::exp(s * pickup.delay_s) / std::pow(s, derivative_order(pickup.quantity));
    const TransferLine& line = transfers.pickups[index][k];
    frf.frequency_hz.push_back(transfers.frequency_hz[k]);
    frf.compliance.push_back(line.value * factor);
    frf.variance.push_back(line.scatter * std::norm(factor) * transfers.correlated_lines);
    frf.coherence.push_back(line.coherence);
    frf.shared_lines.push_back(line.shared_lines);
  }
  return frf;
}

/// Unloads every FRF by the driving point's factor, which holds at any point of the structure.
void unload(std::vector<Frf>& frfs, const ChannelLayout& layout, Findings& findings) {
  std::optional<double> mass_kg;  // The axes of a triaxial pickup each state the same, single mass.
  for (const Pickup& pickup : layout.pickups) {
    if (pickup.body == layout.struck) {
      mass_kg = std::max(mass_kg, pickup.mass_kg);
    }
  }
  for (Frf& frf : frfs) {
    frf.stated_mass_kg = mass_kg;
    frf.pickup_mass_kg = mass_kg.value_or(0);
  }
  remove_pickup_mass(frfs, findings);
}

/// Takes each FRF of the other body from the struck body's FRF along the same line.
std::vector<Frf> relative_motion(std::vector<Frf> frfs, const ChannelLayout& layout,
                                 Findings& findings) {
  std::vector<Frf> result;
  for (std::size_t i = 0; i < frfs.size(); ++i) {
    if (layout.pickups[i].body == layout.struck) {
      result.push_back(std::move(frfs[i]));
      continue;
    }
    const Frf& other = frfs[i];
    const auto own = std::ranges::find_if(
        result, [&](const Frf& frf) { return parallel(frf.axes.response, other.axes.response); });
    if (own == result.end()) {
      findings.push_back(Finding::note(
          "pickup_left_out", "The pickup along " + to_string(other.axes.response) +
                                 " on the body that was not struck was left out: the struck body "
                                 "has no pickup along the same line to take it from."));
      continue;
    }
    const double sense = std::copysign(1.0, dot(own->axes.response, other.axes.response));
    for (std::size_t k = 0; k < other.compliance.size(); ++k) {
      own->compliance[k] -= sense * other.compliance[k];
      own->variance[k] += other.variance[k];
    }
  }
  return result;
}

}  // namespace

void CrossPower::add(const Complex& f, const Complex& y) {
  force += std::norm(f);
  response += std::norm(y);
  cross += std::conj(f) * y;
}

Complex CrossPower::ratio(Estimator estimator, double force_noise) const {
  const double gamma2 = coherence();
  if (gamma2 == 0) {
    return {};
  }
  const Complex h1 = cross / force;
  if (estimator == Estimator::h1) {
    return h1 / (1 - std::min({0.5, force_noise / force, 1 - gamma2}));
  }
  return h1 / (estimator == Estimator::h2 ? gamma2 : std::sqrt(gamma2));
}

double CrossPower::coherence() const {
  const double product = force * response;
  return product > 0 ? std::min(1.0, std::norm(cross) / product) : 0;
}

double CrossPower::residual() const { return response * (1 - coherence()); }

Measurement to_compliances(const Transfers& transfers, const ChannelLayout& layout,
                           const FrfOptions& options) {
  Measurement result{.findings = layout.findings, .excitation = transfers.excitation};
  for (std::size_t i = 0; i < layout.pickups.size(); ++i) {
    result.frfs.push_back(compliance_of(transfers, i, layout));
    result.frfs.back().heights = options.heights;
    require_lines(result.frfs.back());
  }
  const double strongest = std::ranges::max(transfers.force_power);
  for (const double power : transfers.force_power) {
    result.force_level.push_back(std::sqrt(power / strongest));
  }
  if (!options.is_structure) {
    return result;
  }
  // The pickups share one blow, and a cross FRF near zero is as good a result as any.
  judge_band(result.frfs.front(), result.findings);
  mend_driving_point(result.frfs.front(), Origin::recording, result.findings);
  end_below_mounting_resonance(result.frfs.front(), result.findings);
  for (Frf& frf : result.frfs) {
    frf.band = result.frfs.front().band;
  }
  unload(result.frfs, layout, result.findings);
  result.frfs = relative_motion(std::move(result.frfs), layout, result.findings);
  add_findings(result.findings, doubts_about_measured(result.frfs.front(), transfers.excitation));
  return result;
}

}  // namespace taplobe
