#include "stability/listening/prediction_check.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "fitting/resonances.h"
#include "stability/frequency_domain/mean_force.h"
#include "stability/frequency_domain/space_force.h"
#include "stability/lobes/tip_structure.h"

namespace taplobe {
namespace {

constexpr double kNinetyPercent = 1.645;

/// Chatter that lifts the edge out of the work is this far from the frequency at which it set in.
constexpr double kLimitCycleDrift = 0.01;

/// The lines that could be the vibration itself, rather than its sidebands.
std::vector<double> strong_lines_hz(const Chatter& chatter) {
  const double strongest = std::ranges::max(chatter.family, {}, &SpectralLine::power).power;
  std::vector<double> lines_hz = {chatter.frequency_hz};
  for (const SpectralLine& line : chatter.family) {
    if (line.power > 0.1 * strongest) {
      lines_hz.push_back(line.frequency_hz);
    }
  }
  return lines_hz;
}

/// A mode chatters near its own frequency, and not below a depth of 1 / (2 gain). A model may be a
/// few times too stiff and still have the right mode.
std::optional<std::size_t> responsible_mode(const Model& model, const Cut& cut, double depth_m,
                                            const std::vector<double>& lines_hz) {
  constexpr double kLowestRatio = 0.85;
  constexpr double kHighestRatio = 1.3;
  constexpr double kStiffnessDoubt = 4;
  std::optional<std::size_t> found;
  double greatest = 1 / (2 * kStiffnessDoubt * depth_m);
  for (const auto& [mode, members] : named_resonances(model)) {
    for (const double line_hz : lines_hz) {
      const double ratio = line_hz / mode.frequency_hz;
      const double gain = mode_gain(mode, cut, line_hz);
      const bool near = ratio > kLowestRatio && ratio < kHighestRatio;
      if (gain > greatest && (near || 2 * gain * depth_m > 0.8) && ratio > 0.6) {
        greatest = gain;
        found = members.front();
      }
    }
  }
  return found;
}

bool covers(const Model& model, const Direction& axis) {
  const auto along = [&](const Direction& direction) {
    return std::abs(dot(direction, axis)) > 0.5;
  };
  return model.measured_directions.empty()
             ? std::ranges::any_of(model.modes, along, &Mode::direction)
             : std::ranges::any_of(model.measured_directions, along);
}

std::vector<std::string> what_to_tap(const Model& model, double chatter_hz) {
  std::vector<std::string> advice;
  if (model.band.high_hz > 0 &&
      (chatter_hz > model.band.high_hz || chatter_hz < model.band.low_hz)) {
    advice.push_back(
        fmt::format("Tap again with a {} hammer tip: the model covers only {:.0f} to {:.0f} Hz.",
                    chatter_hz > model.band.high_hz ? "harder" : "softer", model.band.low_hz,
                    model.band.high_hz));
  }
  for (const auto& [axis, name] : {std::pair{kAxisX, "x"}, std::pair{kAxisY, "y"}}) {
    if (!covers(model, axis)) {
      advice.push_back(
          fmt::format("Tap the tool in another direction: {} was not measured.", name));
    }
  }
  for (const auto& [body, name] :
       {std::pair{Body::workpiece, "workpiece"}, std::pair{Body::tool, "tool"}}) {
    if (std::ranges::count(model.modes, body, &Mode::body) == 0) {
      advice.push_back(fmt::format(
          "Tap the {}, as clamped and at the place of the cut, and look for a mode near {:.0f} Hz.",
          name, chatter_hz));
    }
  }
  advice.emplace_back(
      "If that shows nothing, tap along the spindle (z), and check that the tool, its overhang and "
      "the clamping are those that were tapped.");
  return advice;
}

bool band_allows(const LobePoint& point, double depth_m, bool chattered) {
  return point.band && (chattered ? depth_m >= point.band->low_m : depth_m <= point.band->high_m);
}

}  // namespace

double mode_gain(const Mode& mode, const Cut& cut, double frequency_hz) {
  const SpaceForce force = space_force(cut, typical_depth_m(cut));
  const Direction& v = mode.direction;
  const auto pushed = [&](const Direction& axis) { return between(axis, force.stiffness_pa, v); };
  const double felt_pa = force.rank_one
                             ? std::abs(pushed(v))
                             : std::hypot(v.x, v.y) * std::hypot(pushed(kAxisX), pushed(kAxisY)) +
                                   std::abs(v.z * pushed(kAxisZ));
  return felt_pa * magnitude(compliance(mode, frequency_hz));
}

CutComparison compare_with_model(const HeardCut& heard, const Structure& structure, const Cut& cut,
                                 const PlannedCut& plan, const Progress& progress) {
  const PlannedCut made{heard.rev_per_s.value_or(plan.rev_per_s), plan.depth_m};
  CutComparison result{.predicted = check_cut(structure, cut, made, Method::automatic, progress)};
  const LobePoint& point = result.predicted.point;
  const bool chattered = heard.chatter.has_value();
  result.agrees = result.predicted.stable != chattered;
  result.within_uncertainty = result.agrees || band_allows(point, plan.depth_m, chattered);
  if (!chattered) {
    return result;
  }

  const Model model = tip_structure(structure, cut).model;
  std::vector<double> lines_hz = strong_lines_hz(*heard.chatter);
  if (point.limit && point.limit->chatter_hz > 0) {
    const double predicted_hz = point.limit->chatter_hz;
    const auto error = [&](double line_hz) { return std::abs(line_hz / predicted_hz - 1); };

    // A sensor may hear the predicted line faintly, and one of its sidebands loudly.
    for (const SpectralLine& line : heard.chatter->family) {
      if (error(line.frequency_hz) < kLimitCycleDrift) {
        lines_hz.push_back(line.frequency_hz);
      }
    }
    result.compared_hz = std::ranges::min(lines_hz, {}, error);
    result.frequency_error = *result.compared_hz / predicted_hz - 1;
  }
  result.mode = responsible_mode(model, cut, plan.depth_m, lines_hz);
  if (!result.mode) {
    result.tap_next = what_to_tap(model, heard.chatter->frequency_hz);
    result.within_uncertainty = false;
  } else if (result.frequency_error) {
    const Mode mode = resonance_of(model, *result.mode).peak;
    const double sigma = mode.sigma.value_or(ModeSigma{}).frequency_hz / mode.frequency_hz;
    result.within_uncertainty =
        result.within_uncertainty &&
        std::abs(*result.frequency_error) <= std::hypot(kNinetyPercent * sigma, kLimitCycleDrift);
  }
  return result;
}

}  // namespace taplobe
