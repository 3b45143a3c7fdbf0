#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <vector>

namespace taplobe::exact {

/// A point at which a gain is real and positive, so that a multiplier is on the unit circle.
struct Crossing {
  double phase_rad = 0;  ///< 0 to pi.
  double gain = 0;
  double error = 0;  ///< Of the gain, at most.

  /// How many multipliers leave the circle there as the cut gets deeper; negative if they return.
  int leaving = 0;
};

/// The curves that a loop's gains trace as the phase goes from 0 to pi, known from samples. Gains
/// are scaled so that those below 1 are of no interest. It finds where the curves meet the real
/// axis, and asks for more samples until that is certain.
class Locus {
 public:
  /// `regenerative`: every gain has the factor 1 - exp(-j phase). It is taken out to tell the
  /// curves apart, for what is left moves little from sample to sample, however many curves there
  /// are.
  explicit Locus(bool regenerative) : regenerative_(regenerative) {}

  /// The first samples must include the phases 0 and pi, where the gains are symmetric about the
  /// real axis, and be close enough that no curve turns by a right angle between two.
  void add_sample(double phase_rad, const std::vector<std::complex<double>>& gains);

  /// Up to `count` phases that would best settle the crossings wanted: the highest one below
  /// `ceiling`, and all above that. None once they are settled.
  std::vector<double> next_phases(double ceiling, std::size_t count);

  /// The crossings wanted, highest first, as of the last call of next_phases().
  std::vector<Crossing> crossings() const;

  /// No curve that is still unsettled meets the axis above this; zero if all are settled.
  double highest_doubt() const;

 private:
  struct Point {
    std::complex<double> gain;
    std::complex<double> place;  ///< The gain without the common factor.
    double weight = 0;           ///< Makes the distances between places relative ones.
    bool relevant = false;       ///< It might reach the axis above 1 before the next sample.

    static Point at(std::complex<double> place);
    double distance(const Point& other) const {
      return std::norm(place - other.place) * (weight * other.weight);
    }
  };

  /// A piece of one curve, between two samples, that comes near the axis.
  struct Piece {
    double top = 0;  ///< The highest gain at which it could meet the axis.
    bool settled = false;
    double focus_rad = 0;    ///< Where further samples should gather,
    double spacing_rad = 0;  ///< and how closely.
    std::vector<Crossing> crossings;
  };

  struct Sample {
    double phase_rad = 0;
    std::vector<Point> points;
    std::vector<Piece> pieces;  ///< Up to the next sample.
    bool traced = false;        ///< Whether `pieces` is up to date.
  };

  void trace(std::size_t interval);
  void trace_piece(std::size_t interval, const Point& from, const Point& to);
  bool is_open(const Piece& piece) const { return !piece.settled && piece.top >= floor_; }

  bool regenerative_;
  std::vector<Sample> samples_;
  std::array<std::vector<const Point*>, 2> unjoined_;  ///< Room for trace().
  double floor_ = 1;                                   ///< Crossings below it are not wanted.
};

}  // namespace taplobe::exact
