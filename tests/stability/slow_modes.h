#pragma once

#include "tests/support/milling_setups.h"

namespace taplobe::test {

/// A robot's arm with a cutter on it. Its many slow, lightly damped modes crowd their multipliers
/// just inside the unit circle. A separate semi-discretization puts the limit at about 7.45 mm.
inline MillingSetup crowded_slow_modes() {
  return {.model = {{
              {5.370907, 0.128581, 3.13601e+06, kAxisX},
              {6.4932735, 0.00158427, 9.62421e+07, kAxisX},
              {6.7414556, 0.00155555, 6.92623e+07, kAxisX},
              {6.9890891, 0.00140035, 5.02994e+07, kAxisX},
              {7.2346677, 0.00118936, 3.25383e+07, kAxisX},
              {7.4696219, 0.000968879, 1.43567e+07, kAxisX},
              {7.6387512, 0.00142354, 7.13665e+06, kAxisX},
              {21.473633, 0.0211297, 1.67409e+06, kAxisX},
              {43.222321, 0.0272963, 1.78964e+07, kAxisX},
              {51.852392, 0.0127275, 9.58454e+06, kAxisX},
              {72.105313, 0.0185311, 2.91986e+07, kAxisX},
              {158.80688, 0.0828409, 2.88606e+07, kAxisX},
              {566.40129, 0.0174686, 4.39266e+06, kAxisX},
              {7.6620746, 0.0955905, 2.20873e+06, kAxisY},
              {14.343308, 0.0746811, 2.3146e+07, kAxisY},
              {15.866228, 0.0286083, 1.89507e+07, kAxisY},
              {16.34318, 0.00975656, 2.13184e+07, kAxisY},
              {16.547041, 0.00248236, 3.37267e+07, kAxisY},
              {16.760967, 0.00156076, 3.23007e+07, kAxisY},
              {16.989974, 0.00107405, 1.83694e+07, kAxisY},
              {17.166232, 0.000619017, 4.84729e+06, kAxisY},
              {17.288309, 0.00106305, 1.63366e+07, kAxisY},
              {17.545081, 0.00336858, 6.226e+07, kAxisY},
              {44.931665, 0.0227484, 8.16795e+07, kAxisY},
              {51.681738, 0.0140945, 3.72327e+07, kAxisY},
              {58.098306, 0.00476194, 2.03625e+08, kAxisY},
              {62.705175, 0.024621, 2.09525e+07, kAxisY},
              {562.76326, 0.00634217, 2.39189e+07, kAxisY},
              {565.11323, 0.00516245, 8.39601e+06, kAxisY},
              {567.76282, 0.00672662, 2.2615e+07, kAxisY},
              {575.22569, 0.0141004, 9.3908e+07, kAxisY},
              {612.16908, 0.0490008, 1.92677e+08, kAxisY},
          }},
          .cut = {.teeth = 2,
                  .diameter_m = 0.012,
                  .radial_depth_m = 0.003,
                  .direction = MillingDirection::up,
                  .kt_pa = 689e6,
                  .kr_pa = 267e6,
                  .max_depth_m = 0.01,
                  .helix_rad = {45 * kDegree}},
          .rev_per_s = 17500.0 / 60};
}

}  // namespace taplobe::test
