// Exports with one awkward trait each, through the built program.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "base/direction.h"
#include "base/text.h"
#include "tests/support/files.h"
#include "tests/support/program.h"

namespace taplobe::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

/// As `stop:overloaded`.
std::vector<std::string> graded_codes(const Json& result) {
  std::vector<std::string> codes;
  for (const Json& finding : result["findings"].items()) {
    codes.push_back(finding["severity"].text() + ":" + finding["code"].text());
  }
  return codes;
}

struct Peak {
  double hz;
  double damping;
  double newtons_per_metre;
};

void expect_peaks(const ProgramRun& run, const std::vector<Peak>& truth, double tolerance = 0.01) {
  ASSERT_EQ(run.status, 0) << run.err;
  const std::vector<Json> found = run.json()["resonances"].items();
  for (const Peak& peak : truth) {
    const auto near = std::ranges::find_if(found, [&](const Json& resonance) {
      return std::abs(resonance["frequency_hz"].number() / peak.hz - 1) < tolerance;
    });
    ASSERT_NE(near, found.end()) << peak.hz;
    EXPECT_NEAR((*near)["damping_ratio"].number() / peak.damping, 1, tolerance);
    EXPECT_NEAR((*near)["stiffness_n_per_m"].number() / peak.newtons_per_metre, 1, tolerance);
  }
  for (const std::string& code : graded_codes(run.json())) {
    EXPECT_THAT(code, Not(testing::StartsWith("stop")));
  }
}

/// Three captures of 0.1 s, end to end: Gaussian blows on one mode, and its displacement as the
/// convolution of the blow with the impulse response.
std::pair<std::string, std::string> captures_of(const Peak& mode) {
  constexpr double kStepS = 1e-4;
  constexpr double kWidthS = 1.5e-4;
  const double natural = kTwoPi * mode.hz;
  const double damped = natural * std::sqrt(1 - mode.damping * mode.damping);
  const auto blow = [](double t) { return 100 * std::exp(-std::pow((t - 0.01) / kWidthS, 2) / 2); };
  std::string force = "time (s),force (N)\n";
  std::string motion = "time (s),displacement (m)\n";
  for (int i = 0; i < 3000; ++i) {
    const double t = i % 1000 * kStepS;
    double x = 0;
    for (int k = 900; k < 1100 && k * 1e-5 < t; ++k) {
      const double since = t - k * 1e-5;
      x += 1e-5 * blow(k * 1e-5) * std::exp(-mode.damping * natural * since) *
           std::sin(damped * since);
    }
    x *= natural * natural / (mode.newtons_per_metre * damped);
    force += fmt::format("{:.4f},{}\n", i * kStepS, blow(t) + 1e-3 * std::sin(0.7 * i * i));
    motion += fmt::format("{:.4f},{}\n", i * kStepS,
                          i == 1109 ? "∞" : fmt::format("{}", x + 1e-10 * std::sin(0.3 * i * i)));
  }
  return {force, motion};
}

TEST(Exports, CapturesInTwoFilesGiveTheModeWithoutTheHitThatWentOverRange) {
  const Peak mode{800, 0.03, 5e6};
  const Scratch scratch;
  const auto [force, motion] = captures_of(mode);
  const std::string first = scratch.write("a.csv", force);
  const std::string second = scratch.write("b.csv", motion);
  expect_peaks(run_taplobe({"fit", second, first, "--json"}), {mode});
  const ProgramRun run = run_taplobe({"frf", first + "+" + second, "--json"});
  EXPECT_THAT(graded_codes(run.json()), Contains("note:over_range"));
  EXPECT_THAT(run.json()["warnings"].dump(),
              testing::ContainsRegex("1 of 3 hits.*0.110 s.*clipped"));
}

TEST(Exports, AForceAndAMotionAtTwoRatesAreNamed) {
  const Scratch scratch;
  std::string both;
  for (const char* table : {"t (s),F (N)\n0,0\n0.001,5\n0.002,1\n0.003,0\n",
                            "t (s),a (g)\n0,0\n0.002,5\n0.004,1\n0.006,0\n"}) {
    ASSERT_EQ(
        run_taplobe({"convert", scratch.write("one.csv", table), scratch.path("one.uff")}).status,
        0);
    both += contents(scratch.path("one.uff"));
  }
  EXPECT_THAT(run_taplobe({"fit", scratch.write("both.uff", both)}).err,
              HasSubstr("two rates, 1000 Hz and 500 Hz"));
}

TEST(Exports, InfoListsAnFrfThatIsNotCalibrated) {
  const ProgramRun run =
      run_taplobe({"info", source_file("tests/samples/pulse/volts.txt"), "--json"});
  ASSERT_EQ(run.status, 0) << run.err;
  const Json frf = run.json()["frfs"].items().at(0);
  EXPECT_EQ(frf["unit"].text(), "V/N");
  EXPECT_FALSE(frf["calibrated"].flag());
}

/// The made-up exports that are kept beside the public data. The tests of the readers make their
/// likes, and need no folder.
class KeptExports : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(folder_)) {
      GTEST_SKIP() << "The made-up exports are not at " << folder_;
    }
  }

  ProgramRun run(std::string_view command) const {
    std::vector<std::string> words;
    for (const std::string_view word : split(command, ' ')) {
      words.push_back((word.find('.') != std::string::npos ? folder_ : "") + std::string(word));
    }
    words.emplace_back("--json");
    return run_taplobe(words);
  }

 private:
  std::string folder_ = public_data("../cases/files/");
};

TEST_F(KeptExports, GiveTheirModes) {
  for (const char* command :
       {"fit db-before-unit.csv", "fit cpm.uff", "fit label-gs.uff", "fit ratio-label.txt",
        "fit ctrl-z.uff", "fit pounds.lvm", "fit force.csv accel.csv",
        "fit step-only.mat --columns real:m/N,imag:m/N", "fit start-increment.csv --rig rig.toml",
        "fit units-in-settings.csv --rig rig.toml", "fit volts-in-name.csv --rig rig.toml",
        "fit over-range.csv --rig rig.toml",
        "fit side-settings-accel.csv side-settings-force.csv --rig rig.toml"}) {
    SCOPED_TRACE(command);
    expect_peaks(run(command), {{800, 0.03, 5e6}, {1900, 0.02, 2e7}});
  }
  expect_peaks(run("fit noisy-low-lines.csv"), {{150, 0.03, 2e7}, {2000, 0.03, 1e8}});
  expect_peaks(run("fit percent-cells.xlsx"), {{1000, 0.03, 1e7}});
  EXPECT_EQ(run("fit complex-modes.csv").json()["resonances"].items().size(), 2U);
}

TEST_F(KeptExports, GiveTheirRates) {
  for (const auto& [file, rate_hz] : {std::pair{"grouped-rate.csv", 12800},
                                      {"milliseconds.lvm", 10000},
                                      {"rate-in-khz.mat", 10000},
                                      {"clock-times.xlsx", 10000},
                                      {"specimen.mat", 10000},
                                      {"start-increment.csv", 12500}}) {
    const Json recording = run(std::string("info ") + file).json()["recordings"].items().at(0);
    EXPECT_NEAR(recording["rate_hz"].number(), rate_hz, 1e-6) << file;
    EXPECT_EQ(recording["channels"].items().size(), 2U) << file;
  }
}

TEST_F(KeptExports, NameWhatIsWrongWithThem) {
  for (const auto& [file, code] : {std::pair{"other-point.uff", "not_driving_point"},
                                   {"no-force-unit.uff", "unit_unsure"},
                                   {"lbf-against-164.uff", "unit_unsure"},
                                   {"negative-modal-mass.uff", "mode_left_out"},
                                   {"pulse-overload.txt", "overloaded"}}) {
    EXPECT_THAT(graded_codes(run(std::string("fit ") + file).json()),
                Contains(std::string("stop:") + code))
        << file;
  }
  for (const auto& [file, words] : {std::pair{"db-only.csv", "dB re REFERENCE"},
                                    {"lost-samples.csv", "11% of the samples are missing"},
                                    {"two-rates.uff", "two rates"},
                                    {"long-preamble.csv", "limit of 2000 lines"}}) {
    EXPECT_THAT(run(std::string("fit ") + file).json()["error"].text(), HasSubstr(words));
  }
}

}  // namespace
}  // namespace taplobe::test
