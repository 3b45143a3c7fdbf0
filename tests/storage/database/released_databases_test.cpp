// Each folder of tests/databases was written by the release that brought its format version, and
// must open whole in every later one. Version 1 holds simulated taps of 120 Hz, 5%, 2e7 N/m.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "storage/database/current.h"
#include "tests/support/files.h"

namespace taplobe {
namespace {

const std::string kVersion1 = test::source_file("tests/databases/version-1");

TEST(DatabaseVersion1, IsSoundAndListsItsNamesAndRemovals) {
  const Verification verification = verify_database(kVersion1);
  EXPECT_EQ(verification.files, 22U);
  EXPECT_TRUE(verification.damaged.empty() && verification.leftovers.empty());
  Findings findings;
  const auto names = [&](const std::vector<Filter>& filters, bool removed) {
    std::vector<std::string> found;
    for (const ConfigurationSummary& one :
         list_configurations(kVersion1, filters, findings, removed)) {
      found.push_back(one.name);
    }
    return found;
  };
  EXPECT_THAT(names({}, false),
              testing::ElementsAre("lathe/bar 160", "lathe/typed", "旋盤/1/2\" bar."));
  EXPECT_THAT(names({}, true), testing::ElementsAre("lathe/gone"));
  EXPECT_THAT(names({Filter("overhang>6in"), Filter("holder=VDI 40")}, false),
              testing::ElementsAre("lathe/bar 160"));
  EXPECT_THAT(findings, testing::IsEmpty());
}

TEST(DatabaseVersion1, KeepsALiveTestWithItsSensorsFitsAndTrialCut) {
  const Configuration bar(kVersion1, "lathe/bar 160");
  Findings findings;
  const StoredTest test = bar.test("1", findings);
  EXPECT_EQ(test.info.operator_name, "Zoë");
  EXPECT_EQ(test.info.notes, "live taps");
  EXPECT_EQ(test.info.sensors.at(0).serial, "H-4711");
  EXPECT_DOUBLE_EQ(*test.info.sensors.at(0).volts_per_si, 2.25e-3);
  EXPECT_DOUBLE_EQ(test.info.sensors.at(1).mass_kg.value(), 0.004);
  EXPECT_EQ(test.measurements.at(0).hits.size(), 4U);
  EXPECT_THAT(test.measurements.at(0).hits.at(0).rejection, testing::StartsWith("Double hit"));
  EXPECT_EQ(bar.trials(findings),
            std::vector({TrialCut{25, 0.003, {}, true, 130, "2026-12-18", "loud"}}));

  const CurrentState state = current_state(bar);
  const Mode& mode = state.fit.value().model.modes.at(0);
  EXPECT_EQ(mode.frequency_hz, 119.99851130164447);
  EXPECT_EQ(mode.stiffness_n_per_m, 20000896.04938835);
  EXPECT_EQ(mode.sigma.value().damping_ratio, 8.046705190752086e-06);
  EXPECT_THAT(state.updated.value().cut, testing::HasSubstr("ks = "));
  EXPECT_EQ(current_state({kVersion1, "lathe/typed"}).model.value().modes.at(0).damping_ratio,
            0.05);
  EXPECT_THAT(findings, testing::IsEmpty());
}

TEST(DatabaseVersion1, StoredLinesAndRawHitsBothGiveTheTrueCompliance) {
  for (const char* name : {"lathe/bar 160", "旋盤/1/2\" bar."}) {
    for (const auto& remeasure : {std::optional<FrfOptions>(), std::optional(FrfOptions{})}) {
      const Frf frf =
          current_state({kVersion1, name}, {.remeasure = remeasure}).measurements.at(0).frfs.at(0);
      const auto line = static_cast<std::size_t>(std::ranges::lower_bound(frf.frequency_hz, 100) -
                                                 frf.frequency_hz.begin());
      const Complex truth = compliance(Mode{120, 0.05, 2e7}, frf.frequency_hz.at(line));
      EXPECT_LT(std::abs(frf.compliance.at(line) / truth - 1.0), 0.01) << name;
    }
  }
}

}  // namespace
}  // namespace taplobe
