#include "acquisition/spectra/power_spectrum.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "acquisition/fft.h"
#include "base/direction.h"

namespace taplobe {
namespace {

constexpr double kHannBandwidth = 1.5;  // bins
constexpr std::size_t kFloorBins = 64;
constexpr std::size_t kMostLines = 200;

/// Rounding in a clean signal makes lines too; they lie further than this below the strongest.
constexpr double kDynamicRange = 1e-8;

/// Counting has no branch to miss, and each count halves on average the values worth trying.
double median_of(std::span<const double> values) {
  const double rank = std::floor(static_cast<double>(values.size()) / 2);
  double low = -HUGE_VAL;  // The greatest yet with no more than `rank` below it.
  double high = HUGE_VAL;
  for (const double value : values) {
    if (std::max(low - value, value - high) < 0) {
      const double below =
          std::transform_reduce(values.begin(), values.end(), 0.0, std::plus<>(),
                                [value](double other) { return other < value ? 1.0 : 0.0; });
      (below > rank ? high : low) = value;
    }
  }
  return low;
}

/// The floor about a bin, between the medians of the two blocks whose centres it lies between.
class Floor {
 public:
  explicit Floor(std::span<const double> power) {
    for (std::size_t first = 0; first < power.size(); first += kFloorBins) {
      const std::size_t end = std::min(power.size(), first + kFloorBins);
      medians_.push_back(median_of(power.first(end).last(std::min(end, kFloorBins))));
    }
  }

  /// Quicker than `at`, and never above it.
  double least_at(std::size_t bin) const {
    const std::size_t above = std::min((bin + kFloorBins / 2) / kFloorBins, medians_.size() - 1);
    return std::min(medians_[above], medians_[above - std::min<std::size_t>(above, 1)]);
  }

  double at(std::size_t bin) const {
    const double place = std::clamp(static_cast<double>(bin) / kFloorBins - 0.5, 0.0,
                                    static_cast<double>(medians_.size() - 1));
    const auto below = static_cast<std::size_t>(place);
    const double part = place - static_cast<double>(below);
    return (1 - part) * medians_[below] + part * medians_[std::min(below + 1, medians_.size() - 1)];
  }

 private:
  std::vector<double> medians_;
};

}  // namespace

std::vector<double> unit_hann(std::size_t length) {
  std::vector<double> window = hann_window(length);
  for (double& value : window) {
    value *= 2 / static_cast<double>(length);
  }
  return window;
}

double windowed_mean(std::span<const double> samples, std::span<const double> window) {
  return std::transform_reduce(window.begin(), window.end(), samples.begin(), 0.0);
}

SpectralLine PowerSpectrum::peak(std::size_t bin) const {
  if (bin == 0 || bin + 1 >= power.size() || power[bin] == 0) {
    return {static_cast<double>(bin) * step_hz, power[bin]};
  }
  // Under a Hann window a sinusoid d bins away has the amplitude sinc(d) / (1 - d^2).
  const double below = std::sqrt(power[bin - 1]);
  const double above = std::sqrt(power[bin + 1]);
  const double offset = 2 * (above - below) / (below + 2 * std::sqrt(power[bin]) + above);
  const double gain =
      std::abs(offset) < 1e-6 ? 1 : std::sin(kPi * offset) / (kPi * offset * (1 - offset * offset));
  return {(static_cast<double>(bin) + offset) * step_hz,
          kHannBandwidth * power[bin] / (gain * gain)};
}

double PowerSpectrum::power_above(double low_hz) const {
  const double first = std::min(std::ceil(low_hz / step_hz), static_cast<double>(power.size()));
  return std::reduce(power.begin() + static_cast<std::ptrdiff_t>(first), power.end());
}

SpectrumAnalyser::SpectrumAnalyser(std::size_t length, double rate_hz)
    : rate_hz_(rate_hz), window_(unit_hann(length)), windowed_(length) {}

PowerSpectrum SpectrumAnalyser::operator()(std::span<const double> frame) {
  const double mean = windowed_mean(frame, window_);
  for (std::size_t i = 0; i < window_.size(); ++i) {
    windowed_[i] = window_[i] * (frame[i] - mean);
  }
  const std::vector<std::complex<double>> lines = real_fft(windowed_);
  PowerSpectrum spectrum{rate_hz_ / static_cast<double>(window_.size()),
                         std::vector<double>(lines.size())};
  std::ranges::transform(lines, spectrum.power.begin(), [](const std::complex<double>& line) {
    return (line.real() * line.real() + line.imag() * line.imag()) * (2 / kHannBandwidth);
  });
  return spectrum;
}

PowerSpectrum SpectrumAnalyser::mean(std::span<const double> samples,
                                     std::span<const std::size_t> starts) {
  if (starts.size() == 1) {
    return (*this)(samples.subspan(starts.front()));
  }
  PowerSpectrum sum{rate_hz_ / static_cast<double>(window_.size()),
                    std::vector<double>(window_.size() / 2 + 1)};
  for (const std::size_t start : starts) {
    const PowerSpectrum one = (*this)(samples.subspan(start));
    for (std::size_t bin = 0; bin < sum.power.size(); ++bin) {
      sum.power[bin] += one.power[bin] / static_cast<double>(starts.size());
    }
  }
  return sum;
}

std::vector<SpectralLine> find_lines(const PowerSpectrum& spectrum, double least_prominence) {
  const std::vector<double>& power = spectrum.power;
  const double faintest = kDynamicRange * std::ranges::max(power);
  const Floor floor(power);
  std::vector<SpectralLine> lines;
  for (std::size_t bin = 3; bin + 1 < power.size(); ++bin) {
    if (power[bin] <= least_prominence * floor.least_at(bin)) {
      continue;
    }
    const double level = floor.at(bin);
    if (power[bin] > least_prominence * level && power[bin] > faintest &&
        power[bin] > power[bin - 1] && power[bin] >= power[bin + 1]) {
      lines.push_back(spectrum.peak(bin));
      lines.back().prominence = power[bin] / std::max(level, 1e-4 * faintest);
    }
  }
  if (lines.size() > kMostLines) {
    std::ranges::nth_element(lines, lines.begin() + kMostLines, std::greater<>(),
                             &SpectralLine::power);
    lines.resize(kMostLines);
    std::ranges::sort(lines, {}, &SpectralLine::frequency_hz);
  }
  return lines;
}

}  // namespace taplobe
