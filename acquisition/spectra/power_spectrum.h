#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace taplobe {

/// A peak that stands out of a spectrum.
struct SpectralLine {
  double frequency_hz = 0;
  double power = 0;       ///< Mean square: half the amplitude squared.
  double prominence = 0;  ///< Its height over the median of the spectrum around it, in power.
};

/// The mean square in each bin under a Hann window; the bins add up to that of the signal.
struct PowerSpectrum {
  double step_hz = 0;
  std::vector<double> power;

  /// The sinusoid behind a local maximum, exact between the bins. Its prominence is not set.
  SpectralLine peak(std::size_t bin) const;

  /// The mean square from `low_hz` up.
  double power_above(double low_hz) const;
};

/// A Hann window whose values add up to 1, and the mean of samples under a window of that kind.
std::vector<double> unit_hann(std::size_t length);
double windowed_mean(std::span<const double> samples, std::span<const double> window);

/// Takes the spectra of frames of one length. Each frame's mean is removed.
class SpectrumAnalyser {
 public:
  SpectrumAnalyser(std::size_t length, double rate_hz);

  PowerSpectrum operator()(std::span<const double> frame);

  /// The mean spectrum of the frames of `samples` that begin at `starts`.
  PowerSpectrum mean(std::span<const double> samples, std::span<const std::size_t> starts);

 private:
  double rate_hz_;
  std::vector<double> window_;
  std::vector<double> windowed_;
};

/// One bin of noise in a million stands this far above the median.
inline constexpr double kSureProminence = 20;

/// The peaks of at least that prominence, by rising frequency; at most the 200 strongest.
std::vector<SpectralLine> find_lines(const PowerSpectrum& spectrum,
                                     double least_prominence = kSureProminence);

}  // namespace taplobe
