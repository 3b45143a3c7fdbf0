#pragma once

#include <cstddef>
#include <optional>

#include "acquisition/recording.h"
#include "stability/listening/heard_cut.h"

// What a recorded cut did, from the recording alone. docs/methods/listening.md gives the model.

namespace taplobe {

inline constexpr int kMaxListenedTeeth = 1000;

struct ListenOptions {
  double rev_per_s = 0;          ///< As commanded.
  int teeth = 1;                 ///< One: a lathe, or a cutter with one tooth.
  bool uneven = false;           ///< The teeth differ in pitch or helix.
  bool slot = false;             ///< The cutter is in the work across its whole diameter.
  std::optional<double> from_s;  ///< From the first sample.
  std::optional<double> to_s;

  /// Empty: channels of one known quantity are heard together, others each alone, and whichever
  /// shows the most trouble is reported.
  std::optional<std::size_t> channel;

  const Recording* idle = nullptr;  ///< The same sensor and gain, with the tool in the air.
};

/// Throws InputError for a window outside the recording, too few samples, or a dead channel.
HeardCut listen_to_cut(const Recording& recording, const ListenOptions& options,
                       const Progress& progress = {});

/// For a recording known to hold no cutting: the verdict is `idle`, and `options.idle` is not used.
HeardCut listen_to_idle(const Recording& recording, const ListenOptions& options,
                        const Progress& progress = {});

}  // namespace taplobe
