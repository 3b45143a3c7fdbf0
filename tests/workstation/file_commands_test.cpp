#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/support/files.h"
#include "tests/support/program.h"

namespace taplobe {
namespace {

using ::testing::HasSubstr;

TEST(FileCommands, InfoKeepsTheNumbersOfChosenFunctions) {
  const test::ProgramRun run = test::run_taplobe(
      {"info", test::source_file("tests/samples/xlsx/tap.xlsx"), "--function", "2", "--json"});
  ASSERT_EQ(run.status, 0) << run.err;
  const Json recording = run.json()["recordings"].items().at(0);
  EXPECT_EQ(recording["rate_hz"].number(), 25600);
  const Json channel = recording["channels"].items().at(0);
  EXPECT_EQ(channel["function"].number(), 2);
  EXPECT_DOUBLE_EQ(channel["last"].number(), -2 * 9.80665);
  EXPECT_THAT(run.json()["skipped"].items().at(0).text(), HasSubstr("Notes"));
}

TEST(FileCommands, ConvertWritesWhatInfoReadsAndNeverOverItsInput) {
  const test::Scratch scratch;
  const std::string frf = scratch.path("frf.UFF");
  ASSERT_EQ(
      test::run_taplobe({"convert", test::source_file("tests/samples/table/testlab.txt"), frf})
          .status,
      0);
  const Json read = test::run_taplobe({"info", frf, "--json"}).json()["frfs"].items().at(0);
  EXPECT_EQ(read["axes"].text(), "y");
  EXPECT_NEAR(read["window_decay_per_s"].number(), 230.2585, 1e-4);

  EXPECT_EQ(test::run_taplobe({"convert", frf, frf}).status, 2);
  const test::ProgramRun wrong = test::run_taplobe({"convert", frf, scratch.path("frf.wav")});
  EXPECT_EQ(wrong.status, 2);
  EXPECT_THAT(wrong.err, HasSubstr(".csv"));
  EXPECT_FALSE(std::filesystem::exists(scratch.path("frf.wav")));
}

}  // namespace
}  // namespace taplobe
