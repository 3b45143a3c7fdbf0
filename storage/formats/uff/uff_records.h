#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "storage/text/cells.h"

namespace taplobe::uff {

/// Dataset 58's function types.
enum FunctionType {
  kGeneral = 0,
  kTimeResponse = 1,
  kFrf = 4,
  kCoherence = 6,
  kMultipleCoherence = 26
};

/// The specific data types of an axis.
enum DataType {
  kDisplacement = 8,
  kReactionForce = 9,
  kVelocity = 11,
  kAcceleration = 12,
  kExcitationForce = 13,
  kPressure = 15,
  kTime = 17,
  kFrequency = 18,
  kRevolutionsPerMinute = 19,
  kOrder = 20,
  kSoundPressure = 21,
};

/// Dataset 1858's window types that include an exponential.
enum WindowType { kExponential = 4, kImpactAndExponential = 6 };

/// Opens the ID lines in which taplobe keeps what the format has no field for.
inline constexpr std::string_view kOwnLine = "taplobe ";

/// The file's units of length and force in SI, from dataset 164.
struct Units {
  double metres = 1;
  double newtons = 1;
};

/// What may fill a line, or follow the last one: DOS ends a file with Ctrl-Z.
inline constexpr std::string_view kPadding{" \t\r\x1A\0", 5};

/// Whether the line is the `-1` that opens and closes a dataset.
bool is_delimiter(std::string_view line);

/// The dataset's next line as UTF-8. Throws InputError at the end of the dataset or the file.
std::string next_record(Lines& lines);

/// The characters of a fixed-width field, trimmed.
std::string_view field(std::string_view record, std::size_t first, std::size_t width);

/// Appends the numbers in a line of Fortran fields, which may touch and have `D` exponents. False
/// where anything else stands in it.
bool scan_numbers(std::string_view line, std::vector<double>& numbers);

/// The numbers of the dataset's next line, padded with zeros to `count`.
std::vector<double> next_numbers(Lines& lines, std::size_t count);

/// All the numbers up to the dataset's end, which is passed.
std::vector<double> remaining_numbers(Lines& lines);

/// Passes the rest of the dataset.
void skip_dataset(Lines& lines);

/// A field's value as an integer; zero if it is none.
int whole(std::optional<double> value);

}  // namespace taplobe::uff
