#include "storage/formats/analyser_function.h"

#include <fmt/core.h>

#include "base/text.h"
#include "storage/formats/sheet/frf_unit.h"

namespace taplobe {

void add_analyser_function(AnalyserFunction function, Sheet sheet, RawFile& file) {
  std::vector<NumberColumn>& stored = function.columns;
  std::erase_if(stored, [](const NumberColumn& column) { return column.values.empty(); });
  const auto take = [&](std::size_t index, Role role, const std::string& unit) {
    Column column = column_of(role, unit, std::move(stored[index].values));
    column.fault = stored[index].fault;
    return column;
  };
  const std::string kind = lower_case(function.kind);
  const bool is_frf = frf_unit(function.unit) || kind.find("frf") != std::string::npos ||
                      kind.find("frequency response") != std::string::npos;
  const bool follows_frf = !file.sheets.empty() && file.sheets.back().columns.size() == 3 &&
                           stored.size() > 1 &&
                           file.sheets.back().columns[0].values == stored[0].values;
  if (stored.size() > 1 && unit_scale(function.abscissa_unit, dimension::kTime)) {
    sheet.columns.push_back(take(0, Role::time, function.abscissa_unit));
    sheet.columns.push_back(take(1, Role::signal, function.unit));
    if (sheet.frf.axes_known) {
      sheet.columns.back().direction = sheet.frf.axes.response;
    }
    if (!file.sheets.empty() && file.sheets.back().columns[0].values == sheet.columns[0].values) {
      file.sheets.back().columns.push_back(std::move(sheet.columns[1]));
      add_findings(file.sheets.back().findings, sheet.findings);
    } else {
      file.sheets.push_back(std::move(sheet));
    }
  } else if (follows_frf && kind.find("coher") != std::string::npos) {
    file.sheets.back().columns.push_back(take(1, Role::coherence, function.unit));
    add_findings(file.sheets.back().findings, sheet.findings);
  } else if (is_frf && stored.size() > 2) {
    const bool polar = !function.phase_unit.empty();
    sheet.columns.push_back(take(0, Role::frequency, function.abscissa_unit));
    sheet.columns.push_back(take(1, polar ? Role::magnitude : Role::real, function.unit));
    sheet.columns.push_back(
        take(2, polar ? Role::phase : Role::imag, polar ? function.phase_unit : function.unit));
    file.sheets.push_back(std::move(sheet));
  } else {
    file.contents.skipped.push_back(
        is_frf
            ? sheet.name + ": an FRF without its phase. Export it as complex values."
            : fmt::format(
                  "{}: a function of the kind {} in {}, which is neither an FRF nor a time record.",
                  sheet.name, in_quotes(function.kind), in_quotes(function.unit)));
  }
}

}  // namespace taplobe
