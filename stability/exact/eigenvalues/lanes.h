#pragma once

#include <cmath>
#include <complex>
#include <cstddef>
#include <vector>

/// Compiles a function once for each instruction set; the loader picks the best the processor has.
/// (It picks before ThreadSanitizer has started, which that does not survive.)
#if defined(__x86_64__) && defined(__linux__) && !defined(__SANITIZE_THREAD__)
#define TAPLOBE_VECTORISED __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define TAPLOBE_VECTORISED
#endif

namespace taplobe::exact {

/// The solver's matrices are too small for vector instructions to pay within one of them. So it
/// solves this many eigenproblems in step, one in each lane of a vector.
inline constexpr std::size_t kLanes = 8;

using RealLanes = double __attribute__((vector_size(kLanes * sizeof(double))));

/// A complex number in each lane.
struct alignas(sizeof(RealLanes)) Lanes {
  RealLanes re{};
  RealLanes im{};

  std::complex<double> at(std::size_t lane) const { return {re[lane], im[lane]}; }

  void set(std::size_t lane, std::complex<double> value) {
    re[lane] = value.real();
    im[lane] = value.imag();
  }
};

inline constexpr double kTiny = 1e-140;  // keeps an exact zero from dividing

/// Makes room without ever shrinking, so that the memory serves the next problem too.
inline void grow(std::vector<Lanes>& store, std::size_t size) {
  if (store.size() < size) {
    store.resize(size);
  }
}

// These must be inlined, to take on the instruction set of their caller.

[[gnu::always_inline]] inline Lanes in_all_lanes(std::complex<double> value) {
  return {RealLanes{} + value.real(), RealLanes{} + value.imag()};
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

[[gnu::always_inline]] inline Lanes operator*(double a, const Lanes& b) {
  return {a * b.re, a * b.im};
}

[[gnu::always_inline]] inline Lanes operator*(const RealLanes& a, const Lanes& b) {
  return {a * b.re, a * b.im};
}

[[gnu::always_inline]] inline Lanes conj(const Lanes& a) { return {a.re, -a.im}; }

/// The squared magnitude.
[[gnu::always_inline]] inline RealLanes norm(const Lanes& a) { return a.re * a.re + a.im * a.im; }

[[gnu::always_inline]] inline RealLanes root(const RealLanes& x) {
  RealLanes result{};
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    result[lane] = std::sqrt(x[lane]);
  }
  return result;
}

[[gnu::always_inline]] inline Lanes reciprocal(const Lanes& a) { return (1 / norm(a)) * conj(a); }

/// sum + a b, in four fused operations.
[[gnu::always_inline]] inline Lanes add_product(const Lanes& sum, const Lanes& a, const Lanes& b) {
  return {sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

}  // namespace taplobe::exact
