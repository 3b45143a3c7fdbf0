#include "drivers/frames/frames_device.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "drivers/clock.h"
#include "drivers/frames/sender_filter.h"
#include "drivers/frames/splitter.h"
#include "drivers/stream/rate_check.h"
#include "drivers/stream/sequencer.h"
#include "drivers/stream/streaming_device.h"
#include "drivers/transport/ports.h"

namespace taplobe {
namespace {

/// What both transports do with frames: order them, time them and mark what is missing.
class FramesConnection : public Connection {
 public:
  const DeviceInfo& info() const override { return info_; }

 protected:
  explicit FramesConnection(const FramesSettings& settings)
      : format_(settings.format),
        link_(to_string(settings.link)),
        info_{.name = "the device at " + link_, .rate_hz = settings.rate_hz},
        sequencer_(format_.counter_bits()),
        rate_(settings.rate_hz) {
    info_.inputs.assign(format_.channels,
                        {format_.full_scale_volts, kClipShare * format_.full_scale_volts});
  }

  void add(Frame frame, SampleQueue& queue) {
    if (format_.counter) {
      const std::uint64_t step = counter_step(frame, format_);
      sequencer_.add({frame.counter, step, std::move(frame.volts)}, steady_seconds());
      release(queue);
    } else {
      deliver(frame.volts, queue);
    }
    waited_s_ = 0;
  }

  /// Passes on the frames that are in order, or that have waited long enough for a missing one.
  void release(SampleQueue& queue) {
    while (const std::optional<OrderedPacket> next = sequencer_.take(steady_seconds())) {
      if (next->restarted) {
        mark_gap("the device's counter began again", queue);
      } else if (next->lost > 0) {
        mark_loss(*next, queue);
      } else {
        equal_losses_ = 0;
      }
      deliver(next->packet.values, queue);
    }
  }

  void mark_gap(const std::string& why, SampleQueue& queue) {
    queue.mark_gap(why);
    rate_.restart();
  }

  /// Call after each wait for the port, which began at `start_s`. Returns true as a pause becomes a
  /// silence: that is a gap even with a counter, which may have wrapped or paused meanwhile.
  bool note_wait(double start_s, SampleQueue& queue) {
    const double before_s = waited_s_;
    // Any more than the wait itself is time in which this thread was kept from looking.
    waited_s_ += std::min(steady_seconds() - start_s, kPollS);
    if (waited_s_ >= kPollS) {
      release(queue);
    }
    const double silence_s = kSilenceS + frame_s_;
    if (before_s >= silence_s || waited_s_ < silence_s) {
      return false;
    }
    mark_gap("the device fell silent", queue);
    sequencer_ = Sequencer(format_.counter_bits());
    return true;
  }

  const FrameFormat format_;
  const std::string link_;
  DeviceInfo info_;

 private:
  void mark_loss(const OrderedPacket& next, SampleQueue& queue) {
    const std::uint64_t frames = std::max<std::uint64_t>(1, next.lost / next.packet.step);
    queue.mark_gap(frames == 1 ? "a frame was lost" : fmt::format("{} frames were lost", frames));
    lost_scans_ += static_cast<double>(frames * next.packet.values.size()) / format_.channels;

    constexpr int kTooRegular = 8;
    equal_losses_ = std::exchange(last_loss_, next.lost) == next.lost ? equal_losses_ + 1 : 0;
    if (equal_losses_ == kTooRegular) {
      queue.report(Finding::caution(
          "counter_jumps", fmt::format("The counter from {} jumps with every frame.", link_),
          "Check its type and byte order in the rig, and say there if it counts scans rather than "
          "frames."));
    }
  }

  void deliver(const std::vector<double>& volts, SampleQueue& queue) {
    const std::uint64_t before = queue.scans_added();
    queue.add(volts);
    frame_s_ = static_cast<double>(queue.scans_added() - before) / info_.rate_hz;
    if (rate_.mismatch_hz()) {
      return;
    }
    rate_.add(steady_seconds(), static_cast<double>(queue.scans_added()) + lost_scans_);
    if (const std::optional<double> seen_hz = rate_.mismatch_hz()) {
      queue.report(Finding::stop(
          "rate_wrong",
          fmt::format(
              "{:.0f} samples a second come from each input of {}, but the rig says {:g}. Unless "
              "this is a recording being played, every frequency is wrong by that ratio.",
              *seen_hz, info_.name, info_.rate_hz),
          "Correct the rate, and check the number of channels."));
    }
  }

  Sequencer sequencer_;
  RateCheck rate_;
  double frame_s_ = 0;
  double waited_s_ = 0;  ///< Since the last frame.
  double lost_scans_ = 0;
  std::uint64_t last_loss_ = 0;
  int equal_losses_ = 0;
};

class UdpFrames : public FramesConnection {
 public:
  explicit UdpFrames(const FramesSettings& settings)
      : FramesConnection(settings),
        port_(open_udp(std::get<UdpLink>(settings.link))),
        senders_(format_, settings.sender.empty() ? "" : numeric_host(settings.sender)) {
    if (!format_.counter) {
      info_.findings.push_back(Finding::caution(
          "no_counter",
          "The frames have no counter, so a lost or reordered datagram would go unseen.",
          "Have the device number them, and name the counter in the rig."));
    }
  }

  void pump(SampleQueue& queue) override {
    const double start_s = steady_seconds();
    const std::optional<Datagram> datagram = port_->receive(kPollS);
    if (note_wait(start_s, queue)) {
      senders_.forget_port();
    }
    if (!datagram) {
      return;
    }
    if (senders_.is_stranger(datagram->sender)) {
      queue.report(Finding::note(
          "other_sender", fmt::format("Something else also sends to {}; it is ignored.", link_)));
      stranger_ = datagram->sender;
    } else {
      std::vector<Frame> frames = frames_in(datagram->bytes, queue);
      for (Frame& frame : senders_.pass(datagram->sender, std::move(frames))) {
        add(std::move(frame), queue);
        misfit_bytes_.reset();
        stranger_.reset();
        ever_heard_ = true;
      }
      frames_seen_ = true;
    }
  }

  std::string trouble() const override {
    if (misfit_bytes_) {
      return fmt::format(
          "Datagrams of {} bytes reach {}, but they are not what the rig describes. Check its "
          "sample, header and checksum, and its {} channels.",
          *misfit_bytes_, link_, format_.channels);
    }
    if (stranger_) {
      return fmt::format("Only {}, which is not the device, sends to {}. Check the rig's sender.",
                         to_string(*stranger_), link_);
    }
    if (frames_seen_ && !ever_heard_) {
      return fmt::format(
          "Frames reach {}, but their counter does not rise by one. Check its type and place in "
          "the rig, and set counts = \"scans\" if it counts samples.",
          link_);
    }
    return fmt::format(
        "Nothing reaches {}. Check the device's power and cable, the address that it sends to, and "
        "the firewall.",
        link_);
  }

 private:
  /// None unless the whole datagram is sound.
  std::vector<Frame> frames_in(std::string_view datagram, SampleQueue& queue) {
    std::vector<Frame> frames;
    for (std::string_view rest = datagram; !rest.empty();) {
      std::size_t length = rest.size();
      if (format_.text) {
        length = rest.find_first_of("\r\n");
      } else if (format_.scans) {
        length = format_.frame_bytes(*format_.scans);
      }
      const std::string_view bytes = rest.substr(0, length);
      rest.remove_prefix(std::max<std::size_t>(bytes.size(), 1));
      if (std::optional<Frame> frame = decode_frame(bytes, format_)) {
        frames.push_back(*std::move(frame));
      } else if (!bytes.empty()) {
        misfit_bytes_ = datagram.size();
        if (!format_.counter) {
          mark_gap("a datagram was damaged", queue);
        }
        return {};
      }
    }
    return frames;
  }

  std::unique_ptr<UdpPort> port_;
  SenderFilter senders_;
  std::optional<std::size_t> misfit_bytes_;
  std::optional<UdpLink> stranger_;
  bool frames_seen_ = false;
  bool ever_heard_ = false;
};

class SerialFrames : public FramesConnection {
 public:
  explicit SerialFrames(const FramesSettings& settings)
      : FramesConnection(settings),
        port_(open_serial(std::get<SerialLink>(settings.link))),
        splitter_(format_) {}

  void pump(SampleQueue& queue) override {
    const double start_s = steady_seconds();
    const std::string_view bytes = port_->read(kPollS);
    if (note_wait(start_s, queue)) {
      splitter_ = FrameSplitter(format_);
      unused_bytes_ = 0;
    }
    splitter_.add(bytes);
    unused_bytes_ += bytes.size();
    while (std::optional<FrameSplitter::Found> found = splitter_.take()) {
      if (found->after_damage && !format_.counter) {
        mark_gap("bytes were lost or damaged on the serial line", queue);
      }
      add(std::move(found->frame), queue);
      unused_bytes_ = 0;
    }
  }

  std::string trouble() const override {
    return unused_bytes_ > 0
               ? fmt::format(
                     "Bytes come from {}, but they are not the frames that the rig describes. "
                     "Check its baud, sync, sample, scans and checksum, and its {} channels.",
                     link_, format_.channels)
               : fmt::format("Nothing comes from {}. Check that the device is running.", link_);
  }

 private:
  std::unique_ptr<SerialPort> port_;
  FrameSplitter splitter_;
  std::size_t unused_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Device> open_frames(const FramesSettings& settings) {
  const auto connect = [settings](const std::stop_token&) -> std::unique_ptr<Connection> {
    if (std::holds_alternative<UdpLink>(settings.link)) {
      return std::make_unique<UdpFrames>(settings);
    }
    return std::make_unique<SerialFrames>(settings);
  };
  return open_streaming(connect, settings.timeout_s, {});
}

}  // namespace taplobe
