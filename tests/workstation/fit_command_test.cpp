#include <algorithm>
#include <cmath>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/support/files.h"
#include "tests/support/program.h"
#include "tests/support/random_machines.h"

namespace taplobe {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

class FitCommand : public ::testing::Test {
 protected:
  static Json run(std::vector<std::string> arguments) {
    arguments.emplace_back("--json");
    const test::ProgramRun done = test::run_taplobe(arguments);
    EXPECT_EQ(done.status, 0) << done.err;
    return done.json();
  }

  static bool has_mode_near(const Json& fit, double frequency_hz, double most_damping) {
    return std::ranges::any_of(fit["modes"].items(), [&](const Json& mode) {
      return std::abs(mode["frequency_hz"].number() - frequency_hz) < 2 &&
             mode["damping_ratio"].number() < most_damping &&
             mode["stiffness_n_per_m"].number() > 0;
    });
  }

  std::string frf_file() const {
    const Frf frf = test::sampled({{{620, 0.03, 2e7}, {1050, 0.02, 1.2e7}}}, {}, {.noise = 0.01});
    std::string text = "frequency (Hz),real (m/N),imag (m/N)\n";
    for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
      text += fmt::format("{},{},{}\n", frf.frequency_hz[k], frf.compliance[k].real(),
                          frf.compliance[k].imag());
    }
    return scratch_.write("tap.csv", text);
  }

  std::string ring_down_file() const {
    std::string text = "time (s),acceleration (m/s2)\n";
    for (int n = 0; n < 4000; ++n) {
      const double phase = kTwoPi * 922 * std::max(0, n - 100) / 25600;
      text += fmt::format("{},{}\n", n / 25600.0, std::exp(-0.011 * phase) * std::sin(phase));
    }
    return scratch_.write("ring.csv", text);
  }

  test::Scratch scratch_;
  const std::string cut_ = test::source_file("config/cuts/slot.toml");
};

TEST_F(FitCommand, GivesTheKeysThatScriptsRelyOnAndAModelWithTheSameLobes) {
  const std::string tap = "y=" + frf_file();
  const std::string model = scratch_.path("tool.toml");
  const Json fit = run({"fit", tap, "-o", model, "-o", scratch_.path("fit.html")});
  ASSERT_EQ(fit["modes"].items().size(), 2U);
  const Json mode = fit["modes"].items()[1];
  EXPECT_NEAR(mode["frequency_hz"].number(), 1050, 0.5);
  EXPECT_NEAR(mode["damping_ratio"].number(), 0.02, 4e-4);
  EXPECT_NEAR(mode["stiffness_n_per_m"].number(), 1.2e7, 1e5);
  EXPECT_DOUBLE_EQ(mode["angle_deg"].number(), 90);
  EXPECT_GT(mode["sigma"]["stiffness_n_per_m"].number(), 0);
  EXPECT_NEAR(fit["relative_error"].number(), 0.01, 0.002);
  EXPECT_EQ(fit["band_hz"].items().size(), 2U);
  EXPECT_EQ(fit["warnings"].dump(), "[]");
  EXPECT_THAT(test::contents(scratch_.path("fit.html")), HasSubstr("Cross-check by hand"));

  const auto low_depth = [&](const std::string& source) {
    return run({"lobes", source, "--cut", cut_, "--rpm", "12000"})["points"]
        .items()
        .at(0)["depth_low_mm"]
        .number();
  };
  EXPECT_NEAR(low_depth(model) / low_depth(tap), 1, 1e-3);
}

TEST_F(FitCommand, TakesAnExpertsEditsAndNamesABadOne) {
  const Json fit = run({"fit", frf_file(), "--remove", "620", "--pin", "x=1.05kHz:2%"});
  ASSERT_EQ(fit["modes"].items().size(), 1U);
  EXPECT_DOUBLE_EQ(fit["modes"].items()[0]["damping_ratio"].number(), 0.02);
  EXPECT_EQ(fit["trust"].text(), "poor");

  const test::ProgramRun bad = test::run_taplobe({"fit", frf_file(), "--add", "up=900"});
  EXPECT_EQ(bad.status, 2);
  EXPECT_THAT(bad.err, AllOf(HasSubstr("--add"), HasSubstr("no direction")));
}

TEST_F(FitCommand, SavesARefitForLaterCommands) {
  const std::string db = scratch_.path("db");
  run({"db", "add", "mill/tool", frf_file(), "--db", db});
  EXPECT_TRUE(
      run({"fit", "db:mill/tool", "--modes", "3", "--save", "--db", db})["saved"].is_text());
  EXPECT_EQ(run({"lobes", "db:mill/tool", "--cut", cut_, "--rpm", "12000", "--db", db})["modes"]
                .items()
                .size(),
            3U);
  EXPECT_EQ(run({"fit", "db:mill/tool", "--db", db})["modes"].items().size(), 2U);
  EXPECT_EQ(test::run_taplobe({"fit", frf_file(), "--save"}).status, 2);
}

TEST_F(FitCommand, ARingDownGivesFrequencyAndDampingOnly) {
  const Json fit = run({"fit", ring_down_file()});
  ASSERT_EQ(fit["modes"].items().size(), 1U);
  const Json mode = fit["modes"].items()[0];
  EXPECT_NEAR(mode["frequency_hz"].number(), 922, 0.1);
  EXPECT_NEAR(mode["damping_ratio"].number(), 0.011, 1e-5);
  EXPECT_TRUE(mode["stiffness_n_per_m"].is_null());
  EXPECT_THAT(fit["warnings"].dump(), HasSubstr("frequency and damping only"));
  for (const std::vector<std::string>& arguments :
       {std::vector<std::string>{"fit", ring_down_file(), "-o", scratch_.path("tool.toml")},
        {"lobes", ring_down_file(), "--cut", cut_}}) {
    const test::ProgramRun refused = test::run_taplobe(arguments);
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, HasSubstr("no force channel"));
  }
}

TEST_F(FitCommand, RobotSpindleFitsAndItsBadTapWarns) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const Json fit =
      run({"fit", test::public_data("robot-spindle/FRF3y3y.txt"), "--band", "120:1250"});
  EXPECT_LE(fit["relative_error"].number(), 0.12);
  EXPECT_LE(fit["modes"].items().size(), 16U);
  EXPECT_EQ(fit["curves"].items()[0]["delay_s"].number(), 0);
  EXPECT_THAT(fit["warnings"].dump(), Not(HasSubstr("cannot explain")));

  const Json bad = run({"fit", test::public_data("robot-spindle/01_FRF3y3y.txt")});
  EXPECT_EQ(bad["trust"].text(), "poor");
  EXPECT_THAT(bad["warnings"].dump(), HasSubstr("cannot explain"));
}

TEST_F(FitCommand, FiveHitsGivesItsLightlyDampedModesButNoTrust) {
  SKIP_WITHOUT_PUBLIC_DATA();
  std::vector<std::string> arguments{"fit"};
  for (int hit = 1; hit <= 5; ++hit) {
    arguments.push_back(test::public_data(fmt::format("five-hits/hit{}.csv", hit)));
  }
  const Json fit = run(arguments);
  EXPECT_TRUE(has_mode_near(fit, 810, 0.003));
  EXPECT_TRUE(has_mode_near(fit, 900, 0.003));
  EXPECT_NE(fit["trust"].text(), "good");
}

}  // namespace
}  // namespace taplobe
