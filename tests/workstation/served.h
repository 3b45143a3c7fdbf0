#pragma once

#include <arpa/inet.h>
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <string>
#include <thread>

#include "tests/support/files.h"
#include "workstation/report/json.h"
#include "workstation/server/server.h"

// A server on loopback with a database of its own, and the means to talk to it.

namespace taplobe::served {

inline constexpr const char* kModel =
    "[[mode]]\nfrequency = \"500 Hz\"\ndamping = 0.02\nstiffness = \"2e7 N/m\"\n";

/// A connection to a server of this test.
class Client {
 public:
  explicit Client(std::uint16_t port) : socket_(socket(AF_INET, SOCK_STREAM, 0)) {
    const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    EXPECT_EQ(connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
  }
  ~Client() { close(socket_); }
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;

  void write(std::string_view bytes) const {
    send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  }

  /// All up to the end of the connection.
  std::string read() const {
    std::string text;
    std::array<char, 1 << 16> buffer{};
    for (ssize_t count = 0; (count = recv(socket_, buffer.data(), buffer.size(), 0)) > 0;) {
      text.append(buffer.data(), static_cast<std::size_t>(count));
    }
    return text;
  }

  /// That many bytes, or fewer if the connection ends.
  std::string read(std::size_t count) const {
    std::string text(count, '\0');
    text.resize(count > 0 ? std::max<ssize_t>(0, recv(socket_, text.data(), count, MSG_WAITALL))
                          : 0);
    return text;
  }

  /// Also ends a read on another thread.
  void hang_up() const { shutdown(socket_, SHUT_RDWR); }

 private:
  int socket_;
};

struct Reply {
  int status = 0;
  std::string header;
  std::string body;

  Json json() const { return Json::parse(body); }
};

inline std::string request_text(const std::string& start, std::string_view body = "",
                                const std::string& more_headers = "") {
  return fmt::format(
      "{} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n{}Content-Length: {}\r\n\r\n{}",
      start, more_headers, body.size(), body);
}

class Served : public testing::Test {
 protected:
  Reply exchange(const std::string& request) const {
    const Client client(server_.port());
    client.write(request);
    const std::string text = client.read();
    const std::size_t end = text.find("\r\n\r\n");
    return {std::stoi(text.substr(9, 3)), text.substr(0, end), text.substr(end + 4)};
  }

  /// About the configuration lathe/tool, unless `values` names another.
  Reply post(const std::string& route, const Json& values = Json::object()) const {
    return exchange(
        request_text("POST /api/" + route,
                     Json::object({{"configuration", "lathe/tool"}}).merge(values).dump()));
  }

  void add_model() const {
    post("db/set");
    ASSERT_EQ(
        exchange(request_text("POST /api/db/add?configuration=lathe/tool&name=a.toml", kModel))
            .status,
        200);
  }

  /// The live state, once it has reached `phase` or ended.
  Json await(const std::string& phase) const {
    for (;; std::this_thread::sleep_for(std::chrono::milliseconds(20))) {
      Json state = exchange(request_text("GET /api/live")).json();
      if (!state["running"].flag() || state["phase"].text() == phase) {
        EXPECT_EQ(state["error"].dump(), "null");
        return state;
      }
    }
  }

  test::Scratch scratch_;
  Server server_{{.database = scratch_.path("db")}};
  std::jthread thread_{[this](const std::stop_token& stop) { server_.run(stop); }};
};

}  // namespace taplobe::served
