#include "storage/formats/uff/axis_units.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/text.h"
#include "storage/formats/sheet/columns.h"
#include "storage/formats/sheet/frf_columns.h"

namespace taplobe::uff {
namespace {

Quantity quantity_of(const Axis& axis) {
  switch (axis.type) {
    case kDisplacement:
      return Quantity::displacement;
    case kVelocity:
      return Quantity::velocity;
    case kAcceleration:
      return Quantity::acceleration;
    case kReactionForce:
    case kExcitationForce:
      return Quantity::force;
    case kPressure:
    case kSoundPressure:
      return Quantity::sound;
    default:
      return Quantity::unknown;
  }
}

/// Settles a column's unit between the axis's label, whose SI value is `labelled`, and the file's
/// unit system, in which the unit is `system` times `si`.
void settle_unit(Column& column, const std::string& place, const std::optional<Units>& stated,
                 std::optional<double> labelled, double system, const std::string& si) {
  const std::string label = column.label.unit;
  const std::vector<std::string> words = words_of(label);
  if (labelled && (!stated || std::abs(*labelled / system - 1) < 1e-3)) {
    return;
  }
  // No unit system has g, so that label is meant.
  const bool in_g = labelled && std::ranges::count(words, "g") > 0;
  if (!in_g) {
    column.label.unit = si;
    column.scale = system;
  }
  if (labelled) {
    column.doubt = Finding::stop(
        "unit_unsure",
        fmt::format("{} is labelled {}, which its dataset 164 contradicts; {} is believed.", place,
                    in_quotes(label), in_g ? "the label" : "the dataset"),
        "State the unit.");
  } else if (!stated) {
    column.doubt = Finding::stop(
        "unit_unsure",
        fmt::format("{} names no unit, so the format's default of SI ({}) is used.", place, si),
        "State the unit.");
  }
}

double system_unit(Quantity quantity, const std::optional<Units>& stated) {
  const Units units = stated.value_or(Units{});
  return quantity == Quantity::force   ? units.newtons
         : quantity == Quantity::sound ? units.newtons / (units.metres * units.metres)
                                       : units.metres;
}

bool is_blank_unit(const std::string& unit) {
  return unit.empty() || unit == "EU" || unit == "-" || unit == "1";
}

}  // namespace

Column frf_column(const Function& function, const std::optional<Units>& units,
                  const std::string& place) {
  const Axis& top = function.numerator;
  const Axis& bottom = function.denominator;
  Column real = column_of(Role::real,
                          frf_unit(top.unit) || is_blank_unit(top.unit) || bottom.unit.empty()
                              ? top.unit
                              : fmt::format("({})/({})", top.unit, bottom.unit),
                          {});
  const std::optional<FrfUnit> labelled = frf_unit(real.label.unit);
  const Quantity motion = quantity_of(top);
  const bool typed = motion != Quantity::unknown && motion != Quantity::force &&
                     motion != Quantity::sound && quantity_of(bottom) == Quantity::force;
  if (typed && !labelled && is_unit(top.unit) && bottom.unit.empty()) {
    real.label.unit = fmt::format("({})/N", top.unit);
    real.scale = 1 / system_unit(Quantity::force, units);
  } else if (typed && (labelled ? labelled->motion == motion && !labelled->per_volt
                                : is_blank_unit(top.unit))) {
    settle_unit(real, place, units, labelled ? std::optional(labelled->scale) : std::nullopt,
                system_unit(motion, units) / system_unit(Quantity::force, units),
                fmt::format("({})/N", si_unit(dimension_of(motion))));
  }
  return real;
}

Column signal_column(const Function& function, const std::optional<Units>& units,
                     const std::string& place) {
  const Quantity quantity = quantity_of(function.numerator);
  Column column = column_of(Role::signal, function.numerator.unit, {});
  const std::optional<double> labelled = unit_scale(column.label.unit, dimension_of(quantity));
  if (quantity != Quantity::unknown && (labelled || is_blank_unit(column.label.unit))) {
    settle_unit(column, place, units, labelled, system_unit(quantity, units),
                si_unit(dimension_of(quantity)));
  }
  const Quantity measured = quantity_of_unit(column.label.unit);
  column.quantity = measured != Quantity::unknown ? measured : quantity;
  return column;
}

}  // namespace taplobe::uff
