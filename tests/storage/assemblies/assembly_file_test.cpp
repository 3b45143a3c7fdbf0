#include "storage/settings/assemblies/assembly_file.h"

#include <gmock/gmock.h>

#include "storage/settings/model_file.h"
#include "storage/settings/rig_file.h"
#include "tests/support/coupling/element_spindles.h"

namespace taplobe {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

const std::string kBar =
    "[[segment]]\nlength = '30 mm'\ndiameter = '12 mm'\nmaterial = 'carbide'\n";

TEST(AssemblyFile, EveryKeyIsRead) {
  const coupling::Assembly assembly = parse_assembly(
      kBar + "flutes = true\nmodulus = '600 GPa'\nlength_sigma = '0.1 mm'\n" + kBar +
          "joint = { stiffness = '50 N/um', rotational_stiffness = '20 kN m/rad', loss_factor = '5 "
          "%', "
          "spread = 0.3 }\n"
          "[[segment]]\nlength = '1 in'\ndiameter = '24 mm'\nupper_diameter = '30 mm'\nbore = '13 "
          "mm'\n"
          "modulus = '70 GPa'\ndensity = '2700 kg/m3'\npoisson = 0.33\nloss_factor = 0.01\n"
          "shank = { diameter = '12 mm', material = 'HSS' }\njoint = 'unknown'\n",
      "tool.toml");
  ASSERT_EQ(assembly.segments.size(), 3);
  const coupling::Segment& flutes = assembly.segments[0];
  EXPECT_TRUE(flutes.flutes);
  EXPECT_EQ(flutes.material, (coupling::Solid{600e9, 14500, 0.22}));
  EXPECT_DOUBLE_EQ(flutes.length_sigma_m.value(), 1e-4);
  EXPECT_FALSE(flutes.joint);
  const coupling::Joint& joint = assembly.segments[1].joint.value();
  EXPECT_DOUBLE_EQ(joint.m_per_n, 1 / 5e7);
  EXPECT_DOUBLE_EQ(joint.rad_per_nm, 1 / 2e4);
  EXPECT_DOUBLE_EQ(joint.loss_factor, 0.05);
  EXPECT_EQ(joint.loss_spread, 0.3);
  const coupling::Segment& holder = assembly.segments[2];
  EXPECT_DOUBLE_EQ(holder.length_m, 0.0254);
  EXPECT_DOUBLE_EQ(holder.top_diameter_m(), 0.03);
  EXPECT_DOUBLE_EQ(holder.bore_m, 0.013);
  EXPECT_EQ(holder.material, (coupling::Solid{70e9, 2700, 0.33, 0.01}));
  EXPECT_EQ(holder.shank.value().material, coupling::kHighSpeedSteel);
  EXPECT_TRUE(holder.joint.value().unknown);
}

TEST(AssemblyFile, ALearntJointsLineIsReadBack) {
  const coupling::Joint joint =
      parse_assembly(kBar + joint_line({1 / 1.25e9, 1 / 3.45e5, 0.0412, 0.31, 0.45}, 0.012), "")
          .segments[0]
          .joint.value();
  EXPECT_DOUBLE_EQ(joint.m_per_n, 1 / 1.25e9);
  EXPECT_DOUBLE_EQ(joint.rad_per_nm, 1 / 3.45e5);
  EXPECT_EQ(joint.loss_factor, 0.0412);
  EXPECT_EQ(joint.spread, 0.31);
  EXPECT_EQ(joint.loss_spread, 0.45);
}

TEST(AssemblyFile, AJointFromAnotherShankIsScaledAndLessSureOrElseRefused) {
  const coupling::Joint learnt{1 / 3e8, 1 / 6.4e4, 0.04, 0.25, 0.4};
  const coupling::Joint joint =
      parse_assembly(kBar + joint_line(learnt, 0.016), "").segments[0].joint.value();
  EXPECT_NEAR(1 / joint.rad_per_nm, 2.7e4, 1);
  EXPECT_GT(joint.spread, 0.45);
  EXPECT_THAT([&] { parse_assembly(kBar + joint_line(learnt, 0.025), "a.toml"); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("a shank of 25 mm")));
}

TEST(AssemblyFile, AMistakeIsNamedWithItsFile) {
  std::string many;
  for (int i = 0; i < 61; ++i) {
    many += kBar;
  }
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "no segment"},
      {"length = '3 mm'", "[[segment]]"},
      {"[[mode]]\nfrequency = 900", "not an assembly"},
      {"[[segment]]\nlength = 30\ndiameter = '12 mm'\nmaterial = 'steel'", "length"},
      {"[[segment]]\nlength = '30 m'\ndiameter = '12 mm'\nmaterial = 'steel'", "outside"},
      {"[[segment]]\nlength = '30 in'\ndiameter = '1 mm'\nmaterial = 'steel'", "diameters long"},
      {"[[segment]]\nlength = '30 mm'\ndiameter = '12 mm'", "material"},
      {"[[segment]]\nlength = '30 mm'\ndiameter = '12 mm'\nmodulus = '70 GPa'", "density"},
      {kBar + "modulus = '600 MPa'", "outside"},
      {kBar + "bore = '12 mm'", "no wall"},
      {kBar + "shank = { diameter = '16 mm', material = 'steel' }", "no wall"},
      {kBar + "joint = 'tight'", "unknown"},
      {kBar + "joint = { stiffness = '50 N/um' }", "rotational_stiffness"},
      {kBar + "diamter = '3 mm'", "diameter"},
      {many, "the most is 60"}};
  for (const auto& [text, words] : cases) {
    EXPECT_THAT([&text = text] { parse_assembly(text, "tool.toml"); },
                ThrowsMessage<InputError>(AllOf(HasSubstr("tool.toml"), HasSubstr(words))));
  }
}

TEST(AssemblyFile, OneThatStandsOnNothingIsNoModel) {
  EXPECT_THAT([] { parse_model(kBar, "tool.toml"); },
              ThrowsMessage<InputError>(HasSubstr("predict")));
}

TEST(AssemblyMachine, ItIsTappedAtAnyHeightAsFiniteElementsAre) {
  std::vector<test::ElementBar> bars{
      {0.1, 0.032, 0.032}, {0.026, 0.063, 0.063}, {0.15, 0.07, 0.07, false, 0.024, false, 0.03}};
  bars[1].joint = {2e9, 3e6, 0.05};
  bars[2].bearing = {2e8, 2e6, 0.08};
  const TapHeights heights{0.005, 0.08};
  const test::ElementBeam beam(bars, {heights.pickup_m, heights.blow_m});
  const Rig rig = built_in_rig("spindle-artifact");
  const SimulatedMachine machine = simulation_of(rig, {.heights = heights});
  const double first_hz = machine.modes.front().frequency_hz;
  for (const double hz : {0.3 * first_hz, first_hz, 1.5 * first_hz}) {
    Complex sum;
    for (const SimulatedMode& mode : machine.modes) {
      sum += mode.direction.x * mode.at_pickup * mode.at_blow *
             compliance(Mode{mode.frequency_hz, mode.damping_ratio, mode.stiffness_n_per_m}, hz);
    }
    EXPECT_NEAR(std::abs(sum / beam.compliance(hz, heights)), 1, 0.015) << hz;
  }
  EXPECT_THAT(
      [&] {
        simulation_of(rig, {.heights = {0, 0.5}});
      },
      ThrowsMessage<InputError>(HasSubstr("ends 276 mm")));
}

}  // namespace
}  // namespace taplobe
