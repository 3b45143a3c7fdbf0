#include "fitting/coupling/beams/assembly_doubt.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

namespace taplobe::coupling {
namespace {

/// A length that was read from a rule, and what share of a short one that can be.
constexpr double kLengthSigmaM = 1e-3;
constexpr double kLengthSigmaShare = 0.07;

/// Steels differ little. Carbides run from 520 to 630 GPa with their cobalt.
constexpr double kSteelModulusSigma = 0.02;
constexpr double kOtherModulusSigma = 0.04;

/// Of the equivalent diameter, with the number and the depth of the flutes.
constexpr double kFluteSigma = 0.03;

/// Of the logarithm of a bar's own loss factor.
constexpr double kBarLossSigma = 0.4;

// The doubts in their order: those of the whole, then for each segment its own.
constexpr std::size_t kWholeDoubts = 4;
constexpr std::size_t kSegmentDoubts = 4;

void vary(Solid& solid, std::span<const double> whole) {
  const bool steel = solid.density_kg_per_m3 < 9000 && solid.density_kg_per_m3 > 7000;
  solid.modulus_pa *=
      std::exp(steel ? kSteelModulusSigma * whole[0] : kOtherModulusSigma * whole[1]);
  solid.loss_factor *= std::exp(kBarLossSigma * whole[2]);
}

void vary(Joint& joint, double diameter_m, std::span<const double> own) {
  // A joint that is soft one way is mostly soft the other way too.
  const double shifting = 0.8 * own[0] + 0.6 * own[1];
  if (joint.unknown) {
    joint = some_joint(diameter_m, probability_below(own[0]), probability_below(shifting),
                       probability_below(own[2]));
    return;
  }
  joint.rad_per_nm *= std::exp(joint.spread * own[0]);
  joint.m_per_n *= std::exp(joint.spread * shifting);
  joint.loss_factor *= std::exp(joint.loss_spread * own[2]);
}

}  // namespace

double probability_below(double sigmas) { return std::erfc(-sigmas / std::numbers::sqrt2) / 2; }

// At 12 mm: 500 down to 12 kN m/rad, and 2000 down to 30 N/um. The softest turns like four more
// diameters of carbide shank. Contacts of one shape scale as the size and as its cube; but a
// collet's nut and taper do not grow with a thick shank, so the softest then goes as the square.
Joint some_joint(double diameter_m, double turning, double shifting, double damping) {
  const auto between = [](double first, double last, double part) {
    return first * std::pow(last / first, part);
  };
  const double size = diameter_m / 12e-3;
  return {1 / (size * between(2e9, 3e7, shifting)),
          1 / (size * size * size * between(5e5, 1.2e4 / std::max(1.0, size), turning)),
          between(0.01, 0.12, damping)};
}

std::size_t doubt_count(const Assembly& assembly) {
  return kWholeDoubts + kSegmentDoubts * assembly.segments.size();
}

std::size_t joint_doubt(std::size_t segment) { return kWholeDoubts + kSegmentDoubts * segment + 1; }

std::vector<std::size_t> live_doubts(const Assembly& assembly) {
  const auto figures = [](const Slice& slice) {
    return std::tuple(slice.length_m, slice.bending_nm2, slice.loss_factor, slice.joint.m_per_n,
                      slice.joint.rad_per_nm, slice.joint.loss_factor);
  };
  const std::vector<Slice> slices = slices_of(assembly);
  std::vector<std::size_t> live;
  for (std::size_t doubt = 0; doubt < doubt_count(assembly); ++doubt) {
    if (!std::ranges::equal(slices_of(varied_in(assembly, doubt, 1)), slices, {}, figures,
                            figures)) {
      live.push_back(doubt);
    }
  }
  return live;
}

Assembly varied(Assembly assembly, std::span<const double> sigmas) {
  for (std::size_t first = kWholeDoubts; Segment & segment : assembly.segments) {
    const std::span<const double> own = sigmas.subspan(first, kSegmentDoubts);
    first += kSegmentDoubts;
    const double sigma_m = segment.length_sigma_m.value_or(
        std::min(kLengthSigmaM, kLengthSigmaShare * segment.length_m));
    segment.length_m *= std::exp(own[0] * sigma_m / segment.length_m);
    vary(segment.material, sigmas);
    if (segment.shank) {
      vary(segment.shank->material, sigmas);
    }
    if (segment.joint) {
      vary(*segment.joint, segment.top_diameter_m(), own.subspan(1));
    }
    if (segment.flutes) {
      const double factor = std::exp(kFluteSigma * sigmas[3]);
      segment.upper_diameter_m = factor * segment.top_diameter_m();
      segment.diameter_m *= factor;
      segment.bore_m *= factor;
    }
  }
  return assembly;
}

Assembly varied_in(const Assembly& assembly, std::size_t doubt, double sigmas) {
  Assembly tight = assembly;
  for (Segment& segment : tight.segments) {
    if (segment.joint) {
      segment.joint->unknown = false;
    }
  }
  std::vector<double> all(doubt_count(assembly));
  all.at(doubt) = sigmas;
  return varied(std::move(tight), all);
}

}  // namespace taplobe::coupling
