#pragma once

#include <array>
#include <string>

#include "fitting/model.h"
#include "stability/cut/cut.h"

namespace taplobe::test {

struct MillingSetup {
  Model model;
  MillingCut cut;
  double rev_per_s = 0;
};

enum class CutterFamily { straight, helical, damped, uneven_pitch, alternating_helix };

inline constexpr std::array kCutterFamilies{CutterFamily::straight, CutterFamily::helical,
                                            CutterFamily::damped, CutterFamily::uneven_pitch,
                                            CutterFamily::alternating_helix};

/// One way in which a set-up leaves the usual range.
enum class Hardship {
  none,
  slow,           ///< 15 to 80 waves between teeth.
  fast,           ///< A thirtieth to a third of a wave.
  grazing,        ///< 0.02% to 1% immersion.
  many_teeth,     ///< 8 to 40, at 30% immersion or more.
  light_damping,  ///< 0.03% to 0.3%.
  heavy_damping,  ///< 10% to 150%.
  twins,          ///< Every mode again at right angles, the same or within 1%.
  residuals,      ///< Soft residual modes 3 to 30 times above the others, and one far below.
  one_line,       ///< Rigid but for one direction.
  stiff           ///< Limits of the order of the diameter, or none.
};

inline constexpr std::array kHardships{
    Hardship::none,       Hardship::slow,          Hardship::fast,          Hardship::grazing,
    Hardship::many_teeth, Hardship::light_damping, Hardship::heavy_damping, Hardship::twins,
    Hardship::residuals,  Hardship::one_line,      Hardship::stiff};

std::string to_string(CutterFamily family);
std::string to_string(Hardship hardship);

/// One to six modes of tool and workpiece at any angle, some out of the plane; one to six teeth, 1%
/// to full immersion, up or down, any feed direction; a third of a wave to a dozen between teeth.
MillingSetup random_milling_setup(CutterFamily family, unsigned seed,
                                  Hardship hardship = Hardship::none);

/// The same with a face mill, a ball, a rounded corner or a high-feed cutter in turn, an axial
/// force, and a mode along the spindle.
MillingSetup random_shaped_setup(unsigned seed);

/// The set-up at a nearby speed, where the worst direction's chatter has `off_waves` more than a
/// whole number and a half in the period. Flip lobes then hang between other directions.
MillingSetup near_a_flip(MillingSetup setup, double off_waves);

/// The field's benchmark (Insperger and Stépán): one mode along the feed and two straight teeth.
MillingSetup one_mode_setup(double immersion);

}  // namespace taplobe::test
