#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "tests/support/files.h"
#include "tests/support/program.h"

namespace taplobe::test {
namespace {

using testing::HasSubstr;

const std::string kOneMode = source_file("config/studies/one-mode.toml");
const std::string kTwoModes = source_file("config/studies/two-modes.toml");
const std::string kPlunge = source_file("config/studies/plunge.toml");

Json result_of(std::vector<std::string> words) {
  words.emplace_back("--json");
  const ProgramRun run = run_taplobe(words);
  EXPECT_EQ(run.status, 0) << run.err;
  return run.json();
}

TEST(StudyCommand, StiffeningIsShownToHurt) {
  const Json study =
      result_of({"study", "modes", kTwoModes, "--cut", kPlunge, "--change", "1:stiffness:2"});
  EXPECT_NEAR(study["gain"].number(), 4.813 / 6.702, 1e-3);
  EXPECT_THAT(run_taplobe({"study", "modes", kTwoModes, "--cut", kPlunge}).out,
              HasSubstr("Stiffening mode 1 (100 Hz) can make things worse"));
}

TEST(StudyCommand, AnAbsorberComesWithNumbersToBuildFrom) {
  const Json study = result_of({"study", "absorber", kOneMode, "--cut", kPlunge, "--mass", "500g"});
  const double omega = 2 * std::numbers::pi * 1.050 * 200;
  EXPECT_NEAR(study["gain"].number() / 5.62, 1, 0.01);
  EXPECT_NEAR(study["classical"]["gain"].number() / 3.86, 1, 0.01);
  EXPECT_NEAR(study["stiffness_n_per_m"].number() / (0.5 * omega * omega), 1, 0.01);
  EXPECT_NEAR(study["damper_n_s_per_m"].number() / (2 * 0.137 * 0.5 * omega), 1, 0.01);
}

TEST(StudyCommand, TheChangedModelGivesTheStudysLobesInMilling) {
  const Scratch scratch;
  const std::string cut = source_file("tests/reference/coupled/cut.toml");
  const Json study = result_of({"study", "modes", source_file("tests/reference/coupled/model.toml"),
                                "--cut", cut, "--change", "all:damping:1.5", "--rpm", "9000,14000",
                                "-o", scratch.path("damped.toml")});
  const Json lobes =
      result_of({"lobes", scratch.path("damped.toml"), "--cut", cut, "--rpm", "9000,14000"});
  for (const std::size_t i : {0, 1}) {
    EXPECT_NEAR(study["points"].items().at(i)["depth_after_mm"].number() /
                    lobes["points"].items().at(i)["depth_mm"].number(),
                1, 1e-3);
  }
}

TEST(StudyCommand, TheLeastChangeInMillingJustReachesTheDepthOnTheExactChart) {
  const Json study = result_of({"study", "modes", source_file("tests/reference/light/model.toml"),
                                "--cut", source_file("tests/reference/light/cut.toml"), "--depth",
                                "2mm", "--rpm", "5000:25000:100"});
  EXPECT_LT(study["any_speed_before"]["depth_mm"].number(), 1.5);
  EXPECT_GE(study["any_speed_after"]["depth_mm"].number(), 2);
  EXPECT_LT(study["any_speed_after"]["depth_mm"].number(), 2.1);
}

TEST(StudyCommand, AScaledModelIsAnOrdinaryModelFile) {
  const Scratch scratch;
  result_of({"study", "scale", kOneMode, "--ratio", "4", "--model-material", "6061",
             "--machine-material", "grey iron", "-o", scratch.path("machine.toml")});
  const auto any_speed_mm = [](const std::string& model) {
    return result_of({"lobes", model, "--cut", kPlunge})["any_speed"]["depth_mm"].number();
  };
  EXPECT_NEAR(any_speed_mm(scratch.path("machine.toml")) / any_speed_mm(kOneMode), 6.08, 0.006);
}

TEST(StudyCommand, BadInputIsRefusedWithItsCause) {
  for (const auto& [words, cause] : std::vector<std::pair<std::vector<std::string>, std::string>>{
           {{"absorber", "--mass", "0.5"}, "unit"},
           {{"absorber", "--mass", "0.5kg", "--direction", "y"}, "right angles"},
           {{"modes", "--change", "2:mass:2"}, "no mode 2"},
           {{"modes", "--change", "1:stifness:2"}, "stiffness"}}) {
    std::vector<std::string> line{"study", words.front(), kOneMode, "--cut", kPlunge};
    line.insert(line.end(), words.begin() + 1, words.end());
    const ProgramRun run = run_taplobe(line);
    EXPECT_EQ(run.status, 2);
    EXPECT_THAT(run.err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace taplobe::test
