#include "drivers/audio/loss_watch.h"

#include <algorithm>
#include <utility>

namespace taplobe {
namespace {

constexpr double kSlowestClock = 2e-3;  // How far a card's clock may fall behind the computer's.

// A backlog is worked off sooner. Arrivals count too, as a busy computer may have let few through.
constexpr double kToCatchUpS = 0.4;
constexpr int kArrivalsToCatchUp = 25;

}  // namespace

SoundChunk LossWatch::pass(SoundChunk arrived, double now_s) {
  if (!arrived.gap_before.empty()) {
    *this = LossWatch(1, samples_per_s_, capacity_s_);
    held_.gap_before = arrived.gap_before;
  }
  if (arrived.samples.empty()) {
    return {};
  }
  held_.samples.insert(held_.samples.end(), arrived.samples.begin(), arrived.samples.end());
  const double waited_s = now_s - received_s_;  // The lag of the first of these samples.
  received_s_ += static_cast<double>(arrived.samples.size()) / samples_per_s_;
  const double lag_s = now_s - received_s_;
  // Capped, or a long hold-up would excuse a short loss within it.
  least_lag_s_ += kSlowestClock * std::min(now_s - std::exchange(last_s_, now_s), 1.0);

  const bool overflowed = waited_s - least_lag_s_ > capacity_s_ || (late_ && late_->overflowed);
  const bool on_time = lag_s <= least_lag_s_ + kToleranceS;
  if (on_time && !overflowed) {
    least_lag_s_ = std::min(least_lag_s_, lag_s);
    late_.reset();
    return std::exchange(held_, {});
  }
  // While a backlog shrinks, or after a further hold-up, the wait begins anew.
  if (!late_ || lag_s < late_->steady_lag_s - kToleranceS ||
      lag_s > late_->steady_lag_s + kToCatchUpS / 2) {
    late_ = LateRun{lag_s, lag_s, now_s};
  }
  late_->overflowed = overflowed;
  late_->least_lag_s = std::min(late_->least_lag_s, lag_s);
  if (++late_->steady_arrivals < kArrivalsToCatchUp ||
      now_s - late_->steady_since_s < kToCatchUpS) {
    return {};
  }
  least_lag_s_ = late_->least_lag_s;
  late_.reset();
  held_ = {};
  return {.gap_before = "the sound server dropped samples"};
}

}  // namespace taplobe
