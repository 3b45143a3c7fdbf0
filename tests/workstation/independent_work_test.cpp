#include <gtest/gtest.h>

#include <filesystem>
#include <future>
#include <mutex>

#include "tests/support/program.h"
#include "tests/workstation/served.h"
#include "workstation/server/api/workbench.h"

// One configuration's work does not hold up another's.

namespace taplobe {
namespace {

using namespace std::chrono_literals;
using served::Served;

TEST_F(Served, AnswersAboutOneConfigurationWhileAnothersChartIsSolved) {
  add_model();
  ASSERT_EQ(test::run_taplobe({"db", "add", "mill/tool", scratch_.write("a.toml", served::kModel),
                               "--db", scratch_.path("db")})
                .status,
            0);
  // Many minutes of work.
  const Json slow = Json::object(
      {{"configuration", "mill/tool"},
       {"cut",
        "operation = \"milling\"\nteeth = 3\ndiameter = \"12 mm\"\nradial_depth = \"4 mm\"\n"
        "direction = \"down\"\nkt = \"2000 MPa\"\nkr = \"700 MPa\"\n"},
       {"speeds", "100:120:10000"}});
  const served::Client client(server_.port());
  client.write(served::request_text("POST /api/lobes", slow.dump()));
  auto answer = std::async(std::launch::async, [&] { return client.read(); });

  const Json quick = Json::object({{"cut", "operation = \"parting\"\nks = \"2000 MPa\"\n"}});
  EXPECT_EQ(post("lobes", quick).status, 200);
  EXPECT_EQ(answer.wait_for(0s), std::future_status::timeout);
  client.hang_up();
}

TEST(LoadedCache, GivesOneConfigurationWhileAnotherIsBeingFitted) {
  const test::Scratch scratch;
  const std::string database = scratch.path("db");
  for (const auto& [name, source] :
       {std::pair("mill/slow", "x=" + test::source_file("tests/benchmarks/end-mill/x.csv")),
        std::pair("mill/quick", scratch.write("a.toml", served::kModel))}) {
    ASSERT_EQ(test::run_taplobe({"db", "add", name, source, "--db", database}).status, 0);
  }
  const Configuration slow(database, "mill/slow");
  Findings ignored;
  const std::string fit = slow.fits(ignored).at(0).id;
  for (const auto& file : std::filesystem::directory_iterator(slow.folder())) {
    if (file.path().filename().string().starts_with(fit)) {
      std::filesystem::remove(file);
    }
  }

  LoadedCache cache;
  std::promise<void> fitting;
  std::promise<void> released;
  std::once_flag once;
  const auto hold = [&](std::string_view /*step*/, double /*fraction*/) {
    std::call_once(once, [&] {
      fitting.set_value();
      released.get_future().wait();
    });
  };
  const auto load = [&](const std::string& name, const Progress& progress) {
    return std::async(std::launch::async, [&, name, progress] {
      return cache.get(database, Configuration(database, name), false, progress);
    });
  };
  auto held = load("mill/slow", {hold});
  EXPECT_EQ(fitting.get_future().wait_for(120s), std::future_status::ready);

  auto other = load("mill/quick", {});
  EXPECT_EQ(other.wait_for(120s), std::future_status::ready);
  // Whoever waits for the same one can still give up.
  std::stop_source stop;
  auto waiting = load("mill/slow", {.stop = stop.get_token()});
  stop.request_stop();
  EXPECT_EQ(waiting.wait_for(120s), std::future_status::ready);

  released.set_value();
  EXPECT_EQ(other.get()->prepared.structure.model.modes.size(), 1U);
  EXPECT_THROW(waiting.get(), Cancelled);
  EXPECT_GT(held.get()->prepared.structure.model.modes.size(), 1U);
}

}  // namespace
}  // namespace taplobe
