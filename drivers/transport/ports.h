#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "drivers/transport/link.h"

namespace taplobe {

/// A raw stream of bytes. No call waits longer than it is told to.
class SerialPort {
 public:
  virtual ~SerialPort() = default;
  virtual const SerialLink& link() const = 0;

  /// Whatever has come, valid until the next call; empty after `timeout_s` of nothing. Throws
  /// IoError once the port has gone.
  virtual std::string_view read(double timeout_s) = 0;

  /// Returns how many of the bytes there was room for.
  virtual std::size_t write(std::string_view bytes) = 0;
};

/// Takes the port for this program alone. Throws IoError, with the mend, where it is absent, busy
/// or forbidden, and InputError where the path is no serial port.
std::unique_ptr<SerialPort> open_serial(const SerialLink& link);

/// The device's end of a new pseudo-terminal; link() names the end that a driver opens.
std::unique_ptr<SerialPort> open_pseudo_terminal();

struct Datagram {
  std::string_view bytes;  ///< Valid until the next receive().
  UdpLink sender;
};

class UdpPort {
 public:
  virtual ~UdpPort() = default;
  virtual const UdpLink& link() const = 0;  ///< Where it listens, in numbers.

  /// Empty after `timeout_s` of nothing.
  virtual std::optional<Datagram> receive(double timeout_s) = 0;

  /// `to` is in numbers. Throws IoError where there is no route to it.
  virtual void send(std::string_view bytes, const UdpLink& to) = 0;

  virtual void allow_broadcast() = 0;
};

/// Listens at an address of this computer; port zero is any free one. Throws IoError.
std::unique_ptr<UdpPort> open_udp(const UdpLink& local);

/// The IPv4 address, in numbers, of a host. Throws IoError for an unknown name.
std::string numeric_host(const std::string& host);

inline bool is_loopback(std::string_view numeric) { return numeric.starts_with("127."); }

/// This computer's address on the route to `remote`. Nothing is sent.
std::string local_host_toward(const UdpLink& remote);

}  // namespace taplobe
