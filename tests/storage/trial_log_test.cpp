#include "storage/formats/trial_log.h"

#include <gmock/gmock.h>

#include "tests/support/files.h"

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
        {"rpm,result\n9000,stable\n", "the depth of cut"}}) {
    EXPECT_THAT([log = text] { parse_trial_log(log, "log.csv"); },
                testing::ThrowsMessage<InputError>(
                    testing::AllOf(testing::HasSubstr("log.csv"), testing::HasSubstr(message))));
  }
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
