#pragma once

#include <cmath>
#include <cstring>

#include "stability/exact/eigenvalues/lanes.h"

namespace taplobe::exact {

/// A complex number, or one in each lane of a vector of any width.
template <typename Real>
struct alignas(sizeof(Real)) Split {
  Real re;
  Real im;
};

template <typename Real>
[[gnu::always_inline]] inline Split<Real> operator+(const Split<Real>& a, const Split<Real>& b) {
  return {a.re + b.re, a.im + b.im};
}

template <typename Real>
[[gnu::always_inline]] inline Split<Real> operator-(const Split<Real>& a) {
  return {-a.re, -a.im};
}

template <typename Real, typename Other>
[[gnu::always_inline]] inline Split<Real> operator*(const Split<Real>& a, const Split<Other>& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

template <typename Real>
[[gnu::always_inline]] inline Split<Real> conj(const Split<Real>& a) {
  return {a.re, -a.im};
}

template <typename Real>
[[gnu::always_inline]] inline Split<Real> operator-(const Split<Real>& a, const Split<Real>& b) {
  return {a.re - b.re, a.im - b.im};
}

template <typename Real>
[[gnu::always_inline]] inline Split<Real> operator*(const Real& a, const Split<Real>& b) {
  return {a * b.re, a * b.im};
}

/// sum + a b, in four fused operations.
template <typename Real>
[[gnu::always_inline]] inline Split<Real> add_product(const Split<Real>& sum, const Split<Real>& a,
                                                      const Split<Real>& b) {
  return {sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

/// The squared magnitude.
template <typename Real>
[[gnu::always_inline]] inline Real norm(const Split<Real>& a) {
  return a.re * a.re + a.im * a.im;
}

template <typename Doubles>
[[gnu::always_inline]] inline Doubles square_root(const Doubles& x) {
  Doubles result{};
  for (std::size_t lane = 0; lane < sizeof(Doubles) / sizeof(double); ++lane) {
    result[lane] = std::sqrt(x[lane]);
  }
  return result;
}

/// As many of the lanes as `Doubles` holds, from `first` on.
template <typename Doubles>
[[gnu::always_inline]] inline Split<Doubles> part_of(const Lanes& lanes, std::size_t first) {
  Doubles re;
  Doubles im;
  std::memcpy(&re, reinterpret_cast<const double*>(&lanes.re) + first, sizeof(Doubles));
  std::memcpy(&im, reinterpret_cast<const double*>(&lanes.im) + first, sizeof(Doubles));
  return {re, im};
}

template <typename Doubles>
[[gnu::always_inline]] inline void set_part(const Split<Doubles>& part, std::size_t first,
                                            Lanes& lanes) {
  const Doubles re = part.re;
  const Doubles im = part.im;
  std::memcpy(reinterpret_cast<double*>(&lanes.re) + first, &re, sizeof(Doubles));
  std::memcpy(reinterpret_cast<double*>(&lanes.im) + first, &im, sizeof(Doubles));
}

}  // namespace taplobe::exact
