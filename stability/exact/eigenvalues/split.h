#pragma once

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
