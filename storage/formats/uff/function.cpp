#include "storage/formats/uff/function.h"

#include <algorithm>

#include "base/text.h"
#include "base/units.h"
#include "storage/formats/bytes.h"
#include "storage/text/label.h"

namespace taplobe::uff {
namespace {

constexpr std::string_view kClosing = "    -1";

struct Storage {
  bool complex = false;
  bool even = true;
  std::size_t value_bytes = 4;

  std::size_t values() const { return complex ? 2 : 1; }
};

std::string unless_none(std::string_view text) {
  return lower_case(text) == "none" || !is_plain_text(text) ? "" : std::string(text);
}

/// I5, I10, I5, I10, then twice 1X, 10A1, I10, I4.
void read_points(const std::string& record, Function& function) {
  const std::vector<std::string_view> words = split_cells(record, kBlankSeparator);
  function.type = whole(parse_number(words.empty() ? "" : words[0]));
  // Where each field is one word, that holds even if a long name has shifted the columns.
  const auto point = [&](std::size_t word, std::size_t column) {
    return words.size() == 10 && parse_number(words[5]) && parse_number(words[8])
               ? Point{unless_none(words[word]), whole(parse_number(words[word + 1])),
                       whole(parse_number(words[word + 2]))}
               : Point{unless_none(field(record, column, 10)),
                       whole(parse_number(field(record, column + 10, 10))),
                       whole(parse_number(field(record, column + 20, 4)))};
  };
  function.response = point(4, 31);
  function.reference = point(7, 56);
}

/// I10, 3I5, then twice 1X, 20A1.
Axis read_axis(const std::string& record) {
  const std::vector<std::string_view> words = split_cells(record, kBlankSeparator);
  Axis axis{whole(parse_number(words.empty() ? "" : words[0])), unless_none(field(record, 25, 21)),
            unless_none(field(record, 46, 40))};
  if (!is_unit(axis.unit) && words.size() > 5 && record.size() < 48 && is_unit(words.back())) {
    axis.unit = words.back();
  }
  if (axis.unit.empty()) {
    axis.unit = split_label(axis.label).unit;
  }
  if (const std::string_view bare = unbracketed(axis.unit); is_unit(bare)) {
    axis.unit = std::string(bare);
  }
  return axis;
}

/// 3I10, 3E13.5
Storage read_storage(Lines& lines, Function& function) {
  constexpr std::size_t kIntegers = 30;
  std::string record = next_record(lines);
  if (record.size() > kIntegers && parse_number(record.substr(0, 10)) &&
      parse_number(record.substr(10, 10)) && record[kIntegers - 2] == ' ' &&
      record[kIntegers - 1] != ' ') {
    record.insert(kIntegers, " ").insert(10, " ");  // Full fields touch.
  }
  std::vector<double> numbers;
  const int type = scan_numbers(record, numbers) && numbers.size() >= 5 ? whole(numbers[0]) : 0;
  if ((type != 2 && (type < 4 || type > 6)) || !(numbers[1] >= 0 && numbers[1] < 1e11)) {
    lines.fail(
        in_quotes(trimmed(record)) +
        " is not the record of a function's data type, length and spacing. Export the file again.");
  }
  function.declared_points = static_cast<std::size_t>(numbers[1]);
  function.start = numbers[3];
  function.step = numbers[4];
  return {type >= 5, numbers[2] != 0, type == 4 || type == 6 ? sizeof(double) : sizeof(float)};
}

/// The bytes up to the end of the `-1` line, if that opens `rest` after at most a line end.
std::optional<std::size_t> closing_length(std::string_view rest) {
  const std::size_t start = rest.starts_with("\r\n") ? 2 : rest.starts_with('\n') ? 1 : 0;
  const std::string_view line = rest.substr(start, rest.substr(start, 100).find('\n'));
  return line.starts_with(kClosing) && is_delimiter(line)
             ? std::optional(std::min(start + line.size() + 1, rest.size()))
             : std::nullopt;
}

/// Writers get the byte count wrong, and differ over the size of an uneven abscissa, so the block's
/// length is the one after which the dataset closes.
std::vector<double> read_binary(Lines& lines, const std::vector<double>& opening,
                                const Storage& storage, std::size_t points) {
  constexpr int kIeee = 2;
  if (whole(opening[1]) != kIeee) {
    lines.fail("the binary numbers are not in IEEE format. Export the file as ASCII.");
  }
  const std::endian order = whole(opening[0]) == 2 ? std::endian::big : std::endian::little;
  const std::string_view rest = lines.rest();
  const auto closes_at = [&](std::size_t at) {
    return at <= rest.size() && (at == rest.size() || closing_length(rest.substr(at)));
  };
  const std::size_t values_bytes = storage.values() * storage.value_bytes;
  const bool wide =
      storage.value_bytes == sizeof(double) && closes_at(points * (values_bytes + sizeof(double)));
  const std::size_t abscissa_bytes = storage.even ? 0 : wide ? sizeof(double) : sizeof(float);
  std::size_t end = points * (values_bytes + abscissa_bytes);
  if (!closes_at(end)) {
    end = rest.find(kClosing);
    while (end != std::string::npos && !closes_at(end)) {
      end = rest.find(kClosing, end + 1);
    }
    end = std::min(end, rest.size());
  }
  std::vector<double> numbers;
  points = std::min(points, end / (values_bytes + abscissa_bytes));
  numbers.reserve(points * (storage.values() + (storage.even ? 0 : 1)));
  std::string_view block = rest;
  const auto take = [&](std::size_t size) {
    numbers.push_back(size == sizeof(float) ? load<float>(block, order)
                                            : load<double>(block, order));
    block.remove_prefix(size);
  };
  for (std::size_t i = 0; i < points; ++i) {
    if (!storage.even) {
      take(abscissa_bytes);
    }
    for (std::size_t part = 0; part < storage.values(); ++part) {
      take(storage.value_bytes);
    }
  }
  lines.skip(end + closing_length(rest.substr(end)).value_or(0));
  return numbers;
}

}  // namespace

Function read_function(Lines& lines, std::string_view opening) {
  Function function;
  for (int i = 0; i < 5; ++i) {
    function.ids.push_back(unless_none(trimmed(next_record(lines))));
  }
  read_points(next_record(lines), function);
  const Storage storage = read_storage(lines, function);
  function.abscissa = read_axis(next_record(lines));
  function.numerator = read_axis(next_record(lines));
  function.denominator = read_axis(next_record(lines));
  next_record(lines);  // The z axis.

  std::vector<double> numbers;
  if (const std::size_t letter = opening.find_first_of("bB"); letter != std::string::npos) {
    scan_numbers(opening.substr(letter + 1), numbers);
    numbers.resize(2);
    numbers = read_binary(lines, numbers, storage, function.declared_points);
  } else {
    numbers = remaining_numbers(lines);
  }
  // The last line may be padded with zeros.
  const std::size_t stride = storage.values() + (storage.even ? 0 : 1);
  numbers.resize(std::min(numbers.size() / stride, function.declared_points) * stride);
  if (stride == 1) {
    function.real = std::move(numbers);
    return function;
  }
  for (auto number = numbers.begin(); number != numbers.end();) {
    if (!storage.even) {
      function.uneven.push_back(*number++);
    }
    function.real.push_back(*number++);
    if (storage.complex) {
      function.imag.push_back(*number++);
    }
  }
  return function;
}

}  // namespace taplobe::uff
