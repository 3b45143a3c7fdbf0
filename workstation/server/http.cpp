#include "workstation/server/http.h"

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <boost/beast/websocket/stream.hpp>
#include <chrono>
#include <deque>
#include <future>
#include <limits>
#include <list>
#include <optional>

#include "base/error.h"
#include "base/text.h"

namespace taplobe {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
namespace websocket = boost::beast::websocket;
using asio::ip::tcp;
using boost::system::error_code;
using namespace std::chrono_literals;

// Naming the executor's type saves much of this file's compile time, as does one handler type.
using TcpSocket = asio::basic_stream_socket<tcp, asio::io_context::executor_type>;
using Transferred = std::function<void(error_code, std::size_t)>;
using SharedText = std::shared_ptr<const std::string>;

constexpr std::size_t kMaxConnections = 128;
constexpr std::size_t kMaxSurplusConnections = 64;
constexpr std::size_t kMaxHeaderBytes = 32 << 10;
constexpr std::size_t kMaxSocketMessageBytes = 4 << 10;
constexpr std::size_t kMaxBacklogBytes = 32 << 20;
constexpr std::size_t kReadChunkBytes = 64 << 10;
constexpr auto kHeaderTime = 60s;
constexpr auto kTransferTime = 300s;
constexpr auto kLingerTime = 5s;
constexpr auto kPingInterval = 500ms;
constexpr const char* kBusy = "The workstation is busy with other requests. Try again shortly.";

class Connection;
class EventSocket;

struct Job {
  std::stop_source stop;
  std::future<void> done;
};

/// What the connections share. Only the I/O thread touches it.
struct Hub {
  HttpHandlers handlers;
  std::shared_ptr<int> seats = std::make_shared<int>();  ///< Each connection holds a copy.
  std::list<std::weak_ptr<EventSocket>> sockets;
  std::list<Job> jobs;

  /// Those that found no seat, the oldest first. They are heard out in case they are urgent.
  std::list<std::weak_ptr<Connection>> surplus;
};

class EventSocket : public std::enable_shared_from_this<EventSocket> {
 public:
  EventSocket(TcpSocket socket, std::shared_ptr<int> seat, OpenSocket listener)
      : stream_(std::move(socket)),
        timer_(stream_.get_executor()),
        seat_(std::move(seat)),
        listener_(std::move(listener)) {}

  void open(const http::request<http::string_body>& request) {
    stream_.set_option(websocket::stream_base::timeout{10s, 30s, /*keep_alive_pings=*/true});
    stream_.read_message_max(kMaxSocketMessageBytes);
    stream_.auto_fragment(false);
    stream_.async_accept(request, [self = shared_from_this()](error_code error) {
      if (!error) {
        self->read();
        self->write();
        self->watch();
      }
    });
  }

  void send(const SharedText& text) {
    backlog_bytes_ += text->size();
    if (backlog_bytes_ > kMaxBacklogBytes) {
      error_code ignored;
      stream_.next_layer().close(ignored);
      return;
    }
    backlog_.push_back(text);
    if (!busy_) {
      write();
    }
  }

 private:
  void watch() {
    if (listener_.on_pong) {
      stream_.control_callback([this](websocket::frame_type type, boost::beast::string_view) {
        if (type == websocket::frame_type::pong) {
          listener_.on_pong();
        }
      });
      ping();
    }
  }

  void ping() {
    stream_.async_ping({}, [self = shared_from_this()](error_code error) {
      if (!error) {
        self->timer_.expires_after(kPingInterval);
        self->timer_.async_wait([self](error_code) { self->ping(); });
      }
    });
  }

  void read() {
    inbox_.clear();
    stream_.async_read(
        inbox_, Transferred([self = shared_from_this()](error_code error, auto) {
          if (!error) {
            self->listener_.on_message(
                {static_cast<const char*>(self->inbox_.data().data()), self->inbox_.size()});
            self->read();
          }
        }));
  }

  void write() {
    busy_ = !backlog_.empty();
    if (!busy_) {
      return;
    }
    stream_.async_write(asio::buffer(*backlog_.front()),
                        Transferred([self = shared_from_this()](error_code error, auto) {
                          if (!error) {
                            self->backlog_bytes_ -= self->backlog_.front()->size();
                            self->backlog_.pop_front();
                            self->write();
                          }
                        }));
  }

  websocket::stream<TcpSocket, /*deflateSupported=*/false> stream_;
  asio::steady_timer timer_;
  std::shared_ptr<int> seat_;
  OpenSocket listener_;
  boost::beast::flat_buffer inbox_;
  std::deque<SharedText> backlog_;
  std::size_t backlog_bytes_ = 0;
  bool busy_ = true;  // Until the handshake is over.
};

class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(TcpSocket socket, Hub& hub)
      : socket_(std::move(socket)), timer_(socket_.get_executor()), hub_(hub) {}

  void close() {
    error_code ignored;
    socket_.close(ignored);
  }

  /// False if there is none free.
  bool take_seat() {
    if (!seat_ && static_cast<std::size_t>(hub_.seats.use_count()) <= kMaxConnections) {
      seat_ = hub_.seats;
      hub_.surplus.remove_if([this](const auto& other) { return other.lock().get() == this; });
    }
    return seat_ != nullptr;
  }

  void read_header() {
    parser_.emplace();
    parser_->header_limit(kMaxHeaderBytes);
    parser_->body_limit(std::numeric_limits<std::uint64_t>::max());
    close_after(kHeaderTime);
    http::async_read_header(socket_, buffer_, *parser_, then(&Connection::admit));
  }

 private:
  Transferred then(void (Connection::*step)(error_code)) {
    return [self = shared_from_this(), step](error_code error, auto) { ((*self).*step)(error); };
  }

  void close_after(std::chrono::seconds time) {
    timer_.expires_after(time);
    timer_.async_wait([weak = weak_from_this()](error_code error) {
      if (const auto self = weak.lock(); self && !error) {
        self->close();
      }
    });
  }

  void admit(error_code error) {
    if (error) {
      return refuse_unreadable(error);
    }
    const auto& header = parser_->get();
    request_ = {std::string(header.method_string()), std::string(header.target())};
    for (const auto& field : header) {
      std::string& value = request_.headers[lower_case(std::string(field.name_string()))];
      value += (value.empty() ? "" : ",") + std::string(field.value());
    }
    Admission admission = hub_.handlers.admit(request_);
    const auto* body = std::get_if<ReadBody>(&admission);
    at_once_ = body != nullptr ? body->at_once : nullptr;
    if (auto* refusal = std::get_if<Response>(&admission)) {
      write(std::move(*refusal), /*keep_alive=*/false);
    } else if (!take_seat() && !at_once_) {
      write(hub_.handlers.refuse(503, kBusy), /*keep_alive=*/false);
    } else if (body != nullptr) {
      read_body(body->max_bytes);
    } else {
      timer_.cancel();
      const auto events = std::make_shared<EventSocket>(std::move(socket_), seat_,
                                                        std::get<OpenSocket>(std::move(admission)));
      hub_.sockets.remove_if([](const auto& socket) { return socket.expired(); });
      hub_.sockets.push_back(events);
      events->open(header);
    }
  }

  void read_body(std::size_t max_bytes) {
    max_body_bytes_ = max_bytes;
    if (parser_->content_length().value_or(0) > max_bytes) {
      return refuse_unreadable(http::error::body_limit);
    }
    if (lower_case(std::string(parser_->get()[http::field::expect])) == "100-continue") {
      error_code ignored;
      socket_.send(asio::buffer(std::string_view("HTTP/1.1 100 Continue\r\n\r\n")), 0, ignored);
    }
    parser_->body_limit(max_bytes);
    buffer_.reserve(kReadChunkBytes);
    close_after(kTransferTime);
    http::async_read(socket_, buffer_, *parser_, then(&Connection::start_job));
  }

  void refuse_unreadable(error_code error) {
    const auto& refuse = hub_.handlers.refuse;
    if (error == http::error::body_limit) {
      const std::string limit = std::to_string(max_body_bytes_ >> 20);
      write(refuse(413, "The request is larger than the limit of " + limit + " MB."), false);
    } else if (error == http::error::header_limit) {
      write(refuse(431, "The request's header is too large."), false);
    } else if (error != http::error::end_of_stream &&
               error.category() == make_error_code(http::error::bad_method).category()) {
      write(refuse(400, "The request is not valid HTTP."), false);
    }
  }

  void start_job(error_code error) {
    if (error) {
      return refuse_unreadable(error);
    }
    timer_.cancel();
    request_.body = std::move(parser_->get().body());
    if (at_once_) {
      at_once_(request_);
    }
    hub_.jobs.remove_if(
        [](const Job& job) { return job.done.wait_for(0s) == std::future_status::ready; });
    try {
      const std::stop_source stop;
      hub_.jobs.push_back({stop, respond_on_own_thread(stop.get_token())});
      stop_on_hang_up(stop);
    } catch (const std::system_error&) {  // The system has no more threads to give.
      write(hub_.handlers.refuse(503, kBusy), /*keep_alive=*/false);
    }
  }

  // A thread each, not a pool: nothing must queue behind a long computation.
  std::future<void> respond_on_own_thread(const std::stop_token& stop) {
    return std::async(std::launch::async, [self = shared_from_this(), stop]() mutable {
      Response response = self->hub_.handlers.respond(self->request_, stop);
      const auto executor = self->socket_.get_executor();
      asio::post(executor, [self = std::move(self), response = std::move(response)]() mutable {
        error_code ignored;
        self->socket_.cancel(ignored);
        self->write(std::move(response), self->parser_->keep_alive() && self->seat_);
      });
    });
  }

  void stop_on_hang_up(std::stop_source stop) {
    socket_.async_receive(
        asio::buffer(&peeked_, 1), TcpSocket::message_peek,
        Transferred([self = shared_from_this(), stop](error_code error, auto) mutable {
          if (error && error != asio::error::operation_aborted) {
            stop.request_stop();
          }
        }));
  }

  void write(Response response, bool keep_alive) {
    response_ = {};
    response_.result(response.status);
    response_.keep_alive(keep_alive);
    response_.set(http::field::content_type, response.content_type);
    for (const auto& [name, value] : response.headers) {
      response_.insert(name, value);
    }
    response_.content_length(response.body.size());
    if (request_.method != "HEAD") {
      response_.body() = std::move(response.body);
    }
    request_ = {};
    close_after(kTransferTime);
    http::async_write(socket_, response_, then(&Connection::written));
  }

  void written(error_code error) {
    if (error) {
      return;
    }
    if (std::exchange(response_, {}).keep_alive()) {
      return read_header();
    }
    socket_.shutdown(TcpSocket::shutdown_send, error);
    close_after(kLingerTime);
    linger(error);
  }

  // Closing with bytes unread resets the connection, and the client would never see the refusal.
  void linger(error_code error) {
    if (!error) {
      buffer_.clear();
      socket_.async_receive(buffer_.prepare(kReadChunkBytes), then(&Connection::linger));
    }
  }

  TcpSocket socket_;
  asio::steady_timer timer_;
  Hub& hub_;
  std::shared_ptr<int> seat_;
  boost::beast::flat_buffer buffer_;
  std::optional<http::request_parser<http::string_body>> parser_;
  std::size_t max_body_bytes_ = 0;
  std::function<void(const Request&)> at_once_;
  Request request_;
  http::response<http::string_body> response_;
  char peeked_ = 0;
};

}  // namespace

struct HttpServer::State {
  asio::io_context io{1};
  tcp::acceptor acceptor{io};
  asio::steady_timer pause{io};
  tcp::endpoint endpoint;
  Hub hub;

  void accept() {
    acceptor.async_accept(io, [this](error_code error, TcpSocket socket) {
      if (error) {  // Out of descriptors, most likely: trying again at once would spin.
        pause.expires_after(100ms);
        pause.async_wait([this](error_code) { accept(); });
        return;
      }
      socket.set_option(tcp::no_delay(true), error);
      const auto connection = std::make_shared<Connection>(std::move(socket), hub);
      if (!connection->take_seat()) {
        add_surplus(connection);
      }
      connection->read_header();
      accept();
    });
  }

  /// The newest is never the one that is turned away, since it may be the one that brings a stop.
  void add_surplus(const std::shared_ptr<Connection>& connection) {
    hub.surplus.remove_if([](const auto& other) { return other.expired(); });
    if (hub.surplus.size() == kMaxSurplusConnections) {
      if (const auto oldest = hub.surplus.front().lock()) {
        oldest->close();
      }
      hub.surplus.pop_front();
    }
    hub.surplus.push_back(connection);
  }

  void finish_jobs() {
    for (Job& job : hub.jobs) {
      job.stop.request_stop();
    }
    hub.jobs.clear();
  }
};

HttpServer::HttpServer(const std::string& address, std::uint16_t port)
    : state_(std::make_unique<State>()) {
  error_code error;
  const tcp::endpoint wanted(asio::ip::make_address(address, error), port);
  if (error) {
    throw InputError(in_quotes(address) +
                     " is not an IP address. Give one of this computer's, or 0.0.0.0 for all.");
  }
  try {
    state_->acceptor = tcp::acceptor(state_->io, wanted);
  } catch (const boost::system::system_error& failure) {
    const bool taken = failure.code() == asio::error::address_in_use;
    throw IoError("Cannot listen on " + address + " port " + std::to_string(port) + ": " +
                  (taken ? "another program, perhaps another taplobe, has it. Choose a different "
                           "one with --port, or --port 0 for any that is free."
                         : failure.code().message() + "."));
  }
  state_->endpoint = state_->acceptor.local_endpoint();
}

HttpServer::~HttpServer() { state_->finish_jobs(); }

std::uint16_t HttpServer::port() const { return state_->endpoint.port(); }

bool HttpServer::on_loopback() const { return state_->endpoint.address().is_loopback(); }

void HttpServer::run(HttpHandlers handlers, std::stop_token stop) {
  state_->hub.handlers = std::move(handlers);
  state_->accept();
  const std::stop_callback on_stop(stop, [this] { state_->io.stop(); });
  state_->io.run();
  state_->finish_jobs();
}

void HttpServer::broadcast(std::string text) {
  asio::post(state_->io, [this, shared = std::make_shared<const std::string>(std::move(text))] {
    for (const auto& weak : state_->hub.sockets) {
      if (const auto socket = weak.lock()) {
        socket->send(shared);
      }
    }
  });
}

}  // namespace taplobe
