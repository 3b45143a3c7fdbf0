#include "fitting/coupling/beams/assembly.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "base/direction.h"

namespace taplobe::coupling {
namespace {

/// Hutchinson's, for a tube whose bore is `ratio` times its diameter. For a solid bar it is
/// 6 (1 + nu)^2 / (7 + 12 nu + 4 nu^2).
double shear_coefficient(double poisson, double ratio) {
  const double m = ratio * ratio;
  const double ends = 1 + m * m;
  return 6 * std::pow((1 + m) * (1 + poisson), 2) /
         (7 * ends + 34 * m + (12 + 4 * poisson) * poisson * (ends + 4 * m));
}

void add_tube(Slice& slice, const Solid& solid, double diameter_m, double bore_m, double hollow) {
  const double area_m2 = kPi / 4 * (diameter_m * diameter_m - bore_m * bore_m);
  const double moment_m4 = area_m2 * (diameter_m * diameter_m + bore_m * bore_m) / 16;
  const double bending_nm2 = solid.modulus_pa * moment_m4;
  slice.bending_nm2 += bending_nm2;
  slice.loss_factor += (solid.loss_factor - slice.loss_factor) * bending_nm2 / slice.bending_nm2;
  slice.shear_n += shear_coefficient(solid.poisson, hollow) * area_m2 * solid.modulus_pa /
                   (2 * (1 + solid.poisson));
  slice.kg_per_m += solid.density_kg_per_m3 * area_m2;
  slice.rotary_kg_m += solid.density_kg_per_m3 * moment_m4;
}

Slice slice_of(const Segment& segment, double length_m, double nominal_m) {
  const double diameter_m = segment.flutes ? kFlutedDiameter * nominal_m : nominal_m;
  Slice slice{length_m};
  if (const std::optional<Shank>& shank = segment.shank) {
    // The two shear as one solid bar.
    add_tube(slice, segment.material, diameter_m, std::max(segment.bore_m, shank->diameter_m), 0);
    add_tube(slice, shank->material, shank->diameter_m, 0, 0);
  } else {
    add_tube(slice, segment.material, diameter_m, segment.bore_m, segment.bore_m / diameter_m);
  }
  return slice;
}

bool same_substance(const Solid& a, const Solid& b) {
  return a.modulus_pa == b.modulus_pa && a.density_kg_per_m3 == b.density_kg_per_m3;
}

constexpr double kSameM = 5e-5;

bool same_top(const Segment& one, const Segment& other) {
  return std::abs(one.top_diameter_m() - other.top_diameter_m()) < kSameM &&
         same_substance(one.material, other.material);
}

}  // namespace

double Assembly::length_m() const {
  double sum_m = 0;
  for (const Segment& segment : segments) {
    sum_m += segment.length_m;
  }
  return sum_m;
}

Assembly with_implied_joints(Assembly assembly) {
  for (std::size_t i = 0; i + 1 < assembly.segments.size(); ++i) {
    Segment& lower = assembly.segments[i];
    const Segment& upper = assembly.segments[i + 1];
    if (!lower.joint &&
        (!same_substance(lower.material, upper.material) || (upper.shank && !lower.shank))) {
      lower.joint = Joint{.unknown = true};
    }
  }
  return assembly;
}

bool same_root(const Assembly& a, const Assembly& b) {
  return same_top(a.segments.back(), b.segments.back());
}

bool same_grip(const Assembly& a, const Assembly& b) {
  const auto shank = std::span(a.segments).subspan(cutter_segments(a) - 1);
  const auto other_shank = std::span(b.segments).subspan(cutter_segments(b) - 1);
  return same_top(shank.front(), other_shank.front()) &&
         std::ranges::equal(shank.subspan(1), other_shank.subspan(1),
                            [](const Segment& one, const Segment& other) {
                              return same_top(one, other) &&
                                     std::abs(one.diameter_m - other.diameter_m) < kSameM &&
                                     std::abs(one.length_m - other.length_m) < kSameM;
                            });
}

bool has_unknown_joint(const Assembly& assembly) {
  return std::ranges::any_of(with_implied_joints(assembly).segments, [](const Segment& segment) {
    return segment.joint && segment.joint->unknown;
  });
}

bool ends_in_shank(const Assembly& assembly) {
  return std::ranges::none_of(assembly.segments, [](const Segment& segment) {
    return segment.joint || !(same_substance(segment.material, kCarbide) ||
                              same_substance(segment.material, kHighSpeedSteel));
  });
}

bool ends_in_holder(const Assembly& assembly) {
  constexpr double kWidestShankM = 0.04;
  const Segment& root = assembly.segments.back();
  return same_substance(root.material, kSteel) &&
         (root.top_diameter_m() > kWidestShankM ||
          std::ranges::any_of(assembly.segments,
                              [](const Segment& segment) { return segment.shank.has_value(); }));
}

std::size_t cutter_segments(const Assembly& assembly) {
  const std::vector<Segment> segments = with_implied_joints(assembly).segments;
  const auto last = std::ranges::find_if(segments, [](const Segment& segment) {
    return segment.joint && (segment.joint->unknown || segment.joint->yields());
  });
  return std::min(static_cast<std::size_t>(last - segments.begin()) + 1, segments.size());
}

double overhang_m(const Assembly& assembly) {
  Assembly cutter = assembly;
  cutter.segments.resize(cutter_segments(assembly));
  return cutter.length_m();
}

std::vector<Slice> slices_of(const Assembly& assembly) {
  // Taking 1 / d^4 at the middle of a step errs by 5/6 of the square of d's relative change.
  constexpr double kWidestStep = 0.03;
  std::vector<Slice> slices;
  for (const Segment& segment : assembly.segments) {
    const double ratio = segment.top_diameter_m() / segment.diameter_m;
    const int steps = 1 + static_cast<int>(std::abs(std::log(ratio)) / kWidestStep);
    for (int step = 0; step < steps; ++step) {
      // Each step widens by the same factor.
      const double lower = std::pow(ratio, 1.0 * step / steps);
      const double upper = std::pow(ratio, (step + 1.0) / steps);
      const double part = steps == 1 ? 1 : (upper - lower) / (ratio - 1);
      slices.push_back(
          slice_of(segment, part * segment.length_m, segment.diameter_m * (lower + upper) / 2));
    }
    slices.back().joint = segment.joint.value_or(Joint{});
  }
  return slices;
}

}  // namespace taplobe::coupling
