#include "stability/exact/harmonic/edge_harmonics.h"

#include <cmath>

namespace taplobe::exact {
namespace {

/// The integrals of a piece under the weight exp(-j m p alpha) / period, for m = 0, 1, ... in turn,
/// where alpha is the cutter's angle and p the number of periods in a turn. Over an arc of half
/// width h about c, exp(j q phi) integrates to 2 exp(j q c) sin(q h) / q.
class PieceSeries {
 public:
  PieceSeries(const Teeth& teeth, const EdgePiece& piece, double axis_rad)
      : periods_(std::round(kTwoPi / teeth.period_rad())),
        half_arc_rad_((piece.engagement.exit_rad - piece.engagement.entry_rad) / 2),
        half_lag_rad_(periods_ * teeth.distinct().front().twist_rad_per_m *
                      (piece.to_m - piece.from_m) / 2),
        weight_(piece.length_m / teeth.period_rad()) {
    const double centre_rad = piece.engagement.entry_rad + half_arc_rad_;
    const double lag_rad =
        teeth.distinct().front().twist_rad_per_m * (piece.to_m + piece.from_m) / 2;
    centre_ = std::polar(1.0, centre_rad + axis_rad);
    half_arc_ = std::polar(1.0, half_arc_rad_);
    weight_step_ = std::polar(1.0, -periods_ * (centre_rad + lag_rad));
    arc_step_ = std::polar(1.0, -periods_ * half_arc_rad_);
    lag_step_ = std::polar(1.0, half_lag_rad_);
  }

  AngleIntegrals<Complex> next() {
    const Complex weight =
        m_ * half_lag_rad_ == 0 ? weight_ : weight_ * (lag_.imag() / (m_ * half_lag_rad_));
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
    weight_ *= weight_step_;
    arc_ *= arc_step_;
    lag_ *= lag_step_;
    return integrals;
  }

 private:
  double periods_;
  double half_arc_rad_;
  double half_lag_rad_;
  double m_ = 0;
  Complex weight_;
  Complex arc_ = 1;
  Complex lag_ = 1;
  Complex centre_;
  Complex half_arc_;
  Complex weight_step_;
  Complex arc_step_;
  Complex lag_step_;
};

template <typename Change>
void for_each_entry(std::size_t dimension, const Change& change) {
  for (std::size_t r = 0; r < dimension; ++r) {
    for (std::size_t c = 0; c < dimension; ++c) {
      change(r, c);
    }
  }
}

}  // namespace

std::size_t term_count(const Milling& milling) {
  return milling.teeth.period_teeth() + (milling.cut.process_damping_n_per_m > 0 ? 1 : 0);
}

void find_edge_harmonics(const Milling& milling, const std::vector<EdgePiece>& edge,
                         double turn_rad, int most, EdgeHarmonics& harmonics) {
  const std::size_t teeth = milling.teeth.period_teeth();
  const std::size_t terms = term_count(milling);
  const std::size_t dimension = milling.plane.dimension;
  const std::size_t stride = 2 * static_cast<std::size_t>(most) + 1;
  harmonics.most = most;
  harmonics.matrices.assign(terms * stride, {});
  const auto at = [&](std::size_t term, int m) -> Matrix3<Complex>& {
    return harmonics.matrices[term * stride + static_cast<std::size_t>(most + m)];
  };

  for (const EdgePiece& piece : edge) {
    PieceSeries series(milling.teeth, piece, milling.plane.axis_rad - turn_rad);
    for (int m = 0; m <= most; ++m) {
      const AngleIntegrals<Complex> integrals = series.next();
      const auto add = [&](Matrix3<Complex>& sum, const Coefficients& coefficients) {
        const Matrix3<Complex> part = edge_matrix(piece, coefficients, integrals);
        for_each_entry(dimension, [&](std::size_t r, std::size_t c) { sum[r][c] += part[r][c]; });
      };
      add(at(0, m), piece.coefficients);
      if (terms > teeth) {
        add(at(teeth, m), kUnitDamper);
      }
    }
  }

  // The other teeth are the first one, later.
  std::vector<Complex> all_teeth(terms > teeth ? stride : 0, 1);
  for (std::size_t tooth = 1; tooth < teeth; ++tooth) {
    const Complex step = std::polar(
        1.0, -kTwoPi * milling.teeth.distinct()[tooth].offset_rad / milling.teeth.period_rad());
    Complex later = 1;
    for (int m = 0; m <= most; ++m, later *= step) {
      for_each_entry(dimension, [&](std::size_t r, std::size_t c) {
        at(tooth, m)[r][c] = later * at(0, m)[r][c];
      });
      if (terms > teeth) {
        all_teeth[static_cast<std::size_t>(m)] += later;
      }
    }
  }
  for (std::size_t term = 0; term < terms; ++term) {
    for (int m = 0; m <= most; ++m) {
      for_each_entry(dimension, [&](std::size_t r, std::size_t c) {
        Complex& entry = at(term, m)[r][c];
        if (term == teeth) {
          entry *= all_teeth[static_cast<std::size_t>(m)];
        }
        at(term, -m)[r][c] = std::conj(entry);
      });
    }
  }
}

}  // namespace taplobe::exact
