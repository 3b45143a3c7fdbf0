#include "drivers/stream/sequencer.h"

#include <utility>

namespace taplobe {
namespace {

constexpr std::size_t kMostHeld = 64;
constexpr double kWaitS = 0.2;
constexpr std::size_t kRunOfARestart = 16;

}  // namespace

void Sequencer::add(Packet packet, double now_s) {
  expected_ = expected_.value_or(packet.counter);
  const std::uint64_t ahead = (packet.counter - *expected_) % modulus_;
  if (ahead >= modulus_ / 2) {
    add_stale(std::move(packet), now_s);
    return;
  }
  stale_run_.clear();
  if (held_.empty()) {
    waiting_since_s_ = now_s;
  }
  const std::uint64_t place = *expected_ + ahead;
  packet.counter = place;
  held_.try_emplace(place, Held{std::move(packet), ++arrivals_});
}

void Sequencer::add_stale(Packet packet, double now_s) {
  if (!stale_run_.empty()) {
    const std::uint64_t ahead = (packet.counter - stale_run_.back().counter) % modulus_;
    if (ahead == 0) {
      return;
    }
    if (ahead > kMostHeld * packet.step) {
      stale_run_.clear();
    }
  }
  stale_run_.push_back(std::move(packet));
  if (stale_run_.size() == kRunOfARestart) {
    expected_.reset();
    held_.clear();
    restarted_ = true;
    for (Packet& fresh : std::exchange(stale_run_, {})) {
      add(std::move(fresh), now_s);
    }
  }
}

std::optional<OrderedPacket> Sequencer::take(double now_s) {
  if (held_.empty()) {
    return std::nullopt;
  }
  const std::uint64_t lost = held_.begin()->first - *expected_;
  if (lost > 0 && held_.size() < kMostHeld && now_s - waiting_since_s_ < kWaitS) {
    return std::nullopt;
  }
  Held next = std::move(held_.extract(held_.begin()).mapped());
  expected_ = next.packet.counter + next.packet.step;
  waiting_since_s_ = now_s;
  held_.erase(held_.begin(), held_.lower_bound(*expected_));
  // One that so many later arrivals have not caught up with was never part of the stream.
  std::erase_if(held_,
                [&](const auto& entry) { return entry.second.arrival + kMostHeld < next.arrival; });
  return OrderedPacket{std::move(next.packet), lost, std::exchange(restarted_, false)};
}

}  // namespace taplobe
