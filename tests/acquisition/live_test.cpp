#include <gmock/gmock.h>

#include "acquisition/live/calibration.h"
#include "acquisition/live/impact_session.h"
#include "tests/support/findings.h"
#include "tests/support/taps.h"

namespace taplobe::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

struct Live {
  explicit Live(const SimulatedMachine& machine, const ImpactOptions& options = {})
      : device(open_simulated(machine)), session(device->info(), sensors_of(machine), options) {}

  /// Until the session is done, or for at most `blocks` of 10 ms.
  void run(int blocks = 3000) {
    while (!session.done() && blocks-- > 0) {
      feed(device->read({}).value());
    }
  }

  void feed(const SampleBlock& block) {
    for (const HitReport& report : session.feed(block)) {
      advice.insert(advice.end(), report.advice.begin(), report.advice.end());
    }
  }

  std::unique_ptr<Device> device;
  ImpactSession session;
  Findings advice;
};

TEST(ImpactSession, GivesExactlyWhatTheRecordingWouldGive) {
  for (const double damping_scale : {1.0, 0.15}) {
    SimulatedMachine machine = tapped_tool();
    machine.hammer.double_hits = {1};
    machine.hammer.interval_s = 1.5;
    machine.modes[1].damping_ratio *= damping_scale;
    Live live(machine, {.hits = 3});
    live.run();
    ASSERT_EQ(live.session.hits().size(), 4U);
    EXPECT_THAT(live.session.hits()[1].rejection, HasSubstr("Double hit"));
    EXPECT_EQ(live.session.measurement().frfs.at(0).compliance,
              measured(recorded_hits(machine, 4)).frfs.at(0).compliance);
    EXPECT_THAT(live.advice, IsEmpty());
  }
}

TEST(ImpactSession, ArmsThenRecordsAndJudgesWithinAThirdOfASecond) {
  Live live(tapped_tool());
  EXPECT_EQ(live.session.state(), ImpactState::listening);
  live.run(45);
  EXPECT_EQ(live.session.state(), ImpactState::armed);
  live.run(10);
  EXPECT_EQ(live.session.state(), ImpactState::recording);
  EXPECT_GT(live.session.levels().at(0).peak, 100);
  live.run(25);
  EXPECT_EQ(live.session.accepted(), 1);
}

TEST(ImpactSession, NoiseAloneNeverTriggers) {
  SimulatedMachine machine = tapped_tool();
  machine.hammer.hits = 0;
  Live live(machine);
  live.run(1000);
  EXPECT_THAT(live.session.hits(), IsEmpty());
  EXPECT_EQ(live.session.state(), ImpactState::armed);
}

TEST(ImpactSession, ANoisyTestTakesMoreHitsToSettle) {
  Live clean(tapped_tool());
  clean.run();
  EXPECT_EQ(clean.session.accepted(), 3);
  SimulatedMachine machine = tapped_tool();
  machine.flaws.noise_volts *= 20;
  Live noisy(machine);
  noisy.run();
  EXPECT_TRUE(noisy.session.settled());
  EXPECT_GT(noisy.session.accepted(), 3);
}

TEST(ImpactSession, UndoGivesBackTheEarlierResult) {
  Live live(tapped_tool(), {.hits = 5});
  EXPECT_FALSE(live.session.undo());
  live.run(200);
  const Frf two = live.session.measurement().frfs.at(0);
  live.run(100);
  EXPECT_NEAR(live.session.undo().value_or(Hit{}).time_s, 2.5, 1e-3);
  EXPECT_EQ(live.session.measurement().frfs.at(0).compliance, two.compliance);
  live.session.undo();
  live.session.undo();
  EXPECT_THAT(live.session.measurement().frfs, IsEmpty());
}

TEST(ImpactSession, AGapRejectsItsOwnHitOnly) {
  Live live(tapped_tool(), {.hits = 2});
  live.run(152);
  live.device->read({});
  SampleBlock block = live.device->read({}).value();
  block.gap_before = "A packet was lost.";
  live.feed(block);
  live.run();
  ASSERT_EQ(live.session.hits().size(), 3U);
  EXPECT_THAT(live.session.hits()[1].rejection, HasSubstr("Samples were lost"));
}

TEST(ImpactSession, ResumesOnlyWithTheSameChannels) {
  Live first(tapped_tool(), {.hits = 2});
  first.run();
  Live second(tapped_tool(), {.hits = 3});
  second.session.resume(first.session.hits());
  EXPECT_EQ(second.session.measurement().frfs.at(0).compliance,
            first.session.measurement().frfs.at(0).compliance);
  second.run(100);
  EXPECT_TRUE(second.session.done());
  EXPECT_THROW(Live(tapped_tool(SimulatedSignal::velocity)).session.resume(first.session.hits()),
               InputError);
}

TEST(ImpactSession, AdvisesOnceOnRangeAndTip) {
  const auto advice_for = [](const auto& change) {
    SimulatedMachine machine = tapped_tool();
    change(machine);
    Live live(machine, {.hits = 3});
    live.run(400);
    return live.advice;
  };
  EXPECT_THAT(
      advice_for([](auto& machine) { machine.hammer.contact_s = 4 * tip_contact::kRubber; }),
      Contains(Says("harder hammer tip")).Times(1));
  EXPECT_THAT(advice_for([](auto& machine) {
                machine.modes = {{150, 0.05, 1e6}};
              }),
              Contains(Says("softer tip")).Times(1));
  EXPECT_THAT(advice_for([](auto& machine) { machine.inputs[0].volts_per_si /= 5; }),
              Contains(Says("narrower range")).Times(1));
  EXPECT_THAT(advice_for([](auto& machine) { machine.inputs[0].range_volts = 0.55; }),
              Contains(Says("wider range")).Times(1));
}

TEST(ImpactSession, TheFirstHitTellsWhichTipOrRateWouldReachAHiddenMode) {
  const auto advice_for = [](double contact_s, double rate_hz) {
    SimulatedMachine machine = tapped_tool();
    machine.modes = {{400, 0.04, 1e7}, {7000, 0.012, 8e6}};
    machine.hammer.contact_s = contact_s;
    machine.inputs[1].volts_per_si *= contact_s / 2e-3;  // So that it stays in range.
    machine.rate_hz = rate_hz;
    Live live(machine, {.hits = 1});
    live.run(100);
    EXPECT_EQ(live.session.accepted(), 1);
    std::erase_if(live.advice, [](const Finding& said) { return said.code != "mode_above_band"; });
    return live.advice;
  };
  EXPECT_THAT(advice_for(2 * tip_contact::kRubber, 51200),
              testing::ElementsAre(testing::AllOf(Says("harder hammer tip"), Not(Says("kHz")))));
  EXPECT_THAT(advice_for(tip_contact::kAluminium, 10000),
              testing::ElementsAre(Says("Use a sample rate of")));
  EXPECT_THAT(advice_for(tip_contact::kSteel, 51200), IsEmpty());
}

TEST(Calibration, FindsTheDelayFromOneSignalOnBothInputs) {
  for (const double delay_s : {-400e-6, 0.0, 6.25e-6, 2e-3}) {
    SimulatedMachine machine = tapped_tool();
    machine.same_signal = true;
    machine.inputs[1].delay_s = delay_s;
    Recording recording = recorded_hits(machine, 2);
    recording.channels[1].delay_s = 0;
    const ChainCalibration found =
        calibrate_chain(measured(recording, {.is_structure = false}), {});
    EXPECT_NEAR(found.delay_s, delay_s, 5e-8);
    EXPECT_THAT(found.findings, IsEmpty());
  }
}

TEST(Calibration, FindsGainDelayAndSignFromAFreeMassBelowItsOwnResonance) {
  SimulatedMachine machine = tapped_tool();
  machine.modes = free_mass_modes(1.25);
  machine.inputs[1].delay_s = 25e-6;
  const std::vector<Sensor> stated = sensors_of(tapped_tool());
  machine.inputs[1].volts_per_si *= -1.08;
  for (const bool rings : {false, true}) {
    if (rings) {
      machine.modes.push_back({4000, 0.02, 5e9});
    }
    const Recording recording = record(*open_simulated(machine), stated, 5.4);
    const ChainCalibration found =
        calibrate_chain(measured(recording, {.is_structure = false}), 1.25);
    EXPECT_NEAR(found.gain.value_or(0), 1.08, rings ? 0.02 : 0.005);
    EXPECT_NEAR(found.gain.value_or(0), 1.08, 3 * found.gain_sigma.value_or(0));
    EXPECT_NEAR(found.delay_s, 25e-6, 5e-7);
    EXPECT_TRUE(found.reversed);
  }
}

TEST(Calibration, AStructureIsNoFreeMass) {
  const Measurement tool = measured(recorded_hits(tapped_tool(), 2), {.is_structure = false});
  EXPECT_THAT(calibrate_chain(tool, 1.0).findings, testing::Not(IsEmpty()));
}

}  // namespace
}  // namespace taplobe::test
