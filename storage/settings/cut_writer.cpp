// The half of cut_file.h that writes.

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "stability/cut/cut_properties.h"
#include "stability/cut/force_law.h"
#include "storage/settings/cut_file.h"
#include "storage/settings/limit_keys.h"
#include "storage/settings/materials.h"
#include "storage/settings/toml_table.h"

namespace taplobe {
namespace {

using namespace dimension;

/// Quoted, in the shop's unit, to twelve digits.
std::string shop_quantity(double value, const Dimension& dimension) {
  const std::array<std::pair<Dimension, const char*>, 6> units{{{kLength, "mm"},
                                                                {kAngle, "deg"},
                                                                {kPressure, "MPa"},
                                                                {kSpindleSpeed, "rpm"},
                                                                {kPower, "kW"},
                                                                {kVelocity, "m/min"}}};
  for (const auto& [kind, unit] : units) {
    if (kind == dimension) {
      return toml_string(
          fmt::format("{:.12g} {}", value / parse_quantity(fmt::format("1 {}", unit), kind), unit));
    }
  }
  return toml_string(exact_quantity(value, dimension));
}

std::string line(std::string_view key, std::optional<double> value, const Dimension& dimension) {
  return value ? fmt::format("{} = {}\n", key, shop_quantity(*value, dimension)) : "";
}

bool is_usual(double usual, double value) {
  return std::abs(value - usual) <= 1e-10 * std::abs(usual);
}

std::string line_unless(double usual, std::string_view key, double value,
                        const Dimension& dimension) {
  return is_usual(usual, value) ? "" : line(key, value, dimension);
}

std::string list_line(std::string_view key, const std::vector<double>& values,
                      const Dimension& dimension) {
  std::string items;
  for (const double value : values) {
    items += (items.empty() ? "" : ", ") + shop_quantity(value, dimension);
  }
  return values.empty() ? "" : fmt::format("{} = [{}]\n", key, items);
}

std::string own_lines(const MillingCut& cut) {
  return fmt::format("operation = \"milling\"\nteeth = {}\ndirection = \"{}\"\n", cut.teeth,
                     cut.direction == MillingDirection::up ? "up" : "down") +
         line(cut.steps_over ? "step_over" : "radial_depth", cut.radial_depth_m, kLength) +
         (cut.feeds_every_way ? "" : line("feed_angle", cut.feed_angle_rad, kAngle)) +
         line_unless(kPi / 2, "entering_angle", cut.entering_angle_rad, kAngle) +
         line_unless(0, "corner_radius", cut.corner_radius_m, kLength) +
         line("feed_per_tooth", cut.feed_per_tooth_m, kLength) +
         list_line("helix", cut.helix_rad, kAngle) + list_line("pitch", cut.pitch_rad, kAngle) +
         list_line("runout", cut.runout_m, kLength);
}

std::string own_lines(const TurningCut& cut) {
  return fmt::format("operation = \"{}\"\nedges = {}\noverlap = {}\n", operation_name(cut),
                     cut.edges, cut.overlap) +
         line("normal_angle", cut.normal_angle_rad, kAngle) +
         line("feed_per_rev", cut.feed_per_rev_m, kLength) +
         line("entering_angle", cut.entering_angle_rad, kAngle) +
         line_unless(0, "nose_radius", cut.nose_radius_m, kLength);
}

std::string edge_line(double usual_n_per_m, std::string_view key, double value_n_per_m) {
  return is_usual(usual_n_per_m, value_n_per_m)
             ? ""
             : fmt::format("{} = \"{:.12g} N/mm\"\n", key, value_n_per_m / 1e3);
}

/// Those that differ from `usual`, which is what the file would give without them.
std::string slope_lines(const MillingCut& cut, const MillingCut& usual) {
  return line_unless(usual.kt_pa, "kt", cut.kt_pa, kPressure) +
         line_unless(usual.kr_pa, "kr", cut.kr_pa, kPressure) +
         line_unless(0, "ka", cut.ka_pa, kPressure) + edge_line(0, "kae", cut.kae_n_per_m);
}

std::string slope_lines(const TurningCut& cut, const TurningCut& usual) {
  return line_unless(usual.ks_pa, "ks", cut.ks_pa, kPressure) +
         line_unless(usual.force_angle_rad, "force_angle", cut.force_angle_rad, kAngle);
}

/// Typical coefficients are left to the table, so that they follow an edited feed or immersion.
template <typename Kind>
std::string force_lines(const Kind& given) {
  const Kind cut = std::get<Kind>(at_own_chip(given));
  const Material* material = listed_material(cut.material);
  Kind usual = material != nullptr ? std::get<Kind>(with_law(cut, material->law)) : Kind{};
  const bool typical = cut.origin == CoefficientOrigin::typical &&
                       is_usual(leading_coefficient_pa(usual), leading_coefficient_pa(cut));
  if (!typical) {
    usual = {};
    if constexpr (std::is_same_v<Kind, MillingCut>) {
      usual.kr_pa = NAN;  // Zero is a value to state.
    } else {
      usual.force_angle_rad = NAN;
    }
  }
  std::string text = cut.material.empty() ? "" : "material = " + toml_string(cut.material) + "\n";
  text += slope_lines(cut, usual) + edge_line(usual.kte_n_per_m, "kte", cut.kte_n_per_m) +
          edge_line(usual.kre_n_per_m, "kre", cut.kre_n_per_m);
  if (cut.chip_law && !typical) {
    text += fmt::format("mc = {}\n", cut.chip_law->exponent) +
            line("at_chip", cut.chip_law->chip_m, kLength);
  }
  if (cut.coefficient_spread > 0 || typical) {
    text += fmt::format("coefficient_spread = {}\n", cut.coefficient_spread);
  }
  return text;
}

template <typename Kind>
std::string all_lines(const Kind& cut) {
  std::string text = own_lines(cut) + line("diameter", cut.diameter_m, kLength) +
                     line("overhang", cut.overhang_m, kLength) +
                     line("max_depth", cut.max_depth_m, kLength) +
                     line_unless(0, "process_damping", cut.process_damping_n_per_m, kStiffness);
  text += force_lines(cut);
  for (const LimitKey& limit : kLimitKeys) {
    text += line(limit.key, cut.limits.*limit.value, limit.dimension);
  }
  std::string corners;
  for (const auto& [rev_per_s, power_w] : cut.limits.power_curve) {
    corners += fmt::format("{}\"{:.12g} kW at {:.12g} rpm\"", corners.empty() ? "" : ", ",
                           power_w / 1e3, rev_per_s / kRpm);
  }
  return text + (corners.empty() ? "" : "power_curve = [" + corners + "]\n");
}

}  // namespace

std::string force_toml(const Cut& cut) {
  return std::visit([](const auto& kind) { return force_lines(kind); }, cut);
}

std::string to_toml(const Cut& cut) {
  return std::visit([](const auto& kind) { return all_lines(kind); }, cut);
}

}  // namespace taplobe
