#include "storage/formats/sheet/columns.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "storage/formats/sheet/frf_facts.h"
#include "storage/formats/sheet/frf_unit.h"
#include "storage/formats/sheet/scales.h"
#include "storage/text/overload_flags.h"

namespace taplobe {
namespace {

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

}  // namespace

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

Domain domain_of(const Sheet& sheet) {
  if (has_role(sheet, Role::frequency) || has_role(sheet, Role::real) ||
      has_role(sheet, Role::magnitude)) {
    return Domain::frequency;
  }
  return has_role(sheet, Role::time) || sheet.rate_hz ? Domain::time : Domain::unknown;
}

bool counts_rows(const std::vector<double>& values) {
  return values.size() > 2 && std::ranges::adjacent_find(values, [](double a, double b) {
                                return b != a + 1;
                              }) == values.end();
}

bool has_role(const Sheet& sheet, Role role) {
  return std::ranges::count(sheet.columns, role, &Column::role) > 0;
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
