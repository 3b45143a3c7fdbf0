#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/support/files.h"
#include "tests/support/program.h"

namespace taplobe {
namespace {

using test::run_taplobe;
using testing::HasSubstr;

std::string coupled(const std::string& name) {
  return test::source_file("tests/reference/coupled/" + name);
}

TEST(StudyCutter, WritesACutThatLobesAndCheckAccept) {
  const test::Scratch scratch;
  const std::string model = coupled("model.toml");
  const std::string uneven = scratch.path("uneven.toml");
  const test::ProgramRun run = run_taplobe({"study", "cutter", model, "--cut", coupled("cut.toml"),
                                            "--rpm", "4000:6000:5", "-o", uneven, "--json"});
  ASSERT_EQ(run.status, 0) << run.err;
  const Json study = run.json();
  const double least_mm = study["least_depth_mm"].number();
  EXPECT_NEAR(study["any_speed_before"]["depth_mm"].number(), 0.97756, 0.001);
  EXPECT_NEAR(study["gain"].number(), least_mm / 0.97756, 0.002);
  EXPECT_GT(study["gain"].number(), 1.2);
  EXPECT_EQ(study["pitch_deg"].items().size(), 3U);

  const std::vector<Json> points =
      run_taplobe({"lobes", model, "--cut", uneven, "--rpm", "4000:6000:5", "--json"})
          .json()["points"]
          .items();
  ASSERT_EQ(points.size(), 5U);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double depth_mm = study["points"].items()[i]["depth_after_mm"].number();
    EXPECT_NEAR(points[i]["depth_mm"].number(), depth_mm, 1e-3 * depth_mm);
  }

  for (const auto& [cut, stable] : {std::pair{coupled("cut.toml"), false}, {uneven, true}}) {
    const Json check = run_taplobe({"check", model, "--cut", cut, "--rpm", "5000", "--depth",
                                    std::to_string(0.95 * least_mm) + "mm", "--json"})
                           .json();
    EXPECT_EQ(check["stable"].flag(), stable);
  }
}

TEST(StudyCutter, RefusesTurningAndAnUnknownChange) {
  const std::string model = coupled("model.toml");
  const test::ProgramRun turning =
      run_taplobe({"study", "cutter", model, "--cut", test::source_file("config/cuts/lathe.toml")});
  EXPECT_EQ(turning.status, 2);
  EXPECT_THAT(turning.err, HasSubstr("for milling"));
  const test::ProgramRun unknown =
      run_taplobe({"study", "cutter", model, "--cut", coupled("cut.toml"), "--vary", "rake"});
  EXPECT_EQ(unknown.status, 2);
  EXPECT_THAT(unknown.err, HasSubstr("helix"));
}

}  // namespace
}  // namespace taplobe
