#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

enum class Domain { unknown, time, frequency };

/// One item of `--columns`, such as `force:N`, `skip` or `force:10V`.
struct ColumnEntry {
  Role role = Role::signal;
  Quantity quantity = Quantity::unknown;
  std::string unit;
  std::optional<double> scale;
};

/// Throws InputError for an unknown word or a unit of the wrong kind.
std::vector<ColumnEntry> parse_columns(std::string_view text);

/// Gives every column a role, and signals their quantity, from the labels.
void assign_roles(Sheet& sheet);

/// Overrules the labels. The entries may leave out columns of text, and an axis or a coherence
/// that the file names. A unit that differs from the file's adds a finding to the sheet.
void apply_columns(std::span<const ColumnEntry> entries, Sheet& sheet);

Domain domain_of(const Sheet& sheet);
Domain domain_of(std::span<const ColumnEntry> entries);

/// Whether the values climb from first to last, as an axis does.
bool is_rising(std::span<const double> values);

/// A sentence with the `--columns` for this sheet. Capitals stand for what the file does not say,
/// and are refused if they are typed.
std::string columns_advice(const Sheet& sheet);

/// `time`, `force`, `real` and so on; empty for a column that is skipped.
std::string use_of(const Column& column);

/// `column 2 "Force"`
std::string title_of(const Sheet& sheet, const Column& column);

Finding rival_columns_finding(const Sheet& sheet, const Column& used, const Column& rival,
                              std::string_view what);

bool is_overload_flag(const Column& column);

/// The quantity in a name such as `tap3_force`; unknown where it has none or several.
Quantity only_quantity_named(std::string_view name);

/// The quantity that a unit such as `g` or `lbf` measures; `unknown` for volts and the rest.
Quantity quantity_of_unit(std::string_view unit);

/// What follows the word `along` in a name that taplobe wrote; empty if there is none.
std::string_view text_after_along(std::string_view name);

/// The workpiece if the name says so.
Body body_named(std::string_view name);

}  // namespace taplobe
