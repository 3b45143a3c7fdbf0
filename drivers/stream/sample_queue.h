#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <span>
#include <string>

#include "base/finding.h"
#include "drivers/device.h"

namespace taplobe {

/// Carries blocks from the thread that reads a port to the thread that measures. Only pop() is for
/// the second of these.
class SampleQueue {
 public:
  /// Over all inputs: 64 MB, or ten seconds of four inputs at 200 kS/s. A reader that falls
  /// further behind loses what has piled up, and sees a gap.
  static constexpr std::size_t kMostSamples = 8'000'000;

  explicit SampleQueue(const DeviceInfo& info, std::size_t most_samples = kMostSamples);

  /// Whole scans, one after another, in volts.
  void add(std::span<const double> volts);

  /// The next samples do not continue the last. `why` is a clause: "2 datagrams were lost".
  void mark_gap(const std::string& why);

  /// Reaches the reader with the next samples, and only the first time.
  void report(const Finding& finding);

  /// Hands over the samples that do not yet fill a block.
  void flush();

  /// pop() throws `error` once the blocks before it have been read.
  void fail(std::exception_ptr error);

  std::uint64_t scans_added() const { return scans_added_; }

  std::optional<SampleBlock> pop(const std::stop_token& stop);

 private:
  std::vector<InputInfo> inputs_;
  std::size_t block_scans_;
  std::size_t most_samples_;
  SampleBlock open_;
  Findings said_;
  std::uint64_t scans_added_ = 0;

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<SampleBlock> blocks_;
  std::size_t queued_samples_ = 0;
  std::exception_ptr error_;
};

}  // namespace taplobe
