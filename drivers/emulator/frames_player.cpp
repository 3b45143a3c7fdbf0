#include <algorithm>
#include <cmath>

#include "drivers/clock.h"
#include "drivers/emulator/player.h"

namespace taplobe {
namespace {

constexpr double kPacketS = 0.004;
constexpr std::size_t kPacketBytes = 1400;  // Fits one Ethernet frame.

class FramesPlayer : public Player {
 public:
  FramesPlayer(const EmulatorSettings& settings, Wire& wire)
      : format_(std::get<FrameFormat>(settings.protocol)),
        faults_(settings.faults),
        wire_(wire),
        signal_(settings.machine, faults_.skew_s) {
    const double rate_hz = settings.machine.rate_hz;
    const std::size_t scan_bytes = format_.channels * (format_.text ? 12 : format_.sample.bytes);
    const auto packet_scans = std::max<std::size_t>(
        1, std::min(static_cast<std::size_t>(kPacketS * rate_hz), kPacketBytes / scan_bytes));
    scans_ = format_.text ? 1 : format_.scans.value_or(packet_scans);
    if (format_.text || wire.is_serial()) {
      frames_ = std::max<std::size_t>(1, packet_scans / scans_);
    }
    packet_s_ = static_cast<double>(scans_ * frames_) / rate_hz / (1 + faults_.clock_error);
    due_s_ = steady_seconds() + packet_s_;
    if (faults_.wrap) {
      counter_ -= static_cast<std::uint64_t>(format_.counts_scans ? rate_hz : rate_hz / scans_);
    }
  }

  double advance(double now_s) override {
    constexpr int kMostAtOnce = 200;
    for (int sent = 0; due_s_ <= now_s && sent < kMostAtOnce; ++sent, due_s_ += packet_s_) {
      send_packet();
    }
    return due_s_;
  }

 private:
  void send_packet() {
    std::string packet;
    for (std::size_t i = 0; i < frames_; ++i) {
      const Frame frame{counter_, signal_.take(scans_ * format_.channels)};
      counter_ += counter_step(frame, format_);
      packet += encode_frame(frame, format_);
    }
    const double time_s = signal_.time_s();
    if (wire_.strikes(Mishap::restart, time_s)) {
      counter_ = 0;
    }
    if (wire_.strikes(Mishap::silence, time_s)) {
      silent_until_s_ = time_s + faults_.outage_s;
    }
    if (wire_.backlog() * packet_s_ > packet.size() * std::max(kEmulatedBufferS, packet_s_)) {
      wire_.drop_backlog();
    }
    if (time_s >= silent_until_s_) {
      wire_.stream(std::move(packet), time_s);
    }
  }

  FrameFormat format_;
  Faults faults_;
  Wire& wire_;
  Signal signal_;
  std::size_t scans_ = 1;   ///< In a frame.
  std::size_t frames_ = 1;  ///< In a packet.
  double packet_s_ = 0;
  double due_s_ = 0;
  double silent_until_s_ = 0;
  std::uint64_t counter_ = 0;
};

}  // namespace

std::unique_ptr<Player> frames_player(const EmulatorSettings& settings, Wire& wire) {
  return std::make_unique<FramesPlayer>(settings, wire);
}

}  // namespace taplobe
