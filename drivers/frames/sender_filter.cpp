#include "drivers/frames/sender_filter.h"

#include <algorithm>

namespace taplobe {
namespace {

constexpr std::size_t kMostCandidates = 64;
constexpr std::size_t kToTrustAPort = 4;
constexpr std::size_t kToTrustAHost = 24;

}  // namespace

bool SenderFilter::is_stranger(const UdpLink& sender) const {
  return (!host_.empty() && sender.host != host_) || (port_ > 0 && sender.port != port_);
}

std::vector<Frame> SenderFilter::pass(const UdpLink& sender, std::vector<Frame> frames) {
  if (port_ || frames.empty()) {
    return frames;
  }
  if (candidates_.size() == kMostCandidates) {
    candidates_.pop_front();
  }
  candidates_.push_back({sender, std::move(frames)});
  const Frame& newest = candidates_.back().frames.front();
  std::vector<const Candidate*> of_host;
  std::vector<const Candidate*> of_port;
  for (const Candidate& candidate : candidates_) {
    const Frame& frame = candidate.frames.front();
    if (candidate.sender.host == sender.host && (&frame == &newest || is_near(frame, newest))) {
      of_host.push_back(&candidate);
      if (candidate.sender.port == sender.port) {
        of_port.push_back(&candidate);
      }
    }
  }
  const bool one_port = of_port.size() >= kToTrustAPort;
  if (!one_port && of_host.size() < kToTrustAHost) {
    return {};
  }
  host_ = sender.host;
  port_ = one_port ? sender.port : 0;
  std::vector<Frame> known;
  for (const Candidate* candidate : one_port ? of_port : of_host) {
    known.insert(known.end(), candidate->frames.begin(), candidate->frames.end());
  }
  candidates_.clear();
  return known;
}

bool SenderFilter::is_near(const Frame& a, const Frame& b) const {
  const std::uint64_t distance =
      std::min(format_.wrapped(a.counter - b.counter), format_.wrapped(b.counter - a.counter));
  const std::uint64_t per_datagram = counter_step(b, format_) * candidates_.back().frames.size();
  return !format_.counter || (distance > 0 && distance <= kMostCandidates * per_datagram);
}

}  // namespace taplobe
