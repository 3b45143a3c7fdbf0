#include <gmock/gmock.h>

#include "stability/simulation/record_cut.h"
#include "storage/formats/write_file.h"
#include "storage/settings/cut_file.h"
#include "storage/settings/model_file.h"
#include "tests/support/background.h"
#include "tests/support/program.h"

namespace taplobe {
namespace {

using testing::HasSubstr;

/// Tian's lathe, whose limit at 5200 rpm is 5.693 mm at 242.2 Hz, in a database of its own.
class RealCuts : public testing::Test {
 protected:
  using Words = std::vector<std::string>;

  void SetUp() override { json_of({"db", "add", "lathe/bar", model_}); }

  test::ProgramRun run(Words words) const {
    words.insert(words.end(), {"--db", scratch_.path("db")});
    return test::run_taplobe(words);
  }

  Json json_of(Words words) const {
    words.emplace_back("--json");
    const test::ProgramRun result = run(words);
    EXPECT_EQ(result.status, 0) << result.err;
    return result.json();
  }

  std::string recorded(const std::string& name, double depth_m, CutRecordingOptions options) const {
    options.rate_hz = 4000;
    options.noise = 0.02;
    const Recording recording =
        record_cut(read_model(model_), read_cut(cut_), 5200.0 / 60, depth_m, options);
    return scratch_.write(name, write_contents({.recordings = {recording}}, ".csv"));
  }

  test::Scratch scratch_;
  std::string model_ = scratch_.write("lathe.toml",
                                      "[[mode]]\nfrequency = 240\ndamping = 0.012\nstiffness = "
                                      "\"2.26e8 N/m\"\nangle = \"0 deg\"\n");
  std::string cut_ = scratch_.write("cut.toml",
                                    "operation = \"turning\"\nks = \"1000 MPa\"\nnormal_angle = "
                                    "\"0 deg\"\nforce_angle = \"0 deg\"\nmax_rpm = 6000\n");
};

TEST_F(RealCuts, ChatterIsComparedReportedAndStored) {
  const std::string report = scratch_.path("cut.html");
  const Json json = json_of({"validate", recorded("cut.csv", 8e-3, {.cutting_s = 3}), "--rpm",
                             "5200", "--model", "db:lathe/bar", "--cut", cut_, "--depth", "8mm",
                             "--save", "lathe/bar", "-o", report});
  EXPECT_EQ(json["verdict"].text(), "chatter");
  EXPECT_NEAR(json["chatter_hz"].number(), 242.2, 1.2);
  EXPECT_FALSE(json["predicted"]["stable"].flag());
  EXPECT_NEAR(json["predicted"]["limit_mm"].number(), 5.693, 0.002);
  EXPECT_NEAR(json["frequency_error"].number(), 0, 0.005);
  EXPECT_EQ(json["mode"]["number"].number(), 1);
  EXPECT_NEAR(json["suggested_rpm"].items().at(0).number(), 60 * 242.2 / 3, 25);
  EXPECT_EQ(json["suggested"].items().at(0)["standing"].text(), "safe");
  EXPECT_GT(json["severity"].number(), 0.8);
  EXPECT_EQ(json["severity_over_time"]["time_s"].items().size(),
            json["severity_over_time"]["severity"].items().size());
  for (const char* part :
       {"Spectrum", "Severity", "Spectrogram", "Against the prediction", "predicted lobes"}) {
    EXPECT_THAT(test::contents(report), HasSubstr(part));
  }
  const Json stored = json_of({"trial", "list", "lathe/bar"})["trials"].items().at(0);
  EXPECT_EQ(stored["chatter_hz"].number(), json["chatter_hz"].number());
  EXPECT_EQ(stored["depth_mm"].number(), 8);
}

TEST_F(RealCuts, AVerdictThatIsNotConclusiveIsNotStored) {
  // One pure tone from the first sample to the last may as well be a pump's.
  const std::string tone =
      recorded("tone.csv", 1e-3, {.idle_s = 2, .cutting_s = 0, .sources = {{242, 1e-6}}});
  const Json json = json_of(
      {"validate", tone, "--rpm", "5200", "--teeth", "1", "--depth", "8mm", "--save", "lathe/bar"});
  EXPECT_FALSE(json["conclusive"].flag());
  EXPECT_TRUE(json["saved"].is_null());
  EXPECT_TRUE(json_of({"trial", "list", "lathe/bar"})["trials"].items().empty());
}

TEST_F(RealCuts, ForcedVibrationIsForeseenAndThenFound) {
  const std::vector<VibrationSource> pump = {{242, 1e-6}};
  const Words planned = {
      "validate",
      "--rpm",
      "5200",
      "--model",
      model_,
      "--cut",
      cut_,
      "--depth",
      "4mm",
      "--idle",
      recorded("idle.csv", 4e-3, {.idle_s = 2, .cutting_s = 0, .sources = pump})};
  EXPECT_THAT(run(planned).err, HasSubstr("just above the resonance at 240.0 Hz"));

  Words made = planned;
  made.insert(made.end(),
              {recorded("cut.csv", 4e-3, {.cutting_s = 5, .sources = pump}), "--from", "3"});
  const Json json = json_of(made);
  EXPECT_EQ(json["verdict"].text(), "forced");
  const Json line = json["idle_lines"].items().at(0);
  EXPECT_GT(line["amplification"].number(), 3);
  EXPECT_NEAR(line["predicted_amplification"].number() / line["amplification"].number(), 1, 0.02);
  EXPECT_FALSE(json["suggested_rpm"].items().empty());
}

TEST_F(RealCuts, ASimulatedRigMakesTheCutLive) {
  const auto verdict = [&](const char* depth) {
    return json_of({"validate", "--live", model_, "--rpm", "5200", "--cut", cut_, "--depth", depth,
                    "--duration", "3s"})["verdict"]
        .text();
  };
  EXPECT_EQ(verdict("3mm"), "stable");
  EXPECT_EQ(verdict("9mm"), "chatter");
}

TEST_F(RealCuts, ADeviceIsRecordedLive) {
  const std::string rig = scratch_.path("rig.toml");
  const test::Background emulator({test::program_path(), "emulate", "three-mode-tool", "--exciter",
                                   "shaker", "--save-rig", rig});
  ASSERT_TRUE(test::eventually([&] { return !emulator.output().empty(); }));
  const std::string kept = scratch_.path("kept.csv");
  const Json live = json_of(
      {"validate", "--live", rig, "--rpm", "9000", "--teeth", "3", "--duration", "1s", "-o", kept});
  EXPECT_EQ(live["verdict"].text(), "idle");
  EXPECT_NEAR(json_of({"validate", kept, "--rpm", "9000", "--teeth", "3"})["stretches"]
                  .items()
                  .back()["to_s"]
                  .number(),
              1, 0.1);
}

TEST_F(RealCuts, LearningLeavesTheTapAloneAndItsFilesGiveTheLearntLimit) {
  const std::string log = scratch_.write("log.csv",
                                         "rpm,depth_mm,result\n5200,4.0,stable\n5200,4.4,"
                                         "chatter\n5300,4.0,stable\n5300,4.5,chatter\n");
  EXPECT_EQ(json_of({"trial", "import", "lathe/bar", log})["added"].number(), 4);
  EXPECT_EQ(json_of({"trial", "import", "lathe/bar", log})["added"].number(), 0);
  json_of({"trial", "add", "lathe/bar", "--rpm", "5200", "--depth", "5mm", "--result", "chatter",
           "--frequency", "242"});
  const std::string learnt = scratch_.path("learnt.toml");
  const Json lesson = json_of(
      {"trial", "learn", "lathe/bar", "--cut", cut_, "--rpm", "4000:6000:41", "-o", learnt});
  EXPECT_NEAR(lesson["coefficient_factor"].number(), 5.693 / 4.2, 0.12);
  EXPECT_TRUE(lesson["next_cut"]["depth_mm"].is_number());

  const auto limit_mm = [&](const char* source, const std::string& cut) {
    return json_of({"lobes", source, "--cut", cut, "--rpm", "5200"})["points"]
        .items()
        .at(0)["depth_mm"]
        .number();
  };
  EXPECT_NEAR(limit_mm("db:lathe/bar", cut_), 5.693, 0.002);
  EXPECT_NEAR(limit_mm("db:lathe/bar@updated", learnt), 4.2, 0.2);

  EXPECT_THAT(
      run({"trial", "add", "lathe/bar", "--rpm", "5200", "--depth", "6mm", "--result", "stable"})
          .err,
      HasSubstr("contradict"));
}

TEST_F(RealCuts, BadUsageIsRefusedWithItsCause) {
  const std::string sound = recorded("cut.csv", 4e-3, {});
  const std::vector<std::pair<Words, std::string>> cases = {
      {{"validate", sound, "--rpm", "5200"}, "--teeth"},
      {{"validate", sound, "--rpm", "5200", "--teeth", "3", "--cut", cut_}, "the cut has 1"},
      {{"validate", sound, "--rpm", "5200", "--teeth", "1", "--model", model_},
       "--cut and --depth"},
      {{"validate", sound, "--rpm", "5200", "--teeth", "1", "--from", "9s"}, "runs from 0 to 1 s"},
      {{"validate", sound, "--rpm", "5200", "--teeth", "1", "--channel", "4"}, "no channel"},
      {{"validate", model_, "--rpm", "5200", "--teeth", "1"}, "--model"},
      {{"validate", "--rpm", "5200", "--teeth", "1"}, "Name a recording"},
      {{"trial", "add", "lathe/bat", "--rpm", "5200", "--depth", "1mm", "--result", "stable"},
       "lathe/bar"},
      {{"trial", "add", "lathe/bar", "--rpm", "5200", "--depth", "3m", "--result", "stable"},
       "its unit"},
      {{"trial", "add", "lathe/bar", "--rpm", "5200", "--depth", "1mm", "--result", "1"},
       "stable or chatter"}};
  for (const auto& [words, message] : cases) {
    const test::ProgramRun result = run(words);
    EXPECT_EQ(result.status, 2) << message;
    EXPECT_THAT(result.err, HasSubstr(message));
  }
  EXPECT_TRUE(json_of({"trial", "list", "lathe/bar"})["trials"].items().empty());
}

}  // namespace
}  // namespace taplobe
