#include "drivers/transport/ports.h"

// Boost 1.74's Asio uses std::exchange without including its header.
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <grp.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/udp.hpp>
#include <boost/asio/serial_port.hpp>
#include <cstdlib>
#include <cstring>

#include "base/error.h"
#include "drivers/transport/baud_rate.h"

namespace taplobe {
namespace {

namespace asio = boost::asio;
using asio::ip::udp;
using boost::system::error_code;

using Buffer = std::array<char, 65536>;

struct Received {
  error_code error;
  std::size_t size = 0;

  bool timed_out() const { return error == asio::error::operation_aborted; }
};

/// Runs the read that `start` begins on `port`, and cancels it after `timeout_s`.
template <typename Port, typename Start>
Received read_within(asio::io_context& context, Port& port, double timeout_s, Start start) {
  Received received;
  context.restart();
  start([&received](error_code error, std::size_t size) { received = {error, size}; });
  context.run_for(std::chrono::microseconds(static_cast<std::int64_t>(timeout_s * 1e6)));
  if (!context.stopped()) {
    port.cancel();
    context.run();
  }
  return received;
}

std::string owning_group(const std::string& path) {
  struct stat status {};
  group entry{};
  group* found = nullptr;
  std::array<char, 16384> text{};
  if (stat(path.c_str(), &status) == 0 && status.st_gid != 0) {
    getgrgid_r(status.st_gid, &entry, text.data(), text.size(), &found);
  }
  return found != nullptr ? found->gr_name : "dialout";
}

[[noreturn]] void explain_serial(const std::string& path, int error) {
  if (error == EACCES || error == EPERM) {
    throw IoError(fmt::format(
        "You have no permission to use {0}. Join the group {1} (sudo usermod -aG {1} $USER), then "
        "log out and in again.",
        path, owning_group(path)));
  }
  if (error == EBUSY || error == EWOULDBLOCK) {
    throw IoError(fmt::format(
        "{0} is busy. Close the program that has it open; `fuser -v {0}` names it.", path));
  }
  if (error == ENOENT || error == ENODEV || error == ENXIO || error == EIO) {
    throw IoError(fmt::format(
        "There is no device at {}. Plug it in; `taplobe devices` lists the ports.", path));
  }
  if (error == ENOTTY) {
    throw InputError(
        fmt::format("{} is not a serial port. `taplobe devices` lists the ports.", path));
  }
  throw IoError(fmt::format("Cannot open {}: {}.", path, std::strerror(error)));
}

/// Opening some other devices has effects of its own, so the kind is checked first.
void require_terminal(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) {
    explain_serial(path, errno);
  }
  const std::unique_ptr<char, decltype(&std::free)> real(realpath(path.c_str(), nullptr),
                                                         &std::free);
  const std::string_view name = real ? real.get() : "";
  const bool named_as_one = name.starts_with("/dev/pts/") || name.starts_with("/dev/rfcomm") ||
                            (name.starts_with("/dev/tty") && name != "/dev/tty");
  if (!S_ISCHR(status.st_mode) || !named_as_one) {
    explain_serial(path, ENOTTY);
  }
}

class AsioSerialPort : public SerialPort {
 public:
  const SerialLink& link() const override { return link_; }

  std::string_view read(double timeout_s) override {
    const Received received = read_within(context_, port_, timeout_s, [this](auto done) {
      port_.async_read_some(asio::buffer(buffer_), done);
    });
    if (received.error && !received.timed_out()) {
      unplugged();
    }
    return {buffer_.data(), received.size};
  }

  std::size_t write(std::string_view bytes) override {
    // Asio's own synchronous write would wait for room without a limit.
    const ssize_t written = ::write(port_.native_handle(), bytes.data(), bytes.size());
    if (written < 0 && errno != EAGAIN && errno != EINTR) {
      unplugged();
    }
    return static_cast<std::size_t>(std::max<ssize_t>(written, 0));
  }

 protected:
  /// Returns the descriptor, which port_ owns.
  int open_raw(const char* path, asio::serial_port& port) {
    const int descriptor = ::open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0) {
      explain_serial(path, errno);
    }
    port.assign(descriptor);
    return descriptor;
  }

  void make_raw(int descriptor) const {
    termios settings{};
    if (tcgetattr(descriptor, &settings) != 0) {
      explain_serial(link_.path, errno);
    }
    cfmakeraw(&settings);
    settings.c_iflag &= ~static_cast<tcflag_t>(IXOFF | IXANY);
    settings.c_cflag =
        (settings.c_cflag | CLOCAL | CREAD) & ~static_cast<tcflag_t>(CRTSCTS | CSTOPB);
    tcsetattr(descriptor, TCSANOW, &settings);
  }

  SerialLink link_;
  asio::io_context context_{1};
  asio::serial_port port_{context_};

 private:
  [[noreturn]] void unplugged() const {
    throw IoError(fmt::format("{} was unplugged. Check its cable.", link_.path));
  }

  Buffer buffer_{};
};

class HostSerialPort : public AsioSerialPort {
 public:
  explicit HostSerialPort(const SerialLink& link) {
    link_ = link;
    require_terminal(link.path);
    const int descriptor = open_raw(link.path.c_str(), port_);
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0) {
      explain_serial(link.path, errno);
    }
    make_raw(descriptor);
    // The ten bits of a character may drift by half a bit, and each end gets half of that.
    constexpr double kMostBaudError = 0.025;
    if (const int baud = set_baud_rate(descriptor, link.baud);
        std::abs(baud - link.baud) > kMostBaudError * link.baud) {
      throw InputError(fmt::format(
          "{} cannot run at {} baud{}. Set the device and the rig to another rate, or use another "
          "adapter.",
          link.path, link.baud, baud > 0 ? fmt::format(", and offers {} instead", baud) : ""));
    }
    ioctl(descriptor, TIOCEXCL);  // Also keeps out programs that do not ask for the lock.
    tcflush(descriptor, TCIFLUSH);
  }

  ~HostSerialPort() override { ioctl(port_.native_handle(), TIOCNXCL); }
};

class PseudoTerminal : public AsioSerialPort {
 public:
  PseudoTerminal() {
    const int master = open_raw("/dev/ptmx", port_);
    std::array<char, 64> name{};
    if (unlockpt(master) != 0 || ptsname_r(master, name.data(), name.size()) != 0) {
      throw IoError(fmt::format("Cannot make a pseudo-terminal: {}.", std::strerror(errno)));
    }
    link_.path = name.data();
    make_raw(open_raw(name.data(), far_end_));
  }

 private:
  asio::serial_port far_end_{context_};  ///< Held open, or reads would fail between drivers.
};

udp::endpoint endpoint_of(const UdpLink& link) {
  return {asio::ip::make_address_v4(numeric_host(link.host)), link.port};
}

UdpLink link_of(const udp::endpoint& endpoint) {
  return {endpoint.address().to_string(), endpoint.port()};
}

class AsioUdpPort : public UdpPort {
 public:
  explicit AsioUdpPort(const UdpLink& local) {
    error_code error;
    socket_.open(udp::v4(), error);
    if (!error) {
      // The kernel grants what it allows of this, and the rest is no error.
      constexpr int kWantedBytes = 8 << 20;
      socket_.set_option(udp::socket::receive_buffer_size(kWantedBytes), error);
      socket_.bind(endpoint_of(local), error);
    }
    if (error) {
      explain(local, error);
    }
    fcntl(socket_.native_handle(), F_SETFD, FD_CLOEXEC);
    socket_.non_blocking(true);
    link_ = link_of(socket_.local_endpoint());
  }

  const UdpLink& link() const override { return link_; }

  std::optional<Datagram> receive(double timeout_s) override {
    Received received;
    received.size = socket_.receive_from(asio::buffer(buffer_), sender_, 0, received.error);
    if (received.error == asio::error::would_block && timeout_s > 0) {
      received = read_within(context_, socket_, timeout_s, [this](auto done) {
        socket_.async_receive_from(asio::buffer(buffer_), sender_, done);
      });
    }
    if (received.error) {
      return std::nullopt;
    }
    return Datagram{{buffer_.data(), received.size}, link_of(sender_)};
  }

  void send(std::string_view bytes, const UdpLink& to) override {
    error_code error;
    socket_.send_to(asio::buffer(bytes.data(), bytes.size()), endpoint_of(to), 0, error);
    if (error && error != asio::error::would_block && error != asio::error::no_buffer_space) {
      throw IoError(fmt::format("Cannot send to {}: {}. Check the network cable and the address.",
                                to_string(to), error.message()));
    }
  }

  void allow_broadcast() override { socket_.set_option(udp::socket::broadcast(true)); }

 private:
  [[noreturn]] static void explain(const UdpLink& local, const error_code& error) {
    if (error == asio::error::address_in_use) {
      throw IoError(
          fmt::format("{} is busy. Close the program that listens there; `ss -ulpn` names it.",
                      to_string(local)));
    }
    if (error == asio::error::access_denied) {
      throw IoError(fmt::format("You have no permission to listen at {}. Use a port above 1023.",
                                to_string(local)));
    }
    throw IoError(fmt::format(
        "Cannot listen at {}: {}. Give an address of this computer, not the device's; 0.0.0.0 "
        "means all of them.",
        to_string(local), error.message()));
  }

  asio::io_context context_{1};
  udp::socket socket_{context_};
  udp::endpoint sender_;
  UdpLink link_;
  Buffer buffer_{};
};

}  // namespace

std::unique_ptr<SerialPort> open_serial(const SerialLink& link) {
  return std::make_unique<HostSerialPort>(link);
}

std::unique_ptr<SerialPort> open_pseudo_terminal() { return std::make_unique<PseudoTerminal>(); }

std::unique_ptr<UdpPort> open_udp(const UdpLink& local) {
  return std::make_unique<AsioUdpPort>(local);
}

std::string numeric_host(const std::string& host) {
  error_code error;
  asio::ip::make_address_v4(host, error);
  if (!error) {
    return host;
  }
  asio::io_context context;
  const auto found = udp::resolver(context).resolve(udp::v4(), host, "", error);
  if (error || found.empty()) {
    throw IoError("Cannot find the host in the rig's link or sender. Give its IPv4 address.");
  }
  return found.begin()->endpoint().address().to_string();
}

std::string local_host_toward(const UdpLink& remote) {
  asio::io_context context;
  udp::socket socket(context);
  error_code error;
  socket.connect(endpoint_of(remote), error);
  if (error) {
    throw IoError(fmt::format("There is no route to {}. Check the network cable and the address.",
                              to_string(remote)));
  }
  return socket.local_endpoint().address().to_string();
}

}  // namespace taplobe
