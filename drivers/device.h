#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "base/error.h"
#include "base/finding.h"

namespace taplobe {

struct InputInfo {
  double full_scale_volts = 0;
  double clip_volts = 0;  ///< A magnitude from which a sample counts as clipped.

  /// Set by a self-calibrated sensor, whose "volts" are then m/s2 once divided by this.
  std::optional<double> volts_per_m_per_s2;
};

struct DeviceInfo {
  std::string name;
  double rate_hz = 0;  ///< The rate that the unit really runs at, for each input.
  std::vector<InputInfo> inputs;
  Findings findings;
};

/// The next samples of every input.
struct SampleBlock {
  std::vector<std::vector<double>> volts;  ///< One list for each input, of equal lengths.
  std::vector<bool> clipped;               ///< For each input: some sample here is at its limit.

  /// Why samples were lost just before this block; empty where none were.
  std::string gap_before;

  Findings findings;  ///< What the driver has noticed since the last block, each said once.

  std::size_t length() const { return volts.empty() ? 0 : volts.front().size(); }
};

/// An output that drives a shaker. Destroying it silences it.
class Drive {
 public:
  virtual ~Drive() = default;
  virtual double rate_hz() const = 0;

  /// Plays what `source` writes (-1 to 1) until silenced. `source` may be called on another thread.
  virtual void play(std::function<void(std::span<double>)> source) = 0;

  /// At once and from any thread; `source` is not called again.
  virtual void silence() noexcept = 0;
};

/// A running source of samples: it streams from when it is opened until it is destroyed.
class Device {
 public:
  virtual ~Device() = default;
  virtual const DeviceInfo& info() const = 0;

  /// Waits for the next block; empty only once `stop` is requested. Reconnects where it can and
  /// marks the gap; throws IoError, within seconds, where it cannot.
  virtual std::optional<SampleBlock> read(std::stop_token stop) = 0;

  /// The device's own shaker output, if it has one.
  virtual Drive* drive() { return nullptr; }
};

}  // namespace taplobe
