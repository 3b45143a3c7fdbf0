#pragma once

#include <vector>

#include "stability/listening/ridges.h"

namespace taplobe {

/// What is measured of a ridge, where it is loud. Nothing is judged here.
struct RidgeTraits {
  /// (A^2 F / 3)^(1/3), where A and F are the median bends, |x(t) - (x(t - d) + x(t + d)) / 2| with
  /// d half a frame, of its log amplitude and of its frequency in bins. Noise that rings a
  /// resonance shakes both; beating shakes the first alone, and a changing cut the second.
  double roughness = 0;
  double pedestal = 0;  ///< The mean bin within a resonance's width of it, over its own power.
  double glide = 0;     ///< The median rate at which its frequency changes, over that, per second.
  double duration_s = 0;
  double chances = 1;  ///< How many times it would fit into the time of cutting.
  double runout = 0;   ///< The power of runout's other harmonics, over its own.

  // From 0 to 1.
  double family = 0;     ///< The part of its frames in which sidebands stand out as lines.
  double sidebands = 0;  ///< How sure they are from all its frames together.
  double overtone = 0;   ///< The same of a line at twice its frequency.
  double stacked = 0;    ///< The part in which it is one of a stack of overtones.
  double in_cut = 0;     ///< The part in which the tool is heard to cut.

  bool sets_in = false;  ///< Or stops, which the machine's own tones do not.
  bool shifted = false;  ///< It is a tooth harmonic that a changing arc of contact has moved.
  bool locked = false;   ///< It lies on a harmonic of the spindle, between two of the teeth's.

  double order = 0;
  double off_harmonic = 0;  ///< From the spindle's nearest, in orders.
  double off_alias = 0;     ///< From the nearest that is folded, in bins; infinite if none can be.

  bool has_sidebands() const { return family > 0.5 || sidebands > 0.5; }
};

/// `judged_frames` counts those of `cutting`, or all frames where the tool is never heard to cut.
RidgeTraits traits_of(const Ridge& ridge, const CutLines& cut, const std::vector<bool>& cutting,
                      std::ptrdiff_t judged_frames);

}  // namespace taplobe
