#include <gmock/gmock.h>

#include <csignal>

#include "storage/settings/rig_file.h"
#include "tests/support/program.h"
#include "tests/support/sound_server.h"
#include "tests/support/streams.h"

namespace taplobe {
namespace {

using test::run_taplobe;
using testing::HasSubstr;

/// `taplobe emulate`, once it is ready.
std::unique_ptr<test::Background> emulating(std::vector<std::string> words) {
  words.insert(words.begin(), {test::program_path(), "emulate", "three-mode-tool"});
  auto emulator = std::make_unique<test::Background>(words);
  EXPECT_TRUE(test::eventually([&] { return !emulator->output().empty(); }));
  EXPECT_THAT(emulator->output(), HasSubstr("Playing"));
  return emulator;
}

TEST(EmulateCommand, WritesARigThatMeasureCanUseAndEndsCleanly) {
  const test::Scratch scratch;
  const std::string rig = scratch.path("rig.toml");
  const auto emulator = emulating({"--save-rig", rig, "--interval", "0.5s", "--model", "2108"});
  const test::ProgramRun run = run_taplobe({"measure", rig, "--hits", "2", "--json"});
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_EQ(run.json()["hits_used"].number(), 2);
  emulator->signal(SIGINT);
  EXPECT_EQ(emulator->wait(), 0);
  const test::ProgramRun gone = run_taplobe({"measure", rig, "--hits", "2"});
  EXPECT_EQ(gone.status, 1);
  EXPECT_THAT(gone.err, HasSubstr("Plug it in"));
}

TEST(EmulateCommand, PlaysTheExampleUdpRigOnAFreePort) {
  const test::Scratch scratch;
  const std::string link = "udp://127.0.0.1:5005";
  std::string rig = test::contents(test::source_file("config/rigs/frames-udp.toml"));
  rig.replace(rig.find(link), link.size(), to_string(test::free_udp_link()));
  const std::string path = scratch.write("rig.toml", rig);
  const std::unique_ptr<Device> device = open_rig(read_rig(path), {});
  const auto emulator = emulating({"--rig", path});
  const SampleBlock block = device->read({}).value();
  EXPECT_EQ(device->info().rate_hz, 51200);
  ASSERT_EQ(block.volts.size(), 2);
  EXPECT_NEAR(block.volts[0][0], 5e-3, 1e-3);  // The simulated offsets.
  EXPECT_NEAR(block.volts[1][0], -5e-3, 1e-3);
}

TEST(EmulateCommand, BadUsageIsRefused) {
  const test::Scratch scratch;
  const std::string mine = scratch.write("mine.toml", "# My rig");
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{"lath"}, "Did you mean"},
      {{"lathe", "--fault", "reorder=1%"}, "does not happen"},
      {{"lathe", "--fault", "unplg=1s"}, "unplug"},
      {{"lathe", "--link", "udp", "--model", "1100"}, "no Ethernet"},
      {{"lathe", "--save-rig", mine}, "overwrite"},
      {{"lathe", "--rig", test::source_file("config/rigs/microphone.toml")}, "dataq and frames"},
      {{test::source_file("config/rigs/microphone.toml")}, "no machine"}};
  for (auto [words, told] : cases) {
    words.insert(words.begin(), {"emulate", "--duration", "0.1s"});
    const test::ProgramRun run = run_taplobe(words);
    EXPECT_EQ(run.status, 2) << told;
    EXPECT_THAT(run.err, HasSubstr(told));
  }
  EXPECT_EQ(test::contents(mine), "# My rig");
}

TEST(DevicesCommand, ListsSoundDevicesAndAsksTheNetworkOnlyWhenTold) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("485B39 200159807943590799265210723");
  const test::Scratch scratch;
  const auto emulator = emulating({"--link", "udp", "--save-rig", scratch.path("rig.toml")});
  const Link link = std::get<DataqSettings>(*read_rig(scratch.path("rig.toml")).device).link;

  const test::ProgramRun quiet = run_taplobe({"devices", "--json"});
  ASSERT_EQ(quiet.status, 0) << quiet.err;
  EXPECT_THAT(quiet.json()["devices"].dump(), HasSubstr("calibrated 2021-07-23"));
  EXPECT_THAT(quiet.out, testing::Not(HasSubstr("DI-4108-E")));
  EXPECT_THAT(run_taplobe({"devices", "--address", to_string(link)}).out, HasSubstr("DI-4108-E"));
}

}  // namespace
}  // namespace taplobe
