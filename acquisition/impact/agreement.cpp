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

Agreement compare(const HitSpectra& hit, const std::vector<ReferenceLine>& reference) {
  const PickupSpectrum& response = hit.pickups.front();
  double misfit = 0;
  double power = 0;
  double product = 0;
  for (const ReferenceLine& line : reference) {
    const Complex& force = hit.force[line.line];
    const Complex expected = line.value * force;
    const double noise = response.noise[line.line] + line.scatter * std::norm(force) +
                         std::norm(line.value) * hit.force_noise;
    misfit += line.weight * (std::norm(response.lines[line.line] - expected) - noise);
    power += line.weight * std::norm(expected);
    product += line.weight * (std::conj(expected) * response.lines[line.line]).real();
  }
  return power > 0 ? Agreement{std::sqrt(std::max(0.0, misfit) / power), product / power}
                   : Agreement{};
}

}  // namespace

std::vector<Agreement> compare_hits(std::span<const Blow* const> blows, const HitFrame& frame,
                                    const Progress& progress) {
  std::vector<Agreement> agreements(blows.size());
  if (blows.size() > 1) {
    const std::vector<ReferenceLine> reference = median_transfer(blows, frame);
    parallel_for(blows.size(), [&](std::size_t i) {
      progress.check();
      agreements[i] = compare(spectra_of(*blows[i], frame), reference);
    });
  }
  return agreements;
}

}  // namespace taplobe
