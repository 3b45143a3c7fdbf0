#include "workstation/server/live/activities.h"
#include "workstation/server/live/instruments.h"

namespace taplobe {
namespace {

class LevelCheck : public Activity {
 public:
  explicit LevelCheck(Rig rig) : rig_(std::move(rig)) {}

  void run(Board& board, std::stop_token stop) override {
    const std::unique_ptr<Device> device = open_live(rig_, {.stop = stop}, board);
    const Inputs inputs(device->info(), rig_.sensors);
    Findings findings = device->info().findings;
    Meters meters(board);
    while (const std::optional<SampleBlock> block = device->read(stop)) {
      report_trouble(*block, findings, board);
      meters.show(inputs.levels(*block));
    }
  }

 private:
  Rig rig_;
};

}  // namespace

std::unique_ptr<Activity> level_check(Rig rig) {
  return std::make_unique<LevelCheck>(std::move(rig));
}

}  // namespace taplobe
