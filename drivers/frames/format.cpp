#include "drivers/frames/format.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>

#include "base/error.h"

namespace taplobe {
namespace {

using Kind = WireType::Kind;

constexpr std::string_view kSeparators = ",; \t";

bool holds_counts(const FrameFormat& format) {
  return format.text ? format.bits.has_value() : format.sample.kind != Kind::floating;
}

/// The counts from zero to full scale.
double half_range(const FrameFormat& format) {
  return std::ldexp(1, format.bits.value_or(static_cast<int>(8 * format.sample.bytes)) - 1);
}

WireType checksum_type(const FrameFormat& format) {
  return {Kind::unsigned_integer, format.checksum ? checksum_bytes(*format.checksum) : 0,
          format.checksum_big_endian};
}

std::uint32_t checksum_up_to(std::size_t end, std::string_view frame, const FrameFormat& format) {
  return checksum_of(frame.substr(0, end).substr(format.checksum_from), *format.checksum);
}

template <typename Number, typename... Base>
std::optional<Number> whole_field(std::string_view field, Base... base) {
  if (field.starts_with('+')) {
    field.remove_prefix(1);
  }
  Number value{};
  const char* last = field.data() + field.size();
  const auto [end, error] = std::from_chars(field.data(), last, value, base...);
  return error == std::errc() && end == last ? std::optional(value) : std::nullopt;
}

/// Takes the next field off `line`, without any label such as `force:` before its number.
std::string_view next_field(std::string_view& line) {
  line.remove_prefix(std::min(line.find_first_not_of(kSeparators), line.size()));
  const std::string_view field = line.substr(0, line.find_first_of(kSeparators));
  line.remove_prefix(field.size());
  return field.ends_with(':') || field.ends_with('=') ? next_field(line)
                                                      : field.substr(field.find_last_of(":=") + 1);
}

/// The counter and the numbers as they stand in the line.
std::optional<Frame> decode_line(std::string_view line, const FrameFormat& format) {
  if (line.size() > kLongestFrameLine) {
    return std::nullopt;
  }
  if (format.checksum) {
    const std::size_t star = line.rfind('*');
    if (star == std::string_view::npos || star < format.sync.size() ||
        whole_field<std::uint32_t>(line.substr(star + 1), 16) !=
            checksum_up_to(star, line, format)) {
      return std::nullopt;
    }
    line = line.substr(0, star);
  }
  line.remove_prefix(format.sync.size());
  Frame frame;
  if (format.counter) {
    const auto counter = whole_field<std::int64_t>(next_field(line));
    if (!counter) {
      return std::nullopt;
    }
    frame.counter = static_cast<std::uint64_t>(*counter);
  }
  for (std::size_t i = 0; i < format.channels; ++i) {
    const auto value = whole_field<double>(next_field(line));
    if (!value) {
      return std::nullopt;
    }
    frame.volts.push_back(*value);
  }
  return next_field(line).empty() ? std::optional(std::move(frame)) : std::nullopt;
}

/// The counter and the numbers as they stand in the bytes.
std::optional<Frame> decode_binary(std::string_view bytes, const FrameFormat& format) {
  if (bytes.size() < format.frame_bytes(1)) {
    return std::nullopt;
  }
  const std::size_t scans =
      (bytes.size() - format.frame_bytes(0)) / (format.channels * format.sample.bytes);
  if (bytes.size() != format.frame_bytes(format.scans.value_or(scans))) {
    return std::nullopt;
  }
  const std::size_t count = scans * format.channels;
  const std::size_t end = format.samples_start() + count * format.sample.bytes;
  if (format.checksum &&
      read_bits(bytes.substr(end), checksum_type(format)) != checksum_up_to(end, bytes, format)) {
    return std::nullopt;
  }
  Frame frame{.volts = std::vector<double>(count)};
  if (format.counter) {
    frame.counter = read_bits(bytes.substr(format.counter_start()), *format.counter);
  }
  bytes.remove_prefix(format.samples_start());
  for (double& value : frame.volts) {
    value = read_number(bytes, format.sample);
    bytes.remove_prefix(format.sample.bytes);
  }
  return frame;
}

/// The numbers that stand for the frame's volts.
std::vector<double> numbers_of(const Frame& frame, const FrameFormat& format) {
  const double step = format.volts_per_count();
  const double zero = format.zero_count();
  const bool counts = holds_counts(format);
  const double highest =
      format.full_scale_volts - (counts ? std::max(step, 1e-15 * format.full_scale_volts) : 0);
  std::vector<double> numbers = frame.volts;
  for (double& value : numbers) {
    value = std::clamp(value, -format.full_scale_volts, highest);
    value = counts ? std::nearbyint(value / step + zero) : value;
  }
  return numbers;
}

std::string encode_line(const Frame& frame, const FrameFormat& format) {
  std::string line = format.sync;
  if (format.counter) {
    line += fmt::format("{},", format.wrapped(frame.counter));
  }
  for (const double number : numbers_of(frame, format)) {
    line += holds_counts(format) ? fmt::format("{:.0f},", number) : fmt::format("{:.6g},", number);
  }
  line.pop_back();
  if (format.checksum) {
    line += fmt::format("*{:0{}X}", checksum_up_to(line.size(), line, format),
                        2 * checksum_bytes(*format.checksum));
  }
  return line + "\r\n";
}

}  // namespace

const std::vector<std::string>& wire_type_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> all{"int8", "uint8"};
    for (const std::string stem : {"int16", "uint16", "int24", "uint24", "int32", "uint32", "int64",
                                   "uint64", "float32", "float64"}) {
      all.push_back(stem + "le");
      all.push_back(stem + "be");
    }
    return all;
  }();
  return names;
}

WireType wire_type(std::string_view name) {
  if (std::ranges::count(wire_type_names(), name) == 0) {
    throw InputError("A number's type is written like int16le, uint32be or float32le.");
  }
  const Kind kind = name.starts_with('f')   ? Kind::floating
                    : name.starts_with('u') ? Kind::unsigned_integer
                                            : Kind::signed_integer;
  const std::size_t bits = std::stoul(std::string(name.substr(name.find('t') + 1)));
  return {kind, bits / 8, name.ends_with("be")};
}

std::uint64_t read_bits(std::string_view bytes, const WireType& type) {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < type.bytes; ++i) {
    bits = bits << 8 | static_cast<unsigned char>(bytes[type.big_endian ? i : type.bytes - 1 - i]);
  }
  return bits;
}

double read_number(std::string_view bytes, const WireType& type) {
  const std::uint64_t bits = read_bits(bytes, type);
  if (type.kind == Kind::floating) {
    return type.bytes == sizeof(float) ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                                       : std::bit_cast<double>(bits);
  }
  const std::size_t spare = 64 - 8 * type.bytes;
  return type.kind == Kind::signed_integer
             ? static_cast<double>(static_cast<std::int64_t>(bits << spare) >> spare)
             : static_cast<double>(bits);
}

void append_number(std::string& bytes, double value, const WireType& type) {
  std::uint64_t bits = 0;
  if (type.kind != Kind::floating) {
    bits = value < 0 ? static_cast<std::uint64_t>(std::llrint(value))
                     : static_cast<std::uint64_t>(value);
  } else if (type.bytes == sizeof(float)) {
    bits = std::bit_cast<std::uint32_t>(static_cast<float>(value));
  } else {
    bits = std::bit_cast<std::uint64_t>(value);
  }
  for (std::size_t i = 0; i < type.bytes; ++i) {
    bytes += static_cast<char>(bits >> 8 * (type.big_endian ? type.bytes - 1 - i : i));
  }
}

double FrameFormat::volts_per_count() const {
  return holds_counts(*this) ? full_scale_volts / half_range(*this) : 1;
}

double FrameFormat::zero_count() const {
  return zero.value_or(!text && sample.kind == Kind::unsigned_integer ? half_range(*this) : 0);
}

int FrameFormat::counter_bits() const {
  return counter ? std::min(32, static_cast<int>(8 * counter->bytes)) : 0;
}

std::size_t FrameFormat::frame_bytes(std::size_t scan_count) const {
  return samples_start() + scan_count * channels * sample.bytes + checksum_type(*this).bytes +
         trailer_bytes;
}

std::uint64_t counter_step(const Frame& frame, const FrameFormat& format) {
  return format.counts_scans ? frame.volts.size() / format.channels : 1;
}

std::optional<Frame> decode_frame(std::string_view bytes, const FrameFormat& format) {
  if (!bytes.starts_with(format.sync)) {
    return std::nullopt;
  }
  std::optional<Frame> frame =
      format.text ? decode_line(bytes, format) : decode_binary(bytes, format);
  if (!frame) {
    return std::nullopt;
  }
  frame->counter = format.wrapped(frame->counter);
  const double step = format.volts_per_count();
  const double zero = format.zero_count();
  constexpr double kAbsurdVolts = 1e30;
  for (double& value : frame->volts) {
    value = (value - zero) * step;
    if (!(std::abs(value) < kAbsurdVolts)) {
      return std::nullopt;
    }
  }
  return frame;
}

std::string encode_frame(const Frame& frame, const FrameFormat& format) {
  if (format.text) {
    return encode_line(frame, format);
  }
  std::string bytes = format.sync;
  if (format.counter) {
    bytes.resize(format.counter_start());
    append_number(bytes, static_cast<double>(format.wrapped(frame.counter)), *format.counter);
  }
  bytes.resize(format.samples_start());
  for (const double number : numbers_of(frame, format)) {
    append_number(bytes, number, format.sample);
  }
  if (format.checksum) {
    append_number(bytes, checksum_up_to(bytes.size(), bytes, format), checksum_type(format));
  }
  return bytes.append(format.trailer_bytes, '\0');
}

}  // namespace taplobe
