// The pickup's mass and the tap's height, through files, model files and the database.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "fitting/model.h"
#include "tests/support/files.h"
#include "tests/support/program.h"

namespace taplobe {
namespace {

class SetUpCommands : public ::testing::Test {
 protected:
  Json run(std::vector<std::string> arguments) const {
    arguments.insert(arguments.end(), {"--json", "--db", scratch_.path("db")});
    const test::ProgramRun done = test::run_taplobe(arguments);
    EXPECT_EQ(done.status, 0) << done.err;
    return done.json();
  }

  /// A 6 mm cutter under a pickup of 0.7 g, as compliance or as accelerance.
  std::string loaded_frf(bool accelerance, double scale = 1) const {
    std::string text =
        fmt::format("frequency (Hz),real ({0}),imag ({0})\n", accelerance ? "(m/s2)/N" : "m/N");
    for (int hz = 8; hz <= 8000; hz += 8) {
      const double omega_squared = std::pow(kTwoPi * hz, 2);
      const Complex g = compliance(Mode{3334, 0.0186, 1.575e6}, hz);
      const Complex value =
          scale * (accelerance ? -omega_squared : 1) * g / (1.0 - 0.7e-3 * omega_squared * g);
      text += fmt::format("{},{},{}\n", hz, value.real(), value.imag());
    }
    return scratch_.write(fmt::format("tap-{}-{}.csv", accelerance, scale), text);
  }

  double frequency_hz(std::vector<std::string> arguments) const {
    arguments.insert(arguments.begin(), "fit");
    return run(arguments)["resonances"].items().at(0)["frequency_hz"].number();
  }

  Json lobes(std::vector<std::string> arguments) const {
    const std::string cut = scratch_.write(
        "cut.toml",
        "operation = \"milling\"\nteeth = 4\ndiameter = \"6 mm\"\nradial_depth = \"6 mm\"\n"
        "kt = \"800 MPa\"\nkr = \"240 MPa\"\nmax_rpm = 24000\noverhang = \"40 mm\"\n");
    arguments.insert(arguments.begin(), "lobes");
    arguments.insert(arguments.end(), {"--cut", cut, "--rpm", "20000", "--method", "average"});
    return run(arguments);
  }

  test::Scratch scratch_;
};

TEST_F(SetUpCommands, TheMassComesOutOfEveryKindOfSourceOnce) {
  const std::string frf = loaded_frf(false);
  const std::string rig =
      scratch_.write("rig.toml",
                     "[[channel]]\nquantity = \"force\"\nsensitivity = \"1 mV/N\"\n[[channel]]\n"
                     "quantity = \"acceleration\"\nsensitivity = \"1 mV/g\"\nmass = \"0.7 g\"\n");
  EXPECT_NEAR(frequency_hz({frf, "-o", scratch_.path("loaded.toml")}), 3050, 1);
  EXPECT_NEAR(frequency_hz({frf, "--rig", rig}), 3334, 1);
  EXPECT_NEAR(frequency_hz({frf, "--pickup-mass", "0.7g"}), 3334, 1);
  EXPECT_NEAR(frequency_hz({frf, "--rig", rig, "--pickup-mass", "0g"}), 3050, 1);
  EXPECT_NEAR(frequency_hz({scratch_.path("loaded.toml"), "--pickup-mass", "0.7g"}), 3334, 1);

  run({"frf", frf, "--rig", rig, "-o", scratch_.path("bare.csv")});
  EXPECT_NEAR(frequency_hz({scratch_.path("bare.csv"), "--rig", rig}), 3334, 1);
  run({"db", "add", "mill/tool", frf, "--pickup-mass", "0.2g"});
  EXPECT_NEAR(frequency_hz({"db:mill/tool", "--pickup-mass", "0.7g"}), 3334, 1);
}

TEST_F(SetUpCommands, AnUnstatedMassIsAskedForWhereverTheModesAreKept) {
  const std::string frf = loaded_frf(true);
  const std::string model = scratch_.path("tool.toml");
  run({"fit", "x=" + frf, "y=" + frf, "-o", model});
  run({"db", "add", "mill/tool", "x=" + frf, "y=" + frf});
  for (const std::string& source : {model, std::string("db:mill/tool")}) {
    const Json stopped = lobes({source});
    EXPECT_EQ(stopped["findings"].items().at(0)["code"].text(), "pickup_mass_unknown");
    EXPECT_FALSE(stopped["reliable"].flag());
    EXPECT_TRUE(lobes({source, "--pickup-mass", "0.7g"})["reliable"].flag());
  }
}

TEST_F(SetUpCommands, HeightsAndShapesAreKept) {
  const std::string frf = loaded_frf(false);
  const auto depth_mm = [&](const std::vector<std::string>& sources) {
    return lobes(sources)["any_speed"]["depth_mm"].number();
  };
  const double carried_mm = depth_mm({"x@3mm=" + frf, "y@3mm=" + frf});
  const double of_cantilever = std::pow(1 - 1.376 * 3 / 40, 2);
  EXPECT_THAT(carried_mm / depth_mm({"x=" + frf, "y=" + frf}) / of_cantilever,
              testing::AllOf(testing::Gt(0.93), testing::Lt(1)));
  EXPECT_NEAR(depth_mm({"x@3mm=" + frf, "y@3mm=" + frf, "--no-fit"}) / carried_mm, 1, 0.03);
  run({"fit", "x@3mm=" + frf, "y@3mm=" + frf, "-o", scratch_.path("tool.toml")});
  EXPECT_NEAR(depth_mm({scratch_.path("tool.toml")}), carried_mm, 1e-9);
  run({"db", "add", "mill/tool", "x@3mm=" + frf, "y@3mm=" + frf});
  EXPECT_NEAR(depth_mm({"db:mill/tool"}), carried_mm, 1e-9);

  run({"fit", "x@0mm=" + frf, "x@0mm,20mm=" + loaded_frf(false, 0.4), "-o",
       scratch_.path("shaped.toml")});
  const Json point =
      run({"fit", scratch_.path("shaped.toml")})["modes"].items().at(0)["shape"].items().at(1);
  EXPECT_NEAR(point["height_mm"].number(), 20, 1e-9);
  EXPECT_NEAR(point["value"].number(), 0.4, 0.005);
}

TEST_F(SetUpCommands, AConfigurationsOverhangServesWhereTheCutStatesNone) {
  const std::string frf = loaded_frf(false);
  const std::string cut =
      scratch_.write("turn.toml", "operation = \"turning\"\nks = \"2000 MPa\"\n");
  const std::string stated = scratch_.write(
      "stated.toml", "operation = \"turning\"\nks = \"2000 MPa\"\noverhang = \"40 mm\"\n");
  const auto depth_mm = [&](const std::string& file) {
    return run({"lobes", "db:lathe/bar", "--cut", file, "--rpm", "1000"})["any_speed"]["depth_mm"]
        .number();
  };
  run({"db", "add", "lathe/bar", "x@3mm=" + frf});
  const double stated_mm = depth_mm(stated);
  EXPECT_GT(std::abs(depth_mm(cut) - stated_mm), 1e-6);
  run({"db", "add", "lathe/bar", "--set", "overhang=40mm"});
  EXPECT_NEAR(depth_mm(cut), stated_mm, 1e-9);
  run({"db", "add", "lathe/bar", "--set", "overhang=20mm"});
  EXPECT_NEAR(depth_mm(stated), stated_mm, 1e-9);
}

TEST_F(SetUpCommands, TheFirstHitOfALiveTestTellsOfAHiddenLowMode) {
  const auto said = [&](const std::string& stiffness) {
    const std::string machine = scratch_.write(
        "bar.toml",
        "[[mode]]\nfrequency = '2500 Hz'\ndamping = 0.03\nstiffness = '" + stiffness + "'\n");
    const std::string rig =
        scratch_.write("rig.toml", "[device]\ndriver = 'simulated'\nmachine = '" + machine +
                                       "'\nforce = '50 N'\nnoise = '1 mV'\ndouble_hits = 0\n");
    return test::run_taplobe({"measure", rig, "--hits", "1"}).err;
  };
  EXPECT_THAT(said("60 N/um"), testing::HasSubstr("soft (rubber) tip"));
  EXPECT_THAT(said("2 N/um"), testing::Not(testing::HasSubstr("soft (rubber) tip")));
}

TEST_F(SetUpCommands, AModeAboveTheLinesIsBoundedWithoutAFitAndInAModelFile) {
  std::string text = "frequency (Hz),real (m/N),imag (m/N)\n";
  for (int hz = 4; hz <= 2000; hz += 4) {
    const Complex g = compliance(Mode{900, 0.04, 1e7}, hz) + compliance(Mode{7000, 0.012, 8e6}, hz);
    text += fmt::format("{},{},{}\n", hz, g.real(), g.imag());
  }
  const std::string frf = scratch_.write("soft.csv", text);
  run({"fit", "x=" + frf, "y=" + frf, "-o", scratch_.path("tool.toml")});
  for (const Json& answer :
       {lobes({"x=" + frf, "y=" + frf, "--no-fit"}), lobes({scratch_.path("tool.toml")})}) {
    EXPECT_FALSE(answer["reliable"].flag());
    EXPECT_NEAR(answer["any_speed"]["safe_depth_mm"].number(), 0.118 / 1.2, 0.005);
  }
}

TEST_F(SetUpCommands, BadHeightsAndMassesAreRefused) {
  const std::string frf = loaded_frf(false);
  for (const char* prefix : {"x@5=", "x@-2mm=", "x@1mm,2mm,3mm=", "workpiece:x@5mm="}) {
    const test::ProgramRun done = test::run_taplobe({"fit", prefix + frf});
    EXPECT_EQ(done.status, 2);
    EXPECT_THAT(done.err, testing::HasSubstr(prefix));
  }
  EXPECT_EQ(test::run_taplobe({"fit", frf, "--pickup-mass", "0.7"}).status, 2);
}

}  // namespace
}  // namespace taplobe
