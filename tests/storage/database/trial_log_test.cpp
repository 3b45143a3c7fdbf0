#include "storage/formats/trials/trial_log.h"

#include <gmock/gmock.h>

#include "base/text.h"
#include "storage/formats/trials/log_dates.h"
#include "tests/support/files.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

TEST(TrialLog, ReadsALogAsPeopleKeepIt) {
  for (const char* text :
       {"rpm,ap_mm,chatter\n9000,2.5,0\n9000,3.5,1\n",
        "\xEF\xBB\xBF"
        "Depth (mm);Spindle speed;Stable\r\n2,5;9000;yes\r\n3,5;9000;no\r\n",
        "Tests of May\n\nRPM\tDepth\tResult\tComment\n9000\t2.5 "
        "mm\tOK\tfine\n9000\t3.5mm\tChatter\t\n9500\t3mm\t\tplanned\n",
        "rpm,width_mm,depth_mm,chatter,chatter_hz\n9000,6,2.5,no,-\n9000,6,3.5,yes,\n"}) {
    const std::vector<TrialCut> trials = parse_trial_log(text, "log.csv").trials;
    ASSERT_EQ(trials.size(), 2U) << text;
    EXPECT_DOUBLE_EQ(trials[0].rev_per_s, 150);
    EXPECT_DOUBLE_EQ(trials[1].depth_m, 3.5e-3);
    EXPECT_TRUE(!trials[0].chatter && trials[1].chatter) << text;
  }
}

TEST(TrialLog, ReadsBackWhatItWrites) {
  const std::vector<TrialCut> trials = {
      {150, 0.002, {}, false, {}, "2025-03-01", "=1+1, \"new\" tool"},
      {200, 0.004, 0.008, true, 933.5, "", ""}};
  EXPECT_EQ(parse_trial_log(to_csv(trials), "log.csv").trials, trials);
}

TEST(TrialLog, ReadsWhatACutWasMadeWithAndPassesOverCellsOfAnotherMeaning) {
  const TrialLog log = parse_trial_log(
      "rpm,depth_mm,result,Material,Flutes,Tool diameter (mm),Direction,Feed direction,fz (mm)\n"
      "9000,2,stable,Ti64,4,12,climb,Y,0.125\n9000,2,stable,,,,,north,\n",
      "log.csv");
  EXPECT_EQ(log.trials.at(0).set_up, (TrialSetUp{"Ti64", std::nullopt, 4, 0.012,
                                                 MillingDirection::down, kPi / 2, 0.125e-3}));
  EXPECT_EQ(log.trials.at(1).set_up, TrialSetUp{});
  EXPECT_TRUE(has_code(log.findings, "trial_cell_left_out"));
  EXPECT_EQ(parse_trial_log(to_csv(log.trials), "log.csv").trials, log.trials);
}

TEST(TrialLog, NamesThePlaceAndTheCauseOfWhatItRefuses) {
  for (const auto& [text, message] :
       {std::pair{"rpm,depth,result\n9000,2,stable\n", "unit"},
        {"rpm,depth_mm,result\n9000,2,1\n", "either result"},
        {"rpm,depth_mm,result\n9000,2,stable\n9000,3,maybe\n", "line 3"},
        {"rpm,depth_mm,result\n9000,-2,stable\n", "line 2"},
        {"rpm,depth_mm,result\n,2,stable\n", "empty"},
        {"rpm,depth_mm\n9000,2\n", "no column gives the result"},
        {"N,S,ap_mm,result\n100,9000,2,ok\n200,9000,2,ok\n", "could both be the speed"},
        {"rpm,ap_mm,depth_mm,result\n9000,2,3,ok\n", "could both be the depth"},
        {"rpm,ap_mm,ae_mm,width_mm,result\n9000,2,3,4,ok\n", "could both be the radial depth"},
        {"N,ap_mm,result\n1,2,ok\n2,2,ok\n", "no column gives the spindle speed"},
        {"N,Drehzahl,ap_mm,result\n40,9000,2,ok\n50,9000,2,ok\n",
         "no column gives the spindle speed"},
        {"rpm,ap_mm,result,chatter\n9000,2,stable,yes\n", "Correct one"},
        {"rpm,ap_mm,result,chatter\n9000,2,ok,slight\n", "is no result"},
        {"rpm,ap_mm,result\n12.000,2.5,ok\n", "thousands"},
        {"rpm,result\n9000,stable\n", "the depth of cut"}}) {
    EXPECT_THAT([log = text] { parse_trial_log(log, "log.csv"); },
                testing::ThrowsMessage<InputError>(
                    testing::AllOf(testing::HasSubstr("log.csv"), testing::HasSubstr(message))));
  }
}

using testing::Contains;
using testing::ElementsAre;

TrialLog sample_log(const std::string& name, const std::optional<std::string>& sheet = {}) {
  return parse_trial_log(test::contents(test::source_file("tests/samples/trials/" + name)), name,
                         sheet);
}

std::vector<double> rpms_of(const TrialLog& log) {
  std::vector<double> rpms;
  for (const TrialCut& trial : log.trials) {
    rpms.push_back(std::round(60 * trial.rev_per_s));
  }
  return rpms;
}

TEST(TrialLog, EveryColumnOfResultsCounts) {
  const TrialLog log = sample_log("status-and-chatter.csv");
  EXPECT_TRUE(!log.trials.at(0).chatter && log.trials.at(1).chatter);
  EXPECT_THAT(log.findings, ElementsAre(Is(Severity::caution, "results_differ")));
  for (const char* text :
       {"rpm,ap_mm,status,stable\n9000,2,done,no\n", "rpm,ap_mm,result,chatter\n9000,2,,yes\n",
        "rpm,ap_mm,result,chatter\n9000,2,chatter,loud\n",
        "rpm,ap_mm,status,verdict\n9000,2,done,chatter\n"}) {
    EXPECT_TRUE(parse_trial_log(text, "log.csv").trials.at(0).chatter) << text;
  }
}

TEST(TrialLog, AWidthIsTheRadialDepthBesideADepthAndTheDepthAlone) {
  const TrialCut milled = sample_log("width-of-cut.csv").trials.at(0);
  EXPECT_DOUBLE_EQ(milled.depth_m, 5e-3);
  EXPECT_DOUBLE_EQ(milled.radial_depth_m.value(), 0.5e-3);
  const TrialLog turned = parse_trial_log("rpm,Width of cut (mm),result\n900,2,ok\n", "log.csv");
  EXPECT_DOUBLE_EQ(turned.trials.at(0).depth_m, 2e-3);
  EXPECT_THAT(turned.findings, testing::IsEmpty());
}

TEST(TrialLog, ReadsEverySheetOrTheOneNamed) {
  const TrialLog log = sample_log("two-sheets.xlsx");
  EXPECT_THAT(rpms_of(log), ElementsAre(12000, 9000));
  ASSERT_EQ(log.sheets.size(), 2U);
  const std::string second(split(log.sheets[1].name, '"').at(1));
  EXPECT_THAT(rpms_of(sample_log("two-sheets.xlsx", second)), ElementsAre(9000));
  EXPECT_THROW(sample_log("two-sheets.xlsx", "absent"), InputError);
}

TEST(TrialLog, TellsTheSpeedFromThousandsCountersAndCuttingSpeeds) {
  EXPECT_THAT(rpms_of(sample_log("german-thousands.csv")), ElementsAre(12000, 9500));
  const TrialLog counted = sample_log("n-counter.csv");
  EXPECT_THAT(rpms_of(counted), ElementsAre(12000, 9000));
  EXPECT_THAT(counted.sheets.at(0).passed_over, ElementsAre("N"));
  for (const char* text :
       {"N,S,ap_mm,result\n101,9000,2,ok\n102,8000,2,ok\n",
        "N,S,Axial DOC (mm),result\n10,9000,2,ok\n20,8000,2,ok\n",
        "n,s,ap_mm,result\n9000,3,2,ok\n8000,7,2,ok\n",
        "Speed (m/min),n (rpm),ap_mm,result\n300,9000,2,ok\n250,8000,2,ok\n",
        "rpm,ap_mm,Depth (in),result\n\"9,000\",2,0.079,ok\n8000,2,0.079,ok\n"}) {
    EXPECT_THAT(rpms_of(parse_trial_log(text, "log.csv")), ElementsAre(9000, 8000)) << text;
  }
}

TEST(TrialLog, ASecondColumnThatCouldBeTheAnswerDrawsACaution) {
  for (const char* text :
       {"rpm,Actual RPM,ap_mm,result\n9000,8100,2,ok\n", "speed,rpm,ap_mm,result\n300,9000,2,ok\n",
        "rpm,ap_mm,Measured depth (mm),result\n9000,2,3,ok\n",
        "rpm,ap_mm,result,Chatter heard\n9000,2,ok,yes\n",
        "rpm,ap_mm,status,Sound\n9000,2,ok,loud chatter\n",
        "rpm,Override (%),ap_mm,result\n9000,80,2,ok\n",
        "rpm,ap_mm,Immersion,result\n9000,2,0.05,ok\n", "rpm,ae_mm,width_mm,result\n9000,2,4,ok\n",
        "rpm,width_mm,flutes,result\n9000,2,4,ok\n"}) {
    const TrialLog log = parse_trial_log(text, "log.csv");
    EXPECT_THAT(rpms_of(log), ElementsAre(9000));
    EXPECT_THAT(log.findings, Contains(Is(Severity::caution, "column_in_doubt"))) << text;
  }
}

TEST(TrialLog, ARowThatCastsDoubtOnItselfDrawsACaution) {
  for (const auto& [text, code] :
       {std::pair{"rpm,ap_mm,status,chatter_hz\n9000,2,OK,870\n", "results_differ"},
        {"rpm,ap_mm,status,note\n9000,2,OK,Chatter in the corner\n", "results_differ"},
        {"rpm,result,ap_mm\n9000,stable,3,5\n", "trial_cell_left_out"},
        {"rpm,ap_mm,result\n9.5,2,stable\n", "trial_value_unlikely"},
        {"rpm,ap_mm,result,frequency\n9000,2,chatter,1.5\n", "trial_value_unlikely"}}) {
    EXPECT_THAT(parse_trial_log(text, "log.csv").findings, ElementsAre(Is(Severity::caution, code)))
        << text;
  }
  EXPECT_THAT(
      parse_trial_log("rpm,ap_mm,result,chatter_hz,note\n9000,2,ok,0,no chatter\n", "log.csv")
          .findings,
      testing::IsEmpty());
}

TEST(TrialLog, DatesBecomeIsoWhereTheirOrderIsKnown) {
  EXPECT_EQ(sample_log("dates.xlsx").trials, sample_log("log.csv").trials);
  EXPECT_THAT(iso_dates({"4.3.25", "2025/3/4", "4-Mar-2025", "March 4th, 2025", "45720", "20250304",
                         "03/04/2025"}),
              ElementsAre("2025-03-04", "2025-03-04", "2025-03-04", "2025-03-04", "2025-03-04",
                          "2025-03-04", "03/04/2025"));
  EXPECT_THAT(iso_dates({"03/04/2025", "3/17/2025", "week 12", ""}),
              ElementsAre("2025-03-04", "2025-03-17", "week 12", ""));
  EXPECT_EQ(iso_dates({"03/04/2025", "17/3/2025"}).front(), "2025-04-03");
  EXPECT_TRUE(may_be_one_day("03/04/2025", "45720"));
  EXPECT_FALSE(may_be_one_day("2025-03-05", "45720"));
}

TEST(TrialLog, KeepsKoreanNotes) {
  EXPECT_EQ(sample_log("korean-cp949.csv").trials.at(0).note, "및뱅좝 뇰복");
}

TEST(TrialLog, ReadsTheRobotsLog) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const TrialLog log =
      parse_trial_log(test::contents(test::public_data("robot-spindle/cuts.csv")), "cuts.csv");
  ASSERT_EQ(log.trials.size(), 80U);
  EXPECT_EQ(std::ranges::count_if(log.trials, &TrialCut::chatter), 8);
}

}  // namespace
}  // namespace taplobe
