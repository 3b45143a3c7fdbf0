#include "drivers/emulator/wire.h"

#include <fmt/core.h>

#include <cstdlib>
#include <utility>

#include "base/error.h"
#include "drivers/clock.h"

namespace taplobe {

namespace fs = std::filesystem;

Wire::Wire(Link link, bool listens, Faults faults, std::uint64_t seed)
    : link_(std::move(link)), faults_(std::move(faults)), random_(seed) {
  if (is_serial()) {
    choose_path();
    plug();
  } else {
    open_network(listens);
  }
}

Wire::~Wire() {
  unplug();
  std::error_code ignored;
  fs::remove(own_folder_, ignored);
}

void Wire::open_network(bool listens) {
  UdpLink& address = std::get<UdpLink>(link_);
  const std::string host =
      address.host == "0.0.0.0" || address.host == "localhost" ? "127.0.0.1" : address.host;
  if (!is_loopback(host) || host.find_first_not_of("0123456789.") != std::string::npos) {
    throw InputError(
        fmt::format("An emulator stays on this computer. Use 127.0.0.1, not {}.", host));
  }
  socket_ = open_udp({host, listens ? address.port : std::uint16_t{0}});
  if (faults_.mishaps.contains(Mishap::stranger)) {
    stranger_ = open_udp({host, 0});
  }
  if (listens) {
    address = socket_->link();
    return;
  }
  host_ = {host, address.port};
  if (faults_.busy) {
    rival_socket_ = open_udp(host_);
  }
}

void Wire::choose_path() {
  std::string& path = std::get<SerialLink>(link_).path;
  if (path.empty()) {
    std::string folder = fs::temp_directory_path() / "taplobe-XXXXXX";
    if (mkdtemp(folder.data()) == nullptr) {
      throw IoError(fmt::format("Cannot make {}. Set TMPDIR to a folder of yours.", folder));
    }
    own_folder_ = folder;
    path = own_folder_ / "port";
    return;
  }
  std::error_code error;
  if (fs::read_symlink(path, error).parent_path() == "/dev/pts" && !fs::exists(path, error)) {
    fs::remove(path, error);  // Left by an emulator that was killed.
  }
  if (fs::exists(fs::symlink_status(path, error)) ||
      fs::absolute(path).lexically_normal().string().starts_with("/dev/")) {
    throw InputError(fmt::format(
        "The emulator makes its own port, and {} is taken or belongs to real devices. Use a new "
        "path, such as serial:///tmp/taplobe-port.",
        path));
  }
}

void Wire::plug() {
  back_at_s_.reset();
  if (!is_serial()) {
    return;
  }
  std::unique_ptr<SerialPort> terminal = open_pseudo_terminal();
  if (faults_.busy) {
    rival_terminal_ = open_serial(terminal->link());
  }
  std::error_code error;
  if (faults_.forbidden) {
    fs::permissions(terminal->link().path, fs::perms::none, error);
  }
  const std::string& path = std::get<SerialLink>(link_).path;
  fs::create_symlink(terminal->link().path, path, error);
  if (error) {
    throw IoError(fmt::format("Cannot make the port {}: {}.", path, error.message()));
  }
  terminal_ = std::move(terminal);
}

void Wire::unplug() {
  back_at_s_ = steady_seconds() + faults_.outage_s;
  backlog_.clear();
  if (terminal_) {
    std::error_code ignored;
    fs::remove(std::get<SerialLink>(link_).path, ignored);
    terminal_.reset();
  }
}

std::optional<Datagram> Wire::receive(double timeout_s) {
  if (back_at_s_ && steady_seconds() >= *back_at_s_) {
    plug();
  }
  if (socket_) {
    std::optional<Datagram> datagram = socket_->receive(timeout_s);
    return plugged() ? datagram : std::nullopt;
  }
  if (!terminal_) {
    sleep_until(steady_seconds() + timeout_s, {});
    return std::nullopt;
  }
  write_backlog();
  const std::string_view bytes = terminal_->read(timeout_s);
  return bytes.empty() ? std::nullopt : std::optional(Datagram{bytes, {}});
}

void Wire::write_backlog() {
  std::size_t length = backlog_.size();
  if (faults_.ragged && length > 1) {
    length -= random_() % std::min<std::size_t>(length, 64);
  }
  if (length > 0) {
    backlog_.erase(0, terminal_->write(std::string_view(backlog_).substr(0, length)));
  }
}

void Wire::send(std::string_view bytes) { send(bytes, host_); }

void Wire::send(std::string_view bytes, const UdpLink& to) {
  if (!plugged()) {
    return;
  }
  if (socket_) {
    socket_->send(bytes, to);
  } else {
    backlog_ += bytes;
  }
}

void Wire::stream(std::string packet, double time_s) {
  const std::size_t middle = packet.size() / 2;
  if (strikes(Mishap::unplug, time_s)) {
    unplug();
  }
  if (strikes(Mishap::stranger, time_s) && stranger_) {
    std::string likeness = packet;
    likeness.replace(middle, std::string::npos, packet.size() - middle, 'U');
    stranger_->send(likeness, host_);
  }
  if (strikes(Mishap::corrupt, time_s)) {
    packet[middle] ^= 0x40;
  }
  packet.erase(middle, (strikes(Mishap::drop_byte, time_s) ? 1 : 0) +
                           (strikes(Mishap::drop_word, time_s) ? 2 : 0));
  if (strikes(Mishap::lose, time_s)) {
    return;
  }
  if (overtaken_.empty() && strikes(Mishap::reorder, time_s)) {
    overtaken_ = std::move(packet);
    return;
  }
  send(packet);
  if (strikes(Mishap::repeat, time_s)) {
    send(packet);
  }
  if (!overtaken_.empty()) {
    send(std::exchange(overtaken_, {}));
  }
}

bool Wire::strikes(Mishap mishap, double time_s) {
  const auto found = faults_.mishaps.find(mishap);
  if (found == faults_.mishaps.end()) {
    return false;
  }
  MishapTimes& times = found->second;
  return std::erase_if(times.at_s, [time_s](double at_s) { return at_s <= time_s; }) > 0 ||
         std::bernoulli_distribution(times.chance)(random_);
}

}  // namespace taplobe
