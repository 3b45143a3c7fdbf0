#include "tests/support/streams.h"

#include <cmath>
#include <stdexcept>

#include "base/direction.h"
#include "drivers/transport/ports.h"

namespace taplobe::test {

Capture capture(Device& device, double duration_s, std::size_t gaps) {
  const DeviceInfo& info = device.info();
  Capture result{.stretches = {Samples(info.inputs.size())}};
  constexpr double kPatienceS = 30;
  for (double read_s = 0; result.gaps.size() < gaps ||
                          result.stretches.back().front().size() < duration_s * info.rate_hz;) {
    const SampleBlock block = device.read({}).value();
    if (!block.gap_before.empty()) {
      result.gaps.push_back(block.gap_before);
      result.stretches.emplace_back(info.inputs.size());
    }
    for (std::size_t i = 0; i < block.volts.size(); ++i) {
      std::vector<double>& samples = result.stretches.back()[i];
      samples.insert(samples.end(), block.volts[i].begin(), block.volts[i].end());
      result.clipped = result.clipped || block.clipped[i];
    }
    add_findings(result.findings, block.findings);
    read_s += block.length() / info.rate_hz;
    if (read_s > duration_s + kPatienceS) {
      throw std::runtime_error(std::to_string(result.gaps.size()) + " gaps are not those expected");
    }
  }
  return result;
}

std::optional<std::size_t> place_of(const Samples& part, const Samples& whole, double tolerance) {
  const std::size_t length = part.front().size();
  const auto fits = [&](std::size_t start) {
    for (std::size_t n = 0; n < length; ++n) {
      for (std::size_t i = 0; i < part.size(); ++i) {
        if (std::abs(part[i][n] - whole[i][start + n]) > tolerance) {
          return false;
        }
      }
    }
    return true;
  };
  for (std::size_t start = 0; start + length <= whole.front().size(); ++start) {
    if (fits(start)) {
      return start;
    }
  }
  return std::nullopt;
}

std::vector<double> means_of(const std::vector<double>& samples, std::size_t length) {
  std::vector<double> means(samples.size() / length);
  for (std::size_t n = 0; n < means.size() * length; ++n) {
    means[n / length] += samples[n] / static_cast<double>(length);
  }
  return means;
}

std::complex<double> spectral_line(const std::vector<double>& signal, double cycles_per_sample) {
  std::complex<double> sum;
  for (std::size_t n = 0; n < signal.size(); ++n) {
    sum += signal[n] * std::polar(1.0, -kTwoPi * cycles_per_sample * n);
  }
  return sum;
}

UdpLink free_udp_link() { return open_udp({"127.0.0.1", 0})->link(); }

}  // namespace taplobe::test
