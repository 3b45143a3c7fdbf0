#include <matio.h>

#include <array>
#include <cmath>
#include <random>

#include "storage/formats/write_file.h"
#include "tests/storage/file_checks.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

using test::refusal_of;
using test::sample_bytes;
using test::with_replaced;
using ::testing::Contains;
using ::testing::DoubleNear;
using ::testing::HasSubstr;
using ::testing::Pointwise;

// What the files in tests/samples hold: a tap at 25.6 kHz, or this mode's FRF from 0 to 900 Hz.
const std::vector<double> kSampleNewtons{0, 1.5, 40.25, 12, -0.5, 0.25, 0, 0.125, 0, 0};
const std::vector<double> kSampleGs{0.5, -1, 2.5, -3.25, 1.75, 0.5, -0.25, 0, 1, -2};
const Mode kSampleMode{450, 0.05, 2e6};
const std::vector<Sensor> kSampleRig{
    {.quantity = Quantity::force, .volts_per_si = 2e-3},
    {.quantity = Quantity::acceleration, .volts_per_si = 0.01 / kStandardGravity}};

void expect_sample_tap(const std::string& bytes, const ReadOptions& options) {
  const FileContents contents = read_contents(bytes, "tap", options);
  ASSERT_EQ(contents.recordings.size(), 1U);
  const Recording& tap = contents.recordings[0];
  ASSERT_EQ(tap.channels.size(), 2U);
  EXPECT_EQ(tap.rate_hz, 25600);
  EXPECT_TRUE(tap.gaps.empty() && tap.channels[0].calibrated && tap.channels[1].calibrated);
  EXPECT_EQ(tap.channels[0].quantity, Quantity::force);
  EXPECT_THAT(tap.channels[0].samples, Pointwise(DoubleNear(1e-4), kSampleNewtons));
  for (std::size_t i = 0; i < kSampleGs.size(); ++i) {
    EXPECT_NEAR(tap.channels[1].samples.at(i) / kStandardGravity, kSampleGs[i], 2e-5);
  }
  EXPECT_THAT(contents.findings, testing::Each(testing::AnyOf(Is(Severity::note, "sheets_used"),
                                                              Is(Severity::note, "columns_used"))));
}

TEST(Formats, EachGivesTheSameTap) {
  const std::pair<const char*, ReadOptions> cases[] = {
      {"table/dynamometer.csv", {}},
      {"table/german.csv", {}},
      {"xlsx/tap.xlsx", {}},
      {"lvm/segments.lvm", {}},
      {"uff/binary.uff", {}},
      {"tdms/waveforms.tdms", {}},
      {"tdms/daqmx.tdms", {.sensors = kSampleRig}},
      {"mat/vectors.mat", {}},
      {"mat/struct.mat", {.columns = "force:N,acceleration:g"}},
      {"mat/level4.mat", {.columns = "time:s,force:N,acceleration:g"}},
      {"wav/pcm16.wav", {.columns = "force:64N,acceleration:8g"}},
      {"wav/conditioner.wav", {.sensors = kSampleRig}}};
  for (const auto& [name, options] : cases) {
    SCOPED_TRACE(name);
    EXPECT_NO_THROW(expect_sample_tap(sample_bytes(name), options));
  }
  const std::string volts = sample_bytes("columns/volts.txt");
  expect_sample_tap(volts.substr(volts.find('\n')),
                    {.columns = volts.substr(0, volts.find('\n')), .sensors = kSampleRig});
}

TEST(Formats, MatVersion73IsReadToo) {
  const test::Scratch scratch;
  const std::string path = scratch.path("tap.mat");
  mat_t* file = Mat_CreateVer(path.c_str(), nullptr, MAT_FT_MAT73);
  ASSERT_NE(file, nullptr);
  for (auto [name, values] :
       {std::pair{"a_force_N", kSampleNewtons}, {"b_tip_g", kSampleGs}, {"fs", {25600}}}) {
    std::array<std::size_t, 2> size{values.size(), 1};
    matvar_t* variable =
        Mat_VarCreate(name, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, size.data(), values.data(), 0);
    Mat_VarWrite(file, variable, MAT_COMPRESSION_NONE);
    Mat_VarFree(variable);
  }
  Mat_Close(file);
  expect_sample_tap(test::contents(path), {});
}

TEST(Formats, EachGivesTheSameCompliance) {
  const std::pair<const char*, ReadOptions> cases[] = {
      {"table/cutpro.frf", {}},  {"table/polar.txt", {}},
      {"table/testlab.txt", {}}, {"pulse/volts.txt", {.sensors = kSampleRig}},
      {"uff/inch.uff", {}},      {"mat/frf.mat", {.columns = "real:m/N,imag:m/N"}}};
  for (const auto& [name, options] : cases) {
    SCOPED_TRACE(name);
    ASSERT_EQ(refusal_of(sample_bytes(name), options), "(it was read)");
    const FileContents contents = read_contents(sample_bytes(name), name, options);
    const Frf& frf = contents.frfs.at(0);
    ASSERT_EQ(frf.frequency_hz.size(), 9U);
    EXPECT_EQ(frf.coherence.empty(), contents.format == "CutPro-style FRF");
    EXPECT_EQ(contents.findings.size(), contents.format == "MATLAB file" ? 1U : 0U);  // Of its Hz.
    for (std::size_t i = 0; i < frf.compliance.size(); ++i) {
      const Complex r = Complex(frf.window_decay_per_s, kTwoPi * 100 * static_cast<double>(i + 1)) /
                        kSampleMode.omega_rad_per_s();
      EXPECT_LT(std::abs(frf.compliance[i] * kSampleMode.stiffness_n_per_m *
                             (r * r + 2 * kSampleMode.damping_ratio * r + 1.0) -
                         1.0),
                1e-6);
    }
  }
}

TEST(Formats, CutProLabelsMayFollowTabsAfterASpace) {
  EXPECT_EQ(read_contents("1\t2\t-3 Freq[Hz] Real[um/N] Imag[N]\n2\t1\t-1\n3\t1\t-1\n", "frf")
                .frfs.at(0)
                .compliance.at(0),
            Complex(2, -3) * 1e-6);
}

TEST(Formats, TestlabGivesItsSpanAxesAndWindow) {
  const Frf frf = read_contents(sample_bytes("table/testlab.txt"), "frf").frfs.at(0);
  EXPECT_EQ(frf.band.high_hz, 800);
  EXPECT_EQ(to_string(frf.axes), "y");
  EXPECT_DOUBLE_EQ(frf.window_decay_per_s, 100 * std::log(10));
}

TEST(Formats, AnFrfKnowsWhenItsFileNamesTwoPoints) {
  const auto two_points = [](const std::string& bytes) {
    return read_contents(bytes, "frf").frfs.at(0).two_points;
  };
  const std::string uff = sample_bytes("uff/inch.uff");
  EXPECT_FALSE(two_points(uff));
  const std::string apart = with_replaced(uff, "0 NONE               7", "0 NONE               1");
  EXPECT_TRUE(two_points(apart));
  for (const char* format : {".uff", ".csv"}) {
    EXPECT_TRUE(two_points(write_contents(read_contents(apart, "frf"), format))) << format;
  }

  const std::string testlab = sample_bytes("table/testlab.txt");
  const auto row = [](const std::string& cells) { return cells + "\t\t\t" + cells + "\t\t\r\n"; };
  EXPECT_FALSE(two_points(row("Driving point\t1") + testlab));
  EXPECT_TRUE(two_points(row("Driving point\t0") + testlab));
  EXPECT_TRUE(two_points(row("Point id\ttool:1") + row("Reference point id\ttool:7") + testlab));
  EXPECT_FALSE(two_points(row("Driving point\t0") +
                          with_replaced(testlab, "Point direction\t+Y", "Point direction\t+X")));
}

TEST(Formats, UffUnitsThatAreAbsentOrInConflictDrawAWarning) {
  const std::string inch = sample_bytes("uff/inch.uff");
  const std::string label = "        12    0    0    0 NONE                 ";
  EXPECT_THAT(read_contents(inch.substr(inch.find("    -1\n    58")), "frf").findings,
              Contains(Says("default of SI")));
  const FileContents conflict =
      read_contents(with_replaced(inch, label + "NONE", label + "(m/s2)/N"), "frf");
  EXPECT_THAT(conflict.findings, Contains(Says("the dataset is believed")));
  EXPECT_EQ(conflict.frfs.at(0).compliance, read_contents(inch, "frf").frfs.at(0).compliance);
}

TEST(Formats, UffWindowMayStandBeforeOrAfterItsFunction) {
  const std::string before = write_contents(
      {.frfs = {{.frequency_hz = {1, 2}, .compliance = {1, 1}, .window_decay_per_s = 23}}}, ".uff");
  const std::size_t function = before.find("    -1\n    58");
  for (const std::string& bytes : {before, before.substr(function) + before.substr(0, function)}) {
    EXPECT_EQ(read_contents(bytes, "frf").frfs.at(0).window_decay_per_s, 23);
  }
}

TEST(Formats, UffModesGiveTheModelAtTheChosenNode) {
  const std::string bytes = sample_bytes("uff/complex-mode.uff");
  EXPECT_THAT(read_contents(bytes, "modes").skipped, Contains(HasSubstr("--function")));
  const Mode mode = read_contents(bytes, "modes", {.functions = "7"}).model.value().modes.at(0);
  EXPECT_NEAR(mode.frequency_hz, 450, 0.01);
  EXPECT_NEAR(mode.damping_ratio, 0.05, 1e-6);
  EXPECT_NEAR(mode.stiffness_n_per_m, 2e6, 50);
  EXPECT_NEAR(mode.direction.y, 0.8, 1e-9);
}

TEST(Formats, LvmSegmentsThatDoNotFollowOnAreSetOffByAGap) {
  const std::string later =
      with_replaced(sample_bytes("lvm/segments.lvm"), "40,0001953", "43,0001953");
  EXPECT_EQ(read_contents(later, "tap").recordings.at(0).gaps.at(0).sample, 5U);
}

TEST(Formats, AHeaderThatClaimsMoreThanTheFileHoldsCostsNothing) {
  const std::string billions =
      with_replaced(sample_bytes("uff/binary.uff"), "        10         1", "9999999999         1");
  EXPECT_THAT(read_contents(billions, "tap").findings,
              Contains(Says("declares 9999999999 points but holds 10")));
  EXPECT_THAT(read_contents(sample_bytes("wav/pcm16.wav").replace(40, 4, "\xF0\xFF\xFF\x7F"), "tap")
                  .findings,
              Contains(Says("cut short")));
  EXPECT_THAT(refusal_of(sample_bytes("mat/vectors.mat").replace(164, 4, "\xFF\xFF\xFF\x7F")),
              HasSubstr("declares more than the file holds"));
}

TEST(Formats, ALevel4MatrixWithAHugeNameIsRefused) {
  EXPECT_THAT(refusal_of(sample_bytes("mat/level4.mat").replace(47, 4, "\xF0\xFF\xFF\x7F")),
              HasSubstr("declares more"));
}

TEST(Formats, ACellWithoutDimensionsIsRefused) {
  std::string bytes = sample_bytes("mat/vectors.mat");
  bytes.at(0x218) = 1;  // The last variable's class,
  bytes.at(0x224) = 1;  // and the bytes that its dimensions take.
  EXPECT_THAT(refusal_of(bytes), HasSubstr("damaged"));
}

TEST(Formats, AMatrixWhoseHeaderElementsHaveOtherTypesIsRefused) {
  for (const std::size_t type_at : {0x88, 0x98, 0xA8}) {  // Flags, dimensions, name.
    std::string bytes = sample_bytes("mat/vectors.mat");
    bytes.at(type_at) = 14;
    EXPECT_THAT(refusal_of(bytes), HasSubstr("damaged")) << type_at;
  }
}

TEST(Formats, ALevel5FileThatBeginsAsLevel4IsStillChecked) {
  // One level 4 matrix of bytes, named a, that spans the whole file.
  std::string bytes = sample_bytes("mat/vectors.mat").replace(0xAC, 4, "\xF0\xFF\xFF\x7F");
  const std::array<std::uint32_t, 6> header{50, 1, static_cast<std::uint32_t>(bytes.size() - 22),
                                            0,  2, 'a'};
  bytes.replace(0, sizeof header, reinterpret_cast<const char*>(header.data()), sizeof header);
  EXPECT_THAT(refusal_of(bytes), HasSubstr("declares more"));
}

TEST(Formats, ASparseMatrixThatLacksItsPartsIsRefused) {
  std::string bytes = sample_bytes("mat/vectors.mat");
  bytes.at(0x218) = 5;  // The last variable's class.
  EXPECT_THAT(refusal_of(bytes), HasSubstr("damaged"));
}

TEST(Formats, DamagedSamplesAreReadOrRefusedButNeverCrash) {
  std::mt19937 random(1);
  int refused = 0;
  for (const char* name :
       {"table/testlab.txt", "table/german.csv", "pulse/volts.txt", "lvm/segments.lvm",
        "uff/inch.uff", "uff/binary.uff", "uff/complex-mode.uff", "wav/conditioner.wav",
        "mat/vectors.mat", "mat/struct.mat", "xlsx/tap.xlsx"}) {
    const std::string whole = sample_bytes(name);
    for (int trial = 0; trial < 40; ++trial) {
      std::string bytes =
          whole.substr(0, trial % 2 == 0 ? whole.size() : 1 + random() % whole.size());
      bytes[random() % bytes.size()] = static_cast<char>(random());
      refused += refusal_of(bytes).starts_with("file") ? 1 : 0;
    }
  }
  EXPECT_GT(refused, 100);
}

Frf rich_frf(const char* axes, double second_line_hz) {
  Frf frf{.axes = parse_axes(axes).value(),
          .axes_known = true,
          .body = Body::workpiece,
          .frequency_hz = {100.0 / 3, second_line_hz, 100},
          .coherence = {0.5, 0.75, 1},
          .variance = {1e-18, 2e-18, 3e-18},
          .band = {40, 90},
          .window_decay_per_s = 23,
          .measured_as = Quantity::acceleration,
          .correlated_lines = 2.5,
          .gain_sigma = 0.01};
  for (const double frequency_hz : frf.frequency_hz) {
    frf.compliance.push_back(compliance(kSampleMode, frequency_hz));
  }
  return frf;
}

TEST(WriteFile, EveryFormatGivesBackAnFrf) {
  for (const std::string& extension : frf_extensions()) {
    SCOPED_TRACE(extension);
    std::vector<Frf> frfs{rich_frf("x:30deg", 200.0 / 3), rich_frf("y", 50)};
    frfs.resize(extension == ".frf" ? 1 : 2);
    const FileContents back = read_contents(write_contents({.frfs = frfs}, extension), "back");
    ASSERT_EQ(back.frfs.size(), frfs.size());
    for (std::size_t k = 0; k < frfs.size(); ++k) {
      const Frf& frf = back.frfs[k];
      EXPECT_THAT(frf.frequency_hz,
                  Pointwise(DoubleNear(k == 0 ? 1e-12 : 1e-5), frfs[k].frequency_hz));
      EXPECT_LT(std::abs(frf.compliance.at(1) / frfs[k].compliance[1] - 1.0), 1e-12);
      EXPECT_EQ(frf.window_decay_per_s, 23);
      if (extension != ".frf") {
        EXPECT_EQ(to_string(frf.axes), to_string(frfs[k].axes));
        EXPECT_EQ(frf.coherence, frfs[k].coherence);
        EXPECT_TRUE(frf.body == Body::workpiece && frf.band.low_hz == 40 && frf.band.high_hz == 90);
      }
      if (extension == ".csv") {
        EXPECT_EQ(frf.variance, frfs[k].variance);
        EXPECT_TRUE(frf.measured_as == Quantity::acceleration && frf.correlated_lines == 2.5 &&
                    frf.gain_sigma == 0.01);
      }
    }
  }
}

TEST(WriteFile, APickupsMassIsTakenOutWhereTheFormatCannotKeepIt) {
  Frf loaded{.frequency_hz = {400, 500}, .pickup_mass_kg = 0.02};
  for (const double frequency_hz : loaded.frequency_hz) {
    const Complex g = compliance(kSampleMode, frequency_hz);
    loaded.compliance.push_back(g / (1.0 - 0.02 * std::pow(kTwoPi * frequency_hz, 2) * g));
  }
  const Frf back = read_contents(write_contents({.frfs = {loaded}}, ".frf"), "back").frfs.at(0);
  EXPECT_LT(std::abs(back.compliance.at(0) / compliance(kSampleMode, 400) - 1.0), 1e-12);
}

TEST(WriteFile, EveryFormatGivesBackARecording) {
  const Recording tap{.rate_hz = 1e5 / 3,
                      .start_s = -0.25,
                      .channels = {{.name = "=hammer, \"big\"",
                                    .quantity = Quantity::force,
                                    .samples = kSampleNewtons,
                                    .direction = Direction::in_plane(30 * kDegree)},
                                   {.name = "time",
                                    .quantity = Quantity::velocity,
                                    .samples = kSampleGs,
                                    .calibrated = false,
                                    .body = Body::workpiece}}};
  for (const std::string& extension : recording_extensions()) {
    SCOPED_TRACE(extension);
    const Recording back =
        read_contents(write_contents({.recordings = {tap}}, extension), "back").recordings.at(0);
    ASSERT_EQ(back.channels.size(), 2U);
    EXPECT_NEAR(back.rate_hz, tap.rate_hz, 1e-6);
    EXPECT_EQ(back.start_s, tap.start_s);
    EXPECT_EQ(to_string(back.channels[0].direction.value()), "30deg");
    EXPECT_EQ(back.channels[0].name, tap.channels[0].name);
    for (std::size_t c = 0; c < 2; ++c) {
      const Channel& channel = back.channels[c];
      EXPECT_EQ(channel.samples, tap.channels[c].samples);
      EXPECT_TRUE(channel.quantity == tap.channels[c].quantity &&
                  channel.calibrated == tap.channels[c].calibrated &&
                  channel.body == tap.channels[c].body);
    }
  }
}

TEST(WriteFile, RepeatsStayApart) {
  const Recording hit{.rate_hz = 1000,
                      .channels = {{.quantity = Quantity::force, .samples = kSampleNewtons}}};
  for (const std::string& extension : recording_extensions()) {
    const FileContents back =
        read_contents(write_contents({.recordings = {hit, hit, hit, hit, hit}}, extension), "back");
    EXPECT_EQ(back.recordings.size() + back.recordings.at(0).gaps.size(), 5U) << extension;
  }
}

TEST(WriteFile, EveryFormatGivesBackAModel) {
  const Model model{
      .modes = {kSampleMode, {922.5, 0.011, 1.34e6, Direction::in_plane(2), Body::workpiece}},
      .trust = Trust::poor};
  for (const std::string& extension : model_extensions()) {
    SCOPED_TRACE(extension);
    const Model back =
        read_contents(write_contents({.model = model}, extension), "back").model.value();
    EXPECT_LT(std::abs(compliance(back, {kAxisX, kAxisY}, 920) /
                           compliance(model, {kAxisX, kAxisY}, 920) -
                       1.0),
              1e-6);
    EXPECT_TRUE(back.modes.at(1).body == Body::workpiece && back.trust == Trust::poor);
  }
  EXPECT_THROW(write_contents({.model = model}, ".wav"), InputError);
}

TEST(WriteFile, SaysWhereTheTapsHeightIsLost) {
  Model model{{kSampleMode}};
  model.modes[0].heights = {0.005, 0.005};
  for (const std::string& extension : model_extensions()) {
    Findings findings;
    const Model back =
        read_contents(write_contents({.model = model}, extension, &findings), "back").model.value();
    EXPECT_NE(back.modes.at(0).heights == model.modes[0].heights,
              has_code(findings, "height_not_kept"))
        << extension;
  }
}

}  // namespace
}  // namespace taplobe
