#include "storage/formats/lvm.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "base/text.h"
#include "storage/formats/sheet/sampling.h"
#include "storage/text/cells.h"
#include "storage/text/limits.h"

namespace taplobe {
namespace {

constexpr std::string_view kSignature = "LabVIEW Measurement";
constexpr std::string_view kAxisHeading = "X_Value";

/// Whether a rate that acquisition boards favour, other than `rate_hz`, fits the written step too.
bool hides_usual_rate(double rate_hz, double step_s, double error_s) {
  for (const double base : {102400.0, 65536.0, 96000.0, 44100.0}) {
    for (double usual = base; usual > 1000; usual /= 2) {
      if (std::abs(1 / usual - step_s) <= error_s && std::abs(usual / rate_hz - 1) > 1e-3) {
        return true;
      }
    }
  }
  return false;
}

class LvmReader {
 public:
  LvmReader(std::string_view text, const std::string& name)
      : lines_(text, name), name_(name), values_left_(std::min(kMaxValues, 2 * text.size())) {
    const std::size_t key = text.substr(0, 1024).find("\nSeparator");
    separator_ = key != std::string::npos && text.substr(key + 10).starts_with(',') ? ',' : '\t';
  }

  RawFile read() {
    bool in_special_block = false;
    while (const std::optional<std::string_view> line = lines_.next()) {
      split_cells(*line, separator_, cells_);
      const std::string_view key = cells_[0];
      if (in_special_block || key == "***Start_Special***") {
        in_special_block = key != "***End_Special***";
      } else if (key == kAxisHeading) {
        start_segment();
      } else if (key == "Channels") {
        end_segment();
        header_.clear();
      } else if (!segment_) {
        remember_header_row();
      } else if (!std::ranges::all_of(cells_, &std::string_view::empty)) {
        add_row();
      }
    }
    end_segment();
    if (file_.sheets.empty() && file_.contents.skipped.empty()) {
      throw InputError(name_ +
                       ": this LabVIEW file has a header but no rows of numbers under an X_Value "
                       "heading. Save it again.");
    }
    return std::move(file_);
  }

 private:
  void remember_header_row() {
    for (const std::string_view key :
         {"Y_Unit_Label", "X_Unit_Label", "X_Dimension", "X0", "Delta_X", "Time"}) {
      if (cells_[0] == key) {
        header_[key] = cells_;
      }
    }
  }

  std::string_view property(std::string_view key, std::size_t column) {
    const std::vector<std::string_view>& row = header_[key];
    return column < row.size() ? row[column] : "";
  }

  /// That of the channel in this column; the format's defaults are seconds and hertz.
  std::string axis_unit(std::size_t column) {
    const std::string_view unit = property("X_Unit_Label", column);
    const Label label = split_label(unit);
    if (unit.empty() || name_key(unit) == name_key(property("X_Dimension", column))) {
      return lower_case(property("X_Dimension", column)) == "frequency" ? "Hz" : "s";
    }
    return is_unit(unit) || label.unit.empty() ? std::string(unit) : label.unit;
  }

  double number(std::string_view cell) const {
    return cell_number(cell, cell.find(',') == std::string::npos ? '.' : ',')
        .value_or(std::nan(""));
  }

  void start_segment() {
    end_segment();
    if (++segments_ > kMaxFunctions * 10 || cells_.size() > kMaxColumns) {
      lines_.fail(fmt::format("the file is past the limit of {} segments or {} columns. Split it.",
                              kMaxFunctions * 10, kMaxColumns));
    }
    segment_ = Sheet{.name = name_};
    for (std::size_t i = 0; i < cells_.size() && cells_[i] != "Comment" && !cells_[i].empty();
         ++i) {
      Column column{.label = split_label(cells_[i]), .role = Role::signal};
      if (cells_[i] == kAxisHeading) {
        column = column_of(Role::time, axis_unit(i + 1), {});
      } else if (const std::string_view unit = property("Y_Unit_Label", i); !unit.empty()) {
        column.label = {unit == column.label.unit ? column.label.name : std::string(cells_[i]),
                        std::string(unit), column.label.unit};
      }
      segment_->columns.push_back(std::move(column));
    }
    rows_ = 0;
  }

  void add_row() {
    if (values_left_ < segment_->columns.size()) {
      lines_.fail(
          "the table is mostly empty cells, or past the limit on values. Save fewer channels or "
          "rows.");
    }
    values_left_ -= segment_->columns.size();
    if (rows_ == 0 || lines_.number() != last_line_ + 1) {
      segment_->lines[rows_] = lines_.number();
    }
    last_line_ = lines_.number();
    for (std::size_t i = 0; i < segment_->columns.size(); ++i) {
      segment_->columns[i].values.push_back(number(i < cells_.size() ? cells_[i] : ""));
    }
    ++rows_;
  }

  /// Keeps the first time column, and the channels that share its step and hold values.
  void keep_usable_columns(Sheet& sheet) {
    std::vector<Column> kept;
    for (std::size_t i = 0; i < sheet.columns.size(); ++i) {
      Column& column = sheet.columns[i];
      const bool empty =
          !std::ranges::any_of(column.values, [](double x) { return std::isfinite(x); });
      const bool in_step =
          property("Delta_X", i) == property("Delta_X", 1) && axis_unit(i) == axis_unit(1);
      column.delay_s = (number(property("X0", 1)) - number(property("X0", i))) *
                       unit_scale(axis_unit(1), dimension::kTime).value_or(0);
      column.delay_s = std::abs(column.delay_s) <= kLongestSkewS ? column.delay_s : 0;
      if (column.role == Role::time ? i == 0 && !empty : !empty && in_step) {
        kept.push_back(std::move(column));
      } else if (column.role == Role::signal && file_.sheets.empty()) {
        file_.contents.skipped.push_back(
            fmt::format("The channel {}, which {}.", in_quotes(column.label.name),
                        empty ? "is empty" : "has another sampling rate than the first"));
        if (!empty) {
          file_.contents.findings.push_back(Finding::note(
              std::string(kChannelsApart),
              fmt::format("{} holds two rates, with steps of {} {} and {} {}, so {} is left out. "
                          "Record the force and the motion at one rate.",
                          name_, property("Delta_X", 1), axis_unit(1), property("Delta_X", i),
                          axis_unit(i), in_quotes(column.label.name))));
        }
      }
    }
    sheet.columns = std::move(kept);
  }

  void end_segment() {
    std::optional<Sheet> sheet = std::exchange(segment_, std::nullopt);
    if (!sheet || rows_ == 0 || sheet->columns.size() < 2) {
      return;
    }
    const std::string_view written = property("Delta_X", 1);
    const std::string unit = axis_unit(1);
    const bool spectral = lower_case(property("X_Dimension", 1)) == "frequency" ||
                          unit_scale(unit, dimension::kFrequency);
    const double seconds = spectral ? 1 : unit_scale(unit, dimension::kTime).value_or(0);
    const double step = number(written) * seconds;
    const double error = rounding_of(written) * seconds;
    const double start =
        std::isfinite(number(property("X0", 1))) ? number(property("X0", 1)) * seconds : 0;
    keep_usable_columns(*sheet);
    const bool timed = !sheet->columns.empty() && sheet->columns[0].role == Role::time;
    if (spectral) {
      over_frequency(*sheet, timed, frequency_column(start, step, rows_, unit));
    } else if (!timed && step > 0) {
      sheet->rate_hz = rate_of_step(step, error);
      sheet->start_s = start;
      if (hides_usual_rate(*sheet->rate_hz, step, error) && file_.sheets.empty()) {
        file_.contents.findings.push_back(Finding::caution(
            "rate_unsure",
            fmt::format("{} rounds its time step to {} {}, so its rate may not be {:.6g} Hz.",
                        name_, written, unit, *sheet->rate_hz),
            "Give the true rate."));
      }
    }
    const std::optional<double> clock = clock_seconds(property("Time", 1));
    add_segment(std::move(*sheet), clock.value_or(0) + start);
  }

  static void over_frequency(Sheet& sheet, bool has_axis, Column even_lines) {
    for (Column& column : sheet.columns) {
      column.role.reset();
    }
    if (has_axis) {
      sheet.columns[0].role = Role::frequency;
    } else {
      sheet.columns.insert(sheet.columns.begin(), std::move(even_lines));
    }
  }

  /// A segment with the same channels lengthens the last sheet. Without times of its own, it is set
  /// off by a gap unless its clock follows on.
  void add_segment(Sheet sheet, double start_s) {
    const auto same = [](const Column& a, const Column& b) {
      return a.label.name == b.label.name && a.label.unit == b.label.unit && a.role == b.role &&
             a.role != Role::frequency;
    };
    const double expected_s =
        std::exchange(end_s_, start_s + static_cast<double>(rows_) / sheet.rate_hz.value_or(1));
    if (sheet.columns.empty()) {
      return;
    }
    if (file_.sheets.empty() || file_.sheets.back().rate_hz != sheet.rate_hz ||
        !std::ranges::equal(file_.sheets.back().columns, sheet.columns, same)) {
      file_.sheets.push_back(std::move(sheet));
      return;
    }
    Sheet& whole = file_.sheets.back();
    const std::size_t length = whole.columns[0].values.size();
    if (sheet.rate_hz &&
        std::abs(start_s - expected_s) > 0.5 / *sheet.rate_hz + 1e-3 * (end_s_ - start_s)) {
      whole.gaps.push_back({length});
    }
    for (const auto& [row, line] : sheet.lines) {
      whole.lines[length + row] = line;
    }
    for (std::size_t i = 0; i < whole.columns.size(); ++i) {
      std::ranges::copy(sheet.columns[i].values, std::back_inserter(whole.columns[i].values));
    }
  }

  Lines lines_;
  std::string name_;
  std::size_t values_left_;
  char separator_ = '\t';
  RawFile file_{{.format = "LabVIEW LVM"}};

  std::vector<std::string_view> cells_;
  std::map<std::string_view, std::vector<std::string_view>> header_;
  std::optional<Sheet> segment_;
  std::size_t segments_ = 0;
  std::size_t rows_ = 0;
  std::size_t last_line_ = 0;
  double end_s_ = 0;  ///< By the clock, of the last segment.
};

}  // namespace

bool is_lvm(std::string_view text) {
  return text.substr(0, 64).find(kSignature) != std::string::npos;
}

RawFile read_lvm(std::string_view text, const std::string& name) {
  return LvmReader(text, name).read();
}

}  // namespace taplobe
