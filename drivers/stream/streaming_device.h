#pragma once

#include <functional>
#include <memory>
#include <stop_token>
#include <string>

#include "drivers/device.h"
#include "drivers/stream/sample_queue.h"

namespace taplobe {

/// The longest that a driver waits before it looks up for a request to stop.
inline constexpr double kPollS = 0.05;

/// A device that sends nothing for this long has stopped, and is not merely late.
inline constexpr double kSilenceS = 1;

/// From this share of an input's range on, a sample counts as clipped: an overloaded converter
/// need not reach its last code.
inline constexpr double kClipShare = 0.98;

/// A failure that connecting again would not mend.
class DeviceRefused : public IoError {
 public:
  using IoError::IoError;
};

/// One protocol's conversation with a device, from when it streams until the link fails.
class Connection {
 public:
  virtual ~Connection() = default;
  virtual const DeviceInfo& info() const = 0;

  /// Waits kPollS at most and passes on what has come. Throws IoError if it must be made anew.
  virtual void pump(SampleQueue& queue) = 0;

  /// Why no samples come, with the mend, as whole sentences.
  virtual std::string trouble() const = 0;
};

using Connector = std::function<std::unique_ptr<Connection>(const std::stop_token&)>;

/// Connects, then keeps a read pending on a thread of its own. A lost connection is a gap and is
/// made again; the device fails once it has given no samples for `timeout_s`.
std::unique_ptr<Device> open_streaming(Connector connect, double timeout_s,
                                       const std::stop_token& stop);

}  // namespace taplobe
