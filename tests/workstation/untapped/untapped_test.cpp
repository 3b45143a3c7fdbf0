#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <regex>

#include "tests/support/program.h"
#include "tests/workstation/commanded.h"
#include "workstation/jobs/untapped/tap_worth.h"

namespace taplobe::served {
namespace {

using testing::HasSubstr;
using testing::Not;

/// A library of three tools on the simulated spindle, along x alone. T1 is the tool of the
/// simulated machine `spindle-end-mill`, and T2 a longer one in the same holder.
class Untapped : public Commanded {
 protected:
  Untapped() {
    for (const char* height : {"0mm", "0mm,80mm"}) {
      result_of({"measure", "spindle-artifact", "--hits", "3", "--height", height, "--save",
                 "mill/artifact"});
    }
    result_of({"machine", "set", "mill", "--min-rpm", "12000", "--max-rpm", "14000"});
    result_of({"tools", "import", library_, "--machine", "mill"});
  }

  Json store_spindle() const {
    return result_of(
        {"machine", "spindle", "mill", "db:mill/artifact", "y=rigid", "--from", artifact_});
  }

  Json tap_t1() const {
    return result_of({"measure", "spindle-end-mill", "--hits", "3", "--save", "mill/T1"});
  }

  Json lobes(const Words& sources) const {
    Words words{"lobes",   "--rpm", "13000",      "--method", "average",    "--feed-angle", "0deg",
                "--teeth", "4",     "--diameter", "12mm",     "--material", "7075"};
    words.insert(words.begin() + 1, sources.begin(), sources.end());
    return result_of(words);
  }

  double safe_mm(const Words& sources) const {
    return lobes(sources)["any_speed"]["safe_depth_mm"].number();
  }

  /// By a tap on the simulated tool with that length of shank showing.
  Json true_lobes(const std::string& shank) const {
    const std::string machine = scratch_.write(
        "machine.toml",
        std::regex_replace(
            test::contents(test::source_file("config/machines/spindle-end-mill.toml")),
            std::regex("length = \"34 mm\""), "length = \"" + shank + "\""));
    const std::string rig =
        std::regex_replace(test::contents(test::source_file("config/rigs/simulated.toml")),
                           std::regex("\"end-mill\""), "'" + machine + "'");
    result_of({"measure", scratch_.write("rig.toml", rig), "--hits", "3", "-o",
               scratch_.path("true.csv")});
    return lobes({"x=" + scratch_.path("true.csv"), "y=rigid"});
  }

  Json row(std::size_t index) const {
    return result_of({"tools", "list"})["tools"].items().at(index);
  }

  const std::string library_ = test::source_file("config/cam/shrink-fit.json");
  const std::string artifact_ = test::source_file("config/assemblies/artifact.toml");
};

TEST_F(Untapped, AStoredSpindlePredictsWhatTheTapsThemselvesDo) {
  EXPECT_THAT(run({"fit", "db:mill/T1"}).err, HasSubstr("holds no usable test"));
  EXPECT_EQ(store_spindle()["predicted_tools"].dump(), R"(["mill/T1","mill/T2","mill/T3"])");
  const std::string drawn = test::source_file("config/assemblies/shrink-fit-12mm.toml");
  result_of({"db", "add", "mill/drawn"});
  result_of({"tools", "drawing", "mill/drawn", drawn});
  const Json direct =
      result_of({"predict", "db:mill/artifact", "y=rigid", "--from", artifact_, "--to", drawn});
  EXPECT_EQ(result_of({"fit", "db:mill/drawn"})["modes"].dump(), direct["modes"].dump());

  // The library draws the same tool, but for the holder's bore.
  const std::vector<Json> modes = result_of({"fit", "db:mill/T1"})["modes"].items();
  for (std::size_t i = 0; i < 3; ++i) {
    const double hz = direct["modes"].items().at(i)["frequency_hz"].number();
    EXPECT_NEAR(modes.at(i)["frequency_hz"].number(), hz, 0.01 * hz);
  }
  EXPECT_THAT(lobes({"db:mill/T1"})["findings"].dump(), HasSubstr(R"("code":"predicted")"));
}

TEST_F(Untapped, ATapTeachesItsHoldersJointAndTheCutsGetDeeperYetStaySafe) {
  store_spindle();
  const double unknown_mm = safe_mm({"db:mill/T2"});
  const Json request = Json::object({{"configuration", "mill/T2"}});
  const std::string served_before = post("fit", request).json()["modes"].dump();
  EXPECT_THAT(row(0)["tap_reason"].text() + row(1)["tap_reason"].text(), HasSubstr("1 other tool"));
  EXPECT_EQ(row(2)["tap_rank"].number(), 3);

  const Json tapped = tap_t1();
  EXPECT_THAT(tapped["findings"].dump(), HasSubstr("prediction_checked"));
  const Json lesson = result_of({"tools", "prediction", "mill/T1"});
  EXPECT_FALSE(lesson["predicted"].flag());
  EXPECT_NEAR(std::log(lesson["joint"]["rotational_stiffness_nm_per_rad"].number() / 60000), 0,
              2 * lesson["joint"]["spread"].number());
  EXPECT_EQ(result_of({"tools", "prediction", "mill/T2"})["joint_from"].dump(), R"(["mill/T1"])");
  EXPECT_EQ(result_of({"tools", "prediction", "mill/T3"})["joint_from"].dump(), "[]");
  EXPECT_NE(post("fit", request).json()["modes"].dump(), served_before);
  const double learnt_mm = safe_mm({"db:mill/T2"});
  EXPECT_GT(learnt_mm, 1.5 * unknown_mm);
  EXPECT_LT(learnt_mm, true_lobes("49 mm")["any_speed"]["depth_mm"].number());

  result_of({"db", "remove", "mill/T1", tapped["saved"]["test"].text()});
  EXPECT_EQ(safe_mm({"db:mill/T2"}), unknown_mm);
}

TEST_F(Untapped, WithNoSpindleAToolsOwnTapsGiveSafeDepthsAtOtherOverhangs) {
  tap_t1();
  result_of(
      {"measure", "spindle-end-mill", "--hits", "3", "--height", "0mm,110mm", "--save", "mill/T1"});
  result_of({"db", "add", "mill/T1", "y=rigid"});
  const Json study =
      result_of({"study", "overhang", "db:mill/T1", "--overhangs", "40mm,75mm", "--rpm", "13000",
                 "--method", "average", "--feed-angle", "0deg", "--material", "7075"});
  const std::vector<Json> points = study["points"].items();
  ASSERT_EQ(points.size(), 3U);
  for (const auto& [point, shank] :
       {std::pair(points.front(), "14 mm"), {points.back(), "49 mm"}}) {
    ASSERT_TRUE(point["reliable"].flag()) << study["findings"].dump();
    const double share = point["best"]["depth_mm"].number() /
                         true_lobes(shank)["points"].items().at(0)["depth_mm"].number();
    EXPECT_LT(share, 1) << shank;
    EXPECT_GT(share, 0.1) << shank;
  }
}

TEST_F(Untapped, AToolThatDoesNotRingAsDrawnStopsThoseInItsHolder) {
  store_spindle();
  result_of({"db", "add", "mill/T1", "--set", "overhang=82mm", "--set", "tool_material=steel"});
  EXPECT_THAT(tap_t1()["findings"].dump(), HasSubstr("No joint explains"));
  EXPECT_FALSE(lobes({"db:mill/T2"})["reliable"].flag());
  EXPECT_EQ(row(1)["stops"].items().at(0)["code"].text(), "joint_unexplained");
  EXPECT_TRUE(lobes({"db:mill/T3"})["reliable"].flag());
}

TEST_F(Untapped, APredictionIsMarkedInTheTableTheSheetTheProgramAndTheExport) {
  store_spindle();
  tap_t1();
  result_of({"cut", "save", "mill/T2", "slot", "--material", "7075", "--feed", "0.05mm",
             "--feed-angle", "0deg"});
  const std::string program = scratch_.write("a.nc", "G21\nT2 M6\nS13000 M3\nG1 X10 F2600\nM30\n");
  const std::string mark = R"("code":"predicted")";
  for (const Words& command :
       {Words{"cut", "approve", "mill/T2", "slot", "--by", "Ana"}, Words{"cut", "list", "mill/T2"},
        Words{"tools", "list"}, Words{"sheet", "mill/T2", "-o", scratch_.path("sheet.html")},
        Words{"program", program, "--machine", "mill", "--material", "7075"},
        Words{"tools", "export", "--machine", "mill", "-o", scratch_.path("out.json")},
        Words{"study", "overhang", "db:mill/T2", "--cut", "slot", "--overhangs", "60mm", "--rpm",
              "13000", "--method", "average"}}) {
    EXPECT_THAT(result_of(command)["findings"].dump(), HasSubstr(mark)) << command[0];
  }
  EXPECT_THAT(test::contents(scratch_.path("sheet.html")), HasSubstr("never tapped"));
  EXPECT_THAT(test::contents(scratch_.path("out.json")), HasSubstr("(predicted)"));
  EXPECT_THAT(result_of({"cut", "list", "mill/T1"})["findings"].dump(), Not(HasSubstr(mark)));
}

TEST_F(Untapped, WhatCannotBeDrawnSaysWhy) {
  store_spindle();
  const auto reason = [&](const char* pattern, const char* replacement) {
    const std::string machine = fmt::format("m{}", std::hash<std::string>()(pattern));
    result_of({"machine", "spindle", machine, "db:mill/artifact", "--from", artifact_});
    const std::string text =
        std::regex_replace(test::contents(library_), std::regex(pattern), replacement);
    result_of({"tools", "import", scratch_.write("other.json", text), "--machine", machine});
    return result_of({"tools", "list", "--machine", machine})["tools"]
        .items()
        .at(0)["not_predicted"]
        .text();
  };
  EXPECT_THAT(reason("carbide", "unspecified"), HasSubstr("tool_material"));
  EXPECT_THAT(reason(R"(, \{"height": 26[^}]*\})", ""), HasSubstr("same plane"));
  EXPECT_THAT(reason(R"("LB": 60)", R"("LB": 60, "assemblyGaugeLength": 200)"),
              HasSubstr("shorter than its gauge length"));
  EXPECT_THAT(reason("flat end mill", "face mill"), HasSubstr("Only an end mill"));
}

TEST(TapWorth, TeachersComeFirstThenStopsThenGains) {
  const std::vector<TapWorth> worths = tap_worths({{"a", "", false, 9.0},
                                                   {"a", "er32", false, 2.0},
                                                   {"a", "er32", true, {}},
                                                   {"a", "er32", false, 3.0},
                                                   {"b", "er32", false, 1.5}});
  std::vector<int> ranks;
  std::ranges::transform(worths, std::back_inserter(ranks), &TapWorth::rank);
  EXPECT_THAT(ranks, testing::ElementsAre(3, 4, 2, 1, 1));
  EXPECT_THAT(worths[3].reason, HasSubstr("2 other tools"));
}

}  // namespace
}  // namespace taplobe::served
