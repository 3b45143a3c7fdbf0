#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/error.h"
#include "drivers/device_settings.h"

namespace taplobe {

struct SoundDevice {
  std::string name;
  SoundSystem system = SoundSystem::alsa;
  unsigned index = 0;
  unsigned inputs = 0;
  unsigned outputs = 0;
  bool default_input = false;
  bool default_output = false;
  std::vector<unsigned> rates_hz;
  unsigned own_rate_hz = 0;  ///< A sound server resamples to any other.
};

/// None where the system is not running.
std::vector<SoundDevice> sound_devices(SoundSystem system);

enum class SoundFlow { input, output };

/// Throws IoError where there is no such device, and InputError where the name fits several or the
/// hardware lacks the rate.
SoundDevice find_sound_device(const SoundPort& port, SoundFlow flow);

enum class SoundState {
  good,
  overrun,  ///< Samples were lost, and those in the buffer are not new.
  failed,   ///< The device has gone.
};

/// A running stream of interleaved samples from -1 to 1.
class SoundStream {
 public:
  /// Called on the stream's own thread, to take or to fill one buffer.
  using Handler = std::function<void(std::span<float> samples, SoundState state)>;

  SoundStream(const SoundDevice& device, SoundFlow flow, unsigned channels, double rate_hz,
              Handler handler);

  /// The handler is not called once this returns, which it does even if the device hangs.
  ~SoundStream();
  SoundStream(const SoundStream&) = delete;
  SoundStream& operator=(const SoundStream&) = delete;

  double rate_hz() const { return rate_hz_; }

 private:
  struct Shared;
  std::shared_ptr<Shared> shared_;
  double rate_hz_ = 0;
};

}  // namespace taplobe
