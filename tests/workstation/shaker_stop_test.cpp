// A shaker stops when its page goes away, and when it is told to, however busy the server is.

#include <gmock/gmock.h>

#include <atomic>
#include <list>

#include "drivers/clock.h"
#include "tests/support/background.h"
#include "tests/workstation/served.h"
#include "workstation/server/http.h"

namespace taplobe::served {
namespace {

/// The WebSocket of a page, which answers pings as a browser does.
class OpenPage {
 public:
  OpenPage(std::uint16_t port, const std::string& query) : client_(port) {
    client_.write(
        "GET /api/events" + query +
        " HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
        "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n");
    std::string header;
    for (std::string next = " "; !next.empty() && !header.ends_with("\r\n\r\n"); header += next) {
      next = client_.read(1);
    }
    EXPECT_THAT(header, testing::StartsWith("HTTP/1.1 101"));
    reader_ = std::jthread([this] { answer_pings(); });
  }
  ~OpenPage() { client_.hang_up(); }

  void say(std::string_view text) const { send_frame(kText, text); }

  /// The connection stays open, as it does when the network dies.
  void fall_silent() { silent_ = true; }

 private:
  static constexpr char kText = '\x81';
  static constexpr char kPing = '\x89';
  static constexpr char kPong = '\x8A';

  void send_frame(char kind, std::string_view text) const {
    const std::string head{kind, static_cast<char>(0x80 | text.size()), 0, 0, 0,
                           0};  // A mask of zeros.
    client_.write(head + std::string(text));
  }

  void answer_pings() const {
    for (std::string head; (head = client_.read(2)).size() == 2 && !silent_;) {
      std::size_t length = head[1] & 0x7F;
      if (length >= 126) {
        for (const unsigned char byte : client_.read(std::exchange(length, 0) == 126 ? 2 : 8)) {
          length = 256 * length + byte;
        }
      }
      if (const std::string text = client_.read(length); head[0] == kPing) {
        send_frame(kPong, text);
      }
    }
  }

  Client client_;
  std::atomic<bool> silent_ = false;
  std::jthread reader_;
};

class ServedShaker : public Served {
 protected:
  void shake(double duration_s, const Json& more = Json::object()) const {
    post("db/set");
    const char* rig = "[device]\ndriver = 'simulated'\nmachine = 'lathe'\nrate = '8 kHz'\n";
    post("live/shaker", Json::object({{"rig", rig}, {"duration_s", duration_s}}).merge(more));
    EXPECT_TRUE(await("recording")["running"].flag());
  }

  Json last_state() const {
    Json state;
    EXPECT_TRUE(test::eventually([&] {
      const Reply reply = exchange(request_text("GET /api/live"));
      state = reply.json();
      return reply.status == 200 && !state["running"].flag();
    }));
    return state;
  }

  /// More than the server seats, and more than it hears out besides.
  std::list<Client> crowd() const {
    std::list<Client> clients;
    while (clients.size() < 250) {
      clients.emplace_back(server_.port());
    }
    return clients;
  }

  const Json from_page_ = Json::object({{"page", "a"}});
};

TEST_F(ServedShaker, StopsWhenItsTabIsClosedThoughAnotherIsOpen) {
  const OpenPage other(server_.port(), "?page=b");
  {
    const OpenPage page(server_.port(), "?page=a");
    shake(300, from_page_);
  }
  EXPECT_THAT(last_state()["error"].text(), testing::HasSubstr("page that started it"));
}

TEST_F(ServedShaker, StopsWhenItsPageFallsSilentWithoutClosing) {
  OpenPage page(server_.port(), "?page=a");
  shake(300, from_page_);
  page.fall_silent();
  EXPECT_THAT(last_state()["error"].text(), testing::HasSubstr("page that started it"));
}

TEST_F(ServedShaker, OutlastsAReloadOfItsPage) {
  std::optional<OpenPage> page(std::in_place, server_.port(), "?page=a");
  shake(5, from_page_);
  page.emplace(server_.port(), "?page=a");
  EXPECT_EQ(await("done")["phase"].text(), "done");
}

TEST_F(ServedShaker, OfAScriptRunsToItsEndWhateverPagesComeAndGo) {
  {
    const OpenPage page(server_.port(), "?page=a");
    const OpenPage script(server_.port(), "");
    shake(5);
  }
  EXPECT_EQ(await("done")["phase"].text(), "done");
}

TEST_F(ServedShaker, IsStoppedByARequestWhenTheServerIsFull) {
  shake(300);
  const std::list<Client> idle = crowd();
  EXPECT_EQ(exchange(request_text("GET /api/about")).status, 503);
  EXPECT_EQ(exchange(request_text("POST /api/live/stop", "{")).status, 400);
  EXPECT_TRUE(post("live/stop", Json::object({{"run", 99}})).json()["running"].flag());
  EXPECT_TRUE(post("live/stop").json()["cancelled"].flag());
}

TEST_F(ServedShaker, IsStoppedThroughAPagesOwnSocket) {
  const OpenPage page(server_.port(), "?page=b");
  shake(300);
  page.say("stop");
  EXPECT_TRUE(last_state()["cancelled"].flag());
}

TEST(Http, AnUrgentRequestActsWhileEveryThreadIsAtWork) {
  constexpr int kSeats = 128;
  HttpServer server("127.0.0.1", 0);
  std::atomic<int> working = 0;
  std::atomic<bool> acted = false;
  const auto admit = [&](const Request& request) {
    return request.target == "/stop" ? ReadBody{.at_once = [&](const Request&) { acted = true; }}
                                     : ReadBody{};
  };
  const auto respond = [&](const Request&, const std::stop_token& stop) {
    ++working;
    sleep_until(steady_seconds() + 600, stop);
    return Response();
  };
  const std::jthread thread([&](const std::stop_token& stop) {
    server.run({admit, respond}, stop);
  });
  std::list<Client> clients;
  while (clients.size() < kSeats) {
    clients.emplace_back(server.port()).write(request_text("GET /work"));
  }
  ASSERT_TRUE(test::eventually([&] { return working == kSeats; }));
  clients.emplace_back(server.port()).write(request_text("POST /stop"));
  EXPECT_TRUE(test::eventually([&] { return acted.load(); }));
}

}  // namespace
}  // namespace taplobe::served
