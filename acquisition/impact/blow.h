#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "acquisition/impact/baseline.h"
#include "acquisition/impact/find_hits.h"
#include "acquisition/impact/ring_down.h"

namespace taplobe {

/// A hit, with what its own record tells. Indices count the record's samples.
struct Blow {
  Hit hit;  ///< Rejected here for its own faults only; the other hits may yet speak against it.
  ChannelLayout layout;
  RecordEnd ending = RecordEnd::recording;

  std::size_t peak = 0;
  std::size_t width = 1;        ///< Of the pulse, at a tenth of its height.
  std::size_t frame_start = 0;  ///< Just ahead of the pulse and of its filter's ringing.
  std::size_t force_end = 0;    ///< The force is kept whole up to here.
  double force_noise_n = 0;

  /// The greatest other pulse. It is measured like the main one, so it harms only the lines where
  /// it makes the force's spectrum dip.
  struct Bounce {
    double after_s = 0;
    double share = 0;  ///< Of the main pulse's height.
  };
  std::optional<Bounce> bounce;

  Baseline force_baseline;
  std::vector<Baseline> pickup_baselines;
  double ringing_left = 0;  ///< See RingDown::left; the worst of the pickups.

  std::size_t samples_after_peak() const { return hit.record.length() - peak; }
  bool died_out() const { return ringing_left <= kNegligibleRinging; }

  /// Up to `count` samples from frame_start on, without their baseline. The force is faded to zero
  /// after force_end, where there is only noise.
  std::vector<double> force_frame(std::size_t count) const;
  std::vector<double> pickup_frame(std::size_t pickup, std::size_t count) const;
};

/// Measures the blow in one hit's record and rejects it for lost samples, a cut-off pulse or
/// ring-down, clipping, a push, a silent pickup, or ringing from the hit before.
Blow examine_blow(Recording record, const FrfOptions& options,
                  RecordEnd ending = RecordEnd::recording);

/// The reason for a hit whose bounce does `harm`.
std::string double_hit_reason(const Blow& blow, std::string_view harm);

/// The reason for a hit whose record stops while the structure still rings.
std::string cut_short_reason(const Blow& blow);

/// Whether a signal saturates: it reaches the known level, or samples pile up at its extreme.
bool is_clipped(std::span<const double> samples, std::optional<double> clip_level);

}  // namespace taplobe
