#pragma once

#include <string>
#include <vector>

#include "storage/formats/uff/uff_records.h"

namespace taplobe::uff {

/// A node and a direction code: ±1, ±2, ±3 for x, y, z; 0 for none; 4 to 6 for rotations.
struct Point {
  std::string entity;
  int node = 0;
  int direction = 0;

  friend bool operator==(const Point&, const Point&) = default;
};

struct Axis {
  int type = 0;  ///< DataType
  std::string label;
  std::string unit;
};

/// Dataset 58 or 58b, as stored.
struct Function {
  std::vector<std::string> ids;  ///< The five ID lines.
  int type = kGeneral;
  Point response;
  Point reference;
  Axis abscissa;
  Axis numerator;
  Axis denominator;

  std::size_t declared_points = 0;
  double start = 0;
  double step = 0;
  std::vector<double> uneven;  ///< The abscissa, where it has no one step.
  std::vector<double> real;
  std::vector<double> imag;  ///< Empty for a real function.
};

/// Reads from after `opening`, the line with the dataset's number, to after the dataset's end.
Function read_function(Lines& lines, std::string_view opening);

}  // namespace taplobe::uff
