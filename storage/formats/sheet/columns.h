#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

enum class Domain { unknown, time, frequency };

inline constexpr Quantity kQuantities[] = {Quantity::force, Quantity::acceleration,
                                           Quantity::velocity, Quantity::displacement,
                                           Quantity::sound};

/// In the order of Role, as far as `--columns` can name one.
inline constexpr std::array<std::string_view, 9> kRoleWords{
    "signal", "skip", "time", "frequency", "real", "imag", "magnitude", "phase", "coherence"};

/// Gives every column a role, and signals their quantity, from the labels.
void assign_roles(Sheet& sheet);

Domain domain_of(const Sheet& sheet);

bool has_role(const Sheet& sheet, Role role);

/// Whether each value is one more than the last.
bool counts_rows(const std::vector<double>& values);

/// Whether the values climb from first to last, as an axis does.
bool is_rising(std::span<const double> values);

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
