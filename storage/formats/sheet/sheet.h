#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/finding.h"
#include "storage/formats/read_file.h"
#include "storage/text/label.h"

namespace taplobe {

/// What a column of numbers is for.
enum class Role {
  signal,
  skip,
  time,
  frequency,
  real,
  imag,
  magnitude,
  phase,
  coherence,
  variance,
  shared_lines,
  fact,  ///< One number about a whole FRF, such as its window; see frf_facts().
};

/// Channels of one recording may start this far apart, in seconds, as a sensor's delay may.
inline constexpr double kLongestSkewS = 0.05;

struct Column {
  Label label;
  std::vector<double> values;  ///< As stored; NaN where there is none.
  std::optional<Role> role;    ///< Empty: to be told from the label.
  Quantity quantity = Quantity::unknown;
  double scale = 1;  ///< How many of the label's unit a stored 1 is.
  std::optional<Direction> direction;
  std::optional<double> clip_level;  ///< As stored.
  std::string fault;                 ///< Why the column cannot be used, should it be needed.
  std::optional<Finding> doubt;      ///< About its unit, unless the user states one.
  bool scale_is_gain = false;        ///< `scale` comes from a converter, and holds for any unit.
  double delay_s = 0;  ///< As Channel::delay_s, where the file's channels start apart.
};

/// Columns over one axis of time or frequency, as a file states them. Every format is read into
/// sheets, so that units, `--columns` and a rig mean the same in all of them.
struct Sheet {
  std::string name;  ///< The file, and the part of it where there are several.
  std::vector<Column> columns;
  std::optional<double> rate_hz;  ///< Used where no time column has a unit.
  double start_s = 0;             ///< Of the first row, or what to add to a time column.
  std::vector<Gap> gaps;
  Frf frf;  ///< What the file says of its FRFs: axes, band, window.
  std::map<std::size_t, std::size_t> lines;  ///< As NumberTable::lines; empty for a binary file.
  Findings findings;                         ///< Told only if the sheet is used.
  bool is_joined = false;  ///< From parts that the user did not say belong together.
  std::string worksheet;   ///< Its name in a workbook, or that of its TDMS group.

  /// A greater decay, in 1/s, that the file's figure for its window could also mean; else zero.
  double rival_decay_per_s = 0;

  /// `tap.csv, line 12`, or the point's number where there are no lines.
  std::string place(std::size_t row) const;
};

/// A column whose role the format itself fixes.
inline Column column_of(Role role, std::string unit, std::vector<double> values) {
  return {.label = {"", std::move(unit)}, .values = std::move(values), .role = role};
}

/// The frequencies of `count` evenly spaced lines.
Column frequency_column(double start, double step, std::size_t count, std::string unit);

/// Puts such a column first, in Hz. A note tells the start, which is 0 Hz unless stated.
void add_even_lines(Sheet& sheet, std::optional<double> start_hz, double step_hz,
                    std::size_t count);

/// For a function that its file marks so.
Finding overloaded_finding(const std::string& name);

/// A file taken apart, but not yet put into SI.
struct RawFile {
  FileContents contents;  ///< The format, a model, what was skipped and the findings.
  std::vector<Sheet> sheets;
  std::vector<std::string> passed_over;  ///< Parts that might have been meant, such as worksheets.
};

/// The sheets as recordings and FRFs. A sheet that cannot be read is listed as skipped if another
/// can; otherwise its InputError is thrown. A force and a motion on sheets of their own are joined.
FileContents interpret(RawFile file, const ReadOptions& options);

}  // namespace taplobe
