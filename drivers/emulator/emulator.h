#pragma once

#include <memory>
#include <string>
#include <variant>

#include "drivers/emulator/faults.h"
#include "drivers/frames/format.h"
#include "drivers/simulated/machine.h"
#include "drivers/transport/link.h"

namespace taplobe {

struct EmulatedDataq {
  std::string model = "4108";
};

struct EmulatorSettings {
  /// Its inputs are wired to the device's. A DATAQ unit takes its rate and ranges from the host.
  SimulatedMachine machine;
  std::variant<EmulatedDataq, FrameFormat> protocol;

  /// A serial path becomes a link to a pseudo-terminal; empty: one in a temporary folder. Over
  /// UDP, which must be loopback, frames go to it and a DATAQ unit listens at it (port 0: any).
  Link link;
  Faults faults;
};

/// A device that plays a simulated machine in real time, until it is destroyed.
class Emulator {
 public:
  virtual ~Emulator() = default;

  /// What a rig needs to reach it.
  virtual const Link& link() const = 0;

  /// Throws whatever has stopped it, if anything has.
  virtual void check() const = 0;
};

/// Throws InputError for settings that cannot be played, and IoError where the port is taken.
std::unique_ptr<Emulator> start_emulator(const EmulatorSettings& settings);

}  // namespace taplobe
