#include "acquisition/impact/agreement.h"

#include <algorithm>
#include <cmath>

#include "base/parallel.h"

namespace taplobe {
namespace {

struct ReferenceLine {
  std::size_t line = 0;
  Complex value;
  double scatter = 0;
  double weight = 0;  ///< Turns the pickup's quantity into a compliance, squared.
};

double middle(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

std::vector<ReferenceLine> median_transfer(std::span<const Blow* const> blows,
                                           const HitFrame& frame) {
  const std::size_t count = std::min<std::size_t>(blows.size(), 15);
  std::vector<HitSpectra> hits;
  std::vector<double> strongest;
  for (std::size_t i = 0; i < count; ++i) {
    hits.push_back(spectra_of(*blows[i * blows.size() / count], frame));
    const auto power = [](const Complex& line) { return std::norm(line); };
    strongest.push_back(power(std::ranges::max(hits.back().force, {}, power)));
  }
  const int order = derivative_order(blows.front()->layout.pickups.front().quantity);
  std::vector<ReferenceLine> reference;
  for (std::size_t k = 1; k < frame.lines(); ++k) {
    std::vector<double> real;
    std::vector<double> imaginary;
    std::vector<double> scatter;
    for (std::size_t i = 0; i < count; ++i) {
      const double force = std::norm(hits[i].force[k]);
      if (force > 0.02 * strongest[i]) {
        const Complex ratio = hits[i].pickups.front().lines[k] / hits[i].force[k];
        real.push_back(ratio.real());
        imaginary.push_back(ratio.imag());
        scatter.push_back(hits[i].pickups.front().noise[k] / force);
      }
    }
    if (2 * real.size() <= count) {
      continue;
    }
    const Complex value(middle(real), middle(imaginary));
    // Drift differs from hit to hit without being noise in any one. It is large as a compliance
    // but small as measured, so lines count only within 40 dB of the greatest as measured.
    if (std::norm(value) > 50 * middle(scatter)) {
      reference.push_back({k, value, middle(scatter) / static_cast<double>(real.size()),
                           std::pow(static_cast<double>(k), -2 * order)});
    }
  }
  double greatest = 0;
  for (const ReferenceLine& line : reference) {
    greatest = std::max(greatest, std::norm(line.value));
  }
  std::erase_if(reference,
                [&](const ReferenceLine& line) { return std::norm(line.value) < 1e-4 * greatest; });
  return reference;
}

double flexibility_of(const ReferenceLine& line) { return line.weight * std::norm(line.value); }

double dip_of(const Blow& blow, const HitSpectra& hit, const std::vector<ReferenceLine>& reference,
              const HitFrame& frame) {
  constexpr double kFlexible = 0.02;  // Of the greatest compliance.
  const double greatest = flexibility_of(std::ranges::max(reference, {}, flexibility_of));
  const std::vector<Complex> alone = main_pulse_spectrum(blow, frame);
  double dip = 1;
  for (const ReferenceLine& line : reference) {
    if (flexibility_of(line) > kFlexible * kFlexible * greatest) {
      dip = std::min(dip, std::abs(hit.force[line.line] / alone[line.line]));
    }
  }
  return dip;
}

/// A pole that moves changes H by a multiple of H^2. So near the peak, by least squares,
///   Y = H F (a + b H / H_peak),
/// and the real part of b is the change of the peak's height that is due to damping.
double sharpening_of(const HitSpectra& hit, const std::vector<ReferenceLine>& reference,
                     const ReferenceLine& peak) {
  constexpr double kNear = 0.15;
  double uu = 0;
  double vv = 0;
  Complex uv;
  Complex uy;
  Complex vy;
  for (const ReferenceLine& line : reference) {
    if (std::abs(static_cast<double>(line.line) / static_cast<double>(peak.line) - 1) < kNear) {
      const Complex u = line.value * hit.force[line.line];
      const Complex v = u * line.value / peak.value;
      uu += std::norm(u);
      vv += std::norm(v);
      uv += std::conj(u) * v;
      uy += std::conj(u) * hit.pickups.front().lines[line.line];
      vy += std::conj(v) * hit.pickups.front().lines[line.line];
    }
  }
  const double determinant = uu * vv - std::norm(uv);
  return determinant > 0.01 * uu * vv ? (uu * vy - std::conj(uv) * uy).real() / determinant : 0;
}

Agreement compare(const Blow& blow, const std::vector<ReferenceLine>& reference,
                  const HitFrame& frame) {
  const HitSpectra hit = spectra_of(blow, frame);
  const PickupSpectrum& response = hit.pickups.front();
  double misfit = 0;
  double chance = 0;  // The variance that noise gives the misfit.
  double power = 0;
  double product = 0;
  for (const ReferenceLine& line : reference) {
    const Complex& force = hit.force[line.line];
    const Complex expected = line.value * force;
    const double noise = response.noise[line.line] + line.scatter * std::norm(force) +
                         std::norm(line.value) * (hit.force_noise + hit.force_floor);
    misfit += line.weight * (std::norm(response.lines[line.line] - expected) - noise);
    chance += std::pow(line.weight * noise, 2);
    power += line.weight * std::norm(expected);
    product += line.weight * (std::conj(expected) * response.lines[line.line]).real();
  }
  if (power == 0) {
    return {};
  }
  const ReferenceLine peak = std::ranges::max(reference, {}, flexibility_of);
  return {.distance = std::sqrt(std::max(0.0, misfit - 3 * std::sqrt(chance)) / power),
          .gain = product / power,
          .dip = blow.bounce ? dip_of(blow, hit, reference, frame) : 1,
          .sharpening = sharpening_of(hit, reference, peak),
          .force_at_peak = std::abs(hit.force[peak.line])};
}

}  // namespace

std::vector<Agreement> compare_hits(std::span<const Blow* const> blows, const HitFrame& frame,
                                    const Progress& progress) {
  std::vector<Agreement> agreements(blows.size());
  if (blows.size() > 1) {
    const std::vector<ReferenceLine> reference = median_transfer(blows, frame);
    parallel_for(blows.size(), [&](std::size_t i) {
      progress.check();
      agreements[i] = compare(*blows[i], reference, frame);
    });
  }
  return agreements;
}

}  // namespace taplobe
