#include "storage/formats/trials/log_dates.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>

#include "base/text.h"
#include "storage/text/label.h"

namespace taplobe {
namespace {

/// A date as YYYY-MM-DD in either order of day and month; empty where that gives no date.
struct DateReadings {
  std::string day_first;
  std::string month_first;
};

std::string iso_day(const std::chrono::year_month_day& date) {
  return date.ok()
             ? fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                           static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()))
             : "";
}

std::string iso_day(int year, int month, int day) {
  constexpr int kPivot = 70;  // Of a year of two digits.
  const int full = year >= 100 ? year : year + (year < kPivot ? 2000 : 1900);
  const bool fits =
      year >= 0 && full >= 1900 && full <= 9999 && month > 0 && month <= 12 && day > 0 && day <= 31;
  return fits ? iso_day(std::chrono::year(full) / month / day) : "";
}

/// -1 for a word that is no number.
int whole_number(std::string_view word) {
  int number = -1;
  return std::from_chars(word.begin(), word.end(), number).ptr == word.end() ? number : -1;
}

/// Zero for a word that is no month's name in English.
int month_named(std::string_view word) {
  constexpr std::array<std::string_view, 12> kMonths{
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  for (std::size_t i = 0; i < kMonths.size(); ++i) {
    if (word.size() >= 3 && kMonths[i].starts_with(word)) {
      return static_cast<int>(i) + 1;
    }
  }
  return 0;
}

/// Eight digits, or a spreadsheet's count of days, which a cell shows once its format is lost.
std::string day_in_one_number(int number) {
  constexpr int kCountOf1970 = 25'569;
  if (number > 30'000 && number < 70'000) {  // 1982 to 2091
    return iso_day(std::chrono::sys_days(std::chrono::days(number - kCountOf1970)));
  }
  return number > 10'000'000 ? iso_day(number / 10'000, number / 100 % 100, number % 100) : "";
}

DateReadings readings_of(std::string_view text) {
  const auto certain = [](const std::string& day) { return DateReadings{day, day}; };
  std::vector<int> numbers;
  int month = 0;
  for (const std::string& word : words_of(text)) {
    if (const int number = whole_number(word); number >= 0) {
      numbers.push_back(number);
    }
    month = month > 0 ? month : month_named(word);
  }
  if (month > 0 && numbers.size() >= 2) {
    return certain(numbers[0] > 31 ? iso_day(numbers[0], month, numbers[1])
                                   : iso_day(numbers[1], month, numbers[0]));
  }
  if (numbers.size() < 3 || numbers[0] > 9999) {
    return certain(numbers.empty() ? "" : day_in_one_number(numbers[0]));
  }
  if (numbers[0] > 31) {
    return certain(iso_day(numbers[0], numbers[1], numbers[2]));
  }
  const std::string day_first = iso_day(numbers[2], numbers[1], numbers[0]);
  // Nobody who writes the month first parts it with full stops.
  return std::ranges::count(text, '.') >= 2
             ? certain(day_first)
             : DateReadings{day_first, iso_day(numbers[2], numbers[0], numbers[1])};
}

}  // namespace

std::vector<std::string> iso_dates(std::vector<std::string> written) {
  std::vector<DateReadings> readings;
  bool some_day_first = false;
  bool some_month_first = false;
  for (const std::string& text : written) {
    const DateReadings& both = readings.emplace_back(readings_of(text));
    some_day_first = some_day_first || (both.month_first.empty() && !both.day_first.empty());
    some_month_first = some_month_first || (both.day_first.empty() && !both.month_first.empty());
  }
  for (std::size_t i = 0; i < written.size(); ++i) {
    const auto& [day_first, month_first] = readings[i];
    std::string day;
    if (day_first == month_first || day_first.empty() || month_first.empty()) {
      day = day_first.empty() ? month_first : day_first;
    } else if (some_day_first != some_month_first) {
      day = some_day_first ? day_first : month_first;
    }
    if (!day.empty() && !written[i].starts_with(day)) {
      written[i] = day;
    }
  }
  return written;
}

bool may_be_one_day(std::string_view a, std::string_view b) {
  if (a == b) {
    return true;
  }
  const DateReadings first = readings_of(a);
  const DateReadings second = readings_of(b);
  const auto is_second = [&](const std::string& day) {
    return !day.empty() && (day == second.day_first || day == second.month_first);
  };
  return is_second(first.day_first) || is_second(first.month_first);
}

}  // namespace taplobe
