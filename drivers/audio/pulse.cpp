#include "drivers/audio/pulse.h"

#include <fmt/core.h>
#include <pulse/pulseaudio.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "drivers/audio/loss_watch.h"
#include "drivers/clock.h"
#include "drivers/stream/streaming_device.h"

namespace taplobe::pulse {
namespace {

constexpr double kAnswerS = 10;
constexpr double kFragmentS = 0.01;
constexpr std::uint32_t kServersChoice = UINT32_MAX;

/// A source or a sink.
struct Endpoint {
  SoundDevice device;
  std::uint32_t rate_hz;
  pa_channel_map map;
};

/// A connection to the server. It has no thread: the server is heard only during a call.
class Session {
 public:
  explicit Session(std::stop_token stop)
      : stop_(std::move(stop)),
        loop_(pa_mainloop_new(), pa_mainloop_free),
        context_(loop_ ? pa_context_new(pa_mainloop_get_api(loop_.get()), "taplobe") : nullptr,
                 release) {
    if (!context_) {
      throw IoError(
          "Cannot reach the sound server: too many files are open. Close other programs.");
    }
    if (pa_context_connect(context(), nullptr, PA_CONTEXT_NOAUTOSPAWN, nullptr) == 0) {
      await([this] { return pa_context_get_state(context()) == PA_CONTEXT_READY; });
    }
  }

  pa_context* context() const { return context_.get(); }

  /// Handles whatever the server has sent, after waiting that long at most. False if nothing came.
  bool listen(double timeout_s) {
    return pa_mainloop_prepare(loop_.get(), static_cast<int>(1e6 * timeout_s)) >= 0 &&
           pa_mainloop_poll(loop_.get()) >= 0 && pa_mainloop_dispatch(loop_.get()) > 0;
  }

  /// Until `done`, or until the connection is lost.
  void await(const std::function<bool()>& done) {
    // Waits are counted, not time: this thread may have been kept from listening.
    for (int idle = 0; !done() && PA_CONTEXT_IS_GOOD(pa_context_get_state(context()));) {
      if (stop_.stop_requested()) {
        throw Cancelled();
      }
      if (!listen(kPollS) && ++idle * kPollS > kAnswerS) {
        throw IoError(
            "The sound server does not answer. Restart it, or set system = \"alsa\" in the rig.");
      }
    }
  }

  std::vector<Endpoint> endpoints(SoundFlow flow) {
    found_.clear();
    const bool input = flow == SoundFlow::input;
    if (pa_context_get_state(context()) == PA_CONTEXT_READY) {
      finish(input ? pa_context_get_source_info_list(context(), note<pa_source_info>, this)
                   : pa_context_get_sink_info_list(context(), note<pa_sink_info>, this));
      finish(pa_context_get_server_info(context(),
                                        input ? mark_default<&pa_server_info::default_source_name>
                                              : mark_default<&pa_server_info::default_sink_name>,
                                        this));
    }
    return found_;
  }

 private:
  static void release(pa_context* context) {
    pa_context_disconnect(context);
    pa_context_unref(context);
  }

  template <typename Info>
  static void note(pa_context* /*context*/, const Info* info, int /*is_last*/, void* self) {
    if (info == nullptr) {
      return;
    }
    SoundDevice device{info->description != nullptr ? info->description : info->name, info->name,
                       SoundRoute::server, info->sample_spec.channels};
    if constexpr (std::is_same_v<Info, pa_source_info>) {
      device.is_monitor = info->monitor_of_sink != PA_INVALID_INDEX;
    }
    static_cast<Session*>(self)->found_.push_back(
        {device, info->sample_spec.rate, info->channel_map});
  }

  template <const char* pa_server_info::*name>
  static void mark_default(pa_context* /*context*/, const pa_server_info* info, void* self) {
    for (Endpoint& endpoint : static_cast<Session*>(self)->found_) {
      endpoint.device.is_default =
          info != nullptr && info->*name != nullptr && endpoint.device.address == info->*name;
    }
  }

  void finish(pa_operation* started) {
    if (started != nullptr) {
      const std::unique_ptr<pa_operation, decltype(&pa_operation_unref)> owner(started,
                                                                               pa_operation_unref);
      await([started] { return pa_operation_get_state(started) != PA_OPERATION_RUNNING; });
    }
  }

  std::stop_token stop_;
  std::vector<Endpoint> found_;
  std::unique_ptr<pa_mainloop, decltype(&pa_mainloop_free)> loop_;
  std::unique_ptr<pa_context, void (*)(pa_context*)> context_;
};

/// A stream of floats with all of a device's channels, in the device's own order.
class Stream {
 public:
  Stream(const SoundDevice& device, SoundFlow flow, double rate_hz, const std::stop_token& stop)
      : device_(device), flow_(flow), session_(stop) {
    const pa_channel_map map = endpoint().map;
    const pa_sample_spec spec{PA_SAMPLE_FLOAT32NE, static_cast<std::uint32_t>(rate_hz),
                              map.channels};
    if (spec.rate != rate_hz || pa_sample_spec_valid(&spec) == 0) {
      throw InputError(fmt::format("{} does not run at {:g} Hz. Set rate to {} Hz.", device.name,
                                   rate_hz, endpoint().rate_hz));
    }
    channels_ = map.channels;
    stream_.reset(pa_stream_new(session_.context(), "taplobe", &spec, &map));
    const auto bytes_in = [&spec](double time_s) {
      return static_cast<std::uint32_t>(
          pa_usec_to_bytes(static_cast<pa_usec_t>(1e6 * time_s), &spec));
    };
    const pa_buffer_attr sizes{.maxlength = kServersChoice,
                               .tlength = bytes_in(SoundOutput::kQueueS),
                               .prebuf = kServersChoice,
                               .minreq = bytes_in(kFragmentS),
                               .fragsize = bytes_in(kFragmentS)};
    // Left to itself the server matches channels by loudspeaker, and mixes those that differ.
    const auto flags =
        static_cast<pa_stream_flags_t>(PA_STREAM_NO_REMAP_CHANNELS | PA_STREAM_NO_REMIX_CHANNELS |
                                       PA_STREAM_DONT_MOVE | PA_STREAM_ADJUST_LATENCY);
    const char* address = device.address.c_str();
    if (stream_ &&
        (flow == SoundFlow::input
             ? pa_stream_connect_record(get(), address, &sizes, flags)
             : pa_stream_connect_playback(get(), address, &sizes, flags, nullptr, nullptr)) == 0) {
      session_.await([this] { return pa_stream_get_state(get()) != PA_STREAM_CREATING; });
    }
    if (!stream_ || pa_stream_get_state(get()) != PA_STREAM_READY) {
      throw IoError(fmt::format("The sound server cannot open {}: {}. Plug it in again.",
                                device.name, pa_strerror(pa_context_errno(session_.context()))));
    }
  }

  pa_stream* get() const { return stream_.get(); }
  std::size_t channels() const { return channels_; }
  std::size_t scan_bytes() const { return channels_ * sizeof(float); }

  /// As the server has it now.
  Endpoint endpoint() {
    for (const Endpoint& found : session_.endpoints(flow_)) {
      if (found.device.address == device_.address) {
        return found;
      }
    }
    gone();
  }

  /// The bytes that can be read or written, after waiting kPollS at most for some.
  std::size_t ready() {
    // A backlog is taken in pieces, since the client's own queue is no larger than the server's.
    constexpr std::size_t kMostAtOnce = 1 << 20;
    const double end_s = steady_seconds() + kPollS;
    for (std::size_t bytes = 0;;) {
      const double left_s = bytes > 0 ? 0 : std::max(end_s - steady_seconds(), 0.0);
      const bool heard = session_.listen(left_s);
      if (pa_stream_get_state(get()) != PA_STREAM_READY) {
        gone();
      }
      bytes = flow_ == SoundFlow::input ? pa_stream_readable_size(get())
                                        : pa_stream_writable_size(get());
      if ((!heard && left_s == 0) || bytes >= kMostAtOnce) {
        return bytes;
      }
    }
  }

 private:
  [[noreturn]] void gone() const {
    throw IoError(device_.name + " was unplugged, or its sound server stopped.");
  }

  SoundDevice device_;
  SoundFlow flow_;
  std::size_t channels_ = 0;
  Session session_;
  std::unique_ptr<pa_stream, decltype(&pa_stream_unref)> stream_{nullptr, pa_stream_unref};
};

class Input : public SoundInput {
 public:
  Input(const SoundDevice& device, std::size_t channels, double rate_hz,
        const std::stop_token& stop)
      : channels_(channels),
        stream_(device, SoundFlow::input, rate_hz, stop),
        watch_(channels, rate_hz,
               pa_stream_get_buffer_attr(stream_.get())->maxlength /
                   (rate_hz * stream_.scan_bytes())) {
    // The server may have changed the device's rate to suit the stream, so it is asked only now.
    const Endpoint source = stream_.endpoint();
    if (source.rate_hz != rate_hz) {
      own_rate_hz_ = source.rate_hz;
    }
    if (stream_.channels() < channels) {
      throw IoError(device.name +
                    " has been given fewer channels. Set it back in the sound settings.");
    }
  }

  std::optional<double> resampled_from_hz() const override { return own_rate_hz_; }

  SoundChunk read() override {
    stream_.ready();
    SoundChunk chunk;
    const void* data = nullptr;
    for (std::size_t size = 0; pa_stream_peek(stream_.get(), &data, &size) == 0 && size > 0;
         pa_stream_drop(stream_.get())) {
      if (data == nullptr) {
        chunk = {.gap_before = "the sound server left a hole"};
        continue;
      }
      for (std::size_t scan = 0; scan + stream_.scan_bytes() <= size;
           scan += stream_.scan_bytes()) {
        for (std::size_t channel = 0; channel < channels_; ++channel) {
          float sample = 0;
          std::memcpy(&sample, static_cast<const char*>(data) + scan + channel * sizeof sample,
                      sizeof sample);
          chunk.samples.push_back(sample);
        }
      }
    }
    return watch_.pass(std::move(chunk), steady_seconds());
  }

 private:
  std::size_t channels_;
  Stream stream_;
  LossWatch watch_;
  std::optional<double> own_rate_hz_;
};

class Output : public SoundOutput {
 public:
  Output(const SoundDevice& device, double rate_hz, const std::stop_token& stop)
      : stream_(device, SoundFlow::output, rate_hz, stop) {}

  void write(const std::function<void(std::span<double>)>& fill) override {
    std::vector<double> signal(stream_.ready() / stream_.scan_bytes());
    if (signal.empty()) {
      return;
    }
    fill(signal);
    const std::size_t channels = stream_.channels();
    std::vector<float> samples(signal.size() * channels);
    for (std::size_t scan = 0; scan < signal.size(); ++scan) {
      std::fill_n(&samples[scan * channels], std::min<std::size_t>(channels, 2),
                  static_cast<float>(signal[scan]));
    }
    pa_stream_write(stream_.get(), samples.data(), samples.size() * sizeof(float), nullptr, 0,
                    PA_SEEK_RELATIVE);
  }

 private:
  Stream stream_;
};

}  // namespace

std::vector<SoundDevice> devices(SoundFlow flow, const std::stop_token& stop) {
  std::vector<SoundDevice> found;
  for (const Endpoint& endpoint : Session(stop).endpoints(flow)) {
    found.push_back(endpoint.device);
  }
  return found;
}

std::unique_ptr<SoundInput> open_input(const SoundDevice& device, std::size_t channels,
                                       double rate_hz, const std::stop_token& stop) {
  return std::make_unique<Input>(device, channels, rate_hz, stop);
}

std::unique_ptr<SoundOutput> open_output(const SoundDevice& device, double rate_hz,
                                         const std::stop_token& stop) {
  return std::make_unique<Output>(device, rate_hz, stop);
}

}  // namespace taplobe::pulse
