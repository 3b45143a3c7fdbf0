#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace taplobe::statistics {

/// The value that `fraction` of the others lie below, without interpolation; zero for none.
double quantile(std::vector<double> values, double fraction = 0.5);

/// The upper of the two middle values for an even count; zero for none.
double median(std::vector<double> values);

double mean(std::span<const double> values);

/// Root mean square about the mean.
double deviation(std::span<const double> values);

/// The centre and standard deviation of noise, unmoved by pulses in it. Looks at a few thousand
/// samples at most.
struct Noise {
  double centre = 0;
  double sigma = 0;
};
Noise robust_noise(std::span<const double> samples);

/// The least change between neighbouring samples: the converter's step, or finer. Zero if there is
/// no change.
double finest_step(std::span<const double> samples);

/// Over each value and `reach` neighbours on either side, as far as there are any.
std::vector<double> running_mean(std::span<const double> values, std::size_t reach);
std::vector<double> running_median(std::span<const double> values, std::size_t reach);

/// The mean power of the noise in a periodogram, under any narrow peaks. Medians are taken over
/// stretches that are shortest at low frequency, where real noise changes fastest.
std::vector<double> noise_floor(std::span<const double> power);

}  // namespace taplobe::statistics
