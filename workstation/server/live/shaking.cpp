#include <atomic>

#include "workstation/report/findings_json.h"
#include "workstation/server/live/activities.h"
#include "workstation/server/live/instruments.h"
#include "workstation/server/payloads.h"

namespace taplobe {
namespace {

class ShakerTest : public Activity {
 public:
  ShakerTest(LiveTest test, ShakerOptions options)
      : test_(std::move(test)), options_(std::move(options)) {}

  void run(Board& board, std::stop_token stop) override {
    const Measurement measurement = marked_if_simulated(shake(board, stop).measurement, test_.rig);
    test_.configuration.add_test({.info = test_.info, .measurements = {measurement}});
    board.set(
        Json::object({{"phase", "done"}, {"frf", curve_json(thinned(measurement.frfs.at(0)))}})
            .merge(findings_json(measurement.findings)));
  }

 private:
  ShakerRun shake(Board& board, const std::stop_token& stop) {
    const std::unique_ptr<Device> device = open_live(
        test_.rig, {.axes = test_.axes, .exciter = SimulatedExciter::drive, .stop = stop}, board);
    test_.info.origin = device->info().name;
    board.set(Json::object({{"phase", "recording"}, {"driven", device->drive() != nullptr}}));

    Meters meters(board);
    options_.frf = test_.info.settings;
    options_.on_levels = [&](const std::vector<InputLevel>& levels, double drive_level) {
      meters.show(levels, drive_level);
    };
    std::atomic<int> shown_percent = -1;
    const auto advance = [&](std::string_view step, double fraction) {
      const int percent = static_cast<int>(100 * fraction);
      if (shown_percent.exchange(percent) != percent) {
        board.set(Json::object({{"step", step}, {"fraction", fraction}}));
      }
    };
    return run_shaker(*device, device->drive(), test_.rig.sensors, options_, {advance, stop});
  }

  LiveTest test_;
  ShakerOptions options_;
};

}  // namespace

std::unique_ptr<Activity> shaker_test(LiveTest test, ShakerOptions options) {
  return std::make_unique<ShakerTest>(std::move(test), std::move(options));
}

}  // namespace taplobe
