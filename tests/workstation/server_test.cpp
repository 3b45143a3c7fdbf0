#include "workstation/server/server.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <array>
#include <future>
#include <thread>

#include "storage/database/database.h"
#include "tests/support/background.h"
#include "tests/support/files.h"
#include "tests/support/program.h"
#include "tests/workstation/served.h"
#include "workstation/server/guard.h"
#include "workstation/server/payloads.h"
#include "workstation/server/url.h"

namespace taplobe {
namespace {

using namespace std::chrono_literals;
using namespace served;
using testing::HasSubstr;

constexpr const char* kParting = "operation = \"parting\"\nks = \"2000 MPa\"\n";
constexpr const char* kQuickRig =
    "[device]\ndriver = \"simulated\"\nmachine = \"three-mode-tool\"\n";

TEST_F(Served, GivesThePageWithAPolicyThatForbidsForeignContent) {
  const Reply page = exchange(request_text("GET /"));
  EXPECT_THAT(page.body, HasSubstr("<title>taplobe</title>"));
  EXPECT_THAT(page.header, HasSubstr("default-src 'self'"));
  EXPECT_EQ(exchange(request_text("GET /page.js")).status, 200);
  EXPECT_EQ(exchange(request_text("HEAD /page.js")).body, "");
  EXPECT_EQ(exchange(request_text("GET /../CMakeLists.txt")).status, 404);
  EXPECT_EQ(exchange(request_text("GET /api/db/set")).status, 405);
}

TEST_F(Served, RefusesWhatIsMalformedOrTooLargeAndGoesOn) {
  EXPECT_EQ(exchange("not a request\r\n\r\n").status, 400);
  EXPECT_EQ(exchange(request_text("GET /", "", "X: " + std::string(40000, 'x') + "\r\n")).status,
            431);
  EXPECT_EQ(exchange("POST /api/db/add HTTP/1.1\r\nHost: localhost\r\n"
                     "Content-Length: 300000000\r\n\r\n")
                .status,
            413);
  for (const std::string& body : {std::string("{"), std::string("[1]"), std::string(1000, '[')}) {
    EXPECT_EQ(exchange(request_text("POST /api/db/list", body)).status, 400) << body;
  }
  EXPECT_EQ(post("db/list").status, 200);
}

TEST_F(Served, NamesTheKeyOfABadValue) {
  add_model();
  const auto error = [&](const std::string& route, const Json& values) {
    const Reply reply = post(route, values);
    EXPECT_EQ(reply.status, 400);
    return reply.json()["error"].text();
  };
  EXPECT_THAT(error("lobes", Json::object()), HasSubstr("needs cut"));
  EXPECT_THAT(error("lobes", Json::object({{"cut", 3}})), HasSubstr("cut: "));
  EXPECT_THAT(error("check", Json::object({{"cut", kParting}, {"rpm", -1}})), HasSubstr("rpm: "));
  EXPECT_THAT(error("live/tap", Json::object({{"hits", 1e99}})), HasSubstr("hits: "));
  EXPECT_THAT(error("live/undo", Json::object()), HasSubstr("No tap test"));
  EXPECT_THAT(error("db/set", Json::object({{"new", true}})), HasSubstr("already"));
  EXPECT_THAT(error("db/add?configuration=lathe/tool&name=a/b&sizes=1/999", Json::object()),
              HasSubstr("sizes"));
}

TEST_F(Served, ARigInARequestNamesNoFile) {
  const std::string file = scratch_.write("machine.toml", kModel);
  for (const std::string& device :
       {fmt::format("driver = 'simulated'\nmachine = '{}'", file),
        fmt::format("driver = 'dataq'\nrate = '1 kHz'\nlink = 'serial://{}'", file),
        fmt::format("driver = 'dataq'\nrate = '1 kHz'\nlink = 'serial:///dev/pts/../..{}'",
                    file)}) {
    const std::string rig = "[device]\n" + device + "\n[[channel]]\nquantity = 'sound'\n";
    EXPECT_EQ(post("live/levels", Json::object({{"rig", rig}})).status, 400) << device;
  }
  EXPECT_EQ(test::contents(file), kModel);
}

TEST_F(Served, LobesAreThoseOfTheCommandAndOfTheClosedForm) {
  add_model();
  const Json values = Json::object({{"cut", kParting}, {"speeds", "1000:3000:21"}});
  const Json page = post("lobes", values).json();
  const Json command =
      test::run_taplobe({"lobes", "db:lathe/tool", "--db", scratch_.path("db"), "--cut",
                         scratch_.write("cut.toml", kParting), "--rpm", "1000:3000:21", "--json"})
          .json();
  for (const auto& [key, value] : command.members()) {
    EXPECT_EQ(page[key].dump(), value.dump()) << key;
  }
  const double closed_form_mm = 1e3 * 2 * 2e7 * 0.02 * 1.02 / 2e9;  // 2 k zeta (1 + zeta) / ks
  EXPECT_NEAR(page["any_speed"]["depth_mm"].number(), closed_form_mm, 1e-3 * closed_form_mm);
  const Json preview = post("lobes/preview", values).json();
  EXPECT_FALSE(preview["reliable"].flag());
  std::vector<Json> limits = page["points"].items();
  for (Json& limit : limits) {
    limit.set("safe_depth_mm", Json());
  }
  EXPECT_EQ(preview["points"].dump(), Json(limits).dump());

  const Reply file = post("lobes", Json(values).set("format", "csv"));
  EXPECT_THAT(file.header, HasSubstr("attachment; filename*=UTF-8''lathe%20tool%20lobes.csv"));
  EXPECT_THAT(file.body, HasSubstr("rpm,depth_mm"));
}

TEST_F(Served, JudgesAnUploadedCutAndLogsIt) {
  add_model();
  const std::string recording = scratch_.path("cut.csv");
  ASSERT_EQ(test::run_taplobe({"check", scratch_.write("model.toml", kModel), "--cut",
                               scratch_.write("cut.toml", kParting), "--rpm", "1900", "--depth",
                               "1.5mm", "--duration", "3s", "-o", recording})
                .status,
            0);
  const Json heard =
      exchange(request_text("POST /api/validate?configuration=lathe/tool&name=cut.csv&rpm=1900"
                            "&depth_mm=1.5&cut=" +
                                percent_encoded(kParting),
                            test::contents(recording)))
          .json();
  EXPECT_EQ(heard["verdict"].text(), "chatter");
  EXPECT_FALSE(heard["predicted"]["stable"].flag());
  EXPECT_EQ(post("trial/add", heard["trial"]).status, 200);
  const Json logged = post("db/summary").json()["trials"].items().at(0);
  EXPECT_TRUE(logged["chatter"].flag());
  EXPECT_NEAR(logged["depth_mm"].number(), 1.5, 1e-9);
  EXPECT_EQ(logged["note"].text(), "Simulated");
}

TEST_F(Served, SeesWhatAnotherProgramAddsToTheDatabase) {
  add_model();
  EXPECT_EQ(post("fit").json()["modes"].items().at(0)["frequency_hz"].number(), 500);
  std::string other = kModel;
  other.replace(other.find("500"), 3, "700");
  ASSERT_EQ(test::run_taplobe({"db", "add", "lathe/tool", scratch_.write("b.toml", other), "--db",
                               scratch_.path("db")})
                .status,
            0);
  EXPECT_EQ(post("fit").json()["modes"].items().at(0)["frequency_hz"].number(), 700);
}

TEST_F(Served, UndoReopensAFinishedTapTestAndStopKeepsItsHits) {
  post("db/set");
  post("live/tap", Json::object({{"rig", kQuickRig}, {"axes", "y"}, {"hits", 2}}));
  EXPECT_EQ(await("done")["hits_used"].number(), 2);
  EXPECT_EQ(post("db/summary").json()["interrupted"].items().size(), 0U);

  EXPECT_EQ(post("live/undo").status, 200);
  EXPECT_EQ(await("done")["hits_used"].number(), 2);
  EXPECT_TRUE(post("live/stop", Json::object({{"run", 99}})).json()["running"].flag());
  EXPECT_FALSE(post("live/stop").json()["running"].flag());
  const Json measured = post("db/summary").json()["measured"].items().at(0);
  EXPECT_EQ(measured["axes"].text(), "y");
  EXPECT_EQ(measured["hits_used"].number(), 2);
}

TEST_F(Served, StoresATapWithTheFindingsThatTheCommandStores) {
  const std::string rig = scratch_.path("rig.toml");
  test::Background emulator({test::program_path(), "emulate", "three-mode-tool", "--save-rig", rig,
                             "--interval", "0.5s", "--link", "udp"});
  ASSERT_TRUE(test::eventually([&] { return !emulator.output().empty(); }));
  post("db/set");
  post("live/tap", Json::object({{"rig", test::contents(rig)}, {"hits", 1}}));
  await("done");
  post("live/stop");
  ASSERT_EQ(test::run_taplobe({"measure", rig, "--hits", "1", "--save", "lathe/other", "--db",
                               scratch_.path("db")})
                .status,
            0);
  for (const char* name : {"lathe/tool", "lathe/other"}) {
    Findings damage;
    const StoredTest stored =
        Configuration(scratch_.path("db"), name).tests(Configuration::Samples::leave, damage).at(0);
    // A DATAQ unit warns that its inputs are sampled one after another.
    EXPECT_TRUE(has_code(stored.measurements.at(0).findings, "phase_uncorrected")) << name;
  }
}

TEST_F(Served, TakesTheOptionsOfTheCommandByTheirKeys) {
  add_model();
  const Json page =
      post("lobes",
           Json::object(
               {{"cut", kParting}, {"speeds", "1000:3000:41"}, {"best", 2}, {"depth_margin", 0.3}}))
          .json();
  const Json command =
      test::run_taplobe({"lobes", "db:lathe/tool", "--db", scratch_.path("db"), "--cut",
                         scratch_.write("cut.toml", kParting), "--rpm", "1000:3000:41", "--best",
                         "2", "--depth-margin", "30%", "--json"})
          .json();
  EXPECT_EQ(page["best"].items().size(), 2U);
  EXPECT_EQ(page["best"].dump(), command["best"].dump());
}

TEST_F(Served, AShakerRunIsStoredOnlyIfItReachesItsEnd) {
  post("db/set");
  Json values = Json::object({{"rig", kQuickRig}, {"duration_s", 300}});
  post("live/shaker", values);
  await("recording");
  EXPECT_TRUE(post("live/stop").json()["cancelled"].flag());
  EXPECT_EQ(post("db/summary").json()["tests"].items().size(), 0U);

  post("live/shaker", values.set("duration_s", 5));
  await("done");
  EXPECT_EQ(post("db/summary").json()["measured"].items().size(), 1U);
}

TEST(Http, AClientThatHangsUpStopsItsComputation) {
  HttpServer server("127.0.0.1", 0);
  std::promise<void> started;
  std::promise<void> stopped;
  const auto respond = [&](const Request&, const std::stop_token& stop) {
    started.set_value();
    while (!stop.stop_requested()) {
      std::this_thread::sleep_for(1ms);
    }
    stopped.set_value();
    return Response();
  };
  const std::jthread thread([&](const std::stop_token& stop) {
    server.run({[](const Request&) { return ReadBody{}; }, respond}, stop);
  });
  {
    const Client client(server.port());
    client.write(request_text("GET /"));
    started.get_future().wait();
  }
  EXPECT_EQ(stopped.get_future().wait_for(60s), std::future_status::ready);
}

unsigned status_of(const Access& access, std::map<std::string, std::string> headers,
                   const std::string& target = "/api/live") {
  return guard(access, {"GET", target, std::move(headers)}).value_or(Response()).status;
}

TEST(Guard, OnLoopbackOnlyLoopbackNamesAndItsOwnPagePass) {
  const Access access = make_access(true, 8470, {});
  for (const char* host : {"localhost:8470", "LOCALHOST", "127.0.0.1:9000", "[::1]:8470"}) {
    EXPECT_EQ(status_of(access, {{"host", host}}), 200) << host;
  }
  for (const char* host : {"", "shop.example", "localhost.example", "127.0.0.1.example",
                           "192.0.2.1", "localhost,shop.example"}) {
    EXPECT_EQ(status_of(access, {{"host", host}}), 403) << host;
  }
  for (const char* origin : {"null", "http://localhost:1", "https://localhost:8470"}) {
    EXPECT_EQ(status_of(access, {{"host", "localhost:8470"}, {"origin", origin}}), 403) << origin;
  }
  EXPECT_EQ(status_of(access, {{"host", "localhost"}, {"origin", "http://localhost"}}), 200);
  EXPECT_EQ(status_of(access, {{"host", "localhost"}, {"sec-fetch-site", "cross-site"}}), 403);
}

TEST(Guard, OnTheNetworkEveryRequestNeedsTheToken) {
  const Access access = make_access(false, 8470, {});
  EXPECT_EQ(access.token.size(), 32U);
  EXPECT_NE(access.token, make_access(false, 8470, {}).token);
  const std::pair<std::string, std::string> host{"host", "192.0.2.1:8470"};
  const std::string bearer = "Bearer " + access.token;
  EXPECT_EQ(status_of(access, {host}), 401);
  EXPECT_EQ(status_of(access, {{"host", "localhost"}}), 401);
  EXPECT_EQ(status_of(access, {host, {"authorization", bearer.substr(0, 20)}}), 401);
  EXPECT_EQ(status_of(access, {host, {"authorization", bearer}}), 200);
  EXPECT_EQ(status_of(access, {host, {"cookie", "a=b; taplobe-8470=" + access.token}}), 200);
  EXPECT_EQ(status_of(access, {host}, "/?token=" + access.token), 303);
  EXPECT_EQ(status_of(access, {{"host", "shop.example"}, {"authorization", bearer}}), 403);
  EXPECT_THROW(make_access(false, 8470, "short"), InputError);
}

TEST(Url, QueriesComeBackAsTheyWereEncoded) {
  const std::string text = "Fräse 1/ø12 & 50%+=";
  EXPECT_EQ(parse_url("/a?n=" + percent_encoded(text) + "&m=1").query.at("n"), text);
  EXPECT_EQ(parse_url("/a?n=100%&m=%zz").query.at("n"), "100%");
}

TEST(Payloads, ThinningKeepsTheBandAndItsPeak) {
  Frf frf{.band = {100, 40000}};
  for (int line = 1; line <= 50000; ++line) {
    frf.frequency_hz.push_back(line);
    frf.compliance.emplace_back(0, line == 12345 ? -9 : -1);
  }
  const Frf thin = thinned(frf);
  EXPECT_LE(thin.frequency_hz.size(), 2400U);
  EXPECT_EQ(thin.frequency_hz.front(), 100);
  EXPECT_EQ(thin.frequency_hz.back(), 40000);
  EXPECT_THAT(thin.frequency_hz, testing::Contains(12345));
}

TEST(ServeCommand, SaysWhatToDoAboutABusyPortOrABadAddress) {
  const HttpServer other("127.0.0.1", 0);
  const test::ProgramRun busy =
      test::run_taplobe({"serve", "--port", std::to_string(other.port())});
  EXPECT_EQ(busy.status, 1);
  EXPECT_THAT(busy.err, HasSubstr("--port 0"));
  EXPECT_EQ(test::run_taplobe({"serve", "--listen", "everywhere"}).status, 2);
}

}  // namespace
}  // namespace taplobe
