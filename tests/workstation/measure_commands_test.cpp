#include <fcntl.h>
#include <gmock/gmock.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include <csignal>

#include "storage/formats/write_file.h"
#include "tests/support/background.h"
#include "tests/support/program.h"
#include "tests/support/taps.h"

namespace taplobe::test {
namespace {

using testing::HasSubstr;

constexpr std::string_view kOneModeMachine =
    "[[mode]]\nfrequency = '922 Hz'\ndamping = 0.011\nstiffness = '1.34e6 N/m'\n";
const std::vector<SimulatedMode> kOneModeTruth{{922, 0.011, 1.34e6}};

/// The lines as a script would read them: it knows nothing of windows.
Frf frf_in(const Json& json) {
  const std::vector<Json> band = json["band_hz"].items();
  const std::vector<Json> real = json["real_m_per_n"].items();
  const std::vector<Json> imaginary = json["imag_m_per_n"].items();
  Frf frf{.band = {band.at(0).number(), band.at(1).number()}};
  for (const Json& frequency : json["frequency_hz"].items()) {
    const std::size_t k = frf.frequency_hz.size();
    frf.frequency_hz.push_back(frequency.number());
    frf.compliance.emplace_back(real.at(k).number(), imaginary.at(k).number());
  }
  EXPECT_EQ(json["coherence"].items().size(), real.size());
  return frf;
}

Json json_of_success(std::vector<std::string> words) {
  words.emplace_back("--json");
  const ProgramRun run = run_taplobe(words);
  EXPECT_EQ(run.status, 0) << run.err;
  return run.json();
}

/// The program in the foreground of a pseudo-terminal.
class OnTerminal {
 public:
  explicit OnTerminal(std::vector<std::string> words)
      : master_(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC)) {
    unlockpt(master_);
    words.insert(words.begin(), program_path());
    std::vector<char*> pointers;
    for (std::string& word : words) {
      pointers.push_back(word.data());
    }
    pointers.push_back(nullptr);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
    posix_spawn_file_actions_t streams;
    posix_spawn_file_actions_init(&streams);
    posix_spawn_file_actions_addopen(&streams, STDIN_FILENO, ptsname(master_), O_RDWR, 0);
    posix_spawn_file_actions_adddup2(&streams, STDIN_FILENO, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&streams, STDIN_FILENO, STDERR_FILENO);
    EXPECT_EQ(posix_spawn(&child_, pointers[0], &streams, &attributes, pointers.data(), environ),
              0);
    posix_spawn_file_actions_destroy(&streams);
    posix_spawnattr_destroy(&attributes);
  }

  OnTerminal(const OnTerminal&) = delete;
  OnTerminal& operator=(const OnTerminal&) = delete;

  ~OnTerminal() {
    if (child_ > 0) {
      kill(child_, SIGKILL);
      waitpid(child_, nullptr, 0);
    }
    close(master_);
  }

  bool shows(std::string_view text) {
    return eventually([&] {
      std::array<char, 4096> bytes{};
      pollfd output{.fd = master_, .events = POLLIN};
      if (poll(&output, 1, 0) > 0) {
        screen_.append(bytes.data(),
                       std::max<ssize_t>(0, read(master_, bytes.data(), bytes.size())));
      }
      return screen_.find(text) != std::string::npos;
    });
  }

  void press(char key) const { EXPECT_EQ(write(master_, &key, 1), 1); }

  bool echoes() const {
    termios settings{};
    return tcgetattr(master_, &settings) == 0 && (settings.c_lflag & ECHO) != 0;
  }

 private:
  int master_;
  pid_t child_ = 0;
  std::string screen_;
};

TEST(FrfCommand, GivesTheComplianceAndTheRejectedHitsOfARecording) {
  SimulatedMachine machine = tapped_tool();
  machine.hammer.double_hits = {1};
  const Scratch scratch;
  const std::string file = scratch.write(
      "taps.csv", write_contents({.recordings = {recorded_hits(machine, 3)}}, ".csv"));
  const Json json =
      json_of_success({"frf", file, "-o", scratch.path("g.csv"), "-o", scratch.path("g.html")});
  EXPECT_LT(error_of(frf_in(json), machine.modes), 0.02);
  EXPECT_EQ(json["hits_used"].number(), 2);
  const Json rejected = json["hits_rejected"].items().at(0);
  EXPECT_NEAR(rejected["time_s"].number(), 1.5, 1e-3);
  EXPECT_THAT(rejected["reason"].text(), HasSubstr("Double hit"));
  EXPECT_THAT(contents(scratch.path("g.html")), HasSubstr("Force pulses"));
  EXPECT_LT(error_of(frf_in(json_of_success({"frf", scratch.path("g.csv")})), machine.modes), 0.02);
}

TEST(FrfCommand, TheFivePublicHitsShowTheirModesAndAreNoDrivingPoint) {
  SKIP_WITHOUT_PUBLIC_DATA();
  std::vector<std::string> words{"frf"};
  for (int hit = 1; hit <= 5; ++hit) {
    words.push_back(public_data("five-hits/hit" + std::to_string(hit) + ".csv"));
  }
  const Json json = json_of_success(words);
  EXPECT_EQ(json["hits_used"].number(), 5);
  EXPECT_NEAR(json["peak"]["frequency_hz"].number(), 900, 1);
  EXPECT_THAT(json["warnings"].dump(), HasSubstr("opposite sign"));
  const Frf frf = frf_in(json);
  const auto first_mode =
      std::ranges::lower_bound(frf.frequency_hz, 809.6) - frf.frequency_hz.begin();
  EXPECT_LT(frf.compliance.at(static_cast<std::size_t>(first_mode)).imag(), -2e-6);
}

TEST(FrfCommand, ThePublicRobotFrfsKeepTheirSignAndLoseTheirDrift) {
  SKIP_WITHOUT_PUBLIC_DATA();
  for (const char* file : {"robot-spindle/FRF3y3y.txt", "robot-spindle/01_FRF3y3y.txt"}) {
    const Json json = json_of_success({"frf", public_data(file)});
    EXPECT_THAT(json["warnings"].dump(), testing::Not(HasSubstr("reversed")));
    EXPECT_NEAR(frf_in(json).band.low_hz, 105, 30);
    EXPECT_EQ(frf_in(json).band.high_hz, 1250);
  }
}

TEST(FrfCommand, ThePoorPublicTapsAreNotTrusted) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const auto told = [](const char* file, const char* columns) {
    return run_taplobe({"frf", public_data(file), "--columns", columns}).err;
  };
  EXPECT_THAT(told("poor-tap/case1.mat", "force:N,acceleration:g"), HasSubstr("cut off"));
  EXPECT_THAT(
      run_taplobe({"frf", public_data("poor-tap/case2.mat"), "--columns", "real:g/N,imag:g/N"}).out,
      testing::AllOf(testing::StartsWith("Stop."), HasSubstr("Stop. Fix the pickup firmly")));
}

TEST(MeasureCommand, AMachineFileGivesItsComplianceWithTheWindowTakenOut) {
  const Scratch scratch;
  const Json json = json_of_success(
      {"measure", scratch.write("tool.toml", kOneModeMachine), "--hits", "3", "--window", "43ms"});
  EXPECT_EQ(json["hits_used"].number(), 3);
  EXPECT_EQ(json["window_decay_per_s"].number(), 0);
  EXPECT_NEAR(json["window_removed_per_s"].number(), 1 / 0.043, 1e-9);
  EXPECT_LT(error_of(frf_in(json), kOneModeTruth), 0.005);
}

TEST(MeasureCommand, AShakerTestIsSavedAndItsRecordingGivesTheSameResult) {
  const Scratch scratch;
  const std::string db = scratch.path("db");
  const Json live =
      json_of_success({"measure", scratch.write("tool.toml", kOneModeMachine), "--shaker", "sweep",
                       "--band", "300:2000", "--duration", "6s", "--raw", scratch.path("raw.h5"),
                       "--save", "mill/a", "--db", db});
  EXPECT_LT(error_of(frf_in(live), kOneModeTruth), 0.01);
  for (const std::string& source : {scratch.path("raw.h5"), std::string("db:mill/a")}) {
    const Json again = json_of_success({"frf", source, "--db", db});
    EXPECT_EQ(again["excitation"].text(), "shaker");
    EXPECT_EQ(frf_in(again).compliance, frf_in(live).compliance);
  }
}

TEST(MeasureCommand, AKilledTestIsResumedFromItsStoredHits) {
  const Scratch scratch;
  const std::string db = scratch.path("db");
  const std::vector<std::string> words{"measure",    scratch.write("tool.toml", kOneModeMachine),
                                       "--hits",     "12",
                                       "--save",     "mill/a",
                                       "--db",       db,
                                       "--set",      "overhang=65mm",
                                       "--operator", "Ada"};
  ASSERT_TRUE(OnTerminal(words).shows("(2 of 12)"));
  std::vector<std::string> again = words;
  again.insert(again.end(), {"--resume", "--json"});
  const ProgramRun resumed = run_taplobe(again);
  ASSERT_EQ(resumed.status, 0) << resumed.err;
  EXPECT_THAT(resumed.err, testing::Not(HasSubstr("(2 of 12)")));
  EXPECT_EQ(json_of_success({"frf", "db:mill/a", "--db", db})["hits_used"].number(), 12);
  const std::string shown = json_of_success({"db", "show", "mill/a", "--db", db}).dump();
  EXPECT_THAT(shown, testing::AllOf(HasSubstr("65mm"), HasSubstr("Ada")));
  EXPECT_THAT(run_taplobe(again).err, HasSubstr("no interrupted test"));
}

TEST(MeasureCommand, KeysUndoAndFinishAndTheTerminalIsPutBack) {
  const Scratch scratch;
  const std::string rig = scratch.write(
      "rig.toml", "[device]\ndriver = 'simulated'\nmachine = 'three-mode-tool'\ndouble_hits = 0\n");
  OnTerminal terminal(
      {"measure", rig, "--hits", "50", "--save", "mill/a", "--db", scratch.path("db")});
  ASSERT_TRUE(terminal.shows("Hit 2: accepted"));
  EXPECT_FALSE(terminal.echoes());
  terminal.press('u');
  ASSERT_TRUE(terminal.shows("is undone"));
  terminal.press('\n');
  ASSERT_TRUE(terminal.shows("Saved as db:mill/a"));
  EXPECT_TRUE(terminal.echoes());
  const Json stored =
      json_of_success({"frf", "db:mill/a", "--db", scratch.path("db"), "--estimator", "h2"});
  EXPECT_TRUE(
      terminal.shows("from " + std::to_string(std::lround(stored["hits_used"].number())) + " hit"));
}

TEST(MeasureCommand, CtrlCKeepsTheAcceptedHits) {
  OnTerminal terminal({"measure", "three-mode-tool", "--hits", "50"});
  ASSERT_TRUE(terminal.shows("(1 of 50)"));
  terminal.press('\x03');
  EXPECT_TRUE(terminal.shows("Most flexible at"));
  EXPECT_TRUE(terminal.shows("cut short"));
}

TEST(MeasureCommand, ADeviceThatDiesLeavesTheAcceptedHitsAndStatusOne) {
  const Scratch scratch;
  const std::string rig = scratch.path("rig.toml");
  Background emulator(
      {program_path(), "emulate", "three-mode-tool", "--driver", "frames", "--save-rig", rig});
  ASSERT_TRUE(eventually([&] { return !emulator.output().empty(); }));
  std::string text = contents(rig);
  text.insert(text.find("[device]\n") + 9, "timeout = '3 s'\n");
  Background measure({program_path(), "measure", scratch.write("short.toml", text), "--hits", "50",
                      "-o", scratch.path("g.csv")});
  ASSERT_TRUE(eventually([&] { return measure.output().find("(1 of 50)") != std::string::npos; }));
  emulator.signal(SIGINT);
  EXPECT_EQ(measure.wait(), 1);
  EXPECT_NEAR(json_of_success({"frf", scratch.path("g.csv")})["peak"]["frequency_hz"].number(),
              1150, 10);
}

TEST(MeasureCommand, RefusalsNameTheirCause) {
  const std::vector<std::tuple<std::vector<std::string>, int, std::string>> cases{
      {{"lathe", "--hits", "0"}, 2, "--hits"},
      {{"lathe", "--resume"}, 2, "--save"},
      {{"lathe", "--band", "20:500"}, 2, "--shaker"},
      {{"lathe", "--shaker", "burst", "--hits", "3"}, 2, "hammer"},
      {{"lathe", "--shaker", "burst", "--level", "50"}, 2, "100%"},
      {{"lathe", "--axes", "z"}, 2, "no response"},
      {{"lathe", "--trigger", "5kN", "--wait", "3s"}, 1, "No hit was seen"},
      {{"lathe", "--shaker", "outside", "--force-limit", "1N"}, 1, "limit is 1 N"}};
  for (auto [words, status, cause] : cases) {
    words.insert(words.begin(), "measure");
    const ProgramRun run = run_taplobe(words);
    EXPECT_EQ(run.status, status) << cause;
    EXPECT_THAT(run.err, HasSubstr(cause));
  }
}

TEST(CalibrateCommand, FindsEachInputsSkewAndTheChainsGain) {
  const Scratch scratch;
  const std::string pickup = "[[channel]]\nquantity = 'acceleration'\nsensitivity = '100 mV/g'\n";
  const std::string rig =
      scratch.write("rig.toml",
                    "[device]\ndriver = 'simulated'\nmachine = 'lathe'\nskew = '25 us'\n"
                    "[[channel]]\nquantity = 'force'\nsensitivity = '2.25 mV/N'\n" +
                        pickup + "delay = '10 us'\n" + pickup + "direction = 'y'\n");
  const Json delay = json_of_success({"calibrate", "delay", rig});
  EXPECT_NEAR(delay["delay_s"].number(), 25e-6, 1e-7);
  EXPECT_NEAR(delay["delay_change_s"].number(), 15e-6, 1e-7);
  EXPECT_NEAR(delay["other_channels"].items().at(0)["delay_s"].number(), 50e-6, 1e-7);
  const Json mass = json_of_success({"calibrate", "mass", rig, "--mass", "5kg", "--hits", "2"});
  EXPECT_NEAR(mass["gain"].number(), 1, 0.005);
  EXPECT_NEAR(mass["delay_s"].number(), 25e-6, 1e-6);
  EXPECT_NEAR(mass["sensitivity_v_per_m_per_s2"].number() * kStandardGravity, 0.1, 5e-4);
}

TEST(CalibrateCommand, TakesRecordingsMadeElsewhere) {
  SimulatedMachine machine = tapped_tool();
  machine.modes = free_mass_modes(1);
  const Scratch scratch;
  const std::string file = scratch.write(
      "mass.csv", write_contents({.recordings = {recorded_hits(machine, 2)}}, ".csv"));
  EXPECT_NEAR(json_of_success({"calibrate", "mass", file, "--mass", "1.1kg"})["gain"].number(), 1.1,
              0.01);
}

}  // namespace
}  // namespace taplobe::test
