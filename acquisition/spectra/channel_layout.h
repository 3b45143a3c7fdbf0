#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "acquisition/measurement.h"
#include "base/finding.h"

namespace taplobe {

/// A channel that measures motion.
struct Pickup {
  std::size_t channel = 0;
  Quantity quantity = Quantity::acceleration;
  Direction direction;
  Body body = Body::tool;
  double delay_s = 0;  ///< Behind the force channel.
  std::optional<double> mass_kg;
};

/// Which channels of a recording make its compliances.
struct ChannelLayout {
  double rate_hz = 0;
  std::size_t force = 0;
  Direction force_direction;
  Body struck = Body::tool;
  bool axes_known = false;
  std::vector<Pickup> pickups;  ///< The driving point first, if there is one; never empty.
  Findings findings;
};

/// Throws InputError unless the recording has a calibrated force and a calibrated pickup.
ChannelLayout layout_of(const Recording& recording, const FrfOptions& options);

bool same_rate(const ChannelLayout& a, const ChannelLayout& b);

/// Throws InputError unless the recording `name`, of layout `other`, measures what `first` does.
void require_same_channels(const ChannelLayout& first, const ChannelLayout& other,
                           const std::string& name);

/// The same, and at the same rate, so that their spectra can be averaged.
void require_same_layout(const ChannelLayout& first, const ChannelLayout& other,
                         const std::string& name);

bool is_motion(Quantity quantity);

/// How many times a displacement is differentiated to give the quantity.
int derivative_order(Quantity quantity);

}  // namespace taplobe
