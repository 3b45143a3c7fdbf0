#include "workstation/cli/command.h"

#include <fmt/core.h>

#include <cmath>

#include "base/text.h"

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
    throw InputError(name + ": " + error.what());
  }
}

}  // namespace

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
    throw InputError(name + " is needed here. Add it, or see --help.");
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
  return read_option(*this, name,
                     [&](const std::string& typed) { return parse_quantity(typed, dimension); });
}

std::optional<double> Arguments::positive(const std::string& name,
                                          const Dimension& dimension) const {
  const std::optional<double> value = quantity(name, dimension);
  if (value && *value <= 0) {
    throw InputError(fmt::format("{}: {} must be above zero.", name, in_quotes(*text(name))));
  }
  return value;
}

std::optional<Band> Arguments::band(const std::string& name) const {
  return read_option(*this, name, [](const std::string& typed) {
    const std::vector<std::string_view> ends = split(typed, ':');
    Band range;
    if (ends.size() == 2) {
      range = {parse_quantity(ends[0], dimension::kFrequency),
               parse_quantity(ends[1], dimension::kFrequency)};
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

}  // namespace taplobe
