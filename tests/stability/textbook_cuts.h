#pragma once

#include <string_view>

#include "stability/lobes/lobes.h"

// Small machines and cuts whose limits are known, for the tests of lobes and of advice.

namespace taplobe::textbook {

inline constexpr double kNinetyPercent = 1.6449;

inline const Model kOneMode{{{922, 0.011, 1340049.6}}};
inline const Model kRoundTool{{{922, 0.02, 8e6, kAxisX}, {950, 0.02, 8e6, kAxisY}}};
inline const Model kLathe{{{240, 0.012, 2.26e8}}};
inline const TurningCut kTurning{.ks_pa = 1e9, .max_depth_m = 0.1};
inline const MillingCut kSlot{.teeth = 2,
                              .diameter_m = 0.012,
                              .radial_depth_m = 0.012,
                              .kt_pa = 6e8,
                              .kr_pa = 2e8,
                              .max_depth_m = 0.01};

inline MillingCut light_cut() {
  MillingCut cut = kSlot;
  cut.radial_depth_m = 0.0006;
  return cut;
}

inline LobeChart chart_of(const Structure& structure, const Cut& cut, std::string_view rpm,
                          Method method = Method::automatic) {
  return stability_lobes(structure, cut, {parse_speeds(rpm), method});
}

inline double depth_at(const Model& model, const Cut& cut, double rev_per_s,
                       Method method = Method::automatic) {
  return lobe_points({model}, cut, {rev_per_s}, {.method = method, .band = false})
      .front()
      .safe_depth_m();
}

inline Frf measured_lathe() {
  Frf frf{.name = "tap"};
  for (double f = 50; f < 900; f += 0.5) {
    frf.frequency_hz.push_back(f);
    frf.compliance.push_back(compliance(kLathe, {}, f));
  }
  return frf;
}

}  // namespace taplobe::textbook
