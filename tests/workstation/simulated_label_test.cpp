#include <gmock/gmock.h>

#include "storage/formats/write_file.h"
#include "tests/support/files.h"
#include "tests/support/program.h"
#include "workstation/jobs/measuring/tap_job.h"

namespace taplobe {
namespace {

class SimulatedLabel : public testing::Test {
 protected:
  /// Whether the command's result is labelled as simulated.
  static bool labelled(std::vector<std::string> words) {
    words.emplace_back("--json");
    const test::ProgramRun run = test::run_taplobe(words);
    EXPECT_EQ(run.status, 0) << run.err;
    return std::ranges::any_of(run.json()["findings"].items(), [](const Json& finding) {
      return finding["code"].text() == kSimulated;
    });
  }

  bool file_labelled(const std::string& name) const {
    return has_code(read_file(scratch_.path(name)).findings, kSimulated);
  }

  /// The words, and then `-o` with a file of each extension.
  std::vector<std::string> writing(std::vector<std::string> words, const std::string& stem,
                                   const std::vector<std::string>& extensions) const {
    for (const std::string& extension : extensions) {
      words.insert(words.end(), {"-o", scratch_.path(stem + extension)});
    }
    return words;
  }

  test::Scratch scratch_;
  std::string db_ = scratch_.path("db");
  std::string cut_ = test::source_file("config/studies/plunge.toml");
  std::string typed_ = test::source_file("config/studies/one-mode.toml");
};

TEST_F(SimulatedLabel, FollowsATapThroughEveryFormatToTheChart) {
  EXPECT_TRUE(
      labelled(writing({"measure", "three-mode-tool", "--hits", "2"}, "tap", frf_extensions())));
  for (const std::string& extension : frf_extensions()) {
    EXPECT_TRUE(file_labelled("tap" + extension)) << extension;
  }
  EXPECT_TRUE(labelled({"convert", scratch_.path("tap.uff"), scratch_.path("converted.csv")}));
  EXPECT_TRUE(
      labelled(writing({"fit", scratch_.path("converted.csv")}, "model", model_extensions())));
  for (const std::string& extension : model_extensions()) {
    EXPECT_TRUE(file_labelled("model" + extension)) << extension;
  }
  const std::vector<std::string> charts{".csv", ".svg", ".html"};
  EXPECT_TRUE(
      labelled(writing({"lobes", scratch_.path("model.toml"), "--cut", cut_, "--rpm", "1000,2000"},
                       "chart", charts)));
  for (const std::string& extension : charts) {
    EXPECT_THAT(test::contents(scratch_.path("chart" + extension)), testing::HasSubstr("imulated"))
        << extension;
  }
}

TEST_F(SimulatedLabel, IsNotPutOnTypedModesButOnTheirSimulatedCut) {
  EXPECT_FALSE(labelled(writing({"fit", typed_}, "model", model_extensions())));
  for (const std::string& extension : model_extensions()) {
    EXPECT_FALSE(file_labelled("model" + extension)) << extension;
  }
  EXPECT_FALSE(labelled(writing(
      {"check", typed_, "--cut", cut_, "--rpm", "3000", "--depth", "0.1mm", "--duration", "0.1s"},
      "cut", recording_extensions())));
  for (const std::string& extension : recording_extensions()) {
    EXPECT_TRUE(file_labelled("cut" + extension)) << extension;
    EXPECT_EQ(read_file(scratch_.path("cut" + extension)).recordings.at(0).channels.size(),
              read_file(scratch_.path("cut.h5")).recordings.at(0).channels.size());
  }
}

TEST_F(SimulatedLabel, StaysWithAStoredTapHoweverItIsUsed) {
  EXPECT_TRUE(
      labelled({"measure", "three-mode-tool", "--hits", "2", "--save", "m/c", "--db", db_}));
  EXPECT_TRUE(labelled({"lobes", "db:m/c", "--cut", cut_, "--rpm", "1000", "--db", db_}));
  EXPECT_TRUE(labelled({"frf", "db:m/c", "--from-hits", "--db", db_}));
  EXPECT_TRUE(labelled(writing({"db", "export", "m/c", "--db", db_}, "stored", {".uff", ".toml"})));
  EXPECT_TRUE(labelled(writing({"db", "export", "m/c", "--hits", "--db", db_}, "hits", {".h5"})));
  EXPECT_TRUE(file_labelled("stored.uff") && file_labelled("stored.toml") &&
              file_labelled("hits.h5"));

  EXPECT_TRUE(labelled({"db", "add", "m/copy", scratch_.path("hits.h5"), "--db", db_}));
  EXPECT_TRUE(labelled({"db", "show", "m/copy", "--db", db_}));
  EXPECT_TRUE(labelled({"db", "compare", "m/c", "m/copy", "--db", db_}));
}

TEST_F(SimulatedLabel, OnACutKeepsItFromAReallyTappedTool) {
  const auto run = [&](std::vector<std::string> words) {
    words.insert(words.end(), {"--db", db_, "--json"});
    return test::run_taplobe(words);
  };
  const std::string heard = scratch_.path("cut.wav");
  labelled({"check", typed_, "--cut", cut_, "--rpm", "3000", "--depth", "2mm", "--duration", "2s",
            "-o", heard});
  const std::vector<std::string> save{"validate", heard,   "--rpm", "3000",   "--depth",
                                      "2mm",      "--cut", cut_,    "--save", "m/c"};
  const std::vector<std::string> learn{"trial", "learn", "m/c", "--cut", cut_, "--rpm", "3000"};
  run({"db", "add", "m/c", typed_});
  EXPECT_TRUE(run(save).json()["saved"].is_text());
  EXPECT_TRUE(labelled({"lobes", "db:m/c", "--cut", cut_, "--rpm", "3000", "--db", db_}));
  EXPECT_TRUE(run(learn).json()["id"].is_text());

  Frf frf;
  for (int hz = 1; hz < 1000; ++hz) {
    frf.frequency_hz.push_back(hz);
    frf.compliance.push_back(compliance(Mode{200, 0.03, 1e7, kAxisX}, hz));
  }
  const std::string tap = scratch_.write("tap.csv", write_contents({.frfs = {frf}}, ".csv"));
  ASSERT_EQ(run({"db", "add", "m/c", "x=" + tap}).status, 0);
  EXPECT_THAT(run(save).err, testing::HasSubstr("Nothing was stored: a simulated cut"));
  const Json lesson = run(learn).json();
  EXPECT_TRUE(lesson["id"].is_null());
  EXPECT_THAT(lesson["findings"].dump(), testing::HasSubstr("simulated_trials"));
  EXPECT_EQ(
      run({"trial", "list", "m/c", "-o", scratch_.path("log.csv")}).json()["trials"].items().size(),
      1U);
  run({"db", "add", "m/other", "x=" + tap});
  EXPECT_EQ(run({"trial", "import", "m/other", scratch_.path("log.csv")}).status, 2);
}

TEST_F(SimulatedLabel, StaysWithAShakerTestAndItsRecording) {
  EXPECT_TRUE(labelled({"measure", "three-mode-tool", "--shaker", "burst", "--duration", "4s",
                        "--raw", scratch_.path("raw.wav"), "--save", "m/c", "--db", db_}));
  EXPECT_TRUE(file_labelled("raw.wav"));
  EXPECT_TRUE(labelled({"fit", "db:m/c", "--db", db_}));
}

TEST_F(SimulatedLabel, IsOnAnInterruptedTestWhichARealRigMayNotResume) {
  TapRequest request{.test = {.rig = built_in_rig("three-mode-tool"),
                              .destination = TestDestination{Configuration(db_, "m/c")}}};
  TapJob job(request);
  while (job.session().accepted() == 0) {
    job.take(job.read().value());
  }
  EXPECT_TRUE(labelled({"frf", "db:m/c", "--db", db_}));

  request.resume = Resume::always;
  EXPECT_EQ(TapJob(request).session().accepted(), 1);
  request.test.rig.truth.reset();
  EXPECT_THAT([&] { const TapJob refused(request); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("simulated machine")));
}

}  // namespace
}  // namespace taplobe
