#include "stability/lobes/speeds.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "base/text.h"
#include "base/typed_quantity.h"
#include "base/units.h"
#include "stability/cut/cut_properties.h"
#include "stability/cut/machine_limits.h"
#include "stability/frequency_domain/any_speed.h"

namespace taplobe {
namespace {

/// What is assumed of a spindle whose top speed the cut does not give.
constexpr double kCommonMillRevPerS = 24000 * kRpm;
constexpr double kCommonLatheRevPerS = 6000 * kRpm;

/// In `12,500`, a first speed below this is rather the thousands of one.
constexpr double kSlowestListedRevPerS = 30 * kRpm;

double parse_speed(std::string_view text) {
  const double rev_per_s = parse_typed_quantity(trimmed(text), dimension::kSpindleSpeed);
  require_usable_speed(rev_per_s);
  return rev_per_s;
}

int parse_count(std::string_view text) {
  const auto count = parse_number(trimmed(text));
  if (!count || *count != std::floor(*count) || *count < 1 || *count > kMaxSpeeds) {
    throw InputError(
        fmt::format("{} is no count of speeds. In LO:HI:COUNT, give a whole number from 1 to {}.",
                    in_quotes(text), kMaxSpeeds));
  }
  return static_cast<int>(*count);
}

/// `rev_per_s` moved up or down to two significant digits of rpm.
double round_rpm(double rev_per_s, bool up) {
  const double rpm = rev_per_s / kRpm;
  const double step = std::pow(10.0, std::floor(std::log10(rpm)) - 1);
  return (up ? std::ceil(rpm / step - 1e-9) : std::floor(rpm / step + 1e-9)) * step * kRpm;
}

/// The speed at which one wave of chatter fits between two edges; lobes peak near its whole
/// fractions. Empty where nothing vibrates.
std::optional<double> one_wave_rev_per_s(const Compliance& compliance, const Cut& cut) {
  const auto limit = any_speed_limit(compliance, cut);
  if (!limit || limit->chatter_hz == 0) {
    return std::nullopt;
  }
  return limit->chatter_hz / edge_count(cut);
}

/// Several speeds across the narrowest lobe, within what can be drawn and soon computed.
int default_count(const SpeedRange& range, const Compliance& compliance, const Cut& cut) {
  constexpr double kSpeedsPerLobe = 6;
  constexpr double kFewest = 400;
  constexpr double kWavesPastUse = 20;  // A pocket is then about as wide as the speed margin.
  constexpr int kWithoutPockets = 61;
  const auto* milling = std::get_if<MillingCut>(&cut);
  const auto one_wave = one_wave_rev_per_s(compliance, cut);
  if (milling != nullptr && one_wave > kWavesPastUse * range.high_rev_per_s) {
    return kWithoutPockets;
  }
  const double most = milling == nullptr ? 2000 : milling->helix_rad.empty() ? 600 : kFewest;
  const double lobes_per_speed = one_wave.value_or(0) / (range.low_rev_per_s * range.low_rev_per_s);
  const double wanted =
      kSpeedsPerLobe * lobes_per_speed * (range.high_rev_per_s - range.low_rev_per_s);
  return 1 + 200 * static_cast<int>(std::ceil(std::clamp(wanted, kFewest, most) / 200));
}

}  // namespace

SpeedChoice parse_speeds(std::string_view text) {
  SpeedChoice choice;
  const auto parts = split(text, ':');
  if (parts.size() <= 1) {
    const auto listed = split(text, ',');
    if (listed.size() > kMaxSpeeds) {
      throw InputError(fmt::format("The list has more than {} speeds. Give fewer.", kMaxSpeeds));
    }
    for (const std::string_view item : listed) {
      const std::vector<double>& before = choice.listed_rev_per_s;
      if (item.size() == 3 && parse_number(item) &&
          (item.front() == '0' || (!before.empty() && before.back() < kSlowestListedRevPerS))) {
        throw InputError(
            fmt::format("{} seems to have a comma inside a number. Commas separate speeds: write "
                        "12000, not 12,000.",
                        in_quotes(text)));
      }
      choice.listed_rev_per_s.push_back(parse_speed(item));
    }
    return choice;
  }
  if (parts.size() > 3 || text.find(',') != std::string_view::npos) {
    throw InputError(fmt::format(
        "{} is no range of speeds. Write 5000:25000, 5000:25000:400 or 8000,12000,16000.",
        in_quotes(text)));
  }
  const SpeedRange range{parse_speed(parts[0]), parse_speed(parts[1])};
  if (range.low_rev_per_s > range.high_rev_per_s) {
    throw InputError(
        fmt::format("{} runs backwards. Give the lower speed first.", in_quotes(text)));
  }
  choice.range = range;
  if (parts.size() == 3) {
    choice.count = parse_count(parts[2]);
  }
  return choice;
}

SpeedRange allowed_speeds(const Cut& cut) {
  constexpr double kNoLimit = std::numeric_limits<double>::infinity();
  const CutLimits& limits = limits_of(cut);
  SpeedRange range{limits.min_rev_per_s.value_or(0), limits.max_rev_per_s.value_or(kNoLimit)};
  if (const auto diameter_m = diameter_of(cut)) {
    const double circumference_m = kPi * *diameter_m;
    range.low_rev_per_s = std::max(range.low_rev_per_s,
                                   limits.min_cutting_speed_m_per_s.value_or(0) / circumference_m);
    // Whoever states a least speed near the assumed top knows better.
    const std::optional<double> assumed_m_per_s = assumed_top_cutting_speed(cut);
    range.high_rev_per_s = std::min(
        range.high_rev_per_s,
        assumed_m_per_s ? std::max(*assumed_m_per_s / circumference_m, 2 * range.low_rev_per_s)
                        : limits.max_cutting_speed_m_per_s.value_or(kNoLimit) / circumference_m);
  }
  return range;
}

SpeedRange default_speed_range(const Compliance& compliance, const Cut& cut) {
  constexpr double kPastWidestLobe = 1.5;
  constexpr double kHighOverLow = 6;
  const SpeedRange allowed = allowed_speeds(cut);
  double high = allowed.high_rev_per_s;
  if (!limits_of(cut).max_rev_per_s) {
    const double common =
        std::holds_alternative<MillingCut>(cut) ? kCommonMillRevPerS : kCommonLatheRevPerS;
    const double widest =
        round_rpm(kPastWidestLobe * one_wave_rev_per_s(compliance, cut).value_or(common), true);
    high = std::min(high, std::max(std::min(common, widest), 2 * allowed.low_rev_per_s));
  }
  high = std::clamp(high, 2 * kSlowestRevPerS, kFastestRevPerS);
  double low = round_rpm(high / kHighOverLow, false);
  if (allowed.low_rev_per_s < high) {
    low = std::max(low, allowed.low_rev_per_s);
  }
  return {std::max(low, kSlowestRevPerS), high};
}

std::vector<double> choose_speeds(const SpeedChoice& choice, const Compliance& compliance,
                                  const Cut& cut) {
  if (!choice.listed_rev_per_s.empty()) {
    return choice.listed_rev_per_s;
  }
  const SpeedRange range = choice.range ? *choice.range : default_speed_range(compliance, cut);
  require_usable_speed(range.low_rev_per_s);
  require_usable_speed(range.high_rev_per_s);
  if (choice.count > kMaxSpeeds) {
    throw InputError(fmt::format("A chart can have at most {} speeds. Ask for fewer.", kMaxSpeeds));
  }
  const bool single = range.low_rev_per_s == range.high_rev_per_s;
  const int count = choice.count ? *choice.count
                    : single     ? 1
                                 : default_count(range, compliance, cut);
  std::vector<double> speeds{range.low_rev_per_s};
  for (int i = 1; i < count; ++i) {
    speeds.push_back(
        std::lerp(range.low_rev_per_s, range.high_rev_per_s, static_cast<double>(i) / (count - 1)));
  }
  return speeds;
}

}  // namespace taplobe
