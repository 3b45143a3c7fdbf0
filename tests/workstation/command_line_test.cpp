#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "base/text.h"
#include "tests/support/files.h"
#include "tests/support/program.h"
#include "workstation/cli/commands.h"

namespace taplobe::test {
namespace {

using testing::HasSubstr;

TEST(CommandLine, EveryCommandHasHelpWithAnExampleOfItself) {
  for (const Command& command : all_commands()) {
    const std::vector<std::string_view> name = split(command.name, ' ');
    std::vector<std::string> words(name.begin(), name.end());
    words.emplace_back("--help");
    const ProgramRun run = run_taplobe(words);
    EXPECT_EQ(run.status, 0) << command.name;
    EXPECT_THAT(command.example, HasSubstr("taplobe " + command.name));
    EXPECT_THAT(run.out, HasSubstr(command.example));
  }
}

TEST(CommandLine, TheManualNamesEveryCommandAndOption) {
  std::string manual;
  for (const auto& page : std::filesystem::recursive_directory_iterator(source_file("docs"))) {
    manual += page.is_regular_file() ? contents(page.path()) : "";
  }
  for (const Command& command : all_commands()) {
    EXPECT_NE(manual.find(command.name), std::string::npos) << command.name;
    for (const Option& option : command.options) {
      EXPECT_TRUE(!option.name.starts_with('-') || manual.find(option.name) != std::string::npos)
          << command.name << " " << option.name;
      EXPECT_NE(manual.find(option.key), std::string::npos) << command.name << " " << option.key;
    }
  }
}

TEST(CommandLine, TheReadmeListsEveryPageAndEveryLinkLeadsToOne) {
  const std::string readme = contents(source_file("README.md"));
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_file("docs"))) {
    const std::filesystem::path& page = entry.path();
    if (page.extension() != ".md") {
      continue;
    }
    const std::string path = page.parent_path().filename() / page.filename();
    EXPECT_NE(readme.find("(docs/" + path + ")"), std::string::npos) << path;
    const std::string text = contents(page);
    for (auto at = text.find("]("); at != std::string::npos; at = text.find("](", at + 1)) {
      const std::string target = text.substr(at + 2, text.find_first_of("#)", at) - at - 2);
      EXPECT_TRUE(target.starts_with("http") || exists(page.parent_path() / target))
          << path << ": " << target;
    }
  }
}

TEST(CommandLine, AMistypedWordGetsItsNearest) {
  const ProgramRun command = run_taplobe({"lobse"});
  EXPECT_EQ(command.status, 2);
  EXPECT_THAT(command.err, HasSubstr("lobes"));
  const ProgramRun option = run_taplobe({"db", "list", "--remvoed"});
  EXPECT_EQ(option.status, 2);
  EXPECT_THAT(option.err, HasSubstr("--removed"));
}

TEST(CommandLine, AnErrorIsStillOneJsonObject) {
  const ProgramRun run = run_taplobe({"fit", "absent.csv", "--json"});
  EXPECT_EQ(run.status, 2);
  EXPECT_THAT(run.json()["error"].text(), HasSubstr("absent.csv"));
  EXPECT_TRUE(run.json()["warnings"].items().empty());
}

TEST(CommandLine, AnInputIsNeverOverwritten) {
  const Scratch scratch;
  const std::string original = contents(source_file("config/studies/one-mode.toml"));
  const std::string model = scratch.write("model.toml", original);
  EXPECT_EQ(run_taplobe({"fit", "x=" + model, "-o", model}).status, 2);
  EXPECT_EQ(contents(model), original);
}

TEST(Demo, ItsBestCutIsStableAndItsWrongSpeedChattersOnTheTrueMachine) {
  const Scratch scratch;
  const ProgramRun run = run_taplobe({"demo", "--out", scratch.path("demo"), "--json"});
  ASSERT_EQ(run.status, 0) << run.err;
  const std::vector<Json> trials = run.json()["trials"].items();
  EXPECT_EQ(trials.at(0)["verdict"].text(), "stable");
  EXPECT_EQ(trials.at(1)["verdict"].text(), "chatter");
  EXPECT_THAT(contents(run.json()["report"].text()), HasSubstr("<svg"));

  const Json truth = run_taplobe({"lobes", source_file("config/machines/end-mill.toml"), "--cut",
                                  scratch.path("demo/cut.toml"), "--json"})
                         .json();
  EXPECT_NEAR(
      run.json()["any_speed"]["depth_mm"].number() / truth["any_speed"]["depth_mm"].number(), 1,
      0.03);
}

}  // namespace
}  // namespace taplobe::test
