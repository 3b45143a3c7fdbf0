// The drivers against the emulators, through real pseudo-terminals and loopback sockets. Every
// sample that a driver delivers is compared with the simulation behind the emulator.

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/fsuid.h>
#include <unistd.h>

#include <thread>

#include "drivers/clock.h"
#include "drivers/emulator/emulator.h"
#include "drivers/open_device.h"
#include "drivers/transport/baud_rate.h"
#include "drivers/transport/ports.h"
#include "tests/drivers/port_bench.h"
#include "tests/support/background.h"
#include "tests/support/findings.h"
#include "tests/support/streams.h"

namespace taplobe {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

Faults often(Mishap mishap) { return {.mishaps = {{mishap, {.chance = 0.2}}}}; }

struct Trial {
  std::string name;
  Route route;
  Faults faults;
  std::string told;  ///< In the gap's reason or a finding. Empty: nothing may be lost.

  friend void PrintTo(const Trial& trial, std::ostream* out) { *out << trial.name; }
};

class Mishaps : public testing::TestWithParam<Trial> {};

TEST_P(Mishaps, LeaveOnlyTrueSamplesAndMarkedGaps) {
  const Trial& trial = GetParam();
  Bench bench(trial.route, trial.faults);
  const test::Capture capture = bench.faithful_capture(trial.faults.wrap ? 1.2 : 0.3,
                                                       trial.told.empty() ? 0 : 1, kCountVolts);
  if (trial.told.empty()) {
    EXPECT_THAT(capture.gaps, IsEmpty());
  } else {
    std::vector<std::string> said = sentences(capture.findings);
    said.insert(said.end(), capture.gaps.begin(), capture.gaps.end());
    EXPECT_THAT(said, Contains(HasSubstr(trial.told)));
  }
}

INSTANTIATE_TEST_SUITE_P(
    Ports, Mishaps,
    testing::ValuesIn(std::vector<Trial>{
        {"DataqSerialClean", dataq_serial, {}, ""},
        {"DataqSerialRagged", dataq_serial, {.ragged = true}, ""},
        {"DataqSerialDroppedByte", dataq_serial, at_times(Mishap::drop_byte), "were lost"},
        {"DataqSerialDroppedWord", dataq_serial, at_times(Mishap::drop_word), "were lost"},
        {"DataqSerialOverflow", dataq_serial, at_times(Mishap::overflow), "overflowed"},
        {"DataqSerialSilence", dataq_serial, at_times(Mishap::silence), "fell silent"},
        {"DataqSerialUnplugged", dataq_serial, at_times(Mishap::unplug), "was unplugged"},
        {"DataqUdpWrap", dataq_udp, {.wrap = true}, ""},
        {"DataqUdpLost", dataq_udp, at_times(Mishap::lose), "were lost"},
        {"DataqUdpRepeated", dataq_udp, often(Mishap::repeat), ""},
        {"DataqUdpReordered", dataq_udp, often(Mishap::reorder), ""},
        {"DataqUdpStranger", dataq_udp, often(Mishap::stranger), ""},
        {"DataqUdpOverflow", dataq_udp, at_times(Mishap::overflow), "fell silent"},
        {"DataqUdpUnplugged", dataq_udp, at_times(Mishap::unplug, 2), "fell silent"},
        {"DataqUdpNoStopEcho", dataq_udp, {.no_stop_echo = true}, ""},
        {"DataqUdpTimesOut", dataq_udp, {.ignores_keep_alive = true, .claim_s = 2}, "fell silent"},
        {"FramesSerialWrapRagged", frames_serial, {.wrap = true, .ragged = true}, ""},
        {"FramesSerialDroppedByte", frames_serial, at_times(Mishap::drop_byte), "lost"},
        {"FramesSerialSilence", frames_serial, at_times(Mishap::silence), "lost"},
        {"FramesSerialUnplugged", frames_serial, at_times(Mishap::unplug), "was unplugged"},
        {"FramesUdpWrap", frames_udp, {.wrap = true}, ""},
        {"FramesUdpLost", frames_udp, at_times(Mishap::lose), "a frame was lost"},
        {"FramesUdpRepeated", frames_udp, often(Mishap::repeat), ""},
        {"FramesUdpReordered", frames_udp, often(Mishap::reorder), ""},
        {"FramesUdpStranger", frames_udp, often(Mishap::stranger), ""},
        {"FramesUdpRestarted", frames_udp, at_times(Mishap::restart), "began again"},
        {"FramesUdpUnplugged", frames_udp, at_times(Mishap::unplug, 2.5), "fell silent"},
    }),
    testing::PrintToStringParamName());

TEST(Frames, AChecksumCatchesAFlippedBit) {
  for (const Route route : {frames_serial, frames_udp}) {
    Bench bench(route, at_times(Mishap::corrupt));
    bench.format().counter.reset();
    bench.format().checksum = Checksum::crc32;
    EXPECT_THAT(bench.faithful_capture(0.1, 1, kCountVolts).gaps, Contains(HasSubstr("damaged")));
  }
}

TEST(Frames, LinesOfTextAndOtherLayoutsArriveWhole) {
  for (const Route route : {frames_serial, frames_udp}) {
    Bench text(route);
    text.format() = {.channels = 3, .text = true, .counter = wire_type("uint16le")};
    EXPECT_THAT(text.faithful_capture(0.2, 0, 2e-5).gaps, IsEmpty());
    Bench wide(route);
    wide.format().sample = wire_type("int24be");
    wide.format().counts_scans = true;
    wide.format().header_bytes = 12;
    EXPECT_THAT(wide.faithful_capture(0.2, 0, kCountVolts / 256).gaps, IsEmpty());
  }
}

TEST(Frames, ADeviceThatComesBackAtOnceFromANewPortIsHeardAgain) {
  Bench bench(frames_udp);
  test::capture(bench.open(), 0.05);
  bench.emulator = start_emulator(bench.emulated);
  EXPECT_THAT(test::capture(*bench.device, 0.05, 1).gaps, Contains(HasSubstr("fell silent")));
}

TEST(Frames, ACounterOfScansThatTheRigTakesForFramesIsExplained) {
  Bench bench(frames_udp);
  bench.emulated.link = test::free_udp_link();
  bench.format().scans = 16;
  const auto device = open_device(bench.settings_for(bench.emulated.link));
  bench.format().counts_scans = true;
  const auto emulator = start_emulator(bench.emulated);
  EXPECT_THAT(test::capture(*device, 0, 20).findings, Contains(Says("counts scans")));
}

TEST(Frames, AWrongRateIsReported) {
  Bench bench(frames_udp, {.mishaps = {{Mishap::lose, {.chance = 0.01}}}, .clock_error = 0.25});
  Device& device = bench.open();
  EXPECT_TRUE(test::eventually([&] {
    return testing::Value(test::capture(device, 0.1).findings, Contains(Says("the rate")));
  }));
}

TEST(Frames, SilenceAndMisfitsEndInAnErrorThatNamesTheCause) {
  const UdpLink link = test::free_udp_link();
  const FramesSettings settings{link, kRateHz, {.channels = 2}, "", 0.5};
  EXPECT_THAT([&] { open_device(settings)->read({}); },
              ThrowsMessage<IoError>(HasSubstr("Nothing reaches")));
  const auto device = open_device(settings);
  open_udp({"127.0.0.1", 0})->send("seven b", link);
  EXPECT_THAT([&] { device->read({}); }, ThrowsMessage<IoError>(HasSubstr("of 7 bytes")));
}

TEST(Frames, AStopEndsAWaitForSamples) {
  const auto device = open_device(FramesSettings{test::free_udp_link(), kRateHz, {.channels = 2}});
  std::stop_source stop;
  const std::jthread stopper([&stop] {
    sleep_until(steady_seconds() + 0.1, {});
    stop.request_stop();
  });
  EXPECT_FALSE(device->read(stop.get_token()));
}

TEST(Ports, ASerialPortRunsAtAnyBaudRate) {
  for (const int baud : {9600, 74880, 115200, 250000, 1500000, 12000000}) {
    Bench bench(frames_serial);
    const auto emulator = start_emulator(bench.emulated);
    const SerialLink link{std::get<SerialLink>(emulator->link()).path, baud};
    const int observer = ::open(link.path.c_str(), O_RDONLY | O_NOCTTY);
    const auto device = open_device(bench.settings_for(link));
    EXPECT_TRUE(device->read({}));
    EXPECT_EQ(baud_rate_of(observer), baud);
    close(observer);
  }
}

TEST(Ports, ADeviceThatStaysAwayEndsInAnErrorAfterItsSamples) {
  for (const Route route : {dataq_serial, frames_serial, frames_udp}) {
    Bench bench(route);
    bench.timeout_s = 1.5;
    test::capture(bench.open(), 0.05);
    bench.emulator.reset();
    EXPECT_THAT([&] { test::capture(*bench.device, 20); },
                ThrowsMessage<IoError>(HasSubstr("No samples have come for 1.5 s")));
  }
}

TEST(Ports, ABusyPortIsNamed) {
  for (const Route route : {dataq_serial, dataq_udp, frames_serial}) {
    EXPECT_THAT([&] { Bench(route, {.busy = true}).open(); },
                ThrowsMessage<IoError>(HasSubstr("is busy")));
  }
  const auto rival = open_udp({"127.0.0.1", 0});
  EXPECT_THAT(
      [&] {
        open_device(FramesSettings{rival->link(), kRateHz, {.channels = 1}});
      },
      ThrowsMessage<IoError>(HasSubstr("is busy")));
}

TEST(Ports, NoPermissionNamesTheGroupToJoin) {
  const auto emulator = start_emulator(Bench(dataq_serial, {.forbidden = true}).emulated);
  const SerialLink link{std::filesystem::canonical(std::get<SerialLink>(emulator->link()).path)};
  const std::jthread as_a_user([&link] {
    setfsuid(65534);  // For this thread alone; root could open any port.
    EXPECT_THAT([&] { open_serial(link); },
                ThrowsMessage<IoError>(testing::ContainsRegex("Join the group [a-z]+ .*usermod")));
  });
}

TEST(Ports, OnlyATerminalIsOpenedAsASerialPort) {
  const test::Scratch scratch;
  EXPECT_THROW(open_serial({scratch.write("file", "")}), InputError);
  EXPECT_THAT([&] { open_serial({scratch.path("absent")}); },
              ThrowsMessage<IoError>(HasSubstr("Plug it in")));
}

TEST(Emulator, NeverReplacesAFileAndRemovesItsOwnPort) {
  const test::Scratch scratch;
  EmulatorSettings settings = Bench(dataq_serial).emulated;
  settings.link = SerialLink{scratch.write("taken", "mine")};
  EXPECT_THROW(start_emulator(settings), InputError);
  EXPECT_EQ(test::contents(scratch.path("taken")), "mine");
  settings.link = SerialLink{scratch.path("port")};
  start_emulator(settings);
  EXPECT_FALSE(std::filesystem::is_symlink(scratch.path("port")));
}

}  // namespace
}  // namespace taplobe
