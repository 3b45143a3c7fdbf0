#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "acquisition/fft.h"
#include "acquisition/live/capture.h"
#include "acquisition/review/usable_band.h"
#include "tests/support/findings.h"
#include "tests/support/taps.h"

namespace taplobe::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

constexpr Band kModes{400, 2300};

double core_error(const Measurement& measurement, const SimulatedMachine& machine,
                  std::size_t index = 0) {
  Frf frf = measurement.frfs.at(index);
  frf.band = kModes;
  return error_of(frf, machine.modes);
}

std::size_t sample_at(const Recording& recording, double time_s) {
  return static_cast<std::size_t>(time_s * recording.rate_hz);
}

std::span<double> second_hit(Recording& recording, std::size_t channel) {
  return std::span(recording.channels[channel].samples)
      .subspan(sample_at(recording, 1.5), sample_at(recording, 0.5));
}

void expect_only_second_rejected(const Recording& recording, const std::string& reason) {
  const Measurement result = measured(recording);
  ASSERT_EQ(result.hits.size(), 4U);
  EXPECT_EQ(result.hits_used(), 3);
  EXPECT_THAT(result.hits[1].rejection, HasSubstr(reason));
  EXPECT_NEAR(result.hits[1].time_s, 1.5, 1e-3);
  EXPECT_LT(core_error(result, tapped_tool()), 0.01);
}

TEST(Fft, AgreesWithTheDefinitionAndRoundTrips) {
  for (const std::size_t size : {2U, 15U, 97U, 120U}) {
    std::vector<double> samples(size);
    for (std::size_t n = 0; n < size; ++n) {
      samples[n] = std::sin(0.3 + 0.7 * static_cast<double>(n * n));
    }
    const std::vector<Complex> lines = real_fft(samples);
    for (std::size_t k = 0; k < lines.size(); ++k) {
      Complex sum;
      for (std::size_t n = 0; n < size; ++n) {
        sum += samples[n] *
               std::polar(1.0, -kTwoPi * static_cast<double>(k * n) / static_cast<double>(size));
      }
      EXPECT_LT(std::abs(lines[k] - sum), 1e-10) << size;
    }
    EXPECT_THAT(inverse_real_fft(lines, size),
                testing::Pointwise(testing::DoubleNear(1e-12), samples));
  }
}

class EachPickup : public testing::TestWithParam<SimulatedSignal> {};

TEST_P(EachPickup, FlawlessHitsGiveTheClosedFormWithAndWithoutAWindow) {
  SimulatedMachine machine = tapped_tool(GetParam());
  machine.flaws = {};
  const Recording recording = recorded_hits(machine, 2);
  for (const double decay_per_s : {0.0, 23.0}) {
    const Measurement result = measured(recording, {.window_decay_per_s = decay_per_s});
    EXPECT_EQ(result.frfs.at(0).window_decay_per_s, decay_per_s);
    Frf frf = result.frfs[0];
    EXPECT_LT(scatter_ratio(frf, machine.modes, frf.band), 1.25);
    EXPECT_LT(error_of(frf, machine.modes), 1e-3);
    frf.band.high_hz = machine.rate_hz / 5;  // Above this the simulation itself is less exact.
    EXPECT_LT(error_of(frf, machine.modes), 1e-4);
    EXPECT_THAT(result.findings, IsEmpty());
  }
}

TEST_P(EachPickup, TheStatedVarianceIsTheRealOne) {
  const SimulatedMachine machine = tapped_tool(GetParam());
  for (const int hits : {1, 5}) {
    const Recording recording = recorded_hits(machine, hits);
    for (const double decay_per_s : {0.0, 23.0}) {
      const Measurement result = measured(recording, {.window_decay_per_s = decay_per_s});
      const Frf& frf = result.frfs.at(0);
      // Near the force's first notch and past it, the variance errs high on purpose.
      const Band main_lobe{frf.band.low_hz, 1.3 / machine.hammer.contact_s};
      EXPECT_NEAR(scatter_ratio(frf, machine.modes, main_lobe), 1, 0.25) << hits << decay_per_s;
      if (const Band beyond{main_lobe.high_hz, frf.band.high_hz}; !beyond.empty()) {
        EXPECT_LT(scatter_ratio(frf, machine.modes, beyond), 1.25) << hits << decay_per_s;
      }
      EXPECT_LT(error_of(frf, machine.modes), 0.02);
      EXPECT_THAT(result.findings, IsEmpty());
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Impact, EachPickup,
                         testing::Values(SimulatedSignal::acceleration, SimulatedSignal::velocity,
                                         SimulatedSignal::displacement));

TEST(Impact, NoiseInTheForceDoesNotLowerH1) {
  SimulatedMachine machine = tapped_tool();
  machine.flaws = {};
  machine.hammer = {.contact_s = tip_contact::kPlastic, .first_hit_s = 0.2, .interval_s = 0.4};
  Recording recording = recorded_hits(machine, 100);
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 6);
  for (double& force : recording.channels[0].samples) {
    force += noise(random);
  }
  // Here the force is 20 dB down, and its noise would take 6% off a plain H1.
  const Frf frf = measured(recording).frfs.at(0);
  double product = 0;
  double power = 0;
  for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
    if (Band{2000, 2200}.contains(frf.frequency_hz[k])) {
      const Complex truth = true_compliance(machine.modes, {}, frf.frequency_hz[k]);
      product += (frf.compliance[k] * std::conj(truth)).real();
      power += std::norm(truth);
    }
  }
  EXPECT_NEAR(product / power, 1, 0.03);
}

TEST(Impact, H2IsH1OverTheCoherenceAndHvLiesBetween) {
  const Recording recording = recorded_hits(tapped_tool(), 3);
  const Frf h1 = measured(recording).frfs.at(0);
  const Frf h2 = measured(recording, {.estimator = Estimator::h2}).frfs.at(0);
  const Frf hv = measured(recording, {.estimator = Estimator::hv}).frfs.at(0);
  for (std::size_t k = 0; k < 100; ++k) {
    EXPECT_NEAR(std::abs(h1.compliance[k] / h2.compliance[k]), h1.coherence[k], 1e-4);
    EXPECT_NEAR(std::norm(hv.compliance[k] / h2.compliance[k]), h1.coherence[k], 1e-9);
  }
}

TEST(Impact, ThePickupsMassAndDelayAreTakenOut) {
  SimulatedMachine machine = tapped_tool();
  machine.inputs[1].mass_kg = 0.01;
  machine.inputs[1].delay_s = 25e-6;
  const Recording recording = recorded_hits(machine, 3);
  EXPECT_LT(core_error(measured(recording), machine), 0.01);
  EXPECT_LT(core_error(measured(recording, {.window_decay_per_s = 40}), machine), 0.01);
  Recording weightless = recording;
  weightless.channels[1].mass_kg.reset();
  EXPECT_GT(core_error(measured(weightless), machine), 0.1);
  Recording prompt = recording;
  prompt.channels[1].delay_s = 0;
  EXPECT_GT(core_error(measured(prompt), machine), 0.1);
}

TEST(Impact, AShortRecordGetsAWindowThatIsRecorded) {
  SimulatedMachine machine = tapped_tool();
  machine.modes = {{922, 0.011, 1.34e6}};
  machine.hammer.peak_force_n = 50;
  const Frf frf = measured(recorded_hits(machine, 3), {.record_s = 0.04}).frfs.at(0);
  EXPECT_GT(frf.window_decay_per_s, 50);
  EXPECT_LT(error_of(frf, machine.modes), 0.025);
  EXPECT_NEAR(peak_of(frf).compliance_m_per_n * 2 * 0.011 * 1.34e6, 1, 0.1);
}

TEST(Impact, AReversedPickupIsNoticedAndTurnedOver) {
  Recording recording = recorded_hits(tapped_tool(), 2);
  for (double& sample : recording.channels[1].samples) {
    sample = -sample;
  }
  const Measurement result = measured(recording);
  EXPECT_THAT(result.findings, Contains(Says("reversed")));
  EXPECT_LT(core_error(result, tapped_tool()), 0.01);
}

TEST(Impact, ATriaxialPickupGivesTheCrossFrfToo) {
  SimulatedMachine machine = tapped_tool();
  machine.modes[1].direction = Direction::in_plane(30 * kDegree);
  machine.inputs.push_back(machine.inputs[1]);
  machine.inputs[2].direction = kAxisY;
  const Measurement result = measured(recorded_hits(machine, 3));
  ASSERT_EQ(result.frfs.size(), 2U);
  EXPECT_EQ(to_string(result.frfs[1].axes), "yx");
  EXPECT_LT(core_error(result, machine, 0), 0.015);
  EXPECT_LT(core_error(result, machine, 1), 0.015);
}

TEST(Impact, ToolMinusWorkpieceIsTheSumOfTheirCompliances) {
  SimulatedMachine machine = tapped_tool();
  machine.modes[0].on_workpiece = true;
  machine.inputs.push_back(machine.inputs[1]);
  machine.inputs[2].on_workpiece = true;
  const Measurement result = measured(recorded_hits(machine, 3));
  ASSERT_EQ(result.frfs.size(), 1U);
  EXPECT_LT(core_error(result, machine), 0.01);
}

TEST(Impact, ADoubleHitIsRejected) {
  SimulatedMachine machine = tapped_tool();
  machine.hammer.double_hits = {1};
  expect_only_second_rejected(recorded_hits(machine, 4), "Double hit");
}

TEST(Impact, ClippingIsFoundWhereTheRangeIsNotKnown) {
  for (const auto& [channel, level] : {std::pair(0U, 110.0), std::pair(1U, 700.0)}) {
    Recording recording = recorded_hits(tapped_tool(), 4);
    recording.channels[channel].clip_level.reset();
    for (double& sample : second_hit(recording, channel)) {
      sample = std::clamp(sample, -level, level);
    }
    expect_only_second_rejected(recording, "is clipped");
  }
}

TEST(Impact, AHitThatDisagreesIsRejected) {
  Recording recording = recorded_hits(tapped_tool(), 4);
  SimulatedMachine loose = tapped_tool();
  loose.modes[1].frequency_hz *= 0.98;
  Recording other = recorded_hits(loose, 2);
  std::ranges::copy(second_hit(other, 1), second_hit(recording, 1).begin());
  expect_only_second_rejected(recording, "disagrees");
}

TEST(Impact, AHitThatTouchesAGapIsRejected) {
  Recording recording = recorded_hits(tapped_tool(), 4);
  recording.gaps = {{sample_at(recording, 1.52)}, {sample_at(recording, 3.2)}};
  expect_only_second_rejected(recording, "Samples were lost");
}

TEST(Impact, HitsCutOffByEitherEndAreRejected) {
  const Recording whole = recorded_hits(tapped_tool(), 4);
  const std::size_t first = sample_at(whole, measured(whole).hits.at(0).time_s) - 1;
  const Measurement result = measured(excerpt(whole, first, sample_at(whole, 3.01)));
  ASSERT_EQ(result.hits.size(), 4U);
  EXPECT_THAT(result.hits[0].rejection, HasSubstr("start of the record"));
  EXPECT_THAT(result.hits[3].rejection, HasSubstr("end of the record"));
  EXPECT_LT(core_error(result, tapped_tool()), 0.01);
}

TEST(Impact, AHitOneMillisecondAfterTheStartCounts) {
  const Recording whole = recorded_hits(tapped_tool(), 1);
  const Measurement result = measured(excerpt(whole, sample_at(whole, 0.499), 4096));
  EXPECT_LT(core_error(result, tapped_tool()), 0.015);
}

TEST(Impact, ATriggeredRecordOf512SamplesIsWindowedNotRejected) {
  const Recording whole = recorded_hits(tapped_tool(), 1);
  const Measurement result = measured(excerpt(whole, sample_at(whole, 0.499), 512));
  EXPECT_GT(result.frfs.at(0).window_decay_per_s, 100);
  EXPECT_LT(core_error(result, tapped_tool()), 0.015);
}

TEST(Impact, AcCouplingAndRingingFiltersOnBothChannelsCancel) {
  Recording recording = recorded_hits(tapped_tool(), 3);
  for (Channel& channel : recording.channels) {
    channel.clip_level.reset();  // The filter has a gain.
    double drift = channel.samples.front();
    std::array<double, 2> past{};
    for (double& sample : channel.samples) {
      drift += (sample - drift) / (0.05 * recording.rate_hz);
      sample = 0.5 * (sample - drift) + 1.15 * past[0] - 0.65 * past[1];
      past = {sample, past[0]};
    }
  }
  const Measurement result = measured(recording);
  EXPECT_EQ(result.hits_used(), 3);
  EXPECT_LT(core_error(result, tapped_tool()), 0.015);
}

TEST(Impact, TheHitsRecordsAloneGiveTheSameCompliance) {
  const Measurement whole = measured(recorded_hits(tapped_tool(), 3));
  std::vector<Recording> files;
  for (const Hit& hit : whole.hits) {
    files.push_back(hit.record);
  }
  EXPECT_EQ(measure_compliance(files, {}).frfs.at(0).compliance, whole.frfs.at(0).compliance);
}

TEST(Impact, ASteadyToneIsTakenOutOrHasTheVarianceOfAnError) {
  const SimulatedMachine machine = tapped_tool();
  Recording recording = recorded_hits(machine, 1);
  for (std::size_t i = 0; i < recording.length(); ++i) {
    recording.channels[1].samples[i] +=
        5 * std::sin(kTwoPi * 447.3 * static_cast<double>(i) / recording.rate_hz);
  }
  const Frf with = measured(recording).frfs.at(0);
  const Frf without = measured(recorded_hits(machine, 1)).frfs.at(0);
  for (std::size_t k = 100; k < 125; ++k) {  // Left in, the tone is several times the compliance.
    EXPECT_LT(std::abs(with.compliance[k] / without.compliance[k] - 1.0), 0.1) << k;
  }

  // With nothing from before the blow, a tone cannot be told from a mode that rings on.
  const Recording late = excerpt(recording, sample_at(recording, 0.499), 6400);
  EXPECT_LT(scatter_ratio(measured(late).frfs.at(0), machine.modes, {420, 480}), 1.5);
}

TEST(Impact, ACoarseQuietConverterMakesNoLowMode) {
  for (const double steps_of_offset : {0.1, 0.25, 0.4, 0.7}) {
    SimulatedMachine machine = tapped_tool();
    machine.flaws = {.noise_volts = 2e-4, .offset_volts = steps_of_offset * 10 / 4096, .bits = 12};
    const Frf frf = measured(recorded_hits(machine, 5)).frfs.at(0);
    EXPECT_LT(error_of(frf, machine.modes), 0.02) << steps_of_offset;
    EXPECT_LT(scatter_ratio(frf, machine.modes, {8, 300}), 2) << steps_of_offset;
  }
}

TEST(Impact, ASoftTipThatMissesAModeWarns) {
  SimulatedMachine machine = tapped_tool();
  machine.modes[2].stiffness_n_per_m = 3e6;
  machine.hammer.contact_s = 4 * tip_contact::kRubber;
  const Measurement result = measured(recorded_hits(machine, 3));
  EXPECT_LT(result.frfs.at(0).band.high_hz, 1800);
  EXPECT_THAT(result.findings, Contains(Says("harder hammer tip")));
}

TEST(Impact, HitsThatComeTooSoonWarn) {
  SimulatedMachine machine = tapped_tool();
  machine.modes = {{400, 0.001, 1e7}, {900, 0.002, 2e7}};
  EXPECT_THAT(measured(recorded_hits(machine, 4)).findings, Contains(Says("between hits")));
}

TEST(Impact, RefusalsNameTheirCause) {
  const Recording good = recorded_hits(tapped_tool(), 1);
  const auto expect_refusal = [](const Recording& recording, const char* cause) {
    EXPECT_THAT([&] { measured(recording); }, ThrowsMessage<InputError>(HasSubstr(cause)));
  };
  expect_refusal(excerpt(good, 0, 10000), "no hit was found");
  expect_refusal(excerpt(good, 0, 0), "no hit was found");
  Recording bad = good;
  bad.channels[0].calibrated = false;
  expect_refusal(bad, "sensitivity");
  bad = good;
  std::swap(bad.channels[0].samples, bad.channels[1].samples);
  expect_refusal(bad, "swapped");
  bad = good;
  bad.channels.pop_back();
  expect_refusal(bad, "an acceleration");
  bad = good;
  bad.channels[1].samples[7] = NAN;
  expect_refusal(bad, "sample 8");
  std::ranges::fill(bad.channels[1].samples, 0);
  expect_refusal(bad, "no response");
}

}  // namespace
}  // namespace taplobe::test
