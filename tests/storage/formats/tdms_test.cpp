#include <bit>
#include <numeric>

#include "tests/storage/formats/made_files.h"

namespace taplobe {
namespace {

using test::expect_made_tap;
using test::refusal_of;
using ::testing::Contains;
using ::testing::HasSubstr;

/// Writes the pieces of a TDMS file in one byte order.
struct TdmsWriter {
  static constexpr std::uint32_t kWhole = 2 | 4 | 8;
  bool big = false;

  template <typename Number>
  std::string number(Number value) const {
    const auto raw = std::bit_cast<std::array<char, sizeof(Number)>>(value);
    return big ? std::string(raw.rbegin(), raw.rend()) : std::string(raw.begin(), raw.end());
  }
  std::string word(std::size_t value) const { return number(static_cast<std::uint32_t>(value)); }
  std::string text(const std::string& value) const { return word(value.size()) + value; }

  std::string property(const std::string& key, const std::string& value) const {
    return text(key) + word(0x20) + text(value);
  }
  std::string property(const std::string& key, double value) const {
    return text(key) + word(10) + number(value);
  }
  std::string started(std::int64_t seconds, double fraction) const {
    const std::string part = number(static_cast<std::uint64_t>(std::ldexp(fraction, 64)));
    return text("wf_start_time") + word(0x44) +
           (big ? number(seconds) + part : part + number(seconds));
  }
  std::string index(std::uint32_t type, std::uint64_t count) const {
    return word(20) + word(type) + word(1) + number(count);
  }
  /// Of 32-bit samples, in buffers of the given widths.
  std::string daqmx_index(std::uint64_t count, int buffer, int offset,
                          const std::vector<int>& widths) const {
    std::string bytes = word(0x1269) + word(0xFFFFFFFF) + word(1) + number(count) + word(1) +
                        word(5) + word(buffer) + word(offset) + word(0) + word(0) +
                        word(widths.size());
    for (const int width : widths) {
      bytes += word(width);
    }
    return bytes;
  }
  std::string listed(const std::vector<std::string>& items) const {
    return std::accumulate(items.begin(), items.end(), word(items.size()));
  }
  std::string channel(const std::string& name, const std::string& index,
                      const std::vector<std::string>& properties = {},
                      const std::string& group = "Tap") const {
    return text("/'" + group + "'/'" + name + "'") + index + listed(properties);
  }
  std::vector<std::string> waveform(const std::string& unit,
                                    std::vector<std::string> more = {}) const {
    more.insert(more.end(),
                {property("wf_increment", test::kMadeStepS), property("unit_string", unit)});
    return more;
  }
  std::vector<std::string> both(std::uint64_t count) const {
    return {
        channel("Mod1/ai0", index(10, count), waveform("Newtons", {started(3'800'000'000, 0.5)})),
        channel("Bob''s", index(9, count), waveform("m/s^2", {started(3'800'000'000, 0.5)}))};
  }
  std::string segment(std::uint32_t flags, const std::vector<std::string>& objects,
                      const std::string& data) const {
    const std::string metadata = (flags & 2) != 0 ? listed(objects) : "";
    return "TDSm" + TdmsWriter().word(flags | (big ? 64 : 0)) + word(4713) +
           number<std::uint64_t>(metadata.size() + data.size()) +
           number<std::uint64_t>(metadata.size()) + metadata + data;
  }

  std::string forces(int from, int to) const {
    return from == to ? "" : number(test::made_newtons(from)) + forces(from + 1, to);
  }
  std::string motions(int from, int to) const {
    return from == to
               ? ""
               : number(static_cast<float>(test::made_m_per_s2(from))) + motions(from + 1, to);
  }
  std::string chunk(int from, int to) const { return forces(from, to) + motions(from, to); }
  std::string rows(int from, int to) const {
    return from == to ? "" : chunk(from, from + 1) + rows(from + 1, to);
  }
};

class TdmsOrder : public testing::TestWithParam<bool> {};

TEST_P(TdmsOrder, EveryLayoutGivesTheSameTap) {
  const TdmsWriter w{GetParam()};
  constexpr std::uint32_t kWhole = TdmsWriter::kWhole;
  const std::string no_data = w.word(0xFFFFFFFF);
  const std::string layouts[] = {
      w.segment(kWhole, w.both(200), w.chunk(0, 200)),
      w.segment(kWhole, w.both(200), w.chunk(0, 200)) + std::string(100, '\0'),
      w.segment(kWhole, w.both(80), w.chunk(0, 80) + w.chunk(80, 160) + w.chunk(160, 200)),
      w.segment(kWhole | 32, w.both(50), w.rows(0, 100)) + w.segment(8 | 32, {}, w.rows(100, 200)),
      // The list carries over; one channel changes its count, rests, and comes back as before.
      w.segment(kWhole, w.both(50), w.chunk(0, 50)) +
          w.segment(2 | 8, {w.channel("Bob''s", w.index(9, 75))},
                    w.forces(50, 100) + w.motions(50, 125)) +
          w.segment(2 | 8, {w.channel("Bob''s", no_data)}, w.forces(100, 150)) +
          w.segment(kWhole, {w.channel("Bob''s", w.word(0)), w.channel("Mod1/ai0", w.word(0))},
                    w.motions(125, 200) + w.forces(150, 200)),
      w.segment(kWhole,
                {w.channel("Note", w.word(28) + w.word(0x20) + w.word(1) +
                                       w.number<std::uint64_t>(1) + w.number<std::uint64_t>(6)),
                 w.both(200)[0], w.both(200)[1]},
                w.word(2) + "ok" + w.chunk(0, 200)),
      w.segment(kWhole,
                {w.channel("F", w.index(10, 200), w.waveform("N"), "Hammer"),
                 w.channel("a", w.index(9, 200), w.waveform("m/s2"), "Pickup")},
                w.chunk(0, 200))};
  for (const std::string& bytes : layouts) {
    SCOPED_TRACE(&bytes - layouts);
    EXPECT_THAT(expect_made_tap(bytes, {}).findings,
                testing::Each(Is(Severity::note, "channels_joined")));
  }
  EXPECT_EQ(read_contents(layouts[0], "file").recordings.at(0).channels.at(1).name, "Bob's");
}

TEST_P(TdmsOrder, DaqmxCountsGoThroughTheirChainOfScales) {
  const TdmsWriter w{GetParam()};
  const auto scaled = [&](const std::string& unit, const std::string& last_type, double slope) {
    return w.waveform(
        unit, {w.property("NI_Scaling_Status", "unscaled"), w.property("NI_Number_Of_Scales", 3),
               w.property("NI_Scale[1]_Scale_Type", "Polynomial"),
               w.property("NI_Scale[1]_Polynomial_Coefficients_Size", 3),
               w.property("NI_Scale[1]_Polynomial_Coefficients[0]", 0.25),
               w.property("NI_Scale[1]_Polynomial_Coefficients[1]", 1e-6),
               w.property("NI_Scale[1]_Polynomial_Coefficients[2]", 0.0),
               w.property("NI_Scale[1]_Polynomial_Input_Source", 0.0),
               w.property("NI_Scale[2]_Scale_Type", last_type),
               w.property("NI_Scale[2]_Linear_Slope", slope),
               w.property("NI_Scale[2]_Linear_Y_Intercept", 2),
               w.property("NI_Scale[2]_Linear_Input_Source", 1)});
  };
  const auto count = [&](double si, double slope) {
    return w.number(static_cast<std::int32_t>(std::lround(((si - 2) / slope - 0.25) / 1e-6)));
  };
  std::string one_device;
  std::array<std::string, 4> two_devices;
  for (int i = 0; i < 200; ++i) {
    one_device += count(test::made_m_per_s2(i), 1000) + count(test::made_newtons(i), 500);
    two_devices[i / 100 * 2] += count(test::made_newtons(i), 500);
    two_devices[i / 100 * 2 + 1] += w.word(7) + count(test::made_m_per_s2(i), 1000);
  }
  const auto file = [&](bool two, const std::string& last_type) {
    const std::vector<int> widths = two ? std::vector{4, 8} : std::vector{8};
    return w.segment(
        TdmsWriter::kWhole | 32 | 128,
        {w.channel("F", w.daqmx_index(100, 0, two ? 0 : 4, widths), scaled("N", "Linear", 500)),
         w.channel("a", w.daqmx_index(100, two ? 1 : 0, two ? 4 : 0, widths),
                   scaled("m/s2", last_type, 1000))},
        two ? std::accumulate(two_devices.begin(), two_devices.end(), std::string()) : one_device);
  };
  expect_made_tap(file(false, "Linear"), {});
  expect_made_tap(file(true, "Linear"), {});
  const FileContents other = read_contents(file(false, "Thermocouple"), "file");
  EXPECT_EQ(other.recordings.at(0).channels.size(), 1U);
  EXPECT_THAT(other.findings, Contains(Says("Thermocouple")));
  const std::string unscaled =
      w.segment(TdmsWriter::kWhole | 128,
                {w.channel("a", w.daqmx_index(200, 0, 0, {8}), w.waveform("g"))}, one_device);
  EXPECT_FALSE(read_contents(unscaled, "file").recordings.at(0).channels.at(0).calibrated);
}

TEST_P(TdmsOrder, AFileThatIsCutShortGivesWhatItHolds) {
  const TdmsWriter w{GetParam()};
  const std::string start = w.segment(TdmsWriter::kWhole, w.both(200), w.chunk(0, 200));
  std::string crashed =
      w.segment(TdmsWriter::kWhole | 32, w.both(500), w.rows(0, 200) + "abcdefghi");
  crashed.replace(12, 8, 8, '\xFF');
  for (const std::string& bytes :
       {crashed, start + start.substr(0, 10), start + start.substr(0, 60),
        start + w.segment(8, {}, w.chunk(0, 200)).substr(0, 28 + 803)}) {
    EXPECT_THAT(expect_made_tap(bytes, {}).findings,
                Contains(Is(Severity::caution, "file_cut_short")));
  }
}

TEST_P(TdmsOrder, ARecordThatStartsLaterIsSetOffByAGap) {
  const TdmsWriter w{GetParam()};
  const auto gaps = [&](double fraction) {
    return read_contents(w.segment(TdmsWriter::kWhole, w.both(100), w.chunk(0, 100)) +
                             w.segment(2 | 8,
                                       {w.channel("Mod1/ai0", w.word(0),
                                                  {w.started(3'800'000'000, fraction)})},
                                       w.chunk(100, 200)),
                         "file")
        .recordings.at(0)
        .gaps;
  };
  EXPECT_TRUE(gaps(0.508).empty());
  EXPECT_EQ(gaps(0.75).at(0).sample, 100U);
}

INSTANTIATE_TEST_SUITE_P(Tdms, TdmsOrder, testing::Bool());

TEST(Tdms, AComplexWaveformOverFrequencyIsAnFrf) {
  const TdmsWriter w;
  std::string data;
  for (int k = 0; k < test::kMadeLines; ++k) {
    data += w.number(test::made_accelerance(5.0 * k).real()) +
            w.number(test::made_accelerance(5.0 * k).imag());
  }
  test::expect_made_frf(
      w.segment(TdmsWriter::kWhole,
                {w.channel("H", w.index(0x10000D, test::kMadeLines),
                           {w.property("wf_increment", 5), w.property("wf_xunit_string", "Hz"),
                            w.property("unit_string", "(m/s^2)/N")})},
                data));
}

TEST(Tdms, DamageAndWhatIsNotStatedAreRefused) {
  const TdmsWriter w;
  const auto one = [&](const std::string& index, const std::vector<std::string>& properties = {}) {
    return w.segment(TdmsWriter::kWhole, {w.channel("F", index, properties)}, w.forces(0, 50));
  };
  EXPECT_THAT(refusal_of(one(w.index(10, 50), {w.property("wf_increment", 1)})),
              HasSubstr("--rate"));
  EXPECT_THAT(refusal_of(one(w.index(10, std::uint64_t{1} << 60))), HasSubstr("damaged"));
  EXPECT_THAT(refusal_of(one(w.index(0x4F, 50))), HasSubstr("type 0x4f"));
  EXPECT_THAT(refusal_of(one(w.daqmx_index(50, 0, 6, {8}))), HasSubstr("outside its buffer"));
  EXPECT_THAT(refusal_of(one(w.index(10, 50)).replace(28, 4, "\xFF\xFF\xFF\x7F")),
              HasSubstr("segment at byte 0"));
  EXPECT_THAT(refusal_of("TDSh...."), HasSubstr("index"));
}

TEST(Tdms, PublicFilesHaveTheirKnownValues) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const auto mean = [](const Channel& channel) {
    return std::reduce(channel.samples.begin(), channel.samples.end()) /
           static_cast<double>(channel.samples.size());
  };
  const FileContents scaled = read_file(test::public_data("tdms/raw1.tdms"));
  EXPECT_THAT(scaled.findings, testing::IsEmpty());
  const Recording& raw = scaled.recordings.at(0);
  EXPECT_TRUE(raw.channels.size() == 7 && raw.length() == 2000 && raw.rate_hz == 50000);
  EXPECT_NEAR(raw.channels.at(0).samples.at(0), -0.18402661, 1e-8);
  EXPECT_NEAR(mean(raw.channels.at(0)), 0.06470824, 1e-8);
  const Recording big = read_file(test::public_data("tdms/big_endian.tdms")).recordings.at(0);
  EXPECT_TRUE(big.channels.size() == 2 && big.length() == 3500 && big.rate_hz == 1000);
  EXPECT_NEAR(mean(big.channels.at(0)), 0.02640481, 1e-8);
  EXPECT_NEAR(mean(big.channels.at(1)), 0.00703065, 1e-8);
  const FileContents logged = read_file(test::public_data("tdms/Digital_Input.tdms"));
  ASSERT_EQ(logged.recordings.size(), 1U);
  EXPECT_EQ(logged.recordings[0].length(), 20000U);
}

}  // namespace
}  // namespace taplobe
