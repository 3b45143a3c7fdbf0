#include <cmath>

#include "storage/text/named_table.h"
#include "tests/storage/file_checks.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

FileContents read_public(const std::string& name, const ReadOptions& options = {}) {
  return read_file(test::public_data(name), options);
}

struct KnownChannel {
  const char* file;
  std::size_t channel;
  std::size_t length;
  double rate_hz;
  double first;  ///< In SI, as is `last`.
  double last;
};

TEST(PublicFiles, RecordingsHaveTheirKnownValues) {
  SKIP_WITHOUT_PUBLIC_DATA();
  constexpr double kG = kStandardGravity;
  const KnownChannel known[] = {
      {"uff/Sample_UFF58_ascii.uff", 0, 79292, 65536, -0.0147553, -0.00431469},
      {"uff/Sample_UFF58b_bin.uff", 0, 79292, 65536, -0.0147553, -0.00431469},
      {"uff/binary8byte.uff", 0, 250, 100, 0, 0.309019 * kG},
      {"uff/dataset_milestone_in_header.uff", 0, 42, 51200, -0.00673633, 0.00539653},
      {"uff/time-history-not-all-columns-filled.uff", 0, 13, 20000, -3.81956, -5.84096},
      {"lvm/short.lvm", 0, 10, 25600, 0.914018, 0.680572},
      {"lvm/short_new_line_end.lvm", 1, 10, 25600, 1.204792, 1.212775},
      {"lvm/multi_time_column.lvm", 1, 3, 51200, 0.532608 * kG, 0.467541 * kG},
      {"lvm/no_decimal_separator.lvm", 2, 4, 4000, 0.021503 * kG, -0.009433 * kG},
      {"lvm/with_empty_fields.lvm", 2, 7, 1000, -0.011923, -0.020074},
      {"lvm/long_single_header_multi_ch.lvm", 1, 16384, 1024, 0.234571, 0.235689},
      {"five-hits/hit1.csv", 1, 25600, 25600, 0.216133, 0.408959}};
  for (const KnownChannel& expected : known) {
    SCOPED_TRACE(expected.file);
    const Recording recording = read_public(expected.file).recordings.at(0);
    const std::vector<double>& samples = recording.channels.at(expected.channel).samples;
    EXPECT_EQ(samples.size(), expected.length);
    EXPECT_EQ(recording.rate_hz, expected.rate_hz);
    EXPECT_NEAR(samples.front(), expected.first, 5e-6 * std::abs(expected.first));
    EXPECT_NEAR(samples.back(), expected.last, 5e-6 * std::abs(expected.last));
  }
}

TEST(PublicFiles, CalibratedWavGivesTheVendorsFirstFrame) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const Recording recording = read_public("usb-accelerometer/Example.wav").recordings.at(0);
  EXPECT_EQ(recording.length(), 170325U);
  EXPECT_NEAR(recording.channels.at(0).samples[0] / kStandardGravity, -0.73333, 1e-5);
  EXPECT_NEAR(recording.channels.at(1).samples[0] / kStandardGravity, -0.73484, 1e-5);
}

TEST(PublicFiles, FrfsBecomeCompliances) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const Frf uff = read_public("uff/non_ascii_header.uff").frfs.at(0);
  EXPECT_LT(std::abs(uff.compliance.back() * -std::pow(kTwoPi * 5 * 0.195313, 2) -
                     Complex(3.75037, 2.93363)),
            1e-9);
  for (const auto& [file, axes] :
       {std::pair{"FRF3y3y", "y"}, {"01_FRF3y3y", "y"}, {"FRF3y3x", "xy"}, {"FRF3y3z", "zy"}}) {
    const Frf frf = read_public(std::string("robot-spindle/") + file + ".txt").frfs.at(0);
    EXPECT_EQ(to_string(frf.axes), axes);
    EXPECT_TRUE(frf.frequency_hz.size() == 1024 && frf.band.high_hz == 1250 &&
                frf.window_decay_per_s == 0);
  }
  const Complex first = read_public("robot-spindle/FRF3y3y.txt").frfs.at(0).compliance.at(0);
  EXPECT_NEAR(first.real() * -std::pow(kTwoPi * 1.5625, 2) / kStandardGravity, 7.054555227e-03,
              1e-14);
}

TEST(PublicFiles, WhatAFileDoesNotSayComesFromTheUser) {
  SKIP_WITHOUT_PUBLIC_DATA();
  EXPECT_THAT(test::refusal_of(test::contents(test::public_data("thin-wall-cut/Acc2.txt"))),
              HasSubstr("--rate"));
  EXPECT_EQ(read_public("thin-wall-cut/Acc2.txt", {.rate_hz = 25600})
                .recordings.at(0)
                .channels.at(0)
                .samples[0],
            0.04248856);
  for (const char* file : {"poor-tap/case1.mat", "poor-tap/case2.mat"}) {
    EXPECT_THAT(read_public(file).skipped,
                Contains(HasSubstr("--columns frequency,real:UNIT,imag:UNIT,coherence")));
    const Recording tap = read_public(file, {.columns = "force:N,acceleration:g"}).recordings.at(0);
    EXPECT_TRUE(tap.length() == 4096 && tap.rate_hz == 1280 && tap.channels.size() == 2 &&
                tap.channels[1].calibrated);
    EXPECT_EQ(read_public(file, {.columns = "real:g/N,imag:g/N"}).frfs.at(0).coherence.size(),
              1600U);
  }
  EXPECT_EQ(
      NamedTable(test::contents(test::public_data("robot-spindle/cuts.csv")), "cuts", {"rpm", "ap"})
          .rows(),
      80U);
}

TEST(PublicFiles, WhatIsNotReadHasItsTrueReason) {
  SKIP_WITHOUT_PUBLIC_DATA();
  for (const auto& [file, reason] :
       {std::pair{"1858", "no function after it"},
        {"geometry_only", "geometry"},
        {"sample_dataset58_psd", "power spectral density"},
        {"uff55_translation", "for 10, 12 and 13 Hz: they lack a modal mass"},
        {"uff55_translation_rotation", "at 43 nodes, for 97.013 Hz"}}) {
    EXPECT_THAT(read_public(std::string("uff/") + file + ".uff").skipped,
                Contains(HasSubstr(reason)));
  }
  EXPECT_THAT(read_public("uff/dataset_milestone_in_header.uff").findings,
              Contains(Says("declares 2508876 points but holds 42")));
  EXPECT_THAT(test::refusal_of(test::contents(test::public_data("lvm/with_comments.lvm"))),
              HasSubstr("even steps"));
  EXPECT_EQ(read_public("lvm/with_comments.lvm", {.rate_hz = 1})
                .recordings.at(0)
                .channels.at(1)
                .samples.back(),
            5.407475);
}

}  // namespace
}  // namespace taplobe
