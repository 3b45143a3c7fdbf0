#include "storage/formats/uff/uff_records.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "base/text.h"
#include "storage/text/decode.h"
#include "storage/text/limits.h"

namespace taplobe::uff {
namespace {

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool is_sign(char letter) { return letter == '-' || letter == '+'; }
bool is_gap(char letter) { return letter == ' ' || letter == '\t' || letter == '\r'; }

/// Takes one number off the front of `text`.
std::optional<double> take_number(std::string_view& text) {
  const auto at = [&](std::size_t i) { return i < text.size() ? text[i] : ' '; };
  const auto after_digits = [&](std::size_t i) {
    while (is_digit(at(i))) {
      ++i;
    }
    return i;
  };
  const std::size_t mark = after_digits(is_sign(at(0)) ? 1 : 0);
  const bool pointed = at(mark) == '.' || at(mark) == ',';
  const std::size_t mantissa = pointed ? after_digits(mark + 1) : mark;
  const bool lettered = std::string_view("EeDd").find(at(mantissa)) != std::string::npos;
  const std::size_t exponent = mantissa + (lettered ? 1 : 0);
  std::size_t end = after_digits(exponent + (is_sign(at(exponent)) ? 1 : 0));
  if (lettered && at(end) == '.') {
    --end;  // That digit opens the next field.
  } else if (!lettered && (!pointed || end != exponent + 4 || at(end) == '.')) {
    end = mantissa;  // Fortran drops the letter only before an exponent of three digits.
  }
  std::array<char, 64> plain;
  if (end == 0 || end >= plain.size() || at(end) == '#' || (mantissa == 1 && is_sign(at(0)))) {
    const std::string_view word = text.substr(0, text.find_first_of(" \t\r"));
    text.remove_prefix(word.size());
    return cell_number(word, '.');
  }
  char* last = std::copy_n(text.data(), mantissa, plain.data());
  if (pointed) {
    plain[mark] = '.';
  }
  if (end > mantissa) {
    *last++ = 'e';
    last = std::copy(text.data() + exponent, text.data() + end, last);
  }
  text.remove_prefix(end);
  double value = 0;
  const auto result = std::from_chars(plain.data() + (plain[0] == '+' ? 1 : 0), last, value);
  return result.ec == std::errc() && result.ptr == last ? std::optional(value) : std::nullopt;
}

}  // namespace

bool is_delimiter(std::string_view line) {
  // A wider field that holds -1 alone is a node's number.
  return trimmed(line.substr(0, line.find_last_not_of(kPadding) + 1)) == "-1" &&
         line.find('1') <= 6;
}

std::string next_record(Lines& lines) {
  const std::optional<std::string_view> line = lines.next();
  if (!line || is_delimiter(*line)) {
    lines.fail(
        "the dataset ends inside its header, so the file is damaged or cut short. Export it "
        "again.");
  }
  std::string record(line->substr(0, line->find_last_not_of('\r') + 1));
  std::ranges::replace(record, '\0', ' ');
  return decode_text(" " + record, "").substr(1);  // The space keeps it from looking like UTF-16.
}

std::string_view field(std::string_view record, std::size_t first, std::size_t width) {
  const auto bytes_of = [&](std::size_t characters) {
    std::size_t bytes = 0;
    for (; characters > 0 && bytes < record.size(); --characters) {
      bytes += std::max<std::size_t>(1, utf8_length(record.substr(bytes)));
    }
    return bytes;
  };
  record.remove_prefix(bytes_of(first));
  return trimmed(record.substr(0, bytes_of(width)));
}

bool scan_numbers(std::string_view line, std::vector<double>& numbers) {
  while (!line.empty()) {
    if (is_gap(line.front())) {
      line.remove_prefix(1);
    } else if (const std::optional<double> number = take_number(line)) {
      numbers.push_back(*number);
    } else {
      return false;
    }
  }
  return true;
}

std::vector<double> next_numbers(Lines& lines, std::size_t count) {
  const std::string record = next_record(lines);
  std::vector<double> numbers;
  if (!scan_numbers(record, numbers)) {
    lines.fail(in_quotes(trimmed(record)) + " should hold only numbers. Export the file again.");
  }
  numbers.resize(std::max(count, numbers.size()));
  return numbers;
}

std::vector<double> remaining_numbers(Lines& lines) {
  std::vector<double> numbers;
  for (auto line = lines.next(); line && !is_delimiter(*line); line = lines.next()) {
    const std::size_t before = numbers.size();
    const bool whole_line = scan_numbers(*line, numbers);
    if (lines.rest().empty()) {  // The file is cut short, perhaps inside a number.
      numbers.resize(std::max(
          before, numbers.size() - (whole_line && !numbers.empty() && line->size() % 13 != 0 &&
                                            line->size() % 20 != 0
                                        ? 1
                                        : 0)));
    } else if (!whole_line) {
      lines.fail(in_quotes(trimmed(*line)) +
                 " stands among a dataset's numbers. Mend that line or export the file again.");
    }
    if (numbers.size() > kMaxValues) {
      lines.fail("the dataset is past the limit on values. Export a shorter record.");
    }
  }
  return numbers;
}

void skip_dataset(Lines& lines) {
  std::optional<std::string_view> line = lines.next();
  while (line && !is_delimiter(*line)) {
    line = lines.next();
  }
}

int whole(std::optional<double> value) {
  return value && std::abs(*value) < 2.1e9 ? static_cast<int>(*value) : 0;
}

}  // namespace taplobe::uff
