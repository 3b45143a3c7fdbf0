#include "storage/formats/sheet/columns_option.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "storage/formats/sheet/frf_unit.h"
#include "storage/formats/sheet/scales.h"

namespace taplobe {
namespace {

void check_unit(const ColumnEntry& entry, std::string_view typed) {
  const std::string& unit = entry.unit;
  const auto require = [&](bool holds, std::string_view choices) {
    if (!unit.empty() && !holds) {
      throw InputError(fmt::format(
          "--columns: after its colon, {} needs the unit that the file's numbers are in: {}.",
          in_quotes(typed), choices));
    }
  };
  if (entry.quantity != Quantity::unknown) {
    constexpr std::string_view kChoices[] = {"N, kN, lbf", "m/s2, g", "m/s, mm/s, in/s",
                                             "m, mm, um, in", "Pa"};  // As kQuantities.
    require(unit_scale(unit, dimension_of(entry.quantity)) || unit_scale(unit, dimension::kVoltage),
            fmt::format("{} or the like, or V or mV with a rig file",
                        kChoices[std::ranges::find(kQuantities, entry.quantity) - kQuantities]));
  } else if (entry.role == Role::time) {
    require(unit_scale(unit, dimension::kTime).has_value(), "s, ms or us");
  } else if (entry.role == Role::frequency) {
    require(hertz_in(unit).has_value(), "Hz, kHz, CPM or rad/s");
  } else if (entry.role == Role::phase) {
    require(unit_scale(unit, dimension::kAngle).has_value(), "deg or rad");
  } else if (entry.role == Role::real || entry.role == Role::imag ||
             entry.role == Role::magnitude) {
    require(frf_unit(unit).has_value(),
            mentions_decibels(unit)
                ? "dB re, then the reference, which is the value and unit of 0 dB"
                : "m/N, in/lbf, (m/s)/N, (m/s2)/N, g/N, V/N or the like");
  }
}

ColumnEntry parse_entry(std::string_view typed) {
  const std::size_t colon = std::min(typed.find(':'), typed.size());
  std::string word = lower_case(trimmed(typed.substr(0, colon)));
  word = word == "imaginary" ? "imag" : word;
  std::vector<std::string> choices(kRoleWords.begin(), kRoleWords.end());
  for (const Quantity quantity : kQuantities) {
    choices.push_back(to_string(quantity));
  }
  if (word == "what") {
    throw InputError("--columns: in the place of WHAT, write what the column holds: " +
                     word_list(choices, "or") + ".");
  }
  ColumnEntry entry;
  try {
    const std::size_t index = choose_word(word, choices);
    entry.role = index < kRoleWords.size() ? static_cast<Role>(index) : Role::signal;
    entry.quantity = parse_quantity_name(word).value_or(Quantity::unknown);
  } catch (const InputError& error) {
    throw InputError(std::string("--columns: ") + error.what());
  }
  std::string_view unit = trimmed(typed.substr(std::min(colon + 1, typed.size())));
  for (std::size_t digits = unit.starts_with("1/") ? 0 : unit.size(); digits > 0; --digits) {
    if (const std::optional<double> scale = parse_number(unit.substr(0, digits));
        scale && *scale != 0 && digits < unit.size()) {
      entry.scale = *scale;
      unit = trimmed(unit.substr(digits));
      break;
    }
  }
  entry.unit = unit;
  check_unit(entry, typed);
  return entry;
}

bool is_axis(std::optional<Role> role) { return role == Role::time || role == Role::frequency; }

/// The columns that `count` entries describe: all, or all but those that need no describing.
std::vector<Column*> described_columns(Sheet& sheet, std::size_t count, bool with_axis) {
  std::vector<Column*> columns;
  for (Column& column : sheet.columns) {
    columns.push_back(&column);
  }
  const auto leave_out = [&](auto needless) {
    if (columns.size() > count) {
      std::erase_if(columns, needless);
    }
  };
  leave_out([](const Column* column) { return column->values.empty(); });
  leave_out([&](const Column* column) { return !with_axis && is_axis(column->role); });
  leave_out([](const Column* column) { return column->role == Role::skip; });
  leave_out([](const Column* column) { return column->role >= Role::coherence; });
  return columns;
}

/// Whether the file's own unit for the column, if it has one, is the one that the user states.
bool agrees_with_file(const Column& column, const ColumnEntry& entry) {
  const std::string& stated = column.label.unit;
  if (column.doubt || stated == "dB" || (!is_unit(stated) && !frf_unit(stated))) {
    return true;
  }
  std::optional<double> ratio = unit_ratio(entry.unit, stated);
  if (const auto ours = frf_unit(entry.unit), theirs = frf_unit(stated); ours && theirs) {
    const bool alike = ours->motion == theirs->motion && ours->per_volt == theirs->per_volt &&
                       ours->decibels == theirs->decibels;
    ratio = alike ? ours->scale / theirs->scale : 0;
  }
  const double scale = entry.scale.value_or(column.scale_is_gain ? column.scale : 1);
  return std::abs(ratio.value_or(0) * scale / column.scale - 1) < 1e-3;
}

std::string unit_with_scale(double scale, const std::string& unit) {
  return scale == 1 ? unit : fmt::format("{:.6g} {}", scale, unit);
}

void state_unit(Column& column, const ColumnEntry& entry, Sheet& sheet) {
  const double scale = entry.scale.value_or(column.scale_is_gain ? column.scale : 1);
  if (!agrees_with_file(column, entry)) {
    sheet.findings.push_back(Finding::caution(
        "unit_overruled",
        fmt::format("{} says that {} is in {}; {} is used, as asked.", sheet.name,
                    title_of(sheet, column), unit_with_scale(column.scale, column.label.unit),
                    unit_with_scale(scale, entry.unit)),
        "Unless the file is wrong, keep to its unit."));
  }
  column.label.unit = entry.unit;
  column.scale = scale;
  column.doubt.reset();
}

/// The item of `--columns` for a column, with capitals for whatever the file does not say.
std::string advised_entry(const Column& column, Domain domain) {
  const Role role = column.role > Role::coherence ? Role::skip : *column.role;
  const std::string& unit = column.label.unit;
  if (role == Role::skip && domain == Domain::unknown && column.label.name.empty() &&
      counts_rows(column.values)) {
    return "WHAT:UNIT";  // Lines 1 Hz apart look like a count of rows.
  }
  if (role == Role::skip || role == Role::coherence) {
    return std::string(kRoleWords[static_cast<std::size_t>(role)]);
  }
  const bool of_frf = role == Role::real || role == Role::imag || role == Role::magnitude;
  const bool stated = of_frf ? frf_unit(unit).has_value() : is_unit(unit);
  const bool unnamed =
      role == Role::signal && (column.quantity == Quantity::unknown || domain == Domain::frequency);
  if (role == Role::frequency && unit.empty()) {
    return "frequency";
  }
  return fmt::format("{}:{}", unnamed ? "WHAT" : use_of(column),
                     stated ? unit_with_scale(column.scale_is_gain ? 1 : column.scale, unit)
                     : mentions_decibels(unit) ? "dB re REFERENCE"
                                               : "UNIT");
}

}  // namespace

std::vector<ColumnEntry> parse_columns(std::string_view text) {
  std::vector<ColumnEntry> entries;
  if (!trimmed(text).empty()) {
    for (const std::string_view typed : split(text, ',')) {
      entries.push_back(parse_entry(trimmed(typed)));
    }
  }
  return entries;
}

void apply_columns(std::span<const ColumnEntry> all_entries, Sheet& sheet) {
  std::vector<ColumnEntry> entries(all_entries.begin(), all_entries.end());
  const bool with_axis = std::ranges::any_of(entries, is_axis, &ColumnEntry::role);
  if (sheet.rate_hz && !has_role(sheet, Role::time) && entries.size() == sheet.columns.size() + 1) {
    std::erase_if(entries, [](const ColumnEntry& entry) { return entry.role == Role::time; });
  }
  const std::vector<Column*> columns = described_columns(sheet, entries.size(), with_axis);
  if (columns.size() != entries.size()) {
    throw InputError(fmt::format(
        "{}: --columns names {}, but there are {} columns of numbers. Name each in turn, "
        "with skip for one that is not wanted. {}",
        sheet.name, entries.size(),
        std::ranges::count_if(sheet.columns, [](const Column& c) { return !c.values.empty(); }),
        columns_advice(sheet)));
  }
  for (std::size_t i = 0; i < entries.size(); ++i) {
    Column& column = *columns[i];
    if (column.values.empty() && entries[i].role != Role::skip) {
      throw InputError(fmt::format("{}: column {} holds no numbers. Name it skip in --columns.",
                                   sheet.name, i + 1));
    }
    column.role = entries[i].role;
    column.quantity = entries[i].quantity;
    if (!entries[i].unit.empty()) {
      state_unit(column, entries[i], sheet);
    }
  }
}

Domain domain_of(std::span<const ColumnEntry> entries) {
  const auto over_frequency = [](const ColumnEntry& entry) { return entry.role > Role::time; };
  return std::ranges::any_of(entries, over_frequency) ? Domain::frequency : Domain::time;
}

std::string columns_advice(const Sheet& sheet) {
  const Domain domain = domain_of(sheet);
  std::vector<std::string> entries;
  bool has_axis = domain != Domain::unknown;
  for (const Column& column : sheet.columns) {
    if (!column.values.empty()) {
      entries.push_back(advised_entry(column, domain));
      has_axis = has_axis || (entries.back().starts_with("WHAT") && is_rising(column.values) &&
                              sheet.columns.size() > 1);
    }
  }
  const std::string list = fmt::format("{}", fmt::join(entries, ","));
  const char* quote = list.find_first_of(" ()*'") == std::string::npos ? "" : "\"";
  const bool open = list.find("WHAT") != std::string::npos ||
                    list.find("UNIT") != std::string::npos ||
                    list.find("REFERENCE") != std::string::npos;
  if (std::ssize(entries) - std::ranges::count(entries, "skip") < 2 &&
      domain == Domain::frequency) {
    return "Export each part in a column of its own, as plain numbers.";
  }
  if (!open && !has_axis) {
    return "Give the rate at which it was sampled with --rate.";
  }
  std::string advice = fmt::format("Describe its columns as in --columns {0}{1}{0}{2}", quote, list,
                                   has_axis ? "" : " --rate RATE");
  if (open) {
    advice += ", filling in the capitals from the instrument's settings";
  }
  if (list.find("WHAT") != std::string::npos) {
    advice += fmt::format(". WHAT is {}{}skip",
                          domain == Domain::frequency
                              ? ""
                              : "time, force, acceleration, velocity, displacement, sound, ",
                          domain == Domain::time || !has_axis
                              ? "or "
                              : "frequency, real, imag, magnitude, phase, coherence or ");
  }
  return advice + ".";
}

}  // namespace taplobe
