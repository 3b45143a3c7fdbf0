#include "tests/storage/formats/made_files.h"

namespace taplobe {
namespace {

using test::expect_made_tap;
using test::kMadeRig;
using test::refusal_of;
using test::tap_text;
using test::with_replaced;
using ::testing::Contains;
using ::testing::HasSubstr;

/// In `row`, {0} is the sample's number, {1} its time, and {2} and {3} the volts.
std::string scope_text(const std::string& heading, const std::string& row, double volts = 1) {
  return tap_text(heading, [&](int i, double t, double force, double motion) {
    return fmt::format(fmt::runtime(row), i, fmt::format("{:.6e}", t), force / volts,
                       motion / volts);
  });
}

std::string side_settings_text(const std::vector<std::string>& settings, const std::string& row) {
  return tap_text("", [&](int i, double t, double force, double motion) {
    return fmt::format(fmt::runtime(row), i < std::ssize(settings) ? settings[i] : ",,",
                       fmt::format("{:.12f}", t), force, motion);
  });
}

const std::vector<std::string> kTdsSettings{"Record Length,2.000000e+02,",
                                            "Sample Interval,8.000000e-05,",
                                            "Trigger Point,1.250000e+02,",
                                            ",,",
                                            "Source,CH1,",
                                            "Vertical Units,V,",
                                            "Vertical Scale,2.000000e-01,",
                                            "Horizontal Units,s,",
                                            "Probe Atten,1.000000e+00,"};

TEST(Oscilloscope, EveryMakersLayoutGivesVoltsAtItsRate) {
  const std::string rigol = scope_text(
      "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.000000e-02,8.000000e-05", "{0},{2},{3},");
  const std::string layouts[] = {
      rigol,
      with_replaced(with_replaced(rigol, ",", ";"), ".", ","),
      scope_text("X,CH1,CH2,\nSecond,Volt,Volt,", "{1},{2},{3},"),
      with_replaced(with_replaced(rigol, "Sequence", "Counter"), "Volt", "VOLT"),
      scope_text("X,CH 1 (V),CH 2 (V)", "{1},{2},{3}"),
      scope_text("X(CH1),CH1,X(CH2),CH2\nSecond,Volt,Second,Volt", "{1},{2},{1},{3}"),
      scope_text("Horizontal Units,S\nVertical Units,V,V,V,V\nTIME,CH1,CH1 Peak Detect,CH2,CH2 "
                 "Peak Detect",
                 "{1},{2},{2},{3},{3}"),
      tap_text("Horizontal Units,s\nSample Interval,8e-05\nVertical Units,V\nTIME,CH1,CH2",
               [](int, double t, double f, double a) {
                 return fmt::format("{:.2E},{},{}", t - 4, f, a);
               }),
      scope_text("Time(s),CH1V,CH2V", "{1},{2},{3}"),
      scope_text("Time(s),CH1mV,CH2mV", "{1},{2},{3}", 1e-3),
      scope_text("CH1V,CH2V,t0 =-1.000000e-02, tInc = 8.000000e-05,", "{2},{3},,"),
      scope_text("CH1(V),CH2(V),t0 = -0.01s, tInc = 80us", "{2},{3}"),
      scope_text("Model,MDO3024\nHorizontal Units,s,\nSample Interval,8e-05,\nRecord Length,200,\n"
                 "Probe Attenuation,1,1\nVertical Units,V,V\nVertical "
                 "Scale,0.2,0.2\n,,\nLabel,,\nTIME,CH1,CH2",
                 "{1},{2},{3}"),
      scope_text("Model,MSO46\nChannel,CH1,,Channel,CH2\nHorizontal Units,s,,Horizontal Units,s\n"
                 "Vertical Units,V,,Vertical Units,V\n\nTIME,CH1,,TIME,CH2",
                 "{1},{2},,{1},{3}"),
      side_settings_text(kTdsSettings, "{0},  {1},  {2},,{0},  {1},  {3},"),
      scope_text("Record Length,Analog:200\nSample Interval,CH1:8e-05\nVertical Units,CH1:V CH2:V\n"
                 "Horizontal Units,s\nSource,CH1,CH2\nSecond,Value,Value",
                 "{1},{2},{3}"),
      scope_text("x-axis,1,2\nsecond,Volt,Volt", "{1},{2},{3}"),
      scope_text("in s,C1 in V,C2 in V", "{1},{2},{3}"),
      scope_text(
          "\"TraceName\",\"CH1\",\"CH2\"\n\"VUnit\",\"V\",\"V\"\n\"HResolution\",8e-05,8e-05\n"
          "\"HUnit\",\"s\",\"s\"\n\"Date\",\"today\",\"today\"\n",
          ",{2},{3}"),
      scope_text("Unit:(mV)\nTime interval:,80.0uS\n\n,CH1,CH2", "{0},{2},{3}", 1e-3)};
  for (const std::string& text : layouts) {
    SCOPED_TRACE(text.substr(0, 200));
    EXPECT_THAT(expect_made_tap(text, {.sensors = kMadeRig}).findings,
                testing::Each(Is(Severity::note, "columns_used")));
  }
  EXPECT_EQ(read_contents(rigol, "file").recordings.at(0).start_s, -0.01);
  expect_made_tap(rigol, {.columns = "time:s,force:V,acceleration:V", .sensors = kMadeRig});
  expect_made_tap(
      rigol, {.columns = "skip,force:V,acceleration:V", .rate_hz = 12500, .sensors = kMadeRig});
}

TEST(Oscilloscope, AProbesFactorAndAConvertersCountsAreNotPassedOver) {
  EXPECT_THAT(
      read_contents(scope_text("Probe Attenuation,10,1\nt (s),CH1V,CH2V", "{1},{2},{3}"), "file")
          .findings,
      Contains(Is(Severity::caution, "scale_stated")));
  const std::string counts =
      "Memory Length,3\nVertical Units,V\nSampling Period,8e-5\nWaveform Data\n25\n-3\n7\n";
  EXPECT_FALSE(read_contents(counts, "file", {.sensors = kMadeRig})
                   .recordings.at(0)
                   .channels.at(0)
                   .calibrated);
}

TEST(Oscilloscope, ASampleOverRangeIsAClippedOne) {
  for (const char* mark : {"∞", "-inf", "9.9E+37", "-1.#INF", "+OVER", "Infinity"}) {
    const std::string text = fmt::format("t (ms),a (V)\n0,0.5\n1,-2\n2,{}\n3,1\n", mark);
    const FileContents read = read_contents(text, "file");
    const Channel& channel = read.recordings.at(0).channels.at(0);
    EXPECT_EQ(channel.samples.at(2), (mark[0] == '-' ? -1 : 1) * channel.clip_level.value())
        << mark;
    EXPECT_GT(channel.clip_level, 2);
    EXPECT_THAT(read.findings, Contains(Says("line 4")));
  }
  const Recording late =
      read_contents("t (ms),a (V),b (V)\n0,,\n1,3,\n2,1,2\n3,4,1\n4,2,2\n", "file")
          .recordings.at(0);
  EXPECT_EQ(late.start_s, 0.002);
  EXPECT_EQ(late.channels.at(0).samples, (std::vector<double>{1, 4, 2}));
}

TEST(Oscilloscope, MissingSamplesAreCountedAndNoRateIsAdvised) {
  const auto lossy = [](double step_s, const std::function<bool(int)>& lost) {
    std::string text = "time (s),a (g)\n";
    for (int i = 0; i < 1800; ++i) {
      text += lost(i) ? "" : fmt::format("{:.9f},{}\n", i * step_s, std::sin(i));
    }
    return text;
  };
  for (const std::optional<double> rate : {std::optional<double>(), std::optional(12800.0)}) {
    EXPECT_THAT(refusal_of(lossy(7.8125e-5, [](int i) { return i % 9 == 4; }), {.rate_hz = rate}),
                testing::AllOf(HasSubstr("11% of the samples are missing"),
                               testing::Not(HasSubstr("--rate"))));
    const FileContents bursts = read_contents(
        lossy(7.8125e-5, [](int i) { return i % 45 / 5 == 3; }), "file", {.rate_hz = rate});
    EXPECT_EQ(bursts.recordings.at(0).gaps.size(), 40U);
    EXPECT_THAT(bursts.findings, Contains(Says("11% of the samples are missing")));
  }
  EXPECT_THAT(read_contents(lossy(1e-4, [](int i) { return i % 9 == 4; }), "file").findings,
              Contains(Says("11% of the samples missing")));
}

TEST(Oscilloscope, ALongPreambleIsRefusedWithTheLimit) {
  for (const char* line : {"note\n", "gain,5\n"}) {
    EXPECT_THAT(refusal_of(with_replaced(std::string(2100, 'x'), "x", line) +
                           scope_text("t (s),a (g),b (g)", "{1},{2},{3}")),
                HasSubstr("limit of 2000 lines"));
  }
}

std::vector<FileContents> read_parts(const std::vector<std::pair<std::string, std::string>>& parts,
                                     const ReadOptions& options = {.sensors = kMadeRig}) {
  std::vector<FileBytes> files;
  for (const auto& [name, bytes] : parts) {
    files.push_back({name, bytes});
  }
  return read_together(files, options);
}

TEST(Joining, OneChannelToAFileMakesOneRecording) {
  const std::string force = scope_text("t (s),force (V)", "{1},{2}");
  const std::string motion = scope_text("t (s),acceleration (V)", "{1},{3}");
  const std::string first = side_settings_text(kTdsSettings, "{0},{1},{2},");
  const std::string second = side_settings_text(kTdsSettings, "{0},{1},{3},");
  const std::string numbered = with_replaced(second, "CH1", "CH2");
  const std::vector<std::vector<std::pair<std::string, std::string>>> sets{
      {{"a", force}, {"b", motion}},
      {{"a", motion}, {"b", motion}, {"c", force}, {"d", force}},
      {{"a", first}, {"b", second}},
      {{"a", numbered}, {"b", first}, {"c", numbered}, {"d", first}},
      {{"tap-accel.csv", second}, {"tap-force.csv", first}}};
  for (const auto& parts : sets) {
    const std::vector<FileContents> read = read_parts(parts);
    ASSERT_EQ(read.size(), parts.size() / 2);
    for (const FileContents& contents : read) {
      expect_made_tap(contents);
      EXPECT_TRUE(has_code(contents.findings, "channels_joined"));
    }
  }
  expect_made_tap(read_parts({{"a", scope_text("", "{1},{2}")}, {"b", scope_text("", "{1},{3}")}},
                             {.columns = "time:s,force:V,acceleration:V", .sensors = kMadeRig})
                      .at(0));
  EXPECT_EQ(read_parts({{"a", motion}, {"b", motion}}).size(), 2U);
  EXPECT_EQ(read_parts({{"a", first}, {"b", numbered}}, {.columns = "acceleration:g"}).size(), 2U);
  EXPECT_THROW(read_parts({{"a", force}, {"b", force}, {"c", motion}}), InputError);

  const test::Scratch scratch;
  expect_made_tap(read_file(scratch.write("c++.csv", first) + "+" + scratch.write("b.csv", second),
                            {.sensors = kMadeRig}));
}

TEST(Joining, FilesAreAlignedByTheirTimes) {
  const auto timed = [](const char* heading, double start_s, double step_s) {
    return tap_text(heading, [&](int i, double, double, double) {
      const double t = start_s + i * step_s;
      return fmt::format("{},{}", t, std::sin(100 * t));
    });
  };
  const std::string force = timed("t (s),F (N)", 0, 1e-3);
  for (const double start_s : {0.01025, -0.02}) {
    const FileContents read =
        read_parts({{"a", force}, {"b", timed("t (s),a (m/s2)", start_s, 1e-3)}}).at(0);
    const Recording& joined = read.recordings.at(0);
    for (const Channel& channel : joined.channels) {
      EXPECT_NEAR(channel.samples.at(5), std::sin(100 * (joined.start_s + 5e-3 - channel.delay_s)),
                  1e-9);
    }
    EXPECT_THAT(read.findings, Contains(Is(Severity::caution, "join_unsure")));
  }
  EXPECT_THROW(read_parts({{"a", force}, {"b", timed("t (s),a (g)", 5, 1e-3)}}), InputError);
  EXPECT_THAT(
      [&] {
        read_parts({{"a", force}, {"b", timed("t (s),a (g)", 0, 2e-3)}});
      },
      testing::ThrowsMessage<InputError>(HasSubstr("two rates, 1000 Hz and 500 Hz")));
}

TEST(Listing, AFileThatCannotBeUsedIsStillListed) {
  const FileContents pulse =
      read_contents(test::sample_bytes("pulse/volts.txt"), "file", {.listing = true});
  EXPECT_EQ(pulse.tables.at(0).columns.at(1).label.unit, "V/N");
  EXPECT_THAT(pulse.tables.at(0).obstacle, HasSubstr("--rig"));
  EXPECT_EQ(
      read_contents("1\n5\n2\n", "file", {.listing = true}).tables.at(0).columns.at(0).greatest, 5);
  EXPECT_THAT(refusal_of("t (s),a (g)\n0,1\n1,2\n2,oops\n3,1\n", {.listing = true}),
              HasSubstr("line 4"));
}

}  // namespace
}  // namespace taplobe
