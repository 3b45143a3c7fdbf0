#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "acquisition/recording.h"
#include "acquisition/rig.h"
#include "base/progress.h"
#include "drivers/device.h"

namespace taplobe {

/// One input's signal of late, for a level meter.
struct InputLevel {
  std::string name;
  Quantity quantity = Quantity::unknown;
  double range_used = 0;  ///< The greatest magnitude over the input's full scale, 0 to 1.
  double peak = 0;        ///< About the mean; in SI where the channel is calibrated, else volts.
  double rms = 0;         ///< Likewise.
  bool clipped = false;
};

/// A device's inputs with their sensors: turns blocks of volts into channels in SI. Inputs with no
/// sensor, or one of unknown quantity, are left out. With no sensors at all every input is kept,
/// uncalibrated unless the device knows better.
class Inputs {
 public:
  /// Throws InputError if there are more sensors than inputs.
  Inputs(const DeviceInfo& device, const std::vector<Sensor>& sensors);

  /// Channels with their directions, delays and clip levels, and no samples yet.
  const Recording& empty_recording() const { return empty_; }

  /// Adds the block to a recording that began as empty_recording(), marking a gap before it.
  void append(const SampleBlock& block, Recording& recording) const;

  /// One for each channel.
  std::vector<InputLevel> levels(const SampleBlock& block) const;

 private:
  struct Wire {
    std::size_t input = 0;
    double si_per_volt = 1;
    double full_scale_volts = 0;
  };

  Recording empty_;
  std::vector<Wire> wires_;
};

/// `count` samples of every channel from `first` on, with the gaps among them.
Recording excerpt(const Recording& recording, std::size_t first, std::size_t count);

/// The most samples, over all channels, that one live recording may hold (2 GB).
inline constexpr double kMostLiveSamples = 2.5e8;

/// Throws InputError unless the recording has channels, and room for `duration_s` of them.
void require_room(const Recording& recording, double duration_s);

/// The next `duration_s` of the device. A stop ends it early, with what has come so far.
Recording record(Device& device, const std::vector<Sensor>& sensors, double duration_s,
                 const Progress& progress = {});

}  // namespace taplobe
