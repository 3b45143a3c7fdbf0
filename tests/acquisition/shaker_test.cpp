#include <gmock/gmock.h>

#include <cmath>

#include "acquisition/live/shaker_run.h"
#include "base/statistics.h"
#include "tests/support/findings.h"
#include "tests/support/taps.h"

namespace taplobe::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

/// The simulated tool on a shaker, with a say in each block before it is delivered.
class Bench : public Device, public Drive {
 public:
  Bench() {
    machine.exciter = SimulatedExciter::drive;
    inner_ = open_simulated(machine);
  }

  const DeviceInfo& info() const override { return inner_->info(); }
  double rate_hz() const override { return info().rate_hz; }

  std::optional<SampleBlock> read(std::stop_token stop) override {
    std::optional<SampleBlock> block = inner_->read(stop);
    if (block && spoil) {
      spoil(*block, ++blocks_);
    }
    return block;
  }

  void play(std::function<void(std::span<double>)> new_source) override {
    source = new_source;
    inner_->drive()->play(std::move(new_source));
  }

  void silence() noexcept override {
    source = nullptr;
    inner_->drive()->silence();
  }

  ShakerRun run(const ShakerOptions& options, const Progress& progress = {}) {
    return run_shaker(*this, this, sensors_of(machine), options, progress);
  }

  SimulatedMachine machine = tapped_tool();
  std::function<void(SampleBlock&, int)> spoil;
  std::function<void(std::span<double>)> source;  ///< Empty while silent.

 private:
  std::unique_ptr<Device> inner_;
  int blocks_ = 0;
};

Recording shaken_from_outside(int seconds) {
  SimulatedMachine machine = tapped_tool();
  machine.exciter = SimulatedExciter::random;
  return recorded_hits(machine, seconds);
}

class EachSignal : public testing::TestWithParam<ShakerSignal> {};

TEST_P(EachSignal, GivesTheClosedFormWithinTheForceLimit) {
  Bench bench;
  std::vector<double> levels;
  const ShakerRun run =
      bench.run({.signal = GetParam(),
                 .band = Band{200, 2500},
                 .duration_s = 20,
                 .on_levels = [&](const auto&, double level) { levels.push_back(level); }});
  const Frf& frf = run.measurement.frfs.at(0);
  EXPECT_LT(error_of(frf, bench.machine.modes), 0.012);
  EXPECT_LT(scatter_ratio(frf, bench.machine.modes, frf.band), 2);
  EXPECT_THAT(run.measurement.findings, IsEmpty());
  EXPECT_LT(run.peak_force_n, 0.8 * 50);
  EXPECT_DOUBLE_EQ(levels.at(50), 0.005);
  EXPECT_FALSE(bench.source);

  const Measurement again = measured(run.recording);
  EXPECT_EQ(again.excitation, Excitation::shaker);
  EXPECT_EQ(again.frfs.at(0).compliance, frf.compliance);
}

INSTANTIATE_TEST_SUITE_P(Shaker, EachSignal,
                         testing::Values(ShakerSignal::burst_random, ShakerSignal::swept_sine,
                                         ShakerSignal::stepped_sine));

TEST(Shaker, ARecordingOfAnOutsideGeneratorIsRecognised) {
  const Measurement result = measured(shaken_from_outside(8));
  EXPECT_EQ(result.excitation, Excitation::shaker);
  const Frf& frf = result.frfs.at(0);
  EXPECT_LT(error_of(frf, tapped_tool().modes), 0.015);
  EXPECT_NEAR(scatter_ratio(frf, tapped_tool().modes, {400, 2300}), 1, 0.35);
}

TEST(Shaker, FramesAcrossAGapAreLeftOut) {
  Recording recording = shaken_from_outside(8);
  for (Channel& channel : recording.channels) {
    channel.samples.erase(channel.samples.begin() + 90000, channel.samples.begin() + 90300);
  }
  recording.gaps = {{90000}};
  const Measurement result = measured(recording);
  EXPECT_THAT(result.findings, Contains(Says("samples were lost")));
  EXPECT_LT(error_of(result.frfs.at(0), tapped_tool().modes), 0.02);
}

TEST(Shaker, FramesTooShortForAResonanceWarn) {
  EXPECT_THAT(measured(shaken_from_outside(4), {.record_s = 0.05}).findings,
              Contains(Says("too deep")));
}

TEST(Shaker, HumUnderASweepLeavesNoPeak) {
  Bench bench;
  const Frf frf = bench.run({.signal = ShakerSignal::swept_sine}).measurement.frfs.at(0);
  EXPECT_LT(frf.band.low_hz, 45);
  EXPECT_LT(error_of(frf, bench.machine.modes), 0.012);
}

TEST(Shaker, EveryFaultSilencesTheDrive) {
  const std::vector<std::pair<std::function<void(SampleBlock&)>, std::string>> faults{
      {[](SampleBlock& block) { block.volts[0][3] += 0.3; }, "its limit is 50 N"},
      {[](SampleBlock& block) { block.clipped[1] = true; }, "is clipped"},
      {[](SampleBlock& block) { block.gap_before = "A packet was lost."; }, "samples were lost"},
      {[](SampleBlock&) { throw IoError("unplugged"); }, "unplugged"}};
  for (const auto& fault : faults) {
    Bench bench;
    bench.spoil = [&](SampleBlock& block, int count) {
      if (count == 100) {
        ASSERT_TRUE(bench.source);
        fault.first(block);
      }
    };
    EXPECT_THAT([&] { bench.run({}); }, ThrowsMessage<IoError>(HasSubstr(fault.second)));
    EXPECT_FALSE(bench.source);
  }
}

TEST(Shaker, ADeadForceSensorEndsTheRamp) {
  Bench bench;
  bench.spoil = [](SampleBlock& block, int) { std::ranges::fill(block.volts[0], 0); };
  EXPECT_THAT([&] { bench.run({}); }, ThrowsMessage<IoError>(HasSubstr("force sensor")));
  EXPECT_FALSE(bench.source);
}

TEST(Shaker, AStopSilencesTheDrive) {
  Bench bench;
  std::stop_source stop;
  bench.spoil = [&](SampleBlock&, int count) {
    if (count == 100) {
      stop.request_stop();
    }
  };
  EXPECT_THROW(bench.run({}, {.stop = stop.get_token()}), Cancelled);
  EXPECT_FALSE(bench.source);
}

TEST(Shaker, TheDriveFadesByItselfWhenTheInputsStall) {
  Bench bench;
  std::vector<double> played(15360);  // 0.6 s
  bench.spoil = [&](SampleBlock&, int count) {
    if (count == 40) {
      bench.source(played);
      throw IoError("silent");
    }
  };
  EXPECT_THROW(bench.run({.signal = ShakerSignal::swept_sine}), IoError);
  EXPECT_GT(statistics::deviation(std::span(played).first(5000)), 1e-3);
  EXPECT_EQ(statistics::deviation(std::span(played).last(1000)), 0);
}

TEST(Shaker, ImpossibleSettingsAreRefusedBeforeAnythingPlays) {
  Bench bench;
  bench.spoil = [](SampleBlock&, int) { FAIL(); };
  EXPECT_THROW(bench.run({.band = Band{20, 20000}}), InputError);
  EXPECT_THROW(bench.run({.duration_s = 1e6}), InputError);
  EXPECT_THROW(bench.run({.level = 1.5}), InputError);
}

}  // namespace
}  // namespace taplobe::test
