#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/finding.h"
#include "drivers/device_settings.h"

namespace taplobe::dataq {

inline constexpr double kClockHz = 60e6;
inline constexpr int kMostSrate = 65535;
inline constexpr int kMostDec = 512;

struct Model {
  std::string number;  ///< What follows "DI-".
  std::size_t inputs = 0;
  std::vector<double> range_volts;   ///< By range code, falling.
  std::array<int, 4> least_srate{};  ///< For 1, 2, 3 and 4 inputs; twice the last for more.
  int bits = 16;
  bool decimates = true;      ///< It has `dec` and `filter`.
  bool digital_bits = false;  ///< The two lowest bits of each scan's first word are no signal.
  bool ethernet = false;      ///< It is also made with an Ethernet port.
};

const std::vector<Model>& models();
std::vector<std::string> model_numbers();

/// By its number, with or without the letter that ends it, which `info 1` may leave out. Null for
/// an unknown one.
const Model* find_model(std::string_view number);

/// Below this a unit still echoes the command, but runs at some lower rate.
int least_srate(const Model& model, std::size_t inputs);

/// How a unit is set up, and what it then sends.
struct ScanPlan {
  std::vector<std::string> commands;
  double rate_hz = 0;        ///< clock / (srate dec deca), for each input.
  int filtered_samples = 1;  ///< `dec`: the conversions that the filter makes each sample from.
  std::vector<double> range_volts;
  bool digital_bits = false;
  Findings findings;

  /// range word / 32768, for the word at `position` in the scan.
  double volts(double word, std::size_t position) const;
};

/// Throws InputError for more inputs, or a wider range, than the model has.
ScanPlan plan_scan(const Model& model, const DataqSettings& settings, double clock_hz = kClockHz);

}  // namespace taplobe::dataq
