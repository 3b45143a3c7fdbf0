#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

namespace taplobe {

struct Packet {
  std::uint64_t counter = 0;
  std::uint64_t step = 1;  ///< The next packet's counter is higher by this.
  std::vector<double> values;
};

struct OrderedPacket {
  Packet packet;           ///< Its counter goes on rising where the device's own wraps.
  std::uint64_t lost = 0;  ///< By how much the counter jumped just before it.
  bool restarted = false;  ///< The device began to count anew, so the loss is unknown.
};

/// Puts numbered packets back in order. Repeats are dropped, an early packet waits briefly for
/// those before it, and a lone packet with a wild number does no harm.
class Sequencer {
 public:
  /// The counter wraps at 2^bits, with bits at most 32.
  explicit Sequencer(int bits) : modulus_(std::uint64_t{1} << bits) {}

  void add(Packet packet, double now_s);

  /// The next packet that is ready, if any.
  std::optional<OrderedPacket> take(double now_s);

 private:
  struct Held {
    Packet packet;
    std::uint64_t arrival;  ///< How many packets had come by then.
  };

  void add_stale(Packet packet, double now_s);

  std::uint64_t modulus_;
  std::optional<std::uint64_t> expected_;
  std::map<std::uint64_t, Held> held_;
  std::vector<Packet> stale_run_;  ///< The latest arrivals, all behind, that follow one another.
  std::uint64_t arrivals_ = 0;
  double waiting_since_s_ = 0;
  bool restarted_ = false;
};

}  // namespace taplobe
