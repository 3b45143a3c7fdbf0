// The command line, the routes and the installed header show one verdict.

#include <gmock/gmock.h>

#include <algorithm>

#include "tests/support/program.h"
#include "tests/workstation/served.h"
#include "workstation/library/taplobe.h"

namespace taplobe {
namespace {

using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

constexpr const char* kAlongX =
    "[[mode]]\nfrequency = '900 Hz'\ndamping = 0.02\nstiffness = '8e6 N/m'\n";
constexpr const char* kAlongY =
    "[[mode]]\nfrequency = '960 Hz'\ndamping = 0.02\nstiffness = '9e6 N/m'\ndirection = 'y'\n";
constexpr const char* kSideCut =
    "operation = 'milling'\nteeth = 4\ndiameter = '12 mm'\nradial_depth = '3.6 mm'\ndirection = "
    "'down'\nfeed_per_tooth = '0.1 mm'\n";
constexpr const char* kMeasured = "kt = '800 MPa'\nkr = '240 MPa'\n";
constexpr const char* kRoughFit =
    "[fit]\ntrust = 'fair'\n[[fit.finding]]\ncode = 'rough_fit'\nseverity = 'caution'\ntext = "
    "'Rough.'\nallowance = 0.1\n";

/// What must agree. Mends are left out, since each front end words its own.
struct Verdict {
  bool reliable = false;
  std::vector<std::string> findings;
  std::vector<double> depths_mm;  ///< Safe at any speed, safe at each, then the best cuts.
  bool certain = false;
};

class OneVerdict : public served::Served {
 protected:
  Json command(std::vector<std::string> words) const {
    words.emplace_back("--json");
    const test::ProgramRun run = text_of(std::move(words));
    EXPECT_EQ(run.status, 0) << run.err;
    return run.json();
  }

  test::ProgramRun text_of(std::vector<std::string> words) const {
    words.insert(words.end(), {"--db", scratch_.path("db")});
    return test::run_taplobe(words);
  }

  void store(const std::string& model) const {
    command({"db", "add", "lathe/tool", scratch_.write("model.toml", model)});
  }

  static Verdict read(const Json& lobes, const Json& check) {
    Verdict verdict{.reliable = lobes["reliable"].flag(),
                    .depths_mm = {lobes["any_speed"]["safe_depth_mm"].number()},
                    .certain = check["certain"].flag()};
    EXPECT_EQ(check["reliable"].flag(), verdict.reliable);
    for (const Json& one : lobes["findings"].items()) {
      verdict.findings.push_back(one["code"].text() + ": " + one["text"].text());
    }
    for (const Json& point : lobes["points"].items()) {
      verdict.depths_mm.push_back(point["safe_depth_mm"].number());
    }
    for (const Json& cut : lobes["best"].items()) {
      verdict.depths_mm.push_back(cut["depth_mm"].number());
    }
    return verdict;
  }

  Verdict by_header(const std::string& cut, double depth_mm) const {
    const api::Machine machine = api::Machine::load({"db:lathe/tool"}, scratch_.path("db"));
    const api::Advice advice = machine.advise(cut, {9000, 13500});
    Verdict verdict{.reliable = advice.reliable,
                    .depths_mm = {1e3 * advice.any_speed.safe_depth_m},
                    .certain = machine.check(cut, 13500, depth_mm / 1e3).certain};
    for (const api::Finding& one : advice.findings) {
      verdict.findings.push_back(one.code + ": " + one.text);
    }
    for (const api::LobePoint& point : advice.points) {
      verdict.depths_mm.push_back(1e3 * point.limit.safe_depth_m);
    }
    for (const api::RecommendedCut& one : advice.best) {
      verdict.depths_mm.push_back(1e3 * one.depth_m);
    }
    return verdict;
  }

  /// The verdict on the chart and on one depth at 13,500 rpm, once all three have agreed on it.
  Verdict agreed(const std::string& cut, double depth_mm) const {
    const std::string file = scratch_.write("cut.toml", cut);
    Verdict typed = read(command({"lobes", "db:lathe/tool", "--cut", file, "--rpm", "9000,13500"}),
                         command({"check", "db:lathe/tool", "--cut", file, "--rpm", "13500",
                                  "--depth", fmt::format("{}mm", depth_mm)}));
    const Verdict routed = read(
        post("lobes", Json::object({{"cut", cut}, {"speeds", "9000,13500"}})).json(),
        post("check", Json::object({{"cut", cut}, {"rpm", 13500}, {"depth_mm", depth_mm}})).json());
    for (const Verdict& other : {routed, by_header(cut, depth_mm)}) {
      EXPECT_EQ(other.reliable, typed.reliable);
      EXPECT_EQ(other.certain, typed.certain);
      EXPECT_EQ(other.findings, typed.findings);
      EXPECT_THAT(other.depths_mm, testing::Pointwise(testing::DoubleNear(1e-9), typed.depths_mm));
    }
    return typed;
  }

  const std::string measured_cut_ = std::string(kSideCut) + kMeasured;
  const std::string typical_cut_ = std::string(kSideCut) + "material = '7075-T6'\n";
  const std::string round_tool_ = std::string(kAlongX) + kAlongY;
};

TEST_F(OneVerdict, OnAGoodCase) {
  store(round_tool_);
  const Verdict verdict = agreed(measured_cut_, 0.5);
  EXPECT_TRUE(verdict.reliable && verdict.certain);
  EXPECT_THAT(verdict.findings, testing::IsEmpty());
}

TEST_F(OneVerdict, OnADoubtfulCase) {
  store(round_tool_ + kRoughFit);
  const double safe_mm = agreed(typical_cut_, 0.5).depths_mm.at(2);
  const Verdict verdict = agreed(typical_cut_, 1.05 * safe_mm);
  EXPECT_TRUE(verdict.reliable);
  EXPECT_FALSE(verdict.certain);
  EXPECT_THAT(verdict.findings,
              testing::ElementsAre(StartsWith("rough_fit"), StartsWith("typical_coefficients")));
}

TEST_F(OneVerdict, OnAStoppedCaseUntilTheDirectionIsDeclaredRigid) {
  store(kAlongY);
  const Verdict stopped = agreed(measured_cut_, 0.1);
  EXPECT_FALSE(stopped.reliable || stopped.certain);
  EXPECT_THAT(stopped.findings, testing::ElementsAre(StartsWith("direction_missing")));

  ASSERT_EQ(post("db/rigid", Json::object({{"axes", "x"}})).status, 200);
  const Verdict declared = agreed(measured_cut_, 0.1);
  EXPECT_TRUE(declared.reliable && declared.certain);
  // The safe depths are the same. Only the best cuts are now simulated, which may make them
  // shallower.
  const auto safe_mm = [](const Verdict& one) {
    return std::vector(one.depths_mm.begin(), one.depths_mm.begin() + 3);
  };
  EXPECT_EQ(safe_mm(declared), safe_mm(stopped));
  EXPECT_THAT(declared.depths_mm, testing::Pointwise(testing::Le(), stopped.depths_mm));

  store(kAlongX);
  const Verdict tapped = agreed(measured_cut_, 0.1);
  store(round_tool_);
  EXPECT_THAT(tapped.depths_mm,
              testing::Pointwise(testing::DoubleNear(1e-6), agreed(measured_cut_, 0.1).depths_mm));
}

TEST_F(OneVerdict, AStopLeadsAndLeavesNoGreenAndNoHeadlineDepth) {
  const std::string cut = scratch_.write("cut.toml", measured_cut_);
  const std::string model = scratch_.write("y.toml", kAlongY);
  const std::string report = scratch_.path("report.html");
  const auto shown = [&](std::vector<std::string> words) {
    words.insert(words.end(), {"--cut", cut, "--rpm", "9000:15000:40", "-o", report});
    const std::string out = text_of(words).out;
    return std::pair(out, test::contents(report));
  };
  const auto [text, html] = shown({"lobes", model});
  EXPECT_THAT(text, StartsWith("Stop. Tap along x too"));
  EXPECT_THAT(text + html, Not(testing::AnyOf(HasSubstr("Best cut"), HasSubstr("Stable"))));
  EXPECT_LT(html.find("Stop. Tap along x"), html.find("No cut is recommended"));

  const auto [rigid_text, rigid_html] = shown({"lobes", model, "x=rigid"});
  EXPECT_THAT(rigid_text, StartsWith("Best cut"));
  EXPECT_THAT(rigid_html, HasSubstr(">Stable<"));

  store(kAlongY);
  EXPECT_THAT(post("lobes", Json::object({{"cut", measured_cut_}, {"speeds", "9000"}})).body,
              Not(HasSubstr("=FILE")));
}

TEST_F(OneVerdict, ACutWhoseSimulationChattersIsNotCertainAndSaferOnesAreOffered) {
  const std::string model = test::source_file("config/machines/three-mode-tool.toml");
  const std::string cut =
      scratch_.write("cut.toml", measured_cut_ + "pitch = ['75 deg', '105 deg']\n");
  const auto check = [&](double rpm, double depth_mm) {
    return command({"check", model, "--cut", cut, "--rpm", fmt::format("{}", rpm), "--depth",
                    fmt::format("{}mm", depth_mm)});
  };
  const Json planned = check(13000, 6.41);
  ASSERT_TRUE(planned["stable"].flag());
  ASSERT_FALSE(planned["simulation"]["stable"].flag());
  EXPECT_FALSE(planned["certain"].flag());
  EXPECT_EQ(planned["standing"].text(), "doubtful");
  ASSERT_FALSE(planned["best"].items().empty());
  const Json offered = planned["best"].items().front();
  EXPECT_TRUE(check(offered["rpm"].number(), offered["depth_mm"].number())["certain"].flag());

  // With no margins, the chart alone would recommend a cut at this speed that chatters.
  const Json lobes = command({"lobes", model, "--cut", cut, "--rpm", "13000", "--speed-margin", "0",
                              "--depth-margin", "1%"});
  const Json point = lobes["points"].items().front();
  EXPECT_LT(point["safe_depth_mm"].number(), 0.9 * point["depth_mm"].number());
  EXPECT_TRUE(check(13000, lobes["best"].items().at(0)["depth_mm"].number())["certain"].flag());
}

TEST_F(OneVerdict, TheAnySpeedDepthReadsTheSameInEveryView) {
  const std::string along_x = typical_cut_ + "feed_angle = \"0 deg\"\n";
  store(round_tool_);
  command({"db", "add", "lathe/twin", scratch_.path("model.toml")});
  const std::string cut = scratch_.write("cut.toml", along_x);
  const auto with_cut = [&](std::vector<std::string> words) {
    words.insert(words.end(), {"--cut", cut, "--rpm", "6000:16000:21"});
    std::string out = text_of(words).out;
    std::ranges::replace(out, '\n', ' ');
    return out;
  };
  const double safe_mm =
      post("lobes", Json::object({{"cut", along_x}, {"speeds", "6000:16000:21"}}))
          .json()["any_speed"]["safe_depth_mm"]
          .number();
  ASSERT_TRUE(safe_mm > 1 && safe_mm < 10) << safe_mm;
  const std::string figure = fmt::format("{:.2f}", std::floor(100 * safe_mm) / 100);
  EXPECT_THAT(with_cut({"lobes", "db:lathe/tool"}), HasSubstr("rpm up: " + figure + " mm"));
  EXPECT_THAT(with_cut({"db", "compare", "lathe/tool", "lathe/twin"}), HasSubstr(figure + " mm"));
  EXPECT_THAT(
      with_cut({"study", "modes", "db:lathe/tool"}),
      testing::AllOf(HasSubstr("from " + figure + " mm"), HasSubstr("(now " + figure + ")")));
}

TEST_F(OneVerdict, TheDemoFitsOneScreenSaysThatItIsSimulatedAndEndsWithItsRecommendation) {
  const test::ProgramRun demo = test::run_taplobe({"demo", "--out", scratch_.path("demo")});
  EXPECT_LE(std::ranges::count(demo.out + demo.err, '\n'), 20);
  EXPECT_THAT(demo.out, StartsWith("This was measured on a simulated machine"));
  EXPECT_THAT(demo.out.substr(demo.out.rfind("\n\n")), StartsWith("\n\nBest cut: "));
  EXPECT_THAT(test::contents(scratch_.path("demo/report.html")), HasSubstr("class=\"simulated\""));
  const Json again = command({"lobes", scratch_.path("demo/model.toml"), "--cut",
                              scratch_.path("demo/cut.toml"), "--rpm", "12000"});
  EXPECT_TRUE(again["reliable"].flag());
  EXPECT_THAT(again["findings"].dump(), HasSubstr("\"simulated\""));
}

}  // namespace
}  // namespace taplobe
