#include "drivers/stream/streaming_device.h"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "drivers/clock.h"

namespace taplobe {
namespace {

constexpr double kRetryS = 0.2;

bool same_device(const DeviceInfo& a, const DeviceInfo& b) {
  return a.name == b.name && a.rate_hz == b.rate_hz &&
         std::ranges::equal(a.inputs, b.inputs, {}, &InputInfo::full_scale_volts,
                            &InputInfo::full_scale_volts);
}

class StreamingDevice : public Device {
 public:
  StreamingDevice(Connector connect, double timeout_s, const std::stop_token& stop)
      : connect_(std::move(connect)),
        timeout_s_(timeout_s),
        connection_(connect_(stop)),
        info_(connection_->info()),
        queue_(info_),
        reader_([this](const std::stop_token& closing) { run(closing); }) {}

  const DeviceInfo& info() const override { return info_; }
  std::optional<SampleBlock> read(std::stop_token stop) override { return queue_.pop(stop); }

 private:
  void run(const std::stop_token& stop) {
    try {
      double heard_s = steady_seconds();
      double now_s = heard_s;
      while (!stop.stop_requested()) {
        const std::uint64_t before = queue_.scans_added();
        const bool connected = connection_ != nullptr;
        step(stop);
        const double look_s = steady_seconds() - now_s;
        now_s += look_s;
        if (connected) {
          // A look takes kPollS. A far longer one is this program's pause, not the device's.
          heard_s += std::max(look_s - kSilenceS / 2, 0.0);
        }
        if (queue_.scans_added() != before) {
          heard_s = now_s;
          looks_ = 0;
        } else if (connected && now_s - heard_s > kPollS) {
          queue_.flush();
        }
        // Time alone would not do: this thread may have been kept from looking.
        constexpr int kLeastLooks = 8;
        looks_ = std::min(looks_ + 1, kLeastLooks);
        if (now_s - heard_s > timeout_s_ && (looks_ == kLeastLooks || !connection_)) {
          throw IoError(fmt::format("No samples have come for {:g} s. {}", timeout_s_,
                                    connection_ ? connection_->trouble() : failure_));
        }
      }
    } catch (...) {
      queue_.fail(std::current_exception());
    }
    connection_.reset();
  }

  void step(const std::stop_token& stop) {
    try {
      if (connection_) {
        connection_->pump(queue_);
      } else if (sleep_until(steady_seconds() + kRetryS, stop)) {
        reconnect(stop);
      }
    } catch (const DeviceRefused&) {
      throw;
    } catch (const IoError& error) {
      failure_ = error.what();
      if (connection_) {
        connection_.reset();
        queue_.mark_gap("the device had to be started again");
        queue_.report(
            Finding::note("device_restarted", failure_ + " The device has been started again."));
      }
    }
  }

  void reconnect(const std::stop_token& stop) {
    connection_ = connect_(stop);
    if (!same_device(connection_->info(), info_)) {
      throw DeviceRefused(fmt::format("{} has taken the place of {}. Start the measurement again.",
                                      connection_->info().name, info_.name));
    }
    looks_ = 0;
  }

  Connector connect_;
  double timeout_s_;
  std::unique_ptr<Connection> connection_;
  DeviceInfo info_;
  SampleQueue queue_;
  std::string failure_;
  int looks_ = 0;
  std::jthread reader_;  // Last, so that it ends first.
};

}  // namespace

std::unique_ptr<Device> open_streaming(Connector connect, double timeout_s,
                                       const std::stop_token& stop) {
  return std::make_unique<StreamingDevice>(std::move(connect), timeout_s, stop);
}

}  // namespace taplobe
