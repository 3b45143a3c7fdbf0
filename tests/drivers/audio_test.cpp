// The audio driver against a real sound server, whose null sink gives back what is played into it.

#include <gmock/gmock.h>

#include <algorithm>
#include <csignal>
#include <random>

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

TEST(Audio, ReadsThroughAlsaToo) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("Loop");
  const test::Scratch scratch;
  const std::string config =
      scratch.write("alsa.conf", "pcm.default { type pulse }\nctl.default { type pulse }\n");
  setenv("ALSA_CONFIG_PATH", config.c_str(), 1);
  const auto device = open_device(AudioSettings{
      .port = {"default", SoundSystem::alsa}, .full_scale_volts = 2, .timeout_s = 30});
  unsetenv("ALSA_CONFIG_PATH");
  const auto player = server.play({std::vector(960000, 0.25), std::vector(960000, -0.5)});
  ASSERT_TRUE(reaches(*device, true));
  const test::Samples volts = test::capture(*device, 0.1).stretches.back();
  EXPECT_EQ(volts[0].back(), 0.5);
  EXPECT_EQ(volts[1].back(), -1);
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
}

}  // namespace
}  // namespace taplobe
