#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "acquisition/spectra/channel_layout.h"

namespace taplobe {

inline constexpr double kPreTriggerS = 0.1;
inline constexpr double kShortestRecordS = 0.25;
inline constexpr double kLongestRecordS = 16;

/// Pulses closer together than this belong to one blow.
inline constexpr double kBounceS = 0.1;

/// Kept between a record and another blow, for that pulse's foot and its ringing.
inline constexpr double kClearanceS = 0.01;

/// Where the force of one blow, bounces included, stands out. Indices of samples.
struct Strike {
  std::size_t first = 0;
  std::size_t peak = 0;
  std::size_t last = 0;
};

/// Every blow of either polarity that exceeds 7 times the noise, 3% of the greatest and
/// `least_force_n`, about a baseline that may drift.
std::vector<Strike> find_strikes(std::span<const double> force, double rate_hz,
                                 double least_force_n = 0, double bounce_s = kBounceS);

enum class RecordEnd { complete, next_hit, recording };

/// The samples that make one hit's record.
struct RecordSpan {
  std::size_t first = 0;
  std::size_t end = 0;
  RecordEnd ending = RecordEnd::complete;
  std::size_t wanted_end = 0;  ///< Where it would have been judged next, had it not been cut.
};

/// The record of strike `index`: from the pre-trigger to the first of 0.25, 0.5, 1 ... 16 s after
/// the peak that holds the ring-down amply, or to FrfOptions::record_s. It stops short of the next
/// blow. The choice rests on no later sample, so it is the same live, from a file, and from the
/// record alone.
RecordSpan record_span(const Recording& recording, const ChannelLayout& layout,
                       std::span<const Strike> strikes, std::size_t index,
                       const FrfOptions& options);

/// The whole number of samples nearest to a time.
std::size_t samples_in(double time_s, double rate_hz);

}  // namespace taplobe
