#include "drivers/dataq/slip_guard.h"

#include <algorithm>
#include <cmath>

#include "drivers/dataq/messages.h"

namespace taplobe::dataq {

SlipGuard::SlipGuard(std::size_t inputs, double rate_hz)
    : scan_bytes_(inputs * kWord.bytes),
      window_bytes_(scan_bytes_ *
                    static_cast<std::size_t>(std::clamp(rate_hz / 200, 32.0, 256.0))) {}

void SlipGuard::add(std::string_view bytes, double now_s) {
  held_ += bytes;
  check_block_ends(now_s);
  while (!slipped_ && smooth_until_ + window_bytes_ < bytes_seen()) {
    slipped_ = is_smoother_shifted(held().substr(smooth_until_ - taken_, window_bytes_ + 1));
    smooth_until_ += slipped_ ? 0 : window_bytes_;
  }
}

std::string SlipGuard::take() {
  // A loss near the end of one window shows only in the next.
  const std::uint64_t smooth =
      smooth_until_ - std::min<std::uint64_t>(smooth_until_, window_bytes_);
  const std::uint64_t cleared = std::min(smooth, in_blocks_until_) / scan_bytes_ * scan_bytes_;
  std::string bytes = held_.substr(0, cleared - taken_);
  held_.erase(0, bytes.size());
  taken_ = cleared;
  return bytes;
}

void SlipGuard::check_block_ends(double now_s) {
  constexpr std::uint64_t kLeastBlock = 16;
  constexpr int kSteadyReads = 8;
  constexpr double kSteadyS = 0.1;  // Longer than the reads that work off a backlog take.
  constexpr double kPatienceS = 1;

  if (const std::uint64_t remainder = bytes_seen() % kLeastBlock; remainder != remainder_) {
    remainder_ = remainder;
    same_remainders_ = 0;
    remainder_since_s_ = now_s;
  }
  same_remainders_ = std::min(same_remainders_ + 1, kSteadyReads);
  const bool steady = same_remainders_ == kSteadyReads;
  if (remainder_ == 0) {
    ends_on_blocks_ = ends_on_blocks_ || steady;
    on_block_s_ = now_s;
  } else if (ends_on_blocks_ && steady && now_s - remainder_since_s_ > kSteadyS) {
    slipped_ = true;
  } else if (same_remainders_ == 1 && now_s - on_block_s_ > kPatienceS) {
    ends_on_blocks_ = false;
  }
  if (remainder_ == 0 || !ends_on_blocks_) {
    in_blocks_until_ = bytes_seen();
  }
}

bool SlipGuard::is_smoother_shifted(std::string_view window) const {
  constexpr double kRail = 32000;  // A signal that swings from rail to rail is smooth when shifted.
  const auto word = [window](std::size_t at) { return read_number(window.substr(at), kWord); };
  double as_read = 0;
  double shifted = 0;
  for (std::size_t at = scan_bytes_; at < window_bytes_; at += kWord.bytes) {
    if (std::abs(word(at)) < kRail) {
      as_read += std::abs(word(at) - word(at - scan_bytes_));
      shifted += std::abs(word(at + 1) - word(at + 1 - scan_bytes_));
    }
  }
  return as_read > 8 * (shifted + static_cast<double>(window_bytes_));
}

}  // namespace taplobe::dataq
