#pragma once

#include <string>

#include "fitting/model.h"
#include "stability/cut.h"

namespace taplobe::test {

struct MillingSetup {
  Model model;
  MillingCut cut;
  double rev_per_s = 0;
};

enum class CutterFamily { straight, helical, damped, uneven_pitch, alternating_helix };

std::string to_string(CutterFamily family);

/// One to six modes of tool and workpiece at any angle, some out of the plane; one to six teeth, 1%
/// to full immersion, up or down, any feed direction; a third of a wave to a dozen between teeth.
MillingSetup random_milling_setup(CutterFamily family, unsigned seed);

/// The field's benchmark (Insperger and Stépán): one mode along the feed and two straight teeth.
MillingSetup one_mode_setup(double immersion);

}  // namespace taplobe::test
