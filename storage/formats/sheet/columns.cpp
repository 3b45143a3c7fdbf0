#include "storage/formats/sheet/columns.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.h"
#include "storage/formats/sheet/frf_columns.h"
#include "storage/formats/sheet/scales.h"
#include "storage/text/overload_flags.h"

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

/// In the order of kQuantities.
constexpr std::string_view kQuantityWords[] = {
    "force* hammer* kraft* fuerza forza força excitation fx fy fz 力 力锤",
    "acc accx accy accz accel* accél* acel* beschl* ax ay az 加速度*",
    "vel veloc* geschw* vitesse 速度", "disp displ* weg déplacement desplaz* 位移",
    "sound mic micro* mikro* schall* 声压"};

Quantity quantity_named(const std::vector<std::string>& words) {
  for (std::size_t i = 0; i < std::size(kQuantities); ++i) {
    if (is_called(words, kQuantityWords[i])) {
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
  // Tektronix follows each channel with its envelope.
  if (is_overload_flag(column) || name_key(column.label.name).ends_with("peakdetect")) {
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
      ((unit.empty() || hertz_in(unit)) &&
       is_called(words, "f freq* fréq* frec* частота Частота 频率*") && is_rising(column.values))) {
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

void assign_roles(Sheet& sheet) {
  for (Column& column : sheet.columns) {
    settle_scale(column, sheet.name);
    column.role = column.role ? column.role : role_named(column);
  }
  // Beside a time column, `amplitude`, `angle` and `spindle (Hz)` are signals like any other.
  const bool over_time =
      (has_role(sheet, Role::time) || sheet.rate_hz || !has_role(sheet, Role::frequency)) &&
      !(has_role(sheet, Role::frequency) &&
        (has_role(sheet, Role::real) || has_role(sheet, Role::phase))) &&
      !(has_role(sheet, Role::real) && has_role(sheet, Role::imag)) &&
      !(has_role(sheet, Role::magnitude) && has_role(sheet, Role::phase) &&
        !has_role(sheet, Role::time) && !sheet.rate_hz);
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
      state_unit(column, entries[i], sheet);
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

std::string use_of(const Column& column) {
  if (column.role == Role::signal && column.quantity != Quantity::unknown) {
    return to_string(column.quantity);
  }
  return column.role == Role::skip ? ""
         : column.role > Role::coherence
             ? column.label.name
             : std::string(kRoleWords[static_cast<std::size_t>(*column.role)]);
}

std::string title_of(const Sheet& sheet, const Column& column) {
  return fmt::format("column {}{}", &column - sheet.columns.data() + 1,
                     column.label.name.empty() ? "" : " " + in_quotes(column.label.name));
}

Finding rival_columns_finding(const Sheet& sheet, const Column& used, const Column& rival,
                              std::string_view what) {
  return Finding::caution(
      "rival_columns",
      fmt::format("{}: {} and {} could both be the {}, and they differ. The former is used.",
                  sheet.name, title_of(sheet, used), title_of(sheet, rival), what),
      "Skip the one that is wrong.");
}

bool is_overload_flag(const Column& column) {
  return !is_unit(column.label.unit) && names_overload(column.label.name);
}

Quantity only_quantity_named(std::string_view name) {
  const std::vector<std::string> words = words_of(name);
  const auto called = [&](std::string_view spellings) { return is_called(words, spellings); };
  return std::ranges::count_if(kQuantityWords, called) == 1 ? quantity_named(words)
                                                            : Quantity::unknown;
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
