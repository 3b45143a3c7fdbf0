#include "stability/exact/harmonic/edge_harmonics.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace taplobe::exact {
namespace {

/// start, start step, start step^2, ..., kLanes of them at a time.
struct Powers {
  [[gnu::always_inline]] Powers(Complex start, Complex step) {
    const Complex second = step * step;
    const Complex third = second * step;
    const Complex fourth = second * second;
    const Lanes first_half{{RealLanes::Half{1, step.real(), second.real(), third.real()},
                            RealLanes::Half{1, step.real(), second.real(), third.real()}},
                           {RealLanes::Half{0, step.imag(), second.imag(), third.imag()},
                            RealLanes::Half{0, step.imag(), second.imag(), third.imag()}}};
    const Lanes early = in_all_lanes(start);
    const Lanes late = in_all_lanes(start * fourth);
    values = first_half * Lanes{{early.re.low, late.re.low}, {early.im.low, late.im.low}};
    stride = fourth * fourth;
  }
  [[gnu::always_inline]] void advance() { values = values * in_all_lanes(stride); }

  Lanes values;
  Complex stride;
};

/// sin(x h) / x from the sine, and h where x is as good as zero.
[[gnu::always_inline]] inline RealLanes sine_over(const RealLanes& sine, const RealLanes& x,
                                                  double h) {
  constexpr double kSquareOfZero = 1e-14;
  const RealLanes quotient = sine / (x + kTiny);
  const RealLanes square = x * x;
  const RealLanes limit = h;
  return {square.low < kSquareOfZero ? limit.low : quotient.low,
          square.high < kSquareOfZero ? limit.high : quotient.high};
}

/// A piece of one tooth's edge, under the weight exp(-j m p alpha) / period, where alpha is the
/// cutter's angle and p the number of periods in a turn. The weight has one more factor,
/// exp(-j `phase_per_m` (z - `middle_m`)) at the height z.
struct WeightedPiece {
  const Teeth& teeth;
  const Tooth& tooth;
  const EdgePiece& piece;
  const Coefficients& coefficients;
  double axis_rad;
  double phase_per_m;
  double middle_m;
};

/// Adds its harmonics from m = 0 up, kLanes of them to each of `sums`. Over an arc of half width h
/// about c, exp(j q phi) integrates to 2 exp(j q c) sin(q h) / q.
TAPLOBE_VECTORISED void add_piece(const WeightedPiece& one, std::vector<Matrix3<Lanes>>& sums) {
  const auto& [teeth, tooth, piece, coefficients, axis_rad, phase_per_m, middle_m] = one;
  const double periods = std::round(kTwoPi / teeth.period_rad());
  const double half_arc_rad = (piece.engagement.exit_rad - piece.engagement.entry_rad) / 2;
  const double centre_rad = piece.engagement.entry_rad + half_arc_rad;
  const double height_m = (piece.to_m + piece.from_m) / 2;
  const double half_height_m = (piece.to_m - piece.from_m) / 2;
  // The lag is half of what the weight turns by along the piece.
  const double first_lag_rad = phase_per_m * half_height_m;
  const double lag_step_rad = periods * tooth.twist_rad_per_m * half_height_m;
  const auto turn = [](double angle_rad) {
    return angle_rad == 0 ? 1 : std::polar(1.0, angle_rad);
  };
  const Complex centre = turn(centre_rad + axis_rad);
  const Complex half_arc = turn(half_arc_rad);
  Powers weights(
      piece.length_m / teeth.period_rad() * turn(phase_per_m * (middle_m - height_m)),
      turn(-periods * (centre_rad + tooth.offset_rad + tooth.twist_rad_per_m * height_m)));
  Powers arcs(1, turn(-periods * half_arc_rad));
  Powers lags(turn(first_lag_rad), turn(lag_step_rad));

  RealLanes m{RealLanes::Half{0, 1, 2, 3}, RealLanes::Half{4, 5, 6, 7}};
  for (Matrix3<Lanes>& sum : sums) {
    const Lanes weight =
        sine_over(lags.values.im, first_lag_rad + lag_step_rad * m, 1) * weights.values;
    // exp(j r phi) and its inverse give cos(r phi) and sin(r phi).
    std::array<Lanes, 2> cosines;
    std::array<Lanes, 2> sines;
    for (std::size_t i = 0; i < 2; ++i) {
      const double order = static_cast<double>(i) + 1;
      const Complex at = i == 0 ? centre : centre * centre;
      const Lanes width = in_all_lanes(i == 0 ? half_arc : half_arc * half_arc);
      const RealLanes up = sine_over((arcs.values * width).im, order - periods * m, half_arc_rad);
      const RealLanes down =
          sine_over((arcs.values * conj(width)).im, -order - periods * m, half_arc_rad);
      cosines[i] = weight * Lanes{(up + down) * at.real(), (up - down) * at.imag()};
      sines[i] = weight * Lanes{(up + down) * at.imag(), (down - up) * at.real()};
    }
    const Lanes whole = (2 * sine_over(arcs.values.im, -periods * m, half_arc_rad)) * weight;
    const Matrix3<Lanes> part = edge_matrix<Lanes>(
        piece, coefficients, {whole, cosines[0], sines[0], cosines[1], sines[1]});
    for (std::size_t entry = 0; entry < 9; ++entry) {
      sum[entry / 3][entry % 3] = sum[entry / 3][entry % 3] + part[entry / 3][entry % 3];
    }
    m += kLanes;
    weights.advance();
    arcs.advance();
    lags.advance();
  }
}

}  // namespace

void find_edge_harmonics(const Milling& milling, const Lines& lines,
                         const std::vector<EdgePiece>& edge, double turn_rad, int most,
                         EdgeHarmonics& harmonics) {
  const Teeth& teeth = milling.teeth;
  const std::size_t dimension = milling.plane.dimension;
  const auto count = static_cast<std::size_t>(most) + 1;
  const std::size_t stride = 2 * count - 1;
  harmonics.most = most;
  harmonics.matrices.resize(lines.terms.size() * stride);
  std::vector<Matrix3<Lanes>>& sums = harmonics.scratch;
  for (std::size_t t = 0; t < lines.terms.size(); ++t) {
    const Term& term = lines.terms[t];
    const bool all_teeth = term.kind == Term::Kind::present || term.kind == Term::Kind::damper;
    const auto sum_up = [&](double line) {
      sums.assign((count + kLanes - 1) / kLanes, {});
      for (const Tooth& tooth :
           all_teeth ? teeth.distinct() : teeth.distinct().subspan(term.tooth, 1)) {
        for (const EdgePiece& piece : edge) {
          add_piece({teeth, tooth, piece,
                     term.kind == Term::Kind::damper ? kUnitDamper : piece.coefficients,
                     milling.plane.axis_rad - turn_rad,
                     line * kTwoPi / teeth.period_rad() * tooth.spread_rad_per_m, lines.middle_m},
                    sums);
        }
      }
    };
    const auto store = [&](bool mirrored) {
      for (std::size_t m = 0; m < count; ++m) {
        Matrix3<Complex>& matrix =
            harmonics.matrices[t * stride + (mirrored ? count - 1 - m : count - 1 + m)];
        for (std::size_t r = 0; r < dimension; ++r) {
          for (std::size_t c = 0; c < dimension; ++c) {
            const Complex value = sums[m / kLanes][r][c].at(m % kLanes);
            matrix[r][c] = mirrored ? std::conj(value) : value;
          }
        }
      }
    };
    // Harmonic -m is the conjugate of harmonic m at the opposite line, which only a delayed term
    // has.
    sum_up(-term.line);
    store(true);
    if (term.kind == Term::Kind::delayed) {
      sum_up(term.line);
    }
    store(false);
  }
}

}  // namespace taplobe::exact
