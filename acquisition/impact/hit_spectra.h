#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "acquisition/impact/blow.h"
#include "acquisition/spectra/transfer.h"

namespace taplobe {

/// How every hit of a test is transformed.
struct HitFrame {
  std::size_t size = 0;
  double rate_hz = 0;
  double decay_per_s = 0;  ///< Of the window exp(-sigma t), which is put on all channels alike.

  std::size_t lines() const;  ///< From zero frequency up to where aliases begin.
  double frequency_hz(std::size_t line) const;
};

struct PickupSpectrum {
  std::vector<Complex> lines;
  std::vector<double> noise;  ///< E|error|^2 of each line, from the record's last half.
  std::vector<double> bias;   ///< The same for an error that every hit repeats.
};

struct HitSpectra {
  std::vector<Complex> force;
  double force_noise = 0;  ///< E|error|^2 of each of its lines, from the channel's noise.
  double force_floor = 0;  ///< The same from the distortion that comes with the pulse.
  std::vector<PickupSpectrum> pickups;
  double length_s = 0;  ///< Zeros stand in for the rest of the frame.
};

HitSpectra spectra_of(const Blow& blow, const HitFrame& frame);

/// What the force's lines would be without the blow's bounces.
std::vector<Complex> main_pulse_spectrum(const Blow& blow, const HitFrame& frame);

/// Averages hits, each line from those that know most of it, so that soft and hard tips combine.
/// The scatter of a line is the greater of two estimates: the noise that each record
/// shows after its ring-down, which a single hit has too, and the differences between the hits,
/// pooled over neighbouring lines until there are enough of them to trust.
Transfers average_spectra(std::span<const Blow* const> blows, const HitFrame& frame,
                          Estimator estimator, const Progress& progress);

}  // namespace taplobe
