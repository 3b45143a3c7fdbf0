#include <gmock/gmock.h>

#include <filesystem>

#include "storage/database/journal.h"
#include "tests/support/files.h"
#include "tests/support/program.h"
#include "tests/workstation/commanded.h"

namespace taplobe::served {
namespace {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

class Shop : public Commanded {
 protected:
  Shop() {
    result_of({"machine", "set", "vf2", "--max-rpm", "12000"});
    result_of({"db", "add", kTool, "--set", "tool_number=7", "--set", "diameter=12mm", "--set",
               "teeth=3", "--set", "overhang=60mm", "--set", "holder=<b>ER32"});
    tap(900, 1e7);
  }

  std::string refusal_of(const Words& words) const {
    const test::ProgramRun done = run(words);
    EXPECT_EQ(done.status, 2) << done.out;
    return done.err;
  }

  Json tap(double frequency_hz, double stiffness_n_per_m) const {
    std::string model;
    for (const int angle : {0, 90}) {
      model += fmt::format(
          "[[mode]]\nfrequency = {}\ndamping = 0.03\nstiffness = '{} N/m'\nangle = '{} deg'\n",
          frequency_hz, stiffness_n_per_m, angle);
    }
    return result_of({"db", "add", kTool, scratch_.write("tap.toml", model)});
  }

  Json approve() const {
    result_of({"cut", "save", kTool, "roughing", "--material", "7075-T6", "--radial-depth", "50%",
               "--feed", "0.1mm"});
    return result_of({"cut", "approve", kTool, "roughing", "--by", "Ana"})["approval"];
  }

  Json approval() const {
    return result_of({"cut", "list", kTool})["cuts"].items().at(0)["approval"];
  }

  std::string sheet(Words words = {}) const {
    words.insert(words.begin(), {"sheet", kTool, "-o", scratch_.path("sheet.html")});
    result_of(words);
    return test::contents(scratch_.path("sheet.html"));
  }

  static constexpr const char* kTool = "vf2/em12";
  static constexpr const char* kSource = "db:vf2/em12";
};

TEST_F(Shop, AFileFlagsAndAStoredNameGiveOneAnswerWithinTheMachinesSpeed) {
  const Json approved = approve();
  const std::string file = scratch_.write(
      "cut.toml",
      "operation = 'milling'\nteeth = 3\ndiameter = '12 mm'\nradial_depth = '6 mm'\n"
      "direction = 'down'\nmaterial = '7075-T6'\nfeed_per_tooth = '0.1 mm'\nmax_rpm = 30000\n");
  const Json best = result_of({"lobes", kSource, "--cut", file})["best"];
  EXPECT_EQ(result_of({"lobes", kSource, "--cut", "Roughing"})["best"].dump(), best.dump());
  EXPECT_EQ(result_of({"lobes", scratch_.path("tap.toml"), "--teeth", "3", "--diameter", "12mm",
                       "--material", "7075-T6", "--radial-depth", "6mm", "--feed", "0.1mm",
                       "--max-rpm", "12000"})["best"]
                .dump(),
            best.dump());
  const Json first = best.items().at(0);
  EXPECT_LE(first["rpm"].number(), 12000);
  EXPECT_EQ(approved["rpm"].number(), first["rpm"].number());
  EXPECT_LE(approved["depth_mm"].number(), first["depth_mm"].number());
  EXPECT_GT(approved["depth_mm"].number(), 0.99 * first["depth_mm"].number());
  EXPECT_NEAR(approved["feed_mm_per_min"].number(), 3 * 0.1 * first["rpm"].number(), 1e-6);
}

TEST_F(Shop, ACutByFlagsNamesWhatItLacksAndTheFlagThatIsWrong) {
  const std::string model = scratch_.path("tap.toml");
  EXPECT_THAT(refusal_of({"lobes", model, "--teeth", "3"}), HasSubstr("--diameter and --material"));
  EXPECT_THAT(refusal_of({"lobes", kSource}), HasSubstr("Add --material,"));
  EXPECT_THAT(refusal_of({"lobes", kSource, "--material", "4140", "--diameter", "12"}),
              HasSubstr("--diameter: "));
  EXPECT_THAT(refusal_of({"lobes", kSource, "--cut", "ruffing"}), HasSubstr("no cut \"ruffing\""));
  for (const char* material : {"4140", "304"}) {
    result_of({"cut", "save", kTool, "a", "--material", material});
  }
  EXPECT_THAT(refusal_of({"lobes", kSource, "--cut", "a"}), HasSubstr("Give the material too"));
  for (const Words& command :
       {Words{"check", kSource, "--rpm", "3000", "--depth", "0.1mm", "--cut", "a"},
        Words{"study", "absorber", kSource, "--mass", "20g", "--direction", "x", "--milling", "up",
              "--radial-depth", "10%", "--rpm", "3000,4000"},
        Words{"trial", "add", kTool, "--rpm", "3000", "--depth", "1mm", "--result", "stable",
              "--cut", "a"}}) {
    Words words = command;
    words.insert(words.end(), {"--material", "304"});
    EXPECT_TRUE(result_of(words)["error"].is_null());
  }
  EXPECT_EQ(result_of({"trial", "list", kTool})["trials"].items().at(0)["teeth"].number(), 3);
}

TEST_F(Shop, OnlyASafeCutWithinTheMachineAndWithAFeedIsApproved) {
  const Words slot{"cut", "approve", kTool, "slot", "--material", "7075-T6", "--by", "Ana"};
  const auto with = [&](const Words& more) {
    Words words = slot;
    words.insert(words.end(), more.begin(), more.end());
    return words;
  };
  EXPECT_THAT(refusal_of(slot), HasSubstr("no feed"));
  EXPECT_THAT(refusal_of(with({"--feed", "0.1mm", "--rpm", "11000", "--depth", "20mm"})),
              HasSubstr("It chatters"));
  EXPECT_THAT(refusal_of(with({"--feed", "0.1mm", "--rpm", "18000", "--depth", "0.1mm"})),
              HasSubstr("speed range"));
  EXPECT_TRUE(result_of({"cut", "list", kTool})["cuts"].items().empty());
  const Json cut = result_of(with({"--feed", "0.1mm", "--rpm", "11000", "--depth", "0.1mm"}));
  EXPECT_EQ(cut["approval"]["state"].text(), "holds");
  EXPECT_EQ(cut["role"].text(), "slot");
}

TEST_F(Shop, AnApprovedFeedStaysWhenTheToolsOwnChanges) {
  result_of({"db", "add", kTool, "--set", "feed_per_tooth=0.1mm"});
  const Json cut = result_of({"cut", "approve", kTool, "half", "--material", "304", "--by", "Ana"});
  EXPECT_THAT(cut["findings"].dump(), HasSubstr("feed_of_tool"));
  result_of({"db", "add", kTool, "--set", "feed_per_tooth=0.3mm"});
  EXPECT_EQ(approval().dump(), cut["approval"].dump());
}

TEST_F(Shop, NoCutIsApprovedForAnotherToolThanWasTapped) {
  for (const auto& [flag, value] :
       {std::pair("--overhang", "120mm"), {"--diameter", "10mm"}, {"--teeth", "2"}}) {
    result_of(
        {"cut", "save", kTool, flag + 2, "--material", "304", "--feed", "0.05mm", flag, value});
    EXPECT_THAT(refusal_of({"cut", "approve", kTool, flag + 2, "--by", "Ana"}), HasSubstr("stop"));
  }
  EXPECT_FALSE(
      result_of({"lobes", kSource, "--cut", "overhang", "--rpm", "3000"})["reliable"].flag());
  approve();
  EXPECT_THAT(result_of({"db", "rename", kTool, "old/em12"})["findings"].dump(),
              HasSubstr("machine_changed"));
  result_of({"db", "rename", "old/em12", kTool});
  EXPECT_TRUE(approval().is_null());
  result_of({"db", "add", kTool, "--set", "holder=slim extension"});
  EXPECT_THAT(refusal_of({"cut", "approve", kTool, "roughing", "--by", "Ana"}),
              HasSubstr("Tap it again"));
}

TEST_F(Shop, TapsOfAnotherMachineAreAStopUntilTheyAreRepeatedOrConfirmed) {
  const auto stops = [&](const std::string& name) {
    const Json chart = result_of({"lobes", "db:" + name, "--material", "7075", "--rpm", "9000"});
    const bool moved = chart["findings"].dump().find("machine_changed") != std::string::npos;
    EXPECT_NE(chart["reliable"].flag(), moved) << name;
    return moved;
  };
  result_of({"db", "rename", "vf2", "haas"});
  result_of({"db", "rename", "haas/em12", "HAAS/a"});
  EXPECT_FALSE(stops("haas/a"));
  EXPECT_EQ(post("db/rename", Json::object({{"configuration", "haas/a"}, {"to", "b/a"}})).status,
            200);
  EXPECT_TRUE(stops("b/a"));
  result_of({"db", "rename", "b", "c"});
  EXPECT_TRUE(stops("c/a"));
  EXPECT_THAT(refusal_of({"db", "add", "c/again", "db:c/a"}), HasSubstr("another machine"));
  result_of({"db", "rename", "c/a", "haas/a"});
  EXPECT_FALSE(stops("haas/a")) << "it is back";

  result_of({"db", "copy", "haas/a", kTool});
  EXPECT_TRUE(stops(kTool));
  const std::string test = tap(800, 1e7)["test"].text();
  EXPECT_FALSE(stops(kTool));

  result_of({"db", "export", kTool, "-o", scratch_.path("tool.zip")});
  result_of({"db", "import", scratch_.path("tool.zip"), "--as", "d/a"});
  EXPECT_TRUE(stops("d/a"));
  result_of({"db", "redate", "d/a", test, now_in_utc().substr(0, 10)});
  EXPECT_FALSE(stops("d/a"));
}

TEST_F(Shop, ATopSpeedWithAPointInItIsNotGuessedAndAHeavyFeedIsNamed) {
  EXPECT_THAT(refusal_of({"machine", "set", "vf2", "--max-rpm", "12.000"}), HasSubstr("thousands"));
  EXPECT_THAT(refusal_of({"machine", "set", "vf2", "--power-curve", "5 kW at 12.000 rpm"}),
              HasSubstr("thousands"));
  result_of({"cut", "save", kTool, "a", "--material", "7075", "--feed", "0.8mm", "--feed-angle",
             "90deg", "--radial-depth", "20%", "--direction", "up"});
  const Json cut = result_of({"cut", "approve", kTool, "a", "--by", "Ana"});
  EXPECT_THAT(cut["findings"].dump(), HasSubstr("feed_heavy"));
  EXPECT_EQ(cut["conditions"].text(), "up milling, only feeding at 90 deg");
}

TEST_F(Shop, ANewTapUnderminesOnlyTheApprovalsThatItMakesUnsafe) {
  const Json approved = approve();
  EXPECT_THAT(tap(900, 1.05e7)["findings"].dump(), Not(HasSubstr("approval_undermined")));
  EXPECT_EQ(approval()["state"].text(), "holds");

  const Json softer = tap(780, 4e6);
  EXPECT_THAT(softer["findings"].dump(), HasSubstr("approval_undermined"));
  EXPECT_EQ(approval()["state"].text(), "undermined");
  EXPECT_FALSE(result_of({"check", kSource, "--cut", "roughing", "--rpm", approved["rpm"].dump(),
                          "--depth", approved["depth_mm"].dump() + "mm"})["certain"]
                   .flag());
  fs::remove_all(scratch_.path("db/.cache"));
  EXPECT_THAT(post("tools/list").json()["findings"].dump(), HasSubstr("approval_undermined"));
  EXPECT_THAT(sheet(), AllOf(HasSubstr("no longer holds"), Not(HasSubstr("Approved by"))));

  result_of({"db", "remove", kTool, softer["test"].text()});
  EXPECT_EQ(approval()["state"].text(), "holds");
}

TEST_F(Shop, SoDoASlowerMachineAnotherHolderAndATrialThatChattered) {
  const Json approved = approve();
  EXPECT_THAT(result_of({"machine", "set", "vf2", "--max-rpm", "2000"})["findings"].dump(),
              HasSubstr("approval_undermined"));
  result_of({"machine", "set", "vf2", "--max-rpm", "12000"});
  EXPECT_EQ(approval()["state"].text(), "holds");
  result_of({"db", "add", kTool, "--set", "holder=shrink fit"});
  EXPECT_THAT(approval()["reason"].text(), HasSubstr("holder"));
  result_of({"db", "add", kTool, "--set", "holder=<b>ER32"});
  result_of({"trial", "add", kTool, "--cut", "roughing", "--rpm", approved["rpm"].dump(), "--depth",
             approved["depth_mm"].dump() + "mm", "--result", "chatter"});
  EXPECT_EQ(approval()["state"].text(), "undermined");
}

TEST_F(Shop, AnApprovalSurvivesANewNameButNotAnotherCutOrACopy) {
  approve();
  const Json cut =
      post("cut/list", Json::object({{"configuration", kTool}})).json()["cuts"].items().at(0);
  const auto save = [&](const Json& seen, const std::string& text) {
    return post("cut/save", Json::object({{"configuration", kTool},
                                          {"id", seen["id"]},
                                          {"revision", seen["revision"]},
                                          {"name", "heavy"},
                                          {"cut", text}}));
  };
  const Json renamed = save(cut, "teeth = 3\n" + cut["cut"].text()).json();
  EXPECT_EQ(renamed["approval"]["by"].text(), "Ana");
  EXPECT_EQ(save(cut, cut["cut"].text()).status, 409);

  result_of({"db", "copy", kTool, "vf2/spare"});
  const Json spare = result_of({"tools", "list", "spare"})["tools"].items().at(0);
  EXPECT_TRUE(spare["number"].is_null());
  EXPECT_EQ(spare["cuts"].items().at(0)["name"].text(), "heavy");
  EXPECT_TRUE(spare["cuts"].items().at(0)["approval"].is_null());

  EXPECT_TRUE(save(renamed, "helix = '40 deg'\n" + cut["cut"].text()).json()["approval"].is_null());
}

TEST_F(Shop, TheTableCountsItsToolsAndShowsWhatLobesWould) {
  for (const char* number : {"10", "2"}) {
    result_of({"db", "add", fmt::format("vf2/=a{}", number), "--set",
               fmt::format("tool_number={}", number)});
  }
  result_of({"db", "add", "other/T1"});
  const Words list{"tools", "list", "--machine", "VF 2", "--material", "4140"};
  EXPECT_EQ(result_of(list)["stale"].number(), 3);
  result_of({"tools", "recompute", "--material", "4140", "-o", scratch_.path("t.csv")});
  EXPECT_THAT(test::contents(scratch_.path("t.csv")), HasSubstr("\nvf2/em12,7,<b>ER32,60,"));
  const Json table = result_of(list);
  EXPECT_EQ(table["stale"].number(), 0);
  std::vector<double> numbers;
  for (const Json& tool : table["tools"].items()) {
    numbers.push_back(tool["number"].number());
  }
  EXPECT_THAT(numbers, testing::ElementsAre(2, 7, 10));
  const Json tapped = table["tools"].items().at(1);
  EXPECT_EQ(tapped["age_days"].number(), 0);
  const Json finishing = tapped["cuts"].items().at(2);
  const Json best =
      result_of({"lobes", kSource, "--material", "4140", "--radial-depth", "10%"})["best"]
          .items()
          .at(0);
  EXPECT_EQ(finishing["best"]["rpm"].number(), best["rpm"].number());
  EXPECT_NEAR(finishing["best"]["depth_mm"].number(), best["depth_mm"].number(), 1e-9);

  result_of({"db", "add", kTool, "--set", "overhang=90mm"});
  const Json changed = result_of(list)["tools"].items().at(1);
  EXPECT_EQ(changed["stops"].items().at(0)["code"].text(), "tool_changed");
  EXPECT_TRUE(changed["cuts"].items().at(2)["best"].is_null());
}

TEST_F(Shop, TheSheetGivesTheApprovedFiguresAndNoneUnderAStop) {
  const Json approved = approve();
  const std::string speed = fmt::format("<dd>{:.0f} <small>rpm", approved["rpm"].number());
  EXPECT_THAT(sheet(), AllOf(HasSubstr(">T7<"), HasSubstr("&#60;b&#62;ER32"), HasSubstr("60.0 mm"),
                             HasSubstr("7075-T6"), HasSubstr(speed), HasSubstr("Approved by Ana"),
                             HasSubstr("<svg")));
  EXPECT_THAT(sheet({"--units", "inch"}), AllOf(HasSubstr("in/min"), HasSubstr("2.36 in")));
  EXPECT_THAT(sheet({"--cut", "roughing", "--radial-depth", "slot"}), HasSubstr("Not approved"));
  result_of({"db", "add", kTool, "--set", "overhang=90mm"});
  EXPECT_THAT(sheet(), AllOf(HasSubstr("Stop."), Not(HasSubstr("<small>rpm"))));
  EXPECT_FALSE(result_of({"sheet", kTool})["reliable"].flag());
}

TEST_F(Shop, AReportOpensWithItsToolAndItsChart) {
  result_of({"lobes", kSource, "--material", "4140", "-o", scratch_.path("report.html")});
  const std::string report = test::contents(scratch_.path("report.html"));
  EXPECT_LT(report.find("vf2/em12, tool T7, holder &#60;b&#62;ER32"), report.find("Best cut"));
  EXPECT_LT(report.find("<svg"), report.find("<table"));
}

TEST_F(Shop, ADatabaseOfTheFirstReleaseTakesMachinesAndCuts) {
  fs::copy(test::source_file("tests/databases/version-1"), scratch_.path("db"),
           fs::copy_options::recursive);
  result_of({"machine", "set", "lathe", "--kind", "lathe", "--max-rpm", "3000"});
  result_of({"cut", "save", "lathe/bar 160", "--material", "1045", "--diameter", "40mm", "--feed",
             "0.2mm"});
  const Json bar = result_of({"tools", "recompute", "--machine", "lathe"})["tools"].items().at(0);
  EXPECT_EQ(bar["operation"].text(), "turning");
  ASSERT_EQ(bar["cuts"].items().size(), 1U);
  EXPECT_TRUE(bar["cuts"].items()[0]["computed"].flag());
  EXPECT_EQ(result_of({"machine", "list"})["machines"].items().size(), 3U);
  EXPECT_TRUE(result_of({"db", "verify"})["ok"].flag());
}

}  // namespace
}  // namespace taplobe::served
