#include "storage/spindles/simulated_tool.h"

#include <gtest/gtest.h>

#include <cmath>

#include "base/direction.h"
#include "storage/embedded.h"
#include "storage/settings/assemblies/assembly_file.h"
#include "storage/settings/machine_file.h"

namespace taplobe {
namespace {

TEST(SimulatedTool, TheExampleDrawingsAreTheBuiltInMachines) {
  for (const auto& [drawing, machine] : {std::pair("artifact", "spindle-artifact"),
                                         std::pair("shrink-fit-12mm", "spindle-end-mill")}) {
    const std::string file = std::string("assemblies/") + drawing + ".toml";
    const Model drawn = simulated_tool(parse_assembly(embedded_config(file), file), false);
    const Model built_in = read_machine(machine, std::nullopt);
    ASSERT_EQ(drawn.modes.size(), built_in.modes.size()) << machine;
    for (std::size_t i = 0; i < drawn.modes.size(); ++i) {
      EXPECT_NEAR(drawn.modes[i].frequency_hz / built_in.modes[i].frequency_hz, 1, 1e-9);
      EXPECT_NEAR(drawn.modes[i].damping_ratio / built_in.modes[i].damping_ratio, 1, 1e-9);
    }
  }
}

TEST(SimulatedTool, ASlenderBarInATurretRingsALittleBelowAClampedOne) {
  constexpr double kLengthM = 0.2;
  constexpr double kDiameterM = 0.01;
  const double clamped_hz =
      3.516 / (2 * kPi * kLengthM * kLengthM) * kDiameterM / 4 * std::sqrt(200e9 / 7800);
  const Model bar = simulated_tool({{{kLengthM, kDiameterM, coupling::kSteel}}}, true);
  EXPECT_LT(bar.modes.front().frequency_hz, clamped_hz);
  EXPECT_GT(bar.modes.front().frequency_hz, 0.9 * clamped_hz);
}

}  // namespace
}  // namespace taplobe
