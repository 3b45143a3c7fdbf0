#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/progress.h"
#include "stability/cut/limit.h"
#include "stability/listening/spindle_speed.h"

namespace taplobe {

/// Where a line of a cut's spectrum comes from.
enum class LineKind {
  tooth,    ///< A harmonic of the tooth-passing frequency.
  spindle,  ///< Any other harmonic of the spindle: runout, unbalance, or flip chatter.
  hum,      ///< The mains.
  source,   ///< There without cutting too.
  free      ///< None of these.
};

struct CutLine : SpectralLine {
  LineKind kind = LineKind::free;

  bool synchronous() const { return kind <= LineKind::spindle; }
};

struct LineFrame {
  std::size_t start = 0;  ///< Its first sample.
  double power = 0;       ///< Mean square from half the spindle's frequency up, less the hum.
  FrameSpeed speed;
  std::vector<CutLine> lines;  ///< By rising frequency.

  double power_of(LineKind kind) const;
  int count_of(LineKind kind) const;
  double synchronous_power() const;
};

/// The lines of a cut through time, in frames that overlap by three quarters.
struct CutLines {
  double rate_hz = 0;
  int teeth = 1;
  std::size_t frame_length = 0;
  std::size_t hop = 0;
  std::vector<LineFrame> frames;

  double frame_s() const { return static_cast<double>(frame_length) / rate_hz; }
  double hop_s() const { return static_cast<double>(hop) / rate_hz; }
  double bin_hz() const { return 1 / frame_s(); }
  double tooth_hz(const LineFrame& frame) const { return teeth * frame.speed.rev_per_s; }
  double centre_s(const LineFrame& frame) const {
    return static_cast<double>(frame.start) / rate_hz + frame_s() / 2;
  }
};

/// Finds the lines in each frame, follows the spindle's speed, and names each line's kind (never
/// `source`). A frame holds 32 revolutions and 0.16 s where the recording allows, so harmonics lie
/// at least 32 bins apart.
CutLines find_cut_lines(std::span<const double> samples, double rate_hz, double commanded_rev_per_s,
                        int teeth, const Progress& progress = {});

/// Names the kinds of lines from a spectrum with bins of `bin_hz`.
std::vector<CutLine> classify_lines(const std::vector<SpectralLine>& lines, const FrameSpeed& speed,
                                    int teeth, double bin_hz);

}  // namespace taplobe
