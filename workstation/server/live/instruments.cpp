#include "workstation/server/live/instruments.h"

#include <algorithm>
#include <random>

#include "workstation/report/findings_json.h"
#include "workstation/report/views/frf_view.h"

namespace taplobe {

std::unique_ptr<Device> open_live(const Rig& rig, RigUse use, Board& board) {
  use.paced = true;
  use.seed = std::random_device()();  // A resumed test must not meet the same simulated hits again.
  std::unique_ptr<Device> device = open_rig(rig, use);
  const DeviceInfo& info = device->info();
  board.set(
      Json::object({{"device", Json::object({{"name", info.name}, {"rate_hz", info.rate_hz}})}})
          .merge(findings_json(info.findings, "device_")));
  return device;
}

void report_trouble(const SampleBlock& block, Findings& findings, Board& board) {
  constexpr std::size_t kMostFindings = 8;
  const std::size_t known = findings.size();
  add_findings(findings, block.findings);
  if (findings.size() == known) {
    return;
  }
  if (findings.size() > kMostFindings) {
    findings.erase(findings.begin(), findings.end() - kMostFindings);
  }
  board.set(findings_json(findings, "device_"));
}

Measurement marked_if_simulated(Measurement measurement, const Rig& rig) {
  if (rig.simulated()) {
    measurement.findings.insert(measurement.findings.begin(), simulated_finding());
  }
  return measurement;
}

void Meters::show(const std::vector<InputLevel>& levels, std::optional<double> drive_level) {
  constexpr std::chrono::milliseconds kInterval{80};
  constexpr double kFall = 0.6;
  constexpr double kClipShownAbove = 0.005;
  if (held_.size() != levels.size()) {
    held_ = levels;
  }
  for (std::size_t i = 0; i < levels.size(); ++i) {
    held_[i].range_used = std::max(held_[i].range_used, levels[i].range_used);
    held_[i].peak = std::max(held_[i].peak, levels[i].peak);
    held_[i].rms = levels[i].rms;
    held_[i].clipped = held_[i].clipped || levels[i].clipped;
  }
  const auto now = std::chrono::steady_clock::now();
  if (now < due_) {
    return;
  }
  due_ = now + kInterval;
  Json inputs = Json::array();
  for (InputLevel& level : held_) {
    inputs.push(to_json(level));
    level.range_used *= kFall;
    level.peak *= kFall;
    level.clipped = level.clipped && level.range_used > kClipShownAbove;
  }
  board_.show_levels(Json::object({{"inputs", std::move(inputs)}, {"drive_level", drive_level}}));
}

}  // namespace taplobe
