#include "storage/text/side_settings.h"

#include <algorithm>
#include <map>

#include "base/text.h"
#include "storage/text/cells.h"

namespace taplobe {
namespace {

using SideRow = std::vector<std::string_view>;

constexpr std::size_t kSettingCells = 3;
constexpr std::size_t kMostSideRows = 64;

/// Whether a time and a sample follow the cells of a setting that starts at `column`.
bool has_sample_after(const SideRow& row, std::size_t column) {
  const std::size_t time = column + kSettingCells;
  return time + 1 < row.size() && cell_number(row[time], '.') && cell_number(row[time + 1], '.');
}

bool lacks_setting(const SideRow& row, std::size_t column) {
  return has_sample_after(row, column) && row[column].empty() && row[column + 1].empty() &&
         row[column + 2].empty();
}

std::string quoted_if_needed(std::string_view cell, char separator) {
  return cell.find(separator) == std::string::npos ? std::string(cell)
                                                   : '"' + std::string(cell) + '"';
}

std::optional<SideSettings> split_by(std::string_view text, char separator) {
  std::vector<SideRow> rows;
  Lines lines(text, "");
  while (rows.size() < kMostSideRows && lines.rest().substr(0, 1 << 12).find('\n') != text.npos) {
    rows.push_back(split_cells(*lines.next(), separator));
  }
  const auto bare =
      std::ranges::find_if(rows, [](const SideRow& r) { return lacks_setting(r, 0); });
  if (bare == rows.end() || std::none_of(rows.begin(), bare, [](const SideRow& row) {
        return has_sample_after(row, 0) && !cell_number(row[0], '.') && !row[1].empty();
      })) {
    return std::nullopt;
  }
  SideSettings side;
  for (std::size_t column = 0; column < bare->size(); ++column) {
    if (lacks_setting(*bare, column)) {
      side.time_columns.push_back(column + kSettingCells);
    }
  }
  std::map<std::string_view, std::string> values;
  for (SideRow& row : rows) {
    for (const std::size_t time : side.time_columns) {
      if (time >= row.size()) {
        continue;
      }
      const std::string value = std::string(row[time - 2]) + " " + std::string(row[time - 1]);
      if (!row[time - 3].empty()) {
        values[row[time - 3]] += separator + quoted_if_needed(trimmed(value), separator);
      }
      row[time - 3] = row[time - 2] = row[time - 1] = "";
    }
    for (const std::string_view cell : row) {
      side.text += quoted_if_needed(cell, separator) + separator;
    }
    side.text.back() = '\n';
  }
  side.text += lines.rest();
  for (const auto& [key, value] : values) {
    side.lines.push_back(std::string(key) + value);
  }
  return side;
}

}  // namespace

std::optional<SideSettings> split_side_settings(std::string_view text) {
  for (const char separator : {',', ';', '\t'}) {
    if (std::optional<SideSettings> side = split_by(text, separator)) {
      return side;
    }
  }
  return std::nullopt;
}

}  // namespace taplobe
