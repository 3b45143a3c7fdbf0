#pragma once

#include "tests/support/milling_setups.h"

// Set-ups that each hold a trap for a solver. The trap needs the figures as they are.

namespace taplobe::test {

/// Slots in which a dozen of the loop's eigenvalues circle close behind one another.
inline std::array<MillingSetup, 2> crowded_slots() {
  const Model twins{{{563.691, 0.042169, 9.0095e6, {0.317962, 0.948103, 0}},
                     {563.713, 0.042169, 9.0095e6, {-0.948103, 0.317962, 0}},
                     {916.121, 0.057653, 2.0174e6, {-0.568709, -0.653364, 0.499684}},
                     {916.157, 0.057653, 2.0174e6, {0.653364, -0.568709, 0.499684}},
                     {1657.95, 0.035879, 2.7376e7, {0.861620, 0.507554, 0}},
                     {1658, 0.035879, 2.7376e7, {-0.507554, 0.861620, 0}},
                     {661.587, 0.050854, 5.1978e6, {0.051517, 0.998672, 0}},
                     {662.61, 0.050854, 5.1978e6, {-0.998672, 0.051517, 0}}}};
  const MillingCut helical{.teeth = 5,
                           .diameter_m = 0.0134177,
                           .radial_depth_m = 0.0133484,
                           .direction = MillingDirection::up,
                           .kt_pa = 1.62346e9,
                           .kr_pa = 5.83166e8,
                           .feed_angle_rad = 0.66806,
                           .max_depth_m = 0.04,
                           .helix_rad = {0.437293}};
  const Model one_mode{{{794.19, 0.04576, 7.602e6, {0.793029, -0.609184, 0}}}};
  const MillingCut straight{.teeth = 2,
                            .diameter_m = 0.0155021,
                            .radial_depth_m = 0.0155021,
                            .kt_pa = 1.14308e9,
                            .kr_pa = 1.90175e8,
                            .feed_angle_rad = 5.73021,
                            .max_depth_m = 0.04};
  return {{{twins, helical, 29.10369}, {one_mode, straight, 77.17692}}};
}

/// An alternating helix whose first limit is the foot of an island less than 20% thick.
inline MillingSetup thin_island() {
  return {{{{237.765, 0.010462, 8.0383e6, {0.978079, 0.208236, 0}}}},
          {.teeth = 5,
           .diameter_m = 0.0137714,
           .radial_depth_m = 0.000563166,
           .kt_pa = 1.50447e9,
           .kr_pa = 5.86023e8,
           .feed_angle_rad = 0.631214,
           .max_depth_m = 0.0110171,
           .helix_rad = {0.504241, 0.779076, 0.504241, 0.779076, 0.504241}},
          5.772598};
}

/// An uneven cutter whose teeth leave the work, so that it chatters below its limit.
inline MillingSetup lifting_teeth() {
  return {{{{1228.25, 0.034492, 3.4147e7, {-0.912091, 0.136368, 0.386644}},
            {662.411, 0.0089223, 2.4877e6, {-0.424854, 0.905262, 0}}}},
          {.teeth = 6,
           .diameter_m = 0.0214531,
           .radial_depth_m = 0.0214531,
           .direction = MillingDirection::up,
           .kt_pa = 1.32495e9,
           .kr_pa = 3.37856e8,
           .feed_angle_rad = 2.94173,
           .max_depth_m = 0.04,
           .helix_rad = {0.854347},
           .pitch_rad = {1.08729, 1.16007, 1.04969, 1.04367, 0.92718, kTwoPi - 5.2679}},
          77.93731};
}

}  // namespace taplobe::test
