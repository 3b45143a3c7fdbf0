#include "storage/database/history.h"

#include <gmock/gmock.h>

#include "storage/database/current.h"
#include "storage/database/journal.h"
#include "storage/database/relocation.h"
#include "storage/database/sitting.h"
#include "tests/support/files.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

namespace fs = std::filesystem;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

constexpr double kStiff = 2e7;
constexpr double kSoft = 5e6;

class History : public testing::Test {
 protected:
  static std::string add(const Configuration& to, double stiffness, const std::string& date = "",
                         Body body = Body::tool) {
    return to.add_test(
        {.info = {.date = date}, .model = Model{.modes = {{500, 0.02, stiffness, kAxisX, body}}}});
  }

  static double stiffness_of(const Configuration& configuration) {
    return current_state(configuration).model.value().modes.at(0).stiffness_n_per_m;
  }

  std::string tap_live(bool finish) const {
    const std::string id = tool.begin_test({.settings = {.axes = Axes{}}});
    Measurement result{.frfs = {{.frequency_hz = {10}, .compliance = {{1e-7, 0}}}}};
    for (int i = 0; i < 2; ++i) {
      result.hits.push_back({.record = {.rate_hz = 1, .channels = {{.samples = {0, 1}}}}});
      tool.add_hit(id, result.hits.back());
    }
    if (finish) {
      tool.finish_test(id, result);
    }
    return id;
  }

  void lose(long number) const {
    for (const std::string& name : names_in(tool.folder())) {
      if (number_of(name) == number) {
        fs::remove(tool.folder() / name);
      }
    }
  }

  Findings findings() const { return current_state(tool).findings; }

  static std::map<std::string, std::string> files_of(const fs::path& database) {
    std::map<std::string, std::string> files;
    for (const auto& entry : fs::recursive_directory_iterator(database)) {
      if (entry.is_regular_file()) {
        files[fs::relative(entry.path(), database)] = test::contents(entry.path());
      }
    }
    return files;
  }

  std::vector<Imported> import_all(const fs::path& from, const fs::path& to) const {
    const std::string zip = archive_bytes(folders_under(from, std::nullopt));
    Findings said;
    return import_parcels(to, archive_parcels(zip, "a.zip"), said);
  }

  test::Scratch scratch;
  fs::path root = scratch.path("db");
  fs::path other = scratch.path("other");
  Configuration tool{root, "m/a"};
};

TEST_F(History, EitherFileOfTheNewerTestMissingIsAStopUntilItIsBackOrGivenUp) {
  add(tool, kStiff, "2024-01-01");
  const std::string newer = add(tool, kSoft);
  import_all(root, other);
  for (const long number : {3, 4}) {
    lose(number);
    EXPECT_THAT(findings(), ElementsAre(Is(Severity::stop, "file_missing")));
    const Verification verification = verify_database(root);
    EXPECT_EQ(verification.damaged.size(), 1U);
    EXPECT_THAT(verification.leftovers, IsEmpty());
    Findings said;
    list_configurations(root, {}, said);
    EXPECT_THAT(said, ElementsAre(Is(Severity::caution, "configuration_incomplete")));
    EXPECT_FALSE(tool.interrupted_test({}, said)) << "no tap may resume it";
    EXPECT_EQ(import_all(other, root).at(0).files, 1U);
    EXPECT_THAT(findings(), IsEmpty());
    EXPECT_EQ(stiffness_of(tool), kSoft);
  }
  lose(3);
  tool.remove("3");
  EXPECT_THAT(findings(), IsEmpty());
  EXPECT_EQ(tool.restore(), newer);
  EXPECT_TRUE(has_stop(findings()));
}

TEST_F(History, ALostTestStopsOnlyWhileNothingNewerHasReplacedIt) {
  add(tool, kSoft, "", Body::workpiece);
  add(tool, kSoft);
  add(tool, kSoft);
  add(tool, kStiff);
  lose(3);
  lose(6);
  EXPECT_THAT(findings(), testing::Each(Is(Severity::note, "old_file_missing")));
  EXPECT_EQ(verify_database(root).damaged.size(), 2U);
  lose(2);
  EXPECT_THAT(findings(), Contains(Is(Severity::stop, "file_missing")));
}

TEST_F(History, AFurtherBlowDoesNotDisplaceTheTipsTapOfThatDay) {
  const auto tap = [&](TapHeights heights, const std::string& date, const Direction& along) {
    Frf frf{.axes = {along, along}, .frequency_hz = {10}, .compliance = {{1e-7, 0}}};
    frf.heights = heights;
    return tool.add_test({.info = {.date = date}, .measurements = {{.frfs = {frf}}}});
  };
  const auto in_use = [&] { return current_state(tool).tests; };
  const std::string tip = tap({0, 0}, "2024-01-01", kAxisX);
  tap({0, 0.05}, "2024-01-01", kAxisX);
  tap({0, 0.11}, "2024-01-02", kAxisX);
  EXPECT_THAT(in_use(), ElementsAre(tip));
  EXPECT_THAT(findings(), IsEmpty());
  const std::string lone = tap({0, 0.05}, "2024-01-02", kAxisY);
  EXPECT_THAT(in_use(), testing::UnorderedElementsAre(tip, lone));

  // A blow beside the pickup, a moved pickup or a later visit is a new test of the tool.
  for (const auto& [heights, date] : {std::pair{TapHeights{0, 0.005}, "2024-01-02"},
                                      {{0.003, 0.05}, "2024-01-02"},
                                      {{0, 0.05}, "2024-02-01"}}) {
    const std::string newer = tap(heights, date, kAxisX);
    EXPECT_THAT(in_use(), testing::UnorderedElementsAre(newer, lone));
  }
}

TEST_F(History, TapsAtSeveralHeightsGoTogetherOnlyWithinOneSitting) {
  const auto tap = [&](TapHeights heights, const std::string& date) {
    Frf frf{.frequency_hz = {10}, .compliance = {{1e-7, 0}}};
    frf.heights = heights;
    return tool.add_test({.info = {.date = date}, .measurements = {{.frfs = {frf}}}});
  };
  const auto together = [&] { return taps_at_each_height(current_state(tool)); };
  const std::string tip = tap({0, 0}, "2024-01-01");
  tap({0, 0.05}, "2024-01-01");
  const std::string again = tap({0, 0.05}, "2024-01-02");
  const std::string third = tap({0.05, 0.05}, "2024-01-02");
  EXPECT_THAT(together(), ElementsAre(third, again, tip));
  const std::string new_tip = tap({0, 0}, "2024-01-02");
  EXPECT_THAT(together(), ElementsAre(new_tip, third));
  const std::string later = tap({0, 0.05}, "2024-02-01");
  EXPECT_THAT(together(), ElementsAre(later));
}

TEST_F(History, AMoveStopsInterruptedHitsAndAWorkpieceButNoStatementOfRigidity) {
  const auto stopped = [&] {
    Findings unheeded;
    std::vector<std::string> ids;
    for (const HistoryDoubt& doubt :
         history_doubts(tool, tool.tests(Configuration::Samples::leave, unheeded))) {
      ids.push_back(doubt.id);
    }
    return ids;
  };
  tool.add_test({.model = Model{.rigid_directions = {kAxisY}}});
  const std::string interrupted = tap_live(false);
  record_move(tool, "elsewhere");
  EXPECT_THAT(stopped(), ElementsAre(interrupted));
  const std::string workpiece = add(tool, kSoft, "", Body::workpiece);
  EXPECT_THAT(stopped(), IsEmpty());
  record_move(tool, "elsewhere");
  add(tool, kStiff);
  EXPECT_THAT(stopped(), ElementsAre(workpiece));
}

TEST_F(History, AnInterruptedFurtherBlowIsNoStop) {
  const std::string tip = tap_live(true);
  const std::string id = tool.begin_test({.settings = {.axes = Axes{}, .heights = {0, 0.05}}});
  tool.add_hit(id, {.record = {.rate_hz = 1, .channels = {{.samples = {0, 1}}}}});
  EXPECT_THAT(current_state(tool).tests, ElementsAre(tip));
  EXPECT_THAT(findings(), IsEmpty());
}

TEST_F(History, AGapInTheNumbersIsAStop) {
  add(tool, kStiff);
  add(tool, kSoft);
  tool.add_trials({{.rev_per_s = 100, .depth_m = 1e-3, .chatter = true}});
  tool.set_attributes({parse_attribute("overhang=60mm")});
  for (const long number : {5, 4, 3}) {
    lose(number);
    EXPECT_THAT(findings(), Contains(Is(Severity::stop, "file_missing")));
  }
  tool.remove("3");
  EXPECT_THAT(findings(), IsEmpty());
}

TEST_F(History, WhatIsLeftOfTheOnlyTestIsStillAConfiguration) {
  add(tool, kSoft);
  lose(1);
  EXPECT_THAT(findings(), ElementsAre(Is(Severity::stop, "file_missing")));
}

TEST_F(History, ALiveTestOutlastsALostHitButNotALostResult) {
  add(tool, kStiff, "2024-01-01");
  const std::string live = tap_live(/*finish=*/true);
  lose(4);
  EXPECT_THAT(current_state(tool).tests, ElementsAre(live));
  EXPECT_THAT(findings(), ElementsAre(Is(Severity::note, "samples_missing")));
  Findings said;
  EXPECT_EQ(tool.test(live, said).measurements.at(0).hits.at(1).record.length(), 2U);
  lose(6);
  EXPECT_THAT(findings(), Contains(Is(Severity::stop, "newer_test_unfinished")));
}

TEST_F(History, AnInterruptedTestStopsAnOlderOneButNotANewer) {
  add(tool, kStiff);
  tap_live(/*finish=*/false);
  EXPECT_THAT(findings(), ElementsAre(Is(Severity::stop, "newer_test_unfinished")));
  EXPECT_THAT(verify_database(root).damaged, IsEmpty());
  add(tool, kSoft);
  EXPECT_THAT(findings(), IsEmpty());
}

TEST_F(History, NoOneFileOfTheFirstReleaseGoesMissingUnnoticed) {
  const fs::path released = test::source_file("tests/databases/version-1/lathe/bar 160");
  for (long number = 1; number < std::ssize(names_in(released)); ++number) {
    fs::create_directories(tool.folder());
    fs::copy(released, tool.folder(),
             fs::copy_options::recursive | fs::copy_options::skip_existing);
    lose(number);
    Findings said;
    EXPECT_THAT(history_doubts(tool, tool.tests(Configuration::Samples::leave, said)),
                ElementsAre(testing::Field(&HistoryDoubt::is_damage, true)))
        << number;
  }
}

TEST_F(History, ASyncToolsCopiesAreNoPartOfIt) {
  add(tool, kStiff);
  for (const std::string& name : names_in(tool.folder())) {
    fs::copy(tool.folder() / name, tool.folder() / (name.substr(0, name.size() - 3) + " (1).h5"));
  }
  EXPECT_THAT(findings(), IsEmpty());
}

TEST_F(History, ADateThatCannotBeTrueIsAStopUntilItIsCorrected) {
  add(tool, kStiff, "2204-01-01");
  add(tool, kSoft);
  EXPECT_THAT(findings(), ElementsAre(Is(Severity::stop, "date_doubtful")));
  EXPECT_EQ(stiffness_of(tool), kSoft);
  EXPECT_EQ(verify_database(root).damaged.size(), 1U);
  EXPECT_THROW(tool.set_date("1", "2204-01-01"), InputError);
  tool.set_date("1", "2024-01-01");
  EXPECT_THAT(findings(), IsEmpty());
  add(tool, kStiff, "0224-01-01");
  EXPECT_THAT(findings(), ElementsAre(Is(Severity::stop, "date_doubtful")));
}

TEST_F(History, ATestStoredLaterButDatedEarlierCountsByWhatItWouldCost) {
  add(tool, kStiff, "2024-06-01");
  add(tool, 0.9 * kStiff, "2014-07-01");
  ASSERT_THAT(findings(), ElementsAre(Is(Severity::caution, "date_doubtful")));
  EXPECT_NEAR(findings().front().allowance, 0.1, 1e-9);
  const std::string soft = add(tool, kSoft, "2014-08-01");
  EXPECT_TRUE(has_stop(findings()));
  tool.set_date("1", "2024-06-01");
  EXPECT_THAT(findings(), IsEmpty());
  EXPECT_EQ(stiffness_of(tool), kStiff);
  tool.set_date(soft, "2024-08-01");
  EXPECT_THAT(findings(), IsEmpty());
  EXPECT_EQ(stiffness_of(tool), kSoft);
}

TEST_F(History, ATestDatedTodayFollowsAnEarlierOneOfToday) {
  add(tool, kStiff);
  add(tool, kSoft, now_in_utc().substr(0, 10));
  EXPECT_EQ(stiffness_of(tool), kSoft);
  EXPECT_THAT(findings(), IsEmpty());
}

TEST_F(History, NamesThatDifferInCaseSpacesOrFormAreOne) {
  add({root, "VF 2/Fräser Straße 12"}, kSoft);
  for (const char* name : {"vf2/FRÄSER STRASSE12", " VF  2 / Fra\u0308ser\u00A0Straße 12 ",
                           "ＶＦ２/fräser\u200Bstraße\u300012"}) {
    EXPECT_EQ(Configuration(root, name).name(), "VF 2/Fräser Straße 12");
  }
  EXPECT_EQ(Configuration(root, "vf2/New").name(), "VF 2/New");
  EXPECT_FALSE(Configuration(root, "VF 2/Fraser Straße 12").exists());
  EXPECT_NE(name_identity("1 1/2 in"), name_identity("11/2 in"));
  Findings said;
  EXPECT_EQ(list_configurations(root, {Filter("machine=vf2"), Filter("FRÄSER")}, said).size(), 1U);
}

TEST_F(History, StoredTwinsOpenByTheirOwnSpellingAndTravelApart) {
  add(Configuration(NamedFolder{"M/A", root / "M/A"}), kSoft);
  add(Configuration(NamedFolder{"m/a", root / "m/a"}), kStiff);
  EXPECT_EQ(stiffness_of({root, "M/A"}), kSoft);
  EXPECT_EQ(stiffness_of({root, "m/a"}), kStiff);
  EXPECT_THAT(findings(), ElementsAre(Is(Severity::caution, "name_twin")));
  EXPECT_THAT([&] { Configuration(root, "m/A"); }, ThrowsMessage<InputError>(HasSubstr("M/A")));
  import_all(root, other);
  EXPECT_EQ(files_of(other), files_of(root));
  EXPECT_EQ(rename_stored(root, "M/A", "m/b"), "m/b");
  EXPECT_THAT(findings(), IsEmpty());
}

TEST_F(History, RenamingAndCopyingKeepEveryFileAndTakeNoNameInUse) {
  add(tool, kSoft);
  const auto files = files_of(tool.folder());
  EXPECT_EQ(copy_stored(root, "M/A", "M/copy"), "m/copy");
  EXPECT_THROW(copy_stored(root, "m/a", "m/COPY"), InputError);
  EXPECT_THROW(rename_stored(root, "m/a", "m/ copy"), InputError);
  EXPECT_EQ(rename_stored(root, "m/a", "m/A"), "m/A");
  EXPECT_EQ(rename_stored(root, "m", "Mill 1"), "Mill 1");
  EXPECT_EQ(files_of(root / "Mill 1/A"), files);
  EXPECT_EQ(files_of(root / "Mill 1/copy"), files);
  Configuration(root, "mill1/copy").remove();
  EXPECT_THAT([&] { rename_stored(root, "mill1/a", "mill1/copy"); },
              ThrowsMessage<InputError>(HasSubstr("removed")));
  EXPECT_THAT(names_in(root), ElementsAre("Mill 1"));
}

TEST_F(History, AnExportOfTheFirstReleasesDatabaseImportsByteForByte) {
  const fs::path released = test::source_file("tests/databases/version-1");
  EXPECT_EQ(import_all(released, other).size(), 4U);
  EXPECT_EQ(files_of(other), files_of(released));
  EXPECT_THAT(import_all(released, other), testing::Each(testing::Field(&Imported::files, 0)));
}

TEST_F(History, AnImportThatCannotBeWholeWritesNothing) {
  add({root, "m/0 first"}, kSoft);
  add(tool, kSoft);
  add({other, "M/A"}, kStiff);
  const auto before = files_of(other);
  EXPECT_THAT([&] { import_all(root, other); },
              ThrowsMessage<InputError>(HasSubstr("another history")));
  EXPECT_EQ(files_of(other), before);

  std::string zip = archive_bytes(folders_under(root, std::nullopt));
  zip[zip.rfind("taplobe crc32") - 100] ^= 1;
  Findings said;
  EXPECT_THROW(import_parcels(scratch.path("third"), archive_parcels(zip, "a.zip"), said),
               InputError);
  EXPECT_FALSE(fs::exists(scratch.path("third")));
}

}  // namespace
}  // namespace taplobe
