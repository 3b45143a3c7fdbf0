#include "fitting/tool_bending.h"

#include <algorithm>
#include <cmath>

namespace taplobe {
namespace {

/// From the holder's face back to the point about which it rocks. Real ones lie farther back.
constexpr double kPivotBehindFaceM = 0.03;

constexpr double kFlutedDiameterRatio = 0.8;  // Kops and Vo.
constexpr double kCarbideSoundMPerS = 6200;   // sqrt(E / rho)
constexpr double kSteelSoundMPerS = 5100;
constexpr double kSteelModulusPa = 200e9;

/// Krylov's functions: S' = V, T' = S.
struct Krylov {
  explicit Krylov(double x)
      : s((std::cosh(x) + std::cos(x)) / 2),
        t((std::sinh(x) + std::sin(x)) / 2),
        v((std::sinh(x) - std::sin(x)) / 2) {}

  double s;
  double t;
  double v;
};

double wave_number_per_m(const ToolBar& bar, double overhang_m, double frequency_hz) {
  if (bar.cutter_diameter_m) {
    return std::sqrt(4 * kTwoPi * frequency_hz /
                     (kFlutedDiameterRatio * *bar.cutter_diameter_m * kCarbideSoundMPerS));
  }
  // From L^3 / 3EI. The machine's share of the compliance makes the bar seem thinner.
  const double diameter_m = std::pow(
      64 * std::pow(overhang_m, 3) / (3 * kPi * kSteelModulusPa * bar.static_m_per_n), 0.25);
  return std::sqrt(4 * kTwoPi * frequency_hz /
                   (std::min(diameter_m, overhang_m / 2) * kSteelSoundMPerS));
}

/// Of a bar whose motion is S - `slope_over_b` T.
double bar_motion(double b_times_height, double slope_over_b) {
  constexpr double kPastEveryFirstNode = 2;
  const Krylov at(std::min(b_times_height, kPastEveryFirstNode));
  return b_times_height < kPastEveryFirstNode ? std::max(0.0, at.s - slope_over_b * at.t) : 0;
}

/// motion + pivot x slope = 0 at the holder's face.
double held_bar_motion(const ToolBar& bar, double overhang_m, double frequency_hz,
                       double height_m) {
  constexpr double kManyWaves = 30;
  const double b = wave_number_per_m(bar, overhang_m, frequency_hz);
  const Krylov face(std::min(b * overhang_m, kManyWaves));
  const double pivot = b * kPivotBehindFaceM;
  return height_m < overhang_m
             ? bar_motion(b * height_m, (face.s + pivot * face.v) / (face.t + pivot * face.s))
             : 0;
}

double shortest_overhang_m(const ToolBar& bar, double height_m) {
  constexpr double kShortestTurningToolM = 0.02;
  return std::max(2 * height_m,
                  bar.cutter_diameter_m ? 2 * *bar.cutter_diameter_m : kShortestTurningToolM);
}

/// By how much more flexible the tip is. Whoever calls says that a factor at its cap is a guess.
template <typename Source>
double tip_factor(const ToolBar& bar, const Source& source, const TapHeights& heights) {
  return 1 / (std::max(kLeastTellingMotion, motion_at_height(bar, source, heights.pickup_m)) *
              std::max(kLeastTellingMotion, motion_at_height(bar, source, heights.blow_m)));
}

bool is_across_the_tool(const Direction& direction) { return std::abs(direction.z) < 0.9; }

}  // namespace

double motion_at_height(const ToolBar& bar, double frequency_hz, double height_m) {
  if (height_m == 0) {
    return 1;
  }
  if (bar.overhang_m) {
    return held_bar_motion(bar, *bar.overhang_m, frequency_hz, height_m);
  }
  double least = 1;
  for (int step = 0; step <= 8; ++step) {
    const double overhang_m = shortest_overhang_m(bar, height_m) * std::exp2(step / 2.0);
    least = std::min(least, held_bar_motion(bar, overhang_m, frequency_hz, height_m));
  }
  return least;
}

double motion_at_height(const ToolBar& bar, const Mode& mode, double height_m) {
  if (!is_across_the_tool(mode.direction)) {
    return 1;
  }
  // Two points fix the slope, if they are at least as far apart as the lower is from the tip.
  const auto upper = std::ranges::find_if(mode.shape, [&](const ShapeValue& point) {
    return point.height_m > 0 && point.height_m >= 2 * mode.shape.front().height_m;
  });
  if (height_m == 0 || upper == mode.shape.end() ||
      upper->height_m > bar.overhang_m.value_or(upper->height_m)) {
    return motion_at_height(bar, mode.frequency_hz, height_m);
  }
  const ShapeValue& lower = mode.shape.front();
  const double b = wave_number_per_m(
      bar, bar.overhang_m.value_or(shortest_overhang_m(bar, upper->height_m)), mode.frequency_hz);
  const Krylov low(b * lower.height_m);
  const Krylov high(b * upper->height_m);
  const double slope_over_b =
      (lower.value * high.s - upper->value * low.s) / (lower.value * high.t - upper->value * low.t);
  return slope_over_b > 0 ? bar_motion(b * height_m, slope_over_b) : 1;
}

double static_compliance_m_per_n(const Model& model) {
  double greatest = 0;
  for (const Mode& along : model.modes) {
    double sum = 0;
    for (const Mode& mode : model.modes) {
      sum += mode.body == Body::tool
                 ? std::pow(dot(mode.direction, along.direction), 2) / mode.stiffness_n_per_m
                 : 0;
    }
    greatest = std::max(greatest, sum);
  }
  return greatest;
}

Model carried_to_tip(Model model, const ToolBar& bar) {
  for (std::vector<Mode>* modes : {&model.modes, &model.hidden}) {
    for (Mode& mode : *modes) {
      const double factor = tip_factor(bar, mode, mode.heights);
      mode.stiffness_n_per_m /= factor;
      if (mode.sigma) {
        mode.sigma->stiffness_n_per_m /= factor;
      }
      mode.heights = {};
    }
  }
  return model;
}

Frf carried_to_tip(Frf frf, const ToolBar& bar) {
  if (frf.heights == TapHeights{} || !is_across_the_tool(frf.axes.force)) {
    return frf;
  }
  for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
    const double factor = tip_factor(bar, frf.frequency_hz[k], frf.heights);
    frf.compliance[k] *= factor;
    if (!frf.variance.empty()) {
      frf.variance[k] *= factor * factor;
    }
  }
  frf.heights = {};
  return frf;
}

}  // namespace taplobe
