#include "storage/formats/workbook.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "base/text.h"
#include "storage/formats/delimited.h"
#include "storage/text/table_layout.h"
#include "storage/text/xlsx.h"

namespace taplobe {

RawFile read_xlsx(std::string_view bytes, const std::string& name) {
  RawFile file;
  std::vector<Worksheet> sheets = read_workbook(bytes, name);
  std::ranges::stable_partition(sheets, std::not_fn(&Worksheet::hidden));
  bool any_shown = false;
  bool any = false;
  for (const Worksheet& sheet : sheets) {
    const std::string place =
        sheets.size() > 1 ? fmt::format("{}, sheet {}", name, in_quotes(sheet.name)) : name;
    const bool hidden = sheet.hidden && any_shown;
    std::vector<NumberTable> tables =
        hidden ? std::vector<NumberTable>() : read_number_tables(sheet.text, place);
    if (tables.empty()) {
      file.contents.skipped.push_back(place + ": " +
                                      (hidden ? "it is hidden." : no_numbers_cause(sheet.text)));
      if (!trimmed(sheet.text).empty()) {
        file.passed_over.push_back((hidden ? "the hidden sheet " : "sheet ") +
                                   in_quotes(sheet.name));
      }
      continue;
    }
    any = true;
    any_shown = any_shown || !sheet.hidden;
    const std::size_t before = file.sheets.size();
    add_tables(std::move(tables), place, file);
    for (Sheet& added : std::span(file.sheets).subspan(before)) {
      added.worksheet = sheet.name;
    }
  }
  if (!any) {
    throw InputError(
        (sheets.empty() ? name + ": it holds no sheet." : file.contents.skipped.front()) +
        " A recording or an FRF has a sample or a line on each row.");
  }
  file.contents.format = "xlsx workbook";
  return file;
}

}  // namespace taplobe
