#include "storage/database/attribute.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/error.h"
#include "base/text.h"
#include "base/units.h"
#include "storage/database/names.h"
#include "storage/text/cells.h"

namespace taplobe {
namespace {

constexpr std::size_t kLongestKey = 100;
constexpr std::size_t kLongestText = 10'000;

bool names_the_configuration(std::string_view key) {
  return among(key, {"name", "machine", "configuration"});
}

Attribute typed(const std::string& key, const std::string& text) {
  if (text.empty() || names_the_configuration(key) ||
      among(key, {"holder", "tool", "workpiece", "clamping"})) {
    return {text};
  }
  if (among(key, {"diameter", "overhang", "x", "y", "z"})) {
    return {text, parse_quantity(text, dimension::kLength), "m"};
  }
  if (key == "teeth") {
    const std::optional<double> count = parse_number(text);
    if (!count || *count < 0 || *count != std::round(*count)) {
      throw InputError(in_quotes(text) + " is not a whole number of teeth.");
    }
    return {text, count, ""};
  }
  return any_quantity(text);
}

bool mentions(std::string_view text, std::string_view part) {
  return lower_case(text).find(lower_case(part)) != std::string::npos;
}

}  // namespace

Attribute any_quantity(const std::string& text) {
  using namespace dimension;
  if (const std::optional<double> number = parse_number(text)) {
    return {text, number, ""};
  }
  for (const Dimension& kind : {kLength, kAngle, kMass, kTime, kSpindleSpeed, kFrequency, kForce,
                                kTorque, kPressure, kPower, kStiffness, kVelocity}) {
    try {
      return {text, parse_quantity(text, kind), si_unit(kind)};
    } catch (const InputError&) {
      continue;
    }
  }
  return {text};
}

std::pair<std::string, Attribute> parse_attribute(std::string_view setting) {
  const std::size_t equals = setting.find('=');
  const std::string key = lower_case(trimmed(setting.substr(0, equals)));
  try {
    if (equals == std::string_view::npos || key.empty()) {
      throw InputError("write it as KEY=VALUE, such as overhang=60mm.");
    }
    if (key.size() > kLongestKey || setting.size() > kLongestText || !is_plain_text(key)) {
      throw InputError(
          fmt::format("a key is plain text of up to {} bytes, and a value has up to {}.",
                      kLongestKey, kLongestText));
    }
    if (key.find_first_of("<>~!") != std::string::npos || names_the_configuration(key)) {
      throw InputError("filters use name, machine, configuration and < > ~ !. Choose another key.");
    }
    return {key, typed(key, std::string(trimmed(setting.substr(equals + 1))))};
  } catch (const InputError& error) {
    throw InputError(fmt::format("Attribute {}: {}", in_quotes(setting), error.what()));
  }
}

Filter::Filter(std::string_view text) {
  const std::size_t start = text.find_first_of("<>=!~");
  if (start == std::string_view::npos) {
    wanted_.text = trimmed(text);
    return;
  }
  key_ = lower_case(trimmed(text.substr(0, start)));
  relation_ = text.substr(start, text.substr(start + 1).starts_with('=') ? 2 : 1);
  const std::string value(trimmed(text.substr(start + relation_.size())));
  try {
    if (key_.empty() || value.empty() || among(relation_, {"!", "~="})) {
      throw InputError("write a key, one of = != < <= > >= ~ and a value, such as overhang>60mm.");
    }
    wanted_ = relation_ == "~" ? Attribute{value} : typed(key_, value);
  } catch (const InputError& error) {
    throw InputError(fmt::format("Filter {}: {}", in_quotes(text), error.what()));
  }
}

bool Filter::accepts(const std::string& name, const Attributes& attributes) const {
  if (key_.empty()) {
    return mentions(name_identity(name), name_identity(wanted_.text)) ||
           std::ranges::any_of(attributes, [&](const auto& entry) {
             return mentions(entry.second.text, wanted_.text);
           });
  }
  if (names_the_configuration(key_)) {
    const std::size_t slash = name.find('/');
    Filter folded = *this;
    folded.wanted_.text = name_identity(wanted_.text);
    return folded.accepts({name_identity(key_ == "name"      ? name
                                         : key_ == "machine" ? name.substr(0, slash)
                                                             : name.substr(slash + 1))});
  }
  const auto found = attributes.find(key_);
  return found != attributes.end() ? accepts(found->second) : relation_ == "!=";
}

bool Filter::accepts(const Attribute& found) const {
  if (relation_ == "~") {
    return mentions(found.text, wanted_.text);
  }
  int order = 0;
  if (found.value && wanted_.value) {
    if (found.unit != wanted_.unit) {
      throw InputError(
          fmt::format("Filter on {}: {} cannot be compared with the stored {}. Give a "
                      "unit of the same kind.",
                      key_, in_quotes(wanted_.text), in_quotes(found.text)));
    }
    const double difference = *found.value - *wanted_.value;
    const bool same = std::abs(difference) <= 1e-9 * std::abs(*wanted_.value);  // 1 in = 25.4 mm
    order = same ? 0 : difference < 0 ? -1 : 1;
  } else if (found.value || wanted_.value) {
    return relation_ == "!=";
  } else {
    order = lower_case(found.text).compare(lower_case(wanted_.text));
  }
  if (relation_ == "!=") {
    return order != 0;
  }
  return order == 0 ? relation_.ends_with('=') : relation_.starts_with(order < 0 ? '<' : '>');
}

}  // namespace taplobe
