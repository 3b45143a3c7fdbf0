#include <gmock/gmock.h>

#include "tests/support/dynamometer.h"
#include "tests/support/program.h"
#include "tests/workstation/served.h"

namespace taplobe {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr const char* kCutter =
    "operation = 'milling'\nteeth = 4\ndiameter = '12 mm'\nradial_depth = '3.6 mm'\n"
    "direction = 'down'\nfeed_per_tooth = '0.1 mm'\nfeed_angle = '0 deg'\n";

class ToolInMaterial : public served::Served {
 protected:
  using Words = std::vector<std::string>;

  test::ProgramRun run(Words words) const {
    words.insert(words.end(), {"--db", scratch_.path("db"), "--json"});
    return test::run_taplobe(words);
  }

  Json json_of(Words words) const {
    const test::ProgramRun result = run(std::move(words));
    EXPECT_EQ(result.status, 0) << result.err;
    return result.json();
  }

  /// As a table under the work records it, with its own x across the feed.
  static std::string table_csv(double feed_m, test::Draw& draw) {
    const Recording made = test::dynamometer_recording({}, feed_m, draw);
    std::string text = "Time (s),Fx (N),Fy (N),Fz (N)\n";
    for (std::size_t i = 0; i < made.length(); ++i) {
      text += fmt::format("{:.7f},{:.2f},{:.2f},{:.2f}\n", static_cast<double>(i) / made.rate_hz,
                          made.channels[1].samples[i], -made.channels[0].samples[i],
                          -made.channels[2].samples[i]);
    }
    return text;
  }

  std::string cut_file(const std::string& lines) const {
    return scratch_.write("cut.toml", kCutter + lines);
  }

  double limit_mm(const std::string& lines) const {
    return json_of({"lobes", "db:mill/tool", "--cut", cut_file(lines), "--rpm", "6000"})["points"]
        .items()
        .at(0)["depth_mm"]
        .number();
  }

  void SetUp() override {
    json_of({"db", "add", "mill/tool", scratch_.write("tool.toml", served::kModel), "y=rigid"});
  }
};

TEST_F(ToolInMaterial, RecordingsAreStoredOnlyWithLikelySignsAndThenReplaceTheTypical) {
  test::Draw draw(1);
  const std::string aluminium = "material = '7075'\n";
  const double typical_mm = limit_mm(aluminium);
  const double titanium_mm = limit_mm("material = 'Ti64'\n");
  Words words{"coefficients", "--cut",  cut_file(aluminium), "--rpm", "6000", "--depth",
              "2mm",          "--save", "mill/tool"};
  for (const double feed_mm : {0.05, 0.1, 0.2}) {
    words.push_back(fmt::format(
        "{}mm={}", feed_mm,
        scratch_.write(fmt::format("{}.csv", feed_mm), table_csv(1e-3 * feed_mm, draw))));
  }
  const Json wrong = json_of(words);
  EXPECT_THAT(wrong["findings"].dump(), HasSubstr("force_signs"));
  EXPECT_THAT(wrong["likelier_forces"].dump(), HasSubstr("-2,1,"));
  EXPECT_TRUE(wrong["saved"].is_null());

  const std::string written = scratch_.path("measured.toml");
  words.insert(words.end(), {"--forces", "-2,1,-3", "-o", written});
  const Json found = json_of(words);
  EXPECT_NEAR(found["kt_mpa"].number(), 800, 8);
  EXPECT_NEAR(found["ka_mpa"].number(), 100, 2);
  EXPECT_NEAR(found["kre_n_per_mm"].number(), 30, 0.6);
  const double measured_mm = limit_mm(aluminium);
  EXPECT_NEAR(measured_mm / limit_mm("kt = '800 MPa'\nkr = '200 MPa'\n"), 1, 0.02);
  EXPECT_EQ(limit_mm("material = 'Ti64'\n"), titanium_mm);
  EXPECT_EQ(limit_mm(aluminium + "kt = '900 MPa'\nkr = '0 MPa'\n"),
            limit_mm("kt = '900 MPa'\nkr = '0 MPa'\n"));
  EXPECT_NEAR(
      json_of({"lobes", scratch_.path("tool.toml"), "--cut", written, "--rpm", "6000"})["points"]
          .items()
          .at(0)["depth_mm"]
          .number(),
      measured_mm, 1e-3);

  const Json page = post("lobes", Json::object({{"configuration", "mill/tool"},
                                                {"cut", kCutter + aluminium},
                                                {"speeds", "6000"}}))
                        .json();
  EXPECT_NEAR(page["points"].items().at(0)["depth_mm"].number(), measured_mm, 1e-6);
  EXPECT_THAT(page["findings"].dump(), testing::AllOf(HasSubstr("measured_coefficients"),
                                                      Not(HasSubstr("typical_coefficients"))));

  json_of({"db", "remove", "mill/tool", found["saved"].text()});
  EXPECT_EQ(limit_mm(aluminium), typical_mm);
}

TEST_F(ToolInMaterial, ALoadMeterGivesKtAndKteOnceItsScaleAndItsIdleAreStated) {
  Words words{"coefficients", "0.05mm=9.2386%", "0.1mm=11.1586%", "0.2mm=1.49986kW", "--cut",
              cut_file(""),   "--rpm",          "10000",          "--depth",         "2mm"};
  EXPECT_THAT(run(words).err, HasSubstr("--idle"));
  words.insert(words.end(), {"--idle", "5%"});
  EXPECT_THAT(run(words).err, HasSubstr("--full-load"));
  words.insert(words.end(), {"--full-load", "10kW"});
  const Json found = json_of(words);
  EXPECT_NEAR(found["kt_mpa"].number(), 800, 0.01);
  EXPECT_NEAR(found["kte_n_per_mm"].number(), 25, 0.01);
  EXPECT_TRUE(found["kr_mpa"].is_null());
}

TEST_F(ToolInMaterial, TitaniumDoesNotInheritWhatWasLearntInAluminium) {
  const std::string depth = fmt::format("{}mm", 0.6 * limit_mm("material = '7075'\n"));
  const auto factor_in = [&](const std::string& material) {
    return json_of({"trial", "learn", "mill/tool", "--cut",
                    cut_file("material = '" + material + "'\n"), "--rpm",
                    "1500,6000"})["coefficient_factor"]
        .number();
  };
  json_of({"trial", "add", "mill/tool", "--rpm", "6000", "--depth", depth, "--result", "chatter"});
  EXPECT_GT(factor_in("7075"), 1.2);
  const Json learnt =
      post("db/summary", Json::object({{"configuration", "mill/tool"}})).json()["learnt"];
  EXPECT_EQ(learnt["materials"].dump(), Json(Words{"7075-T6"}).dump());
  EXPECT_EQ(factor_in("Ti64"), 1);

  const Json added =
      json_of({"trial", "add", "mill/tool", "--rpm", "6000", "--depth", depth, "--result",
               "chatter", "--cut", cut_file("material = '7075'\n"), "--feed-angle", "90deg"});
  const Json stored = json_of({"trial", "list", "mill/tool"})["trials"].items().back();
  EXPECT_EQ(stored.dump(), added["trials"].items().back().set("id", added["id"]).dump());
  EXPECT_EQ(stored["material"].text(), "7075-T6");
  EXPECT_EQ(stored["teeth"].number(), 4);
  EXPECT_EQ(stored["feed_angle_deg"].number(), 90);
  EXPECT_EQ(factor_in("Ti64"), 1);
}

}  // namespace
}  // namespace taplobe
