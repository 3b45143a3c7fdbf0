#pragma once

#include <string>

#include "storage/formats/sheet/sheet.h"
#include "storage/text/number_table.h"

namespace taplobe {

/// Simcenter Testlab's tables, in text or in a workbook: rows of properties above each function's
/// columns, side by side.
bool is_testlab(const NumberTable& table);
void add_testlab(NumberTable table, const std::string& name, RawFile& file);

}  // namespace taplobe
