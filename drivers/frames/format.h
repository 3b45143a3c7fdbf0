#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace taplobe {

/// How one number is laid out in bytes.
struct WireType {
  enum class Kind { signed_integer, unsigned_integer, floating };

  Kind kind = Kind::signed_integer;
  std::size_t bytes = 2;
  bool big_endian = false;
};

/// `int8`, `uint16le`, `int24be`, `float32le` and the like.
const std::vector<std::string>& wire_type_names();
WireType wire_type(std::string_view name);  ///< Throws InputError for any other name.

/// The number at the start of `bytes`, which must hold all of it.
double read_number(std::string_view bytes, const WireType& type);

/// The same bytes as an unsigned integer.
std::uint64_t read_bits(std::string_view bytes, const WireType& type);

/// `value` must be whole for an integer type, and wraps if it is too large.
void append_number(std::string& bytes, double value, const WireType& type);

enum class Checksum { crc8, crc16_ccitt, crc16_xmodem, crc16_modbus, crc32, sum8, xor8 };

const std::vector<std::string>& checksum_names();  ///< In the order of the enumeration.
std::size_t checksum_bytes(Checksum kind);
std::uint32_t checksum_of(std::string_view bytes, Checksum kind);

/// What a lab's own device sends. A binary frame is
///   header (sync word, counter, other bytes), scans, checksum, trailer
/// where a scan is one sample of each channel. A frame of text is one line:
///   sync, counter, one number for each channel, `*` and the checksum in hexadecimal.
struct FrameFormat {
  std::size_t channels = 0;
  bool text = false;
  WireType sample;

  /// Counts become volts as full_scale (count - zero) / 2^(bits - 1). Floating-point samples, and
  /// text without `bits`, are volts already and clip at full scale.
  double full_scale_volts = 10;
  std::optional<int> bits;     ///< Empty: all the bits of the sample type.
  std::optional<double> zero;  ///< Empty: mid-scale for an unsigned type, otherwise 0.

  std::string sync;
  std::optional<WireType> counter;
  std::optional<std::size_t> counter_offset;  ///< Empty: straight after the sync word.
  bool counts_scans = false;                  ///< Otherwise it counts frames.
  std::optional<std::size_t> header_bytes;    ///< Empty: the header ends with the counter.
  std::optional<std::size_t> scans;  ///< In each frame. Empty: as many as a datagram holds.

  std::optional<Checksum> checksum;
  bool checksum_big_endian = false;
  std::size_t checksum_from = 0;  ///< The first byte that it covers; the last is the last sample's.
  std::size_t trailer_bytes = 0;

  std::size_t counter_start() const { return counter_offset.value_or(sync.size()); }
  std::size_t counter_end() const { return counter_start() + (counter ? counter->bytes : 0); }
  std::size_t samples_start() const { return header_bytes.value_or(counter_end()); }

  double volts_per_count() const;  ///< 1 where the samples are volts already.
  double zero_count() const;

  /// A counter wider than 32 bits is followed by its low 32.
  int counter_bits() const;
  std::uint64_t wrapped(std::uint64_t count) const {
    return count % (std::uint64_t{1} << counter_bits());
  }

  /// The length of a binary frame of that many scans.
  std::size_t frame_bytes(std::size_t scan_count) const;
};

inline constexpr std::size_t kLongestFrameLine = 4096;

struct Frame {
  std::uint64_t counter = 0;
  std::vector<double> volts;  ///< Scan after scan.
};

/// By how much the counter rises from `frame` to the next.
std::uint64_t counter_step(const Frame& frame, const FrameFormat& format);

/// Empty unless `bytes` is exactly one sound frame (a line without its ending).
std::optional<Frame> decode_frame(std::string_view bytes, const FrameFormat& format);

/// Values beyond full scale are clipped, and the counter wraps.
std::string encode_frame(const Frame& frame, const FrameFormat& format);

}  // namespace taplobe
