#pragma once

#include "base/direction.h"

namespace taplobe::simulation {

/// A vector in the cutting plane.
struct Vector {
  double x = 0;
  double y = 0;

  Vector& operator+=(const Vector& other) {
    x += other.x;
    y += other.y;
    return *this;
  }
};

inline Vector operator+(const Vector& a, const Vector& b) { return {a.x + b.x, a.y + b.y}; }
inline Vector operator-(const Vector& a, const Vector& b) { return {a.x - b.x, a.y - b.y}; }
inline Vector operator*(double scale, const Vector& v) { return {scale * v.x, scale * v.y}; }
inline double dot(const Vector& a, const Vector& b) { return a.x * b.x + a.y * b.y; }
inline Vector in_plane(const Direction& direction) { return {direction.x, direction.y}; }

/// A 2 by 2 matrix, by its rows.
struct Matrix {
  Vector x;
  Vector y;

  /// Adds `column` times the transpose of `row`.
  void add_outer(const Vector& column, const Vector& row) {
    x += column.x * row;
    y += column.y * row;
  }
};

inline Vector operator*(const Matrix& m, const Vector& v) { return {dot(m.x, v), dot(m.y, v)}; }

}  // namespace taplobe::simulation
