#pragma once

#include <complex>
#include <span>

#include "base/direction.h"

namespace taplobe::test {

/// The amplitude of the sinusoid at one frequency, under a Hann window.
inline double tone_amplitude(std::span<const double> samples, double rate_hz, double frequency_hz) {
  const auto count = static_cast<double>(samples.size());
  std::complex<double> sum;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const auto at = static_cast<double>(i);
    sum += samples[i] * (1 - std::cos(kTwoPi * at / count)) *
           std::polar(1.0, -kTwoPi * frequency_hz * at / rate_hz);
  }
  return 2 * std::abs(sum) / count;
}

}  // namespace taplobe::test
