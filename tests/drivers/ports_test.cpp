// The drivers against the emulators, through real pseudo-terminals and loopback sockets. Every
// sample that a driver delivers is compared with the simulation behind the emulator.

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/fsuid.h>
#include <unistd.h>

#include <thread>

#include "base/statistics.h"
#include "drivers/clock.h"
#include "drivers/dataq/models.h"
#include "drivers/emulator/emulator.h"
#include "drivers/open_device.h"
#include "drivers/transport/baud_rate.h"
#include "drivers/transport/ports.h"
#include "tests/support/background.h"
#include "tests/support/findings.h"
#include "tests/support/streams.h"

namespace taplobe {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

enum class Route { dataq_serial, dataq_udp, frames_serial, frames_udp };
using enum Route;

constexpr double kRateHz = 10000;
constexpr double kCountVolts = 10.0 / 32768;

/// Three inputs, so that scans straddle blocks, with enough noise to tell any two moments apart.
SimulatedMachine noisy_machine() {
  return {.modes = {{600, 0.03, 2e7}},
          .inputs = {{}, {SimulatedSignal::acceleration, 0.01}, {SimulatedSignal::velocity, 50}},
          .rate_hz = kRateHz,
          .hammer = {.contact_s = 6e-4, .first_hit_s = 0.1, .interval_s = 0.23},
          .flaws = {.noise_volts = 0.01}};
}

/// A driver and the emulator that it talks to; either's settings may be changed before open().
struct Bench {
  explicit Bench(Route route, Faults faults = {}) : emulated{noisy_machine(), {}, {}, faults} {
    if (route == frames_serial || route == frames_udp) {
      FrameFormat format{.channels = 3, .counter = wire_type("uint32le")};
      if (route == frames_serial) {
        format.sync = "\xA5\x5A";
        format.scans = 16;
      }
      emulated.protocol = format;
    }
    if (route == dataq_udp) {
      emulated.link = UdpLink{"127.0.0.1"};
    }
    sends_first = route == frames_udp;
  }

  FrameFormat& format() { return std::get<FrameFormat>(emulated.protocol); }

  DeviceSettings settings_for(const Link& link) {
    if (std::holds_alternative<FrameFormat>(emulated.protocol)) {
      return FramesSettings{link, kRateHz, format(), "", timeout_s};
    }
    dataq.link = link;
    dataq.timeout_s = timeout_s;
    return dataq;
  }

  Device& open() {
    if (sends_first) {
      emulated.link = test::free_udp_link();
      device = open_device(settings_for(emulated.link));
    }
    emulator = start_emulator(emulated);
    if (!sends_first) {
      device = open_device(settings_for(emulator->link()));
    }
    return *device;
  }

  /// What the device should send: a DATAQ unit converts faster than it sends, and filters.
  test::Samples simulated(double duration_s) const {
    const auto* unit = std::get_if<EmulatedDataq>(&emulated.protocol);
    const int length =
        unit != nullptr ? plan_scan(*dataq::find_model(unit->model), dataq).filtered_samples : 1;
    SimulatedMachine machine = emulated.machine;
    machine.rate_hz *= length;
    test::Samples samples = test::capture(*open_simulated(machine), duration_s).stretches.front();
    for (std::vector<double>& input : samples) {
      input = test::means_of(input, length);
    }
    return samples;
  }

  /// Checks that each stretch is a true piece of the simulation, and later than the one before.
  test::Capture faithful_capture(double duration_s, std::size_t gaps, double count_volts) {
    const double start_s = steady_seconds();
    const test::Capture capture = test::capture(open(), duration_s, gaps);
    const test::Samples truth = simulated(steady_seconds() - start_s + 0.1);
    std::size_t end = 0;
    for (const test::Samples& stretch : capture.stretches) {
      const auto place = test::place_of(stretch, truth, 0.501 * count_volts);
      EXPECT_GE(place, end) << "A stretch of " << stretch.front().size() << " scans is false.";
      end = place.value_or(0) + stretch.front().size();
    }
    return capture;
  }

  EmulatorSettings emulated;
  DataqSettings dataq{.rate_hz = kRateHz, .range_volts = {10, 10, 10}, .host_port = 0};
  double timeout_s = 30;
  bool sends_first = false;
  std::unique_ptr<Device> device;
  std::unique_ptr<Emulator> emulator;  // Last, so that it stops sending first.
};

/// Once soon after a driver is ready, and again in case a busy computer made it miss that.
Faults at_times(Mishap mishap, double outage_s = 0.3) {
  return {.mishaps = {{mishap, {.at_s = {1.1, 4.0, 9.0}}}}, .outage_s = outage_s};
}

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

TEST(Dataq, EveryModelGivesTrueVoltsOnItsOwnRanges) {
  for (const dataq::Model& model : dataq::models()) {
    SCOPED_TRACE(model.number);
    Bench bench(dataq_serial);
    bench.emulated.protocol = EmulatedDataq{model.number};
    bench.dataq.range_volts = {2, 5, std::nullopt};
    EXPECT_THAT(bench.faithful_capture(0.25, 0, std::ldexp(20, -model.bits)).gaps, IsEmpty());
    const DeviceInfo& info = bench.device->info();
    EXPECT_EQ(info.name, "DATAQ DI-" + model.number + " 5EED0001");
    EXPECT_EQ(info.inputs[0].full_scale_volts,
              model.range_volts.size() > 1 ? 2 : model.range_volts[0]);
  }
}

TEST(Dataq, ADi4718BIsFoundAndReadOverEthernetOnItsOneRange) {
  Bench bench(dataq_udp);
  bench.emulated.protocol = EmulatedDataq{"4718B"};
  bench.dataq.range_volts.assign(3, std::nullopt);
  EXPECT_THAT(bench.faithful_capture(0.25, 0, kCountVolts / 2).gaps, IsEmpty());
  EXPECT_EQ(bench.device->info().inputs[0].full_scale_volts, 5);
  const DeviceList found = discover_dataq(std::get<UdpLink>(bench.emulator->link()));
  EXPECT_EQ(found.devices.at(0).name, "DATAQ DI-4718B-E 5EED0001");
  EXPECT_EQ(found.devices.at(0).inputs, 8);
}

// Sampled at 10 kHz, a ring at 9.5 kHz shows at 500 Hz. The mean of 16 conversions passes
// sin(0.95 pi) / (16 sin(0.95 pi / 16)) = 5.27% of it.
TEST(Dataq, TheUnitsFilterHoldsBackAnAlias) {
  Bench bench(dataq_udp);
  bench.emulated.machine = {
      .modes = {{9500, 0.001, 2e7}},
      .inputs = {{SimulatedSignal::displacement, 1e6}},
      .rate_hz = 160000,
      .hammer = {.contact_s = 5e-5, .peak_force_n = 50, .first_hit_s = 0.1, .interval_s = 0.23}};
  bench.dataq.range_volts = {10};
  const std::vector<double> heard = test::capture(bench.open(), 1).stretches.back()[0];
  const std::vector<double> ring =
      test::capture(*open_simulated(bench.emulated.machine), 3).stretches[0][0];
  // Not the peak, which belongs to a blow's broadband onset. Blows differ in force by up to a
  // fifth.
  EXPECT_NEAR(statistics::quantile(heard, 0.98) / statistics::quantile(ring, 0.98), 0.0527, 0.015);
  EXPECT_FALSE(has_code(bench.device->info().findings, "no_alias_filter"));
}

TEST(Dataq, AnEthernetUnitThatWasLeftScanningIsStoppedWithNoEcho) {
  Faults faults = at_times(Mishap::unplug, 1.5);
  faults.no_stop_echo = true;
  faults.pause = true;
  Bench bench(dataq_udp, faults);
  EXPECT_THAT(bench.faithful_capture(0.3, 1, kCountVolts).findings,
              Contains(Says("started again")));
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

TEST(Dataq, CopesWithEveryDoubtfulPointAtOnce) {
  for (const Route route : {dataq_serial, dataq_udp}) {
    Bench bench(route, {.ragged = true,
                        .no_nul = true,
                        .pause = true,
                        .no_encode_echo = true,
                        .wants_space = true,
                        .old_start = true,
                        .old_firmware = true,
                        .shared_rate = true,
                        .ramp = true,
                        .bits = 12});
    bench.dataq.shared_rate = true;
    EXPECT_THAT(bench.faithful_capture(0.3, 0, 16 * kCountVolts).gaps, IsEmpty());
    EXPECT_THAT(bench.device->info().findings, Contains(Says("firmware 1.01")));
    EXPECT_THAT(bench.device->info().findings, Contains(Says("phase is uncorrected")));
  }
}

TEST(Dataq, RefusesToMeasureAtAWrongRate) {
  const auto refusal = [](Route route, const Faults& faults, const char* text) {
    EXPECT_THAT([&] { Bench(route, faults).open(); }, ThrowsMessage<IoError>(HasSubstr(text)));
  };
  const std::jthread half(refusal, dataq_udp, Faults{.half_speed = true}, "where 10000 were set");
  const std::jthread list(refusal, dataq_serial, Faults{.keeps_list = true}, "would be wrong");
  const std::jthread clock(refusal, dataq_serial, Faults{.clock_error = 0.05}, "would be wrong");
  refusal(dataq_serial, {.shared_rate = true}, "shared_rate = true");
}

TEST(Dataq, ReportsTheRateItReallyRunsAtAndClippingShortOfTheLastCode) {
  Bench bench(dataq_udp, {.soft_clip = true});
  bench.dataq.rate_hz = 12800;
  bench.dataq.range_volts = {0.2, 10};
  EXPECT_TRUE(test::capture(bench.open(), 0.3).clipped);
  EXPECT_EQ(bench.device->info().rate_hz, 60e6 / 4688);
}

TEST(Dataq, KeepsItsClaimAliveAndGivesItUpAtTheEnd) {
  Bench bench(dataq_udp, {.claim_s = 2.5});
  EXPECT_THAT(test::capture(bench.open(), 2.7).gaps, IsEmpty());
  const DeviceSettings settings = bench.settings_for(bench.emulator->link());
  EXPECT_THAT([&] { open_device(settings); }, ThrowsMessage<IoError>(HasSubstr("is busy")));
  bench.device.reset();
  EXPECT_TRUE(open_device(settings)->read({}));
}

TEST(Dataq, StopsAUnitThatWasLeftScanning) {
  Bench bench(dataq_serial);
  const auto emulator = start_emulator(bench.emulated);
  {
    const auto port = open_serial(std::get<SerialLink>(emulator->link()));
    port->write("start\r");
    ASSERT_FALSE(port->read(30).empty());
  }
  EXPECT_THAT(test::capture(*open_device(bench.settings_for(emulator->link())), 0.1).gaps,
              IsEmpty());
}

TEST(Dataq, TheEmulatorAnswersWithTheDocumentedBytes) {
  const auto emulator = start_emulator(Bench(dataq_serial).emulated);
  const auto port = open_serial(std::get<SerialLink>(emulator->link()));
  port->write("\x69\x6E\x66\x6F\x20\x31\x0D");
  EXPECT_EQ(port->read(30), std::string_view("info 1 4108\r\0", 13));
}

TEST(Dataq, APortWithNoUnitOnItIsAnErrorAndCanBeCancelled) {
  const auto mute = open_pseudo_terminal();
  const DataqSettings settings{mute->link(), kRateHz, {10}};
  std::stop_source stop;
  stop.request_stop();
  EXPECT_THROW(open_device(settings, stop.get_token()), Cancelled);
  EXPECT_THAT([&] { open_device(settings); }, ThrowsMessage<IoError>(HasSubstr("No DATAQ unit")));
}

TEST(Dataq, DiscoveryFindsAUnitAtTheAddressThatIsAsked) {
  const auto emulator = start_emulator(Bench(dataq_udp).emulated);
  const DeviceList found = discover_dataq(std::get<UdpLink>(emulator->link()));
  ASSERT_EQ(found.devices.size(), 1);
  EXPECT_EQ(found.devices[0].name, "DATAQ DI-4108-E 5EED0001");
  EXPECT_EQ(found.devices[0].link, "udp://127.0.0.1");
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
