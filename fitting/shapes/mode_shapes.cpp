#include "fitting/shapes/mode_shapes.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "acquisition/review/usable_band.h"

namespace taplobe::fitting {
namespace {

bool touches(const TapHeights& heights, double height_m) {
  return heights.pickup_m == height_m || heights.blow_m == height_m;
}

double other_than(const TapHeights& heights, double height_m) {
  return heights.pickup_m == height_m ? heights.blow_m : heights.pickup_m;
}

/// A tap that shares a point with the lowest tells most, and a driving point, with no sign, least.
int place_in_turn(const ShapeTap& tap) {
  const TapHeights& heights = tap.frf->heights;
  if (touches(heights, tap.lowest.pickup_m) || touches(heights, tap.lowest.blow_m)) {
    return 0;
  }
  return heights.pickup_m == heights.blow_m ? 1 : 2;
}

std::optional<double> shape_at(const Mode& mode, double height_m) {
  const auto point = std::ranges::find(mode.shape, height_m, &ShapeValue::height_m);
  return point != mode.shape.end() ? std::optional(point->value) : std::nullopt;
}

/// The point that a tap gives, whose residue is `ratio` times the mode's. The shape's first point
/// is where it is 1.
ShapeValue shape_point(const Mode& mode, const ShapeTap& tap, double ratio) {
  const TapHeights& heights = tap.frf->heights;
  const double shared_m = other_than(tap.lowest, mode.shape.front().height_m);
  if (touches(heights, shared_m)) {
    return {other_than(heights, shared_m), ratio};
  }
  if (tap.lowest.pickup_m == tap.lowest.blow_m) {
    if (heights.pickup_m == heights.blow_m) {
      // Two driving points leave the sign open. Near the tip, it is that of the tip.
      return {heights.blow_m, std::sqrt(std::max(0.0, ratio))};
    }
    for (const double known_m : {heights.pickup_m, heights.blow_m}) {
      if (const std::optional<double> known = shape_at(mode, known_m)) {
        return {other_than(heights, known_m), *known != 0 ? ratio / *known : 0};
      }
    }
  }
  if (const std::optional<double> known = shape_at(mode, heights.blow_m);
      known && shape_at(mode, heights.pickup_m)) {  // It adds nothing.
    return {heights.blow_m, *known};
  }
  throw InputError(fmt::format(
      "{}: its heights share no point with those of the tap nearest the tip ({:g} and {:g} mm), "
      "so the two give no shape. Leave the pickup where it is, and move only the blow.",
      tap.frf->name, 1e3 * tap.lowest.pickup_m, 1e3 * tap.lowest.blow_m));
}

void add_shape_point(Mode& mode, const ShapeTap& tap, double ratio) {
  if (mode.shape.empty()) {
    // The point that both FRFs share drops out of the ratio. The shape is 1 at the other.
    const TapHeights& own = tap.lowest;
    mode.shape = {{touches(tap.frf->heights, own.blow_m) ? own.pickup_m : own.blow_m, 1}};
  }
  if (touches(tap.lowest, mode.shape.front().height_m)) {
    if (const ShapeValue point = shape_point(mode, tap, ratio); !shape_at(mode, point.height_m)) {
      mode.shape.push_back(point);
    }
  }
}

}  // namespace

bool shows_in(const Mode& mode, const Frf& frf) {
  return mode.body == frf.body && std::abs(direction_factor(mode, frf.axes)) > 0.1;
}

void set_shapes(std::vector<Mode>& modes, std::vector<ShapeTap> taps) {
  std::ranges::stable_sort(taps, {}, place_in_turn);
  for (std::size_t i = 0; i < modes.size(); ++i) {
    for (const ShapeTap& tap : taps) {
      if (!modes[i].residual && shows_in(modes[i], *tap.frf)) {
        add_shape_point(modes[i], tap, tap.ratios[i]);
      }
    }
    std::ranges::sort(modes[i].shape, {}, &ShapeValue::height_m);
  }
}

Findings shape_findings(const FittedCurve& higher, const Frf& lowest) {
  // Near a node a tap is faint, and even a great share of it is little of the shape.
  constexpr double kMostOfShape = 0.1;
  const auto size_of = [](const Frf& frf) {
    const auto [first, end] = band_lines(frf);
    double power = 0;
    for (std::size_t k = first; k < end; ++k) {
      power += std::norm(frf.compliance[k]) / static_cast<double>(end - first);
    }
    return std::sqrt(power);
  };
  if (higher.misfit * size_of(higher.measured) <= kMostOfShape * size_of(lowest)) {
    return {};
  }
  return {Finding::caution(
              "shape_unsure",
              fmt::format("the modes of the lowest tap do not explain this one (relative error "
                          "{:.2f}), so their shapes are unsure at its height.",
                          higher.relative_error),
              "Tap every height with the same tool, the same clamping and the pickup left in its "
              "place, and check the direction.")
              .about(higher.measured.name)};
}

}  // namespace taplobe::fitting
