#include "storage/formats/sheet/frf_columns.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.h"
#include "storage/formats/sheet/columns.h"

namespace taplobe {
namespace {

/// By the number of times that each is differentiated.
constexpr std::array kMotions{Quantity::displacement, Quantity::velocity, Quantity::acceleration};

constexpr double kLargestValue = 1e30;

int derivative_order(Quantity motion) {
  return static_cast<int>(std::ranges::find(kMotions, motion) - kMotions.begin()) % 3;
}

constexpr FrfFact kFacts[] = {
    {"band low", "Hz", [](const Frf& f) { return f.band.low_hz; },
     [](Frf& f, double x) { f.band.low_hz = x; }},
    {"band high", "Hz", [](const Frf& f) { return f.band.high_hz; },
     [](Frf& f, double x) { f.band.high_hz = x; }},
    {"window decay", "1/s", [](const Frf& f) { return f.window_decay_per_s; },
     [](Frf& f, double x) { f.window_decay_per_s = x; }},
    {"pickup mass", "kg", [](const Frf& f) { return f.pickup_mass_kg; },
     [](Frf& f, double x) { f.pickup_mass_kg = x; }},
    {"stated mass", "kg", [](const Frf& f) { return f.stated_mass_kg.value_or(-1); },
     [](Frf& f, double x) { f.stated_mass_kg = x; }},
    {"pickup height", "m", [](const Frf& f) { return f.heights.pickup_m; },
     [](Frf& f, double x) { f.heights.pickup_m = x; }},
    {"blow height", "m", [](const Frf& f) { return f.heights.blow_m; },
     [](Frf& f, double x) { f.heights.blow_m = x; }},
    {"pickup order", "",
     [](const Frf& f) { return static_cast<double>(derivative_order(f.measured_as)); },
     [](Frf& f, double x) {
       f.measured_as = kMotions[static_cast<std::size_t>(std::min(x, 2.0))];
     }},
    {"correlated lines", "", [](const Frf& f) { return f.correlated_lines; },
     [](Frf& f, double x) { f.correlated_lines = std::max(x, 1.0); }},
    {"gain sigma", "", [](const Frf& f) { return f.gain_sigma; },
     [](Frf& f, double x) { f.gain_sigma = x; }},
    {"two points", "", [](const Frf& f) { return f.two_points ? 1.0 : 0.0; },
     [](Frf& f, double x) { f.two_points = x != 0; }},
};

/// The columns of one FRF. `first` and `second` are real and imaginary, or magnitude and phase.
struct Parts {
  const Column* first = nullptr;
  const Column* second = nullptr;
  const Column* frequency = nullptr;
  const Column* coherence = nullptr;
  const Column* variance = nullptr;
  const Column* shared_lines = nullptr;
  std::vector<const Column*> facts;
};

std::vector<const Column*> columns_for(const Sheet& sheet, Role role) {
  std::vector<const Column*> columns;
  for (const Column& column : sheet.columns) {
    if (column.role == role) {
      columns.push_back(&column);
    }
  }
  return columns;
}

std::vector<Parts> group_columns(const Sheet& sheet) {
  const bool polar =
      columns_for(sheet, Role::real).empty() || columns_for(sheet, Role::imag).empty();
  const auto firsts = columns_for(sheet, polar ? Role::magnitude : Role::real);
  const auto seconds = columns_for(sheet, polar ? Role::phase : Role::imag);
  const auto frequencies = columns_for(sheet, Role::frequency);
  if (firsts.empty() || firsts.size() != seconds.size() || frequencies.empty()) {
    throw InputError(
        fmt::format("{}: an FRF needs a frequency column with real and imaginary parts, or with "
                    "magnitude and phase, and its headings do not name these. {}",
                    sheet.name, columns_advice(sheet)));
  }
  std::vector<Parts> groups;
  for (std::size_t k = 0; k < firsts.size(); ++k) {
    // Where not every FRF has a column of some kind, it belongs to the FRF on its left.
    const auto follows = [&](const Column* column) {
      return (k == 0 || column > firsts[k]) && (k + 1 == firsts.size() || column < firsts[k + 1]);
    };
    const auto own = [&](Role role) {
      const auto columns = columns_for(sheet, role);
      const auto found = std::ranges::find_if(columns, follows);
      return columns.size() == firsts.size() ? columns[k]
             : found != columns.end()        ? *found
                                             : nullptr;
    };
    Parts parts{firsts[k],
                seconds[k],
                frequencies[frequencies.size() == firsts.size() ? k : 0],
                own(Role::coherence),
                own(Role::variance),
                own(Role::shared_lines)};
    std::ranges::copy_if(columns_for(sheet, Role::fact), std::back_inserter(parts.facts), follows);
    groups.push_back(std::move(parts));
  }
  return groups;
}

/// The column's unit in SI, with volts turned into motion and force by the rig's sensors.
FrfUnit calibrated_unit(const Column& column, const Sheet& sheet,
                        const std::vector<Sensor>& sensors) {
  std::optional<FrfUnit> unit = frf_unit(column.label.unit);
  if (!unit) {
    throw InputError(fmt::format("{}: {}. {}", sheet.name,
                                 column.label.unit.empty() ? "it does not give the FRF's unit"
                                                           : in_quotes(column.label.unit) +
                                                                 " is no unit of motion per force",
                                 columns_advice(sheet)));
  }
  const auto sensor = [&](bool force) -> const Sensor& {
    const auto found = std::ranges::find_if(sensors, [&](const Sensor& s) {
      return s.volts_per_si &&
             (force ? s.quantity == Quantity::force : std::ranges::count(kMotions, s.quantity) > 0);
    });
    if (found == sensors.end()) {
      throw InputError(
          fmt::format("{}: the FRF is in {}, which needs the sensitivity of the {}. Give a rig "
                      "file that has it with --rig.",
                      sheet.name, column.label.unit, force ? "hammer" : "pickup"));
    }
    return *found;
  };
  if (unit->motion == Quantity::unknown) {
    unit->motion = sensor(false).quantity;
    unit->scale *= sensor(false).polarity / *sensor(false).volts_per_si;
  }
  if (unit->per_volt) {
    unit->scale *= sensor(true).polarity * *sensor(true).volts_per_si;
  }
  unit->scale *= column.scale;
  return *unit;
}

/// The axes in `real along x:30deg`, `Gxy_re` or `real x`.
std::optional<Axes> axes_named(std::string_view name) {
  if (const std::optional<Axes> axes = parse_axes(text_after_along(name))) {
    return axes;
  }
  for (std::string word : words_of(name)) {
    word.erase(0, word.starts_with("frf") ? 3 : word.find_first_of("gh") == 0 ? 1 : 0);
    // A lone `Y` is as often the ordinate as an axis of the machine.
    if (word.size() == 2 && word.find_first_not_of("xyz") == std::string::npos) {
      return parse_axes(word);
    }
  }
  return std::nullopt;
}

double value_at(const Column* column, std::size_t row) {
  return column != nullptr && row < column->values.size() ? column->values[row] : std::nan("");
}

struct Line {
  double frequency_hz;
  Complex value;
  std::size_t row;
};

/// The lines in SI and in rising order, as the file's kind of motion.
std::vector<Line> lines_of(const Parts& parts, const Sheet& sheet, const FrfUnit& unit,
                           double second_scale, Findings& findings) {
  const std::string& frequency_unit = parts.frequency->label.unit;
  const std::optional<double> hertz =
      frequency_unit.empty() ? 1 : unit_scale(frequency_unit, dimension::kFrequency);
  if (!hertz) {
    throw InputError(fmt::format("{}: {} is no unit of frequency. {}", sheet.name,
                                 in_quotes(frequency_unit), columns_advice(sheet)));
  }
  std::vector<Line> lines;
  std::vector<std::size_t> holes;
  for (std::size_t row = 0; row < parts.frequency->values.size(); ++row) {
    const double frequency = parts.frequency->values[row] * *hertz * parts.frequency->scale;
    const double stored = value_at(parts.first, row);
    const double a = (unit.decibels ? std::pow(10, stored / 20) : stored) * unit.scale;
    const double b = value_at(parts.second, row) * second_scale;
    const Complex value =
        parts.second->role == Role::phase ? a * Complex(std::cos(b), std::sin(b)) : Complex(a, b);
    if (frequency > 1 / kLargestValue && frequency < kLargestValue &&
        std::abs(value) < kLargestValue) {
      lines.push_back({frequency, value, row});
    } else if (frequency > 0 || (std::isnan(frequency) && !std::isnan(stored))) {
      holes.push_back(row);
    }
  }
  if (!holes.empty()) {
    findings.push_back(Finding::note(
        "lines_left_out",
        fmt::format("{}: this line of the FRF has no value and is left out ({} in all).",
                    sheet.place(holes[0]), holes.size())));
  }
  std::erase_if(lines, [](const Line& line) { return line.value == Complex(); });  // Padding.
  std::ranges::sort(lines, {},
                    [](const Line& line) { return std::pair(line.frequency_hz, line.row); });
  const auto copies = std::ranges::unique(lines, [](const Line& a, const Line& b) {
    return a.frequency_hz == b.frequency_hz && a.value == b.value;
  });
  lines.erase(copies.begin(), copies.end());
  if (const auto twice = std::ranges::adjacent_find(lines, {}, &Line::frequency_hz);
      twice != lines.end()) {
    throw InputError(
        fmt::format("{}: {:g} Hz appears twice with different values. Save one FRF to a table, "
                    "with all the digits of its frequencies.",
                    sheet.place(twice[1].row), twice->frequency_hz));
  }
  if (lines.size() < 2) {
    throw InputError(
        sheet.name +
        ": the FRF has fewer than two lines above 0 Hz that are not zero. Export it again.");
  }
  return lines;
}

/// Analysers let a coherence stray past 1 here and there; a column that mostly does is something
/// else.
void add_coherence(Frf& frf, const Column& column, const std::vector<Line>& lines,
                   const Sheet& sheet) {
  std::size_t strays = 0;
  for (const Line& line : lines) {
    const double value = value_at(&column, line.row) * (column.label.unit == "%" ? 0.01 : 1);
    strays += value < -0.1 || value > 1.1 ? 1 : 0;
    frf.coherence.push_back(std::isnan(value) ? 0 : std::clamp(value, 0.0, 1.0));
  }
  if (2 * strays > lines.size()) {
    throw InputError(sheet.name +
                     ": its coherence does not lie between 0 and 1. If it is in percent, name that "
                     "column coherence:% in --columns.");
  }
}

Frf frf_from(const Parts& parts, const Sheet& sheet, const std::vector<Sensor>& sensors,
             Findings& findings) {
  const bool polar = parts.second->role == Role::phase;
  const bool first_stated =
      polar || frf_unit(parts.first->label.unit) || !frf_unit(parts.second->label.unit);
  const FrfUnit unit = calibrated_unit(first_stated ? *parts.first : *parts.second, sheet, sensors);
  std::optional<double> second_scale = unit.scale;
  if (polar) {
    second_scale = unit_scale(parts.second->label.unit, dimension::kAngle);
    second_scale = second_scale ? std::optional(*second_scale * parts.second->scale) : std::nullopt;
  } else if (frf_unit(parts.second->label.unit)) {
    const FrfUnit other = calibrated_unit(*parts.second, sheet, sensors);
    second_scale =
        other.motion == unit.motion && !unit.decibels ? std::optional(other.scale) : std::nullopt;
  }
  if (!second_scale) {
    throw InputError(fmt::format("{}: {}. {}", sheet.name,
                                 polar ? "it does not say whether the phase is in deg or rad"
                                       : "the real and imaginary parts are not in one linear unit",
                                 columns_advice(sheet)));
  }
  const std::vector<Line> lines = lines_of(parts, sheet, unit, *second_scale, findings);

  Frf frf = sheet.frf;
  frf.name = sheet.name;
  frf.measured_as = unit.motion;
  frf.body = body_named(parts.first->label.name) == Body::workpiece ? Body::workpiece : frf.body;
  if (const std::optional<Axes> axes = axes_named(parts.first->label.name)) {
    frf.axes = *axes;
    frf.axes_known = true;
  }
  for (const Column* column : parts.facts) {
    const FrfFact& fact = *find_frf_fact(column->label.name);
    if (const double value = value_at(column, lines[0].row);
        value >= 0 && value < kLargestValue &&
        lower_case(column->label.unit) == lower_case(fact.unit)) {
      fact.set(frf, value);
    } else {
      throw InputError(fmt::format("{}: the {} must be a number from 0 up, in {}.",
                                   sheet.place(lines[0].row), fact.name,
                                   fact.unit.empty() ? "no unit" : fact.unit));
    }
  }
  for (const Line& line : lines) {
    // Under a window exp(-sigma t), a derivative is a product with jw + sigma.
    const Complex derivative(frf.window_decay_per_s, kTwoPi * line.frequency_hz);
    Complex value = line.value;
    for (int i = 0; i < derivative_order(unit.motion); ++i) {
      value /= derivative;
    }
    frf.frequency_hz.push_back(line.frequency_hz);
    frf.compliance.push_back(value);
    if (const double variance = value_at(parts.variance, line.row);
        variance >= 0 && std::isfinite(variance)) {
      frf.variance.push_back(variance);
    }
    if (parts.shared_lines != nullptr) {
      const double shared = value_at(parts.shared_lines, line.row);
      frf.shared_lines.push_back(shared > 1 && shared < kLargestValue ? shared : 1);
    }
  }
  if (frf.variance.size() < lines.size() || unit.scale != 1 ||
      unit.motion != Quantity::displacement) {
    frf.variance.clear();
  }
  if (parts.coherence != nullptr) {
    add_coherence(frf, *parts.coherence, lines, sheet);
  }
  return frf;
}

}  // namespace

std::optional<FrfUnit> frf_unit(std::string_view unit) {
  const bool decibels = lower_case(unit.substr(0, 2)) == "db";
  if (decibels) {
    unit = unbracketed(trimmed(unit.substr(2)));
    for (const std::string_view word : {"ref", "re", ".", "/", "1 ", "1.0 "}) {
      unit = trimmed(unit.substr(lower_case(unit).starts_with(word) ? word.size() : 0));
    }
  }
  for (const bool per_volt : {false, true}) {
    for (const Quantity motion : {kMotions[0], kMotions[1], kMotions[2], Quantity::unknown}) {
      const bool volts = motion == Quantity::unknown;
      const std::optional<double> scale =
          unit_scale(unit, (volts ? dimension::kVoltage : dimension_of(motion)) /
                               (per_volt ? dimension::kVoltage : dimension::kForce));
      if (scale && (!volts || !per_volt || lower_case(unit).find('v') != std::string::npos)) {
        return FrfUnit{*scale, motion, per_volt, decibels};
      }
    }
  }
  return std::nullopt;
}

std::span<const FrfFact> frf_facts() { return kFacts; }

const FrfFact* find_frf_fact(std::string_view name) {
  const auto* found =
      std::ranges::find(kFacts, name_key(name), [](const FrfFact& f) { return name_key(f.name); });
  return found != std::end(kFacts) ? found : nullptr;
}

std::vector<Frf> frfs_of(const Sheet& sheet, const std::vector<Sensor>& sensors,
                         Findings& findings) {
  const std::vector<Parts> groups = group_columns(sheet);
  std::vector<Frf> frfs;
  for (const Parts& parts : groups) {
    frfs.push_back(frf_from(parts, sheet, sensors, findings));
    if (groups.size() > 1) {
      frfs.back().name += fmt::format(", column {}", parts.first - sheet.columns.data() + 1);
    }
  }
  return frfs;
}

}  // namespace taplobe
