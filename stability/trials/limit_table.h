#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "base/progress.h"
#include "stability/exact/exact.h"
#include "stability/lobes/draws.h"

namespace taplobe::trials {

inline constexpr std::size_t kPerMode = 4;  ///< Entries of ModeChanges.

/// How a running machine and its material might differ from the tap and the cut file.
struct Departure {
  ModeChanges modes;
  double ln_coefficient = 0;  ///< Of ks, or of kt and kr together.
  double force_turn = 0;      ///< ln(kr / kt) in milling; the force's angle, in rad, in turning.
};

Cut changed(Cut cut, const Departure& departure);

/// The limits of very many slightly different machines, for the price of one. It solves the machine
/// at `centre` on a fine grid of speeds, with derivatives. Raising every frequency by a factor is
/// the same as lowering the speed by it, so the shift of the modes that govern is followed exactly,
/// and only what remains to first order.
class LimitTable {
 public:
  LimitTable(const Model& model, const Cut& cut, Departure centre);

  /// Readies the table for these speeds, and for shifts of up to `reach` of the frequencies. Call
  /// it once.
  void cover(std::span<const double> rev_per_s, double reach, const Progress& progress);

  /// A departure in the terms of the table's derivatives.
  struct Offset {
    std::vector<double> modes;
    double ln_coefficient = 0;
    double force_turn = 0;
  };
  Offset offset_of(const Departure& departure) const;

  struct Guess {
    double ln_depth = 0;  ///< Of metres. Where nothing chatters, far beyond any real cut.
    double chatter_hz = 0;
  };
  Guess limit(const Offset& offset, double rev_per_s) const {
    return limit_at_ln_speed(offset, std::log(rev_per_s));
  }
  Guess limit_at_ln_speed(const Offset& offset, double ln_speed) const;

 private:
  struct Slope {
    Guess at;
    std::vector<double> by_mode;
    double by_coefficient = 0;
    double by_force_turn = 0;
    double by_all_frequencies = 0;
    std::vector<double> weights;  ///< Each mode's part in this onset; they add up to 1.
  };
  using Node = std::vector<Slope>;

  static Slope slope_of(const Onset& onset);
  std::vector<std::vector<Onset>> border_onsets(std::span<const double> rev_per_s,
                                                const Progress& progress) const;
  std::size_t nearest(double ln_speed) const;

  Departure centre_;
  Model model_;
  Cut cut_;
  double ln_step_ = 0;
  double steps_per_ln_ = 0;

  /// In order; and for every step from the first to the last, which of them is nearest.
  std::vector<std::pair<double, Node>> by_ln_speed_;
  std::vector<std::size_t> nearest_;
};

}  // namespace taplobe::trials
