#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "base/text.h"
#include "storage/cam/zip_members.h"
#include "tests/support/files.h"
#include "tests/support/program.h"

namespace taplobe::test {
namespace {

using testing::HasSubstr;
using testing::Not;

/// The example library on a machine `vf2`, with T1 tapped.
class CamCommands : public testing::Test {
 protected:
  void SetUp() override {
    ask({"machine", "set", "vf2", "--kind", "mill", "--max-rpm", "12000"});
    imported_ = ask({"tools", "import", source_file("config/cam/shop.json"), "--machine", "vf2"});
    tap("vf2/T1", 10);
  }

  ProgramRun run(std::vector<std::string> words) const {
    words.insert(words.end(), {"--db", scratch_.path("db")});
    return run_taplobe(words);
  }

  Json ask(std::vector<std::string> words) const {
    words.emplace_back("--json");
    const ProgramRun done = run(words);
    EXPECT_EQ(done.status, 0) << done.err;
    return done.json();
  }

  /// One mode of 720 Hz in each direction: four teeth find pockets near 10800 and 5400 rpm.
  void tap(const std::string& name, double newtons_per_um) const {
    std::string model;
    for (const int angle : {0, 90}) {
      model += fmt::format(
          "[[mode]]\nfrequency = \"720 Hz\"\ndamping = 0.03\nstiffness = \"{} N/um\"\nangle = \"{} "
          "deg\"\n",
          newtons_per_um, angle);
    }
    ask({"db", "add", name, scratch_.write("model.toml", model)});
  }

  Json check(const std::string& text, const std::string& machine = "vf2") const {
    return ask(
        {"program", scratch_.write("part.nc", text), "--machine", machine, "--material", "7075"});
  }
  Json operation_at(int rpm, int feed, const std::string& before_the_cut = "") const {
    return check(fmt::format("G21\nT1 M6\nS{} M3\n{}G1 X50 F{}\n", rpm, before_the_cut,
                             feed))["operations"]
        .items()
        .at(0);
  }

  double charted_depth(const std::string& width, const std::string& feed, int rpm) const {
    return ask({"lobes", "db:vf2/T1", "--material", "7075", "--radial-depth", width, "--direction",
                "down", "--feed", feed, "--rpm", std::to_string(rpm)})["points"]
        .items()
        .at(0)["safe_depth_mm"]
        .number();
  }

  Json approve(const std::string& cut) const {
    return ask({"cut", "approve", "vf2/T1", cut, "--material", "7075", "--by", "=Ana"})["approval"];
  }

  Scratch scratch_;
  Json imported_;
};

TEST_F(CamCommands, ImportGivesTheToolsInTheirOrder) {
  const std::vector<Json> tools = imported_["tools"].items();
  ASSERT_EQ(tools.size(), 3);
  EXPECT_EQ(tools[2]["configuration"].text(), "vf2/T10");
  EXPECT_EQ(tools[0]["number"].number(), 1);
  EXPECT_EQ(tools[0]["diameter_mm"].number(), 12);
  EXPECT_EQ(tools[0]["teeth"].number(), 4);
  EXPECT_EQ(tools[0]["overhang_mm"].number(), 60);

  const ProgramRun table =
      run({"tools", "import", source_file("config/cam/tool.tbl"), "--machine", "r"});
  EXPECT_EQ(table.status, 2);
  EXPECT_THAT(table.err, HasSubstr("--machine-unit"));
}

TEST_F(CamCommands, TheDepthIsTheChartsAtTheProgrammedChip) {
  EXPECT_NEAR(operation_at(9000, 3600)["safe_depth_mm"].number(),
              charted_depth("slot", "0.1mm", 9000), 1e-9);
  EXPECT_NEAR(operation_at(9000, 720)["safe_depth_mm"].number(),
              charted_depth("slot", "0.02mm", 9000), 1e-9);
  EXPECT_NEAR(operation_at(9000, 3600, "G0 X0\nG1 X20 F720\n")["safe_depth_mm"].number(),
              charted_depth("slot", "0.02mm", 9000), 1e-9);
}

TEST_F(CamCommands, ABetterSpeedKeepsTheChipAndPassesTheCheck) {
  const Json cut = operation_at(9300, 3720);
  const double rpm = cut["better_rpm"].number();
  EXPECT_NEAR(rpm, 10'800, 400);
  EXPECT_NEAR(cut["better_feed_mm_per_min"].number() / rpm, 0.4, 1e-9);
  EXPECT_GT(cut["better_depth_mm"].number(), 2 * cut["safe_depth_mm"].number());
  EXPECT_TRUE(ask({"check", "db:vf2/T1", "--material", "7075", "--radial-depth", "slot", "--feed",
                   "0.1mm", "--rpm", fmt::format("{}", rpm), "--depth",
                   fmt::format("{}mm", cut["better_depth_mm"].number())})["certain"]
                  .flag());
  EXPECT_TRUE(operation_at(static_cast<int>(rpm), 4000)["better_rpm"].is_null());

  ask({"machine", "set", "vf2", "--max-rpm", "10400"});
  EXPECT_LE(operation_at(9300, 3720)["better_rpm"].number(), 10'400);
  const Json beyond = operation_at(15'000, 6000);
  EXPECT_FALSE(beyond["reliable"].flag());
  EXPECT_LE(beyond["better_rpm"].number(), 10'400);
}

TEST_F(CamCommands, TheWidthIsTheApprovedOneOrElseASlot) {
  EXPECT_EQ(operation_at(9000, 3600)["radial_depth_mm"].number(), 12);
  const auto finishing_rpm = static_cast<int>(approve("finishing")["rpm"].number());
  EXPECT_NEAR(operation_at(9000, 3600)["safe_depth_mm"].number(),
              charted_depth("10%", "0.1mm", 9000), 1e-9);
  ask({"cut", "approve", "vf2/T1", "half", "--material", "7075", "--by", "Ana", "--rpm", "5400",
       "--depth", "0.1mm"});
  EXPECT_EQ(operation_at(9000, 3600)["cut"].text(), "half");
  EXPECT_EQ(operation_at(finishing_rpm, 3600)["cut"].text(), "finishing");
}

TEST_F(CamCommands, NamesWhatItCannotCheckAndLeavesTheProgramAlone) {
  for (const char* name : {"vf2/a", "vf2/b"}) {
    ask({"db", "add", name, "--set", "tool_number=4"});
  }
  const std::string text =
      "G21\nT2 M6\nS900 M3\nG1 X1 F90\nT3 M6\nM3\nX2\nT4 M6\nM3\nX3\nT1 M6\nS#1 M3\nX4\nS900\n"
      "G81 X1 Z-1 R1\n";
  const Json checked = check(text);
  std::vector<std::string> statuses;
  for (const Json& operation : checked["operations"].items()) {
    statuses.push_back(operation["status"].text());
    EXPECT_TRUE(operation["safe_depth_mm"].is_null());
  }
  EXPECT_THAT(statuses, testing::ElementsAre("untapped", "not_in_database", "ambiguous",
                                             "speed_unknown", "hole"));
  EXPECT_EQ(checked["untapped"].dump(), "[2,3]");
  EXPECT_EQ(checked["unfollowed"].items().at(0)["line"].number(), 12);
  EXPECT_EQ(contents(scratch_.path("part.nc")), text);

  const std::string as_table = scratch_.write("part.csv", text);
  EXPECT_EQ(
      run({"program", as_table, "--machine", "vf2", "--material", "7075", "-o", as_table}).status,
      2);
  EXPECT_EQ(contents(as_table), text);
}

TEST_F(CamCommands, ADoubtAboutTheProgramIsAStop) {
  const std::string text = "G21\nT1 M6\nS9000 M3\nM98 P7\nG1 X50 F3600\n";
  const Json checked = check(text);
  EXPECT_FALSE(checked["reliable"].flag());
  EXPECT_TRUE(checked["operations"].items().at(0)["better_rpm"].is_null());
  const std::string shown =
      run({"program", scratch_.path("part.nc"), "--machine", "vf2", "--material", "7075"}).out;
  EXPECT_THAT(shown, testing::StartsWith("Stop."));
  EXPECT_THAT(shown, HasSubstr("0 of 1 cut"));
}

TEST_F(CamCommands, FindsAToolByItsName) {
  EXPECT_EQ(check("G710\nT=\"12 MM END MILL\" M6\nS9000 M3\nG1 X9 F3600\n")["operations"]
                .items()
                .at(0)["configuration"]
                .text(),
            "vf2/T1");
}

TEST_F(CamCommands, ASurfaceSpeedGetsTheDepthThatHoldsAtAnySpeed) {
  ask({"machine", "set", "st10", "--kind", "lathe", "--max-rpm", "4000"});
  tap("st10/bar", 10);
  ask({"db", "add", "st10/bar", "--set", "tool_number=1"});
  const std::vector<Json> cuts =
      check("G21\nT0101\nG50 S3000\nG96 S200 M3\nG0 X50. Z0.\nG1 X10. F.2\nG97 S2000\nZ-9.\n",
            "st10")["operations"]
          .items();
  ASSERT_EQ(cuts.size(), 2);
  EXPECT_TRUE(cuts[0]["rpm"].is_null());
  EXPECT_EQ(cuts[0]["rpm_range"].items().at(1).number(), 3000);
  EXPECT_GT(cuts[0]["safe_depth_mm"].number(), 0);
  EXPECT_LE(cuts[0]["safe_depth_mm"].number(), cuts[1]["safe_depth_mm"].number());
  EXPECT_EQ(cuts[1]["feed_mm_per_min"].number(), 400);
  EXPECT_THAT(
      run({"program", scratch_.path("part.nc"), "--machine", "st10", "--material", "7075"}).out,
      testing::ContainsRegex("2000 +0.200/rev"));
}

TEST_F(CamCommands, ExportsTheApprovalsThatHold) {
  const Json approval = approve("slot");
  const std::string json = scratch_.path("out.json");
  const std::string zip = scratch_.path("out.tools");
  const std::string csv = scratch_.path("out.csv");
  EXPECT_THAT(run({"tools", "export", "--machine", "vf2", "-o", json, "-o", zip, "-o", csv}).err,
              HasSubstr("No CAM system has read"));
  const std::string once = contents(json);
  const Json preset =
      Json::parse(once)["data"].items().at(0)["start-values"]["presets"].items().at(1);
  EXPECT_EQ(preset["n"].number(), approval["rpm"].number());
  EXPECT_NEAR(preset["stepdown"].number(), approval["depth_mm"].number(), 1e-9);
  EXPECT_NEAR(preset["f_z"].number(), 0.08, 1e-9);
  EXPECT_EQ(zip_members(contents(zip), "").at(0).bytes, once);
  EXPECT_THAT(contents(csv), HasSubstr(",'=Ana,"));

  ask({"tools", "export", "--machine", "vf2", "--library", zip, "-o", json});
  EXPECT_EQ(contents(json), once);

  tap("vf2/T1", 2);
  const Json after =
      ask({"tools", "export", "--machine", "vf2", "--library", zip, "-o", json, "-o", csv});
  EXPECT_EQ(after["left_out"].items().at(0)["name"].text(), "slot");
  EXPECT_EQ(contents(json), contents(source_file("config/cam/shop.json")));
  EXPECT_THAT(contents(csv), Not(HasSubstr("slot")));
}

TEST_F(CamCommands, TheLibraryGoesWithItsMachine) {
  approve("slot");
  const std::string archive = scratch_.path("vf2.zip");
  const std::string elsewhere = scratch_.path("elsewhere");
  ask({"db", "rename", "vf2", "vf3"});
  ask({"db", "export", "vf3", "-o", archive});
  ASSERT_EQ(run_taplobe({"db", "import", archive, "--db", elsewhere}).status, 0);
  EXPECT_THAT(run_taplobe({"tools", "export", "--machine", "vf3", "--db", elsewhere}).out,
              HasSubstr("1 preset in shop.json"));
}

TEST_F(CamCommands, ALibraryThatReplacesAToolUnderminesItsApprovalsUntilItComesBack) {
  const auto stored = [&] { return ask({"cut", "list", "vf2/T1"}); };
  const auto state = [&] { return stored()["cuts"].items().at(0)["approval"]["state"].text(); };
  approve("slot");
  std::string longer = contents(source_file("config/cam/shop.json"));
  longer.replace(longer.find("\"LB\": 60"), 8, "\"LB\": 75");
  const Json imported =
      ask({"tools", "import", scratch_.write("newer.json", longer), "--machine", "vf2"});
  EXPECT_EQ(imported["tools"].items().at(0)["action"].text(), "replaced");
  EXPECT_EQ(state(), "undermined");
  EXPECT_THAT(stored()["findings"].dump(), HasSubstr("The library has replaced this tool"));
  EXPECT_FALSE(ask({"sheet", "vf2/T1"})["approved"].flag());
  ask({"tools", "export", "--machine", "vf2", "-o", scratch_.path("out.csv")});
  EXPECT_THAT(contents(scratch_.path("out.csv")), Not(HasSubstr("slot")));
  EXPECT_THAT(run({"cut", "approve", "vf2/T1", "slot", "--by", "Ana"}).err, HasSubstr("replaced"));

  ask({"tools", "import", source_file("config/cam/shop.json"), "--machine", "vf2"});
  EXPECT_EQ(state(), "holds");
}

TEST_F(CamCommands, NoPresetGoesToAToolThatHasChanged) {
  approve("slot");
  std::string longer = contents(source_file("config/cam/shop.json"));
  longer.replace(longer.find("\"LB\": 60"), 8, "\"LB\": 75");
  const std::string json = scratch_.path("out.json");
  const Json exported = ask({"tools", "export", "--machine", "vf2", "--library",
                             scratch_.write("newer.json", longer), "-o", json});
  EXPECT_EQ(exported["left_out"].items().size(), 1);
  EXPECT_EQ(contents(json), longer);

  ask({"tools", "import", scratch_.path("newer.json"), "--machine", "vf2"});
  EXPECT_EQ(operation_at(9000, 3600)["status"].text(), "untapped");
}

}  // namespace
}  // namespace taplobe::test
