#include "storage/text/cells.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "base/error.h"
#include "base/text.h"
#include "storage/text/limits.h"

namespace taplobe {
namespace {

constexpr std::size_t kLongestNumber = 96;
constexpr std::string_view kDigits = "0123456789";

bool is_blank(char letter) { return letter == ' ' || letter == '\t'; }

/// The index of the quote that closes the one at `open`; two quotes in a row stand for one.
std::size_t closing_quote(std::string_view text, std::size_t open) {
  std::size_t at = text.find('"', open + 1);
  while (at != std::string::npos && at + 1 < text.size() && text[at + 1] == '"') {
    at = text.find('"', at + 2);
  }
  return at;
}

std::optional<double> plain_number(std::string_view text) {
  double value = 0;
  const char* last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data(), last, value);
  return error == std::errc() && end == last ? std::optional(value) : std::nullopt;
}

bool means_no_value(std::string_view cell) {
  const std::string lower = lower_case(cell);
  for (const std::string_view word :
       {"na", "n/a", "#n/a", "#nv", "null", "#div/0!", "#num!", "#value!", "#zahl!", "#wert!"}) {
    if (lower == word) {
      return true;
    }
  }
  return lower.find("1.#") <= 1 || lower.find("1,#") <= 1;
}

/// Zero unless the cell is infinity as some program writes it.
double infinite_sign(std::string_view cell) {
  const bool negative = cell.starts_with('-') || cell.starts_with("−");
  cell.remove_prefix(cell.starts_with("−") ? 3 : cell.find_first_of("+-") == 0 ? 1 : 0);
  const bool infinite = cell == "∞" || cell.starts_with("1.#INF") || cell.starts_with("1,#INF") ||
                        lower_case(cell) == "inf" || lower_case(cell) == "infinity";
  return !infinite ? 0 : negative ? -1 : 1;
}

/// Whether the digits before any decimal mark are in groups of three, parted by `mark`.
bool is_grouped(std::string_view whole, char mark) {
  const std::vector<std::string_view> groups = split(whole, mark);
  const std::string_view head = groups[0].substr(groups[0].find_first_of("+-") == 0 ? 1 : 0);
  return !head.empty() && head.size() <= 3 && head[0] != '0' &&
         std::all_of(groups.begin() + 1, groups.end(), [](std::string_view group) {
           return group.size() == 3 && group.find_first_not_of(kDigits) == std::string::npos;
         });
}

std::optional<double> unusual_number(std::string_view cell, char decimal_mark) {
  constexpr std::pair<std::string_view, std::string_view> kForms[] = {
      {"−", "-"}, {"–", "-"}, {"\u00A0", " "}, {"\u202F", " "}, {"’", "'"}, {"D", "e"}, {"d", "e"}};
  std::string text(cell);
  for (const auto& [form, ascii] : kForms) {
    for (std::size_t at = text.find(form); at != std::string::npos; at = text.find(form, at)) {
      text.replace(at, form.size(), ascii);
    }
  }
  text = std::string(trimmed(text));
  const char proven = proven_decimal_mark(text);
  const char mark = proven != 0 ? proven : decimal_mark;
  const std::size_t whole = std::min(text.find(mark), text.size());
  // A plain space parts cells more often than thousands, so only the no-break kind groups.
  if (const std::size_t at = text.find_first_of(".,' "); at < whole) {
    const char group = text[at];
    if (!is_grouped(std::string_view(text).substr(0, whole), group) ||
        text.find(group, whole) != std::string::npos || cell.find(' ') != std::string::npos) {
      return std::nullopt;
    }
    std::erase(text, group);
  }
  if (text.ends_with(',')) {
    return std::nullopt;
  }
  std::ranges::replace(text, ',', '.');
  return plain_number(std::string_view(text).substr(text.starts_with('+') ? 1 : 0));
}

}  // namespace

std::optional<std::string_view> Lines::next() {
  if (rest_.empty()) {
    return std::nullopt;
  }
  ++number_;
  const std::string_view line = rest_.substr(0, rest_.substr(0, kMaxLineBytes + 1).find('\n'));
  if (line.size() > kMaxLineBytes) {
    fail(fmt::format("the line is longer than the limit of {} MiB. Save one sample a row.",
                     kMaxLineBytes >> 20));
  }
  rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
  return line;
}

std::optional<std::string_view> Lines::next_row(char separator) {
  constexpr std::size_t kLongestQuotedCell = 4096;
  const std::string_view text = rest_;
  std::optional<std::string_view> row = next();
  for (std::size_t at = row ? row->find('"') : std::string::npos; at != std::string::npos;) {
    const bool opens = at == 0 || text[at - 1] == separator;
    const std::size_t close =
        opens ? closing_quote(text.substr(0, at + kLongestQuotedCell), at) : std::string::npos;
    const bool closes =
        close != std::string::npos && text[close - 1] != separator &&
        (close + 1 == text.size() || text[close + 1] == separator || text[close + 1] == '\n');
    while (closes && row->size() <= close) {
      const std::size_t more = next().value_or("").size();
      row = text.substr(0, row->size() + 1 + more);
    }
    at = row->find('"', (closes ? close : at) + 1);
  }
  return row;
}

void Lines::fail(std::string_view cause) const {
  throw InputError(fmt::format("{}, line {}: {}", name_, number_, cause));
}

void split_cells(std::string_view row, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  const bool by_blanks = separator == kBlankSeparator;
  const auto parts = [&](char letter) {
    return by_blanks ? is_blank(letter) : letter == separator;
  };
  for (std::size_t at = 0; at <= row.size() && cells.size() <= kMaxColumns; ++at) {
    while (at < row.size() && is_blank(row[at]) && row[at] != (by_blanks ? '\0' : separator)) {
      ++at;
    }
    if (by_blanks && at == row.size()) {
      return;
    }
    const std::size_t start = at;
    const std::size_t close =
        at < row.size() && row[at] == '"' ? closing_quote(row, at) : std::string::npos;
    at = close == std::string::npos ? at : close;
    while (at < row.size() && !parts(row[at])) {
      ++at;
    }
    std::size_t end = at;
    while (end > start && is_blank(row[end - 1])) {
      --end;
    }
    const bool quoted = close != std::string::npos && close + 1 == end;
    cells.push_back(quoted ? trimmed(row.substr(start + 1, close - start - 1))
                           : row.substr(start, end - start));
  }
}

std::vector<std::string_view> split_cells(std::string_view row, char separator) {
  std::vector<std::string_view> cells;
  split_cells(row, separator, cells);
  return cells;
}

std::string cell_text(std::string_view cell) {
  std::string text;
  for (std::size_t i = 0; i < cell.size(); i += cell.substr(i).starts_with("\"\"") ? 2 : 1) {
    text += cell[i];
  }
  return text;
}

bool is_comment(std::string_view line) {
  line = trimmed(line);
  if (line.starts_with('#')) {
    return !means_no_value(line.substr(0, line.find_first_of(",;\t ")));
  }
  return line.starts_with('%') || line.starts_with("//") ||
         (line.starts_with("; ") && line.find(';', 1) == std::string::npos);
}

std::optional<double> cell_number(std::string_view cell, char decimal_mark) {
  if (cell.empty() || cell.size() > kLongestNumber) {
    return std::nullopt;
  }
  std::optional<double> value;
  if (decimal_mark != ',') {
    value = plain_number(cell.substr(cell[0] == '+' ? 1 : 0));
  } else if (cell.find('.') == std::string::npos && !cell.ends_with(',')) {
    std::array<char, kLongestNumber> pointed;
    std::ranges::replace_copy(cell, pointed.begin(), ',', '.');
    value = plain_number({pointed.data(), cell.size()});
  }
  if (value) {
    return value;
  }
  if (const double sign = infinite_sign(cell); sign != 0) {
    return sign * std::numeric_limits<double>::infinity();
  }
  if (means_no_value(cell)) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  return cell.find_first_of(kDigits) == std::string::npos
             ? std::nullopt
             : unusual_number(cell, decimal_mark == ',' ? ',' : '.');
}

char proven_decimal_mark(std::string_view cell) {
  const std::size_t first = cell.find_first_of(".,");
  const std::size_t last = cell.find_last_of(".,");
  if (first == std::string::npos) {
    return 0;
  }
  if (first != last && cell[first] == cell[last]) {
    return cell[first] == '.' ? ',' : '.';
  }
  return first == last && is_grouped(cell, cell[last]) ? '\0' : cell[last];
}

std::optional<NumberWithUnit> number_with_unit(std::string_view cell) {
  const std::size_t first = cell.find_first_of(kDigits);
  if (first > std::string_view("−.").size() || cell.size() > kLongestNumber) {
    return std::nullopt;
  }
  std::size_t end = first;
  while ((end = std::min(cell.find_first_not_of(kDigits, end), cell.size())) < cell.size()) {
    const std::size_t next = cell.find_first_of(kDigits, end);
    constexpr std::string_view kJoints[] = {".", ",",  "'",  "’", " ",  "\u00A0", "\u202F",
                                            "e", "e+", "e-", "E", "E+", "E-"};
    if (next == std::string::npos ||
        std::ranges::count(kJoints, cell.substr(end, next - end)) == 0) {
      break;
    }
    end = next;
  }
  NumberWithUnit parts{std::string(cell.substr(0, end)), trimmed(cell.substr(end))};
  for (const std::string_view space : {"\u00A0", "\u202F"}) {
    parts.unit.remove_prefix(parts.unit.starts_with(space) ? space.size() : 0);
  }
  std::ranges::replace(parts.number, ' ', '\'');
  return cell_number(parts.number, '.') ? std::optional(parts) : std::nullopt;
}

std::optional<double> over_range_mark(std::string_view cell) {
  const std::string word = lower_case(cell.substr(cell.find_first_of("+-") == 0 ? 1 : 0));
  for (const std::string_view mark : {"ol", "ovl", "ovld", "over", "overload", "overrange",
                                      "over range", "overflow", "clip", "clipped"}) {
    if (word == mark) {
      return (cell[0] == '-' ? -1 : 1) * std::numeric_limits<double>::infinity();
    }
  }
  return std::nullopt;
}

bool among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, lower_case(word)) != words.end();
}

bool reads_two_ways(std::string_view number) {
  return number.find_first_of(".,") != std::string::npos && proven_decimal_mark(number) == 0;
}

std::optional<double> clock_seconds(std::string_view cell) {
  const std::size_t colon = cell.find(':');
  if (colon > 0 && colon < 4 && cell.size() > colon + 4 && cell.find_first_of(".,") == colon + 3 &&
      cell.find_first_not_of("0123456789:.,") == std::string::npos) {
    const std::optional<double> minutes = plain_number(cell.substr(0, colon));
    const std::optional<double> seconds = cell_number(cell.substr(colon + 1), cell[colon + 3]);
    return minutes && seconds ? std::optional(*minutes * 60 + *seconds) : std::nullopt;
  }
  if (colon == std::string::npos || colon == 0 || cell.size() < colon + 6 ||
      cell[colon + 3] != ':') {
    return std::nullopt;
  }
  const std::size_t start = cell.find_last_not_of(kDigits, colon - 1) + 1;
  if (start > 0 && (kDigits.find(cell[0]) == std::string::npos || start < 6)) {
    return std::nullopt;
  }
  const std::string_view tail = cell.substr(colon + 4);
  const std::string_view digits = tail.substr(0, tail.find_first_not_of("0123456789.,"));
  const std::optional<double> hours = plain_number(cell.substr(start, colon - start));
  const std::optional<double> minutes = plain_number(cell.substr(colon + 1, 2));
  const std::optional<double> seconds =
      cell_number(digits, digits.find(',') == std::string::npos ? '.' : ',');
  if (!hours || !minutes || !seconds) {
    return std::nullopt;
  }
  const bool afternoon = tail.ends_with("PM");
  const double hour = afternoon || tail.ends_with("AM") ? std::fmod(*hours, 12) : *hours;
  return (hour + (afternoon ? 12 : 0)) * 3600 + *minutes * 60 + *seconds;
}

}  // namespace taplobe
