// The audio driver against the mock cards of tests/support/preloaded, through the real ALSA
// library.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>

#include "drivers/open_device.h"
#include "tests/drivers/hex.h"
#include "tests/support/findings.h"
#include "tests/support/program.h"
#include "tests/support/sound_server.h"
#include "tests/support/streams.h"

namespace taplobe {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

struct MockCard {
  std::string id;
  std::string name;
  std::string scan;  ///< In hexadecimal; the card records it over and over.
  std::string format = "S16_LE";
  int channels = 2;
  bool interleaved = true;
};

/// ALSA with only the cards that are plugged in here. As on a desktop, its `default` leads to the
/// sound server, which is down until a test starts one.
class SoundCards : public testing::Test {
 protected:
  SoundCards() {
    constexpr const char* kConfiguration = R"(
      pcm_type.mock.lib "{0}"
      ctl_type.mock.lib "{0}"
      pcm.hw {{ @args [ CARD DEV ] @args.CARD.type string @args.DEV.type integer type mock card $CARD }}
      ctl.hw {{ @args [ CARD ] @args.CARD {{ type string default "0" }} type mock card $CARD }}
      pcm.default.type pulse
      ctl.default.type pulse
    )";
    const std::string library = test::program_path().parent_path() / "tests/libmock_cards.so";
    setenv("ALSA_CONFIG_PATH",
           folder_.write("alsa.conf", fmt::format(kConfiguration, library)).c_str(), 1);
    setenv("MOCK_CARDS", folder_.path().c_str(), 1);
    setenv("PULSE_SERVER", ("unix:" + folder_.path("no-server")).c_str(), 1);
  }

  ~SoundCards() override {
    unsetenv("ALSA_CONFIG_PATH");
    unsetenv("MOCK_CARDS");
  }

  void plug(int number, const MockCard& card) const {
    folder_.write(fmt::format("{}.input", number), hex(card.scan));
    folder_.write(std::to_string(number),
                  fmt::format("{} {} {} 48000 {:d} {}\n", card.id, card.format, card.channels,
                              card.interleaved, card.name));
  }

  void unplug(int number) const { std::filesystem::remove(folder_.path(std::to_string(number))); }

  static std::unique_ptr<Device> open(const SoundPort& port, std::size_t channels = 2) {
    return open_device(AudioSettings{port, channels, 1, true, 30});
  }

  /// Each input's last value, after `gaps` gaps.
  static std::vector<double> heard(Device& device, std::size_t gaps = 0) {
    const test::Capture capture = test::capture(device, 0.02, gaps);
    std::vector<double> values;
    for (const std::vector<double>& samples : capture.stretches.back()) {
      EXPECT_THAT(samples, Each(samples.back()));
      values.push_back(samples.back());
    }
    return values;
  }

  const MockCard built_in_{"PCH", "HDA Intel PCH", "00 20 00 20"};   // 0.25 on both inputs.
  const MockCard codec_{"CODEC", "USB Audio CODEC", "00 40 00 C0"};  // 0.5 and -0.5.
  test::Scratch folder_;
};

TEST_F(SoundCards, ANameMeansTheSameCardWithTheSoundServerUpOrDown) {
  SKIP_WITHOUT_SOUND_SERVER();
  plug(0, built_in_);
  plug(2, codec_);
  test::SoundServer server("Loop");
  for (int round = 0; round < 2; ++round, server.stop()) {
    const auto device = open({"usb audio"});
    EXPECT_EQ(device->info().name, "hw:USB Audio CODEC,0");
    EXPECT_THAT(heard(*device), ElementsAre(0.5, -0.5));
    EXPECT_THAT(heard(*open({"hw:HDA Intel PCH,0", SoundSystem::alsa})), Each(0.25));
  }
}

TEST_F(SoundCards, AnUnpluggedCardIsFoundAgainWhateverTakesItsNumber) {
  plug(0, codec_);
  const auto device = open({"", SoundSystem::alsa});
  heard(*device);
  unplug(0);
  plug(1, built_in_);
  plug(3, codec_);
  EXPECT_THAT(heard(*device, 1), ElementsAre(0.5, -0.5));
}

TEST_F(SoundCards, TwoOfOneNameAreToldApartAndNeverGuessedBetween) {
  plug(0, codec_);
  plug(1, {"CODEC_1", codec_.name, built_in_.scan});
  for (const char* name : {"CODEC", "hw:USB Audio CODEC,0"}) {
    EXPECT_THAT([&] { open({name}); }, ThrowsMessage<InputError>(HasSubstr("CARD=CODEC_1")));
  }
  const auto listed = list_devices().devices;
  ASSERT_FALSE(listed.empty());
  const std::string second = listed.back().name;
  EXPECT_THAT(heard(*open({second})), Each(0.25));
  unplug(0);
  EXPECT_THAT(heard(*open({second})), Each(0.25));
}

TEST_F(SoundCards, AlsaWithNoNameOpensTheHardwareAndNeverItsDefault) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("Loop");
  const SoundPort unnamed{"", SoundSystem::alsa};
  EXPECT_THAT([&] { open(unnamed); }, ThrowsMessage<IoError>(HasSubstr("no sound input")));
  plug(1, codec_);
  const auto device = open(unnamed, 1);
  EXPECT_THAT(heard(*device), ElementsAre(0.5));
  EXPECT_THAT(device->info().findings, IsEmpty());
  EXPECT_THAT(
      [] {
        open({"", SoundSystem::alsa, 44100});
      },
      ThrowsMessage<InputError>(HasSubstr("Set rate to one of 48000 Hz")));
  plug(2, built_in_);
  EXPECT_THAT([&] { open(unnamed); }, ThrowsMessage<InputError>(HasSubstr("could mean")));
  plug(0, {"First", "ALSA's first choice", built_in_.scan});
  EXPECT_EQ(open(unnamed)->info().name, "hw:ALSA's first choice,0");
}

TEST_F(SoundCards, AlsasDefaultCanBeNamedButIsNotTrusted) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("Loop");
  const auto device = open({"default", SoundSystem::alsa});
  EXPECT_TRUE(has_stop(device->info().findings));
  EXPECT_TRUE(has_code(device->info().findings, "sound_converted"));
  const auto player = server.play({std::vector(960000, 0.25), std::vector(960000, -0.5)});
  EXPECT_TRUE(test::eventually([&] {
    const SampleBlock block = device->read({}).value();
    return block.length() > 0 && block.volts.at(0).back() == 0.25 &&
           block.volts.at(1).back() == -0.5;
  }));
}

// The name and the scan are those of the maker's example recording.
TEST_F(SoundCards, ADigiducerGivesItsAccelerationInPacked24Bits) {
  plug(0, {"D333", "333D01 10544543667971972140623", "9D F9 FB 05 16 F8", "S24_3LE"});
  const auto device = open_device(AudioSettings{.port = {"333D01"}});
  const std::vector<double> volts = heard(*device);
  const auto in_g = [&](std::size_t i) {
    return volts.at(i) / device->info().inputs.at(i).volts_per_m_per_s2.value() / 9.80665;
  };
  EXPECT_NEAR(in_g(0), -0.73333, 5e-6);
  EXPECT_NEAR(in_g(1), -0.73484, 5e-6);
}

// ALSA cuts this name to 31 characters, which takes only the date. Its scan is 1 V on both inputs.
TEST_F(SoundCards, AConditionerGivesVoltsThoughItsNameIsCutShort) {
  plug(0, {"B39", "485B39 200159807943590799265210723", "F7 1E 0C 21 32 0C", "S24_3LE"});
  const auto device =
      open_device(AudioSettings{.port = {"485B39"}, .channels = 2, .needs_volts = true});
  EXPECT_THAT(heard(*device), Each(testing::DoubleNear(1, 1e-12)));
  EXPECT_THAT(device->info().findings, IsEmpty());
}

TEST_F(SoundCards, AreListedAndOpenedWhileTheSoundServerHangs) {
  SKIP_WITHOUT_SOUND_SERVER();
  plug(0, codec_);
  const test::SoundServer server("Loop");
  server.signal(SIGSTOP);
  EXPECT_THAT(heard(*open({"CODEC"})), ElementsAre(0.5, -0.5));
  const DeviceList list = list_devices();
  EXPECT_THAT(list.devices,
              testing::Contains(testing::Field(&AttachedDevice::name, "hw:USB Audio CODEC,0")));
  EXPECT_TRUE(has_code(list.findings, "sound_server_hangs"));
}

TEST_F(SoundCards, EveryFormatIsReadAndPlayedOnItsOwnChannels) {
  struct Coded {
    const char* format;
    std::string half;
    std::string minus_a_quarter;
    std::string zero;
  };
  for (const Coded& coded :
       std::vector<Coded>{{"S16_LE", "00 40 ", "00 E0 ", "00 00 "},
                          {"S16_BE", "40 00 ", "E0 00 ", "00 00 "},
                          {"S24_3LE", "00 00 40 ", "00 00 E0 ", "00 00 00 "},
                          {"S24_3BE", "40 00 00 ", "E0 00 00 ", "00 00 00 "},
                          {"S24_LE", "00 00 40 00 ", "00 00 E0 00 ", "00 00 00 00 "},
                          {"S32_LE", "00 00 00 40 ", "00 00 00 E0 ", "00 00 00 00 "},
                          {"FLOAT_LE", "00 00 00 3F ", "00 00 80 BE ", "00 00 00 00 "}}) {
    for (const bool interleaved : {true, false}) {
      SCOPED_TRACE(fmt::format("{} {}", coded.format, interleaved));
      plug(0, {"Four", "Four inputs", coded.half + coded.minus_a_quarter + coded.zero + coded.half,
               coded.format, 4, interleaved});
      EXPECT_THAT(heard(*open({"Four"}, 3)), ElementsAre(0.5, -0.25, 0));
      const std::string played = folder_.write("0.output", "");
      const auto drive = open_sound_output({"Four"});
      drive->play([](std::span<double> signal) { std::ranges::fill(signal, 0.5); });
      const std::string scan = hex(coded.half + coded.half + coded.zero + coded.zero);
      EXPECT_TRUE(test::eventually([&] { return test::contents(played).ends_with(scan + scan); }));
      drive->silence();
      const std::string silence(2 * scan.size(), '\0');
      EXPECT_TRUE(test::eventually([&] { return test::contents(played).ends_with(silence); }));
    }
  }
}

TEST_F(SoundCards, AnOverrunLeavesAGap) {
  plug(0, codec_);
  const auto device = open({"CODEC"});
  heard(*device);
  folder_.write("0.overrun", "");
  EXPECT_THAT(test::capture(*device, 0.02, 1).gaps, Each(HasSubstr("overran")));
}

TEST_F(SoundCards, ABusyCardIsNamedOrReadThroughTheServerThatHoldsIt) {
  SKIP_WITHOUT_SOUND_SERVER();
  plug(0, codec_);
  folder_.write("0.busy", "");
  const test::SoundServer server("USB Audio CODEC Analog Stereo");
  EXPECT_THAT([] { open({"CODEC"}); }, ThrowsMessage<IoError>(HasSubstr("is busy")));
  server.load("module-null-source description=CODEC-input");
  EXPECT_EQ(open({"CODEC"})->info().name, "CODEC-input");
  EXPECT_THAT(
      [] {
        open({"CODEC", SoundSystem::alsa});
      },
      ThrowsMessage<IoError>(HasSubstr("is busy")));
}

}  // namespace
}  // namespace taplobe
