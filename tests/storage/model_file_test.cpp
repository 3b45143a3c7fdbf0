#include "storage/settings/model_file.h"

#include <cmath>

#include <gmock/gmock.h>

#include "fitting/fit.h"
#include "tests/support/files.h"
#include "tests/support/findings.h"
#include "tests/support/random_machines.h"

namespace taplobe {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::ThrowsMessage;

const std::string kModeHead = "[[mode]]\nfrequency = \"922 Hz\"\n";
const std::string kWholeMode = kModeHead + "damping = 0.011\nstiffness = \"1.34e6 N/m\"\n";

TEST(ModelFile, ReadsTheReferenceModelsWithoutADoubt) {
  for (const auto& [name, count] :
       {std::pair{"slot", 1U}, {"light", 1U}, {"coupled", 4U}, {"end-mill", 24U}}) {
    const Model model =
        read_model(test::source_file("tests/reference/" + std::string(name) + "/model.toml"));
    EXPECT_EQ(model.modes.size(), count);
    EXPECT_THAT(model.findings, IsEmpty());
  }
}

TEST(ModelFile, TakesMassPercentAndDirection) {
  const Mode mode =
      parse_model(kModeHead +
                      "damping = \"1.1 %\"\nmass = \"0.03993 kg\"\ndirection = [0, 3, 4]\n"
                      "body = \"workpiece\"\n",
                  "model.toml")
          .modes.at(0);
  EXPECT_NEAR(mode.stiffness_n_per_m, 1340049.6, 0.1);
  EXPECT_DOUBLE_EQ(mode.damping_ratio, 0.011);
  EXPECT_DOUBLE_EQ(mode.direction.z, 0.8);
  EXPECT_EQ(mode.body, Body::workpiece);
  EXPECT_EQ(parse_model(kWholeMode + "angle = \"90 deg\"", "model.toml").modes[0].direction,
            kAxisY);
}

TEST(ModelFile, KeepsAFitWithItsUncertaintyAndDoubts) {
  Model fitted = fit_modes(review_frfs(test::random_machine(3).frfs).frfs).model;
  fitted.trust = Trust::fair;
  fitted.findings = {
      Finding::doubt(0.125, "rough_fit", "A \"doubt\"\nin two lines.", "Its mend.").about("x.csv"),
      simulated_finding()};
  fitted.modes.back().residual = true;
  const Model read = parse_model(to_toml(fitted), "model.toml");
  ASSERT_EQ(read.modes.size(), fitted.modes.size());
  for (std::size_t i = 0; i < read.modes.size(); ++i) {
    EXPECT_EQ(read.modes[i].frequency_hz, fitted.modes[i].frequency_hz);
    EXPECT_EQ(read.modes[i].stiffness_n_per_m, fitted.modes[i].stiffness_n_per_m);
    EXPECT_EQ(read.modes[i].sigma->damping_ratio, fitted.modes[i].sigma->damping_ratio);
    EXPECT_EQ(read.modes[i].residual, fitted.modes[i].residual);
    EXPECT_NEAR(read.modes[i].direction.y, fitted.modes[i].direction.y, 1e-13);
  }
  ASSERT_EQ(read.covariance.size(), fitted.covariance.size());
  for (std::size_t i = 0; i < read.covariance.size(); ++i) {
    EXPECT_NEAR(read.covariance[i], fitted.covariance[i], 1e-9 * std::abs(fitted.covariance[i]));
  }
  EXPECT_EQ(read.findings, fitted.findings);
  EXPECT_EQ(read.trust, Trust::fair);
  EXPECT_EQ(read.measured_directions, fitted.measured_directions);
  EXPECT_EQ(read.band.low_hz, fitted.band.low_hz);
}

TEST(ModelFile, DoubtsAnImplausibleValueUntilItIsMended) {
  Model model = parse_model(kModeHead + "damping = 0.8\nstiffness = \"1340 N/m\"\n", "model.toml");
  EXPECT_THAT(model.findings, AllOf(Contains(Says("N/mm")), Contains(Says("% sign"))));
  EXPECT_THAT(to_toml(model), ::testing::Not(HasSubstr("doubts")));
}

TEST(ModelFile, RefusesWithThePlaceAndTheMend) {
  for (const auto& refused : std::vector<std::pair<std::string, std::string>>{
           {"", "no mode"},
           {"operation = \"milling\"", "cut file"},
           {"frequency = \"9 Hz\"", "[[mode]]"},
           {kWholeMode + "angel = \"0 deg\"", "angle"},
           {kModeHead + "damping = 3\nstiffness = \"1e7 N/m\"", "\"3 %\""},
           {kModeHead + "damping = 0\nstiffness = \"1e7 N/m\"", "damping"},
           {kModeHead + "damping = 0.03\nstiffness = \"-1e7 N/m\"", "stiffness"},
           {kModeHead + "damping = 0.03\nstiffness = 1e7", "stiffness"},
           {kModeHead + "damping = 0.03", "stiffness"},
           {kWholeMode + "mass = \"1 kg\"", "Keep one"},
           {kWholeMode + "angle = \"0 deg\"\ndirection = [1, 0, 0]", "Keep one"},
           {kWholeMode + "sigma = { damping = -1 }", "zero or more"},
           {kWholeMode + "[fit]\nband = [\"9 Hz\"]", "two ends"},
           {kWholeMode + "[fit]\ncorrelation = [0, 0, 0, 0, 0, 2]", "-1 to 1"}}) {
    EXPECT_THAT(
        [&] { parse_model(refused.first, "model.toml"); },
        ThrowsMessage<InputError>(AllOf(HasSubstr("model.toml"), HasSubstr(refused.second))))
        << refused.first;
  }
}

TEST(ModelFile, DropsCorrelationsThatNoLongerMatchItsModes) {
  const Model model = parse_model(
      kWholeMode + kWholeMode + "[fit]\ncorrelation = [0, 0, 0, 0, 0, 0]", "model.toml");
  EXPECT_THAT(model.covariance, IsEmpty());
  EXPECT_THAT(model.findings, Contains(Says("added or deleted")));
}

TEST(ModelFile, TheSentencesOfTheFirstReleaseAreSortedAndKeptWhole) {
  const std::string stop =
      "x.csv: the usable band ends at 900 Hz, and there is a strong resonance at or above that.";
  const Model model = parse_model(
      "rigid = ['y']\n[[mode]]\nfrequency = '500 Hz'\ndamping = 0.02\nstiffness = '2e7 "
      "N/m'\n[fit]\ndoubts = ['" +
          stop + "', 'This was measured on a simulated machine. Do not cut by it.', 'My own.']\n",
      "old.toml");
  EXPECT_THAT(model.findings, ::testing::ElementsAre(Is(Severity::stop, "mode_above_band"),
                                                     Is(Severity::note, "simulated"),
                                                     Is(Severity::caution, "stored_doubt")));
  EXPECT_EQ(model.findings[0].sentence(), stop);
  const Model again = parse_model(to_toml(model), "new.toml");
  EXPECT_EQ(again.findings, model.findings);
  EXPECT_EQ(again.rigid_directions, std::vector{kAxisY});
}

TEST(ModelFile, APointThatMayGroupAFrequencysThousandsIsAStop) {
  const auto stops = [](const std::string& frequency, const std::string& stiffness) {
    return has_stop(parse_model("[[mode]]\ndamping = 0.02\nfrequency = '" + frequency +
                                    "'\nstiffness = '" + stiffness + "'",
                                "model.toml")
                        .findings);
  };
  EXPECT_TRUE(stops("1.500 Hz", "5 N/um"));
  EXPECT_FALSE(stops("1.5000 Hz", "5 N/um"));
  EXPECT_FALSE(stops("1.500 kHz", "5 N/um"));
  EXPECT_FALSE(stops("8.125 Hz", "1 N/um")) << "a robot";
}

}  // namespace
}  // namespace taplobe
