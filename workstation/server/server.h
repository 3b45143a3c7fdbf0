#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>

namespace taplobe {

struct ServerOptions {
  std::string address = "127.0.0.1";
  std::uint16_t port = 0;            ///< Zero: any that is free.
  std::optional<std::string> token;  ///< Off loopback, one is made if none is given.
  std::filesystem::path database;
  std::optional<std::filesystem::path> rig;  ///< Offered to the page as the device to use.
};

/// The workstation: the page, its routes and its live events.
class Server {
 public:
  /// Listens at once. Throws InputError for bad options, and IoError if the port cannot be had.
  explicit Server(const ServerOptions& options);
  ~Server();

  std::uint16_t port() const;

  /// What to open in a browser, token included.
  std::string url() const;

  bool open_to_network() const;

  /// Serves until `stop` is requested, then ends the live work.
  void run(std::stop_token stop);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace taplobe
