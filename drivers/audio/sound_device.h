#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/error.h"
#include "drivers/device_settings.h"

// What ALSA and PulseAudio have in common. Samples run from -1 to 1, one scan after another.

namespace taplobe {

enum class SoundFlow { input, output };

/// What lies between this program and the converter.
enum class SoundRoute {
  card,          ///< Nothing: ALSA's `hw` device.
  server,        ///< PulseAudio, which scales by its volume and may resample.
  alsa_default,  ///< Whatever ALSA's `default` is set up as, which may also mix the channels.
};

/// One input or one output.
struct SoundDevice {
  std::string name;     ///< For people and rig files.
  std::string address;  ///< What it is opened by. Unlike an index, it cannot come to mean another.
  SoundRoute route = SoundRoute::card;
  unsigned channels = 0;  ///< Zero where it cannot be opened to ask.
  std::string obstacle;   ///< Why it cannot, with the mend, as whole sentences.
  bool is_default = false;
  bool is_monitor = false;  ///< It only repeats what an output plays.

  SoundSystem system() const {
    return route == SoundRoute::server ? SoundSystem::pulse : SoundSystem::alsa;
  }
};

struct SoundChunk {
  std::vector<double> samples;  ///< The first channels only, as many as were asked for.
  std::string gap_before;       ///< Why samples were lost just before these, as a clause.
};

class SoundInput {
 public:
  virtual ~SoundInput() = default;

  /// That of the converter, where it is known to differ from the rate that was asked for.
  virtual std::optional<double> resampled_from_hz() const { return {}; }

  /// Waits kPollS at most and gives what has come. Throws IoError once the device has gone.
  virtual SoundChunk read() = 0;
};

class SoundOutput {
 public:
  /// What is queued outlasts the silencing of a shaker.
  static constexpr double kQueueS = 0.045;

  virtual ~SoundOutput() = default;

  /// Waits kPollS at most for room, and plays what `fill` puts in it on the first two channels.
  /// Throws IoError once the device has gone.
  virtual void write(const std::function<void(std::span<double>)>& fill) = 0;
};

}  // namespace taplobe
