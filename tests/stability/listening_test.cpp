#include <gmock/gmock.h>

#include <cmath>
#include <complex>
#include <fstream>
#include <random>

#include "stability/listening/listen.h"
#include "tests/support/files.h"
#include "tests/support/findings.h"
#include "tests/support/judged_cuts.h"

namespace taplobe {
namespace {

using testing::Contains;
using testing::DoubleNear;
using testing::Field;

/// A signal put together from sinusoids and noise, so that its truth owes nothing to the
/// simulation.
class Sound {
 public:
  explicit Sound(double length_s, double rate_hz = 12000, double noise = 0.02, unsigned seed = 1)
      : rate_hz_(rate_hz), random_(seed), samples_(static_cast<std::size_t>(length_s * rate_hz)) {
    std::normal_distribution<double> normal;
    for (double& sample : samples_) {
      sample = noise * normal(random_);
    }
  }

  Sound& tone(double frequency_hz, double amplitude, double from_s = 0, double decay_per_s = 0,
              double to_s = 1e9) {
    const double phase = std::uniform_real_distribution<double>(0, kTwoPi)(random_);
    for (auto i = static_cast<std::size_t>(from_s * rate_hz_); i < samples_.size(); ++i) {
      const double time_s = static_cast<double>(i) / rate_hz_ - from_s;
      samples_[i] += (from_s + time_s < to_s ? amplitude : 0) * std::exp(-decay_per_s * time_s) *
                     std::sin(kTwoPi * frequency_hz * time_s + phase);
    }
    return *this;
  }

  Sound& harmonics(double base_hz, int count, double amplitude, double from_s = 0) {
    for (int order = 1; order <= count; ++order) {
      tone(order * base_hz, amplitude / order, from_s);
    }
    return *this;
  }

  /// Noise through a resonance, with that root mean square.
  Sound& ringing(double frequency_hz, double damping, double level) {
    const std::complex<double> pole =
        std::exp(std::complex(-damping, 1.0) * (kTwoPi * frequency_hz / rate_hz_));
    std::normal_distribution<double> normal(0, level * std::sqrt(2 * (1 - std::norm(pole))));
    std::complex<double> state;
    for (double& sample : samples_) {
      state = pole * state + normal(random_);
      sample += state.real();
    }
    return *this;
  }

  /// Makes all that there is so far swell and fade.
  Sound& beating(double beat_hz, double depth) {
    for (std::size_t i = 0; i < samples_.size(); ++i) {
      samples_[i] *= 1 + depth * std::sin(kTwoPi * beat_hz * static_cast<double>(i) / rate_hz_);
    }
    return *this;
  }

  Recording recording() const {
    return {
        .name = "made up", .rate_hz = rate_hz_, .channels = {{.name = "mic", .samples = samples_}}};
  }

  HeardCut heard(double rpm, int teeth, const Recording* idle = nullptr) const {
    return listen_to_cut(recording(), {.rev_per_s = rpm / 60, .teeth = teeth, .idle = idle});
  }

 private:
  double rate_hz_;
  std::mt19937 random_;
  std::vector<double> samples_;
};

auto a_line_at(double frequency_hz, double within_hz) {
  return Field(&SpectralLine::frequency_hz, DoubleNear(frequency_hz, within_hz));
}

TEST(Listening, ALoudHarmonicRunoutHumAndASpeedErrorAreNotChatter) {
  for (const double error : {-0.01, 0.0, 0.01}) {
    const double spindle_hz = 130 * (1 + error);
    const HeardCut heard = Sound(2)
                               .harmonics(3 * spindle_hz, 8, 1)
                               .tone(9 * spindle_hz, 20)
                               .harmonics(spindle_hz, 10, 0.5)
                               .harmonics(50, 5, 1)
                               .heard(7800, 3);
    EXPECT_EQ(heard.verdict, Verdict::stable) << error;
    EXPECT_NEAR(heard.rev_per_s.value(), spindle_hz, 0.02);
    EXPECT_THAT(heard.findings, testing::IsEmpty());
  }
}

TEST(Listening, TheRingingAfterEntryIsNotChatter) {
  const HeardCut heard = Sound(3).harmonics(400, 6, 1, 1).tone(933, 8, 1, 15).heard(12000, 2);
  EXPECT_EQ(heard.verdict, Verdict::stable);
  ASSERT_EQ(heard.stretches.size(), 2U);
  EXPECT_EQ(heard.stretches[0].verdict, Verdict::idle);
  EXPECT_NEAR(heard.stretches[1].from_s, 1, 0.1);
}

TEST(Listening, RingingDoesNotBecomeChatterByGoingOnForLong) {
  for (unsigned seed = 1; seed <= 6; ++seed) {
    Sound sound(60, 4000, 0.02, seed);
    sound.ringing(933, 0.006, 0.8).harmonics(400, 4, 1);
    EXPECT_EQ(sound.heard(12000, 2).verdict, Verdict::stable) << seed;
    EXPECT_EQ(sound.tone(1333, 1, 30, 0, 32).tone(1733, 0.3, 30, 0, 32).heard(12000, 2).verdict,
              Verdict::chatter)
        << seed;
  }
}

TEST(Listening, AToolThatRingsWithNoTeethHeardIsCuttingButNotSurely) {
  const HeardCut heard = Sound(3).ringing(1460, 0.015, 1).tone(100, 0.1).heard(6000, 4);
  EXPECT_EQ(heard.verdict, Verdict::stable);
  EXPECT_FALSE(heard.conclusive());
  EXPECT_EQ(Sound(3).ringing(1460, 0.3, 1).tone(100, 0.1).heard(6000, 4).verdict, Verdict::idle);
}

TEST(Listening, FindsTheOnsetAndGroupsTheFamily) {
  const HeardCut heard = Sound(3)
                             .harmonics(402, 8, 1)
                             .tone(933, 2, 1.5)
                             .tone(531, 0.7, 1.5)
                             .tone(1335, 0.9, 1.5)
                             .heard(12000, 2);
  ASSERT_EQ(heard.verdict, Verdict::chatter);
  EXPECT_NEAR(heard.chatter->frequency_hz, 933, 0.2);
  EXPECT_NEAR(heard.chatter->onset_s, 1.5, 0.03);
  EXPECT_EQ(heard.stretches.back().from_s, heard.chatter->onset_s);
  EXPECT_FALSE(heard.chatter->flip);
  EXPECT_THAT(heard.chatter->family,
              testing::ElementsAre(a_line_at(531, 0.5), a_line_at(933, 0.5), a_line_at(1335, 0.5)));
}

TEST(Listening, ChatterCloseBesideAHarmonicIsStillHeard) {
  for (const double chatter_hz : {1212.0, 1185.0, 1013.0}) {
    const HeardCut heard = Sound(2)
                               .harmonics(400, 8, 1)
                               .harmonics(200, 9, 0.1)
                               .tone(chatter_hz, 1)
                               .tone(chatter_hz - 400, 0.3)
                               .heard(12000, 2);
    ASSERT_EQ(heard.verdict, Verdict::chatter) << chatter_hz;
    EXPECT_NEAR(heard.chatter->frequency_hz, chatter_hz, 1);
  }
}

TEST(Listening, ChatterThatBeatsIsStillHeard) {
  const HeardCut lone =
      Sound(3).harmonics(400, 6, 1).tone(933, 2).tone(927, 0.7).tone(939, 0.7).heard(12000, 2);
  ASSERT_EQ(lone.verdict, Verdict::chatter);
  EXPECT_NEAR(lone.chatter->frequency_hz, 933, 4);
  for (const double beat_hz : {1.5, 3.0, 6.0, 12.0}) {
    for (const double depth : {0.25, 0.7}) {
      const HeardCut heard = Sound(3)
                                 .tone(933, 2)
                                 .tone(533, 0.6)
                                 .beating(beat_hz, depth)
                                 .harmonics(400, 6, 1)
                                 .heard(12000, 2);
      ASSERT_EQ(heard.verdict, Verdict::chatter) << beat_hz << " Hz, " << depth;
      EXPECT_TRUE(heard.conclusive()) << beat_hz << " Hz, " << depth;
      EXPECT_NEAR(heard.chatter->frequency_hz, 933, 1) << beat_hz << " Hz, " << depth;
    }
  }
}

TEST(Listening, SidebandsTooFaintToBeLinesStillTellChatterFromAFan) {
  const auto heard = [](double mirror) {
    return Sound(4, 12000, 0.05)
        .tone(400, 0.2)
        .tone(800, 1)
        .tone(747, 0.25, 1)
        .tone(853, mirror, 1)
        .heard(12000, 2);
  };
  EXPECT_EQ(heard(0).verdict, Verdict::stable);
  EXPECT_NEAR(heard(0.008).chatter.value().frequency_hz, 747, 1);
}

TEST(Listening, ALineOnASpindleHarmonicIsRunoutUnlessItIsOverwhelming) {
  const auto heard = [](double amplitude) {
    return Sound(2).harmonics(400, 6, 1).tone(1000, amplitude, 0.5).heard(12000, 2);
  };
  EXPECT_EQ(heard(1.5).verdict, Verdict::stable);
  EXPECT_EQ(heard(5).doubt, Doubt::like_runout);
  EXPECT_TRUE(heard(40).chatter && heard(40).conclusive());
}

TEST(Listening, AFaintLoneToneIsNamedAndAStrongUnbalanceDoesNotHideTheCut) {
  const HeardCut fan = Sound(2).harmonics(400, 6, 1).tone(731, 0.2).heard(12000, 2);
  EXPECT_EQ(fan.verdict, Verdict::stable);
  EXPECT_NEAR(fan.suspect_hz.value(), 731, 0.1);
  EXPECT_THAT(fan.findings, Contains(Says("731 Hz is too faint")));
  EXPECT_EQ(Sound(2).harmonics(400, 6, 1).tone(200, 3).heard(12000, 2).verdict, Verdict::stable);
}

TEST(Listening, SaysWhenTheLinesFitAnotherSpeed) {
  for (const double ratio : {0.8, 0.9, 0.95, 1.03, 1.1, 1.25}) {
    const HeardCut heard =
        Sound(2).harmonics(400 * ratio, 8, 1).harmonics(100 * ratio, 3, 0.1).heard(6000, 4);
    EXPECT_EQ(heard.verdict, Verdict::stable) << ratio;
    EXPECT_NEAR(heard.rev_per_s.value_or(0), 100 * ratio, 0.05);
    EXPECT_THAT(heard.findings, Contains(Says("not the 6000 rpm given")));
  }
}

TEST(Listening, NoiseHumAndATurningSpindleAreIdle) {
  EXPECT_EQ(Sound(2).heard(9000, 3).verdict, Verdict::idle);
  EXPECT_EQ(Sound(2).harmonics(60, 5, 0.3).heard(9000, 3).verdict, Verdict::idle);
  EXPECT_EQ(Sound(2).harmonics(150, 3, 0.2).tone(731, 0.05).heard(9000, 3).verdict, Verdict::idle);

  // A word that falls on the teeth's frequency, and a pump that would be the teeth at 8000 rpm.
  EXPECT_EQ(Sound(3)
                .harmonics(150, 2, 0.2)
                .tone(450, 1, 1, 0, 1.3)
                .tone(900, 0.5, 1, 0, 1.3)
                .heard(9000, 3)
                .verdict,
            Verdict::idle);
  const HeardCut pump = Sound(2).harmonics(150, 2, 0.2).harmonics(400, 3, 0.2).heard(9000, 3);
  EXPECT_TRUE(pump.verdict == Verdict::idle || !pump.conclusive());
  EXPECT_EQ(Sound(2).harmonics(150, 2, 0.2).tone(1800, 0.5).heard(9000, 3).doubt, Doubt::like_idle);
}

TEST(Listening, ASlowLatheNeedsALongRecording) {
  const auto lathe = [](double length_s) {
    return Sound(length_s, 1000).harmonics(80.0 / 60, 5, 0.3).tone(79, 2).heard(80, 1);
  };
  const HeardCut brief = lathe(1);
  EXPECT_FALSE(brief.conclusive());
  EXPECT_THAT(brief.findings, Contains(Says("too short")));
  const HeardCut whole = lathe(20);
  EXPECT_TRUE(whole.conclusive());
  EXPECT_NEAR(whole.chatter.value().frequency_hz, 79, 0.01);
}

TEST(Listening, AnIdleRecordingTellsForcedVibrationFromChatter) {
  const Recording idle = Sound(2, 12000, 0.02, 2).tone(947, 0.3).tone(150, 0.1).recording();
  const Sound cut = Sound(2).harmonics(450, 6, 0.5).tone(947, 1.5).tone(150, 0.1);
  const HeardCut heard = cut.heard(9000, 3, &idle);
  EXPECT_EQ(heard.verdict, Verdict::forced);
  EXPECT_FALSE(heard.chatter);
  const auto source = std::ranges::find(heard.idle_lines, true, &IdleLine::trouble);
  ASSERT_NE(source, heard.idle_lines.end());
  EXPECT_NEAR(source->line.frequency_hz, 947, 0.1);
  EXPECT_NEAR(source->amplification.value(), 5, 0.05);

  EXPECT_THAT(cut.heard(9000, 3).findings, Contains(Says("an idle recording")));
  EXPECT_EQ(Sound(2).harmonics(450, 6, 0.5).tone(947, 0.3).heard(9000, 3, &idle).verdict,
            Verdict::stable);
  EXPECT_NEAR(
      Sound(cut).tone(1021, 2).tone(571, 0.5).heard(9000, 3, &idle).chatter.value().frequency_hz,
      1021, 0.5);
}

TEST(Listening, TheChannelWithTheMostTroubleIsJudged) {
  Recording recording = Sound(1).harmonics(400, 6, 1).recording();
  recording.channels.push_back(Sound(1).harmonics(400, 6, 1).tone(933, 2).recording().channels[0]);
  recording.channels.push_back({.samples = std::vector<double>(recording.length())});
  EXPECT_EQ(listen_to_cut(recording, {.rev_per_s = 200, .teeth = 2}).channel, 1U);
  EXPECT_EQ(listen_to_cut(recording, {.rev_per_s = 200, .teeth = 2, .channel = 0}).verdict,
            Verdict::stable);
  EXPECT_THROW(listen_to_cut(recording, {.rev_per_s = 200, .teeth = 2, .channel = 2}), InputError);
}

TEST(Listening, TheAxesOfOneSensorAreHeardTogether) {
  // A line that rules the quiet axis is nothing beside the vibration of the loud one.
  Recording recording = Sound(2).harmonics(400, 6, 30).recording();
  recording.channels.push_back(
      Sound(2).harmonics(400, 6, 0.2).tone(933, 1).tone(533, 0.3).recording().channels[0]);
  for (Channel& channel : recording.channels) {
    channel.quantity = Quantity::acceleration;
  }
  EXPECT_EQ(listen_to_cut(recording, {.rev_per_s = 200, .teeth = 2}).verdict, Verdict::stable);
  for (double& sample : recording.channels[1].samples) {
    sample *= 25;
  }
  const HeardCut heard = listen_to_cut(recording, {.rev_per_s = 200, .teeth = 2});
  EXPECT_EQ(heard.verdict, Verdict::chatter);
  EXPECT_EQ(heard.channel, 1U);
}

TEST(Listening, SeverityRisesWithTheChatterAndIsNotConclusiveNearTheBorder) {
  double last = 0;
  std::vector<std::string> verdicts;
  for (double amplitude = 0.03; amplitude < 3; amplitude *= 1.25) {
    const HeardCut heard =
        Sound(2).harmonics(400, 6, 1).tone(933, amplitude).tone(533, amplitude / 2).heard(12000, 2);
    EXPECT_GT(heard.severity, last - 0.002);
    EXPECT_LE(heard.severity, 1);
    EXPECT_EQ(heard.verdict == Verdict::chatter, heard.severity >= 0.5);
    EXPECT_EQ(has_code(heard.findings, "near_border"), !heard.conclusive());
    last = heard.severity;
    verdicts.push_back(heard.conclusive() ? to_string(heard.verdict) : "unsure");
  }
  verdicts.erase(std::unique(verdicts.begin(), verdicts.end()), verdicts.end());
  EXPECT_THAT(verdicts, testing::ElementsAre("stable", "unsure", "chatter"));
}

TEST(Listening, AMomentsSquealIsReportedAsThat) {
  const auto heard = [](double length_s, double from_s, double to_s) {
    return Sound(length_s)
        .harmonics(400, 6, 1)
        .tone(933, 3, from_s, 0, to_s)
        .tone(533, 1, from_s, 0, to_s)
        .heard(12000, 2);
  };
  for (const double squeal_s : {0.3, 0.35, 0.4}) {
    const HeardCut corner = heard(6, 3, 3 + squeal_s);
    EXPECT_EQ(corner.verdict, Verdict::stable) << squeal_s;
    EXPECT_TRUE(has_code(corner.findings, "brief_squeal"));
    ASSERT_EQ(corner.squeals.size(), 1U) << squeal_s;
    EXPECT_NEAR(corner.squeals[0].from_s, 3, 0.1);
    EXPECT_NEAR(corner.squeals[0].to_s, 3 + squeal_s, 0.1);
    EXPECT_NEAR(corner.squeals[0].frequency_hz, 933, 1);
  }
  EXPECT_EQ(heard(6, 3, 4).verdict, Verdict::chatter);
  EXPECT_EQ(heard(1, 0.45, 0.95).verdict, Verdict::chatter);  // Half of a short pass.
}

TEST(Listening, LoudChatterIsHeardThoughTheSpeedIsMisstated) {
  for (const double ratio : {0.8, 0.9, 1.1, 1.2}) {
    const HeardCut heard = Sound(2)
                               .harmonics(300, 4, 0.2)
                               .tone(684, 3)
                               .tone(984, 1)
                               .tone(384, 0.5)
                               .heard(4500 * ratio, 4);
    ASSERT_EQ(heard.verdict, Verdict::chatter) << ratio;
    EXPECT_NEAR(heard.chatter->frequency_hz, 684, 0.5);
    EXPECT_NEAR(heard.rev_per_s.value_or(0), 75, 0.1);
  }
}

TEST(Listening, AnySamplesGiveAVerdictWhoseStretchesCoverThem) {
  std::mt19937 random(1);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution<double>()(random));
  };
  for (unsigned trial = 0; trial < 150; ++trial) {
    const double rate_hz = between(200, 8000);
    const double length_s = between(260, 12000) / rate_hz;
    const int teeth = static_cast<int>(between(1, 9));
    const double rev_per_s = between(1e-3, 0.49) * rate_hz / teeth;
    Recording recording = Sound(length_s, rate_hz, between(1e-9, 1), trial)
                              .harmonics(teeth * rev_per_s * between(0.7, 1.4), 5, between(0.01, 1),
                                         between(0.01, 1) * length_s)
                              .tone(between(1e-3, 0.5) * rate_hz, between(0.01, 10),
                                    between(0.01, 1) * length_s, between(0.01, 30))
                              .recording();
    const double scale = between(1e-30, 1e30);
    for (std::size_t i = 0; i < recording.length(); ++i) {
      recording.channels[0].samples[i] *= trial % 5 == 0 && 2 * i < recording.length() ? 0 : scale;
    }
    const HeardCut heard = listen_to_cut(recording, {.rev_per_s = rev_per_s, .teeth = teeth});
    EXPECT_TRUE(heard.severity >= 0 && heard.severity <= 1) << trial;
    EXPECT_EQ(heard.stretches.front().from_s, 0) << trial;
    EXPECT_NEAR(heard.stretches.back().to_s, length_s, 1 / rate_hz) << trial;
    EXPECT_EQ(heard.chatter.has_value(), heard.verdict == Verdict::chatter) << trial;
  }
}

TEST(Listening, RefusesWhatCannotBeJudged) {
  const Recording second = Sound(1).recording();
  EXPECT_THROW(listen_to_cut(second, {.rev_per_s = 200, .teeth = 2, .from_s = 2}), InputError);
  EXPECT_THROW(listen_to_cut(second, {.rev_per_s = 200, .teeth = 2, .from_s = 0.5, .to_s = 0.4}),
               InputError);
  EXPECT_THROW(listen_to_cut(second, {.rev_per_s = 200, .teeth = 40}), InputError);
  EXPECT_THROW(Sound(0.01).heard(12000, 2), InputError);
}

TEST(Listening, TheThinWallCutIsIdleThenStableThenChatters) {
  SKIP_WITHOUT_PUBLIC_DATA();
  std::ifstream file(test::public_data("thin-wall-cut/Acc2.txt"));
  const Recording recording{.rate_hz = 25600,
                            .channels = {{.samples = {std::istream_iterator<double>(file), {}}}}};
  const auto part = [&](double from_s, double to_s) {
    return listen_to_cut(recording, {.rev_per_s = 200, .teeth = 2, .from_s = from_s, .to_s = to_s});
  };
  EXPECT_EQ(part(0, 0.5).verdict, Verdict::idle);
  for (const auto& [from_s, to_s] : {std::pair{1.0, 3.0}, {1, 2}, {2, 3}, {1.5, 2}, {0, 2.9}}) {
    EXPECT_EQ(part(from_s, to_s).verdict, Verdict::stable) << from_s << " to " << to_s;
  }
  for (const auto& [from_s, to_s] : {std::pair{0.0, 99.0}, {3.1, 4.2}, {3.3, 4}, {3.5, 3.9}}) {
    const HeardCut heard = part(from_s, to_s);
    ASSERT_EQ(heard.verdict, Verdict::chatter) << from_s << " to " << to_s;
    for (const double line_hz : {1967, 2367, 2767, 3167}) {
      EXPECT_THAT(heard.chatter->family, Contains(a_line_at(line_hz, 0.005 * line_hz))) << from_s;
    }
  }
  const HeardCut whole = part(0, 99);
  EXPECT_NEAR(whole.chatter->onset_s, 3.1, 0.15);
  EXPECT_NEAR(whole.rev_per_s.value(), 200, 0.5);
  EXPECT_EQ(whole.stretches.at(0).verdict, Verdict::idle);
  EXPECT_EQ(whole.stretches.at(1).verdict, Verdict::stable);
  EXPECT_NEAR(whole.stretches.at(2).to_s, 4.2, 0.15);
}

}  // namespace
}  // namespace taplobe
