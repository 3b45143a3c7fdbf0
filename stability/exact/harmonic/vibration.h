#pragma once

#include <vector>

#include "stability/exact/harmonic/band_solver.h"

namespace taplobe::exact {

struct Place {
  double ln_depth = 0;
  double phase_rad = 0;
  double turn_rad = 0;  ///< Of the feed, from the milling's own.
};

/// The eigenvalue 1 + gain of the system in terms.h that belongs to one vibration. It is
/// zero on a border.
struct Residue {
  Place place;
  Complex value;
  Complex by_ln_depth;
  Complex by_phase;
  Complex by_turn;

  /// To first order.
  Complex at(const Place& other) const {
    return value + by_ln_depth * (other.ln_depth - place.ln_depth) +
           by_phase * (other.phase_rad - place.phase_rad) +
           by_turn * (other.turn_rad - place.turn_rad);
  }
};

/// One line of a vibration. A change dG of the compliance changes the residue by the sum over the
/// lines of weight^T dG force.
struct VibrationLine {
  double omega_rad_per_s = 0;
  Shape force{};
  Shape weight{};
};

/// One vibration, on all the lines that count, as the cut changes. Its left and right eigenvectors
/// are improved with the factors of a coarser system, and its eigenvalue has the square of their
/// error.
class Vibration {
 public:
  Vibration(const Milling& milling, const RationalCompliance& structure)
      : milling_(milling), structure_(structure) {}

  /// Takes up the vibration whose eigenvalue is nearest to zero there. The truncation must last.
  void start(Truncation& truncation, const Truncation::Extent& extent, const Place& place);

  /// Goes on with the same vibration. Empty where it cannot be told from others.
  std::optional<Residue> residue_at(const Place& place);

  /// About how near another eigenvalue has been seen to come since the start.
  double gap();

  // Of the last residue:
  double strongest_hz() const;  ///< Negative for a line below zero.
  std::vector<VibrationLine> lines() const;
  /// By how much it would change with this edge, to first order.
  Complex change_with(const std::vector<EdgePiece>& edge);

 private:
  void move_to(const Place& place);
  void factor(Complex shift);
  /// By inverse iteration, the vibration whose eigenvalue is nearest to the shift.
  void take_up_nearest();
  void take_steps();
  /// Improves the eigenvectors. Returns by about how much that changed the eigenvalue.
  double improve(Residue& residue);
  void find_slopes(Residue& residue);

  const Milling& milling_;
  const RationalCompliance& structure_;
  Truncation* truncation_ = nullptr;
  Truncation::Extent extent_;
  Place place_;
  Residue last_;
  Place factored_;
  Complex shift_;  ///< Of the factors.
  double factor_tolerance_ = 0;
  double least_gap_ = 0;
  EdgeHarmonics harmonics_;
  EdgeHarmonics nudged_harmonics_;
  LineResponses responses_;
  LineResponses nudged_responses_;
  BandSolver solver_;

  /// Each right vector has a left one, for the transposed system.
  struct Side {
    LineVector vector;
    LineVector anchor;         ///< The vector when the solver was factored,
    LineVector solved_anchor;  ///< and that after one solve.
    LineVector residual;
    LineVector step;
    std::vector<LineVector> halfway;  ///< For each term: f G right, or T^T left.
  };
  Side right_;
  Side left_;
  Complex pairing_;  ///< left^T right.
  LineVector scratch_;
};

}  // namespace taplobe::exact
