#include "storage/settings/rig_file.h"

#include <gmock/gmock.h>

#include "storage/embedded.h"
#include "storage/settings/emulation.h"
#include "storage/settings/machine_file.h"
#include "tests/support/files.h"
#include "tests/support/streams.h"

namespace taplobe {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

const std::string kHammer = "[[channel]]\nquantity = 'force'\nsensitivity = '2.25 mV/N'\n";
const std::string kPickup = "[[channel]]\nquantity = 'acceleration'\nsensitivity = '10 mV/g'\n";
const std::string kFrames = "[device]\ndriver = 'frames'\nrate = '50 kHz'\nfull_scale = '10 V'\n";
const std::string kUdp = kFrames + "link = 'udp://127.0.0.1:5005'\n";
const std::string kLathe = "[device]\ndriver = 'simulated'\nmachine = 'lathe'\n";

TEST(RigFile, EveryExampleReads) {
  int examples = 0;
  for (const EmbeddedFile& file : embedded_config()) {
    if (file.name.starts_with("rigs/") || file.name.starts_with("machines/")) {
      EXPECT_TRUE(parse_rig(file.bytes, std::string(file.name)).device) << file.name;
      ++examples;
    }
  }
  EXPECT_GE(examples, 14);
  EXPECT_EQ(built_in_rig("end-mill").truth->modes.size(), 12);
}

TEST(RigFile, DescribesAFrame) {
  const Rig rig = read_rig(test::source_file("config/rigs/frames-serial.toml"));
  const auto& settings = std::get<FramesSettings>(rig.device.value());
  EXPECT_EQ(std::get<SerialLink>(settings.link).baud, 2000000);
  EXPECT_EQ(settings.rate_hz, 25000);
  EXPECT_EQ(settings.format.sync, "\xA5\x5A");
  EXPECT_EQ(settings.format.frame_bytes(32), 2 + 2 + 32 * 2 * 2 + 2);
  EXPECT_EQ(settings.format.zero_count(), 2048);
  EXPECT_DOUBLE_EQ(settings.format.volts_per_count(), 3.3 / 4096);
}

TEST(RigFile, ReadsASensorAsItsCertificateHasIt) {
  const Rig rig = parse_rig(kHammer + "polarity = -1\nrange = '500 lbf'\n" + kPickup +
                                "range = '5 V'\ndelay = '25 us'\nmass = '0.7 g'\nserial = 48211\n"
                                "calibrated = 2025-03-14\ndirection = 'y'\nbody = 'workpiece'\n"
                                "[[channel]]\nquantity = 'unused'\n"
                                "[[channel]]\nquantity = 'displacement'\nsensitivity = '-8 V/mm'\n",
                            "rig");
  EXPECT_FALSE(rig.device);
  EXPECT_EQ(rig.sensors[0].polarity, -1);
  EXPECT_NEAR(rig.sensors[0].range_volts.value(), 5.004, 1e-3);
  const Sensor& pickup = rig.sensors[1];
  EXPECT_DOUBLE_EQ(pickup.volts_per_si.value(), 0.01 / 9.80665);
  EXPECT_DOUBLE_EQ(pickup.delay_s, 25e-6);
  EXPECT_DOUBLE_EQ(pickup.mass_kg.value(), 7e-4);
  EXPECT_EQ(pickup.serial + ' ' + pickup.calibrated, "48211 2025-03-14");
  EXPECT_EQ(pickup.direction, kAxisY);
  EXPECT_EQ(pickup.body, Body::workpiece);
  EXPECT_EQ(rig.sensors[2].quantity, Quantity::unknown);
  EXPECT_DOUBLE_EQ(rig.sensors[3].polarity * rig.sensors[3].volts_per_si.value(), -8000);
  EXPECT_THAT([&] { open_rig(rig, {}); }, ThrowsMessage<InputError>(HasSubstr("[device]")));
}

TEST(RigFile, MistakesAreNamedWithTheirMend) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "no channel"},
      {"driver = 'frames'", "under a line [device]"},
      {"operation = 'milling'", "cut file"},
      {kHammer + "sensitivty = '1 mV/N'", "line 4: sensitivty: unknown key. Did you mean"},
      {"[[channel]]\nquantity = 'force'", "sensitivity: missing"},
      {"[[channel]]\nquantity = 'force'\nsensitivity = 2.25", "no unit"},
      {"[[channel]]\nquantity = 'force'\nsensitivity = '10 mV/mm'", "line 3: sensitivity"},
      {"[[channel]]\nquantity = 'force'\nsensitivity = '4 pC/N'", "charge amplifier"},
      {"[[channel]]\nquantity = 'force'\nsensitivity = '0 mV/N'", "certificate"},
      {kHammer + "polarity = 2", "reverse"},
      {kHammer + "delay = '25 s'", "outside"},
      {kUdp + kHammer, "sample: missing"},
      {kUdp + "sample = 'int16'\n" + kHammer, "int16"},
      {kUdp + "sample = 'int16le'\nsync = 'A5 5'\n" + kHammer, "hexadecimal"},
      {kUdp + "sample = 'int16le'\ncounter = 'uint32le'\nheader = 2\n" + kHammer, "from 4 to"},
      {kUdp + "sample = 'int16le'\ncounter = 'float32le'\n" + kHammer, "whole number"},
      {kUdp + "sample = 'int16le'\nscans = 60000\n" + kHammer, "limited"},
      {kUdp + "sample = 'uint16le'\nbits = 12\nzero = 100\n" + kHammer, "0 or 2048"},
      {kUdp + "sample = 'text'\nbits = 10\n" + kHammer, "zero = 512"},
      {kFrames + "link = 'udp://127.0.0.1'\n" + kHammer, "add the port"},
      {kFrames + "link = 'COM3'\n" + kHammer, "three slashes"},
      {kFrames + "link = 'serial:///dev/ttyACM0'\nsample = 'int16le'\n" + kHammer, "swapped"},
      {"[device]\ndriver = 'simulated'\nmachine = 'lath'", "Did you mean"},
      {kLathe + "rate = '51.2 Hz'", "outside"},
      {kLathe + "tip = 'steel'\ncontact = '1 ms'", "Keep one"}};
  for (const auto& [text, told] : cases) {
    EXPECT_THAT([&text = text] { parse_rig(text, "rig"); },
                ThrowsMessage<InputError>(HasSubstr(told)))
        << text;
  }
}

TEST(RigFile, NamesAMachineFileOnlyWhereItHasAFolder) {
  const test::Scratch scratch;
  const std::string mine =
      scratch.write("mine.toml", "[[mode]]\nfrequency = 300\ndamping = 0.02\nstiffness = '9 N/um'");
  const std::string rig = "[device]\ndriver = 'simulated'\nmachine = ";
  EXPECT_EQ(read_rig(scratch.write("rig.toml", rig + "'mine.toml'")).truth->modes.size(), 1);
  EXPECT_EQ(read_rig(mine).sensors.size(), 2);
  EXPECT_TRUE(read_rig("lathe").simulated());
  EXPECT_THAT([&] { parse_rig(rig + "'" + mine + "'", "page"); },
              ThrowsMessage<InputError>(HasSubstr("not a built-in machine")));
}

TEST(RigFile, ASimulatedBlowSuitsTheRangesOfEachBuiltInMachine) {
  for (const std::string& name : built_in_machines()) {
    for (const Direction& axis : {kAxisX, kAxisY}) {
      const auto device = open_rig(built_in_rig(name), {.axes = {axis, axis}});
      const test::Capture capture = test::capture(*device, 0.6);
      EXPECT_FALSE(capture.clipped) << name;
      for (const std::vector<double>& volts : capture.stretches.front()) {
        EXPECT_GT(std::ranges::max(volts), 0.3) << name;
      }
    }
  }
}

TEST(RigFile, ASkewIsTheTruthWhateverTheRigBelieves) {
  const std::string channels = kHammer + kPickup + "delay = '10 us'\n";
  EXPECT_DOUBLE_EQ(simulation_of(parse_rig(kLathe + channels, ""), {}).inputs[1].delay_s, 10e-6);
  const Rig skewed = parse_rig(kLathe + "skew = '25 us'\n" + channels, "");
  EXPECT_DOUBLE_EQ(simulation_of(skewed, {}).inputs[1].delay_s, 25e-6);
}

TEST(Emulation, TheWrittenRigHasTheMachinesSensors) {
  const Rig machine = parse_rig(
      kLathe + kHammer + kPickup + "polarity = -1\nmass = '4 g'\ndirection = '30 deg'\n", "");
  const Sensor written =
      parse_rig(emulated_rig_text(machine, false, SerialLink{"/tmp/a \"b\""}), "").sensors.at(1);
  EXPECT_NEAR(written.volts_per_si.value() / machine.sensors[1].volts_per_si.value(), 1, 1e-9);
  EXPECT_EQ(written.polarity, -1);
  EXPECT_DOUBLE_EQ(written.mass_kg.value(), 0.004);
  EXPECT_TRUE(parallel(written.direction.value(), Direction::in_plane(30 * kDegree)));
}

TEST(Emulation, FaultsAreReadAndChecked) {
  EmulatorSettings settings{.link = UdpLink{"127.0.0.1"}};
  for (const char* fault : {"lose=2%", "lose=3s", "lose=500ms", "wrap", "skew=25us"}) {
    add_fault(fault, settings);
  }
  EXPECT_DOUBLE_EQ(settings.faults.mishaps.at(Mishap::lose).chance, 0.02);
  EXPECT_THAT(settings.faults.mishaps.at(Mishap::lose).at_s, testing::ElementsAre(3, 0.5));
  EXPECT_TRUE(settings.faults.wrap);
  EXPECT_DOUBLE_EQ(settings.faults.skew_s, 25e-6);
  for (const char* fault : {"loose=1%", "lose", "lose=3", "lose=200%", "wrap=1", "drop-byte=1s"}) {
    EXPECT_THROW(add_fault(fault, settings), InputError) << fault;
  }
  const std::string manual = test::contents(test::source_file("docs/guide/emulators.md"));
  for (const std::string& name : fault_names()) {
    EXPECT_THAT(manual, testing::ContainsRegex("`" + name + "[`=]"));
  }
}

}  // namespace
}  // namespace taplobe
