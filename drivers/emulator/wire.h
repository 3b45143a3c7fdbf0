#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <random>
#include <string>

#include "drivers/emulator/faults.h"
#include "drivers/transport/ports.h"

namespace taplobe {

/// An emulated device's end of its link, and the mishaps on the way.
class Wire {
 public:
  /// `listens`: a UDP `link` is this end's own address, not the host's.
  Wire(Link link, bool listens, Faults faults, std::uint64_t seed);
  ~Wire();
  Wire(const Wire&) = delete;
  Wire& operator=(const Wire&) = delete;

  const Link& link() const { return link_; }
  bool is_serial() const { return std::holds_alternative<SerialLink>(link_); }
  void set_host(UdpLink host) { host_ = std::move(host); }

  /// Waits for the host's bytes. Meanwhile it sends what is queued and ends an outage.
  std::optional<Datagram> receive(double timeout_s);

  /// With no mishap.
  void send(std::string_view bytes);
  void send(std::string_view bytes, const UdpLink& to);

  /// A packet of the samples up to `time_s`.
  void stream(std::string packet, double time_s);

  /// Whether the mishap strikes the packet of the samples up to `time_s`.
  bool strikes(Mishap mishap, double time_s);

  bool plugged() const { return !back_at_s_; }

  /// Serial bytes that wait because nobody reads them.
  std::size_t backlog() const { return backlog_.size(); }
  void drop_backlog() { backlog_.clear(); }

 private:
  void open_network(bool listens);
  void choose_path();
  void plug();
  void unplug();
  void write_backlog();

  Link link_;
  Faults faults_;
  std::mt19937_64 random_;
  std::filesystem::path own_folder_;
  std::unique_ptr<SerialPort> terminal_;
  std::unique_ptr<SerialPort> rival_terminal_;
  std::unique_ptr<UdpPort> socket_;
  std::unique_ptr<UdpPort> stranger_;
  std::unique_ptr<UdpPort> rival_socket_;
  UdpLink host_;
  std::string backlog_;
  std::string overtaken_;
  std::optional<double> back_at_s_;
};

}  // namespace taplobe
