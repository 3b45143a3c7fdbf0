#include "stability/cut/cut_properties.h"

#include <array>
#include <cmath>

#include <fmt/core.h>

#include "stability/cut/force_law.h"
#include "stability/cut/revolution_mean.h"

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

/// An edge force is that of a chip some micrometres thick, and never of one as thick as this.
void check_edge_force(Findings& findings, const char* key, double edge_n_per_m, double slope_pa) {
  constexpr double kThickestM = 1e-3;
  if (is_plausible_coefficient(slope_pa) && std::abs(edge_n_per_m) > kThickestM * slope_pa) {
    findings.push_back(Finding::stop(
        "implausible_coefficient",
        fmt::format("The cut's {} is {:.4g} N/mm, but edges feel about 5 to 200 N/mm.", key,
                    edge_n_per_m / 1e3),
        "Check its unit."));
  }
}

Findings origin_findings(const Cut& cut, bool has_feed) {
  if (coefficient_origin(cut) == CoefficientOrigin::measured) {
    return {Finding::note(
        "measured_coefficients",
        fmt::format("The cutting coefficients are those that were measured with this tool in {}, "
                    "in place of the typical ones.",
                    material_of(cut)))};
  }
  if (coefficient_origin(cut) == CoefficientOrigin::stated) {
    return {};
  }
  return {Finding::caution(
      "typical_coefficients",
      fmt::format("The cutting coefficients are typical of {} at a chip of {:.2g} mm{}, not "
                  "measured with this tool. They affect the depths far more than the best speeds.",
                  material_of(cut), 1e3 * nominal_chip_m(cut),
                  has_feed ? "" : " (a light finishing feed is assumed)"),
      has_feed ? "" : "Give the feed: a thicker chip allows deeper cuts.")};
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

CoefficientOrigin coefficient_origin(const Cut& cut) {
  return std::visit([](const auto& kind) { return kind.origin; }, cut);
}

const std::string& material_of(const Cut& cut) {
  return std::visit([](const auto& kind) -> const std::string& { return kind.material; }, cut);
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
  if (const auto* milling = std::get_if<MillingCut>(&cut)) {
    if (const auto feed_m = milling->feed_per_tooth_m) {
      const RevolutionMean mean =
          revolution_mean(edge_pieces(*milling, depth_m), milling->teeth, *feed_m);
      load.feed_m_per_s = *feed_m * milling->teeth * rev_per_s;
      load.removal_m3_per_s = mean.section_m2 * *load.feed_m_per_s;
      load.torque_nm = mean.torque_nm;
    }
  } else if (const auto& turning = std::get<TurningCut>(cut); turning.feed_per_rev_m) {
    load.feed_m_per_s = *turning.feed_per_rev_m * rev_per_s;
    if (turning.diameter_m) {
      const double area_m2 = depth_m * *turning.feed_per_rev_m;
      const double edge_m =
          turning.edges * depth_m / std::sin(turning.entering_angle_rad.value_or(kPi / 2));
      load.removal_m3_per_s = area_m2 * *load.cutting_speed_m_per_s;
      load.torque_nm =
          (turning.ks_pa * area_m2 + turning.kte_n_per_m * edge_m) * *turning.diameter_m / 2;
    }
  }
  if (load.torque_nm) {
    load.power_w = *load.torque_nm * kTwoPi * rev_per_s;
  }
  return load;
}

Findings cut_findings(const Cut& cut) {
  Findings findings;
  const auto* milling = std::get_if<MillingCut>(&cut);
  if (milling != nullptr) {
    check_coefficient(findings, "kt", milling->kt_pa);
    check_feed(findings, "feed_per_tooth", milling->feed_per_tooth_m);
    check_edge_force(findings, "kae", milling->kae_n_per_m, milling->kt_pa);
    if (std::abs(milling->ka_pa) > 2 * milling->kt_pa) {
      findings.push_back(Finding::stop(
          "implausible_coefficient",
          "The cut's ka is more than twice its kt; it is usually less than half of it.",
          "Check their units."));
    }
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

  std::visit(
      [&](const auto& kind) {
        check_edge_force(findings, "kte", kind.kte_n_per_m, leading_coefficient_pa(cut));
        check_edge_force(findings, "kre", kind.kre_n_per_m, leading_coefficient_pa(cut));
      },
      cut);

  const CutLimits& limits = limits_of(cut);
  const CutLoad load = cut_load(cut, 1, 1);
  add_findings(findings, origin_findings(cut, load.feed_m_per_s.has_value()));
  if ((limits.max_power_w || limits.max_torque_nm || !limits.power_curve.empty()) &&
      !load.power_w) {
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
