#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "drivers/frames/format.h"
#include "drivers/simulated/machine.h"
#include "drivers/transport/link.h"

namespace taplobe {

/// How long a device may stay away before the measurement ends.
inline constexpr double kDefaultDeviceTimeoutS = 10;

/// A DATAQ logger; its first inputs are scanned in order.
struct DataqSettings {
  Link link;
  double rate_hz = 0;  ///< Wanted for each input. The unit runs at the nearest rate that it has.

  /// For each input, the least range that will do. Empty: the range nearest to 10 V.
  std::vector<std::optional<double>> range_volts;

  bool skew_known = false;         ///< The rig states the delay between its inputs.
  bool shared_rate = false;        ///< The unit divides its clock among the inputs.
  std::uint16_t host_port = 1234;  ///< Where an Ethernet unit sends. Zero, or taken: any free port.
  double timeout_s = kDefaultDeviceTimeoutS;
};

/// A lab's own device, which sends without being asked.
struct FramesSettings {
  Link link;  ///< For UDP, where to listen.
  double rate_hz = 0;
  FrameFormat format;
  std::string sender;  ///< The only host to listen to. Empty: the first that sends frames.
  double timeout_s = kDefaultDeviceTimeoutS;
};

enum class SoundSystem { alsa, pulse };

/// A sound input or output.
struct SoundPort {
  std::string name;                   ///< Any part of it. Empty: the system's default.
  std::optional<SoundSystem> system;  ///< Empty: the hardware itself (ALSA) where it has the name.
  double rate_hz = 48000;
};

struct AudioSettings {
  SoundPort port;
  std::size_t channels = 2;
  std::optional<double> full_scale_volts;  ///< Empty: from the calibration in the device's name.
  bool needs_volts = false;  ///< The rig has sensitivities, so an unknown full scale will not do.
  double timeout_s = kDefaultDeviceTimeoutS;
};

using DeviceSettings = std::variant<SimulatedMachine, DataqSettings, FramesSettings, AudioSettings>;

}  // namespace taplobe
