#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

#include "drivers/clock.h"
#include "drivers/dataq/messages.h"
#include "drivers/dataq/models.h"
#include "drivers/emulator/player.h"

namespace taplobe {
namespace {

using dataq::Verb;
using Words = std::vector<std::string>;

constexpr std::string_view kSerialNumber = "5EED0001";
constexpr std::uint32_t kRivalGroup = 0x06681444;

/// What `filter` makes of the `dec` conversions behind each sample, in the order of its modes.
enum class Reduction { last, mean, largest, smallest };

/// What the commands have set. It starts as an earlier program might have left it.
struct Setup {
  std::vector<int> list{0, 1, 2, 3};
  int srate = 30000;
  int dec = 1;
  int deca = 1;
  int block_code = 0;
  std::array<Reduction, 8> filters{};  ///< By input.

  friend bool operator==(const Setup&, const Setup&) = default;
};

/// The argument at `index`, or -1 if it is no number.
int argument(const Words& words, std::size_t index) {
  int value = -1;
  if (index < words.size()) {
    std::from_chars(words[index].data(), words[index].data() + words[index].size(), value);
  }
  return value;
}

const dataq::Model& model_of(const EmulatorSettings& settings) {
  const dataq::Model* model = dataq::find_model(std::get<EmulatedDataq>(settings.protocol).model);
  if (model == nullptr) {
    throw InputError(fmt::format("The DATAQ models that can be emulated are {}.",
                                 fmt::join(dataq::model_numbers(), ", ")));
  }
  if (std::holds_alternative<UdpLink>(settings.link) && !model->ethernet) {
    throw InputError(
        fmt::format("A DI-{} has no Ethernet port. Use a 4108, a 4208 or a 4718B.", model->number));
  }
  return *model;
}

class DataqPlayer : public Player {
 public:
  DataqPlayer(const EmulatorSettings& settings, Wire& wire)
      : model_(model_of(settings)),
        machine_(settings.machine),
        faults_(settings.faults),
        wire_(wire),
        group_(faults_.busy ? kRivalGroup : 0) {}

  void hear(const Datagram& from_host) override {
    if (wire_.is_serial()) {
      hear_text(from_host.bytes);
    } else if (from_host.bytes.starts_with(dataq::kDiscoveryWord)) {
      announce(from_host);
    } else if (const auto command = dataq::decode_command(from_host.bytes)) {
      hear_command(*command, from_host.sender.host);
    }
  }

  double advance(double now_s) override {
    if (late_reply_ && now_s >= deaf_until_s_) {
      reply(*std::exchange(late_reply_, std::nullopt));
    }
    if (!wire_.is_serial() && !faults_.busy && now_s - kept_alive_s_ > faults_.claim_s) {
      group_ = 0;
      scanning_ = false;
    }
    constexpr int kMostAtOnce = 200;
    for (int sent = 0; scanning_ && due_s_ <= now_s && sent < kMostAtOnce; ++sent) {
      send_block();
      due_s_ += block_s_;
    }
    return scanning_ ? due_s_ : std::numeric_limits<double>::infinity();
  }

 private:
  void hear_text(std::string_view bytes) {
    constexpr std::size_t kLongestLine = 80;
    for (const char byte : bytes) {
      if (byte == '\r') {
        obey(std::exchange(line_, {}));
      } else if (line_.size() < kLongestLine) {
        line_ += byte;
      }
    }
  }

  void announce(const Datagram& query) {
    const int port = argument(dataq::words_of(query.bytes), 1);
    wire_.send(fmt::format("{} 02:00:00:00:00:01 140 {} {:d} 0 13 emulated unit {} {} 0 2",
                           std::get<UdpLink>(wire_.link()).host, digits(), scanning_, kSerialNumber,
                           group_),
               {query.sender.host, port > 0 ? static_cast<std::uint16_t>(port) : dataq::kHostPort});
  }

  void hear_command(const dataq::Command& command, const std::string& host) {
    if (command.verb == Verb::connect) {
      const auto port = static_cast<std::uint16_t>(command.arguments[0]);
      const UdpLink to{host, port == 0 ? dataq::kHostPort : port};
      if (group_ != 0 && group_ != command.group) {
        wire_.send(encode(dataq::Reply{group_, "In use"}), to);
        return;
      }
      group_ = command.group;
      kept_alive_s_ = steady_seconds();
      wire_.set_host(to);
      reply("connected");
    } else if (command.group != group_ || group_ == 0 || faults_.busy) {
      return;
    } else if (command.verb == Verb::text) {
      obey(command.text);
    } else if (command.verb == Verb::sync_start) {
      start();
    } else if (command.verb == Verb::sync_stop) {
      scanning_ = false;
    } else if (command.verb == Verb::keep_alive && !faults_.ignores_keep_alive) {
      kept_alive_s_ = steady_seconds();
    } else if (command.verb == Verb::disconnect) {
      scanning_ = false;
      group_ = 0;
      reply("disconnected");
    }
  }

  void obey(const std::string& line) {
    const Words words = dataq::words_of(line);
    if (words.empty() || words[0] == "nop" || steady_seconds() < deaf_until_s_ ||
        (scanning_ && words[0] != "stop")) {
      return;
    }
    if (words[0] == "start") {
      if (wire_.is_serial() && (words.size() > 1 || !faults_.old_start)) {
        start();
      }
      return;
    }
    if (faults_.wants_space && words.size() > 1 && !line.ends_with(' ')) {
      return;
    }
    scanning_ = false;
    const std::string answer = answer_to(words);
    const bool echoes = !(words[0] == "encode" && faults_.no_encode_echo) &&
                        !(words[0] == "stop" && faults_.no_stop_echo && !wire_.is_serial());
    if (faults_.pause && (words[0] == "stop" || words[0] == "encode")) {
      deaf_until_s_ = steady_seconds() + 1;
      late_reply_ = echoes ? std::optional(answer) : std::nullopt;
    } else if (echoes) {
      reply(answer);
    }
  }

  std::string answer_to(const Words& words) {
    const std::string& verb = words[0];
    const std::string echo = fmt::format("{}", fmt::join(words, " "));
    const int value = argument(words, 1);
    const auto set = [&](int& setting, int least, int most) {
      const bool valid = least <= value && value <= most;
      setting = valid ? value : setting;
      return valid ? echo : "Invalid Parameter";
    };
    if (verb == "info") {
      return echo + ' ' + information(value);
    }
    if (verb == "slist") {
      return set_list(value, argument(words, 2)) ? echo : "Invalid Parameter";
    }
    if ((verb == "dec" || verb == "filter") && !model_.decimates) {
      return "Command not available";
    }
    if (verb == "filter") {
      return set_filter(words) ? echo : "Invalid Parameter";
    }
    if (verb == "srate") {
      return set(setup_.srate, model_.least_srate.front(), dataq::kMostSrate);
    }
    if (verb == "dec" || verb == "deca") {
      return verb == "dec" ? set(setup_.dec, 1, dataq::kMostDec) : set(setup_.deca, 1, 40000);
    }
    if (verb == "ps") {
      return set(setup_.block_code, 0, 7);
    }
    if (verb == "encode") {
      return value == 0 ? echo : "Command not available";  // Text output is not emulated.
    }
    return verb == "stop" || verb == "led" ? echo : "Command not found";
  }

  std::string information(int question) const {
    const std::map<int, std::string> answers{{0, "DATAQ"},
                                             {1, digits()},
                                             {2, faults_.old_firmware ? "65" : "8C"},
                                             {6, std::string(kSerialNumber)},
                                             {9, fmt::format("{:.0f}", dataq::kClockHz)}};
    return answers.contains(question) ? answers.at(question) : "";
  }

  /// Units tell their model in digits alone.
  std::string digits() const { return model_.number.substr(0, 4); }

  bool set_filter(const Words& words) {
    const int input = argument(words, 1);
    const int mode = argument(words, 2);
    if (mode < 0 || mode > static_cast<int>(Reduction::smallest)) {
      return false;
    }
    if (words[1] == "*") {
      setup_.filters.fill(static_cast<Reduction>(mode));
    } else if (input >= 0 && input < static_cast<int>(model_.inputs)) {
      setup_.filters.at(input) = static_cast<Reduction>(mode);
    } else {
      return false;
    }
    return true;
  }

  bool set_list(int position, int word) {
    std::vector<int>& list = setup_.list;
    if (position < 0 || position > std::ssize(list) ||
        position >= static_cast<int>(model_.inputs) || word < 0 ||
        word % 256 >= static_cast<int>(model_.inputs) ||
        word / 256 >= std::ssize(model_.range_volts)) {
      return false;
    }
    if (position == std::ssize(list) || (position == 0 && !faults_.keeps_list)) {
      list.resize(position + 1);
    }
    list[position] = word;
    return true;
  }

  void reply(const std::string& text) {
    wire_.send(wire_.is_serial() ? text + '\r' + std::string(faults_.no_nul ? 0 : 1, '\0')
                                 : encode(dataq::Reply{group_, text}));
  }

  void start() {
    const std::size_t inputs = setup_.list.size();
    double rate_hz = dataq::kClockHz / setup_.srate / setup_.dec / setup_.deca;
    rate_hz /= faults_.shared_rate ? inputs : 1;
    if (faults_.half_speed ||
        setup_.srate < dataq::least_srate(model_, faults_.shared_rate ? 1 : inputs)) {
      rate_hz /= 2;
    }
    if (scanning_ || !tune_signal(rate_hz * setup_.dec)) {
      return;
    }
    const double words_per_s = rate_hz * inputs;
    block_s_ = (8 << setup_.block_code) / words_per_s / (1 + faults_.clock_error);
    due_s_ = steady_seconds() + block_s_;
    words_sent_ = 0;
    first_count_ =
        faults_.wrap ? static_cast<std::uint32_t>(0x1p32 - words_per_s) / inputs * inputs : 0;
    scanning_ = true;
  }

  /// The machine carries on where it was, if the unit is set up as before. False if it cannot be
  /// simulated at this rate of conversion; the unit then stays silent.
  bool tune_signal(double rate_hz) {
    if (signal_ && signal_setup_ == setup_) {
      return true;
    }
    SimulatedMachine machine = machine_;
    machine.rate_hz = rate_hz;
    machine.inputs.clear();
    for (const int word : setup_.list) {
      const std::size_t input = word % 256;
      machine.inputs.push_back(input < machine_.inputs.size()
                                   ? machine_.inputs[input]
                                   : SimulatedInput{SimulatedSignal::none});
      machine.inputs.back().range_volts = model_.range_volts.at(word / 256);
    }
    try {
      signal_.emplace(machine, faults_.skew_s);
    } catch (const InputError&) {
      return false;
    }
    signal_setup_ = setup_;
    return true;
  }

  /// The volts of the next scan. The order of a real unit's CIC filter is not published; the mean
  /// is the first order, and so the weakest that it can be.
  void convert_scan() {
    const std::size_t inputs = setup_.list.size();
    const std::vector<double> conversions = signal_->take(inputs * setup_.dec);
    scan_.assign(conversions.end() - std::ssize(setup_.list), conversions.end());
    for (std::size_t position = 0; position < inputs; ++position) {
      const Reduction filter = setup_.filters.at(setup_.list[position] % 256);
      double& volts = scan_[position];
      for (std::size_t i = position; i + inputs < conversions.size(); i += inputs) {
        if (filter == Reduction::mean) {
          volts += conversions[i];
        } else if (filter != Reduction::last) {
          volts = filter == Reduction::largest ? std::max(volts, conversions[i])
                                               : std::min(volts, conversions[i]);
        }
      }
      volts /= filter == Reduction::mean ? setup_.dec : 1;
    }
  }

  double next_word() {
    constexpr std::array kRamp{0.0, 0.11, 0.96, 0.99};
    const std::size_t position = words_sent_ % setup_.list.size();
    const std::uint64_t scan = words_sent_++ / setup_.list.size();
    if (position == 0) {
      convert_scan();
    }
    const double volts =
        scan_[position] * (faults_.ramp && scan < kRamp.size() ? kRamp.at(scan) : 1);
    const double step = std::ldexp(1, 16 - std::min(model_.bits, faults_.bits.value_or(16)));
    const double rail = faults_.soft_clip ? 32256 : 32768;
    const double word = 32768 * volts / model_.range_volts.at(setup_.list[position] / 256);
    return std::clamp(step * std::nearbyint(word / step), -rail, rail - step) +
           (model_.digital_bits && position == 0 ? 3 : 0);
  }

  void send_block() {
    dataq::Data data{group_, static_cast<std::uint32_t>(first_count_ + words_sent_),
                     std::vector<double>(8 << setup_.block_code)};
    std::string bytes;
    for (double& value : data.words) {
      value = next_word();
      append_number(bytes, value, dataq::kWord);
    }
    const double time_s = signal_->time_s();
    if (wire_.strikes(Mishap::overflow, time_s) ||
        wire_.backlog() * block_s_ > bytes.size() * kEmulatedBufferS) {
      scanning_ = false;
      wire_.send(wire_.is_serial() ? "stop 01" : encode(dataq::Reply{group_, "stop 01"}));
    } else if (wire_.strikes(Mishap::silence, time_s)) {
      scanning_ = false;
    } else {
      wire_.stream(wire_.is_serial() ? bytes : encode(data), time_s);
    }
    if (wire_.is_serial() && !wire_.plugged()) {  // Its power came through the same cable.
      scanning_ = false;
      setup_ = {};
    }
  }

  const dataq::Model& model_;
  SimulatedMachine machine_;
  Faults faults_;
  Wire& wire_;

  std::uint32_t group_;
  double kept_alive_s_ = 0;
  std::string line_;
  double deaf_until_s_ = 0;
  std::optional<std::string> late_reply_;

  Setup setup_;
  Setup signal_setup_;
  std::optional<Signal> signal_;
  std::vector<double> scan_;
  bool scanning_ = false;
  double block_s_ = 0;
  double due_s_ = 0;
  std::uint64_t first_count_ = 0;
  std::uint64_t words_sent_ = 0;
};

}  // namespace

std::unique_ptr<Player> dataq_player(const EmulatorSettings& settings, Wire& wire) {
  return std::make_unique<DataqPlayer>(settings, wire);
}

}  // namespace taplobe
