#pragma once

#include <string>
#include <vector>

#include "workstation/report/plot.h"

namespace taplobe {

struct Tick {
  double value = 0;
  std::string label;
};

/// The range of one axis and its place on the image.
struct Scale {
  double min = 0;
  double max = 1;
  bool logarithmic = false;
  double start_px = 0;  ///< Where `min` is drawn.
  double end_px = 1;

  double pixel(double value) const;
  bool holds(double value) const { return min <= value && value <= max; }

  /// Round values inside the range, about `wanted` of them.
  std::vector<Tick> ticks(int wanted) const;
};

/// A range that holds the drawable `values`, widened by `margin` of itself at each end that the
/// axis leaves open.
Scale scale_for(const PlotAxis& axis, const std::vector<double>& values, double margin);

}  // namespace taplobe
