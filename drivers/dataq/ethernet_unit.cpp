#include <fmt/core.h>

#include <algorithm>

#include "drivers/clock.h"
#include "drivers/dataq/messages.h"
#include "drivers/dataq/unit.h"
#include "drivers/open_device.h"
#include "drivers/stream/sequencer.h"
#include "drivers/transport/ports.h"

namespace taplobe {
namespace dataq {
namespace {

constexpr std::uint32_t kStandAlone = 2;
constexpr double kKeepAliveS = 0.5;

UdpLink numeric_link(const UdpLink& link, std::uint16_t usual_port) {
  return {numeric_host(link.host), link.port == 0 ? usual_port : link.port};
}

/// Listens at `local`, or at any free port if that one is taken.
std::unique_ptr<UdpPort> open_host_port(const UdpLink& local) {
  try {
    return open_udp(local);
  } catch (const IoError&) {
    return open_udp({local.host, 0});
  }
}

class EthernetUnit : public Unit {
 public:
  EthernetUnit(const DataqSettings& settings, std::uint32_t group, const std::stop_token& stop)
      : Unit(settings, stop),
        group_(group),
        unit_(numeric_link(std::get<UdpLink>(settings.link), kCommandPort)),
        port_(open_host_port({local_host_toward(unit_), settings.host_port})) {}

  ~EthernetUnit() override {
    try {
      if (claimed_) {
        end_scan();
        send({.verb = Verb::disconnect});
      }
    } catch (const IoError&) {
      // A unit that cannot be reached frees itself after 8 s.
    }
  }

 private:
  void send(Command command) {
    command.group = group_;
    port_->send(encode(command), unit_);
  }

  void end_scan() { send({.verb = Verb::sync_stop, .arguments = {1, 2, 3}, .text = "stop"}); }

  /// The next datagram of the unit's; empty after kPollS.
  std::string_view receive() {
    const double start_s = steady_seconds();
    if (claimed_ && start_s - kept_alive_s_ > kKeepAliveS) {
      send({.verb = Verb::keep_alive});
      kept_alive_s_ = start_s;
    }
    for (double left_s = kPollS; left_s > 0; left_s = start_s + kPollS - steady_seconds()) {
      if (const auto datagram = port_->receive(left_s); datagram && datagram->sender == unit_) {
        return datagram->bytes;
      }
    }
    return {};
  }

  void claim() override {
    constexpr int kAttempts = 6;
    constexpr double kWaitS = 0.5;
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      send({.verb = Verb::connect,
            .arguments = {port_->link().port, kStandAlone, 0},
            .text = port_->link().host});
      for (const double end_s = steady_seconds() + kWaitS; steady_seconds() < end_s;) {
        check_stop();
        const Reply reply = decode_reply(receive()).value_or(Reply());
        if (reply.text == "connected" && reply.group == group_) {
          claimed_ = true;
          return;
        }
        if (reply.text.find("In use") != std::string::npos) {
          throw IoError(fmt::format(
              "The unit at {} is busy with another program. Close that, and wait ten seconds.",
              link()));
        }
      }
    }
    throw IoError(fmt::format(
        "No DATAQ unit answers at {}. Check its address with `taplobe devices --discover`, that "
        "the firewall lets UDP port {} in, and that no other program has used it in the last ten "
        "seconds.",
        link(), port_->link().port));
  }

  /// The maker's programs use one way or the other, and none depends on an echo. One that does come
  /// shows that the unit is ready sooner.
  void halt() override {
    end_scan();
    try_command("stop", kSlowEchoS);
  }

  void send_line(const std::string& line) override { send({.verb = Verb::text, .text = line}); }

  std::optional<std::string> receive_line() override {
    const std::optional<Reply> reply = decode_reply(receive());
    return reply && reply->group == group_ ? std::optional(reply->text) : std::nullopt;
  }

  void start_scan(bool /*again*/) override {
    send({.verb = Verb::sync_start, .arguments = {1, 2, 3}});
  }

  bool receive_samples(SampleQueue& queue) override {
    std::optional<Data> data;
    for (const double end_s = steady_seconds() + kPollS; !data && steady_seconds() < end_s;) {
      data = decode_data(receive());
      if (data && data->group != group_) {
        data.reset();
      }
    }
    const double now_s = steady_seconds();
    if (data) {
      const std::size_t length = data->words.size();
      sequencer_.add({data->count, length, std::move(data->words)}, now_s);
    }
    while (const std::optional<OrderedPacket> next = sequencer_.take(now_s)) {
      if (next->restarted) {
        throw IoError(fmt::format("The sample count of {} began again.", info().name));
      }
      if (next->lost > 0) {
        queue.mark_gap(fmt::format("{} samples were lost on the network", next->lost));
        volts_.clear();
      }
      pass_on(next->packet, queue);
    }
    return data.has_value();
  }

  /// Scans straddle datagrams: word i belongs to input (count + i) mod N.
  void pass_on(const Packet& packet, SampleQueue& queue) {
    const std::size_t inputs = info().inputs.size();
    std::size_t position = packet.counter % inputs;
    for (const double word : packet.values) {
      if (position == 0 || !volts_.empty()) {
        volts_.push_back(plan().volts(word, position));
      }
      position = (position + 1) % inputs;
    }
    const std::size_t whole = volts_.size() / inputs * inputs;
    queue.add(std::span(volts_).first(whole));
    volts_.erase(volts_.begin(), volts_.begin() + static_cast<std::ptrdiff_t>(whole));
    count_words(packet.counter + packet.step);
  }

  std::uint32_t group_;
  UdpLink unit_;
  std::unique_ptr<UdpPort> port_;
  bool claimed_ = false;
  double kept_alive_s_ = 0;
  Sequencer sequencer_{32};
  std::vector<double> volts_;  ///< Between datagrams, the start of a scan.
};

AttachedDevice attached(const Announcement& unit) {
  const Model* model = find_model(unit.model);
  std::string note = unit.description;
  if (model == nullptr) {
    note = "This model is not supported.";
  } else if (unit.claimed) {
    note = "In use by another program.";
  }
  return {.driver = "dataq",
          .name = fmt::format("DATAQ DI-{}-E {}", model != nullptr ? model->number : unit.model,
                              unit.serial),
          .link = to_string(UdpLink{unit.host}),
          .inputs = model != nullptr ? static_cast<int>(model->inputs) : 0,
          .note = note};
}

}  // namespace

std::unique_ptr<Unit> ethernet_unit(const DataqSettings& settings, std::uint32_t group,
                                    const std::stop_token& stop) {
  return std::make_unique<EthernetUnit>(settings, group, stop);
}

}  // namespace dataq

DeviceList discover_dataq(const UdpLink& address) {
  using namespace dataq;
  constexpr double kWaitS = 1.5;
  constexpr std::size_t kMostUnits = 256;
  const UdpLink target = numeric_link(address, kDiscoveryPort);
  const auto port = open_host_port({is_loopback(target.host) ? target.host : "0.0.0.0", kHostPort});
  port->allow_broadcast();
  port->send(fmt::format("{} {}", kDiscoveryWord, port->link().port), target);

  DeviceList list;
  for (const double end_s = steady_seconds() + kWaitS;
       steady_seconds() < end_s && list.devices.size() < kMostUnits;) {
    const std::optional<Datagram> datagram = port->receive(kPollS);
    if (const auto unit = datagram ? decode_announcement(datagram->bytes) : std::nullopt) {
      if (const AttachedDevice device = attached(*unit);
          std::ranges::count(list.devices, device.link, &AttachedDevice::link) == 0) {
        list.devices.push_back(device);
      }
    }
  }
  if (list.devices.empty()) {
    list.findings.push_back(Finding::note(
        "no_unit_answered", fmt::format("No DATAQ unit answered at {}.", to_string(target)),
        fmt::format("Check that the firewall lets UDP port {} in; with several networks, give the "
                    "broadcast address of the unit's.",
                    port->link().port)));
  }
  return list;
}

}  // namespace taplobe
