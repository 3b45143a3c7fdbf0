#pragma once

#include <complex>
#include <optional>
#include <string>
#include <vector>

#include "drivers/device.h"
#include "drivers/transport/link.h"

namespace taplobe::test {

using Samples = std::vector<std::vector<double>>;  ///< One list for each input.

/// What a device gave, cut at its gaps.
struct Capture {
  std::vector<Samples> stretches;
  std::vector<std::string> gaps;  ///< The reason for each.
  Findings findings;
  bool clipped = false;
};

/// Reads until there have been `gaps` gaps and the last stretch has lasted `duration_s`.
Capture capture(Device& device, double duration_s, std::size_t gaps = 0);

/// Where in `whole` the samples of `part` stand, every one of them within `tolerance`.
std::optional<std::size_t> place_of(const Samples& part, const Samples& whole, double tolerance);

/// The mean of each run of `length` samples, as an emulated DATAQ unit's filter gives it.
std::vector<double> means_of(const std::vector<double>& samples, std::size_t length);

/// The Fourier transform of `signal` at one frequency, in cycles per sample.
std::complex<double> spectral_line(const std::vector<double>& signal, double cycles_per_sample);

/// A loopback port that was free a moment ago. Listen there before anything sends to it.
UdpLink free_udp_link();

}  // namespace taplobe::test
