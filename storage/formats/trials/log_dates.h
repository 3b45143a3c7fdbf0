#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace taplobe {

/// A column of dates as YYYY-MM-DD. One such as `03/04/2025` follows those of the column that can
/// be read in only one order. A date that stays in doubt, or is none, is kept as it was written.
std::vector<std::string> iso_dates(std::vector<std::string> written);

/// Whether two dates, each in any spelling, may be the same day.
bool may_be_one_day(std::string_view a, std::string_view b);

}  // namespace taplobe
