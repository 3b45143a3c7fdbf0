#pragma once

#include <cstddef>
#include <optional>

#include "acquisition/impact/blow.h"

namespace taplobe {

/// Cuts the records of hits out of a stream, as measure_compliance() cuts them out of a file.
/// Between hits it holds under a second of samples.
class Trigger {
 public:
  /// Without `level_n`, a blow must exceed ten times the force's noise and a thousandth of its
  /// range. Throws InputError unless the channels are a calibrated force and at least one pickup.
  Trigger(Recording channels, const FrfOptions& options, std::optional<double> level_n);

  /// Where the caller appends each block before it asks for next_blow().
  Recording& buffer() { return buffer_; }

  /// The oldest blow whose record is now whole, if any.
  std::optional<Blow> next_blow();

  /// Good hits reach this force, so bumps under 3% of it are no hits.
  void expect(double peak_force_n) { expected_n_ = peak_force_n; }

  bool is_armed() const { return noise_.has_value(); }
  bool is_recording() const { return due_.has_value(); }

 private:
  std::span<const double> force() const { return buffer_.channels[layout_.force].samples; }
  std::size_t samples(double time_s) const { return samples_in(time_s, buffer_.rate_hz); }
  double threshold_n() const;
  void scan();
  void drop_before(std::size_t sample);

  Recording buffer_;
  FrfOptions options_;
  ChannelLayout layout_;
  std::optional<double> level_n_;
  double expected_n_ = 0;
  double offset_n_ = 0;
  std::optional<double> noise_;
  std::size_t scanned_ = 0;
  std::optional<std::size_t> due_;  ///< The buffer's length at which a blow is next looked at.
};

}  // namespace taplobe
