#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

/// Discrete Fourier transforms of any length, safe to call from any thread. Plans are kept, so
/// repeating a length is cheap. Forward: X[k] = sum x[n] exp(-j 2 pi k n / N), unscaled. Inverse
/// transforms divide by N, so a round trip gives the input back.
namespace taplobe {

/// The least even length >= `least` with no prime factor above 5, which transforms fastest.
std::size_t good_fft_size(std::size_t least);

/// The greatest such length <= `most`; `most` itself below 2.
std::size_t good_fft_size_below(std::size_t most);

/// Lines 0 to N/2 of real samples that are first cut, or padded with zeros, to N = `size`.
std::vector<std::complex<double>> real_fft(std::span<const double> samples, std::size_t size);
std::vector<std::complex<double>> real_fft(std::span<const double> samples);

/// The `size` real samples whose lines 0 to size/2 are `lines`; missing lines count as zero.
std::vector<double> inverse_real_fft(std::span<const std::complex<double>> lines, std::size_t size);

std::vector<std::complex<double>> fft(std::span<const std::complex<double>> samples);

/// The periodic Hann window, (1 - cos(2 pi n / size)) / 2.
std::vector<double> hann_window(std::size_t size);

}  // namespace taplobe
