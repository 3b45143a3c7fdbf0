#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "acquisition/live/capture.h"
#include "acquisition/measurement.h"

namespace taplobe {

struct ImpactOptions {
  FrfOptions frf;
  std::optional<int> hits;          ///< Accepted hits wanted; empty: until the compliance settles.
  std::optional<double> trigger_n;  ///< Empty: well above the force channel's noise.
};

enum class ImpactState {
  listening,  ///< Learning the noise; a fraction of a second.
  armed,      ///< Waiting for a blow.
  recording,  ///< A blow has landed and the structure is ringing.
};

/// What the operator is told as soon as a hit's record ends.
struct HitReport {
  Hit hit;
  std::size_t number = 0;  ///< From 1, rejected hits included: hits()[number - 1].
  int accepted = 0;        ///< How many of all the hits so far count.

  /// How far this hit moved the compliance around its peaks, as a fraction; empty for a rejected
  /// hit and for the first.
  std::optional<double> change;

  /// On range and hammer tip, and on earlier hits that this one showed to be odd. Each piece of
  /// advice is given once in a session.
  Findings advice;
};

/// A tap test as it happens. It owns no device and no thread: the caller reads blocks and feeds
/// them in, from one thread at a time. Hits are judged exactly as measure_compliance() judges them.
class ImpactSession {
 public:
  /// Throws InputError unless the sensors are a calibrated force and at least one pickup.
  ImpactSession(const DeviceInfo& device, const std::vector<Sensor>& sensors,
                const ImpactOptions& options);
  ImpactSession(ImpactSession&&) noexcept;
  ImpactSession& operator=(ImpactSession&&) noexcept;
  ~ImpactSession();

  /// Takes up the stored hits of an interrupted test, ahead of any new ones. Throws InputError if
  /// they were taken at another rate or with other channels.
  void resume(std::vector<Hit> hits);

  /// Returns the hits whose records ended in this block; mostly none. It goes on taking hits after
  /// done(), for a caller that wants more.
  std::vector<HitReport> feed(const SampleBlock& block);

  /// Forgets the last hit, accepted or not, and returns it; empty if there is none.
  std::optional<Hit> undo();

  ImpactState state() const;

  /// Peaks are held, and fall away over about a second.
  const std::vector<InputLevel>& levels() const;

  /// Every hit so far, as now judged: a later hit can show that an earlier one was the odd one.
  const std::vector<Hit>& hits() const;
  int accepted() const;

  /// The running result, with hits(); it has no FRFs until a hit is accepted.
  const Measurement& measurement() const;

  /// Three or more hits count, and the last two each moved the compliance by under 2%.
  bool settled() const;

  /// The wanted count is reached; with none wanted, it has settled or twenty hits count.
  bool done() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace taplobe
