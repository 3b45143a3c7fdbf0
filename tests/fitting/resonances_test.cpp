#include "fitting/resonances.h"

#include <gmock/gmock.h>

#include "fitting/drift.h"
#include "fitting/fit.h"

namespace taplobe {
namespace {

TEST(Resonances, ComplexModesGiveOneEachHoweverManyModesAreFitted) {
  const Mode low{500, 0.1, 8e6};
  const Mode high{1500, 0.02, 1.4e7};
  Frf frf;
  for (int hz = 5; hz <= 3000; hz += 5) {
    frf.frequency_hz.push_back(hz);
    frf.compliance.push_back(Complex(1, 0.2 * hz / 500) * compliance(low, hz) +
                             Complex(1, -0.07 * hz / 1500) * compliance(high, hz));
  }
  const Fit fit = fit_modes(review_frfs({frf}).frfs);
  EXPECT_FALSE(has_code(fit.findings, "delay_suspected"));
  const std::vector<Resonance> found = resonances(fit.model);
  ASSERT_EQ(found.size(), 2);
  EXPECT_NEAR(found[0].peak.frequency_hz, 500, 10);
  EXPECT_NEAR(found[0].peak.damping_ratio, 0.1, 0.015);
  EXPECT_NEAR(found[1].peak.frequency_hz, 1500, 5);
  EXPECT_NEAR(found[1].peak.damping_ratio, 0.02, 0.002);
  EXPECT_NEAR(found[1].peak.stiffness_n_per_m, 1.4e7, 1.4e6);
}

TEST(Resonances, AreToldApartByValleysDirectionsAndBodies) {
  const Model model{{{1000, 0.02, 2e7},
                     {1002, 0.02, 2e7},
                     {1150, 0.02, 1e7},
                     {3000, 0.02, 1e9},
                     {1000, 0.02, 1e7, kAxisY},
                     {1000, 0.02, 1e7, kAxisX, Body::workpiece}}};
  const std::vector<Resonance> found = resonances(model);
  ASSERT_EQ(found.size(), 4);
  EXPECT_THAT(found[0].modes, testing::ElementsAre(0, 1));
  EXPECT_NEAR(found[0].peak.frequency_hz, 1001, 0.5);
  EXPECT_NEAR(found[0].peak.damping_ratio, 0.02, 2e-4);
  EXPECT_NEAR(found[0].peak.stiffness_n_per_m, 1e7, 1e5);
  EXPECT_EQ(found[1].peak.frequency_hz, 1150);
  EXPECT_EQ(named_resonances(model).size(), model.modes.size());
}

TEST(Resonances, APeakThatIsSplitAnotherWayHasNotDrifted) {
  const Model whole{.modes = {{1000, 0.03, 1e7}}, .band = {100, 3000}};
  const Model split{.modes = {{996, 0.029, 1.5e7}, {1008, 0.029, 3e7}}, .band = {100, 3000}};
  const std::vector<ModeTrack> tracks = track_modes(std::vector{whole, split});
  ASSERT_EQ(tracks.size(), 1);
  EXPECT_FALSE(drift(tracks[0][0].value(), tracks[0][1].value()).significant());
}

}  // namespace
}  // namespace taplobe
