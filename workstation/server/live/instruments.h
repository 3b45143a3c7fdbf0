#pragma once

#include <chrono>
#include <memory>
#include <vector>

#include "acquisition/live/capture.h"
#include "acquisition/measurement.h"
#include "base/finding.h"
#include "storage/settings/rig_file.h"
#include "workstation/server/live/station.h"

namespace taplobe {

/// Opens the rig in real time and names its device on the board.
std::unique_ptr<Device> open_live(const Rig& rig, RigUse use, Board& board);

/// Puts what the driver noticed on the board, with the `findings` so far.
void report_trouble(const SampleBlock& block, Findings& findings, Board& board);

/// The measurement, with a finding that stays with it if its machine was not a real one.
Measurement marked_if_simulated(Measurement measurement, const Rig& rig);

/// Sends levels at a rate that the eye can follow. Peaks fall away over about a second.
class Meters {
 public:
  explicit Meters(const Board& board) : board_(board) {}

  void show(const std::vector<InputLevel>& levels, std::optional<double> drive_level = {});

 private:
  const Board& board_;
  std::vector<InputLevel> held_;
  std::chrono::steady_clock::time_point due_;
};

}  // namespace taplobe
