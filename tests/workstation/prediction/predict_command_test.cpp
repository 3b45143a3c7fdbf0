#include <gmock/gmock.h>

#include <algorithm>

#include "storage/settings/machine_file.h"
#include "storage/settings/model_file.h"
#include "tests/support/program.h"
#include "tests/workstation/served.h"

namespace taplobe {
namespace {

using testing::HasSubstr;

/// The simulated artifact, tapped along x at two heights and stored as mill/artifact.
class PredictCommand : public served::Served {
 protected:
  void SetUp() override {
    for (const char* height : {"0mm", "0mm,80mm"}) {
      stored({"measure", "spindle-artifact", "--hits", "3", "--height", height, "--save",
              "mill/artifact"});
    }
  }

  Json stored(std::vector<std::string> words) const {
    words.insert(words.end(), {"--db", scratch_.path("db"), "--json"});
    const test::ProgramRun run = test::run_taplobe(words);
    EXPECT_EQ(run.status, 0) << run.err;
    return run.json();
  }

  Json predicted(const std::string& tool, std::vector<std::string> more = {}) const {
    more.insert(more.begin(),
                {"predict", "db:mill/artifact", "y=rigid", "--from", artifact_, "--to", tool});
    return stored(more);
  }

  static bool says(const Json& result, std::string_view code) {
    return std::ranges::any_of(result["findings"].items(),
                               [&](const Json& finding) { return finding["code"].text() == code; });
  }

  /// The example tool, with this line for its joint.
  std::string tool_text(const std::string& joint) const {
    std::string text = test::contents(tool_);
    return text.insert(text.find("length = \"34 mm\""), joint + "\n");
  }

  const std::string artifact_ = test::source_file("config/assemblies/artifact.toml");
  const std::string tool_ = test::source_file("config/assemblies/shrink-fit-12mm.toml");
  const std::string slot_ = test::source_file("config/cuts/slot.toml");
};

TEST_F(PredictCommand, ALearntJointGivesTheSimulatedToolsModes) {
  stored({"measure", "spindle-end-mill", "--hits", "3", "--save", "mill/tool"});
  const Json first = predicted(tool_, {"--tapped", "db:mill/tool"});
  EXPECT_TRUE(says(first, "joint_unknown"));
  const Json joint = first["joint"];
  EXPECT_NEAR(std::log(joint["rotational_stiffness_nm_per_rad"].number() / 6e4), 0,
              joint["spread"].number());

  const Json second = predicted(scratch_.write("learnt.toml", tool_text(joint["line"].text())));
  EXPECT_FALSE(says(second, "joint_unknown"));
  const Mode truth =
      std::ranges::min(read_machine("spindle-end-mill", {}).modes, {}, &Mode::stiffness_n_per_m);
  const Json found = std::ranges::min(second["resonances"].items(), {}, [](const Json& one) {
    return one["stiffness_n_per_m"].number();
  });
  EXPECT_NEAR(found["frequency_hz"].number() / truth.frequency_hz, 1, 0.015);
  EXPECT_NEAR(found["stiffness_n_per_m"].number() / truth.stiffness_n_per_m, 1, 0.15);
}

TEST_F(PredictCommand, ANewTapAtTheTipLeavesTheOlderBlowsBehind) {
  stored({"measure", "spindle-artifact", "--hits", "3", "--save", "mill/artifact"});
  const test::ProgramRun run =
      test::run_taplobe({"predict", "db:mill/artifact", "y=rigid", "--from", artifact_, "--to",
                         tool_, "--db", scratch_.path("db")});
  EXPECT_EQ(run.status, 2);
  stored({"measure", "spindle-artifact", "--hits", "3", "--height", "0mm,70mm", "--save",
          "mill/artifact"});
  EXPECT_EQ(predicted(tool_)["curves"].items().size(), 2U);
}

TEST_F(PredictCommand, TheMarkStaysWithTheModelAndItsDepthsAreSafe) {
  const std::string model = scratch_.path("model.toml");
  predicted(tool_, {"-o", model});
  stored({"db", "add", "mill/tool", model});
  const auto chart = [&](const std::string& source) {
    return stored(
        {"lobes", source, "--cut", slot_, "--rpm", "10000:16000:13", "--method", "average"});
  };
  Model truth = read_machine("spindle-end-mill", {});
  std::erase_if(truth.modes, [](const Mode& mode) { return mode.direction != kAxisX; });
  truth.rigid_directions = {kAxisY};
  const std::vector<Json> limits =
      chart(scratch_.write("truth.toml", to_toml(truth)))["points"].items();
  for (const std::string& source : {model, std::string("db:mill/tool")}) {
    const Json result = chart(source);
    EXPECT_TRUE(says(result, "predicted"));
    EXPECT_TRUE(says(result, "simulated"));
    EXPECT_TRUE(result["reliable"].flag());
    for (std::size_t i = 0; const Json& point : result["points"].items()) {
      EXPECT_LT(point["safe_depth_mm"].number(), limits.at(i++)["depth_mm"].number());
    }
  }
  const test::ProgramRun lost = test::run_taplobe({"convert", model, scratch_.path("model.uff")});
  EXPECT_EQ(lost.status, 2);
  EXPECT_THAT(lost.err, HasSubstr("predicted"));

  const test::ProgramRun again =
      test::run_taplobe({"predict", model, "--from", tool_, "--to", tool_});
  EXPECT_EQ(again.status, 2);
  EXPECT_THAT(again.err, HasSubstr("Give the taps"));
}

TEST_F(PredictCommand, TheRoutesTakeTheAssembliesAsText) {
  stored({"db", "add", "mill/artifact", "y=rigid"});
  Json request = Json::object({{"configuration", "mill/artifact"},
                               {"from", test::contents(artifact_)},
                               {"to", test::contents(tool_)},
                               {"cut", test::contents(slot_)},
                               {"speeds", "10000:16000:25"},
                               {"method", "average"},
                               {"overhangs", "40mm,90mm"}});
  EXPECT_EQ(post("predict", request).json()["modes"].dump(), predicted(tool_)["modes"].dump());

  const Json study = post("study/overhang", request).json();
  const std::vector<Json> points = study["points"].items();
  ASSERT_EQ(points.size(), 3);
  EXPECT_DOUBLE_EQ(study["present"]["overhang_mm"].number(), 60);
  EXPECT_DOUBLE_EQ(study["best"]["overhang_mm"].number(), 40);
  EXPECT_GT(points[0]["best"]["depth_mm"].number(), 2 * points[2]["best"]["depth_mm"].number());
  for (const Json& point : points) {
    EXPECT_LT(point["best"]["removal_cm3_per_min"].number(),
              point["expected"]["removal_cm3_per_min"].number());
  }

  const served::Reply short_one = post("study/overhang", request.set("overhangs", "20mm:40mm"));
  EXPECT_EQ(short_one.status, 400);
  EXPECT_THAT(short_one.body, HasSubstr("cannot stick out by 20 mm"));
  EXPECT_EQ(post("predict", request.set("to", tool_)).status, 400);  // No request names a file.
}

TEST_F(PredictCommand, ALongerToolWinsWhereItsModeMeetsTheSpindlesButOnlyWithAKnownJoint) {
  for (const char* height : {"0mm", "0mm,80mm"}) {
    stored({"measure", "spindle-artifact", "--axes", "y", "--hits", "3", "--height", height,
            "--save", "mill/artifact"});
  }
  // Taps on the simulated tool allow 17,100 rpm mm at 56 mm, and 26,800 at 60 mm.
  const auto best_of = [&](const std::string& joint) {
    std::string text = tool_text(joint);
    text.replace(text.find("34 mm"), 2, "30");
    return stored({"study", "overhang", "db:mill/artifact", "--from", artifact_, "--to",
                   scratch_.write("tool.toml", text), "--cut", slot_, "--rpm", "16000:24000:25",
                   "--method", "average", "--overhangs", "60mm"})["best"];
  };
  const Json known = best_of(
      "joint = { stiffness = '400 N/um', rotational_stiffness = '60000 Nm/rad', "
      "loss_factor = 0.06 }");
  EXPECT_DOUBLE_EQ(known["overhang_mm"].number(), 60);
  EXPECT_NEAR(known["expected"]["rpm"].number() * known["expected"]["depth_mm"].number(), 26800,
              2700);
  EXPECT_DOUBLE_EQ(best_of("")["overhang_mm"].number(), 56);
}

TEST_F(PredictCommand, FitNamesThePartThatBends) {
  const Json fit = stored({"fit", "db:mill/artifact", "--assembly", artifact_});
  const std::vector<Json> parts = fit["weak_parts"].items();
  ASSERT_FALSE(parts.empty());
  // A stout bar only rides on its spindle's first mode.
  EXPECT_EQ(parts.front()["weak_part"].text(), "holder or spindle");
  EXPECT_GT(parts.front()["spindle_share"].number(), 0.8);
}

}  // namespace
}  // namespace taplobe
