#include "drivers/audio/alsa.h"

#include <alsa/asoundlib.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "drivers/audio/loss_watch.h"
#include "drivers/clock.h"
#include "drivers/frames/format.h"
#include "drivers/stream/streaming_device.h"

namespace taplobe::alsa {
namespace {

constexpr double kPeriodS = 0.01;
constexpr double kInputBufferS = 2;
constexpr int kPollMs = static_cast<int>(1000 * kPollS);
constexpr unsigned kMostChannels = 64;  // A plug-in offers thousands.

/// The finest first.
constexpr std::array kFormats{
    SND_PCM_FORMAT_S32_LE, SND_PCM_FORMAT_S32_BE, SND_PCM_FORMAT_S24_3LE,  SND_PCM_FORMAT_S24_3BE,
    SND_PCM_FORMAT_S24_LE, SND_PCM_FORMAT_S24_BE, SND_PCM_FORMAT_FLOAT_LE, SND_PCM_FORMAT_FLOAT_BE,
    SND_PCM_FORMAT_S16_LE, SND_PCM_FORMAT_S16_BE, SND_PCM_FORMAT_S8};
constexpr std::array kUsualRatesHz{8000U,  11025U, 16000U, 22050U,  32000U,  44100U,
                                   48000U, 88200U, 96000U, 176400U, 192000U, 384000U};

using PcmHandle = std::unique_ptr<snd_pcm_t, decltype(&snd_pcm_close)>;

/// One of ALSA's opaque structures.
template <typename Record>
auto allocated(int (*allocate)(Record**), void (*release)(Record*)) {
  Record* record = nullptr;
  if (allocate(&record) < 0) {
    throw std::bad_alloc();
  }
  return std::unique_ptr<Record, void (*)(Record*)>(record, release);
}

void say_nothing(const char*, int, const char*, int, const char*, ...) {}

/// ALSA would print several lines for every device that is not there.
void keep_quiet() {
  [[maybe_unused]] static const int once = snd_lib_error_set_handler(say_nothing);
}

snd_pcm_stream_t stream_of(SoundFlow flow) {
  return flow == SoundFlow::input ? SND_PCM_STREAM_CAPTURE : SND_PCM_STREAM_PLAYBACK;
}

std::string obstacle_of(const std::string& name, int error) {
  if (error == -EBUSY) {
    return name +
           " is busy. Close the program that uses it, or set system = \"pulse\" if that is the "
           "sound server.";
  }
  if (error == -EACCES || error == -EPERM) {
    return fmt::format(
        "You have no permission to use {}. Join the group audio (sudo usermod -aG audio $USER), "
        "then log out and in again.",
        name);
  }
  return fmt::format("Cannot open {}: {}. Plug it in again.", name, snd_strerror(error));
}

PcmHandle open_pcm(const SoundDevice& device, SoundFlow flow) {
  keep_quiet();
  snd_pcm_t* pcm = nullptr;
  if (const int error =
          snd_pcm_open(&pcm, device.address.c_str(), stream_of(flow), SND_PCM_NONBLOCK);
      error < 0) {
    throw IoError(obstacle_of(device.name, error));
  }
  return {pcm, snd_pcm_close};
}

auto all_settings_of(snd_pcm_t* pcm) {
  auto settings = allocated(snd_pcm_hw_params_malloc, snd_pcm_hw_params_free);
  snd_pcm_hw_params_any(pcm, settings.get());
  return settings;
}

SoundDevice probed(SoundDevice device, SoundFlow flow) {
  try {
    const PcmHandle pcm = open_pcm(device, flow);
    snd_pcm_hw_params_get_channels_max(all_settings_of(pcm.get()).get(), &device.channels);
    device.channels = std::min(device.channels, kMostChannels);
  } catch (const IoError& error) {
    device.obstacle = error.what();
  }
  return device;
}

/// A card, open to be asked about its devices.
struct Card {
  std::unique_ptr<snd_ctl_t, decltype(&snd_ctl_close)> control;
  std::string name;
  std::string id;  ///< Unique, where two cards of one make have the same name.
};

std::optional<Card> open_card(const std::string& address) {
  snd_ctl_t* control = nullptr;
  if (snd_ctl_open(&control, address.c_str(), SND_CTL_NONBLOCK) < 0) {
    return std::nullopt;
  }
  Card card{{control, snd_ctl_close}};
  const auto about = allocated(snd_ctl_card_info_malloc, snd_ctl_card_info_free);
  if (snd_ctl_card_info(control, about.get()) < 0) {
    return std::nullopt;
  }
  card.name = snd_ctl_card_info_get_name(about.get());
  card.id = snd_ctl_card_info_get_id(about.get());
  return card;
}

void add_devices_of(const Card& card, bool is_default, SoundFlow flow,
                    std::vector<SoundDevice>& devices) {
  snd_ctl_t* control = card.control.get();
  const auto wanted = allocated(snd_pcm_info_malloc, snd_pcm_info_free);
  snd_pcm_info_set_stream(wanted.get(), stream_of(flow));
  for (int number = -1; snd_ctl_pcm_next_device(control, &number) == 0 && number >= 0;) {
    snd_pcm_info_set_device(wanted.get(), static_cast<unsigned>(number));
    if (snd_ctl_pcm_info(control, wanted.get()) == 0) {
      devices.push_back(probed({.name = fmt::format("hw:{},{}", card.name, number),
                                .address = fmt::format("hw:CARD={},DEV={}", card.id, number),
                                .is_default = is_default && number == 0},
                               flow));
    }
  }
}

/// How a card writes one sample.
class Coding {
 public:
  explicit Coding(snd_pcm_format_t format = SND_PCM_FORMAT_S16_LE)
      : floating_(snd_pcm_format_float(format) == 1),
        wire_{.kind = floating_ ? WireType::Kind::floating : WireType::Kind::signed_integer,
              .bytes = static_cast<std::size_t>(snd_pcm_format_physical_width(format)) / 8,
              .big_endian = snd_pcm_format_big_endian(format) == 1},
        bits_(snd_pcm_format_width(format)),
        full_scale_(floating_ ? 1 : std::ldexp(1, bits_ - 1)) {}

  std::size_t bytes() const { return wire_.bytes; }

  double decode(std::string_view sample) const {
    const double number = read_number(sample, wire_);
    if (floating_) {
      return number;
    }
    // Where 24 bits stand in four bytes, the top byte need not repeat the sign.
    const int unused = 64 - bits_;
    return static_cast<double>(static_cast<std::int64_t>(number) << unused >> unused) / full_scale_;
  }

  void append(std::string& bytes, double sample) const {
    append_number(bytes,
                  floating_ ? sample : std::min(std::round(sample * full_scale_), full_scale_ - 1),
                  wire_);
  }

 private:
  bool floating_;
  WireType wire_;
  int bits_;
  double full_scale_;
};

/// An open device, in a format and with a number of channels that it has by itself.
class Pcm {
 public:
  Pcm(const SoundDevice& device, SoundFlow flow, std::size_t channels, double rate_hz,
      double buffer_s)
      : name_(device.name), flow_(flow), handle_(open_pcm(device, flow)) {
    // Asked for one channel, some devices give the mean of two.
    const auto least = std::max(static_cast<unsigned>(channels), std::min(device.channels, 2U));
    const auto settings = choose(least, rate_hz);
    auto period = static_cast<snd_pcm_uframes_t>(kPeriodS * rate_hz);
    auto buffer = static_cast<snd_pcm_uframes_t>(buffer_s * rate_hz);
    snd_pcm_hw_params_set_period_size_near(get(), settings.get(), &period, nullptr);
    snd_pcm_hw_params_set_buffer_size_near(get(), settings.get(), &buffer);
    if (const int error = snd_pcm_hw_params(get(), settings.get()); error < 0) {
      throw IoError(obstacle_of(name_, error));
    }
    buffer_scans_ = buffer;
    start();
  }

  std::size_t channels() const { return channels_; }
  const Coding& coding() const { return coding_; }

  /// Where a sample stands among `scans` scans, counted in samples.
  std::size_t place(std::size_t scan, std::size_t channel, std::size_t scans) const {
    return interleaved_ ? scan * channels_ + channel : channel * scans + scan;
  }

  /// The scans that can be moved now, after waiting kPollS at most; or ALSA's negative error.
  long ready() {
    snd_pcm_wait(get(), kPollMs);  // Any error shows again below.
    return std::min<long>(snd_pcm_avail(get()), static_cast<long>(buffer_scans_));
  }

  /// Fills or plays `bytes`. Returns the scans that were moved, or ALSA's negative error.
  long move(std::string& bytes) {
    const std::size_t scans = bytes.size() / channels_ / coding_.bytes();
    const bool input = flow_ == SoundFlow::input;
    if (interleaved_) {
      return input ? snd_pcm_readi(get(), bytes.data(), scans)
                   : snd_pcm_writei(get(), bytes.data(), scans);
    }
    std::vector<void*> starts;
    for (std::size_t channel = 0; channel < channels_; ++channel) {
      starts.push_back(&bytes[place(0, channel, scans) * coding_.bytes()]);
    }
    return input ? snd_pcm_readn(get(), starts.data(), scans)
                 : snd_pcm_writen(get(), starts.data(), scans);
  }

  /// Takes what ready() or move() gave. True if the stream broke and has been started again.
  bool restart_after(long result) {
    if (result >= 0 || result == -EAGAIN || result == -EINTR) {
      return false;
    }
    if ((result != -EPIPE && result != -ESTRPIPE) || snd_pcm_prepare(get()) < 0) {
      throw IoError(name_ + " was unplugged, or has failed.");
    }
    start();
    return true;
  }

 private:
  using Settings = decltype(all_settings_of(nullptr));

  snd_pcm_t* get() const { return handle_.get(); }

  /// An output starts by itself with the first samples.
  void start() {
    if (const int error = flow_ == SoundFlow::input ? snd_pcm_start(get()) : 0; error < 0) {
      throw IoError(obstacle_of(name_, error));
    }
  }

  /// A USB device has each format at some rates and channels only, so they are tried together.
  Settings choose(unsigned least_channels, double rate_hz) {
    std::vector<unsigned> rates_hz;
    for (const snd_pcm_format_t format : kFormats) {
      Settings owner = all_settings_of(get());
      snd_pcm_hw_params_t* settings = owner.get();
      interleaved_ =
          snd_pcm_hw_params_set_access(get(), settings, SND_PCM_ACCESS_RW_INTERLEAVED) == 0;
      channels_ = least_channels;
      if ((!interleaved_ &&
           snd_pcm_hw_params_set_access(get(), settings, SND_PCM_ACCESS_RW_NONINTERLEAVED) < 0) ||
          snd_pcm_hw_params_set_format(get(), settings, format) < 0 ||
          snd_pcm_hw_params_set_channels_min(get(), settings, &channels_) < 0) {
        continue;
      }
      if (rate_hz == std::round(rate_hz) &&
          snd_pcm_hw_params_set_rate(get(), settings, static_cast<unsigned>(rate_hz), 0) == 0 &&
          snd_pcm_hw_params_set_channels_first(get(), settings, &channels_) == 0) {
        coding_ = Coding(format);
        return owner;
      }
      std::ranges::copy_if(kUsualRatesHz, std::back_inserter(rates_hz), [&](unsigned usual_hz) {
        return std::ranges::count(rates_hz, usual_hz) == 0 &&
               snd_pcm_hw_params_test_rate(get(), settings, usual_hz, 0) == 0;
      });
    }
    if (rates_hz.empty()) {
      throw InputError(fmt::format(
          "{} has no usual rate and format for {} channels. Set system = \"pulse\" in the rig.",
          name_, least_channels));
    }
    std::ranges::sort(rates_hz);
    throw InputError(fmt::format("{} does not run at {:g} Hz. Set rate to one of {} Hz.", name_,
                                 rate_hz, fmt::join(rates_hz, ", ")));
  }

  std::string name_;
  SoundFlow flow_;
  PcmHandle handle_;
  bool interleaved_ = true;
  unsigned channels_ = 0;
  Coding coding_;
  std::size_t buffer_scans_ = 0;
};

class Input : public SoundInput {
 public:
  Input(const SoundDevice& device, std::size_t channels, double rate_hz)
      : channels_(channels), pcm_(device, SoundFlow::input, channels, rate_hz, kInputBufferS) {
    if (device.route != SoundRoute::card) {  // A sound server may stand behind it.
      watch_.emplace(channels, rate_hz);
    }
  }

  SoundChunk read() override {
    SoundChunk chunk = take();
    return watch_ ? watch_->pass(std::move(chunk), steady_seconds()) : chunk;
  }

 private:
  SoundChunk take() {
    const std::size_t size = pcm_.coding().bytes();
    const long room = pcm_.ready();
    long scans = room;
    if (room > 0) {
      bytes_.resize(room * pcm_.channels() * size);
      scans = pcm_.move(bytes_);
    }
    if (pcm_.restart_after(scans)) {
      return {.gap_before = "the sound input overran"};
    }
    SoundChunk chunk;
    for (long scan = 0; scan < scans; ++scan) {
      for (std::size_t channel = 0; channel < channels_; ++channel) {
        chunk.samples.push_back(pcm_.coding().decode(
            std::string_view(bytes_).substr(pcm_.place(scan, channel, room) * size)));
      }
    }
    return chunk;
  }

  std::size_t channels_;
  Pcm pcm_;
  std::optional<LossWatch> watch_;
  std::string bytes_;
};

class Output : public SoundOutput {
 public:
  Output(const SoundDevice& device, double rate_hz)
      : pcm_(device, SoundFlow::output, 1, rate_hz, kQueueS) {}

  void write(const std::function<void(std::span<double>)>& fill) override {
    long scans = pcm_.ready();
    if (scans > 0) {
      std::vector<double> signal(scans);
      fill(signal);
      std::vector<double> samples(signal.size() * pcm_.channels());
      for (std::size_t scan = 0; scan < signal.size(); ++scan) {
        for (std::size_t channel = 0; channel < std::min<std::size_t>(pcm_.channels(), 2);
             ++channel) {
          samples[pcm_.place(scan, channel, signal.size())] = signal[scan];
        }
      }
      std::string bytes;
      for (const double sample : samples) {
        pcm_.coding().append(bytes, sample);
      }
      scans = pcm_.move(bytes);
    }
    pcm_.restart_after(scans);  // A pause in the drive does no harm, since the force is measured.
  }

 private:
  Pcm pcm_;
};

}  // namespace

std::vector<SoundDevice> cards(SoundFlow flow) {
  keep_quiet();
  std::vector<SoundDevice> devices;
  // With no card named, ALSA takes that of its `defaults.ctl.card`, or of the variable ALSA_CARD.
  const std::optional<Card> first = open_card("hw");
  for (int number = -1; snd_card_next(&number) == 0 && number >= 0;) {
    if (const std::optional<Card> card = open_card(fmt::format("hw:{}", number))) {
      add_devices_of(*card, first && first->id == card->id, flow, devices);
    }
  }
  return devices;
}

std::optional<SoundDevice> default_device(SoundFlow flow) {
  const SoundDevice device = probed({kDefaultName, kDefaultName, SoundRoute::alsa_default}, flow);
  return device.channels > 0 ? std::optional(device) : std::nullopt;
}

std::unique_ptr<SoundInput> open_input(const SoundDevice& device, std::size_t channels,
                                       double rate_hz) {
  return std::make_unique<Input>(device, channels, rate_hz);
}

std::unique_ptr<SoundOutput> open_output(const SoundDevice& device, double rate_hz) {
  return std::make_unique<Output>(device, rate_hz);
}

}  // namespace taplobe::alsa
