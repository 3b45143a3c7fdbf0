#include "storage/settings/cut_file.h"

#include <cmath>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "stability/cut/cut_properties.h"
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
  EXPECT_EQ(typical.kt_pa, alloy.kt_pa);
  EXPECT_EQ(typical.coefficient_spread, alloy.spread);
  EXPECT_THAT(cut_findings(typical), Contains(Says("typical of 7075-T6")));

  const MillingCut measured = milling(kMilling + "material = '7075-T6'");
  EXPECT_EQ(measured.kt_pa, 6e8);
  EXPECT_EQ(measured.coefficient_spread, 0);
  EXPECT_EQ(measured.limits.max_cutting_speed_m_per_s, alloy.max_cutting_speed_m_per_s);
  EXPECT_TRUE(cut_findings(measured).empty());

  const TurningCut turned = turning("operation = 'turning'\nmaterial = '7075'");
  EXPECT_NEAR(turned.ks_pa * std::cos(turned.force_angle_rad), alloy.kr_pa, 1);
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
    EXPECT_LT(material.kr_pa, material.kt_pa) << material.name;
    for (const std::string& name : material.other_names) {
      EXPECT_EQ(find_material(name).name, material.name);
    }
  }
}

}  // namespace
}  // namespace taplobe
