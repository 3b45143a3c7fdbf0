#include "stability/exact/harmonic/vibration.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "stability/exact/eigenvalues/arnoldi.h"

namespace taplobe::exact {
namespace {

constexpr double kFirstFactorTolerance = 0.03;
constexpr double kFinestFactorTolerance = 1e-4;
/// The factors serve until the system has changed by about this share.
constexpr double kStale = 0.15;
/// A correction of the eigenvalue this small leaves far less.
constexpr double kSmallCorrection = 3e-4;
/// A value that lies this far from the factors' shift, and is as uncertain, means nothing.
constexpr double kAstray = 0.5;
constexpr int kInverseIterations = 3;
constexpr double kSlopeNudge = 1e-6;

void clear(LineVector& vector, std::size_t size) { vector.assign(size, Lanes{}); }

LineVector irregular_lines(std::size_t size) {
  const std::vector<double> irregular = irregular_start(2 * size * kLanes);
  LineVector vector(size);
  for (std::size_t i = 0; i < size * kLanes; ++i) {
    vector[i / kLanes].set(i % kLanes, {irregular[2 * i], irregular[2 * i + 1]});
  }
  return vector;
}

/// a^T J b, where J turns the first coordinate into the second.
Complex turned_dot(const LineVector& a, const LineVector& b, std::size_t packs) {
  Lanes sum;
  for (std::size_t pack = 0; pack < packs; ++pack) {
    sum = sum + a[packs + pack] * b[pack] - a[pack] * b[packs + pack];
  }
  Complex total;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    total += sum.at(lane);
  }
  return total;
}

}  // namespace

void Vibration::move_to(const Place& place) {
  place_ = place;
  find_edge_harmonics(milling_, extent_.lines, edge_pieces(milling_.cut, std::exp(place.ln_depth)),
                      place.turn_rad, extent_.harmonics, harmonics_);
  responses_.find(milling_, structure_, extent_.lines, place.phase_rad);
}

void Vibration::factor(Complex shift) {
  Skyline skyline;
  truncation_->select(extent_, responses_, factor_tolerance_, skyline);
  solver_.factor(milling_.plane.dimension, std::move(skyline), harmonics_, responses_, shift);
  factored_ = place_;
  shift_ = shift;
  for (Side* side : {&right_, &left_}) {
    side->anchor.clear();
  }
}

void Vibration::start(Truncation& truncation, const Truncation::Extent& extent,
                      const Place& place) {
  truncation_ = &truncation;
  extent_ = extent;
  factor_tolerance_ = kFirstFactorTolerance;
  move_to(place);
  factor(0);
  least_gap_ = std::numeric_limits<double>::infinity();
  take_up_nearest();
}

void Vibration::take_up_nearest() {
  left_.vector = right_.vector = irregular_lines(milling_.plane.dimension * extent_.lines.packs);
  for (int i = 0; i < kInverseIterations; ++i) {
    solver_.solve(right_.vector);
    solver_.solve_transposed(left_.vector);
  }
}

double Vibration::gap() {
  // Inverse iteration on what is left without this vibration.
  const std::size_t dimension = milling_.plane.dimension;
  double size = 0;
  scratch_ = irregular_lines(right_.vector.size());
  for (int i = 0; i < kInverseIterations; ++i) {
    size = dot_of_sizes(scratch_, scratch_, dimension);
    solver_.solve(scratch_);
    add_scaled(-dot(left_.anchor, scratch_) / dot(left_.anchor, right_.solved_anchor),
               right_.solved_anchor, scratch_);
  }
  least_gap_ = std::min(least_gap_, std::sqrt(size / dot_of_sizes(scratch_, scratch_, dimension)));
  return least_gap_;
}

void Vibration::take_steps() {
  add_scaled(-1, right_.step, right_.vector);
  add_scaled(-1, left_.step, left_.vector);
}

double Vibration::improve(Residue& residue) {
  const std::size_t dimension = milling_.plane.dimension;
  const std::size_t size = right_.vector.size();
  const std::size_t terms = extent_.lines.terms.size();
  if (right_.anchor.empty()) {
    for (Side* side : {&right_, &left_}) {
      side->solved_anchor = side->anchor = side->vector;
      side->halfway.resize(terms);
    }
    solver_.solve(right_.solved_anchor);
    solver_.solve_transposed(left_.solved_anchor);
  }

  right_.residual = right_.vector;
  left_.residual = left_.vector;
  for (std::size_t term = 0; term < terms; ++term) {
    clear(right_.halfway[term], size);
    clear(left_.halfway[term], size);
    add_response(responses_, term, false, right_.vector, right_.halfway[term]);
    add_convolution(harmonics_, term, false, dimension, right_.halfway[term], right_.residual);
    add_convolution(harmonics_, term, true, dimension, left_.vector, left_.halfway[term]);
    add_response(responses_, term, true, left_.halfway[term], left_.residual);
  }
  pairing_ = dot(left_.vector, right_.vector);
  residue.value = dot(left_.vector, right_.residual) / pairing_;

  // The factors are nearly singular along the vector itself, so that part of a step is taken out.
  for (const auto& [side, other] : {std::pair(&right_, &left_), std::pair(&left_, &right_)}) {
    add_scaled(-residue.value, side->vector, side->residual);
    side->step = side->residual;
    side == &right_ ? solver_.solve(side->step) : solver_.solve_transposed(side->step);
    add_scaled(-dot(other->anchor, side->step) / dot(other->anchor, side->solved_anchor),
               side->solved_anchor, side->step);
  }
  residue.value -= dot(left_.residual, right_.step) / pairing_;
  return dot_of_sizes(left_.residual, right_.step, dimension) / std::abs(pairing_);
}

Complex Vibration::change_with(const std::vector<EdgePiece>& edge) {
  find_edge_harmonics(milling_, extent_.lines, edge, place_.turn_rad, extent_.harmonics,
                      nudged_harmonics_);
  clear(scratch_, right_.vector.size());
  Complex before;
  for (std::size_t term = 0; term < extent_.lines.terms.size(); ++term) {
    add_convolution(nudged_harmonics_, term, false, milling_.plane.dimension, right_.halfway[term],
                    scratch_);
    before += dot(left_.halfway[term], right_.halfway[term]);
  }
  return (dot(left_.vector, scratch_) - before) / pairing_;
}

void Vibration::find_slopes(Residue& residue) {
  residue.by_ln_depth =
      change_with(edge_pieces(milling_.cut, std::exp(place_.ln_depth + kSlopeNudge))) / kSlopeNudge;

  const double nudge_rad = kSlopeNudge / 100;
  nudged_responses_.find(milling_, structure_, extent_.lines, place_.phase_rad + nudge_rad);
  Complex by_phase;
  Complex by_turn;
  for (std::size_t term = 0; term < extent_.lines.terms.size(); ++term) {
    clear(scratch_, right_.vector.size());
    add_response(nudged_responses_, term, false, right_.vector, scratch_);
    add_scaled(-1, right_.halfway[term], scratch_);
    by_phase += dot(left_.halfway[term], scratch_);
    by_turn -= turned_dot(left_.halfway[term], right_.halfway[term], extent_.lines.packs);
  }
  // Turning the feed changes T by J T - T J, and T f G right is (value - 1) right + residual.
  by_turn += (residue.value - 1.0) * turned_dot(left_.vector, right_.vector, extent_.lines.packs) +
             turned_dot(left_.vector, right_.residual, extent_.lines.packs);
  residue.by_phase = by_phase / (nudge_rad * pairing_);
  residue.by_turn = by_turn / pairing_;
}

std::optional<Residue> Vibration::residue_at(const Place& place) {
  constexpr int kMostRounds = 14;
  constexpr int kRoundsForOneFactoring = 3;
  if (!right_.anchor.empty()) {
    // The step that the last round found is still to be taken.
    take_steps();
    move_to(place);
    const double moved = std::abs(place.ln_depth - factored_.ln_depth) +
                         2 * std::abs(place.turn_rad - factored_.turn_rad) +
                         std::abs(last_.by_phase * (place.phase_rad - factored_.phase_rad));
    if (moved > kStale) {
      factor(last_.at(place));
    }
  }
  Residue residue{place};
  for (int round = 1; round <= kMostRounds; ++round) {
    const double correction = improve(residue);
    // Far from a border, a rough value is enough to steer by.
    if (correction < std::max(kSmallCorrection, std::min(0.3 * std::abs(residue.value), 0.02))) {
      find_slopes(residue);
      return last_ = residue;
    }
    if (!std::isfinite(correction)) {
      break;
    }
    take_steps();
    if (round % kRoundsForOneFactoring == 0) {
      factor_tolerance_ = std::max(factor_tolerance_ / 6, kFinestFactorTolerance);
      // A second eigenvalue close by can throw the rounds far off. Factors about such a value would
      // make every correction look small, and every gap wide.
      gap();
      const bool astray = correction > kAstray && std::abs(residue.value - shift_) > kAstray;
      factor(astray ? shift_ : residue.value);
      if (astray) {
        take_up_nearest();
      }
    }
  }
  return std::nullopt;
}

double Vibration::strongest_hz() const {
  const std::size_t dimension = milling_.plane.dimension;
  const std::size_t packs = extent_.lines.packs;
  std::size_t strongest = 0;
  double most = 0;
  for (std::size_t pack = 0; pack < packs; ++pack) {
    RealLanes power{};
    for (std::size_t r = 0; r < dimension; ++r) {
      Lanes motion;
      for (std::size_t c = 0; c < dimension; ++c) {
        motion = add_product(motion, responses_.compliance[(r * dimension + c) * packs + pack],
                             right_.vector[c * packs + pack]);
      }
      power += norm(motion);
    }
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      strongest = power[lane] > most ? pack * kLanes + lane : strongest;
      most = std::max(most, power[lane]);
    }
  }
  return extent_.lines.omega_rad_per_s(place_.phase_rad, strongest) / kTwoPi;
}

std::vector<VibrationLine> Vibration::lines() const {
  std::vector<VibrationLine> lines(extent_.lines.count());
  for (std::size_t line = 0; line < lines.size(); ++line) {
    lines[line].omega_rad_per_s = extent_.lines.omega_rad_per_s(place_.phase_rad, line);
    for (std::size_t c = 0; c < milling_.plane.dimension; ++c) {
      const std::size_t pack = c * extent_.lines.packs + line / kLanes;
      lines[line].force[c] = right_.vector[pack].at(line % kLanes);
      for (std::size_t term = 0; term < left_.halfway.size(); ++term) {
        lines[line].weight[c] += responses_.factor_at(term, line) *
                                 left_.halfway[term][pack].at(line % kLanes) / pairing_;
      }
    }
  }
  return lines;
}

}  // namespace taplobe::exact
