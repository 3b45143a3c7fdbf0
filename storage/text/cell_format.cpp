#include "storage/text/cell_format.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "base/text.h"
#include "storage/text/label.h"

namespace taplobe {
namespace {

constexpr double kSecondsInDay = 86400;
constexpr double kLastSerialDay = 2958465;  // 31 December 9999.

/// A format's part for positive numbers, with what it prints as it stands set apart.
struct FormatParts {
  std::string symbols;  ///< In lower case.
  std::string literal;
  bool elapsed = false;  ///< `[h]`, `[mm]` or `[ss]`.
};

FormatParts parts_of(std::string_view code) {
  FormatParts parts;
  for (std::size_t i = 0; i < code.size() && code[i] != ';'; ++i) {
    if (code[i] == '"' || code[i] == '[') {
      const std::size_t end = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
      const std::string_view inside = code.substr(i + 1, end - i - 1);
      if (code[i] == '"') {
        parts.literal += inside;
      } else if (!inside.empty() && inside.find_first_not_of("hmsHMS") == std::string::npos) {
        parts.elapsed = true;
      }
      i = end;
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      parts.literal += code[i] == '\\' ? code.substr(i + 1, 1) : "";
      ++i;
    } else {
      parts.symbols += lower_case(code.substr(i, 1));
    }
  }
  return parts;
}

/// `ticks` are 10^-digits of a second.
std::string clock_text(long long ticks, int digits) {
  const auto per_second = std::llround(std::pow(10, digits));
  const long long seconds = ticks / per_second;
  std::string text = fmt::format("{:02}:{:02}:{:02}.{:0{}}", seconds / 3600, seconds / 60 % 60,
                                 seconds % 60, ticks % per_second, digits);
  text.erase(text.find_last_not_of('0') + 1);
  return text.ends_with('.') ? text.substr(0, text.size() - 1) : text;
}

std::string date_text(long long serial, bool from_1904) {
  using namespace std::chrono;
  // The count from 1900 includes a 29 February that the year did not have.
  const sys_days origin = from_1904     ? sys_days(1904y / 1 / 1)
                          : serial > 60 ? sys_days(1899y / 12 / 30)
                                        : sys_days(1899y / 12 / 31);
  const year_month_day date(origin + days(serial));
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

}  // namespace

CellFormat::CellFormat(std::string_view code) {
  const FormatParts parts = parts_of(code);
  const auto has = [&](std::string_view letters) {
    return parts.symbols.find_first_of(letters) != std::string::npos;
  };
  time_ = parts.elapsed || has("hs");
  date_ = has("yd") || (has("m") && !time_);
  time_of_day_ = has("h") && !parts.elapsed;
  if (date_ || time_) {
    return;
  }
  // Each comma after the last digit shows thousands.
  for (std::size_t i = parts.symbols.find_last_of("0#?") + 1;
       i > 0 && i < parts.symbols.size() && parts.symbols[i] == ','; ++i) {
    scale_ /= 1000;
  }
  const std::string_view literal = trimmed(parts.literal);
  if (has("%")) {
    scale_ *= 100;
    unit_ = "%";
  } else if (is_unit(literal)) {
    unit_ = literal;
  } else if (!literal.empty()) {
    scale_ = 1;  // As in 12.5k: the letter makes up for the comma.
  }
}

CellFormat CellFormat::built_in(unsigned id) {
  struct Range {
    unsigned first;
    unsigned last;
    std::string_view like;
  };
  // Those from 27 to 36 and from 50 to 58 are East Asian.
  constexpr Range kBuiltIn[] = {{9, 10, "0%"},   {14, 17, "d"},     {18, 21, "h"},
                                {22, 22, "d h"}, {27, 31, "d"},     {32, 35, "h"},
                                {36, 36, "d"},   {45, 47, "mm:ss"}, {50, 58, "d"}};
  for (const Range& range : kBuiltIn) {
    if (range.first <= id && id <= range.last) {
      return CellFormat(range.like);
    }
  }
  return {};
}

std::string CellFormat::shown(double stored, bool from_1904) const {
  const bool on_calendar = stored >= 0 && stored <= kLastSerialDay;
  if ((date_ || time_of_day_) && on_calendar) {
    // A double holds a date to about a microsecond, and a time alone to far less.
    const int digits = stored < 1 ? 9 : 6;
    const auto per_day = std::llround(kSecondsInDay * std::pow(10, digits));
    const long long within = std::llround(std::fmod(stored, 1) * static_cast<double>(per_day));
    const long long day = static_cast<long long>(stored) + within / per_day;
    const std::string clock = clock_text(within % per_day, digits);
    if (!date_ && day == 0) {
      return clock;
    }
    return date_text(day, from_1904) + (time_ ? " " + clock : "");
  }
  const bool days = date_ || time_;
  const std::string number =
      ungrouped_digits(fmt::format("{:.15g}", stored * (days ? kSecondsInDay : scale_)));
  return days ? number + " s" : unit_.empty() ? number : number + " " + unit_;
}

std::string ungrouped_digits(std::string digits) {
  if (digits.size() > 4 && digits[digits.size() - 4] == '.' &&
      digits.find_first_of("eE") == std::string::npos) {
    digits += '0';
  }
  return digits;
}

}  // namespace taplobe
