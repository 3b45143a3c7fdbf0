#include "storage/formats/mat/mat_settings.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/text.h"
#include "storage/formats/sheet/columns.h"
#include "storage/formats/sheet/sampling.h"
#include "storage/text/limits.h"
#include "storage/text/overload_flags.h"

namespace taplobe {
namespace {

bool names_rate(std::string_view key) {
  return is_among(key, "fs sr rate fsample srate") ||
         (key.find("sampl") != std::string::npos &&
          (key.ends_with("rate") || key.ends_with("freq") || key.ends_with("frequency")));
}

bool names_time_step(std::string_view key) {
  return is_among(key, "dt ts deltat timestep tstep tinterval xinc") ||
         (key.find("sampl") != std::string::npos &&
          (key.ends_with("interval") || key.ends_with("period")));
}

bool names_line_step(std::string_view key) {
  return is_among(key,
                  "df deltaf fstep freqstep frequencystep fres freqres freqresolution "
                  "frequencyresolution linespacing freqinc fincrement");
}

bool names_first_line(std::string_view key) {
  return is_among(key, "f0 fmin freqmin fstart freqstart startfreq frequencystart startfrequency");
}

bool names_last_line(std::string_view key) {
  return is_among(key, "fmax freqmax fend fstop freqend freqstop");
}

/// The SI value of the unit that ends a name such as `sample_rate_kHz` or `dtMs`, where the rest of
/// the name is as `named` asks. With no unit it is 1: MATLAB's users keep these in Hz and seconds.
std::optional<double> unit_ending(std::string_view key, bool (*named)(std::string_view),
                                  const Dimension& dimension) {
  for (std::size_t length = key.size(); length > 0; --length) {
    std::string_view unit = key.substr(length);
    unit.remove_prefix(unit.starts_with("in") ? 2 : 0);
    const std::optional<double> scale = unit.empty() ? 1
                                                     : unit_scale(unit == "rads"  ? "rad/s"
                                                                  : unit == "kss" ? "kS/s"
                                                                                  : unit,
                                                                  dimension);
    if (scale && named(key.substr(0, length))) {
      return scale;
    }
  }
  return std::nullopt;
}

const Column* first_with(const Sheet& sheet, Role role) {
  const auto found = std::ranges::find(sheet.columns, role, &Column::role);
  return found != sheet.columns.end() ? &*found : nullptr;
}

/// Whether the second half of the lines mirrors the first, as in the FFT of a real signal.
bool is_two_sided(const std::vector<double>& real, const std::vector<double>& imag) {
  for (std::size_t k = 1; k < real.size() / 2; ++k) {
    const Complex line(real[k], imag[k]);
    const Complex mirrored(real[real.size() - k], -imag[real.size() - k]);
    if (std::abs(line - mirrored) > 1e-5 * std::abs(line)) {
      return false;
    }
  }
  return true;
}

}  // namespace

bool MatSettings::take_number(const std::string& name, double value) {
  struct Name {
    Kind kind;
    bool (*named)(std::string_view);
    Dimension dimension;
  };
  constexpr Name kNames[] = {{Kind::rate, names_rate, dimension::kFrequency},
                             {Kind::time_step, names_time_step, dimension::kTime},
                             {Kind::line_step, names_line_step, dimension::kFrequency},
                             {Kind::first_line, names_first_line, dimension::kFrequency},
                             {Kind::last_line, names_last_line, dimension::kFrequency}};
  const std::string key = name_key(name.substr(name.rfind('.') + 1));
  for (const Name& known : kNames) {
    if (const std::optional<double> unit = unit_ending(key, known.named, known.dimension)) {
      numbers_.emplace(known.kind, Number{value * *unit, *unit == 1 ? name_key(name) : ""});
      return true;
    }
  }
  if (is_among(key, "nfft fftsize fftlength blocksize blocklength")) {
    numbers_.emplace(Kind::block, Number{value});
    return true;
  }
  if (is_among(key, "n l ns npts npoints nsamples numsamples") && value >= 2 &&
      value <= kMaxValues) {
    counts_.push_back(static_cast<std::size_t>(value));
  }
  if (const std::size_t word = key.rfind("scale");
      word != std::string::npos && value != 1 && is_among(key.substr(word), "scale scalefactor")) {
    factors_[key.substr(0, word)] = value;
  }
  // `sample_rate_ch1`, but not a name that goes on with a prefix or a unit that is not known.
  if (const std::size_t tail = key.rfind("ch");
      tail != std::string::npos && names_rate(key.substr(0, tail))) {
    numbers_.emplace(Kind::rate, Number{value});
    return true;
  }
  overloaded_ = overloaded_ || (names_overload(name.substr(name.rfind('.') + 1)) && value > 0);
  return false;
}

bool MatSettings::take_text(const std::string& name, const std::string& text) {
  const std::string key = name_key(name);
  const std::size_t word = key.rfind("unit");
  if (word == std::string::npos || !is_among(key.substr(word), "unit units") || !is_unit(text)) {
    return false;
  }
  units_[key.substr(0, word)] = text;
  return true;
}

/// A number whose name has no prefix is in the unit of `dt_unit`, or else of `time_unit`.
std::optional<double> MatSettings::stated(Kind kind) const {
  const bool of_time = kind == Kind::time_step;
  const std::string_view axes = of_time              ? "t time"
                                : kind == Kind::rate ? "rate"
                                                     : "f freq frequency";
  std::optional<double> agreed;
  for (auto [entry, last] = numbers_.equal_range(kind); entry != last; ++entry) {
    const Number& number = entry->second;
    auto unit = units_.find(number.bare_key);
    for (const std::string_view axis : split(axes, ' ')) {
      unit = unit != units_.end() ? unit : units_.find(std::string(axis));
    }
    const double value =
        number.value *
        (unit == units_.end() || number.bare_key.empty()
             ? 1
             : unit_scale(unit->second, of_time ? dimension::kTime : dimension::kFrequency)
                   .value_or(NAN));
    if (!(std::abs(value - agreed.value_or(value)) <= 1e-6 * value)) {
      return std::nullopt;
    }
    agreed = value;
  }
  return agreed;
}

std::optional<double> MatSettings::rate_hz() const {
  const std::optional<double> step = stated(Kind::time_step);
  if (numbers_.contains(Kind::rate) || !(step > 0)) {
    return stated(Kind::rate);
  }
  return rate_of_step(*step, 1e-7 * *step);  // It may be stored in single precision.
}

/// `force_unit` is for `force`, and `tap.unit` for the only vector in `tap` that is no axis.
void MatSettings::set_units(Sheet& sheet) const {
  const auto is_value = [](const Column& column) {
    return column.role == Role::signal || column.role == Role::real ||
           column.role == Role::magnitude;
  };
  for (Column& column : sheet.columns) {
    const std::string& name = column.label.name;
    const std::string parent = name.substr(0, name.rfind('.') + 1);
    auto unit = units_.find(name_key(name));
    if (unit == units_.end() && is_value(column) &&
        std::ranges::count_if(sheet.columns, [&](const Column& other) {
          return is_value(other) && other.label.name.starts_with(parent);
        }) == 1) {
      unit = units_.find(name_key(parent));
    }
    if (unit != units_.end() && !name.empty()) {
      (column.label.unit.empty() ? column.label.unit : column.label.rival_unit) = unit->second;
    }
    if (const auto factor = factors_.find(name_key(name));
        factor != factors_.end() && !name.empty() && is_unit(column.label.unit)) {
      column.doubt =
          Finding::stop("unit_unsure",
                        fmt::format("{} gives {} a scale of {:g}, which is not applied to it.",
                                    sheet.name, in_quotes(name), factor->second),
                        "State the unit.");
    }
  }
}

/// The step is the rate over the length of the block that was transformed. That length is stated,
/// or is the count of lines that mirror themselves, or is that of a time record in the file.
void MatSettings::add_lines(Sheet& sheet, const std::vector<std::size_t>& record_lengths) const {
  const std::size_t lines = sheet.columns[0].values.size();
  const Column* real = first_with(sheet, Role::real);
  const Column* imag = first_with(sheet, Role::imag);
  const std::optional<double> rate = rate_hz();
  if (stated(Kind::line_step) > 0) {
    add_even_lines(sheet, stated(Kind::first_line), *stated(Kind::line_step), lines);
    return;
  }
  if (const double span =
          stated(Kind::last_line).value_or(0) - stated(Kind::first_line).value_or(0);
      span > 0 && !(rate > 0)) {
    add_even_lines(sheet, stated(Kind::first_line), span / static_cast<double>(lines - 1), lines);
  }
  if (!(rate > 0)) {
    return;
  }
  std::optional<double> block = stated(Kind::block);
  const bool two_sided =
      real != nullptr && imag != nullptr && is_two_sided(real->values, imag->values);
  block = two_sided ? std::optional(static_cast<double>(lines)) : block;
  for (const std::size_t length : record_lengths) {
    // Analysers keep the lines up to the rate over 2.56.
    const bool fits = lines - length / 2 <= 1 || lines - length * 100 / 256 <= 1;
    block = !block && fits ? std::optional(static_cast<double>(length)) : block;
  }
  if (!(block >= 2)) {
    block = 2 * static_cast<double>(std::has_single_bit(lines) ? lines : lines - 1);
    const bool ends_real =
        imag != nullptr && imag->values.back() == 0 && imag->values[lines - 2] != 0;
    const bool likely = ends_real || std::has_single_bit(lines - 1);
    sheet.findings.push_back(
        {.severity = likely ? Severity::note : Severity::stop,
         .code = "lines_from_rate",
         .text = fmt::format(
             "{} gives a rate but no frequencies. Its {} lines are taken to run from "
             "0 Hz to half the rate, {:.6g} Hz{}.",
             sheet.name, lines, *rate / 2, likely ? "" : ", which nothing in it confirms"),
         .mend = "If they do not, save the frequencies, or their step as df, with the FRF."});
  }
  for (Column& column : sheet.columns) {
    column.values.resize(two_sided ? lines / 2 + 1 : lines);
  }
  add_even_lines(sheet, stated(Kind::first_line).value_or(0), *rate / *block,
                 sheet.columns[0].values.size());
}

void MatSettings::apply(std::vector<Sheet>& sheets) const {
  std::vector<std::size_t> record_lengths = counts_;
  std::vector<Sheet*> without_lines;
  const std::optional<double> step = stated(Kind::time_step);
  for (Sheet& sheet : sheets) {
    std::vector<std::optional<Role>> fixed;
    std::ranges::transform(sheet.columns, std::back_inserter(fixed), &Column::role);
    assign_roles(sheet);
    set_units(sheet);
    const bool named_lines = std::ranges::any_of(sheet.columns, [](const Column& column) {
      const std::vector<std::string> words = words_of(column.label.name);
      return name_key(column.label.name) == "f" ||
             std::ranges::any_of(words, [](auto& word) { return word.starts_with("freq"); });
    });
    const bool has_values =
        first_with(sheet, Role::real) != nullptr || first_with(sheet, Role::phase) != nullptr;
    const bool has_lines = std::ranges::any_of(sheet.columns, [](const Column& column) {
      return column.role == Role::frequency ||
             (column.role == Role::signal && is_rising(column.values));
    });
    for (std::size_t i = 0; i < fixed.size(); ++i) {
      sheet.columns[i].role = has_values ? sheet.columns[i].role : fixed[i];
    }
    if (has_values && !has_lines) {
      without_lines.push_back(&sheet);
    } else if (!has_values && !named_lines) {
      sheet.rate_hz = rate_hz();
      record_lengths.insert(record_lengths.begin(), sheet.columns[0].values.size());
      if (sheet.rate_hz && step && std::abs(*sheet.rate_hz * *step - 1) > 0.01) {
        sheet.findings.push_back(rate_against_step_finding(sheet.name, *sheet.rate_hz, *step));
      }
    }
    if (overloaded_) {
      sheet.findings.push_back(overloaded_finding(sheet.name));
    }
  }
  for (Sheet* sheet : without_lines) {
    add_lines(*sheet, record_lengths);
  }
}

}  // namespace taplobe
