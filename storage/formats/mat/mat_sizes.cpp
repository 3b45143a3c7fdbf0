#include "storage/formats/mat/mat_sizes.h"

#include <zlib.h>

#include <cstdint>
#include <memory>

#include "base/error.h"
#include "storage/formats/bytes.h"
#include "storage/text/limits.h"

namespace taplobe {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kHeaderBytes = 128;
constexpr std::size_t kTagBytes = 8;
constexpr std::uint32_t kInt8 = 1;
constexpr std::uint32_t kInt32 = 5;
constexpr std::uint32_t kUint32 = 6;
constexpr std::uint32_t kMatrix = 14;
constexpr std::uint32_t kCompressed = 15;

void require_whole(bool holds, const std::string& name) {
  if (!holds) {
    throw InputError(name +
                     ": a variable declares more than the file holds, so it is damaged or cut "
                     "short. Copy or save it again.");
  }
}

struct Element {
  std::uint32_t type = 0;
  std::string_view body;
};

class SizeCheck {
 public:
  SizeCheck(std::string_view bytes, const std::string& name)
      : name_(name),
        order_(bytes.substr(kHeaderBytes - 2, 2) == "MI" ? std::endian::big : std::endian::little),
        bytes_left_(max_unpacked_bytes(bytes.size())) {}

  void check_elements(std::string_view bytes, int depth) {
    if (depth > kMaxMatDepth) {
      fail("its variables are nested past the limit of 16 levels. Save only the signals.");
    }
    while (bytes.size() >= kTagBytes) {
      const Element element = take(bytes);
      if (element.type == kCompressed) {
        check_elements(unpacked(element.body), depth + 1);
      } else if (element.type == kMatrix && !element.body.empty()) {
        check_matrix(element.body, depth);
      }
    }
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(name_ + ": " + cause); }

  void require(bool holds) const { require_whole(holds, name_); }

  Element take(std::string_view& bytes) const {
    require(bytes.size() >= kTagBytes);
    const auto tag = load<std::uint32_t>(bytes, order_);
    const bool small = tag >> 16 != 0;  // Its size and its data share the tag's eight bytes.
    const std::size_t size = small ? tag >> 16 : load<std::uint32_t>(bytes.substr(4), order_);
    require(size <= (small ? 4 : bytes.size() - kTagBytes));
    const Element element{tag & 0xFFFF, bytes.substr(small ? 4 : kTagBytes, size)};
    const std::size_t padded = small ? 0 : element.type == kCompressed ? size : (size + 7) / 8 * 8;
    bytes.remove_prefix(std::min(kTagBytes + padded, bytes.size()));
    return element;
  }

  std::string_view take_typed(std::string_view& bytes, std::uint32_t type) const {
    const Element element = take(bytes);
    require(element.type == type);
    return element.body;
  }

  void check_matrix(std::string_view body, int depth) {
    enum : std::uint32_t {
      kCell = 1,
      kStruct = 2,
      kText = 4,
      kSparse = 5,
      kLastNumeric = 15,
      kOpaque = 17
    };
    // matio takes the first three elements for granted, so only their usual forms may reach it.
    const std::string_view flags = take_typed(body, kUint32);
    require(flags.size() == 8);
    const std::uint32_t kind = load<std::uint32_t>(flags, order_) & 0xFF;
    double elements = 1;
    std::string_view sizes = kind == kOpaque ? "" : take_typed(body, kInt32);
    require(kind == kOpaque || (sizes.size() >= 8 && sizes.size() % 4 == 0));
    for (; !sizes.empty(); sizes.remove_prefix(4)) {
      elements *= load<std::uint32_t>(sizes, order_);
    }
    take_typed(body, kInt8);  // The name.
    double least_bytes = kind == kCell ? kTagBytes : kind == kSparse || kind > kLastNumeric ? 0 : 1;
    if (kind == kStruct) {
      const std::string_view width = take(body).body;
      require(width.size() >= 4);
      const std::size_t fields =
          take(body).body.size() / std::max(1U, load<std::uint32_t>(width, order_));
      least_bytes = static_cast<double>(kTagBytes * fields);
    } else if (kind == kSparse || (kind == kText && elements > 0)) {
      // matio reads these parts even from beyond the matrix: rows, columns and values, or the text.
      constexpr std::uint32_t kComplex = 0x800;
      const bool complex = (load<std::uint32_t>(flags, order_) & kComplex) != 0;
      std::string_view rest = body;
      for (int parts = kind == kText ? 1 : complex ? 4 : 3; parts > 0; --parts) {
        take(rest);
      }
    } else if (kind > kSparse && kind <= kLastNumeric && elements > 0) {
      constexpr std::string_view kBytesOfType{"\0\1\1\2\2\4\4\4\0\10\0\0\10\10", 14};
      const Element values = take(body);
      require(values.type < kBytesOfType.size() && kBytesOfType[values.type] > 0 &&
              elements * kBytesOfType[values.type] <= static_cast<double>(values.body.size()));
      least_bytes = 0;
    }
    require(elements * least_bytes <= static_cast<double>(body.size()) &&
            ++matrices_ <= 10 * kMaxFunctions);
    check_elements(body, depth + 1);
  }

  std::string unpacked(std::string_view packed) {
    z_stream stream{.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data())),
                    .avail_in = static_cast<uInt>(packed.size())};
    require(inflateInit(&stream) == Z_OK);
    const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
    std::string bytes;
    std::array<char, 1 << 16> block;
    for (int status = Z_OK; status != Z_STREAM_END;) {
      stream.next_out = reinterpret_cast<Bytef*>(block.data());
      stream.avail_out = block.size();
      status = inflate(&stream, Z_NO_FLUSH);
      require(status == Z_OK || status == Z_STREAM_END);
      const std::size_t count = block.size() - stream.avail_out;
      if (count > bytes_left_) {
        fail(
            "it unpacks to more than the limit of 50 times its size plus 64 MiB. Save it "
            "uncompressed (-v6).");
      }
      bytes_left_ -= count;
      bytes.append(block.data(), count);
    }
    return bytes;
  }

  const std::string& name_;
  std::endian order_;
  std::size_t bytes_left_;
  std::size_t matrices_ = 0;
};

/// The bytes of the level 4 matrix that opens `bytes`, by its header; zero if that is none.
double level4_matrix_bytes(std::string_view bytes) {
  constexpr std::size_t kHeader = 20;
  constexpr std::array kValueBytes{8, 4, 4, 2, 2, 1};
  const auto field = [&](std::size_t i) -> std::size_t {
    return load<std::uint32_t>(bytes.substr(4 * i));
  };
  if (bytes.size() <= kHeader || field(0) > 52 || field(0) % 10 > 2 || field(3) > 1 ||
      field(4) < 2 || field(4) > 64 || bytes.find('\0', kHeader) != kHeader + field(4) - 1) {
    return 0;
  }
  const double values =
      static_cast<double>(field(1)) * static_cast<double>(field(2) * (1 + field(3)));
  return static_cast<double>(kHeader + field(4)) + values * kValueBytes[field(0) / 10];
}

}  // namespace

bool is_level4_mat(std::string_view bytes) { return level4_matrix_bytes(bytes) > 0; }

void check_mat_sizes(std::string_view bytes, const std::string& name) {
  const std::string_view version =
      bytes.size() >= kHeaderBytes ? bytes.substr(kHeaderBytes - 4, 4) : "";
  const bool level5 = version == "\0\1IM"sv || version == "\1\0MI"sv;
  // matio goes by this mark, however the file begins.
  if (!level5 && is_level4_mat(bytes)) {
    while (!bytes.empty()) {
      const double size = level4_matrix_bytes(bytes);
      require_whole(size > 0 && size <= static_cast<double>(bytes.size()), name);
      bytes.remove_prefix(static_cast<std::size_t>(size));
    }
    return;
  }
  require_whole(level5, name);
  SizeCheck(bytes, name).check_elements(bytes.substr(kHeaderBytes), 0);
}

}  // namespace taplobe
