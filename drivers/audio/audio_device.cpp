#include "drivers/audio/audio_device.h"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <thread>
#include <utility>

#include "drivers/audio/alsa.h"
#include "drivers/audio/find_sound.h"
#include "drivers/audio/pulse.h"
#include "drivers/clock.h"
#include "drivers/digiducer.h"
#include "drivers/open_device.h"
#include "drivers/stream/streaming_device.h"

namespace taplobe {
namespace {

/// Each input's scale, from the rig or else from the calibration in the device's name.
std::vector<InputInfo> inputs_of(const SoundDevice& device, const AudioSettings& settings) {
  const std::optional<DigiducerCalibration> calibration =
      settings.full_scale_volts ? std::nullopt : digiducer_from_name(device.name);
  if (settings.channels > device.channels || (calibration && settings.channels > 2)) {
    throw InputError(fmt::format("The rig has {} channels, but {} has {}.", settings.channels,
                                 device.name, device.channels));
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

/// What may have been done to the samples between the converter and this program.
Findings doubts_about(const SoundDevice& device, const SoundInput& input,
                      const AudioSettings& settings) {
  Findings findings;
  if (const std::optional<double> own_hz = input.resampled_from_hz()) {
    findings.push_back(Finding::caution(
        "resampled",
        fmt::format("The sound server resamples {} from {:g} Hz.", device.name, *own_hz),
        "Set the rig to that rate, or choose ALSA as its sound system."));
  }
  if (device.route == SoundRoute::server && settings.needs_volts) {
    findings.push_back(Finding::caution(
        "sound_server_gain",
        fmt::format(
            "{} is read through the sound server, whose volume and balance scale the signals.",
            device.name),
        "Keep every input at 100 %, or choose ALSA as the rig's sound system."));
  }
  if (device.route == SoundRoute::alsa_default) {
    findings.push_back({settings.needs_volts ? Severity::stop : Severity::note, "sound_converted",
                        "ALSA's default input may resample, scale and mix the signals, and does "
                        "not say whether it does.",
                        "Give the name of the sound card itself in the rig."});
  }
  return findings;
}

class AudioConnection : public Connection {
 public:
  AudioConnection(const SoundDevice& device, const AudioSettings& settings,
                  const std::stop_token& stop)
      : info_{device.name, settings.port.rate_hz, inputs_of(device, settings)},
        route_(device.route),
        input_(device.route == SoundRoute::server
                   ? pulse::open_input(device, settings.channels, info_.rate_hz, stop)
                   : alsa::open_input(device, settings.channels, info_.rate_hz)) {
    info_.findings = doubts_about(device, *input_, settings);
  }

  const DeviceInfo& info() const override { return info_; }

  std::string trouble() const override {
    if (route_ == SoundRoute::card) {
      return info_.name + " has stopped. Check its cable, and that it is not suspended.";
    }
    // LossWatch passes nothing on from a stream that never runs steadily.
    return info_.name +
           " has stopped, or this computer is too busy to take its samples in time. Check its "
           "cable, and close other programs.";
  }

  void pump(SampleQueue& queue) override {
    const double start_s = steady_seconds();
    SoundChunk chunk = input_->read();
    if (!chunk.gap_before.empty()) {
      queue.mark_gap(chunk.gap_before);
    }
    const bool waited_in_vain = chunk.samples.empty() && steady_seconds() - start_s >= kPollS / 2;
    idle_polls_ = waited_in_vain ? idle_polls_ + 1 : 0;
    if (idle_polls_ * kPollS >= kSilenceS) {
      queue.mark_gap("the device fell silent");
    }
    for (std::size_t i = 0; i < chunk.samples.size(); ++i) {
      chunk.samples[i] *= info_.inputs[i % info_.inputs.size()].full_scale_volts;
    }
    queue.add(chunk.samples);
  }

 private:
  DeviceInfo info_;
  SoundRoute route_;
  std::unique_ptr<SoundInput> input_;
  long idle_polls_ = 0;
};

class SoundDrive : public Drive {
 public:
  SoundDrive(std::unique_ptr<SoundOutput> output, double rate_hz)
      : rate_hz_(rate_hz),
        output_(std::move(output)),
        writer_([this](const std::stop_token& stop) { run(stop); }) {}

  double rate_hz() const override { return rate_hz_; }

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
  void run(const std::stop_token& stop) {
    try {
      while (!stop.stop_requested()) {
        output_->write([this](std::span<double> signal) { fill(signal); });
      }
    } catch (const IoError&) {
      // It stays silent, and the test notices that its signal is not being played.
    }
  }

  void fill(std::span<double> signal) {
    const std::scoped_lock lock(mutex_);
    if (playing_) {
      source_(signal);
    }
    for (double& sample : signal) {
      sample = playing_ ? std::clamp(sample, -1.0, 1.0) : 0;
    }
  }

  double rate_hz_;
  std::recursive_mutex mutex_;  // The source itself may silence the drive.
  std::function<void(std::span<double>)> source_;
  bool playing_ = false;
  std::unique_ptr<SoundOutput> output_;
  std::jthread writer_;  // Last, so that it ends first.
};

}  // namespace

std::unique_ptr<Device> open_audio(const AudioSettings& settings, const std::stop_token& stop) {
  // After an unplugging it is this device that is awaited, not whichever is then the default.
  const SoundPort port =
      port_of(find_sound_device(settings.port, SoundFlow::input, stop), settings.port.rate_hz);
  const auto connect = [settings, port](const std::stop_token& cancel) {
    return std::make_unique<AudioConnection>(find_sound_device(port, SoundFlow::input, cancel),
                                             settings, cancel);
  };
  return open_streaming(connect, settings.timeout_s, stop);
}

std::unique_ptr<Drive> open_sound_output(const SoundPort& port, const std::stop_token& stop) {
  const SoundDevice device = find_sound_device(port, SoundFlow::output, stop);
  return std::make_unique<SoundDrive>(device.route == SoundRoute::server
                                          ? pulse::open_output(device, port.rate_hz, stop)
                                          : alsa::open_output(device, port.rate_hz),
                                      port.rate_hz);
}

}  // namespace taplobe
