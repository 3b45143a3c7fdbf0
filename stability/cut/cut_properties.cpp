#include "stability/cut/cut_properties.h"

#include <array>
#include <cmath>

#include <fmt/core.h>

namespace taplobe {
namespace {

constexpr double kGreatestFeedM = 5e-3;
constexpr double kLeastRadialRatio = 0.002;

/// Whether any material has this force per chip area: from soft plastics to hardened steel under a
/// very thin chip.
bool is_plausible_coefficient(double value_pa) { return value_pa >= 20e6 && value_pa <= 20e9; }

void check_coefficient(Findings& findings, const char* key, double value_pa) {
  if (!is_plausible_coefficient(value_pa)) {
    const bool giga = value_pa > 1e9;
    findings.push_back(Finding::stop(
        "implausible_coefficient",
        fmt::format("The cut's {} is {:.4g} {}, but metals need about 500 to 4000 MPa.", key,
                    value_pa / (giga ? 1e9 : 1e6), giga ? "GPa" : "MPa"),
        "Check its unit: every depth is off by the same factor."));
  }
}

void check_feed(Findings& findings, const char* key, std::optional<double> feed_m) {
  if (feed_m > kGreatestFeedM) {
    findings.push_back(
        Finding::stop("implausible_feed",
                      fmt::format("The cut's {} is {:.4g} mm, far more than an edge can take.", key,
                                  *feed_m * 1e3),
                      "Check the unit of the feed."));
  }
}

}  // namespace

std::optional<CuttingForce> merchant_force(const ChipFormation& chip) {
  const double lean = chip.friction_angle_rad - chip.rake_angle_rad;
  const double divisor = std::sin(chip.machining_constant_rad) - std::sin(lean);
  if (std::abs(lean) >= chip.machining_constant_rad || divisor <= 0) {
    return std::nullopt;
  }
  return CuttingForce{2 * chip.shear_strength_pa / divisor, kPi / 2 - lean};
}

std::string operation_name(const Cut& cut) {
  constexpr std::array kNames{"turning", "boring", "parting", "threading"};
  const auto* turning = std::get_if<TurningCut>(&cut);
  return turning != nullptr ? kNames.at(static_cast<std::size_t>(turning->operation)) : "milling";
}

const CutLimits& limits_of(const Cut& cut) {
  return std::visit([](const auto& kind) -> const CutLimits& { return kind.limits; }, cut);
}

std::optional<double> diameter_of(const Cut& cut) {
  return std::visit([](const auto& kind) { return std::optional<double>(kind.diameter_m); }, cut);
}

double coefficient_spread(const Cut& cut) {
  return std::visit([](const auto& kind) { return kind.coefficient_spread; }, cut);
}

Cut with_max_depth(Cut cut, double depth_m) {
  std::visit([&](auto& kind) { kind.max_depth_m = depth_m; }, cut);
  return cut;
}

CutLoad cut_load(const Cut& cut, double rev_per_s, double depth_m) {
  CutLoad load;
  if (const auto diameter_m = diameter_of(cut)) {
    load.cutting_speed_m_per_s = kPi * *diameter_m * rev_per_s;
  }
  double coefficient_pa = 0;
  if (const auto* milling = std::get_if<MillingCut>(&cut)) {
    coefficient_pa = milling->kt_pa;
    if (milling->feed_per_tooth_m) {
      load.feed_m_per_s = *milling->feed_per_tooth_m * milling->teeth * rev_per_s;
      load.removal_m3_per_s = depth_m * milling->radial_depth_m * *load.feed_m_per_s;
    }
  } else if (const auto& turning = std::get<TurningCut>(cut); turning.feed_per_rev_m) {
    coefficient_pa = turning.ks_pa;
    load.feed_m_per_s = *turning.feed_per_rev_m * rev_per_s;
    if (load.cutting_speed_m_per_s) {
      load.removal_m3_per_s = depth_m * *turning.feed_per_rev_m * *load.cutting_speed_m_per_s;
    }
  }
  if (load.removal_m3_per_s) {
    load.power_w = coefficient_pa * *load.removal_m3_per_s;
    load.torque_nm = *load.power_w / (kTwoPi * rev_per_s);
  }
  return load;
}

Findings cut_findings(const Cut& cut) {
  Findings findings;
  const auto* milling = std::get_if<MillingCut>(&cut);
  if (milling != nullptr) {
    check_coefficient(findings, "kt", milling->kt_pa);
    check_feed(findings, "feed_per_tooth", milling->feed_per_tooth_m);
    if (milling->kr_pa > 2 * milling->kt_pa) {
      findings.push_back(Finding::stop(
          "implausible_coefficient",
          "The cut's kr is more than twice its kt; it is usually a quarter to a half of it.",
          "Check their units, and whether the two are swapped."));
    } else if (milling->kr_pa > 0 && milling->kr_pa < kLeastRadialRatio * milling->kt_pa) {
      findings.push_back(Finding::stop(
          "implausible_coefficient",
          "The cut's kr is next to nothing beside its kt; it is usually a quarter to a half of it.",
          "Check their units: kr is a force per area, not a ratio."));
    }
  } else {
    check_coefficient(findings, "ks", std::get<TurningCut>(cut).ks_pa);
    check_feed(findings, "feed_per_rev", std::get<TurningCut>(cut).feed_per_rev_m);
  }

  const std::string material = std::visit([](const auto& kind) { return kind.material; }, cut);
  if (!material.empty()) {
    findings.push_back(Finding::caution(
        "typical_coefficients",
        fmt::format("The cutting coefficients are typical of {}, not measured with this tool. They "
                    "affect the depths far more than the best speeds.",
                    material)));
  }
  const CutLimits& limits = limits_of(cut);
  const CutLoad load = cut_load(cut, 1, 1);
  if ((limits.max_power_w || limits.max_torque_nm) && !load.power_w) {
    findings.push_back(
        Finding::caution("load_unchecked", "The spindle's power and torque were not checked.",
                         milling != nullptr ? "Give the feed per tooth."
                                            : "Give the feed per revolution and the diameter."));
  }
  if ((limits.min_cutting_speed_m_per_s || limits.max_cutting_speed_m_per_s) &&
      !load.cutting_speed_m_per_s) {
    findings.push_back(Finding::caution(
        "cutting_speed_unchecked", "The cutting speed was not checked.", "Give the diameter."));
  }
  return findings;
}

}  // namespace taplobe
