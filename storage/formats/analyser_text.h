#pragma once

#include <string>
#include <string_view>

#include "storage/formats/sheet/sheet.h"
#include "storage/text/number_table.h"

namespace taplobe {

/// Simcenter Testlab text: rows of properties above each function's columns, side by side.
bool is_testlab(const NumberTable& table);
void add_testlab(NumberTable table, const std::string& name, RawFile& file);

/// Brüel & Kjær PULSE text: for each function `Key:<tab>value` lines, rows of index, abscissa and
/// value, and a trailer of tags.
bool is_pulse(std::string_view text);
RawFile read_pulse(std::string_view text, const std::string& name);

}  // namespace taplobe
