#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "base/progress.h"
#include "stability/cut/limit.h"
#include "stability/listening/spindle_speed.h"

namespace taplobe {

/// Where a line of a cut's spectrum comes from.
enum class LineKind {
  tooth,    ///< A harmonic of the tooth-passing frequency, or the alias of one.
  spindle,  ///< Any other harmonic of the spindle: runout, unbalance, or flip chatter.
  hum,      ///< The mains.
  source,   ///< There without cutting too.
  free      ///< None of these.
};

/// A line with less freedom than this lies on its harmonic, as far as can be told.
inline constexpr double kLockedFreedom = 1.0 / 3;

struct CutLine : SpectralLine {
  LineKind kind = LineKind::free;

  /// How surely it does not repeat with the spindle: 0 on a harmonic, 1 well away from any.
  double freedom = 1;

  /// How fast it runs ahead of its harmonic (behind, if negative), in revolutions of the spindle.
  double slip_per_s = 0;

  bool synchronous() const { return kind <= LineKind::spindle; }
};

/// Half the width of a band, over its frequency: as much as the most violent chatter fills.
inline constexpr double kBandWidth = 0.08;

inline bool in_band(double frequency_hz, double centre_hz) {
  return std::abs(frequency_hz - centre_hz) < kBandWidth * centre_hz;
}

struct LineFrame {
  std::size_t start = 0;  ///< Its first sample.
  double power = 0;       ///< Mean square from half the spindle's frequency up.
  double noise = 0;       ///< The part of that which lies in no line.
  SpectralLine band;      ///< The band about its highest peak above the unbalance.
  FrameSpeed speed;
  std::vector<CutLine> lines;  ///< By rising frequency.

  std::vector<float> bins;  ///< Its spectrum, in the cut's `power_unit`.

  double power_of(LineKind kind) const;
  double synchronous_power() const;
};

/// The lines of a cut through time, in frames that overlap by three quarters.
struct CutLines {
  double rate_hz = 0;
  int teeth = 1;
  std::size_t frame_length = 0;
  std::size_t hop = 0;
  double power_unit = 1;
  std::vector<LineFrame> frames;

  double frame_s() const { return static_cast<double>(frame_length) / rate_hz; }
  double hop_s() const { return static_cast<double>(hop) / rate_hz; }
  double bin_hz() const { return 1 / frame_s(); }
  Sampling sampling() const { return {rate_hz, bin_hz(), teeth}; }
  double tooth_hz(const LineFrame& frame) const { return teeth * frame.speed.rev_per_s; }
  double power_between(const LineFrame& frame, double low_hz, double high_hz) const;
  double centre_s(const LineFrame& frame) const {
    return static_cast<double>(frame.start) / rate_hz + frame_s() / 2;
  }
};

/// Channels that are heard as one, by adding their spectra: the directions of one vibration.
using Signals = std::vector<std::span<const double>>;

/// The mean spectrum of the frames that begin at `starts`.
PowerSpectrum joint_spectrum(const Signals& signals, std::span<const std::size_t> starts,
                             SpectrumAnalyser& analyser);

/// Finds the lines in each frame, follows the spindle's speed, and names each line's kind (never
/// `source`).
CutLines find_cut_lines(const Signals& signals, double rate_hz, double commanded_rev_per_s,
                        int teeth, const Progress& progress = {});

/// Names the kinds of the lines of one spectrum.
std::vector<CutLine> classify_lines(const std::vector<SpectralLine>& lines, const FrameSpeed& speed,
                                    const Sampling& sampling);

}  // namespace taplobe
