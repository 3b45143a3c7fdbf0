#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/direction.h"
#include "base/units.h"

namespace taplobe {

/// What a channel measures. `unknown` is a signal that its file does not name: good for spectra,
/// not for a compliance.
enum class Quantity { force, acceleration, velocity, displacement, sound, unknown };

std::string to_string(Quantity quantity);
std::optional<Quantity> parse_quantity_name(std::string_view name);
Dimension dimension_of(Quantity quantity);

/// The side of the cut on which a sensor sits or a compliance was measured. Chatter is relative
/// motion, so the compliances of the two sides add.
enum class Body { tool, workpiece };

/// One signal, with what is known of the sensor behind it.
struct Channel {
  std::string name;
  Quantity quantity = Quantity::unknown;
  std::vector<double> samples;         ///< N, m/s2, m/s, m or Pa where `calibrated`.
  bool calibrated = true;              ///< False: volts or counts, of unknown sensitivity.
  std::optional<Direction> direction;  ///< Empty: whatever axes the user names.
  Body body = Body::tool;
  double delay_s = 0;                ///< The samples lag the true signal by this long.
  std::optional<double> mass_kg;     ///< The pickup's, which loads the structure, if stated.
  std::optional<double> clip_level;  ///< Magnitude at which the input saturates, if known.
};

/// Samples were lost just before index `sample`. Nothing is padded in.
struct Gap {
  std::size_t sample = 0;
};

/// Channels of equal length, sampled together at a steady rate.
struct Recording {
  std::string name;  ///< A file or device name, for messages.
  double rate_hz = 0;
  double start_s = 0;  ///< Time of the first sample.
  std::vector<Channel> channels;
  std::vector<Gap> gaps;

  std::size_t length() const { return channels.empty() ? 0 : channels.front().samples.size(); }
};

}  // namespace taplobe
