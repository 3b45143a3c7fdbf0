#include <gmock/gmock.h>

#include <map>

#include "base/text.h"
#include "stability/listening/listen.h"
#include "storage/formats/read_file.h"
#include "tests/support/files.h"

namespace taplobe {
namespace {

struct LabelledCut {
  std::string file;
  double rpm = 0;
  int teeth = 0;
  std::string label;
  bool speed_changes = false;
};

std::vector<LabelledCut> labelled_cuts() {
  const std::string text = test::contents(test::public_data("real-cuts/labels.csv"));
  std::vector<LabelledCut> cuts;
  for (const std::string_view line : split(trimmed(text), '\n')) {
    const std::vector<std::string_view> cells = split(line, ',');
    if (const std::optional<double> rpm = parse_number(cells.at(1))) {
      cuts.push_back({std::string(cells[0]), *rpm,
                      static_cast<int>(parse_number(cells.at(2)).value()), std::string(cells.at(3)),
                      line.find("speed changes") != std::string_view::npos});
    }
  }
  return cuts;
}

TEST(MeasuredCuts, AreHeardAsLabelledEvenIfTheSpeedIsMisstated) {
  SKIP_WITHOUT_PUBLIC_DATA();
  // Strong lines off the harmonics, read from each file's spectrogram. The last file's sensor folds
  // its chatter into two families that are about equally strong.
  const std::multimap<std::string, double> lines_hz = {
      {"slot-chatter.wav", 684},
      {"hurco-EBI_F20IN_T100_D0p125IN_4000RPM.csv", 360},
      {"hurco-EBI_T100_0p125IN_6900RPM_5AXYZ.csv", 306},
      {"hurco-EBI_T100_0p125IN_6900RPM_5AXYZ.csv", 518}};
  const std::vector<LabelledCut> cuts = labelled_cuts();
  ASSERT_EQ(cuts.size(), 30U);
  for (const LabelledCut& cut : cuts) {
    const Recording recording =
        read_file(test::public_data("real-cuts/" + cut.file)).recordings.at(0);
    for (const double stated : {1.0, 0.9, 1.1}) {
      SCOPED_TRACE(cut.file + " at " + std::to_string(stated));
      const HeardCut heard =
          listen_to_cut(recording, {.rev_per_s = stated * cut.rpm / 60, .teeth = cut.teeth});
      EXPECT_EQ(to_string(heard.verdict), cut.label);
      EXPECT_TRUE(heard.conclusive() || stated != 1);
      if (heard.chatter) {
        const auto [first, end] = lines_hz.equal_range(cut.file);
        EXPECT_TRUE(std::any_of(first, end, [&](const auto& line) {
          return std::abs(heard.chatter->frequency_hz / line.second - 1) < 0.01;
        })) << heard.chatter->frequency_hz;
      }
      if ((stated == 1 || heard.chatter) && !cut.speed_changes && heard.verdict != Verdict::idle) {
        EXPECT_NEAR(60 * heard.rev_per_s.value_or(0) / cut.rpm, 1, 0.02);
      }
    }
  }
}

TEST(MeasuredCuts, OnOneAxisOfASlowerOrFasterMachineAllChatterIsFoundWithFewFalseAlarms) {
  SKIP_WITHOUT_PUBLIC_DATA();
  int calm = 0;
  std::vector<std::string> false_alarms;
  for (const LabelledCut& cut : labelled_cuts()) {
    const Recording whole = read_file(test::public_data("real-cuts/" + cut.file)).recordings.at(0);
    for (const Channel& channel : whole.channels) {
      for (const double scale : {0.7, 1.4}) {
        const HeardCut heard =
            listen_to_cut({.rate_hz = scale * whole.rate_hz, .channels = {channel}},
                          {.rev_per_s = scale * cut.rpm / 60, .teeth = cut.teeth});
        const std::string name = cut.file + ", " + channel.name + ", " + std::to_string(scale);
        calm += cut.label == "chatter" ? 0 : 1;
        if (heard.chatter && cut.label != "chatter") {
          false_alarms.push_back(name);
        } else {
          EXPECT_EQ(to_string(heard.verdict), cut.label) << name;
        }
      }
    }
  }
  EXPECT_THAT(false_alarms, testing::SizeIs(testing::Le(calm / 50))) << "of " << calm;
}

}  // namespace
}  // namespace taplobe
