#include "storage/formats/sheet/columns.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.h"
#include "storage/formats/sheet/frf_columns.h"

namespace taplobe {
namespace {

constexpr Quantity kQuantities[] = {Quantity::force, Quantity::acceleration, Quantity::velocity,
                                    Quantity::displacement, Quantity::sound};

/// In the order of Role, as far as `--columns` can name one.
constexpr std::array<std::string_view, 9> kRoleWords{
    "signal", "skip", "time", "frequency", "real", "imag", "magnitude", "phase", "coherence"};

/// Whether a word of the name is among `spellings`; one that ends in `*` need only open the word.
bool is_called(const std::vector<std::string>& words, std::string_view spellings) {
  for (const std::string_view spelling : split(spellings, ' ')) {
    const bool stem = spelling.ends_with('*');
    if (std::ranges::any_of(words, [&](std::string_view word) {
          return stem ? word.starts_with(spelling.substr(0, spelling.size() - 1))
                      : word == spelling;
        })) {
      return true;
    }
  }
  return false;
}

Quantity quantity_named(const std::vector<std::string>& words) {
  constexpr std::string_view kSpellings[] = {
      "force* hammer* kraft* fuerza forza força excitation fx fy fz 力 力锤",
      "acc accx accy accz accel* accél* acel* beschl* ax ay az 加速度*",
      "vel veloc* geschw* vitesse 速度", "disp displ* weg déplacement desplaz* 位移",
      "sound mic micro* mikro* schall* 声压"};
  for (std::size_t i = 0; i < std::size(kQuantities); ++i) {
    if (is_called(words, kSpellings[i])) {
      return kQuantities[i];
    }
  }
  return Quantity::unknown;
}

bool counts_rows(const std::vector<double>& values) {
  return values.size() > 2 && std::ranges::adjacent_find(values, [](double a, double b) {
                                return b != a + 1;
                              }) == values.end();
}

std::optional<Role> frf_role(const Label& label, const std::vector<std::string>& words) {
  constexpr std::pair<Role, std::string_view> kSpellings[] = {
      {Role::coherence, "coh coher* cohér* kohär* 相干*"},
      {Role::variance, "variance"},
      {Role::real, "re real realteil realpart réel* reel* 实部"},
      {Role::imag, "im img imag* 虚部"},
      {Role::phase, "phase* angle arg fase winkel 相位"},
      {Role::magnitude, "mag magn* ampl* amp abs modul* betrag gain 幅值"}};
  if (label.name == "shared lines") {
    return Role::shared_lines;
  }
  if (find_frf_fact(label.name) != nullptr) {
    return Role::fact;
  }
  // `Re(G)` and `abs(H)` look like a name and a unit, which does no harm here.
  for (const auto& [role, spellings] : kSpellings) {
    if (is_called(words, spellings)) {
      return role;
    }
  }
  if (unit_scale(label.unit, dimension::kAngle)) {
    return Role::phase;
  }
  return frf_unit(label.unit) ? std::optional(Role::magnitude) : std::nullopt;
}

Role role_named(const Column& column) {
  const std::vector<std::string> words = words_of(column.label.name);
  const std::string& unit = column.label.unit;
  if (column.values.empty() ||
      std::ranges::all_of(column.values, [](double x) { return std::isnan(x); })) {
    return Role::skip;
  }
  if (const std::optional<Role> role = frf_role(column.label, words)) {
    return *role;
  }
  const bool named_time =
      is_called(words, "t time* zeit* temps tiempo tempo tijd czas время Время 时间* 時間*");
  const bool timed = unit_scale(unit, dimension::kTime).has_value();
  if ((timed && named_time) ||
      ((timed || (named_time && !is_unit(unit))) && is_rising(column.values))) {
    return Role::time;
  }
  if (unit_scale(unit, dimension::kFrequency) ||
      (unit.empty() && is_called(words, "f freq* fréq* frec* частота Частота 频率*") &&
       is_rising(column.values))) {
    return Role::frequency;
  }
  return !is_unit(unit) && counts_rows(column.values) ? Role::skip : Role::signal;
}

bool has_role(const Sheet& sheet, Role role) {
  return std::ranges::count(sheet.columns, role, &Column::role) > 0;
}

void name_quantity(Column& column, const std::string& sheet_name) {
  const Quantity named = quantity_named(words_of(column.label.name));
  const Quantity measured = quantity_of_unit(column.label.unit);
  column.quantity = named == Quantity::unknown ? measured : named;
  // `Hammer_acc (g)` names two things, and the unit settles which is meant.
  if (measured != Quantity::unknown && measured != column.quantity) {
    const bool contradicts = words_of(column.label.name).size() == 1;
    column.quantity = contradicts ? Quantity::unknown : measured;
    if (contradicts) {
      column.doubt =
          Finding::note("column_unit",
                        fmt::format("{} is no unit of {}, so the column {} is not taken for one.",
                                    in_quotes(column.label.unit), to_string(named),
                                    in_quotes(column.label.name)),
                        "Say what the column holds.")
              .about(sheet_name);
    }
  }
}

void check_unit(const ColumnEntry& entry, std::string_view typed) {
  const std::string& unit = entry.unit;
  const auto require = [&](bool holds, std::string_view examples) {
    if (!holds) {
      throw InputError(fmt::format("--columns: {} needs a unit such as {} after its colon.",
                                   in_quotes(typed), examples));
    }
  };
  if (entry.quantity != Quantity::unknown) {
    const Dimension wanted = dimension_of(entry.quantity);
    require(unit.empty() || unit_scale(unit, wanted) || unit_scale(unit, dimension::kVoltage),
            si_unit(wanted) + " or V");
  } else if (entry.role == Role::time) {
    require(unit.empty() || unit_scale(unit, dimension::kTime), "s or ms");
  } else if (entry.role == Role::frequency) {
    require(unit.empty() || unit_scale(unit, dimension::kFrequency), "Hz or rad/s");
  } else if (entry.role == Role::phase) {
    require(unit.empty() || unit_scale(unit, dimension::kAngle), "deg or rad");
  } else if (entry.role == Role::real || entry.role == Role::imag ||
             entry.role == Role::magnitude) {
    require(unit.empty() || frf_unit(unit), "m/N, in/lbf, (m/s)/N, g/N or V/N");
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

void assign_roles(Sheet& sheet) {
  for (Column& column : sheet.columns) {
    column.role = column.role ? column.role : role_named(column);
  }
  // Beside a time column, `amplitude`, `angle` and `spindle (Hz)` are signals like any other.
  const bool over_time =
      (has_role(sheet, Role::time) || sheet.rate_hz || !has_role(sheet, Role::frequency)) &&
      !(has_role(sheet, Role::frequency) &&
        (has_role(sheet, Role::real) || has_role(sheet, Role::phase))) &&
      !(has_role(sheet, Role::real) && has_role(sheet, Role::imag));
  for (Column& column : sheet.columns) {
    if (over_time && column.role > Role::time) {
      column.role = Role::signal;
    }
    if (column.role == Role::signal && column.quantity == Quantity::unknown) {
      name_quantity(column, sheet.name);
    }
  }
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
      column.label.unit = entries[i].unit;
      column.scale = entries[i].scale;
      column.doubt.reset();
    }
  }
}

Domain domain_of(const Sheet& sheet) {
  if (has_role(sheet, Role::frequency) || has_role(sheet, Role::real) ||
      has_role(sheet, Role::magnitude)) {
    return Domain::frequency;
  }
  return has_role(sheet, Role::time) || sheet.rate_hz ? Domain::time : Domain::unknown;
}

Domain domain_of(std::span<const ColumnEntry> entries) {
  const auto over_frequency = [](const ColumnEntry& entry) { return entry.role > Role::time; };
  return std::ranges::any_of(entries, over_frequency) ? Domain::frequency : Domain::time;
}

bool is_rising(std::span<const double> values) {
  std::size_t rises = 0;
  std::size_t falls = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    rises += values[i] > values[i - 1] ? 1 : 0;
    falls += values[i] < values[i - 1] ? 1 : 0;
  }
  return rises > 50 * falls && 1000 * rises >= values.size();
}

std::string columns_advice(const Sheet& sheet) {
  constexpr double kLongestTimeStep = 0.01;  // s; a longer step between bare numbers suggests Hz.
  constexpr std::array<std::string_view, 9> kUsualUnits{"",    "",    "s",   "Hz", "m/N",
                                                        "m/N", "m/N", "deg", ""};
  Domain domain = domain_of(sheet);
  std::vector<std::string> entries;
  std::size_t unnamed = 0;
  for (const Column& column : sheet.columns) {
    const std::vector<double>& values = column.values;
    Role role = column.role > Role::coherence ? Role::skip : *column.role;
    Quantity quantity = column.quantity;
    if (values.empty()) {
      continue;
    }
    const bool bare_axis = entries.empty() && column.label.name.empty() &&
                           sheet.columns.size() > 1 && is_rising(values);
    if (domain == Domain::unknown &&
        ((role == Role::signal && !is_unit(column.label.unit)) || bare_axis) && is_rising(values)) {
      const bool lines =
          values.back() - values.front() > kLongestTimeStep * static_cast<double>(values.size()) &&
          sheet.columns.size() > 2;
      domain = lines ? Domain::frequency : Domain::time;
      role = lines ? Role::frequency : Role::time;
    } else if (role == Role::signal && domain == Domain::frequency) {
      role = std::array{Role::real, Role::imag, Role::skip}[std::min<std::size_t>(unnamed++, 2)];
    } else if (role == Role::signal && quantity == Quantity::unknown) {
      const bool first = unnamed++ == 0 &&
                         std::ranges::count(sheet.columns, Role::signal, &Column::role) > 1 &&
                         std::ranges::count(sheet.columns, Quantity::force, &Column::quantity) == 0;
      quantity = first ? Quantity::force : Quantity::acceleration;
    }
    const auto index = static_cast<std::size_t>(role);
    const bool signal = role == Role::signal;
    const bool stated = role == Role::real || role == Role::imag
                            ? frf_unit(column.label.unit).has_value()
                            : is_unit(column.label.unit);
    const std::string unit = stated && role != Role::skip ? column.label.unit
                             : signal                     ? si_unit(dimension_of(quantity))
                                                          : std::string(kUsualUnits[index]);
    entries.push_back(fmt::format("{}{}{}", signal ? to_string(quantity) : kRoleWords[index],
                                  unit.empty() ? "" : ":", unit));
  }
  const std::string list = fmt::format("{}", fmt::join(entries, ","));
  const char* quote = list.find_first_of(" ()*") == std::string::npos ? "" : "'";
  return fmt::format("Give the true order and units, in the manner of --columns {0}{1}{0}{2}",
                     quote, list, domain == Domain::unknown ? " --rate 25.6kHz" : "");
}

Quantity quantity_of_unit(std::string_view unit) {
  for (const Quantity quantity : kQuantities) {
    const std::optional<double> scale = unit_scale(unit, dimension_of(quantity));
    if (scale && (quantity != Quantity::sound || *scale <= 1)) {  // MPa and psi are not of sound.
      return quantity;
    }
  }
  return Quantity::unknown;
}

std::string_view text_after_along(std::string_view name) {
  constexpr std::string_view kAlong = " along ";
  const std::size_t at = lower_case(name).rfind(kAlong);
  return at == std::string::npos ? "" : name.substr(at + kAlong.size());
}

Body body_named(std::string_view name) {
  return is_called(words_of(name), "workpiece") ? Body::workpiece : Body::tool;
}

}  // namespace taplobe
