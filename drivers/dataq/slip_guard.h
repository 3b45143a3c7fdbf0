#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace taplobe::dataq {

/// Watches a unit's serial stream, which has no framing, for lost bytes, and holds samples back
/// until they are cleared. There are two signs:
///  - after an odd loss the low and high bytes have changed places, so the words read far smoother
///    one byte along;
///  - the unit sends multiples of 16 bytes, so reads that used to end on such a multiple now keep
///    ending the same distance from one. This also shows a lost word, which swaps the inputs.
class SlipGuard {
 public:
  SlipGuard(std::size_t inputs, double rate_hz);

  /// Takes all that one read gave.
  void add(std::string_view bytes, double now_s);

  bool slipped() const { return slipped_; }

  /// The bytes of the whole scans that have been cleared since the last call.
  std::string take();

  /// The newest bytes, which always include the last few dozen.
  std::string_view held() const { return held_; }

  std::uint64_t bytes_seen() const { return taken_ + held_.size(); }

 private:
  void check_block_ends(double now_s);
  bool is_smoother_shifted(std::string_view window) const;

  std::size_t scan_bytes_;
  std::size_t window_bytes_;
  std::string held_;
  std::uint64_t taken_ = 0;
  std::uint64_t smooth_until_ = 0;
  std::uint64_t in_blocks_until_ = 0;
  bool slipped_ = false;

  bool ends_on_blocks_ = false;
  std::uint64_t remainder_ = 0;
  int same_remainders_ = 0;
  double remainder_since_s_ = 0;
  double on_block_s_ = 0;
};

}  // namespace taplobe::dataq
