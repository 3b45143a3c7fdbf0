// Sound cards for ALSA, in real time: a plug-in for its `hw` devices, and the three functions by
// which it would ask the kernel for its cards. Linked in or preloaded, it hides the real ones.
//
// The folder in MOCK_CARDS holds, for card N,
//   N           one line: ID FORMAT CHANNELS RATE INTERLEAVED NAME; removed, the card is unplugged
//   N.input     the bytes of the scans that it records, over and over
//   N.output    the bytes of the scans that it has played
//   N.busy      if another program has it
//   N.overrun   to make it overrun once

#define PIC  // ALSA's headers then declare a plug-in's version for a shared library.

#include <alsa/asoundlib.h>

#include <alsa/control_external.h>
#include <alsa/pcm_external.h>
#include <sys/timerfd.h>

#include <chrono>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <optional>
#include <string>

namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

constexpr int kMostCards = 8;

struct Card {
  std::string path;
  std::string id;
  std::string format;
  unsigned channels = 0;
  unsigned rate_hz = 0;
  bool interleaved = true;
  std::string name;
};

std::optional<Card> card_at(int number) {
  const char* folder = getenv("MOCK_CARDS");
  Card card{fs::path(folder != nullptr ? folder : "/dev/null") / std::to_string(number)};
  std::ifstream file(card.path);
  file >> card.id >> card.format >> card.channels >> card.rate_hz >> card.interleaved >> std::ws;
  return std::getline(file, card.name) ? std::optional(card) : std::nullopt;
}

/// By the `card` of a plug-in's configuration, which is a number or an ID.
std::optional<Card> card_in(snd_config_t* configuration) {
  snd_config_t* entry = nullptr;
  const char* wanted = "";
  if (snd_config_search(configuration, "card", &entry) == 0) {
    snd_config_get_string(entry, &wanted);
  }
  for (int number = 0; number < kMostCards; ++number) {
    if (auto card = card_at(number);
        card && (card->id == wanted || std::to_string(number) == wanted)) {
      return card;
    }
  }
  return std::nullopt;
}

struct MockPcm {
  Card card;
  snd_pcm_ioplug_t io{};
  std::string input;
  std::optional<Clock::time_point> started;
  std::size_t recorded_bytes = 0;

  static MockPcm& of(snd_pcm_ioplug_t* plug) { return *static_cast<MockPcm*>(plug->private_data); }
};

snd_pcm_sframes_t position(snd_pcm_ioplug_t* io) {
  const MockPcm& pcm = MockPcm::of(io);
  if (!pcm.started) {
    return 0;
  }
  const std::chrono::duration<double> elapsed = Clock::now() - *pcm.started;
  const auto scans = static_cast<snd_pcm_uframes_t>(elapsed.count() * io->rate);
  const bool overtaken =
      scans > io->appl_ptr + (io->stream == SND_PCM_STREAM_CAPTURE ? io->buffer_size : 0);
  return overtaken || !fs::exists(pcm.card.path) || fs::remove(pcm.card.path + ".overrun")
             ? -EPIPE
             : static_cast<snd_pcm_sframes_t>(scans);
}

snd_pcm_sframes_t transfer(snd_pcm_ioplug_t* io, const snd_pcm_channel_area_t* areas,
                           snd_pcm_uframes_t offset, snd_pcm_uframes_t scans) {
  MockPcm& pcm = MockPcm::of(io);
  std::string played;
  for (snd_pcm_uframes_t scan = offset; scan < offset + scans; ++scan) {
    for (unsigned channel = 0; channel < io->channels; ++channel) {
      char* sample = static_cast<char*>(areas[channel].addr) +
                     (areas[channel].first + scan * areas[channel].step) / 8;
      for (int byte = 0; byte < snd_pcm_format_physical_width(io->format) / 8; ++byte) {
        if (io->stream == SND_PCM_STREAM_CAPTURE) {
          sample[byte] = pcm.input[pcm.recorded_bytes++ % pcm.input.size()];
        } else {
          played += sample[byte];
        }
      }
    }
  }
  std::ofstream(pcm.card.path + ".output", std::ios::app) << played;
  return static_cast<snd_pcm_sframes_t>(scans);
}

const snd_pcm_ioplug_callback_t kPcmCalls{
    .start =
        [](snd_pcm_ioplug_t* io) {
          MockPcm::of(io).started = Clock::now();
          return 0;
        },
    .stop = [](snd_pcm_ioplug_t*) { return 0; },
    .pointer = position,
    .transfer = transfer,
    .close =
        [](snd_pcm_ioplug_t* io) {
          close(io->poll_fd);
          delete &MockPcm::of(io);
          return 0;
        },
    .prepare =
        [](snd_pcm_ioplug_t* io) {
          MockPcm::of(io).started.reset();
          return fs::exists(MockPcm::of(io).card.path) ? 0 : -ENODEV;
        },
    .poll_revents =
        [](snd_pcm_ioplug_t* io, pollfd*, unsigned, unsigned short* events) {
          std::uint64_t ticks = 0;
          const bool ticked = read(io->poll_fd, &ticks, sizeof ticks) > 0;
          *events = !ticked ? 0 : io->stream == SND_PCM_STREAM_CAPTURE ? POLLIN : POLLOUT;
          return 0;
        }};

const snd_ctl_ext_callback_t kControlCalls{.close = [](snd_ctl_ext_t* control) { delete control; }};

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

SND_PCM_PLUGIN_DEFINE_FUNC(mock) {
  static_cast<void>(root);
  const std::optional<Card> card = card_in(conf);
  if (!card || fs::exists(card->path + ".busy")) {
    return card ? -EBUSY : -ENODEV;
  }
  auto* pcm = new MockPcm{*card};
  std::ifstream input(card->path + ".input");
  pcm->input.assign(std::istreambuf_iterator<char>(input), {});
  snd_pcm_ioplug_t* io = &pcm->io;
  io->version = SND_PCM_IOPLUG_VERSION;
  io->name = "mock card";
  io->flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA;
  io->poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
  io->poll_events = POLLIN;
  io->callback = &kPcmCalls;
  io->private_data = pcm;
  const itimerspec ticks{{0, 10'000'000}, {0, 10'000'000}};
  timerfd_settime(io->poll_fd, 0, &ticks, nullptr);
  if (const int error = snd_pcm_ioplug_create(io, name, stream, mode); error < 0) {
    kPcmCalls.close(io);
    return error;
  }
  const auto offer = [io](int setting, unsigned only) {
    snd_pcm_ioplug_set_param_list(io, setting, 1, &only);
  };
  offer(SND_PCM_IOPLUG_HW_ACCESS,
        card->interleaved ? SND_PCM_ACCESS_RW_INTERLEAVED : SND_PCM_ACCESS_RW_NONINTERLEAVED);
  offer(SND_PCM_IOPLUG_HW_FORMAT, snd_pcm_format_value(card->format.c_str()));
  offer(SND_PCM_IOPLUG_HW_CHANNELS, card->channels);
  offer(SND_PCM_IOPLUG_HW_RATE, card->rate_hz);
  snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 64, 1 << 20);
  snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIODS, 2, 1024);
  *pcmp = io->pcm;
  return 0;
}
SND_PCM_PLUGIN_SYMBOL(mock)

SND_CTL_PLUGIN_DEFINE_FUNC(mock) {
  static_cast<void>(root);
  const std::optional<Card> card = card_in(conf);
  if (!card) {
    return -ENODEV;
  }
  auto* control =
      new snd_ctl_ext_t{.version = SND_CTL_EXT_VERSION, .poll_fd = -1, .callback = &kControlCalls};
  card->id.copy(control->id, sizeof control->id - 1);
  card->name.copy(control->name, sizeof control->name - 1);  // The kernel cuts it short likewise.
  if (const int error = snd_ctl_ext_create(control, name, mode); error < 0) {
    delete control;
    return error;
  }
  *handlep = control->handle;
  return 0;
}
SND_CTL_PLUGIN_SYMBOL(mock)

[[gnu::visibility("default")]] int snd_card_next(int* number) {
  do {
    ++*number;
  } while (*number < kMostCards && !card_at(*number));
  *number = *number < kMostCards ? *number : -1;
  return 0;
}

[[gnu::visibility("default")]] int snd_ctl_pcm_next_device(snd_ctl_t* /*control*/, int* device) {
  *device = *device < 0 ? 0 : -1;
  return 0;
}

[[gnu::visibility("default")]] int snd_ctl_pcm_info(snd_ctl_t* /*control*/,
                                                    snd_pcm_info_t* /*info*/) {
  return 0;
}
}
#pragma GCC visibility pop
