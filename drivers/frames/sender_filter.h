#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "drivers/frames/format.h"
#include "drivers/transport/link.h"

namespace taplobe {

/// Tells the device's datagrams from those of strangers. The device is the first sender of a few
/// frames whose counters lie close together; from then on no other is heard.
class SenderFilter {
 public:
  /// `host` is in numbers; empty: any.
  SenderFilter(FrameFormat format, std::string host)
      : format_(std::move(format)), host_(std::move(host)) {}

  bool is_stranger(const UdpLink& sender) const;

  /// Takes the frames of a datagram that is no stranger's. Returns those now known to be the
  /// device's, which may have come earlier.
  std::vector<Frame> pass(const UdpLink& sender, std::vector<Frame> frames);

  /// A device that starts again keeps its address but may send from a new port.
  void forget_port() { port_.reset(); }

 private:
  struct Candidate {
    UdpLink sender;
    std::vector<Frame> frames;
  };

  bool is_near(const Frame& a, const Frame& b) const;

  FrameFormat format_;
  std::string host_;
  std::optional<std::uint16_t> port_;  ///< Zero: the device opens a new socket for each datagram.
  std::deque<Candidate> candidates_;
};

}  // namespace taplobe
