#pragma once

#include <memory>
#include <vector>

#include "drivers/emulator/emulator.h"
#include "drivers/emulator/wire.h"

namespace taplobe {

/// A real unit holds a few milliseconds of samples. An emulator shares a computer with its driver,
/// and must outlast the moments in which that does not run.
inline constexpr double kEmulatedBufferS = 1.5;

/// One protocol, from the device's side.
class Player {
 public:
  virtual ~Player() = default;
  virtual void hear(const Datagram& /*from_host*/) {}

  /// Sends what is due, and returns when more will be.
  virtual double advance(double now_s) = 0;
};

std::unique_ptr<Player> dataq_player(const EmulatorSettings& settings, Wire& wire);
std::unique_ptr<Player> frames_player(const EmulatorSettings& settings, Wire& wire);

/// A simulated machine's volts, scan after scan.
class Signal {
 public:
  Signal(SimulatedMachine machine, double skew_s);

  /// The next `count` samples, which need not be whole scans.
  std::vector<double> take(std::size_t count);

  /// Of the machine, at the last sample taken.
  double time_s() const { return static_cast<double>(taken_) / inputs_ / device_->info().rate_hz; }

 private:
  std::size_t inputs_;
  std::unique_ptr<Device> device_;
  std::vector<double> ready_;
  std::size_t used_ = 0;
  std::uint64_t taken_ = 0;
};

}  // namespace taplobe
