#include <random>

#include "tests/storage/file_checks.h"
#include "tests/support/tone_amplitude.h"

namespace taplobe {
namespace {

// The ffmpeg program coded the samples from half a second of two tones: 0.5 of full scale at
// 1000 Hz on the left, and 0.25 at 1500 Hz on the right.
const std::vector<std::string> kCodedTones = {
    "tones.m4a", "tones.mp3", "untagged.mp3", "tones.aac", "tones.ogg", "video.webm", "video.mp4"};

TEST(CompressedSound, WhatAPhoneRecordsGivesItsTonesBack) {
  for (const std::string& name : kCodedTones) {
    SCOPED_TRACE(name);
    const Recording recording =
        read_contents(test::sample_bytes("sound/" + name), "no extension").recordings.at(0);
    ASSERT_EQ(recording.channels.size(), 2U);
    EXPECT_FALSE(recording.channels[0].calibrated);
    EXPECT_TRUE(recording.gaps.empty());
    EXPECT_NEAR(static_cast<double>(recording.length()) / recording.rate_hz, 0.55, 0.07);
    const auto amplitude = [&](std::size_t channel, double frequency_hz) {
      const auto quarter_s = static_cast<std::size_t>(recording.rate_hz / 4);
      return test::tone_amplitude(
          std::span(recording.channels[channel].samples).subspan(quarter_s / 2, quarter_s),
          recording.rate_hz, frequency_hz);
    };
    EXPECT_NEAR(amplitude(0, 1000), 0.5, 0.03);
    EXPECT_NEAR(amplitude(1, 1500), 0.25, 0.015);
    EXPECT_LT(amplitude(0, 1010), 0.02);
  }
}

TEST(CompressedSound, RefusalsNameTheCause) {
  using testing::HasSubstr;
  EXPECT_THAT(test::refusal_of(test::sample_bytes("sound/mute.mov")), HasSubstr("no sound track"));
  EXPECT_THAT(test::refusal_of(test::sample_bytes("sound/video.mp4").substr(0, 2000)),
              HasSubstr("cut short"));
}

TEST(CompressedSound, TextThatBeginsLikeSoundIsStillText) {
  EXPECT_EQ(read_contents("ID3,other\n1,2\n3,4\n5,7\n", "table", {.rate_hz = 100})
                .recordings.at(0)
                .length(),
            3U);
}

TEST(CompressedSound, DamageIsReadPastOrRefused) {
  std::mt19937 random(1);
  for (const std::string& name : kCodedTones) {
    const std::string whole = test::sample_bytes("sound/" + name);
    int read = 0;
    for (int trial = 0; trial < 25; ++trial) {
      std::string bytes = whole;
      for (int hit = 0; hit < 3; ++hit) {
        bytes[12 + random() % (bytes.size() - 12)] = static_cast<char>(random());
      }
      const std::string refusal = test::refusal_of(bytes);
      read += refusal == "(it was read)" ? 1 : 0;
      EXPECT_TRUE(refusal == "(it was read)" || refusal.starts_with("file")) << refusal;
    }
    // One page holds all of the Ogg file's sound, and its checksum refuses any damage.
    EXPECT_TRUE(read > 0 || name == "tones.ogg") << name;
  }
}

}  // namespace
}  // namespace taplobe
