#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "storage/formats/sheet/columns.h"

// `--columns`: what the user says that the columns hold.
namespace taplobe {

/// One item of `--columns`, such as `force:N`, `skip` or `force:10V`.
struct ColumnEntry {
  Role role = Role::signal;
  Quantity quantity = Quantity::unknown;
  std::string unit;
  std::optional<double> scale;
};

/// Throws InputError for an unknown word or a unit of the wrong kind.
std::vector<ColumnEntry> parse_columns(std::string_view text);

/// Overrules the labels. The entries may leave out columns of text, and an axis or a coherence
/// that the file names. A unit that differs from the file's adds a finding to the sheet.
void apply_columns(std::span<const ColumnEntry> entries, Sheet& sheet);

Domain domain_of(std::span<const ColumnEntry> entries);

/// A sentence with the `--columns` for this sheet. Capitals stand for what the file does not say,
/// and are refused if they are typed.
std::string columns_advice(const Sheet& sheet);

}  // namespace taplobe
