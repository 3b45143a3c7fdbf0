#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "stability/cut/edge_pieces.h"

namespace taplobe::exact {

/// With the cutter turned to alpha, a tooth's angle at height z is alpha - offset - twist z.
struct Tooth {
  double offset_rad = 0;
  double twist_rad_per_m = 0;

  /// It trails the tooth before it by pitch + spread z.
  double pitch_rad = 0;
  double spread_rad_per_m = 0;
};

/// A stretch of one edge that is in the work.
struct Contact {
  const Tooth* tooth = nullptr;
  const EdgePiece* piece = nullptr;
  double from_m = 0;  ///< Heights above the tip.
  double to_m = 0;

  double length_m() const {
    return piece->length_m * (to_m - from_m) / (piece->to_m - piece->from_m);
  }
};

/// The cutter's geometry.
class Teeth {
 public:
  /// Throws InputError for a cut that describes no cutter.
  explicit Teeth(const MillingCut& cut);

  /// The turn after which the cutter looks the same again.
  double period_rad() const { return period_rad_; }

  std::size_t period_teeth() const { return period_teeth_; }
  /// Those of one period.
  std::span<const Tooth> distinct() const { return std::span(teeth_).first(period_teeth_); }
  bool even() const { return period_teeth_ == 1; }

  /// The largest twist of a tooth; zero for straight teeth.
  double twist_rad_per_m() const;

  /// The largest difference in twist between neighbours.
  double spread_rad_per_m() const;

  /// The height at which two flutes of different helix would run into each other, or infinity.
  double meeting_height_m() const;

  /// The most teeth that cut at once at any one height up to `depth_m`.
  double most_cutting(double depth_m) const;

  /// The mean number that cut at one height.
  double mean_cutting() const;

  /// The angles of the cutter, in order over one period, at which an end of a piece enters or
  /// leaves the work; then the first again, a period later.
  std::vector<double> breakpoints(std::span<const EdgePiece> edge) const;

  /// Fills `contacts` for the cutter turned to `angle_rad`.
  void find_contacts(double angle_rad, std::span<const EdgePiece> edge,
                     std::vector<Contact>& contacts) const;

 private:
  std::vector<Tooth> teeth_;
  double widest_arc_rad_ = 0;  ///< In the work, up to the maximum depth.
  std::size_t period_teeth_ = 1;
  double period_rad_ = 0;
};

}  // namespace taplobe::exact
