#pragma once

#include "storage/formats/sheet/sheet.h"
#include "storage/text/number_table.h"

namespace taplobe {

/// Applies what the settings above or beside a table say of its rate, units, references and
/// overloads. The sheet has the table's columns, with no roles yet.
void apply_stated_settings(const NumberTable& table, Sheet& sheet);

}  // namespace taplobe
