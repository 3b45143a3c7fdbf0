#pragma once

#include <cstddef>
#include <vector>

#include "stability/listening/listen.h"

// Whether a recording and its options can be judged at all. Each check throws InputError.

namespace taplobe {

struct SampleWindow {
  std::size_t first = 0;
  std::size_t count = 0;
};

/// The part of the recording that the options choose.
SampleWindow checked_window(const Recording& recording, const ListenOptions& options);

/// The chosen channels that are not dead, in the groups that are heard together. Never empty.
std::vector<std::vector<std::size_t>> checked_channels(const Recording& recording,
                                                       const ListenOptions& options,
                                                       const SampleWindow& window);

/// The channel of the idle recording that is from the same sensor as one of the cut's.
const Channel& idle_channel(const Recording& idle, const Recording& cut, std::size_t channel);

/// Clipping and lost samples, which do not prevent a verdict.
Findings sample_findings(const Recording& recording, const HeardCut& heard);

}  // namespace taplobe
