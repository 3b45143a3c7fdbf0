#include "storage/settings/cut_file.h"

#include <cmath>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "stability/cut/cut_properties.h"
#include "stability/cut/force_law.h"
#include "storage/embedded.h"
#include "storage/settings/materials.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

const std::string kCutter = "operation = 'milling'\nteeth = 4\ndiameter = '12 mm'\n";
const std::string kSideCut = kCutter + "radial_depth = '3 mm'\ndirection = 'climb'\n";
const std::string kMilling = kSideCut + "kt = '600 MPa'\nkr = '200 N/mm2'\n";
const std::string kTurning = "operation = 'boring'\nks = '2 GPa'\n";

MillingCut milling(const std::string& text) {
  return std::get<MillingCut>(parse_cut(text, "cut.toml"));
}
TurningCut turning(const std::string& text) {
  return std::get<TurningCut>(parse_cut(text, "cut.toml"));
}

TEST(CutFile, KeepsAPowerCurveAndAToleranceAndRefusesBadOnes) {
  const MillingCut first = milling(kMilling +
                                   "feed_per_tooth = '0.1 mm'\ntolerance = '10 um'\n"
                                   "power_curve = ['48 N m at 1500 rpm', '10 hp at 6000 rpm']\n");
  for (const MillingCut& cut : {first, milling(to_toml(first))}) {
    ASSERT_EQ(cut.limits.power_curve.size(), 2U);
    EXPECT_NEAR(cut.limits.power_curve[0].power_w, 7539.8, 0.1);
    EXPECT_NEAR(cut.limits.power_curve[1].power_w, 7457.0, 0.1);
    EXPECT_NEAR(cut.limits.max_rev_per_s.value(), 100, 1e-9);
    EXPECT_NEAR(cut.limits.max_surface_error_m.value(), 1e-5, 1e-15);
  }
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {kMilling + "power_curve = ['7.5 at 1500 rpm']", "is no corner"},
           {kMilling + "power_curve = ['7.5 kW']", "is no corner"},
           {kMilling + "power_curve = ['7 kW at 2000 rpm', '5 kW at 900 rpm']", "rising speed"},
           {kMilling + "max_rpm = 9000\npower_curve = ['7 kW at 2000 rpm']", "below max_rpm"},
           {kMilling + "tolerance = '10 um'", "needs the feed"},
           {"operation = 'parting'\nks = '2 GPa'\nnose_radius = '0.2 mm'", "turning and boring"},
           {kTurning + "nose_radius = '0.8 m'", "Check its unit"}}) {
    const auto read = [&text = text] { parse_cut(text, "cut.toml"); };
    EXPECT_THAT(read, ThrowsMessage<InputError>(HasSubstr(cause)));
  }
}

TEST(CutFile, KeepsEveryMillingValueThroughWritingAndReading) {
  const MillingCut first =
      milling(kMilling +
              "feed_angle = '90 deg'\nhelix = ['30 deg', '35 deg']\npitch = ['80 deg', '100 "
              "deg']\nrunout = ['0 um', '5 um', '0 um', '-5 um']\n"
              "feed_per_tooth = '0.004 in'\nprocess_damping = '2e5 N/m'\ncoefficient_spread = '10 "
              "%'\nmax_depth = '8 mm'\nmin_rpm = 600\n"
              "max_rpm = '12000 rpm'\nmax_power = '7.5 kW'\nmax_torque = '40 N m'\nflute_length = "
              "'1 in'\nmin_cutting_speed = '60 m/min'\nmax_cutting_speed = '600 m/min'\n");
  for (const MillingCut& cut : {first, milling(to_toml(first))}) {
    EXPECT_EQ(cut.teeth, 4);
    EXPECT_EQ(cut.direction, MillingDirection::down);
    EXPECT_THAT(
        (std::vector{cut.diameter_m, cut.radial_depth_m, cut.kt_pa, cut.kr_pa, cut.feed_angle_rad,
                     cut.helix_rad.at(3), cut.pitch_rad.at(2), cut.runout_m.at(3),
                     *cut.feed_per_tooth_m, cut.process_damping_n_per_m, cut.coefficient_spread,
                     cut.max_depth_m, *cut.limits.min_rev_per_s, *cut.limits.max_rev_per_s,
                     *cut.limits.max_power_w, *cut.limits.max_torque_nm, *cut.limits.flute_length_m,
                     *cut.limits.min_cutting_speed_m_per_s, *cut.limits.max_cutting_speed_m_per_s}),
        ::testing::Pointwise(::testing::DoubleEq(),
                             std::vector<double>{0.012, 0.003, 6e8, 2e8, kPi / 2, 35 * kDegree,
                                                 80 * kDegree, -5e-6, 0.004 * 0.0254, 2e5, 0.1,
                                                 0.008, 10, 200, 7500, 40, 0.0254, 1, 10}));
  }
}

TEST(CutFile, KeepsEveryTurningValueThroughWritingAndReading) {
  const TurningCut first = turning(kTurning +
                                   "normal_angle = '90 deg'\nforce_angle = '-70 deg'\noverlap = "
                                   "0.8\nedges = 2\ndiameter = '40 mm'\nfeed_per_rev = '0.2 mm'\n");
  for (const TurningCut& cut : {first, turning(to_toml(first))}) {
    EXPECT_EQ(cut.operation, TurningOperation::boring);
    EXPECT_EQ(cut.edges, 2);
    EXPECT_THAT((std::vector{cut.ks_pa, cut.normal_angle_rad, cut.force_angle_rad, cut.overlap,
                             *cut.diameter_m, *cut.feed_per_rev_m}),
                ::testing::Pointwise(::testing::DoubleEq(),
                                     std::vector{2e9, kPi / 2, -70 * kDegree, 0.8, 0.04, 2e-4}));
  }
}

TEST(CutFile, ThreadingHasNoOverlapUnlessGiven) {
  EXPECT_EQ(turning("operation = 'threading'\nks = '2 GPa'").overlap, 0);
  EXPECT_EQ(turning(kTurning).overlap, 1);
}

TEST(CutFile, TakesMerchantsForce) {
  const TurningCut cut = turning(
      "operation = 'parting'\nshear_strength = '500 MPa'\nfriction_angle = '40 deg'\nrake_angle = "
      "'10 deg'");
  EXPECT_NEAR(cut.ks_pa, 1e9 / (std::sin(75 * kDegree) - 0.5), 1);
  EXPECT_NEAR(cut.force_angle_rad, 60 * kDegree, 1e-12);
}

TEST(CutFile, MarksAMaterialsCoefficientsAsTypical) {
  const Material& alloy = find_material("7075-T6");
  const MillingCut typical = milling(to_toml(milling(kSideCut + "material = '7075 t6'")));
  EXPECT_EQ(typical.origin, CoefficientOrigin::typical);
  EXPECT_EQ(typical.coefficient_spread, alloy.spread);
  EXPECT_THAT(cut_findings(typical), Contains(Says("typical of 7075-T6")));

  const MillingCut measured = milling(kMilling + "material = '7075-T6'");
  EXPECT_EQ(measured.kt_pa, 6e8);
  EXPECT_EQ(measured.kte_n_per_m, 0);
  EXPECT_FALSE(measured.chip_law);
  EXPECT_EQ(measured.material, "7075-T6");
  EXPECT_EQ(measured.coefficient_spread, 0);
  EXPECT_EQ(measured.limits.max_cutting_speed_m_per_s, alloy.max_cutting_speed_m_per_s);
  EXPECT_TRUE(cut_findings(measured).empty());

  const TurningCut turned = turning("operation = 'turning'\nmaterial = '7075'");
  EXPECT_NEAR(1 / std::tan(turned.force_angle_rad), alloy.law.radial_ratio, 1e-12);
  EXPECT_THAT(cut_findings(turned), Contains(Says("0.04 mm (a light finishing feed is assumed)")));
}

TEST(CutFile, KeepsEdgeForcesAndShapesThroughWritingAndReading) {
  const MillingCut first = milling(
      kCutter +
      "step_over = '1 mm'\ndirection = 'up'\nkt = '800 MPa'\nkr = '0 MPa'\nka = '-100 MPa'\n"
      "kte = '25 N/mm'\nkre = '30 N/mm'\nkae = '-2 N/mm'\nentering_angle = '45 deg'\n"
      "corner_radius = '2 mm'\nmaterial = 'CuSn8'\nmax_cutting_speed = '300 m/min'\n");
  for (const MillingCut& cut : {first, milling(to_toml(first))}) {
    EXPECT_TRUE(cut.steps_over && cut.feeds_every_way);
    EXPECT_EQ(cut.material, "CuSn8");
    EXPECT_THAT(
        (std::vector{cut.radial_depth_m, cut.kr_pa, cut.ka_pa, cut.kte_n_per_m, cut.kre_n_per_m,
                     cut.kae_n_per_m, cut.entering_angle_rad, cut.corner_radius_m}),
        ::testing::Pointwise(::testing::DoubleEq(),
                             std::vector{1e-3, 0.0, -1e8, 25e3, 30e3, -2e3, kPi / 4, 2e-3}));
  }
  EXPECT_FALSE(milling(to_toml(milling(kMilling + "feed_angle = '0 deg'"))).feeds_every_way);

  const TurningCut turned = turning(to_toml(
      turning(kTurning + "entering_angle = '95 deg'\nnose_radius = '0.8 mm'\nkte = '60 N/mm'\n"
                         "kre = '80 N/mm'\nmaterial = '1045'\nforce_angle = '0 deg'")));
  EXPECT_THAT((std::vector{*turned.entering_angle_rad, turned.nose_radius_m, turned.kte_n_per_m,
                           turned.kre_n_per_m, turned.force_angle_rad}),
              ::testing::Pointwise(::testing::DoubleEq(),
                                   std::vector{95 * kDegree, 8e-4, 60e3, 80e3, 0.0}));
}

TEST(CutFile, AMaterialGivesTheTangentToItsLawAtTheMeanChip) {
  // A quarter of the diameter is an arc of 60 deg, whose mean chip is 3 / (2 pi) of the feed.
  const MillingCut cut = milling(kSideCut + "material = '7075'\nfeed_per_tooth = '0.1 mm'");
  const double chip_mm = 0.1 * 3 / kTwoPi;
  const auto force_n_per_mm = [](double h_mm) { return 650 * std::pow(h_mm, 0.75); };
  EXPECT_NEAR(cut.kt_pa / 1e6,
              (force_n_per_mm(chip_mm + 1e-6) - force_n_per_mm(chip_mm - 1e-6)) / 2e-6, 1e-3);
  EXPECT_NEAR(cut.kt_pa / 1e6 * chip_mm + cut.kte_n_per_m / 1e3, force_n_per_mm(chip_mm), 1e-9);

  const MillingCut own =
      milling(kSideCut + "kc11 = '650 MPa'\nmc = 0.25\nfeed_per_tooth = '0.1 mm'");
  EXPECT_DOUBLE_EQ(own.kt_pa, cut.kt_pa);
  EXPECT_EQ(own.origin, CoefficientOrigin::stated);
}

TEST(CutFile, TheLawFollowsAnotherImmersionAlsoOnceItIsScaledAndWritten) {
  const std::string rest = "material = '1045'\nfeed_per_tooth = '0.05 mm'\n";
  const MillingCut side = milling(kSideCut + rest);
  const MillingCut slot = milling(kCutter + "radial_depth = '12 mm'\n" + rest);
  EXPECT_LT(slot.kt_pa, 0.95 * side.kt_pa);
  const MillingCut harder = milling(to_toml(with_force_scaled(side, 1.5)));
  const MillingCut widened = with_radial_depth(harder, 0.012);
  EXPECT_NEAR(widened.kt_pa / slot.kt_pa, 1.5, 1e-9);
  EXPECT_NEAR(widened.kre_n_per_m / slot.kre_n_per_m, 1.5, 1e-9);
  EXPECT_EQ(with_radial_depth(milling(kMilling), 0.012).kt_pa, 6e8);
}

TEST(CutFile, PowerInEveryMaterialIsNearTheHandbooks) {
  struct Published {
    const char* material;
    double kc11_mpa;
    double mc;
  };
  for (const auto& [material, kc11_mpa, mc] : {Published{"4140", 2200, 0.24},
                                               {"4140", 2000, 0.25},
                                               {"1018", 1500, 0.25},
                                               {"1018", 1800, 0.20},
                                               {"304", 2000, 0.20},
                                               {"grey-iron", 900, 0.28},
                                               {"7075", 650, 0.25},
                                               {"Ti64", 1400, 0.23},
                                               {"IN718", 2900, 0.25}}) {
    for (const double feed_mm : {0.02, 0.08, 0.3}) {
      const std::string named = "material = '" + std::string(material) + "'\n";
      const std::string feed = " = '" + std::to_string(feed_mm) + " mm'\n";
      for (const auto& [cut, chip_mm] :
           {std::pair<Cut, double>{
                milling(kCutter + named + "radial_depth = '12 mm'\nfeed_per_tooth" + feed),
                2 * feed_mm / kPi},
            {turning("operation = 'turning'\ndiameter = '50 mm'\n" + named + "feed_per_rev" + feed),
             feed_mm}}) {
        const CutLoad load = cut_load(cut, 20, 2e-3);
        const double handbook_w = 1e6 * kc11_mpa * std::pow(chip_mm, -mc) * *load.removal_m3_per_s;
        EXPECT_NEAR(*load.power_w / handbook_w, 1, 0.2) << material << " " << feed_mm;
      }
    }
  }
}

TEST(CutFile, AMicroToolIsSearchedNoDeeperThanAnyEdgeIsLong) {
  const MillingCut cut = milling(
      "operation = 'milling'\nteeth = 2\ndiameter = '0.01 mm'\nradial_depth = '0.5 um'\n"
      "direction = 'down'\nfeed_per_tooth = '0.1 um'\nmaterial = 'brass'");
  EXPECT_DOUBLE_EQ(cut.max_depth_m, 0.5e-3);
  EXPECT_EQ(milling(kMilling).max_depth_m, 0.05);
}

TEST(CutFile, RefusalsNameTheFileTheKeyAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "operation"},
      {kMilling + "max_dept = '3 mm'", "max_depth"},
      {kMilling + "ks = '2 GPa'", "belongs to turning"},
      {kTurning + "teeth = 2", "belongs to milling"},
      {kSideCut, "kt"},
      {kSideCut + "kt = 600\nkr = 200", "unit"},
      {kSideCut + "material = '7075-T7'", "Did you mean \"7075-T6\""},
      {kCutter + "radial_depth = '13 mm'", "more than the cutter's diameter"},
      {kCutter + "radial_depth = '3 mm'\nmaterial = '1045'", "direction"},
      {"operation = 'milling'\nteeth = 0", "from 1 to"},
      {kMilling + "pitch = ['80 deg', '90 deg']", "add up to 340"},
      {kMilling + "helix = ['30 deg', '31 deg', '32 deg']", "each of the 4 teeth"},
      {kMilling + "helix = '90 deg'", "helix"},
      {kMilling + "runout = '5 um'", "each of the 4 teeth"},
      {kMilling + "coefficient_spread = 10", "50 %"},
      {kMilling + "min_rpm = 9000\nmax_rpm = 8000", "above max_rpm"},
      {kTurning + "overlap = 1.2", "from 0"},
      {kTurning + "process_damping = '1e5 N/m'", "diameter"},
      {kTurning + "shear_strength = '500 MPa'", "Keep one"},
      {kMilling + "entering_angle = '95 deg'", "from 2 to 90 deg"},
      {kMilling + "corner_radius = '6.1 mm'", "too large for the diameter"},
      {kMilling + "step_over = '1 mm'", "Keep one"},
      {kMilling + "kte = '-3 N/mm'", "negative"},
      {kMilling + "kte = '25 MPa'", "kte"},
      {kMilling + "nose_radius = '1 mm'", "belongs to turning"},
      {kTurning + "corner_radius = '1 mm'", "belongs to milling"},
      {kMilling + "mc = 0.25", "at_chip"},
      {kMilling + "kc11 = '650 MPa'", "Keep one"},
      {kSideCut + "kc11 = '650 MPa'", "mc"},
      {kSideCut + "kc11 = '650 MPa'\nmc = 25", "from 0 to 0.6"},
      {kMilling + "material = 'CuSn8'", "max_cutting_speed"},
      {"operation = 'milling'\nteeth = 4\ndiameter = '1e-6 m'", "finer than any tool"},
      {kCutter + "radial_depth = '0.05 um'", "next to nothing"},
      {kMilling + "feed_per_tooth = '1e-9 mm'", "less than 0.01 um"},
      {kMilling + "pitch = ['0.001 deg', '179.999 deg']", "0.1 deg or more"},
      {"operation = 'milling'\nteeth = 200\ndiameter = '12 mm'", "too many to fit"},
      {kMilling + "process_damping = '1e6 N/um'", "far above the usual"},
      {"[[mode]]\nfrequency = '1 Hz'", "model file"}};
  for (const auto& refused : cases) {
    EXPECT_THAT([&] { parse_cut(refused.first, "cut.toml"); },
                ThrowsMessage<InputError>(AllOf(HasSubstr("cut.toml"), HasSubstr(refused.second))))
        << refused.first;
  }
}

TEST(CutFile, ImplausibleValuesDrawFindings) {
  EXPECT_THAT(cut_findings(turning("operation = 'turning'\nks = '2000 Pa'")),
              Contains(Says("Check its unit")));
  EXPECT_THAT(cut_findings(milling(kSideCut + "kt = '200 MPa'\nkr = '800 MPa'")),
              Contains(Says("swapped")));
  EXPECT_THAT(cut_findings(milling(kMilling + "kte = '25 N/um'")), Contains(Says("N/mm")));
  EXPECT_THAT(cut_findings(milling(kMilling + "ka = '100 GPa'")), Contains(Says("twice its kt")));
  EXPECT_THAT(cut_findings(milling(kMilling + "max_power = '5 kW'")),
              Contains(Says("feed per tooth")));
}

TEST(CutFile, ShippedCutsAndMaterialsAreSound) {
  int count = 0;
  for (const EmbeddedFile& file : embedded_config()) {
    if (file.name.starts_with("cuts/")) {
      const std::string written = to_toml(parse_cut(file.bytes, std::string(file.name)));
      EXPECT_EQ(to_toml(parse_cut(written, "again")), written) << file.name;
      ++count;
    }
  }
  EXPECT_GE(count, 4);
  EXPECT_THAT(to_toml(milling(kMilling)), HasSubstr("kt = \"600 MPa\""));
  for (const Material& material : materials()) {
    EXPECT_LT(material.law.radial_ratio, 1) << material.name;
    for (const std::string& name : material.other_names) {
      EXPECT_EQ(find_material(name).name, material.name);
    }
  }
}

}  // namespace
}  // namespace taplobe
