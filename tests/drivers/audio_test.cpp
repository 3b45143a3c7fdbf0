// The audio driver against a real sound server, whose null sink gives back what is played into it.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <fstream>
#include <random>
#include <thread>

#include "drivers/audio/find_sound.h"
#include "drivers/audio/pulse.h"
#include "drivers/clock.h"
#include "drivers/open_device.h"
#include "tests/support/findings.h"
#include "tests/support/sound_server.h"
#include "tests/support/streams.h"

namespace taplobe {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr const char* kConditioner = "485B39 200159807943590799265210723";

AudioSettings input(const std::string& name, std::size_t channels) {
  return {.port = {name, SoundSystem::pulse}, .channels = channels, .timeout_s = 30};
}

/// Reads until the first input's magnitude is, or is not, above zero at the end of a block.
bool reaches(Device& device, bool sounding) {
  return test::eventually(
      [&] { return (test::capture(device, 0.05).stretches.back()[0].back() != 0) == sounding; });
}

TEST(Audio, GivesVoltsByTheCalibrationInTheName) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server(kConditioner);
  const auto both = open_device(input("485b39", 2));
  const auto first = open_device(input("485b39", 1));
  EXPECT_EQ(both->info().rate_hz, 48000);

  std::mt19937 random(1);
  test::Samples played(2, std::vector<double>(96000));
  for (std::vector<double>& channel : played) {
    std::ranges::generate(channel, [&] { return std::normal_distribution(0.0, 0.1)(random); });
  }
  const auto player = server.play(played);
  for (std::size_t i = 0; i < 2; ++i) {
    for (double& sample : played[i]) {
      sample *= 0x1p23 / (i == 0 ? 794359 : 799265);
    }
  }
  for (Device* device : {both.get(), first.get()}) {
    ASSERT_TRUE(reaches(*device, true));
    EXPECT_TRUE(test::place_of(test::capture(*device, 0.5).stretches.back(), played, 1e-6));
  }
}

/// An input of the server's, called Interface, that records in real time. Its first channel counts
/// the scans in steps of 2^-24, and channel c holds c / 16.
class CountingSource {
 public:
  CountingSource(const test::SoundServer& server, int rate_hz, const std::string& map)
      : rate_hz_(rate_hz), channels_(std::ranges::count(map, ',') + 1) {
    server.load(
        fmt::format("module-pipe-source source_name=counting file={} format=float32ne rate={} "
                    "channels={} channel_map={} source_properties=device.description=Interface",
                    scratch_.path("pipe"), rate_hz, channels_, map));
    start_s_ = steady_seconds();
    writer_ = std::jthread([this](const std::stop_token& stop) { write(stop); });
  }

  bool is_losing() const { return blocks_to_lose_ > 0; }

  /// What the first channel reads a tenth of a second from now.
  double count_soon() const { return (steady_seconds() + 0.1 - start_s_) * rate_hz_ * 0x1p-24; }

  /// As when the card overruns inside the server. The loss waits until the source has kept time for
  /// a while: unlike a card it queues without limit, and would make up for a loss from its backlog.
  void lose(double duration_s) { blocks_to_lose_ = std::lround(100 * duration_s); }

 private:
  void write(const std::stop_token& stop) {
    std::ofstream pipe(scratch_.path("pipe"), std::ios::binary);
    const long scans = rate_hz_ / 100;
    std::vector<float> samples(scans * channels_);
    for (std::size_t i = 0; i < samples.size(); ++i) {
      samples[i] = static_cast<float>(i % channels_) / 16;
    }
    long timely_blocks = 0;
    for (long block = 0; sleep_until(start_s_ + block / 100.0, stop); ++block) {
      for (long scan = 0; scan < scans; ++scan) {
        samples[scan * channels_] =
            static_cast<float>((block * scans + scan) % (1 << 24)) * 0x1p-24F;
      }
      if (blocks_to_lose_ > 0 && timely_blocks >= 30) {
        --blocks_to_lose_;
        continue;
      }
      pipe.write(reinterpret_cast<const char*>(samples.data()), std::ssize(samples) * 4).flush();
      timely_blocks = steady_seconds() - start_s_ < block / 100.0 + 0.1 ? timely_blocks + 1 : 0;
    }
  }

  int rate_hz_;
  long channels_;
  double start_s_ = 0;
  std::atomic<long> blocks_to_lose_ = 0;
  test::Scratch scratch_;
  std::jthread writer_;
};

bool counts_without_a_jump(const std::vector<double>& samples) {
  return std::ranges::adjacent_find(samples, [](double a, double b) {
           return std::fmod(a + 0x1p-24, 1) != b;
         }) == samples.end();
}

TEST(Audio, NoInputOfAnInterfaceLeaksIntoAnother) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("Loop");
  for (const char* map : {"front-left,front-right,rear-left,rear-right", "aux0,aux1,aux2,aux3",
                          "front-right,lfe,front-left,mono"}) {
    {
      const CountingSource source(server, 48000, map);
      for (const std::size_t channels : {1, 2, 4}) {
        const test::Samples heard =
            test::capture(*open_device(input("Interface", channels)), 0.05).stretches.back();
        EXPECT_TRUE(counts_without_a_jump(heard[0])) << map;
        for (std::size_t channel = 1; channel < channels; ++channel) {
          EXPECT_THAT(heard[channel], testing::Each(channel / 16.0)) << map;
        }
      }
    }
    server.unload("module-pipe-source");
  }
}

TEST(Audio, AnOverflowOfTheServersQueueLeavesAGap) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("Loop");
  // At this rate the server's 4 MB are full in 1.4 s.
  const CountingSource source(server, 96000, "aux0,aux1,aux2,aux3,aux4,aux5,aux6,aux7");
  const auto stream = pulse::open_input(
      find_sound_device({"Interface", SoundSystem::pulse}, SoundFlow::input, {}), 1, 96000, {});
  std::vector<std::vector<double>> stretches(1);
  const auto read_until = [&](std::size_t count) {
    for (const double end_s = steady_seconds() + 60;
         stretches.size() < count || stretches.back().size() < 48000;) {
      ASSERT_LT(steady_seconds(), end_s);
      const SoundChunk chunk = stream->read();
      stretches.resize(stretches.size() + (chunk.gap_before.empty() ? 0 : 1));
      stretches.back().insert(stretches.back().end(), chunk.samples.begin(), chunk.samples.end());
    }
  };
  read_until(1);
  sleep_until(steady_seconds() + 3, {});
  read_until(stretches.size() + 1);
  EXPECT_TRUE(std::ranges::all_of(stretches, counts_without_a_jump));
}

TEST(Audio, SamplesThatTheServerNeverGotLeaveAGap) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("Loop");
  CountingSource source(server, 48000, "front-left,front-right");
  const auto device = open_device(input("Interface", 1));
  double last = test::capture(*device, 0.5).stretches.back().at(0).back();
  source.lose(0.6);
  ASSERT_TRUE(test::eventually([&] { return !source.is_losing(); }));
  for (const double after_loss = source.count_soon(); last < after_loss;) {
    const SampleBlock block = device->read({}).value();
    std::vector<double> counts = block.volts.at(0);
    if (block.gap_before.empty()) {
      counts.insert(counts.begin(), last);
    }
    EXPECT_TRUE(counts_without_a_jump(counts));
    last = counts.back();
  }
}

TEST(Audio, AnUnpluggedInputIsNotReplacedByAnother) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("Loop");
  server.load("module-null-source description=Microphone");
  AudioSettings settings = input("", 1);
  settings.timeout_s = 3;
  const auto device = open_device(settings);
  ASSERT_EQ(device->info().name, "Microphone");
  server.unload("module-null-source");
  EXPECT_THAT([&] { test::capture(*device, 20); },
              ThrowsMessage<IoError>(HasSubstr("no sound input called \"Microphone")));
}

TEST(Audio, AnAccelerometerKnowsItsOwnSensitivity) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("333D01 10544543667971972140623");
  AudioSettings settings = input("", 1);
  const InputInfo info = open_device(settings)->info().inputs[0];
  EXPECT_NEAR(info.full_scale_volts / info.volts_per_m_per_s2.value() / 9.80665, 23.32, 0.005);
  settings.needs_volts = true;
  EXPECT_THAT([&] { open_device(settings); }, ThrowsMessage<InputError>(HasSubstr("no input for")));
}

TEST(Audio, IsListedAndRefusesWhatItCannotKnow) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("Plain card");
  EXPECT_THAT(list_devices().devices,
              testing::Contains(testing::Field(&AttachedDevice::name, HasSubstr("Plain card"))));
  EXPECT_THAT([] { open_device(input("Other card", 2)); },
              ThrowsMessage<IoError>(HasSubstr("taplobe devices")));
  EXPECT_THROW(open_device(input("Plain", 3)), InputError);
  AudioSettings settings = input("Plain", 2);
  settings.needs_volts = true;
  EXPECT_THAT([&] { open_device(settings); }, ThrowsMessage<InputError>(HasSubstr("full_scale")));
  settings.full_scale_volts = 2;
  settings.port.rate_hz = 44100;
  EXPECT_THAT(open_device(settings)->info().findings, testing::Contains(Says("resamples")));
}

TEST(Audio, AnOutputPlaysUntilItIsSilencedOrDestroyed) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("Loop");
  const auto monitor = open_device(input("Loop", 2));
  auto drive = open_sound_output({"Loop", SoundSystem::pulse});
  const auto steady = [](std::span<double> signal) { std::ranges::fill(signal, 0.25); };
  drive->play(steady);
  ASSERT_TRUE(reaches(*monitor, true));
  EXPECT_THAT(test::capture(*monitor, 0.5).stretches.back()[1], testing::Contains(0.25));
  drive->silence();
  const auto stays_silent = [&] {
    return std::ranges::max(test::capture(*monitor, 0.5).stretches.back()[0]) == 0;
  };
  EXPECT_TRUE(test::eventually(stays_silent));
  drive->play(steady);
  ASSERT_TRUE(reaches(*monitor, true));
  drive.reset();
  EXPECT_TRUE(test::eventually(stays_silent));
}

TEST(Audio, AnOutputPlaysOnItsFirstTwoChannelsOnly) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("Loop");
  server.load(
      "module-null-sink sink_name=four format=float32le rate=48000 channels=4 norewinds=1 "
      "channel_map=front-left,front-right,rear-left,rear-right "
      "sink_properties=device.description=Four");
  const auto monitor = open_device(input("Four", 4));
  const auto drive = open_sound_output({"Four", SoundSystem::pulse});
  drive->play([](std::span<double> signal) { std::ranges::fill(signal, 0.25); });
  ASSERT_TRUE(reaches(*monitor, true));
  const test::Samples played = test::capture(*monitor, 0.5).stretches.back();
  EXPECT_THAT(played[1], testing::Contains(0.25));
  EXPECT_EQ(played[0], played[1]);
  EXPECT_THAT(std::vector({played[2], played[3]}), testing::Each(testing::Each(0)));
}

TEST(Audio, ReconnectsToAServerThatComesBack) {
  SKIP_WITHOUT_SOUND_SERVER();
  test::SoundServer server("Loop");
  const auto device = open_device(input("Loop", 2));
  test::capture(*device, 0.05);
  server.stop();
  server.start();
  EXPECT_THAT(test::capture(*device, 0.05, 1).findings, testing::Contains(Says("unplugged")));
}

TEST(Audio, AHungServerHangsNothingElse) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("Loop");
  AudioSettings settings = input("Loop", 2);
  settings.timeout_s = 2;
  const auto device = open_device(settings);
  server.signal(SIGSTOP);
  EXPECT_THAT([&] { test::capture(*device, 20); },
              ThrowsMessage<IoError>(HasSubstr("has stopped")));
  std::stop_source stop;
  stop.request_stop();
  EXPECT_THROW(list_devices(stop.get_token()), Cancelled);
}

}  // namespace
}  // namespace taplobe
