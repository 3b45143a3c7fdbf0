#include "base/units.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <atomic>

#include "base/axes.h"
#include "base/error.h"
#include "base/parallel.h"
#include "base/text.h"

namespace taplobe {
namespace {

using namespace dimension;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Units, QuantitiesAsPeopleTypeThemComeOutInSi) {
  const struct {
    const char* text;
    Dimension dimension;
    double si;
  } cases[] = {{"3.2mm", kLength, 0.0032},
               {" 0.125 in ", kLength, 0.003175},
               {"1/2 in", kLength, 0.0127},
               {"1 1/2 in", kLength, 0.0381},
               {"1-1/2 in", kLength, 0.0381},
               {"0,6 MM", kLength, 0.0006},
               {"0.1 mm/rev", kLength, 1e-4},
               {"51.2kHz", kFrequency, 51200},
               {"160 kS/s", kFrequency, 160e3},
               {"922", kFrequency, 922},
               {"6.283185307 rad/s", kFrequency, 1},
               {"12000", kSpindleSpeed, 200},
               {"3000 min⁻¹", kSpindleSpeed, 50},
               {"1.1 %", kRatio, 0.011},
               {"−35°", kAngle, -0.6108652382},
               {"1.34e+06 N/m", kStiffness, 1.34e6},
               {"1,340,000 N/m", kStiffness, 1.34e6},
               {"20 N/µm", kStiffness, 2e7},
               {"1 lbf/in", kStiffness, 175.1268352},
               {"600 mpa", kPressure, 6e8},
               {"600 N/mm^2", kPressure, 6e8},
               {"1 psi", kPressure, 6894.757293},
               {"40 g", kMass, 0.04},
               {"2 g", kAcceleration, 19.6133},
               {"1 m s-2", kAcceleration, 1},
               {"1 m/s/s", kAcceleration, 1},
               {"10 mV/g", kVoltage / kAcceleration, 1.019716213e-3},
               {"1.02 mV/(m/s²)", kVoltage / kAcceleration, 1.02e-3},
               {"1 hp", kPower, 745.6998716},
               {"1 ft-lbf", kTorque, 1.355817948},
               {"0.26 lb/in3", kDensity, 7196.775224}};
  for (const auto& [text, dimension, si] : cases) {
    EXPECT_NEAR(parse_quantity(text, dimension) / si, 1, 1e-9) << text;
  }
}

TEST(Units, NothingIsGuessed) {
  const auto refused = [](const char* cause) {
    return ThrowsMessage<InputError>(HasSubstr(cause));
  };
  EXPECT_THAT([] { parse_quantity("3.2", kLength); }, refused("has no unit"));
  EXPECT_THAT([] { parse_quantity("3.2 N", kLength); }, refused("mm or in"));
  EXPECT_THAT([] { parse_quantity("1,340 N/m", kStiffness); }, refused("1.340 or 1340"));
  EXPECT_THAT([] { parse_quantity("3 mn/m", kStiffness); }, refused("not a unit"));
  EXPECT_THAT([] { parse_quantity("200 Hz", kSpindleSpeed); }, refused("rpm"));
  EXPECT_THAT([] { parse_quantity("nan mm", kLength); }, refused("number"));
  EXPECT_THAT([] { parse_quantity("1e308 GPa", kPressure); }, refused("too large"));
}

TEST(Units, ExactTextReadsBackEqual) {
  EXPECT_TRUE(rc::check([](double value) {
    for (const Dimension& kind : {kRatio, kLength, kAngle, kStiffness, kSpindleSpeed, kDamper}) {
      RC_ASSERT(parse_quantity(exact_quantity(value, kind), kind) == value);
    }
  }));
}

TEST(Axes, ReadBackFromTheirText) {
  for (const std::string text : {"x", "-y", "xy", "zx", "30deg", "x:-45deg", "(0.6 0 0.8)"}) {
    EXPECT_EQ(to_string(parse_axes(text).value()), text);
  }
  EXPECT_EQ(parse_axes("YX"), (Axes{kAxisY, kAxisX}));
  EXPECT_EQ(parse_axes("90 deg"), (Axes{kAxisY, kAxisY}));
  for (const char* text : {"", "30", "xyz", "q", "x:"}) {
    EXPECT_FALSE(parse_axes(text)) << text;
  }
}

TEST(Text, SuggestsOnlyWordsThatAreClose) {
  const std::vector<std::string> keys{"frequency", "damping", "stiffness", "kt"};
  EXPECT_EQ(nearest_word("frequncy", keys), "frequency");
  EXPECT_EQ(nearest_word("damping_ratio", keys), "damping");
  EXPECT_EQ(nearest_word("colour", keys), std::nullopt);
}

TEST(Text, TellsValidUtf8FromInvalid) {
  EXPECT_TRUE(is_plain_text("Fräser 主轴 🔧"));
  for (const char* text : {"\xC0\xAF", "\xED\xA0\x80", "\xE4\xB8", "\x80", "a\nb"}) {
    EXPECT_FALSE(is_plain_text(text));
  }
}

TEST(ParallelFor, DoesEachItemOnceAndPassesOnAFailure) {
  std::atomic<std::size_t> sum = 0;
  parallel_for(100, [&](std::size_t i) { parallel_for(3, [&](std::size_t) { sum += i; }); });
  EXPECT_EQ(sum, 3 * 4950U);
  EXPECT_THROW(parallel_for(100, [](std::size_t) { throw Cancelled(); }), Cancelled);
}

}  // namespace
}  // namespace taplobe
