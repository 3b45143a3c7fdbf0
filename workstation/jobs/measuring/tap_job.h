#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "acquisition/live/impact_session.h"
#include "workstation/jobs/measuring/live_test.h"

namespace taplobe {

/// Whether to take up the destination's interrupted test of the same axes.
enum class Resume { never, if_interrupted, always };

struct TapRequest {
  LiveTest test;
  ImpactOptions options;
  Resume resume = Resume::never;
};

/// A tap test, from opening the device to the stored result. Each hit is stored as it is judged.
/// The caller pumps it with take(read()), and shows what happens. read() may wait on one thread
/// while another calls the rest, but the rest must be called from one thread at a time.
class TapJob {
 public:
  /// A test that was left beside a running machine must not fill the disk.
  static constexpr std::size_t kMostHits = 300;

  /// Opens the device.
  explicit TapJob(TapRequest request);

  const DeviceInfo& device() const { return info_; }
  const ImpactSession& session() const { return session_; }
  std::optional<int> hits_wanted() const { return request_.options.hits; }

  /// The id of the stored test; empty until the first hit, so that a look around stores nothing.
  const std::string& stored_id() const { return stored_.id; }

  /// Waits for the device's next block; empty after a stop.
  std::optional<SampleBlock> read();

  /// Lets go of the device, on the thread that reads. The hits so far can still be finished.
  void close_device() { device_.reset(); }

  /// Judges and stores the hits that end in the block, and returns them. `before_storing` hears of
  /// each at once, since the disk may be a slow share. A finished test ignores the hammer.
  std::vector<HitReport> take(SampleBlock block,
                              const std::function<void(const HitReport&)>& before_storing = {});

  /// Takes back the last hit, and reopens a finished test. False if there is none.
  bool undo();

  /// Reopens a finished test for another hit.
  void ask_for_one_more();

  bool has_enough() const;
  bool is_full() const { return session_.hits().size() >= kMostHits; }
  bool finished() const { return finished_; }

  /// Stores the result. Throws InputError if no hit has been accepted.
  void finish();

  /// The result so far, with all that is known against it.
  Measurement measurement() const;

  /// About the database, such as a damaged file; no part of the measurement.
  const Findings& database_findings() const { return stored_.damage; }

 private:
  /// The test in the database.
  struct Stored {
    std::string id;
    std::vector<Hit> hits;  ///< Of an interrupted test, until the session takes them.
    Findings findings;      ///< Of the device that took those hits.
    Findings damage;
  };

  static Stored interrupted(const TapRequest& request);
  std::unique_ptr<Device> open() const;
  void store(const Hit& hit);

  /// Adds to the first accepted hit's advice which tip or rate would rule out a hidden mode. That
  /// takes a fit, which the session cannot make.
  void advise_on_hidden_modes(HitReport& report);

  TapRequest request_;
  Stored stored_;
  std::unique_ptr<Device> device_;
  DeviceInfo info_;
  ImpactSession session_;
  Findings device_findings_;
  bool finished_ = false;
  bool paused_ = false;
  bool told_of_hidden_modes_ = false;
};

}  // namespace taplobe
