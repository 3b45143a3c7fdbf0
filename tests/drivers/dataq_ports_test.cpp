// The DATAQ driver against its emulator, through real pseudo-terminals and loopback sockets.

#include <gmock/gmock.h>

#include <thread>

#include "base/statistics.h"
#include "drivers/transport/ports.h"
#include "tests/drivers/port_bench.h"
#include "tests/support/background.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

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

}  // namespace
}  // namespace taplobe
