#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/signal_flaws.h"

namespace taplobe::test {
namespace {

/// Sampled at 8 kHz with no filter.
Measurement undersampled(std::vector<SimulatedMode> modes, double contact_s, int hits,
                         unsigned seed) {
  SimulatedMachine machine = tapped_cutter();
  machine.modes = std::move(modes);
  machine.rate_hz = 64000;
  machine.hammer.contact_s = contact_s;
  machine.hammer.interval_s = 0.40004;  // So that the blows fall anywhere between two samples.
  Recording recording = decimated(flawless_hits(machine, hits, seed), 8);
  add_noise(recording, 0.01, 1, seed);
  return measured(recording);
}

TEST(HitDoubts, AliasingIsAStopThatBlamesNoHit) {
  const std::vector<SimulatedMode> modes{{1400, 0.047, 3.7e7}, {4500, 0.019, 6.4e5}};
  for (const unsigned seed : {1U, 2U, 3U}) {
    for (const double contact_s : {1.5e-4, 4e-4}) {
      const Measurement result = undersampled(modes, contact_s, 5, seed);
      EXPECT_TRUE(has_code(result.findings, "aliasing")) << contact_s;
      EXPECT_TRUE(has_stop(result.findings));
      EXPECT_FALSE(has_code(result.findings, "hits_differ"));
    }
    EXPECT_TRUE(has_code(undersampled(modes, 1.5e-4, 1, seed).findings, "aliasing"));
  }
}

TEST(HitDoubts, NoFilterIsNeededWhereNothingRingsTooFast) {
  for (const unsigned seed : {1U, 2U, 3U}) {
    EXPECT_FALSE(has_stop(undersampled({{600, 0.03, 1e7}}, 1e-3, 5, seed).findings));
  }
}

/// Five blows of 100 to 300 N, each on the mode that `mode_at` gives for its force.
template <typename ModeAt>
Measurement blows_of_rising_force(const ModeAt& mode_at) {
  std::vector<Recording> hits;
  for (unsigned i = 0; i < 5; ++i) {
    SimulatedMachine machine = tapped_tool();
    machine.hammer.peak_force_n = 100 + 50 * i;
    const double force_n = measured(flawless_hits(machine, 1, i)).hits.at(0).peak_force_n;
    machine.modes = {mode_at(force_n / 200)};
    add_noise(hits.emplace_back(flawless_hits(machine, 1, i)), 0.2, 1, i);
  }
  return measure_compliance(hits, {});
}

TEST(HitDoubts, DampingThatGrowsWithTheBlowIsNamedAndAllowedFor) {
  const Findings findings = blows_of_rising_force([](double blow) {
                              return SimulatedMode{950, 0.02 * std::pow(blow, 0.12), 8e6};
                            }).findings;
  const auto found = std::ranges::find(findings, "damping_nonlinear", &Finding::code);
  ASSERT_NE(found, findings.end());
  // The impulse grows as the force to the power of 5/6.
  EXPECT_NEAR(found->allowance, 1 - std::pow(0.25, 0.12 * 6 / 5), 0.03);
}

TEST(HitDoubts, AChangeOfGainOrFrequencyIsNotTakenForOneOfDampingOrForAnAlias) {
  for (const auto& [of_frequency, of_stiffness] : {std::pair(-0.01, 0.0), std::pair(0.0, 0.1)}) {
    const Findings findings = blows_of_rising_force([&](double blow) {
                                return SimulatedMode{950 * std::pow(blow, of_frequency), 0.02,
                                                     8e6 * std::pow(blow, of_stiffness)};
                              }).findings;
    EXPECT_FALSE(has_code(findings, "damping_nonlinear")) << of_frequency;
    EXPECT_FALSE(has_code(findings, "aliasing"));
  }
}

TEST(HitDoubts, ABounceThatLeavesTheResonancesAloneCountsAmongCleanHits) {
  std::vector<Recording> hits{flawless_hits(tapped_lathe(), 3, 1),
                              flawless_hits(tapped_lathe(), 1, 2)};
  add_bounce(hits[1], 80, 0.12);
  add_noise(hits[0], 0.4, 0.006, 1);
  add_noise(hits[1], 0.4, 0.006, 2);
  const Measurement result = measure_compliance(hits, {});
  EXPECT_EQ(result.hits_used(), 4);
  EXPECT_TRUE(has_code(result.findings, "double_hit"));
}

TEST(HitDoubts, TheVarianceCoversTheErrorOnEveryLineWhereTheForceGivesOut) {
  SimulatedMachine machine = tapped_cutter();
  machine.hammer.contact_s = 2e-3;
  for (const int hits : {1, 5}) {
    for (const unsigned seed : {1U, 2U, 3U}) {
      Recording recording = flawless_hits(machine, hits, seed);
      add_noise(recording, 0.2, 1, seed);
      const Frf frf = measured(recording).frfs.at(0);
      EXPECT_GT(frf.frequency_hz.back(), 0.44 * machine.rate_hz);
      for (double hz = 50; hz < 16000; hz *= 2) {
        EXPECT_LT(scatter_ratio(frf, machine.modes, {hz, 2 * hz}), 3) << hz;
      }
    }
  }
}

}  // namespace
}  // namespace taplobe::test
