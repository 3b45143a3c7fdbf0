#include "stability/listening/envelope.h"

#include <cmath>
#include <complex>

#include "acquisition/spectra/power_spectrum.h"
#include "base/direction.h"
#include "base/statistics.h"

namespace taplobe {

AmplitudeMeter::AmplitudeMeter(std::size_t length, double rate_hz)
    : rate_hz_(rate_hz), window_(unit_hann(length)) {}

double AmplitudeMeter::operator()(std::span<const double> samples, double frequency_hz) const {
  // Goertzel's recurrence.
  const double turn = kTwoPi * frequency_hz / rate_hz_;
  const double twice_cosine = 2 * std::cos(turn);
  const double mean = windowed_mean(samples, window_);
  double last = 0;
  double before = 0;
  for (std::size_t i = 0; i < window_.size(); ++i) {
    const double next = window_[i] * (samples[i] - mean) - before + twice_cosine * last;
    before = last;
    last = next;
  }
  return 2 * std::abs(last - before * std::polar(1.0, -turn));
}

double roughness(std::span<const double> amplitudes, std::size_t reach) {
  double sum = 0;
  double count = 0;
  for (std::size_t i = 1; i + 1 < amplitudes.size(); ++i) {
    const std::size_t side = std::min({reach, i, amplitudes.size() - 1 - i});
    const std::span<const double> around = amplitudes.subspan(i - side, 2 * side + 1);
    const double middle = statistics::quantile({around.begin(), around.end()});
    if (amplitudes[i] > 0 && middle > 0) {
      // Near the ends the median has less to go on, and counts for less.
      sum += static_cast<double>(side) * std::abs(std::log(amplitudes[i] / middle));
      count += static_cast<double>(side);
    }
  }
  return count > 0 ? sum / count : 0;
}

}  // namespace taplobe
