#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "drivers/frames/format.h"

namespace taplobe {

/// Finds the frames in a stream of bytes that may start anywhere and lose bytes anywhere.
///
/// A binary frame with no checksum is trusted only once the frame after it is seen in its right
/// place, and after damage several must be, because samples can look like a sync word or a counter.
class FrameSplitter {
 public:
  struct Found {
    Frame frame;
    bool after_damage = false;  ///< Bytes that were no frame came just before it.
  };

  explicit FrameSplitter(FrameFormat format) : format_(std::move(format)) {}

  void add(std::string_view bytes);
  std::optional<Found> take();

 private:
  std::optional<Frame> take_line();
  std::optional<Frame> take_binary();
  std::size_t frames_to_see() const;

  /// The frame that starts `bytes`, if it and those after it, `count` in all, are sound.
  std::optional<Frame> run_at(std::string_view bytes, std::size_t count) const;

  FrameFormat format_;
  std::string bytes_;
  std::size_t used_ = 0;
  bool lost_ = true;  ///< The start of the next frame is not known.
  bool damaged_ = false;
};

}  // namespace taplobe
