#include "storage/formats/tdms/segments.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "base/error.h"
#include "base/text.h"
#include "storage/formats/bytes.h"
#include "storage/text/limits.h"

namespace taplobe::tdms {
namespace {

constexpr std::size_t kLeadIn = 28;
constexpr std::size_t kMostProperties = 2'000'000;

enum Flag : std::uint32_t {
  kMetadata = 2,
  kNewList = 4,
  kRawData = 8,
  kInterleaved = 32,
  kBigEndian = 64
};

/// What stands in the place of an index's length.
enum IndexMark : std::uint32_t {
  kAsBefore = 0,
  kScalers = 0x1269,
  kLineScalers = 0x126A,
  kOlderLineScalers = 0x1369,
  kNoData = 0xFFFFFFFF
};

enum TypeCode : std::uint32_t { kString = 0x20, kTimestamp = 0x44 };

template <typename Number>
double as_double(std::string_view bytes, std::endian order) {
  return static_cast<double>(load<Number>(bytes, order));
}

struct Type {
  std::uint32_t code;
  std::size_t size;
  double (*read)(std::string_view, std::endian);  ///< Null for text and times.
  bool complex = false;
};

constexpr Type kTypes[] = {{1, 1, as_double<std::int8_t>},
                           {2, 2, as_double<std::int16_t>},
                           {3, 4, as_double<std::int32_t>},
                           {4, 8, as_double<std::int64_t>},
                           {5, 1, as_double<std::uint8_t>},
                           {6, 2, as_double<std::uint16_t>},
                           {7, 4, as_double<std::uint32_t>},
                           {8, 8, as_double<std::uint64_t>},
                           {9, 4, as_double<float>},
                           {10, 8, as_double<double>},
                           {0x19, 4, as_double<float>},
                           {0x1A, 8, as_double<double>},
                           {0x21, 1, as_double<std::uint8_t>},
                           {0x08000C, 8, as_double<float>, true},
                           {0x10000D, 16, as_double<double>, true},
                           {kString, 0, nullptr},
                           {kTimestamp, 16, nullptr}};

/// DAQmx numbers the types of its scalers otherwise: these are their codes above.
constexpr std::uint32_t kScalerTypes[] = {5, 1, 6, 2, 7, 3, 8, 4, 9, 10};

Timestamp timestamp_in(std::string_view bytes, std::endian order) {
  const bool big = order == std::endian::big;
  return {as_double<std::int64_t>(bytes.substr(big ? 0 : 8), order),
          std::ldexp(as_double<std::uint64_t>(bytes.substr(big ? 8 : 0), order), -64)};
}

/// Names are UTF-8, but older programs wrote their code page. Bytes that are not are read as
/// Latin-1.
std::string plain_name(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const std::size_t length = utf8_length(bytes);
    const auto byte = static_cast<unsigned char>(bytes[0]);
    if (length == 0) {
      text += {static_cast<char>(0xC0 | byte >> 6), static_cast<char>(0x80 | (byte & 0x3F))};
    } else {
      text += byte < ' ' || byte == 0x7F ? " " : bytes.substr(0, length);
    }
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return std::string(trimmed(text));
}

/// The names in `/'group'/'channel'`, in which two quotes stand for one.
std::vector<std::string> names_in(std::string_view path) {
  std::vector<std::string> names;
  bool inside = false;
  for (std::size_t i = 0; i < path.size() && names.size() <= 2; ++i) {
    if (inside && (path[i] != '\'' || path.substr(i).starts_with("''"))) {
      names.back() += path[i];
      i += path[i] == '\'' ? 1 : 0;
    } else if (path[i] == '\'') {
      inside = !inside;
      names.resize(names.size() + (inside ? 1 : 0));
    }
  }
  std::ranges::transform(names, names.begin(), plain_name);
  return names;
}

/// Where an object's values lie in each chunk.
struct Index {
  const Type* type = nullptr;
  std::size_t count = 0;
  std::size_t bytes = 0;

  // DAQmx keeps rows of all the channels of a device in one buffer, and one buffer after another.
  std::vector<std::size_t> widths;  ///< Of each buffer's rows; empty for other data.
  std::size_t buffer = 0;
  std::size_t offset = 0;
  std::optional<unsigned> bit;  ///< Of a digital line.
};

class SegmentReader {
 public:
  SegmentReader(std::string_view bytes, std::string name)
      : bytes_(bytes),
        name_(std::move(name)),
        values_left_(std::min(kMaxValues, 8 * bytes.size())),
        visits_left_(kMaxFunctions + 16 * bytes.size()) {}

  Segments read() {
    while (start_ < bytes_.size() && read_.cut_short.empty()) {
      read_segment();
    }
    return std::move(read_);
  }

 private:
  struct State {
    Index index;
    bool listed = false;
    bool has_data = false;
  };

  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}, segment at byte {}: {}", name_, start_, cause));
  }

  [[noreturn]] void fail_as_damaged(std::string_view what) const {
    fail(fmt::format("{}, so the file is damaged. Copy it again, or export it as CSV.", what));
  }

  std::string_view take(std::size_t count) {
    if (count > rest_.size()) {
      fail_as_damaged("its description declares more than it holds");
    }
    rest_.remove_prefix(count);
    return {rest_.data() - count, count};
  }

  std::uint32_t take_32() { return load<std::uint32_t>(take(4), order_); }
  std::uint64_t take_64() { return load<std::uint64_t>(take(8), order_); }
  std::string_view take_text() { return take(take_32()); }

  const Type& type_coded(std::uint32_t code) const {
    const Type* type = std::ranges::find(kTypes, code, &Type::code);
    if (type == std::end(kTypes)) {
      fail(
          fmt::format("it has data of type {:#x}, such as extended or fixed-point numbers, which "
                      "taplobe does not read. Save the signals as doubles.",
                      code));
    }
    return *type;
  }

  void read_segment() {
    rest_ = bytes_.substr(start_);
    if (rest_.size() < kLeadIn || !rest_.starts_with("TDSm")) {
      // A logger that reserves its file ahead leaves zeros at the end.
      if (rest_.find_first_not_of('\0') != std::string::npos) {
        read_.cut_short = fmt::format("no whole segment follows byte {}", start_);
      }
      start_ = bytes_.size();
      return;
    }
    const auto flags = load<std::uint32_t>(take(8).substr(4));
    order_ = (flags & kBigEndian) != 0 ? std::endian::big : std::endian::little;
    take_32();  // The version.
    const std::uint64_t length = take_64();
    const std::uint64_t described = take_64();
    const bool whole = length <= rest_.size();  // A writer that crashed leaves all ones.
    if (!whole) {
      read_.cut_short = fmt::format("its last segment, from byte {}, was not finished", start_);
    }
    const std::string_view body = rest_.substr(0, whole ? length : rest_.size());
    if (described > body.size()) {
      if (whole) {
        fail_as_damaged("its description is longer than the segment");
      }
      return;
    }
    if ((flags & kMetadata) != 0) {
      rest_ = body.substr(0, described);
      read_metadata((flags & kNewList) != 0);
    }
    if ((flags & kRawData) != 0) {
      read_data(body.substr(described), (flags & kInterleaved) != 0, whole);
    }
    start_ += kLeadIn + body.size();
  }

  /// Without a new list, the objects of the last segment stay, and new ones follow them.
  void read_metadata(bool new_list) {
    if (new_list) {
      for (const std::size_t number : list_) {
        states_[number].listed = false;
      }
      list_.clear();
    }
    for (std::uint32_t left = take_32(); left > 0; --left) {
      const std::string_view path = take_text();
      const auto [entry, is_new] = numbers_.try_emplace(path, states_.size());
      if (is_new) {
        if (states_.size() == kMaxFunctions) {
          fail(fmt::format("the file has more than the limit of {} groups and channels. Split it.",
                           kMaxFunctions));
        }
        states_.emplace_back();
        read_.objects.push_back({.path = names_in(path)});
      }
      State& state = states_[entry->second];
      if (!std::exchange(state.listed, true)) {
        list_.push_back(entry->second);
      }
      read_index(state, read_.objects[entry->second]);
      read_properties(read_.objects[entry->second]);
    }
  }

  void read_index(State& state, Object& object) {
    const std::uint32_t mark = take_32();
    state.has_data = mark != kNoData && (mark != kAsBefore || state.index.type != nullptr);
    if (mark == kNoData || mark == kAsBefore) {
      return;
    }
    const std::uint32_t code = take_32();
    const std::uint32_t dimension = take_32();
    Index index{.count = take_64()};
    if (dimension != 1 || index.count > kMaxFileBytes) {
      fail_as_damaged("a channel's length is past belief");
    }
    if (mark == kScalers || mark == kLineScalers || mark == kOlderLineScalers) {
      read_scalers(index, object, mark != kScalers);
    } else if (code == 0) {
      state.has_data = false;  // A channel that was declared and never filled.
      return;
    } else {
      index.type = &type_coded(code);
      index.bytes = code == kString ? std::min<std::uint64_t>(take_64(), kMaxFileBytes)
                                    : index.count * index.type->size;
    }
    const Type* before = state.index.type;
    if (before != nullptr && !object.values.empty() &&
        (before->complex != index.type->complex ||
         (before->read == nullptr) != (index.type->read == nullptr))) {
      fail_as_damaged("a channel changes its kind of data");
    }
    object.holds_text = index.type->code == kString;
    state.index = std::move(index);
  }

  /// The first scaler has the channel's own samples; any other, such as a cold junction's, serves
  /// scales that are not read.
  void read_scalers(Index& index, Object& object, bool digital) {
    const std::uint32_t scalers = take_32();
    for (std::uint32_t k = 0; k < scalers; ++k) {
      const std::uint32_t code = take_32();
      const std::uint32_t buffer = take_32();
      const std::uint32_t offset = take_32();
      take(digital ? 1 : 4);  // The sample's format.
      const std::uint32_t scale = take_32();
      if (k == 0) {
        index.type = &type_coded(code < std::size(kScalerTypes) ? kScalerTypes[code]
                                 : code == kNoData              ? +kTimestamp
                                                                : 0U);
        index.buffer = buffer;
        index.offset = digital ? offset / 8 : offset;
        index.bit = digital ? std::optional(offset % 8) : std::nullopt;
        object.scaler = scale;
      }
    }
    for (std::uint32_t left = take_32(); left > 0; --left) {
      index.widths.push_back(take_32());
    }
    if (scalers == 0 || index.buffer >= index.widths.size() || index.widths.size() > kMaxColumns ||
        std::ranges::max(index.widths) > kMaxLineBytes ||
        index.offset + index.type->size > index.widths[index.buffer]) {
      fail_as_damaged("a DAQmx channel lies outside its buffer");
    }
  }

  void read_properties(Object& object) {
    for (std::uint32_t left = take_32(); left > 0; --left) {
      const std::string_view key = take_text();
      const auto [entry, is_new] = object.properties.try_emplace(std::string(key));
      if (is_new && ++properties_ > kMostProperties) {
        fail(fmt::format("the file has more than the limit of {} properties. Split it.",
                         kMostProperties));
      }
      const Type& type = type_coded(take_32());
      if (type.code == kString) {
        entry->second = plain_name(take_text());
      } else if (type.code != kTimestamp) {
        entry->second = type.read(take(type.size), order_);
      } else {
        const Timestamp time = timestamp_in(take(type.size), order_);
        entry->second = time;
        if (key == "wf_start_time") {
          object.starts[object.values.size()] = time;
        }
      }
    }
  }

  /// Appends up to `count` values, `stride` bytes apart, as far as they lie whole in `data`.
  void add_values(std::size_t number, std::string_view data, std::size_t offset, std::size_t stride,
                  std::size_t count) {
    const Index& index = states_[number].index;
    const Type& type = *index.type;
    Object& object = read_.objects[number];
    if (type.size == 0 || offset + type.size > data.size()) {
      return;
    }
    count = std::min(count, 1 + (data.size() - offset - type.size) / stride);
    if (count > values_left_) {
      fail(fmt::format(
          "the file is past the limit of {} values, or 8 for each of its bytes. Split it.",
          kMaxValues));
    }
    values_left_ -= count;
    for (std::size_t i = 0; i < count; ++i) {
      const std::string_view bytes(data.data() + offset + i * stride, type.size);
      if (type.read == nullptr) {
        const Timestamp time = timestamp_in(bytes, order_);
        object.first_time = object.first_time.value_or(time);
        object.values.push_back(time.since(*object.first_time));
      } else if (index.bit) {
        object.values.push_back(static_cast<unsigned char>(bytes[0]) >> *index.bit & 1U);
      } else {
        object.values.push_back(type.read(bytes, order_));
      }
      if (type.complex) {
        object.imag.push_back(type.read(bytes.substr(type.size / 2), order_));
      }
    }
  }

  void visit(std::size_t count) {
    if (count > visits_left_) {
      fail_as_damaged("it lists far more channels than it has data for");
    }
    visits_left_ -= count;
  }

  void read_data(std::string_view data, bool interleaved, bool whole) {
    visit(list_.size());
    std::vector<std::size_t> filled;
    std::ranges::copy_if(list_, std::back_inserter(filled), [&](std::size_t number) {
      return states_[number].has_data && states_[number].index.count > 0;
    });
    const auto buffered = std::ranges::count_if(
        filled, [&](std::size_t number) { return !states_[number].index.widths.empty(); });
    if (filled.empty() || data.empty()) {
      return;
    }
    if (buffered == std::ssize(filled)) {
      read_buffers(filled, data);
    } else if (buffered > 0) {
      fail_as_damaged("it mixes DAQmx data with other data");
    } else if (interleaved && filled.size() > 1) {
      read_rows(filled, data);
    } else {
      read_chunks(filled, data, whole);
    }
  }

  void read_rows(const std::vector<std::size_t>& filled, std::string_view data) {
    std::size_t width = 0;
    for (const std::size_t number : filled) {
      if (states_[number].index.type->size == 0) {
        fail_as_damaged("it interleaves text");
      }
      width += states_[number].index.type->size;
    }
    std::size_t offset = 0;
    for (const std::size_t number : filled) {
      add_values(number, data, offset, width, data.size() / width);
      offset += states_[number].index.type->size;
    }
  }

  /// A last chunk that is short on purpose has the same share of every channel. One that was cut
  /// off has the first channels whole.
  void read_chunks(const std::vector<std::size_t>& filled, std::string_view data, bool whole) {
    std::size_t chunk = 0;
    for (const std::size_t number : filled) {
      chunk += states_[number].index.bytes;
    }
    for (; !data.empty() && chunk > 0; data.remove_prefix(std::min(chunk, data.size()))) {
      visit(filled.size());
      const bool shared = whole && data.size() < chunk;
      const double share =
          shared ? static_cast<double>(data.size()) / static_cast<double>(chunk) : 1;
      std::size_t offset = 0;
      for (const std::size_t number : filled) {
        const Index& index = states_[number].index;
        if (shared && index.type->size == 0) {
          fail_as_damaged("its last chunk is short");
        }
        const auto count =
            static_cast<std::size_t>(share * static_cast<double>(index.count) + 1e-6);
        add_values(number, data, offset, index.type->size, count);
        offset += shared ? count * index.type->size : index.bytes;
      }
    }
  }

  void read_buffers(const std::vector<std::size_t>& filled, std::string_view data) {
    const std::vector<std::size_t>& widths = states_[filled[0]].index.widths;
    std::vector<std::size_t> rows(widths.size());
    visit(filled.size() * widths.size());
    for (const std::size_t number : filled) {
      const Index& index = states_[number].index;
      if (index.widths != widths) {
        fail_as_damaged("its DAQmx channels disagree about their buffers");
      }
      rows[index.buffer] = std::max(rows[index.buffer], index.count);
    }
    std::vector<std::size_t> starts{0};
    for (std::size_t k = 0; k < widths.size(); ++k) {
      starts.push_back(starts.back() + rows[k] * widths[k]);
    }
    for (; !data.empty(); data.remove_prefix(std::min(starts.back(), data.size()))) {
      visit(filled.size());
      for (const std::size_t number : filled) {
        const Index& index = states_[number].index;
        const std::size_t width = widths[index.buffer];
        const std::string_view buffer = data.substr(std::min(starts[index.buffer], data.size()));
        add_values(number, buffer, index.offset, width,
                   std::min(index.count, buffer.size() / width));
      }
    }
  }

  std::string_view bytes_;
  std::string name_;
  std::size_t values_left_;
  std::size_t visits_left_;  ///< Bounds the work that a small file can ask for.
  std::size_t properties_ = 0;

  std::size_t start_ = 0;  ///< Of the segment being read.
  std::string_view rest_;
  std::endian order_ = std::endian::little;

  Segments read_;
  std::vector<State> states_;  ///< As read_.objects.
  std::unordered_map<std::string_view, std::size_t> numbers_;
  std::vector<std::size_t> list_;  ///< The objects of the segment, in the order of their data.
};

}  // namespace

Segments read_segments(std::string_view bytes, const std::string& name) {
  return SegmentReader(bytes, name).read();
}

}  // namespace taplobe::tdms
