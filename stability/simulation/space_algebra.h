#pragma once

#include <type_traits>

#include "base/direction.h"

// `Real` is a number, or one number for each of several cuts that are followed side by side. All of
// this must be inlined, to take on the instruction set of its caller.

namespace taplobe::simulation {

template <typename Real>
struct Triple {
  using Scale = const std::type_identity_t<Real>&;

  Real x{};
  Real y{};
  Real z{};

  template <typename Other>
  [[gnu::always_inline]] Triple<Other> as() const {
    return {static_cast<Other>(x), static_cast<Other>(y), static_cast<Other>(z)};
  }

  [[gnu::always_inline]] Triple& operator+=(const Triple& other) { return *this = *this + other; }

  [[gnu::always_inline]] friend Triple operator+(const Triple& a, const Triple& b) {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
  }
  [[gnu::always_inline]] friend Triple operator-(const Triple& a, const Triple& b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
  }
  [[gnu::always_inline]] friend Triple operator*(Scale scale, const Triple& v) {
    return {scale * v.x, scale * v.y, scale * v.z};
  }
  [[gnu::always_inline]] friend Real dot(const Triple& a, const Triple& b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
  }
  [[gnu::always_inline]] friend Triple cross(const Triple& a, const Triple& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
  }

  /// Turned about z, from +x toward +y, by the angle with this cosine and sine.
  [[gnu::always_inline]] Triple turned(Scale cosine, Scale sine) const {
    return {cosine * x - sine * y, sine * x + cosine * y, z};
  }
};

using Vector = Triple<double>;

inline Vector along(const Direction& direction) { return {direction.x, direction.y, direction.z}; }

/// A 3 by 3 matrix, by its rows.
template <typename Real>
struct Rows {
  Triple<Real> x;
  Triple<Real> y;
  Triple<Real> z;

  /// Adds `column` times the transpose of `row`.
  [[gnu::always_inline]] void add_outer(const Triple<Real>& column, const Triple<Real>& row) {
    x += column.x * row;
    y += column.y * row;
    z += column.z * row;
  }

  [[gnu::always_inline]] Triple<Real> operator*(const Triple<Real>& v) const {
    return {dot(x, v), dot(y, v), dot(z, v)};
  }

  /// The vector that this matrix turns into `right`, by Cramer's rule.
  [[gnu::always_inline]] Triple<Real> solve(const Triple<Real>& right) const {
    const Triple<Real> first = cross(y, z);
    return (Real(1) / dot(x, first)) *
           (right.x * first + right.y * cross(z, x) + right.z * cross(x, y));
  }
};

using Matrix = Rows<double>;

}  // namespace taplobe::simulation
