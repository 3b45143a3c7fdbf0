#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace taplobe {

/// Stands for runs of spaces and tabs.
inline constexpr char kBlankSeparator = ' ';

/// Walks decoded text line by line. Throws InputError at a line past the limit.
class Lines {
 public:
  Lines(std::string_view text, std::string name, std::size_t lines_before = 0)
      : rest_(text), name_(std::move(name)), number_(lines_before) {}

  std::optional<std::string_view> next();

  /// As next(), but a line end inside a quoted cell does not end the row.
  std::optional<std::string_view> next_row(char separator);

  std::size_t number() const { return number_; }  ///< Of the last line given, from 1.
  std::string_view rest() const { return rest_; }
  void skip(std::size_t bytes) { rest_.remove_prefix(bytes); }

  /// Throws InputError, naming the file and the last line given.
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  std::string_view rest_;
  std::string name_;
  std::size_t number_ = 0;
};

/// Fills `cells` with the row's cells, trimmed and without their quotes. Stops one past the limit
/// on columns.
void split_cells(std::string_view row, char separator, std::vector<std::string_view>& cells);
std::vector<std::string_view> split_cells(std::string_view row, char separator);

/// A cell's text with each doubled quote made single.
std::string cell_text(std::string_view cell);

/// Whether the line opens with `#`, `%`, `//` or `;` as a remark does.
bool is_comment(std::string_view line);

/// The number in a cell, with a decimal point or comma, grouped thousands, or a `D` exponent. NaN
/// for the words that stand for no value (`NaN`, `n/a`, `#DIV/0!`), infinite for `∞` and `1.#INF`;
/// empty for other text. `decimal_mark` settles only what could be either, such as `1,234`.
std::optional<double> cell_number(std::string_view cell, char decimal_mark);

/// The decimal mark that a cell's number proves; zero where it proves none.
char proven_decimal_mark(std::string_view cell);

/// A cell such as `98%`, `12.800 Hz` or `12 000 rpm`, taken apart.
struct NumberWithUnit {
  std::string number;     ///< For cell_number(); without the spaces that grouped its digits.
  std::string_view unit;  ///< Whatever follows the number.
};

/// Empty unless the cell opens with a number.
std::optional<NumberWithUnit> number_with_unit(std::string_view cell);

/// Infinity, with its sign, for a word that a logger puts in the place of a sample past its range.
std::optional<double> over_range_mark(std::string_view cell);

/// Whether `word` is one of `words`, in any letter case.
bool among(std::string_view word, std::initializer_list<std::string_view> words);

/// Whether the number's only mark could part thousands as well as decimals, as in `12.000`.
bool reads_two_ways(std::string_view number);

/// Seconds since midnight in `13:05:07.25`, which a date may precede and a zone follow, or in
/// `05:07.25`.
std::optional<double> clock_seconds(std::string_view cell);

}  // namespace taplobe
