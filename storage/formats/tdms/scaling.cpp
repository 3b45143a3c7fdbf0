#include "storage/formats/tdms/scaling.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "base/text.h"

namespace taplobe::tdms {
namespace {

constexpr int kMostScales = 16;
constexpr int kMostCoefficients = 16;

std::string scale_key(int scale, std::string_view tail) {
  return fmt::format("NI_Scale[{}]_{}", scale, tail);
}

/// The scale that gives the channel's unit; empty where the object has none.
std::optional<int> last_scale(const Object& object) {
  const std::optional<double> count = object.property<double>("NI_Number_Of_Scales");
  if (count >= 1) {
    return static_cast<int>(std::min<double>(*count, kMostScales + 1)) - 1;
  }
  for (int scale = kMostScales - 1; scale >= 0 && !count; --scale) {
    if (object.properties.contains(scale_key(scale, "Scale_Type"))) {
      return scale;
    }
  }
  return std::nullopt;
}

/// From the constant up. Empty for a scale that is no polynomial, or lacks a coefficient.
std::vector<double> coefficients_of(const Object& object, int scale, const std::string& type) {
  std::vector<std::string> keys;
  if (type == "AdvancedAPI") {
    return {0, 1};
  }
  if (type == "Linear") {
    keys = {"Linear_Y_Intercept", "Linear_Slope"};
  } else if (type == "Polynomial") {
    const auto key = [](int i) { return fmt::format("Polynomial_Coefficients[{}]", i); };
    const std::optional<double> size =
        object.property<double>(scale_key(scale, "Polynomial_Coefficients_Size"));
    for (int i = 0; size ? i < *size : object.properties.contains(scale_key(scale, key(i))); ++i) {
      if (i == kMostCoefficients) {
        return {};
      }
      keys.push_back(key(i));
    }
  }
  std::vector<double> coefficients;
  for (const std::string& key : keys) {
    const std::optional<double> value = object.property<double>(scale_key(scale, key));
    if (!value) {
      return {};
    }
    coefficients.push_back(*value);
  }
  return coefficients;
}

}  // namespace

Scaling apply_scales(Object& channel, std::span<const Object* const> parents) {
  const Object* holder = &channel;
  for (const Object* parent : parents) {
    holder = last_scale(*holder) || parent == nullptr ? holder : parent;
  }
  if (channel.property<std::string>("NI_Scaling_Status") == "scaled" ||
      holder->property<std::string>("NI_Scaling_Status") == "scaled") {
    return {};
  }
  // Each scale names the one that feeds it. The chain ends at the raw values, which are a scale
  // without a type for DAQmx, and all ones for other writers.
  std::vector<std::vector<double>> chain;
  for (std::optional<int> scale = last_scale(*holder); scale;) {
    const auto type = holder->property<std::string>(scale_key(*scale, "Scale_Type"));
    if (!type && *scale == static_cast<double>(channel.scaler.value_or(0)) &&
        (channel.scaler || !chain.empty())) {
      break;
    }
    chain.push_back(coefficients_of(*holder, *scale, type.value_or("")));
    if (chain.back().empty() || chain.size() > kMostScales || !channel.imag.empty()) {
      return {.obstacle = fmt::format("has a scale of the type {}, which is incomplete or is not "
                                      "linear or polynomial",
                                      in_quotes(type.value_or("")))};
    }
    const auto source = holder->property<double>(scale_key(*scale, *type + "_Input_Source"));
    scale = source >= 0 && source < kMostScales ? std::optional(static_cast<int>(*source))
                                                : std::nullopt;
  }
  for (const std::vector<double>& coefficients : std::views::reverse(chain)) {
    for (double& value : channel.values) {
      double sum = coefficients.back();
      for (std::size_t i = coefficients.size() - 1; i-- > 0;) {
        sum = sum * value + coefficients[i];
      }
      value = sum;
    }
  }
  return {.in_counts = chain.empty() && (channel.scaler || channel.property<std::string>(
                                                               "NI_Scaling_Status") == "unscaled")};
}

}  // namespace taplobe::tdms
