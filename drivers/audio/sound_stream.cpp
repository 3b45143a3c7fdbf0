#include "drivers/audio/sound_stream.h"

#include <RtAudio.h>
#include <alsa/asoundlib.h>
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <future>
#include <mutex>
#include <thread>
#include <utility>

namespace taplobe {
namespace {

using namespace std::chrono_literals;

/// RtAudio keeps one list of PulseAudio's devices for the whole program.
std::mutex list_mutex;

/// RtAudio reports a failed read or write through a callback with no argument of ours, on the
/// stream's thread, and then carries on with the old buffer.
thread_local bool transfer_failed = false;

void say_nothing(const char*, int, const char*, int, const char*, ...) {}

RtAudio::Api api_of(SoundSystem system) {
  return system == SoundSystem::alsa ? RtAudio::LINUX_ALSA : RtAudio::LINUX_PULSE;
}

bool contains_in_any_case(const std::string& text, const std::string& part) {
  return !std::ranges::search(text, part, [](unsigned char a, unsigned char b) {
            return std::tolower(a) == std::tolower(b);
          }).empty();
}

std::vector<SoundDevice> matches(const SoundPort& port, SoundSystem system, SoundFlow flow) {
  std::vector<SoundDevice> devices = sound_devices(system);
  const bool input = flow == SoundFlow::input;
  std::erase_if(devices, [&](const SoundDevice& device) {
    const bool is_default = input ? device.default_input : device.default_output;
    return (input ? device.inputs : device.outputs) == 0 ||
           !(port.name.empty() ? is_default : contains_in_any_case(device.name, port.name));
  });
  const auto exact = std::ranges::find(devices, port.name, &SoundDevice::name);
  return exact != devices.end() ? std::vector{*exact} : devices;
}

}  // namespace

std::vector<SoundDevice> sound_devices(SoundSystem system) {
  const std::scoped_lock lock(list_mutex);
  // ALSA would print several lines for every card that is not there.
  snd_lib_error_set_handler(say_nothing);
  std::vector<SoundDevice> devices;
  try {
    RtAudio audio(api_of(system));
    audio.showWarnings(false);
    const unsigned count = audio.getCurrentApi() == api_of(system) ? audio.getDeviceCount() : 0;
    for (unsigned index = 0; index < count; ++index) {
      if (const RtAudio::DeviceInfo info = audio.getDeviceInfo(index); info.probed) {
        devices.push_back({info.name, system, index, info.inputChannels, info.outputChannels,
                           info.isDefaultInput, info.isDefaultOutput, info.sampleRates,
                           info.preferredSampleRate});
      }
    }
  } catch (const RtAudioError&) {
    // A device went away while it was being listed; those before it stand.
  }
  return devices;
}

SoundDevice find_sound_device(const SoundPort& port, SoundFlow flow) {
  std::vector systems{SoundSystem::alsa, SoundSystem::pulse};
  if (port.system) {
    systems = {*port.system};
  } else if (port.name.empty()) {
    std::ranges::reverse(systems);  // A desktop's default is the sound server's.
  }
  const char* kind = flow == SoundFlow::input ? "input" : "output";
  for (const SoundSystem system : systems) {
    const std::vector<SoundDevice> found = matches(port, system, flow);
    if (found.empty()) {
      continue;
    }
    const SoundDevice& device = found.front();
    if (found.size() > 1 && !port.name.empty()) {
      throw InputError(
          fmt::format("The name in the rig fits the sound {}s \"{}\" and \"{}\". Give more of it.",
                      kind, device.name, found[1].name));
    }
    if (system == SoundSystem::alsa && std::ranges::count(device.rates_hz, port.rate_hz) == 0) {
      throw InputError(fmt::format("{} does not run at {:g} Hz. Set rate to one of {} Hz.",
                                   device.name, port.rate_hz, fmt::join(device.rates_hz, ", ")));
    }
    return device;
  }
  throw IoError(fmt::format(
      "There is no sound {}{}. Plug it in, close other programs that use it, and check that you "
      "are in the group audio; `taplobe devices` lists what there is.",
      kind, port.name.empty() ? "" : " with the name in the rig"));
}

struct SoundStream::Shared {
  std::mutex mutex;
  Handler handler;
  unsigned channels = 0;
  RtAudio audio;  // Last, so that its thread ends first.

  explicit Shared(SoundSystem system) : audio(api_of(system)) {}

  static int transfer(void* output, void* input, unsigned frames, double /*time_s*/,
                      RtAudioStreamStatus status, void* user) {
    auto& self = *static_cast<Shared*>(user);
    const std::span samples(static_cast<float*>(output != nullptr ? output : input),
                            std::size_t{frames} * self.channels);
    if (output != nullptr) {
      std::ranges::fill(samples, 0.0F);
    }
    SoundState state =
        std::exchange(transfer_failed, false) ? SoundState::failed : SoundState::good;
    if (status != 0) {
      state = SoundState::overrun;
    } else if (state == SoundState::failed) {
      std::this_thread::sleep_for(10ms);  // Every further transfer fails at once.
    }
    const std::scoped_lock lock(self.mutex);
    if (self.handler) {
      self.handler(samples, state);
    }
    return 0;
  }
};

SoundStream::SoundStream(const SoundDevice& device, SoundFlow flow, unsigned channels,
                         double rate_hz, Handler handler) {
  RtAudio::StreamParameters parameters;
  parameters.deviceId = device.index;
  parameters.nChannels = channels;
  const bool input = flow == SoundFlow::input;
  RtAudio::StreamOptions options;
  options.streamName = "taplobe";
  options.numberOfBuffers = input ? 32 : 4;  // What an output has queued outlasts its silencing.
  unsigned frames = 512;
  try {
    const std::scoped_lock lock(list_mutex);
    shared_ = std::make_shared<Shared>(device.system);
    shared_->handler = std::move(handler);
    shared_->channels = channels;
    RtAudio& audio = shared_->audio;
    audio.showWarnings(false);
    audio.openStream(input ? nullptr : &parameters, input ? &parameters : nullptr, RTAUDIO_FLOAT32,
                     static_cast<unsigned>(std::lround(rate_hz)), &frames, &Shared::transfer,
                     shared_.get(), &options,
                     [](RtAudioError::Type, const std::string&) { transfer_failed = true; });
    rate_hz_ = audio.getStreamSampleRate();
    audio.startStream();
  } catch (const RtAudioError& error) {
    throw IoError(fmt::format("Cannot open {}; close other programs that use it. ({})", device.name,
                              error.what()));
  }
}

SoundStream::~SoundStream() {
  {
    const std::scoped_lock lock(shared_->mutex);
    shared_->handler = nullptr;
  }
  // Closing waits for the transfer in hand, which on a hung device never ends.
  std::packaged_task close([shared = std::move(shared_)]() mutable { shared.reset(); });
  const std::future<void> closed = close.get_future();
  std::thread(std::move(close)).detach();
  closed.wait_for(1s);
}

}  // namespace taplobe
