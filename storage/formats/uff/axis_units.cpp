#include "storage/formats/uff/axis_units.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/text.h"
#include "storage/formats/sheet/columns.h"
#include "storage/formats/sheet/frf_unit.h"
#include "storage/formats/sheet/scales.h"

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
  const bool in_g = labelled && std::ranges::any_of(words, [](const std::string& word) {
                      return word == "g" || word == "gs" || word == "gn" || word == "mg";
                    });
  if (!in_g) {
    column.label.unit = si;
    column.scale = system;
  }
  if (in_g && *labelled > system) {
    column.doubt = Finding::caution(
        "unit_unsure",
        fmt::format("{} is labelled {}, a unit that its dataset 164 cannot state. The label is "
                    "believed; if it is wrong, the tool is {:.3g} times stiffer than is shown.",
                    place, in_quotes(label), *labelled / system),
        "State the unit.");
  } else if (labelled) {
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

/// Where only the motion or only the force has a label, the other is in the file's unit system.
void settle_half_labelled(Column& real, const Function& function, const std::optional<Units>& units,
                          const std::string& place) {
  const bool top_labelled = !is_blank_unit(function.numerator.unit);
  const Axis& axis = top_labelled ? function.numerator : function.denominator;
  const Quantity labelled = quantity_of(axis);
  const Quantity blank = quantity_of(top_labelled ? function.denominator : function.numerator);
  const std::string si = si_unit(dimension_of(blank));
  const double system = system_unit(blank, units);
  real.label.unit =
      fmt::format("({})/({})", top_labelled ? axis.unit : si, top_labelled ? si : axis.unit);
  real.scale = top_labelled ? 1 / system : system;
  const std::optional<double> scale = unit_scale(axis.unit, dimension_of(labelled));
  // No unit system has g, so that label contradicts none.
  const bool contradicts = units && scale && *scale != kStandardGravity &&
                           std::abs(*scale / system_unit(labelled, units) - 1) > 1e-3;
  if (!units || contradicts) {
    real.doubt = Finding::stop(
        "unit_unsure",
        fmt::format(
            "{} labels its {} {}{}, and names no unit of {}. The label is believed, with {}.",
            place, to_string(labelled), in_quotes(axis.unit),
            units ? ", which its dataset 164 contradicts" : "", to_string(blank),
            system == 1 ? si : fmt::format("units of {:.6g} {}", system, si)),
        "State the unit.");
  }
}

}  // namespace

Column abscissa_column(const Function& function, Role role, const std::string& place) {
  const std::string& label = function.abscissa.unit;
  const bool known = role == Role::time ? unit_scale(label, dimension::kTime).has_value()
                                        : hertz_in(label).has_value();
  const char* usual = role == Role::time                                ? "s"
                      : function.abscissa.type == kRevolutionsPerMinute ? "rpm"
                                                                        : "Hz";
  Column column = column_of(role, known ? label : usual, {});
  const std::string key = name_key(label);
  if (!known && !is_blank_unit(label) && key != "time" && key != "frequency" &&
      key != name_key(usual)) {
    column.doubt = Finding::stop(
        "unit_unsure",
        fmt::format(
            "{} has an abscissa in {}, which is no known unit; the format's default, {}, is used.",
            place, in_quotes(label), usual),
        "State the unit.");
  }
  return column;
}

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
  if (typed && !labelled &&
      (is_blank_unit(top.unit) ? is_unit(bottom.unit)
                               : is_unit(top.unit) && is_blank_unit(bottom.unit))) {
    settle_half_labelled(real, function, units, place);
  } else if (typed && labelled && labelled->motion != motion &&
             labelled->motion != Quantity::unknown) {
    real.doubt =
        Finding::stop("unit_unsure",
                      fmt::format("{} is typed as {} but labelled {}; the label is believed.",
                                  place, to_string(motion), in_quotes(real.label.unit)),
                      "State the unit.");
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
