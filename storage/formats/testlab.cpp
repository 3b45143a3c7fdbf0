#include "storage/formats/testlab.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "storage/formats/analyser_function.h"
#include "storage/text/cells.h"
#include "storage/text/overload_flags.h"

namespace taplobe {
namespace {

using Rows = std::vector<std::vector<std::string_view>>;

Rows preamble_rows(const NumberTable& table) {
  Rows rows;
  for (const std::string& line : table.preamble) {
    rows.push_back(split_cells(line, table.separator));
  }
  return rows;
}

/// A property may carry its group in front, as in `Standard\Axis\X axis unit`.
bool is_key(std::string_view cell, std::string_view key) {
  return cell.size() >= key.size() && name_key(cell.substr(cell.rfind('\\') + 1)) == key;
}

/// The properties of the function whose keys stand in one column.
struct Properties {
  const Rows& rows;
  std::size_t column;

  std::string operator()(std::string_view key) const {
    for (const std::vector<std::string_view>& row : rows) {
      if (row.size() > column + 1 && is_key(row[column], key)) {
        return std::string(row[column + 1]);
      }
    }
    return "";
  }

  std::optional<double> quantity(std::string_view key, const Dimension& dimension) const {
    const std::string text = (*this)(key);
    const std::size_t space = std::min(text.find_first_not_of("0123456789.,eE+-"), text.size());
    const auto number = cell_number(text.substr(0, space), text.find(',') < space ? ',' : '.');
    const auto scale = unit_scale(text.substr(space), dimension);
    return number && scale && std::isfinite(*number) ? std::optional(*number * *scale)
                                                     : std::nullopt;
  }
};

/// The column of keys of each function.
std::vector<std::size_t> key_columns(const Rows& rows) {
  std::vector<std::size_t> columns;
  for (std::size_t r = 0; r < rows.size() && columns.empty(); ++r) {
    for (std::size_t i = 0; i < rows[r].size(); ++i) {
      if (is_key(rows[r][i], "yaxisunit")) {
        columns.push_back(i);
      }
    }
  }
  return columns;
}

Frf testlab_facts(const Properties& property, const std::string& name, Findings& findings) {
  Frf frf;
  // Testlab has already turned the values to the positive axes, whatever signs the points have.
  const auto axis = [&](const std::string& key) {
    const std::string text = property(key + "absolute") + property(key);
    return parse_direction(
        lower_case(text.substr(std::min(text.find_first_not_of("+-"), text.size()), 1)));
  };
  if (const std::optional<Direction> response = axis("pointdirection")) {
    frf.axes = {*response, axis("referencepointdirection").value_or(*response)};
    frf.axes_known = true;
  }
  // A cross FRF at one point is no "driving point" to Testlab either.
  const std::string point = property("pointid");
  const std::string reference = property("referencepointid");
  frf.two_points = (!point.empty() && !reference.empty() && point != reference) ||
                   (property("drivingpoint") == "0" && frf.axes.is_driving_point());
  frf.band.high_hz = property.quantity("span", dimension::kFrequency).value_or(0);
  // The exponent is what is left of the window at the end of the block, which lasts 1 / df.
  const std::optional<double> left = property.quantity("windowexponent", dimension::kRatio);
  const std::string window = lower_case(property("windowtype"));
  if (window.find("expon") != std::string::npos || (window.empty() && left.value_or(1) < 1)) {
    std::optional<double> spacing = property.quantity("frequencyresolution", dimension::kFrequency);
    spacing = spacing ? spacing : property.quantity("xaxisincrement", dimension::kFrequency);
    if (left > 0 && left <= 1 && spacing > 0) {
      frf.window_decay_per_s = std::log(1 / *left) * *spacing;
    } else {
      findings.push_back(
          Finding::stop("window_unknown",
                        name + " was measured with an exponential window whose decay it does not "
                               "give. Its damping reads too high, and limits from it too deep.",
                        "Measure again without the window, or export the time records."));
    }
  }
  if (means_yes(property("overload"))) {
    findings.push_back(overloaded_finding(name));
  }
  return frf;
}

}  // namespace

bool is_testlab(const NumberTable& table) {
  const Rows rows = preamble_rows(table);
  const std::vector<std::size_t> columns = key_columns(rows);
  return !columns.empty() && !Properties{rows, columns[0]}("xaxisunit").empty();
}

void add_testlab(NumberTable table, const std::string& name, RawFile& file) {
  const Rows rows = preamble_rows(table);
  const std::vector<std::size_t> starts = key_columns(rows);
  for (std::size_t k = 0; k < starts.size(); ++k) {
    const Properties property{rows, starts[k]};
    AnalyserFunction function{property("functionclass"), property("xaxisunit"),
                              property("yaxisunit")};
    const std::size_t end =
        std::min(k + 1 < starts.size() ? starts[k + 1] : starts[k] + 3, table.columns.size());
    for (std::size_t i = starts[k]; i < end; ++i) {
      function.columns.push_back(std::move(table.columns[i]));
    }
    // Values copied from a display are in its format, which a row of units then shows.
    if (function.columns.size() > 2) {
      const Label& third = function.columns[2].label;
      if (unit_scale(third.unit, dimension::kAngle) || name_key(third.name) == "phase") {
        function.phase_unit = third.unit.empty() ? "?" : third.unit;
        function.unit =
            function.columns[1].label.unit.empty() ? function.unit : function.columns[1].label.unit;
      }
    }
    Sheet sheet{
        .name = starts.size() > 1 ? fmt::format("{}, column {}", name, starts[k] + 1) : name,
        .lines = table.lines};
    sheet.frf = testlab_facts(property, sheet.name, sheet.findings);
    const std::size_t present = function.columns.empty() ? 0 : function.columns[0].values.size();
    if (parse_number(property("numberoflines")) > static_cast<double>(present)) {
      sheet.findings.push_back(Finding::caution(
          "file_cut_short", fmt::format("{} declares {} lines but holds {}: it may be cut short.",
                                        sheet.name, property("numberoflines"), present)));
    }
    add_analyser_function(std::move(function), std::move(sheet), file);
  }
  add_findings(file.contents.findings, table.findings);
}

}  // namespace taplobe
