// The signals that end the program, with a thread in it that a library started before main().

#include <gmock/gmock.h>

#include <csignal>

#include "tests/support/background.h"
#include "tests/support/program.h"

namespace taplobe::test {
namespace {

std::vector<std::string> with_early_thread(std::vector<std::string> arguments) {
  const std::string library = program_path().parent_path() / "tests/libearly_thread.so";
  EXPECT_TRUE(std::filesystem::exists(library));
  // The tests themselves may run under nohup, which the program would inherit and respect.
  arguments.insert(arguments.begin(), {"env", "--default-signal=HUP", "LD_PRELOAD=" + library,
                                       "ASAN_OPTIONS=verify_asan_link_order=0", program_path()});
  return arguments;
}

bool comes_to_say(const Background& program, std::string_view text) {
  return eventually([&] { return program.output().find(text) != std::string::npos; });
}

class Interrupted : public testing::TestWithParam<int> {};

TEST_P(Interrupted, ATapTestKeepsItsHits) {
  const Scratch scratch;
  const std::string rig = scratch.path("rig.toml");
  Background emulator(
      with_early_thread({"emulate", "three-mode-tool", "--driver", "frames", "--save-rig", rig}));
  ASSERT_TRUE(comes_to_say(emulator, "Playing"));
  Background measure(
      with_early_thread({"measure", rig, "--hits", "50", "-o", scratch.path("g.csv")}));
  ASSERT_TRUE(comes_to_say(measure, "(1 of 50)"));
  measure.signal(GetParam());
  EXPECT_EQ(measure.wait(), 0);
  EXPECT_THAT(measure.output(), testing::HasSubstr("It was interrupted."));
  const Json kept = run_taplobe({"frf", scratch.path("g.csv"), "--json"}).json();
  EXPECT_NEAR(kept["peak"]["frequency_hz"].number(), 1150, 10);
  emulator.signal(GetParam());
  EXPECT_EQ(emulator.wait(), 0);
}

TEST_P(Interrupted, TheWorkstationEndsInGoodOrder) {
  const Scratch scratch;
  Background server(with_early_thread({"serve", "--port", "0", "--db", scratch.path("db")}));
  ASSERT_TRUE(comes_to_say(server, "Ctrl-C stops it"));
  server.signal(GetParam());
  EXPECT_EQ(server.wait(), 0);
}

INSTANTIATE_TEST_SUITE_P(Signals, Interrupted, testing::Values(SIGINT, SIGTERM, SIGHUP));

}  // namespace
}  // namespace taplobe::test
