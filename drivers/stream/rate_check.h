#pragma once

#include <optional>
#include <vector>

namespace taplobe {

/// Times a device's samples against the host's clock.
///
/// Data arrives late by any amount but never early. So the device's clock is the line under all
/// the points (scans, arrival time) that lies closest to them: the edge of their lower convex hull
/// that spans their middle (Moon, Skelly and Towsley's estimate of clock skew).
class RateCheck {
 public:
  static constexpr double kTolerance = 0.01;

  explicit RateCheck(double expected_hz) : expected_hz_(expected_hz) {}

  /// `scans` counts from any origin, lost ones included.
  void add(double time_s, double scans);

  /// Forgets the points so far, after a gap of unknown length.
  void restart() { hull_.clear(); }

  /// Three looks in a row have shown the expected rate; one might by chance, after a hold-up.
  bool confirmed() const { return agreements_ == 3; }

  /// The rate that was seen, once it has disagreed for long enough to be sure.
  std::optional<double> mismatch_hz() const { return mismatch_hz_; }

 private:
  struct Point {
    double scans;
    double time_s;
  };

  void judge();
  double measured_hz() const;

  double expected_hz_;
  std::vector<Point> hull_;
  double looked_s_ = 0;
  int agreements_ = 0;
  std::optional<double> mismatch_hz_;
};

}  // namespace taplobe
