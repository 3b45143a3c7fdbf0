#include <fmt/core.h>

#include "drivers/clock.h"
#include "drivers/dataq/messages.h"
#include "drivers/dataq/slip_guard.h"
#include "drivers/dataq/unit.h"
#include "drivers/transport/ports.h"

namespace taplobe::dataq {
namespace {

class SerialUnit : public Unit {
 public:
  SerialUnit(const DataqSettings& settings, const std::stop_token& stop)
      : Unit(settings, stop), port_(open_serial(std::get<SerialLink>(settings.link))) {}

  ~SerialUnit() override {
    try {
      port_->write("stop\r");
    } catch (const IoError&) {
      // An unplugged unit has stopped already.
    }
  }

 private:
  /// Only the echo tells where the old samples end.
  void halt() override { command("stop", kSlowEchoS); }

  void send_line(const std::string& line) override { port_->write(line + '\r'); }

  std::optional<std::string> receive_line() override {
    constexpr std::size_t kLongestLine = 256;
    if (text_.find('\r') == std::string::npos) {
      text_.erase(0, text_.size() - std::min(text_.size(), kLongestLine));
      text_ += port_->read(kPollS);
    }
    const std::size_t end = text_.find('\r');
    if (end == std::string::npos) {
      return std::nullopt;
    }
    std::string line = text_.substr(0, end);
    text_.erase(0, end + 1);
    return line;
  }

  void start_scan(bool again) override {
    // A NUL after the last echo would shift every sample by a byte.
    for (const double end_s = steady_seconds() + kSilenceS;
         !port_->read(2 * kPollS).empty() && steady_seconds() < end_s;) {
      check_stop();
    }
    guard_.emplace(info().inputs.size(), info().rate_hz);
    send_line(again ? "start 0" : "start");
  }

  bool receive_samples(SampleQueue& queue) override {
    const std::string_view bytes = port_->read(kPollS);
    if (bytes.empty()) {
      return false;
    }
    guard_->add(bytes, steady_seconds());
    if (guard_->bytes_seen() < kLongestRefusal && guard_->held().starts_with("Command not")) {
      return false;
    }
    count_words(guard_->bytes_seen() / kWord.bytes);
    const std::string cleared = guard_->take();
    std::vector<double> volts(cleared.size() / kWord.bytes);
    for (std::size_t i = 0; i < volts.size(); ++i) {
      volts[i] = plan().volts(read_number(std::string_view(cleared).substr(i * kWord.bytes), kWord),
                              i % info().inputs.size());
    }
    queue.add(volts);
    if (guard_->slipped()) {
      throw IoError(fmt::format(
          "Bytes from {} were lost on the serial line. If it happens again, try a shorter cable "
          "and no hub.",
          info().name));
    }
    return true;
  }

  /// `stop 01` could also be samples, so it counts only now that silence has followed it.
  std::string why_silent() const override {
    const std::string_view held = guard_->held();
    const std::string_view tail = held.substr(held.size() - std::min<std::size_t>(held.size(), 10));
    const std::size_t at = tail.find("stop 0");
    if (at == std::string_view::npos) {
      return Unit::why_silent();
    }
    return tail.substr(at).starts_with("stop 01")
               ? fmt::format("The buffer of {} overflowed. If it happens again, lower the rate.",
                             info().name)
               : fmt::format("{} stopped by itself, saying \"{}\".", info().name,
                             shown(tail.substr(at, 7)));
  }

  static constexpr std::size_t kLongestRefusal = 32;

  std::unique_ptr<SerialPort> port_;
  std::string text_;
  std::optional<SlipGuard> guard_;
};

}  // namespace

std::unique_ptr<Unit> serial_unit(const DataqSettings& settings, const std::stop_token& stop) {
  return std::make_unique<SerialUnit>(settings, stop);
}

}  // namespace taplobe::dataq
