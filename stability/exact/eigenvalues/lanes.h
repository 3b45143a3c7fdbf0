#pragma once

#include <cmath>
#include <complex>
#include <cstddef>
#include <vector>

#include "base/vectorised.h"

namespace taplobe::exact {

/// The solver's matrices are too small for vector instructions to pay within one of them. So it
/// solves this many eigenproblems in step, one in each lane of a vector.
inline constexpr std::size_t kLanes = 8;

/// Two vectors of 32 bytes. One of 64 would be kept in memory on a processor without AVX-512, and
/// be twenty times slower there.
struct alignas(kLanes * sizeof(double)) RealLanes {
  static constexpr std::size_t kHalf = kLanes / 2;
  using Half = double __attribute__((vector_size(kHalf * sizeof(double))));

  RealLanes() = default;
  [[gnu::always_inline]] RealLanes(const Half& first, const Half& second)
      : low(first), high(second) {}
  /// A number stands for itself in every lane.
  [[gnu::always_inline]] RealLanes(double x)
      : low{x, x, x, x}, high(low) {}  // NOLINT(*-explicit-*)

  double operator[](std::size_t lane) const {
    return lane < kHalf ? low[lane] : high[lane - kHalf];
  }
  void set(std::size_t lane, double value) {
    // Under -fsanitize=undefined, GCC 12 writes to the wrong lane through (c ? low : high)[i].
    if (lane < kHalf) {
      low[lane] = value;
    } else {
      high[lane - kHalf] = value;
    }
  }

  Half low;
  Half high;
};

// These must be inlined, to take on the instruction set of their caller.

[[gnu::always_inline]] inline RealLanes operator+(const RealLanes& a, const RealLanes& b) {
  return {a.low + b.low, a.high + b.high};
}

[[gnu::always_inline]] inline RealLanes operator-(const RealLanes& a, const RealLanes& b) {
  return {a.low - b.low, a.high - b.high};
}

[[gnu::always_inline]] inline RealLanes operator*(const RealLanes& a, const RealLanes& b) {
  return {a.low * b.low, a.high * b.high};
}

[[gnu::always_inline]] inline RealLanes operator/(const RealLanes& a, const RealLanes& b) {
  return {a.low / b.low, a.high / b.high};
}

[[gnu::always_inline]] inline RealLanes operator-(const RealLanes& a) { return {-a.low, -a.high}; }

[[gnu::always_inline]] inline void operator+=(RealLanes& a, const RealLanes& b) {
  a.low += b.low;
  a.high += b.high;
}

/// A complex number in each lane.
struct alignas(sizeof(RealLanes)) Lanes {
  RealLanes re{};
  RealLanes im{};

  std::complex<double> at(std::size_t lane) const { return {re[lane], im[lane]}; }

  void set(std::size_t lane, std::complex<double> value) {
    re.set(lane, value.real());
    im.set(lane, value.imag());
  }
};

inline constexpr double kTiny = 1e-140;  // keeps an exact zero from dividing

/// Makes room without ever shrinking, so that the memory serves the next problem too.
inline void grow(std::vector<Lanes>& store, std::size_t size) {
  if (store.size() < size) {
    store.resize(size);
  }
}

[[gnu::always_inline]] inline Lanes in_all_lanes(std::complex<double> value) {
  return {value.real(), value.imag()};
}

[[gnu::always_inline]] inline Lanes operator+(const Lanes& a, const Lanes& b) {
  return {a.re + b.re, a.im + b.im};
}

[[gnu::always_inline]] inline Lanes operator-(const Lanes& a, const Lanes& b) {
  return {a.re - b.re, a.im - b.im};
}

[[gnu::always_inline]] inline Lanes operator*(const Lanes& a, const Lanes& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

[[gnu::always_inline]] inline Lanes operator*(const RealLanes& a, const Lanes& b) {
  return {a * b.re, a * b.im};
}

[[gnu::always_inline]] inline Lanes conj(const Lanes& a) { return {a.re, -a.im}; }

/// The squared magnitude.
[[gnu::always_inline]] inline RealLanes norm(const Lanes& a) { return a.re * a.re + a.im * a.im; }

[[gnu::always_inline]] inline RealLanes root(const RealLanes& x) {
  RealLanes result{};
  for (std::size_t lane = 0; lane < RealLanes::kHalf; ++lane) {
    result.low[lane] = std::sqrt(x.low[lane]);
    result.high[lane] = std::sqrt(x.high[lane]);
  }
  return result;
}

[[gnu::always_inline]] inline Lanes reciprocal(const Lanes& a) { return (1 / norm(a)) * conj(a); }

/// sum + a b, in four fused operations.
[[gnu::always_inline]] inline Lanes add_product(const Lanes& sum, const Lanes& a, const Lanes& b) {
  return {sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

}  // namespace taplobe::exact
