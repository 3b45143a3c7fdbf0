#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/support/files.h"
#include "tests/support/program.h"

namespace taplobe::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class DatabaseCommand : public testing::Test {
 protected:
  ProgramRun run(std::vector<std::string> words) const {
    words.insert(words.end(), {"--db", scratch_.path("db"), "--json"});
    return run_taplobe(words);
  }

  Json result_of(const std::vector<std::string>& words) const {
    const ProgramRun done = run(words);
    EXPECT_EQ(done.status, 0) << done.err;
    return done.json();
  }

  std::string model(double frequency_hz, double stiffness_n_per_m) const {
    return scratch_.write(
        fmt::format("{}.toml", frequency_hz),
        fmt::format("[[mode]]\nfrequency = {}\ndamping = 0.03\nstiffness = '{} N/m'\n",
                    frequency_hz, stiffness_n_per_m));
  }

  std::vector<Json> lobes(const std::string& source) const {
    return result_of({"lobes", source, "--cut", cut_, "--rpm", "2000:9000:200"})["points"].items();
  }

  const Scratch scratch_;
  const std::string cut_ = source_file("config/studies/plunge.toml");
};

TEST_F(DatabaseCommand, AStoredModelGivesTheLobesOfItsFile) {
  result_of({"db", "add", "lathe/bar", model(300, 2e7), "--set", "overhang=2.5in"});
  result_of({"db", "add", "lathe/stub", model(900, 8e7), "--set", "overhang=40mm"});
  EXPECT_EQ(Json(lobes("db:lathe/bar")).dump(), Json(lobes(model(300, 2e7))).dump());
  const std::vector<Json> found =
      result_of({"db", "list", "overhang>60mm"})["configurations"].items();
  ASSERT_EQ(found.size(), 1U);
  EXPECT_EQ(found[0]["name"].text(), "lathe/bar");
  EXPECT_EQ(found[0]["tests"].number(), 1);
}

TEST_F(DatabaseCommand, WhatIsSafeInAllIsTheLeastOfEach) {
  result_of({"db", "add", "lathe/near", model(300, 3e7)});
  result_of({"db", "add", "lathe/far", model(270, 2e7)});
  const Json compared = result_of(
      {"db", "compare", "lathe/near", "lathe/far", "--cut", cut_, "--rpm", "2000:9000:200"});
  EXPECT_EQ(compared["worst"].text(), "lathe/far");
  EXPECT_NEAR(compared["safe_in_all"]["any_speed"]["depth_mm"].number(),
              2 * 2e7 * 0.03 * 1.03 / 2e6, 1e-4);
  const std::vector<Json> near = lobes("db:lathe/near");
  const std::vector<Json> far = lobes("db:lathe/far");
  const std::vector<Json> safe = compared["safe_in_all"]["points"].items();
  for (std::size_t i = 0; i < near.size(); ++i) {
    EXPECT_EQ(safe.at(i)["depth_mm"].number(),
              std::min(near[i]["depth_mm"].number(), far[i]["depth_mm"].number()));
  }
  const Json best = compared["safe_in_all"]["best"].items().at(0);
  for (const char* source : {"db:lathe/near", "db:lathe/far"}) {
    EXPECT_TRUE(result_of({"check", source, "--cut", cut_, "--rpm", best["rpm"].dump(), "--depth",
                           best["depth_mm"].dump() + "mm"})["stable"]
                    .flag());
  }
}

TEST_F(DatabaseCommand, AFailingSpindleShowsInTheHistoryWhateverTheOrderOfEntry) {
  result_of({"db", "add", "mill/arbor", model(960, 1.7e7), "--date", "2025-06-01"});
  result_of({"db", "add", "mill/arbor", model(1000, 2e7), "--date", "2023-06-01"});
  const Json history = result_of({"db", "compare", "mill/arbor"});
  const Json drift = history["drift"].items().at(0);
  EXPECT_NEAR(drift["frequency"]["change"].number(), -0.04, 1e-9);
  EXPECT_TRUE(drift["stiffness"]["significant"].flag());
  EXPECT_FALSE(drift["damping"]["significant"].flag());
  EXPECT_THAT(history["warnings"].dump(), HasSubstr("has drifted"));
  EXPECT_EQ(result_of({"db", "show", "mill/arbor"})["modes"].items().at(0)["frequency_hz"].number(),
            960);
}

TEST_F(DatabaseCommand, RawHitsGiveTheStoredModesAgainAndCanBeExported) {
  result_of({"measure", "three-mode-tool", "--axes", "x", "--hits", "3", "--save", "mill/tool"});
  const double stored_hz =
      result_of({"db", "show", "mill/tool"})["modes"].items().at(0)["frequency_hz"].number();
  result_of({"db", "export", "mill/tool", "--hits", "-o", scratch_.path("hits.h5")});
  for (const Json& fit : {result_of({"fit", "db:mill/tool", "--from-hits"}),
                          result_of({"fit", scratch_.path("hits.h5")})}) {
    EXPECT_NEAR(fit["modes"].items().at(0)["frequency_hz"].number() / stored_hz, 1, 1e-6);
  }
}

TEST_F(DatabaseCommand, ExportedTextCannotBecomeAFormula) {
  result_of(
      {"db", "add", "=cmd/@x", model(300, 2e7), "--set", "tool==1+1", "--set", "holder=+SUM(A1)"});
  result_of({"db", "export", "-o", scratch_.path("all.csv")});
  result_of({"db", "export", "=cmd/@x", "-o", scratch_.path("one.csv")});
  for (const char* name : {"all.csv", "one.csv"}) {
    EXPECT_THAT(contents(scratch_.path(name)), HasSubstr("=cmd/@x"));
    EXPECT_THAT(contents(scratch_.path(name)), Not(testing::ContainsRegex("(^|[,\n])\"?[=+@]")));
  }
}

TEST_F(DatabaseCommand, ABadSourceOrAttributeStoresNothing) {
  EXPECT_EQ(run({"db", "add", "lathe/bar", scratch_.path("absent.toml")}).status, 2);
  EXPECT_EQ(run({"db", "add", "lathe/bar", model(300, 2e7), "--set", "overhang=60"}).status, 2);
  EXPECT_EQ(run({"db", "add", "lathe/bar", model(300, 2e7), "--date", "3/4/2024"}).status, 2);
  EXPECT_TRUE(result_of({"db", "list"})["configurations"].items().empty());
}

}  // namespace
}  // namespace taplobe::test
