#include "drivers/frames/splitter.h"

#include <utility>

namespace taplobe {

void FrameSplitter::add(std::string_view bytes) {
  bytes_.erase(0, std::exchange(used_, 0));
  bytes_ += bytes;
}

std::optional<FrameSplitter::Found> FrameSplitter::take() {
  std::optional<Frame> frame = format_.text ? take_line() : take_binary();
  if (!frame) {
    return std::nullopt;
  }
  return Found{*std::move(frame), std::exchange(damaged_, false)};
}

std::optional<Frame> FrameSplitter::take_line() {
  for (std::size_t end = 0; (end = bytes_.find_first_of("\r\n", used_)) != std::string::npos;) {
    const std::string_view line = std::string_view(bytes_).substr(used_, end - used_);
    used_ = end + 1;
    // The tail of a line may well read as a whole one.
    if (std::exchange(lost_, false) || line.empty()) {
      continue;
    }
    if (std::optional<Frame> frame = decode_frame(line, format_)) {
      return frame;
    }
    damaged_ = true;
  }
  if (bytes_.size() - used_ > kLongestFrameLine) {
    used_ = bytes_.size();
    lost_ = damaged_ = true;
  }
  return std::nullopt;
}

std::optional<Frame> FrameSplitter::take_binary() {
  const std::size_t length = format_.frame_bytes(format_.scans.value_or(1));
  while (bytes_.size() - used_ >= frames_to_see() * length) {
    if (std::optional<Frame> frame =
            run_at(std::string_view(bytes_).substr(used_), frames_to_see())) {
      used_ += length;
      lost_ = false;
      return frame;
    }
    ++used_;
    lost_ = damaged_ = true;
  }
  return std::nullopt;
}

std::size_t FrameSplitter::frames_to_see() const {
  if (format_.checksum) {
    return lost_ || checksum_bytes(*format_.checksum) == 1 ? 2 : 1;
  }
  return lost_ ? 8 : 2;
}

std::optional<Frame> FrameSplitter::run_at(std::string_view bytes, std::size_t count) const {
  const std::size_t length = format_.frame_bytes(format_.scans.value_or(1));
  if (format_.counter) {  // A search through long frames must not decode at every byte.
    const std::uint64_t step = format_.counts_scans ? format_.scans.value_or(1) : 1;
    const auto counter = [&](std::size_t index) {
      return read_bits(bytes.substr(index * length + format_.counter_start()), *format_.counter);
    };
    for (std::size_t i = 1; i < count; ++i) {
      if (format_.wrapped(counter(i) - counter(i - 1) - step) != 0) {
        return std::nullopt;
      }
    }
  }
  std::optional<Frame> frame;
  for (std::size_t i = count; i-- > 0;) {
    frame = decode_frame(bytes.substr(i * length, length), format_);
    if (!frame) {
      break;
    }
  }
  return frame;
}

}  // namespace taplobe
