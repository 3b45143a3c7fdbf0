#include <fmt/core.h>

#include <utility>

#include "workstation/report/findings_json.h"
#include "workstation/report/views/frf_view.h"
#include "workstation/server/live/activities.h"
#include "workstation/server/live/instruments.h"
#include "workstation/server/payloads.h"

namespace taplobe {
namespace {

/// A test that was left beside a running machine must not fill the disk.
constexpr std::size_t kMostHits = 200;

Json hit_json(const HitReport& report) {
  const Recording& record = report.hit.record;
  const double end_s = record.start_s + static_cast<double>(record.length()) / record.rate_hz;
  Json json = to_json(report);
  json.set("record_end_s", end_s);
  return json;
}

class TapTest : public Activity {
 public:
  TapTest(LiveTest test, std::optional<int> hits, bool fresh)
      : test_(std::move(test)), wanted_(hits), fresh_(fresh) {}

  void run(Board& board, std::stop_token stop) override {
    const std::unique_ptr<Device> device =
        open_live(test_.rig, {.axes = test_.axes, .stop = stop}, board);
    begin(device->info(), board);
    const Inputs inputs(device->info(), test_.rig.sensors);
    Findings findings = device->info().findings;
    Meters meters(board);
    while (std::optional<SampleBlock> block = device->read(stop)) {
      report_trouble(*block, findings, board);
      meters.show(inputs.levels(*block));
      take(*block, board);
    }
  }

  void obey(Order order, Board& board) override {
    const std::scoped_lock lock(mutex_);
    if (!session_) {
      Activity::obey(order, board);
    }
    if (order == Order::undo) {
      undo(board);
    } else if (order == Order::more) {
      wanted_ = session_->accepted() + 1;
      finished_ = false;
      board.set(Json::object({{"last_hit", Json()}}));
    } else if (session_->accepted() == 0) {
      throw InputError("No hit has been accepted yet, so there is nothing to keep.");
    } else {
      finish();
    }
    show_test(board);
  }

 private:
  void begin(const DeviceInfo& device, Board& board) {
    ImpactSession session(device, test_.rig.sensors, {.frf = test_.info.settings, .hits = wanted_});
    test_.info.origin = device.name;
    Findings damage;
    std::optional<StoredTest> earlier =
        fresh_ ? std::nullopt : test_.configuration.interrupted_test(test_.axes, damage);
    if (earlier) {
      session.resume(std::move(earlier->measurements.front().hits));
    }
    const std::scoped_lock lock(mutex_);
    id_ = earlier ? earlier->id : "";
    session_ = std::move(session);
    advice_ = damage;
    if (has_enough()) {
      finish();
    }
    show_test(board);
  }

  void take(SampleBlock& block, Board& board) {
    const std::scoped_lock lock(mutex_);
    if (finished_) {
      skipped_ = true;
      return;
    }
    if (std::exchange(skipped_, false)) {
      block.gap_before = "the test was paused";
    }
    const std::vector<HitReport> reports = session_->feed(block);
    for (const HitReport& report : reports) {
      // The verdict goes out first: the disk may be a slow share, and the operator is waiting.
      board.set(Json::object({{"last_hit", hit_json(report)}, {"phase", phase()}}));
      store(report);
    }
    if (!reports.empty()) {
      if (has_enough()) {
        finish();
      }
      show_test(board);
    } else if (phase() != shown_phase_) {
      shown_phase_ = phase();
      board.set(Json::object({{"phase", shown_phase_}}));
    }
    if (session_->hits().size() >= kMostHits && !finished_) {
      throw InputError(fmt::format(
          "The test has reached {} hits without finishing. Mend what the rejections name and "
          "start afresh.",
          kMostHits));
    }
  }

  void store(const HitReport& report) {
    if (id_.empty()) {
      id_ = test_.configuration.begin_test(test_.info);
    }
    test_.configuration.add_hit(id_, report.hit);
    add_findings(advice_, report.advice);
  }

  void undo(Board& board) {
    const std::vector<std::string> stored =
        id_.empty() ? std::vector<std::string>() : test_.configuration.hit_ids(id_);
    if (stored.empty()) {
      throw InputError("There is no hit to undo.");
    }
    test_.configuration.remove(stored.back());
    session_->undo();
    finished_ = false;
    board.set(Json::object({{"last_hit", Json()}}));
  }

  bool has_enough() const { return wanted_ ? session_->accepted() >= *wanted_ : session_->done(); }

  void finish() {
    test_.configuration.finish_test(id_, marked_if_simulated(session_->measurement(), test_.rig));
    finished_ = true;
  }

  std::string phase() const {
    if (finished_) {
      return "done";
    }
    const ImpactState state = session_->state();
    return state == ImpactState::listening ? "settling"
           : state == ImpactState::armed   ? "armed"
                                           : "recording";
  }

  void show_test(Board& board) {
    Json hits = Json::array();
    for (const Hit& hit : session_->hits()) {
      hits.push(Json::object({{"accepted", hit.accepted()},
                              {"reason", hit.rejection},
                              {"peak_force_n", hit.peak_force_n}}));
    }
    const Measurement& measurement = session_->measurement();
    Findings findings = advice_;
    add_findings(findings, finished_ ? measurement.findings : Findings());
    shown_phase_ = phase();
    board.set(Json::object({{"phase", shown_phase_},
                            {"hits", std::move(hits)},
                            {"hits_used", session_->accepted()},
                            {"hits_wanted", wanted_},
                            {"frf", measurement.frfs.empty()
                                        ? Json()
                                        : curve_json(thinned(measurement.frfs.front()))}})
                  .merge(findings_json(findings)));
  }

  LiveTest test_;
  std::optional<int> wanted_;
  bool fresh_;

  std::mutex mutex_;  ///< Guards all below, and `wanted_`, against orders.
  std::optional<ImpactSession> session_;
  std::string id_;  ///< Empty until the first hit, so that a look around stores nothing.
  Findings advice_;
  std::string shown_phase_;
  bool finished_ = false;
  bool skipped_ = false;
};

}  // namespace

std::unique_ptr<Activity> tap_test(LiveTest test, std::optional<int> hits, bool fresh) {
  return std::make_unique<TapTest>(std::move(test), hits, fresh);
}

}  // namespace taplobe
