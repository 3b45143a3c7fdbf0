#include "workstation/options/option.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "base/typed_quantity.h"

namespace taplobe {
namespace {

/// The option's text through `read`, whose complaint gets the option's name in front.
template <typename Read>
auto read_option(const Arguments& arguments, const std::string& name, Read read)
    -> std::optional<decltype(read(std::string()))> {
  const std::optional<std::string> text = arguments.text(name);
  try {
    return text ? std::optional(read(*text)) : std::nullopt;
  } catch (const InputError& error) {
    arguments.refuse(name, error.what());
  }
}

/// A request's numbers come from a program, which groups no thousands.
double quantity_in(const Arguments& arguments, std::string_view text, const Dimension& dimension) {
  return (arguments.is_request() ? parse_quantity : parse_typed_quantity)(text, dimension);
}

InputError missing(const std::string& key) { return InputError("The request needs " + key + "."); }

/// A query holds its numbers as text.
std::string typed_number(const Json& value, const std::string& unit) {
  const std::optional<double> number = value.is_text() ? parse_number(value.text()) : std::nullopt;
  return fmt::format("{}{}{}", number ? *number : value.number(), unit.empty() ? "" : " ", unit);
}

/// A request's value as it would be typed on the command line; none for a flag that is false.
std::vector<std::string> as_typed(const Json& value, const Option& option) {
  if (option.name.starts_with('-') && option.value_name.empty()) {
    const bool set =
        value.is_text() ? choose_word(value.text(), {"false", "true"}) == 1 : value.flag();
    return std::vector<std::string>(set ? 1 : 0);
  }
  if (option.key_unit && option.value_name == "LO:HI") {
    const std::vector<Json> ends = value.items();
    if (ends.size() != 2) {
      throw InputError("give two frequencies, the lower one first.");
    }
    return {typed_number(ends[0], *option.key_unit) + ":" +
            typed_number(ends[1], *option.key_unit)};
  }
  const std::vector<Json> items = option.repeatable ? value.items() : std::vector{value};
  if (items.size() > kLongestList) {
    throw InputError(fmt::format("may hold {} items at most.", kLongestList));
  }
  std::vector<std::string> typed;
  for (const Json& item : items) {
    typed.push_back(option.key_unit ? typed_number(item, *option.key_unit) : item.text());
  }
  return typed;
}

}  // namespace

Option Option::with_key(std::string request_key) const {
  Option keyed = *this;
  keyed.key = std::move(request_key);
  return keyed;
}

Option Option::with_number_key(std::string request_key, std::string unit) const {
  Option keyed = with_key(std::move(request_key));
  keyed.key_unit = std::move(unit);
  return keyed;
}

Option Option::not_required() const {
  Option free = *this;
  free.required = false;
  return free;
}

Arguments Arguments::of_request(const Json& request, const std::vector<Option>& options) {
  Arguments arguments(std::map<std::string, std::vector<std::string>>{});
  arguments.keys_.emplace();
  for (const Option& option : options) {
    if (option.key.empty()) {
      continue;
    }
    (*arguments.keys_)[option.name] = option.key;
    const Json value = request[option.key];
    try {
      if (auto typed = value.is_null() ? std::vector<std::string>() : as_typed(value, option);
          !typed.empty()) {
        arguments.values_[option.name] = std::move(typed);
      }
    } catch (const InputError& error) {
      arguments.refuse(option.name, error.what());
    }
  }
  return arguments;
}

void Arguments::refuse(const std::string& name, const std::string& problem) const {
  throw InputError((is_request() ? keys_->at(name) : name) + ": " + problem);
}

Arguments::Arguments(std::map<std::string, std::vector<std::string>> values)
    : values_(std::move(values)) {}

bool Arguments::has(const std::string& name) const { return values_.contains(name); }

std::vector<std::string> Arguments::texts(const std::string& name) const {
  return has(name) ? values_.at(name) : std::vector<std::string>{};
}

std::optional<std::string> Arguments::text(const std::string& name) const {
  const std::vector<std::string> all = texts(name);
  return all.empty() ? std::nullopt : std::optional(all.back());
}

std::string Arguments::required_text(const std::string& name) const {
  const std::optional<std::string> value = text(name);
  if (!value) {
    throw is_request() ? missing(keys_->at(name))
                       : InputError(name + " is needed here. Add it, or see --help.");
  }
  return *value;
}

std::optional<int> Arguments::integer(const std::string& name, int least, int most) const {
  return read_option(*this, name, [&](const std::string& typed) {
    const std::optional<double> number = parse_number(typed);
    if (!number || *number != std::round(*number) || *number < least || *number > most) {
      throw InputError(
          fmt::format("{} is not a whole number from {} to {}.", in_quotes(typed), least, most));
    }
    return static_cast<int>(*number);
  });
}

std::optional<double> Arguments::quantity(const std::string& name,
                                          const Dimension& dimension) const {
  return read_option(
      *this, name, [&](const std::string& typed) { return quantity_in(*this, typed, dimension); });
}

std::optional<double> Arguments::positive(const std::string& name,
                                          const Dimension& dimension) const {
  const std::optional<double> value = quantity(name, dimension);
  if (value && *value <= 0) {
    refuse(name, in_quotes(*text(name)) + " must be above zero.");
  }
  return value;
}

double Arguments::required_positive(const std::string& name, const Dimension& dimension) const {
  required_text(name);
  return *positive(name, dimension);
}

std::optional<Band> Arguments::band(const std::string& name) const {
  return read_option(*this, name, [&](const std::string& typed) {
    const std::vector<std::string_view> ends = split(typed, ':');
    Band range;
    if (ends.size() == 2) {
      range = {quantity_in(*this, ends[0], dimension::kFrequency),
               quantity_in(*this, ends[1], dimension::kFrequency)};
    }
    if (range.empty() || range.low_hz < 0) {
      throw InputError(in_quotes(typed) + " is not a band. Give low:high in Hz, as in 120:1250.");
    }
    return range;
  });
}

std::optional<Axes> Arguments::axes(const std::string& name) const {
  return read_option(*this, name, [](const std::string& typed) {
    const std::optional<Axes> parsed = parse_axes(typed);
    if (!parsed) {
      throw InputError(in_quotes(typed) +
                       " names no axes. Give x, y, z, an angle such as 30deg, or the response's "
                       "axis and then the force's, such as xy.");
    }
    return *parsed;
  });
}

std::optional<std::size_t> Arguments::choice(const std::string& name,
                                             const std::vector<std::string>& choices) const {
  return read_option(*this, name,
                     [&](const std::string& typed) { return choose_word(typed, choices); });
}

Display Arguments::display() const {
  const std::size_t chosen = choice("--units", {"mm", "metric", "inch", "in"}).value_or(0);
  return Display(chosen < 2 ? UnitSystem::metric : UnitSystem::inch);
}

std::vector<Option> joined(const std::vector<std::vector<Option>>& lists) {
  std::vector<Option> all;
  for (const std::vector<Option>& list : lists) {
    all.insert(all.end(), list.begin(), list.end());
  }
  return all;
}

Option units_option() {
  return Option{"--units", "mm|inch", "Units of the summary and the report"}.with_key("units");
}

}  // namespace taplobe
