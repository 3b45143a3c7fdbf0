#pragma once

#include "stability/cut/cut_properties.h"
#include "stability/lobes/lobes.h"

namespace taplobe {

struct PlannedCut {
  double rev_per_s = 0;
  double depth_m = 0;
};

struct CutCheck {
  bool stable = false;

  /// Stable also on the band's safe side, and on a fit that is not poor.
  bool certain = false;

  /// At the planned speed, searched to the cut's maximum depth or the planned one if that is more.
  LobePoint point;

  CutLoad load;
  Warnings warnings;  ///< Includes each of the cut's limits that the plan breaks.
};

/// Whether one cut chatters, and how far it is from the limit.
CutCheck check_cut(const Structure& structure, const Cut& cut, const PlannedCut& plan,
                   Method method = Method::automatic, const Progress& progress = {});

}  // namespace taplobe
