#include "drivers/open_device.h"

#include "drivers/audio/audio_device.h"
#include "drivers/dataq/dataq_device.h"
#include "drivers/frames/frames_device.h"

namespace taplobe {
namespace {

class DrivenDevice : public Device {
 public:
  DrivenDevice(std::unique_ptr<Device> device, std::unique_ptr<Drive> drive)
      : device_(std::move(device)), drive_(std::move(drive)) {}

  const DeviceInfo& info() const override { return device_->info(); }
  std::optional<SampleBlock> read(std::stop_token stop) override { return device_->read(stop); }
  Drive* drive() override { return drive_.get(); }

 private:
  std::unique_ptr<Device> device_;
  std::unique_ptr<Drive> drive_;  // Last, so that it falls silent first.
};

}  // namespace

std::unique_ptr<Device> open_device(const DeviceSettings& settings, std::stop_token stop) {
  if (const auto* dataq = std::get_if<DataqSettings>(&settings)) {
    return open_dataq(*dataq, stop);
  }
  if (const auto* frames = std::get_if<FramesSettings>(&settings)) {
    return open_frames(*frames);
  }
  if (const auto* audio = std::get_if<AudioSettings>(&settings)) {
    return open_audio(*audio, stop);
  }
  return open_simulated(std::get<SimulatedMachine>(settings));
}

std::unique_ptr<Device> with_drive(std::unique_ptr<Device> device, std::unique_ptr<Drive> drive) {
  return std::make_unique<DrivenDevice>(std::move(device), std::move(drive));
}

}  // namespace taplobe
