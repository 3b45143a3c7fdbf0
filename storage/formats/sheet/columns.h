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
  double scale = 1;
};

/// Throws InputError for an unknown word or a unit of the wrong kind.
std::vector<ColumnEntry> parse_columns(std::string_view text);

/// Gives every column a role, and signals their quantity, from the labels.
void assign_roles(Sheet& sheet);

/// Overrules the labels. The entries may leave out columns of text, and an axis or a coherence
/// that the file names.
void apply_columns(std::span<const ColumnEntry> entries, Sheet& sheet);

Domain domain_of(const Sheet& sheet);
Domain domain_of(std::span<const ColumnEntry> entries);

/// Whether the values climb from first to last, as an axis does.
bool is_rising(std::span<const double> values);

/// A sentence with the `--columns` to type for this sheet, the usual units standing for the
/// unknown.
std::string columns_advice(const Sheet& sheet);

/// The quantity that a unit such as `g` or `lbf` measures; `unknown` for volts and the rest.
Quantity quantity_of_unit(std::string_view unit);

/// What follows the word `along` in a name that taplobe wrote; empty if there is none.
std::string_view text_after_along(std::string_view name);

/// The workpiece if the name says so.
Body body_named(std::string_view name);

}  // namespace taplobe
