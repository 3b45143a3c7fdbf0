#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "drivers/dataq/models.h"
#include "drivers/stream/rate_check.h"
#include "drivers/stream/streaming_device.h"

namespace taplobe::dataq {

/// The command layer that every model and both transports share.
class Unit : public Connection {
 public:
  /// Sets the unit up and starts it; returns once the host's clock confirms its rate.
  void begin();

  const DeviceInfo& info() const override { return info_; }
  void pump(SampleQueue& queue) override;
  std::string trouble() const override;

 protected:
  using Words = std::vector<std::string>;
  static constexpr double kSlowEchoS = 2;  ///< `stop` and `encode` can take a second.

  Unit(DataqSettings settings, std::stop_token stop);

  virtual void claim() {}

  /// Ends any scan that the unit was left in.
  virtual void halt() = 0;

  virtual void send_line(const std::string& line) = 0;

  /// Waits kPollS at most for a line of text.
  virtual std::optional<std::string> receive_line() = 0;

  /// `again`: the last try brought no samples.
  virtual void start_scan(bool again) = 0;

  /// Waits kPollS at most for samples, and passes them on. False if nothing came.
  virtual bool receive_samples(SampleQueue& queue) = 0;

  /// A whole sentence.
  virtual std::string why_silent() const;

  /// Notes that the unit has sent this many words since it started.
  void count_words(std::uint64_t words);

  void check_stop() const;
  const ScanPlan& plan() const { return plan_; }
  const std::string& link() const { return link_; }

  /// The words that follow the echo; empty if none comes. Throws if the unit refuses the command.
  std::optional<Words> try_command(const std::string& command, double wait_s);

  /// The same, but it is repeated until it is echoed, and throws if it never is.
  Words command(const std::string& command, double wait_s);

 private:
  std::string ask(int question);

  void set_up();
  void check_rate() const;

  DataqSettings settings_;
  std::stop_token stop_;
  std::string link_;
  DeviceInfo info_;
  ScanPlan plan_;
  std::optional<RateCheck> rate_;
  bool space_before_end_ = false;
  int idle_polls_ = 0;
};

std::unique_ptr<Unit> serial_unit(const DataqSettings& settings, const std::stop_token& stop);

/// A unit that still holds an earlier connection's `group` lets the same group in again.
std::unique_ptr<Unit> ethernet_unit(const DataqSettings& settings, std::uint32_t group,
                                    const std::stop_token& stop);

}  // namespace taplobe::dataq
