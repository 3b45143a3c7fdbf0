#include "base/text.h"
#include "storage/formats/write_file.h"
#include "tests/storage/formats/made_files.h"
#include "tests/storage/formats/made_tables.h"

namespace taplobe {
namespace {

using test::decibel_table;
using test::expect_made_tap;
using test::parts_table;
using test::refusal_of;
using test::tap_text;
using test::with_replaced;
using test::xlsx_bytes;
using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

std::string labelled_tap(const std::string& heading, const std::string& more = "") {
  return tap_text(heading, [&](int i, double t, double f, double a) {
    return fmt::format(fmt::runtime("{0},{1},{2}" + more), t, f / 2e-3, a / 1e-3, i, 2 * t,
                       i == 9 ? 1 : 0);
  });
}

TEST(ColumnsUsed, WhatIsPassedOverIsNamedAndRivalsAreDoubted) {
  const std::string heading = "t (s),F (N),a (m/s2)";
  const std::string tap = labelled_tap(heading);
  EXPECT_THAT(
      expect_made_tap(labelled_tap(heading + ",Index", ",{3}"), {}).findings,
      Contains(AllOf(Says("column 2 \"F\" as force"), Says("Passed over: column 4 \"Index\""))));
  EXPECT_THAT(expect_made_tap(labelled_tap(heading + ",Time 2 (s)", ",{4}"), {}).findings,
              Contains(Is(Severity::caution, "rival_columns")));
  EXPECT_THAT(refusal_of(labelled_tap(heading + ",t (s),b (g)", ",{4},{2}")),
              HasSubstr("two rates"));
  EXPECT_THAT(
      expect_made_tap(xlsx_bytes({{"Notes", "Tool 3"}, {"Old", tap, true}, {"New", tap}}, "0"), {})
          .findings,
      Contains(
          AllOf(Says("Read: file, sheet \"New\""), Says("Notes"), Says("hidden sheet \"Old\""))));
  const std::string two = xlsx_bytes({{"x", tap}, {"y", tap}}, "0");
  EXPECT_THAT(read_contents(two, "file").findings, Contains(Is(Severity::caution, "rival_sheets")));
  EXPECT_THAT(expect_made_tap(two, {.functions = "3,4"}).findings, IsEmpty());
}

TEST(ColumnsUsed, OverrulingAStatedUnitDrawsAFinding) {
  const auto findings = [](const std::string& heading, const char* columns) {
    return read_contents(labelled_tap(heading), "file", {.columns = columns}).findings;
  };
  for (const char* heading :
       {"t (s),F (V),a (g)", "t (s),F (Pounds),a (g)", "t (ms),F (N),a (g)"}) {
    EXPECT_THAT(findings(heading, "time:s,force:N,acceleration:g"),
                Contains(Is(Severity::caution, "unit_overruled")));
  }
  EXPECT_THAT(findings("t (sec),F (newtons),a", "time:s,force:N,acceleration:g"), IsEmpty());
  EXPECT_THAT(read_contents(parts_table("f (Hz),re (g/N),im (g/N)"), "file",
                            {.columns = "real:m/N,imag:m/N"})
                  .findings,
              Contains(Says("is in g/N; m/N is used")));
}

TEST(ColumnsUsed, AnErrorsOwnSuggestionGivesNoResult) {
  for (const std::string& text : {labelled_tap(""), labelled_tap("time,force,acceleration"),
                                  parts_table("f,real,imag"), parts_table("f (Hz),re (Q),im (Q)"),
                                  decibel_table("f (Hz);mag (dB)", 1), std::string("1\n5\n2\n")}) {
    const std::string refusal = refusal_of(text);
    const std::size_t start = refusal.find("--columns ");
    ASSERT_NE(start, std::string::npos) << refusal;
    const std::string typed = refusal.substr(start + 10, refusal.find(", filling") - start - 10);
    EXPECT_THAT(refusal, Not(testing::ContainsRegex("--rate [0-9]")));
    EXPECT_THAT(
        refusal_of(text, {.columns = with_replaced(typed.substr(0, typed.find(" --")), "\"", "")}),
        testing::StartsWith("--columns: "));
  }
}

TEST(StatedScales, OverloadFlagsAreStops) {
  const std::string pulse = test::sample_bytes("pulse/volts.txt");
  const auto tagged = [&](const std::string& tags) {
    return with_replaced(pulse, "TagsEnd:", tags + "\nTagsEnd:");
  };
  const std::string heading = "t (s),F (N),a (m/s2)";
  for (const auto& [text, overloaded] :
       {std::pair{tagged("OverLoad:\t \tTrue\t "), true},
        {tagged("OverLoadRatio: []\t \t 1,4e+000\t "), true},
        {tagged("OverLoad:\t \tFalse\t \nOverLoadRatio: []\t \t 0,0e+000"), false},
        {labelled_tap("Overload: Yes\n" + heading), true},
        {labelled_tap("Channel 2 overload,true\n" + heading), true},
        {labelled_tap("Status: OVERLOAD\n" + heading), true},
        {labelled_tap("Reject overloads: yes\nOverload level: 10\n" + heading), false},
        {with_replaced(labelled_tap(heading + ",Overload", ",no{5}"), "no1", "TRUE"), true},
        {with_replaced(labelled_tap(heading + ",Status", ",OK{5}"), "OK1", "OVLD"), true},
        {labelled_tap(heading + ",Status", ",yes"), false},
        {labelled_tap("Overload,0,0\n" + heading), false},
        {labelled_tap(heading + ",Overload", ",{5}"), true},
        {labelled_tap(heading + ",Overload", ",0"), false}}) {
    EXPECT_EQ(
        has_code(read_contents(text, "file", {.sensors = test::kMadeRig}).findings, "overloaded"),
        overloaded)
        << text.substr(0, 60);
  }
}

}  // namespace
}  // namespace taplobe
