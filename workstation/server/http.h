#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <stop_token>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace taplobe {

struct Request {
  std::string method;
  std::string target;                          ///< Path and query, still percent-encoded.
  std::map<std::string, std::string> headers;  ///< By lower-case name; repeats joined by commas.
  std::string body;
};

struct Response {
  unsigned status = 200;
  std::string content_type;
  std::string body;
  std::vector<std::pair<std::string, std::string>> headers;
};

/// Read a body of at most this size, then respond.
struct ReadBody {
  std::size_t max_bytes = 0;

  /// Makes the request urgent: it is read even when the server is full, and this is called on the
  /// I/O thread, before a thread is sought for the response. It must neither wait nor throw.
  std::function<void(const Request&)> at_once;
};

/// Turn the connection into a WebSocket that receives every broadcast.
struct OpenSocket {
  /// Takes each message of the client's, on the I/O thread; it must neither wait nor throw.
  std::function<void(std::string_view)> on_message;

  /// If set, the client is pinged twice a second, and this is called likewise for each answer.
  std::function<void()> on_pong;
};

/// What to do with a request whose header has arrived; a Response refuses it, body unread.
using Admission = std::variant<Response, ReadBody, OpenSocket>;

/// None of these may throw.
struct HttpHandlers {
  /// Runs on the I/O thread, so it must not wait.
  std::function<Admission(const Request&)> admit;

  /// Runs on a thread of its own. A stop is requested when the client hangs up.
  std::function<Response(const Request&, std::stop_token)> respond;

  /// The answer to a request that is malformed, too large or one too many.
  std::function<Response(unsigned status, const std::string& message)> refuse;
};

/// HTTP/1.1 and WebSocket on one port, with limits on connections, header size and idle time.
class HttpServer {
 public:
  /// Listens at once; port 0 picks a free one. InputError for a bad address, IoError if it cannot
  /// be listened on.
  HttpServer(const std::string& address, std::uint16_t port);

  /// Stops the requests under way and waits for them.
  ~HttpServer();

  std::uint16_t port() const;
  bool on_loopback() const;

  /// Answers requests until `stop` is requested, then waits for those under way.
  void run(HttpHandlers handlers, std::stop_token stop);

  /// Sends text to every WebSocket; from any thread. One that has fallen far behind is closed.
  void broadcast(std::string text);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace taplobe
