#include "drivers/audio/audio_device.h"

#include <fmt/core.h>

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <utility>

#include "drivers/audio/sound_stream.h"
#include "drivers/digiducer.h"
#include "drivers/open_device.h"
#include "drivers/stream/streaming_device.h"

namespace taplobe {
namespace {

/// Each input's scale, from the rig or else from the calibration in the device's name.
std::vector<InputInfo> inputs_of(const SoundDevice& device, const AudioSettings& settings) {
  const std::optional<DigiducerCalibration> calibration =
      settings.full_scale_volts ? std::nullopt : digiducer_from_name(device.name);
  if (settings.channels > device.inputs || (calibration && settings.channels > 2)) {
    throw InputError(fmt::format("The rig has {} channels, but {} has {}.", settings.channels,
                                 device.name, device.inputs));
  }
  if (settings.needs_volts && calibration && calibration->acceleration) {
    throw InputError(fmt::format(
        "{} is an accelerometer that carries its own calibration, and has no input for a hammer. "
        "Give it one channel of acceleration, with no sensitivity.",
        device.name));
  }
  if (settings.needs_volts && !calibration && !settings.full_scale_volts) {
    throw InputError(fmt::format(
        "{} does not say how many volts its full scale is. Add a line such as full_scale = \"1 V\" "
        "under [device]. A Digiducer or Modal Shop unit that shows no digits in its name should be "
        "plugged in again.",
        device.name));
  }
  std::vector<InputInfo> inputs(settings.channels);
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    inputs[i].full_scale_volts = settings.full_scale_volts.value_or(1);
    if (calibration && calibration->acceleration) {
      inputs[i].volts_per_m_per_s2 = 1 / calibration->full_scale.at(i);
    } else if (calibration) {
      inputs[i].full_scale_volts = calibration->full_scale.at(i);
    }
    inputs[i].clip_volts = kClipShare * inputs[i].full_scale_volts;
  }
  return inputs;
}

class AudioConnection : public Connection {
 public:
  AudioConnection(const SoundDevice& device, const AudioSettings& settings)
      : info_{.name = device.name, .inputs = inputs_of(device, settings)},
        // Asked for fewer channels than the device has, a sound server would mix them.
        channels_(device.system == SoundSystem::pulse ? device.inputs
                                                      : static_cast<unsigned>(settings.channels)),
        stream_(device, SoundFlow::input, channels_, settings.port.rate_hz,
                [this](std::span<float> samples, SoundState state) { take(samples, state); }) {
    info_.rate_hz = stream_.rate_hz();
    if (device.system == SoundSystem::pulse && device.own_rate_hz != info_.rate_hz) {
      info_.findings.push_back(Finding::caution(
          "resampled",
          fmt::format("The sound server resamples {} from {} Hz.", device.name, device.own_rate_hz),
          "Set the rig to that rate, or choose ALSA as its sound system."));
    }
    if (device.system == SoundSystem::pulse && settings.needs_volts) {
      info_.findings.push_back(Finding::caution(
          "sound_server_gain",
          fmt::format(
              "{} is read through the sound server, whose volume and balance scale the signals.",
              device.name),
          "Keep both inputs at 100 %, or choose ALSA as the rig's sound system."));
    }
  }

  const DeviceInfo& info() const override { return info_; }

  std::string trouble() const override {
    return info_.name + " has stopped. Check its cable, and that it is not suspended.";
  }

  void pump(SampleQueue& queue) override {
    std::unique_lock lock(mutex_);
    arrived_.wait_for(lock, std::chrono::duration<double>(kPollS),
                      [this] { return !buffers_.empty(); });
    const std::vector<Buffer> buffers = std::exchange(buffers_, {});
    lock.unlock();
    idle_polls_ = buffers.empty() ? idle_polls_ + 1 : 0;
    if (idle_polls_ * kPollS >= kSilenceS) {
      queue.mark_gap("the device fell silent");
    }
    for (const Buffer& buffer : buffers) {
      if (buffer.state == SoundState::failed) {
        throw IoError(info_.name + " was unplugged, or its sound server stopped.");
      }
      if (buffer.state == SoundState::overrun) {
        queue.mark_gap("the sound input overran");
      } else {
        queue.add(buffer.volts);
      }
    }
  }

 private:
  struct Buffer {
    std::vector<double> volts;
    SoundState state;
  };

  void take(std::span<const float> samples, SoundState state) {
    if (std::exchange(first_, false)) {
      return;  // RtAudio calls once before it has read anything.
    }
    Buffer buffer{.state = state};
    for (std::size_t scan = 0; scan < samples.size(); scan += channels_) {
      for (std::size_t i = 0; i < info_.inputs.size(); ++i) {
        buffer.volts.push_back(samples[scan + i] * info_.inputs[i].full_scale_volts);
      }
    }
    const std::scoped_lock lock(mutex_);
    buffers_.push_back(std::move(buffer));
    arrived_.notify_one();
  }

  DeviceInfo info_;
  unsigned channels_;
  bool first_ = true;
  long idle_polls_ = 0;
  std::mutex mutex_;
  std::condition_variable arrived_;
  std::vector<Buffer> buffers_;
  SoundStream stream_;  // Last, so that it ends first.
};

class SoundDrive : public Drive {
 public:
  SoundDrive(const SoundDevice& device, double rate_hz)
      : channels_(std::min(device.outputs, 2U)),
        stream_(device, SoundFlow::output, channels_, rate_hz,
                [this](std::span<float> samples, SoundState) { fill(samples); }) {}

  double rate_hz() const override { return stream_.rate_hz(); }

  void play(std::function<void(std::span<double>)> source) override {
    const std::scoped_lock lock(mutex_);
    source_ = std::move(source);
    playing_ = true;
  }

  void silence() noexcept override {
    const std::scoped_lock lock(mutex_);
    playing_ = false;
  }

 private:
  void fill(std::span<float> samples) {
    const std::scoped_lock lock(mutex_);
    signal_.assign(samples.size() / channels_, 0);
    if (playing_) {
      source_(signal_);
    }
    for (std::size_t i = 0; i < samples.size() && playing_; ++i) {
      samples[i] = static_cast<float>(std::clamp(signal_[i / channels_], -1.0, 1.0));
    }
  }

  unsigned channels_;
  std::recursive_mutex mutex_;  // The source itself may silence the drive.
  std::function<void(std::span<double>)> source_;
  std::vector<double> signal_;
  bool playing_ = false;
  SoundStream stream_;  // Last, so that it ends first.
};

}  // namespace

std::unique_ptr<Device> open_audio(const AudioSettings& settings) {
  const auto connect = [settings](const std::stop_token&) {
    return std::make_unique<AudioConnection>(find_sound_device(settings.port, SoundFlow::input),
                                             settings);
  };
  return open_streaming(connect, settings.timeout_s, {});
}

std::unique_ptr<Drive> open_sound_output(const SoundPort& port) {
  return std::make_unique<SoundDrive>(find_sound_device(port, SoundFlow::output), port.rate_hz);
}

}  // namespace taplobe
