#include "storage/settings/limit_keys.h"

#include <fmt/core.h>

#include "base/error.h"
#include "base/typed_quantity.h"

namespace taplobe {
namespace {

/// Corners such as "7.5 kW at 1500 rpm" or "48 N m at 1500 rpm".
std::vector<SpindlePower> power_curve_from(const TomlTable& table) {
  constexpr std::size_t kMostCorners = 200;
  std::vector<SpindlePower> curve;
  for (const std::string& corner : table.texts("power_curve")) {
    const std::size_t at = corner.find(" at ");
    const std::string amount = corner.substr(0, at);
    const auto read = [](std::string_view text, const Dimension& kind) {
      try {
        return parse_quantity(text, kind);
      } catch (const InputError&) {
        return 0.0;
      }
    };
    double rev_per_s = 0;
    try {
      rev_per_s = at == std::string::npos
                      ? 0
                      : parse_typed_quantity(corner.substr(at + 4), dimension::kSpindleSpeed);
    } catch (const InputError& error) {
      table.fail("power_curve", error.what());
    }
    const double power_w =
        read(amount, dimension::kPower) + kTwoPi * rev_per_s * read(amount, dimension::kTorque);
    if (!(rev_per_s > 0 && power_w > 0)) {
      table.fail("power_curve",
                 fmt::format("{} is no corner of a curve. Write a power or a torque and its speed, "
                             "both above zero: \"7.5 kW at 1500 rpm\" or \"48 N m at 1500 rpm\".",
                             toml_string(corner)));
    }
    if (curve.size() == kMostCorners || (!curve.empty() && rev_per_s <= curve.back().rev_per_s)) {
      table.fail("power_curve",
                 fmt::format("needs up to {} corners, by rising speed.", kMostCorners));
    }
    curve.push_back({rev_per_s, power_w});
  }
  return curve;
}

}  // namespace

CutLimits limits_in(const TomlTable& table, const Material* material) {
  CutLimits limits;
  for (const LimitKey& limit : kLimitKeys) {
    limits.*limit.value = table.positive(limit.key, limit.dimension);
  }
  if (limits.max_rev_per_s > kFastestRevPerS) {
    table.fail("max_rpm", "is over a million rpm. Check the number.");
  }
  limits.power_curve = power_curve_from(table);
  if (!limits.power_curve.empty()) {
    const double last_rev_per_s = limits.power_curve.back().rev_per_s;
    limits.max_rev_per_s = limits.max_rev_per_s.value_or(last_rev_per_s);
    if (*limits.max_rev_per_s > last_rev_per_s * (1 + 1e-9)) {
      table.fail("power_curve", "ends below max_rpm. Add a corner at the spindle's top speed.");
    }
  }
  if (limits.max_surface_error_m && !table.has("feed_per_tooth") && !table.has("feed_per_rev")) {
    table.fail("tolerance", "needs the feed, on which the surface error depends. Add it.");
  }
  if (material != nullptr && !limits.max_cutting_speed_m_per_s) {
    limits.max_cutting_speed_m_per_s = material->max_cutting_speed_m_per_s;
  }
  if (limits.max_rev_per_s && limits.min_rev_per_s > limits.max_rev_per_s) {
    table.fail("min_rpm", "is above max_rpm. Swap them.");
  }
  if (limits.max_cutting_speed_m_per_s &&
      limits.min_cutting_speed_m_per_s > limits.max_cutting_speed_m_per_s) {
    table.fail("min_cutting_speed",
               "is above the highest cutting speed. Lower it, or give a higher max_cutting_speed.");
  }
  return limits;
}

}  // namespace taplobe
