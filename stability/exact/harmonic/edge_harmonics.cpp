#include "stability/exact/harmonic/edge_harmonics.h"

#include <algorithm>
#include <cmath>

namespace taplobe::exact {
namespace {

/// The integrals of a piece under the weight exp(-j m p alpha) / period, for m = 0, 1, ... in turn,
/// where alpha is the cutter's angle and p the number of periods in a turn. Over an arc of half
/// width h about c, exp(j q phi) integrates to 2 exp(j q c) sin(q h) / q.
class PieceSeries {
 public:
  /// The weight has one more factor, exp(-j `phase_per_m` (z - `middle_m`)) at the height z.
  PieceSeries(const Teeth& teeth, const Tooth& tooth, const EdgePiece& piece, double axis_rad,
              double phase_per_m, double middle_m)
      : periods_(std::round(kTwoPi / teeth.period_rad())),
        half_arc_rad_((piece.engagement.exit_rad - piece.engagement.entry_rad) / 2),
        lag_step_rad_(periods_ * tooth.twist_rad_per_m * (piece.to_m - piece.from_m) / 2),
        lag_rad_(phase_per_m * (piece.to_m - piece.from_m) / 2) {
    const double centre_rad = piece.engagement.entry_rad + half_arc_rad_;
    const double height_m = (piece.to_m + piece.from_m) / 2;
    weight_ = std::polar(piece.length_m / teeth.period_rad(), phase_per_m * (middle_m - height_m));
    centre_ = std::polar(1.0, centre_rad + axis_rad);
    half_arc_ = std::polar(1.0, half_arc_rad_);
    lag_ = std::polar(1.0, lag_rad_);
    weight_step_ = std::polar(
        1.0, -periods_ * (centre_rad + tooth.offset_rad + tooth.twist_rad_per_m * height_m));
    arc_step_ = std::polar(1.0, -periods_ * half_arc_rad_);
    lag_step_ = std::polar(1.0, lag_step_rad_);
  }

  AngleIntegrals<Complex> next() {
    const Complex weight = std::abs(lag_rad_) < 1e-7 ? weight_ : weight_ * (lag_.imag() / lag_rad_);
    const auto over_arc = [&](double order, Complex half_arc) {
      const double q = order - m_ * periods_;
      return q == 0 ? half_arc_rad_ : (arc_ * half_arc).imag() / q;
    };
    // exp(j r phi) and its inverse give cos(r phi) and sin(r phi).
    const auto cos_and_sin = [&](double order, Complex centre, Complex half_arc) {
      const double up = over_arc(order, half_arc);
      const double down = over_arc(-order, std::conj(half_arc));
      return std::pair(weight * Complex((up + down) * centre.real(), (up - down) * centre.imag()),
                       weight * Complex((up + down) * centre.imag(), (down - up) * centre.real()));
    };
    const auto [cos1, sin1] = cos_and_sin(1, centre_, half_arc_);
    const auto [cos2, sin2] = cos_and_sin(2, centre_ * centre_, half_arc_ * half_arc_);
    const AngleIntegrals<Complex> integrals{2 * over_arc(0, 1) * weight, cos1, sin1, cos2, sin2};
    ++m_;
    lag_rad_ += lag_step_rad_;
    weight_ *= weight_step_;
    arc_ *= arc_step_;
    lag_ *= lag_step_;
    return integrals;
  }

 private:
  double periods_;
  double half_arc_rad_;
  double lag_step_rad_;
  double lag_rad_;  ///< Half of what the weight turns by along the piece.
  double m_ = 0;
  Complex weight_;
  Complex arc_ = 1;
  Complex lag_;
  Complex centre_;
  Complex half_arc_;
  Complex weight_step_;
  Complex arc_step_;
  Complex lag_step_;
};

/// Adds one tooth's harmonics from 0 to `most`, in rising places from `sums` on or in falling ones.
void add_tooth(PieceSeries series, const EdgePiece& piece, const Coefficients& coefficients,
               std::size_t dimension, int most, bool mirrored, Matrix3<Complex>* sums) {
  for (int m = 0; m <= most; ++m) {
    const Matrix3<Complex> part = edge_matrix(piece, coefficients, series.next());
    for (std::size_t r = 0; r < dimension && !(mirrored && m == 0); ++r) {
      for (std::size_t c = 0; c < dimension; ++c) {
        sums[mirrored ? -m : m][r][c] += mirrored ? std::conj(part[r][c]) : part[r][c];
      }
    }
  }
}

}  // namespace

void find_edge_harmonics(const Milling& milling, const Lines& lines,
                         const std::vector<EdgePiece>& edge, double turn_rad, int most,
                         EdgeHarmonics& harmonics) {
  const Teeth& teeth = milling.teeth;
  const std::size_t dimension = milling.plane.dimension;
  const std::size_t stride = 2 * static_cast<std::size_t>(most) + 1;
  harmonics.most = most;
  harmonics.matrices.assign(lines.terms.size() * stride, {});
  for (std::size_t t = 0; t < lines.terms.size(); ++t) {
    const Term& term = lines.terms[t];
    Matrix3<Complex>* sums = &harmonics.matrices[t * stride] + most;
    const bool all_teeth = term.kind == Term::Kind::present || term.kind == Term::Kind::damper;
    for (const Tooth& tooth :
         all_teeth ? teeth.distinct() : teeth.distinct().subspan(term.tooth, 1)) {
      const double phase_per_m = term.line * kTwoPi / teeth.period_rad() * tooth.spread_rad_per_m;
      for (const EdgePiece& piece : edge) {
        const auto add = [&](bool mirrored) {
          add_tooth({teeth, tooth, piece, milling.plane.axis_rad - turn_rad,
                     mirrored ? -phase_per_m : phase_per_m, lines.middle_m},
                    piece, term.kind == Term::Kind::damper ? kUnitDamper : piece.coefficients,
                    dimension, most, mirrored, sums);
        };
        add(false);
        if (term.kind == Term::Kind::delayed) {
          add(true);
        }
      }
    }
    // The matrix of any other term is real.
    for (int m = 1; m <= most && term.kind != Term::Kind::delayed; ++m) {
      for (std::size_t r = 0; r < dimension; ++r) {
        std::ranges::transform(sums[m][r], sums[-m][r].begin(),
                               [](Complex entry) { return std::conj(entry); });
      }
    }
  }
}

}  // namespace taplobe::exact
