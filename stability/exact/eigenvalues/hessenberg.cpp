#include "stability/exact/eigenvalues/hessenberg.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/vector_width.h"
#include "stability/exact/eigenvalues/split.h"

namespace taplobe::exact {
namespace {

constexpr double kDeflation = 1e-8;  // subdiagonal entry that counts as zero, relative to the probe
constexpr int kMaxQrSweeps = 60;     // for one eigenvalue

constexpr std::size_t column_start(std::size_t column) { return column * (column + 3) / 2; }

template <typename Doubles>
bool all_below(const Doubles& x, double bound) {
  const Doubles excess = x - bound;
  bool below = true;
  for (std::size_t lane = 0; lane < sizeof(Doubles) / sizeof(double); ++lane) {
    below &= excess[lane] <= 0;
  }
  return below;
}

/// Appends the next of the polynomials p_k with basis vector k = p_k(map) start, at the probe.
/// The least residual of the solve there is 1 / sqrt(sum |p_k|^2).
TAPLOBE_VECTORISED void extend_polynomials(Lanes* polynomials, std::size_t count,
                                           const Lanes* column, const Lanes& probe) {
  Lanes sum;
  for (std::size_t k = 0; k < count; ++k) {
    sum = sum + column[k] * polynomials[k];
  }
  polynomials[count] = (1 / column[count].re) * (probe * polynomials[count - 1] - sum);
}

/// The eigenvalue of [a b; c d] that is closer to d (Wilkinson's shift).
template <typename Doubles>
Split<Doubles> closer_eigenvalue(const Split<Doubles>& a, const Split<Doubles>& b,
                                 const Split<Doubles>& c, const Split<Doubles>& d) {
  const Split<Doubles> half = (Doubles{} + 0.5) * (a - d);
  const Split<Doubles> product = b * c;
  const Split<Doubles> square = add_product(product, half, half);
  // With s = sqrt(square) on the side of `half`, s conj(half) is the principal root of `turned`.
  const Split<Doubles> pivot = {half.re + 1e-30, half.im};
  const Split<Doubles> turned = square * conj(pivot * pivot);
  const Doubles size = square_root(norm(turned));
  // The nudge picks one of the two roots of a negative number, as a real matrix has them.
  const Split<Doubles> bisector = {turned.re + size, turned.im + 1e-7 * size};
  const Doubles scale = square_root(size / (norm(bisector) + kTiny * kTiny)) / norm(pivot);
  const Split<Doubles> sum = half + (scale * bisector) * pivot;
  return d - (1 / (norm(sum) + kTiny)) * (product * conj(sum));
}

/// One shifted QR step on the leading `n` rows and columns of a Hessenberg matrix stored by rows.
template <typename Doubles>
void qr_step(Split<Doubles>* h, std::size_t stride, std::size_t n, const Split<Doubles>& shift,
             Split<Doubles>* rotations) {
  for (std::size_t i = 0; i < n; ++i) {
    h[i * stride + i] = h[i * stride + i] - shift;
  }
  for (std::size_t i = 0; i + 1 < n; ++i) {
    Split<Doubles>* upper = h + i * stride;
    Split<Doubles>* lower = upper + stride;
    // The subdiagonal is real, so the rotation's sine is.
    const Split<Doubles> top = {upper[i].re + 1e-100, upper[i].im};
    const Doubles square = norm(top) + lower[i].re * lower[i].re;
    const Doubles inverse = 1 / square_root(square);
    const Split<Doubles> cosine = inverse * top;
    const Doubles sine = inverse * lower[i].re;
    rotations[2 * i] = cosine;
    rotations[2 * i + 1].re = sine;
    upper[i] = {square * inverse, Doubles{}};
    lower[i] = {Doubles{}, Doubles{}};
    for (std::size_t j = i + 1; j < n; ++j) {
      const Split<Doubles> x = upper[j];
      const Split<Doubles> y = lower[j];
      upper[j] = add_product(sine * y, conj(cosine), x);
      lower[j] = add_product(-sine * x, cosine, y);
    }
  }
  for (std::size_t j = 0; j + 1 < n; ++j) {
    const Split<Doubles> cosine = rotations[2 * j];
    const Doubles sine = rotations[2 * j + 1].re;
    for (std::size_t i = 0; i <= j + 1; ++i) {
      Split<Doubles>* pair = h + i * stride + j;
      const Split<Doubles> x = pair[0];
      const Split<Doubles> y = pair[1];
      pair[0] = add_product(sine * y, cosine, x);
      pair[1] = add_product(-sine * x, conj(cosine), y);
    }
  }
  // Only the last subdiagonal entry has turned complex: scale its phase into the last column.
  Split<Doubles>& last = h[(n - 1) * stride + n - 2];
  last.re += 1e-100;
  const Doubles size = square_root(norm(last));
  const Split<Doubles> phase = (1 / size) * last;
  last = {size, Doubles{}};
  for (std::size_t i = 0; i + 1 < n; ++i) {
    h[i * stride + n - 1] = h[i * stride + n - 1] * phase;
  }
  for (std::size_t i = 0; i < n; ++i) {
    h[i * stride + i] = h[i * stride + i] + shift;
  }
}

/// Eigenvalues of a packed Hessenberg matrix by the QR algorithm, in one vector of lanes that all
/// deflate at once. `scratch` holds n (n + 2) entries.
template <typename Doubles>
bool hessenberg_eigenvalues(const Lanes* packed, std::size_t size, const Lanes& probe,
                            std::size_t first_lane, Lanes* scratch, Lanes* values) {
  const Doubles unit = square_root(norm(part_of<Doubles>(probe, first_lane)));
  const Doubles to_unit = 1 / unit;
  auto* h = reinterpret_cast<Split<Doubles>*>(scratch);
  for (std::size_t j = 0; j < size; ++j) {
    for (std::size_t i = 0; i < std::min(j + 2, size); ++i) {
      h[i * size + j] = to_unit * part_of<Doubles>(packed[column_start(j) + i], first_lane);
    }
  }
  for (std::size_t n = size; n > 1; --n) {
    const Split<Doubles>* above = h + (n - 2) * size + n - 2;
    const Split<Doubles>* below = above + size;
    for (int sweep = 1; !all_below(below[0].re, kDeflation); ++sweep) {
      if (sweep > kMaxQrSweeps) {
        return false;
      }
      Split<Doubles> shift = closer_eigenvalue(above[0], above[1], below[0], below[1]);
      if (sweep % 12 == 0) {  // breaks a cycle
        shift.re += below[0].re;
      }
      qr_step(h, size, n, shift, h + size * size);
    }
    set_part(unit * below[1], first_lane, values[n - 1]);
  }
  set_part(unit * h[0], first_lane, values[0]);
  // A NaN in the first row may never reach the subdiagonal.
  return all_below(norm(h[0]), std::numeric_limits<double>::max());
}

/// Solves (H - eigenvalue) y = 0 from the last row up, the direction in which y grows.
TAPLOBE_VECTORISED void null_vector(const Lanes* packed, std::size_t steps, const Lanes& eigenvalue,
                                    Lanes* y) {
  y[steps - 1] = in_all_lanes(1);
  for (std::size_t row = steps - 1; row > 0; --row) {
    Lanes sum = eigenvalue * y[row];
    for (std::size_t j = row; j < steps; ++j) {
      sum = sum - packed[column_start(j) + row] * y[j];
    }
    y[row - 1] = (1 / packed[column_start(row - 1) + row].re) * sum;
    const RealLanes shrink = 1 / root(1 + norm(y[row - 1]));
    for (std::size_t j = row - 1; j < steps; ++j) {
      y[j] = shrink * y[j];
    }
  }
}

}  // namespace

void Hessenberg::clear() {
  steps_ = 0;
  known_ = 0;
}

Lanes* Hessenberg::add_column() {
  ++steps_;
  grow(columns_, column_start(steps_));
  return &columns_[column_start(steps_ - 1)];
}

void Hessenberg::set_probe(const Lanes& probe, double residual) {
  residual_ = residual;
  probe_ = probe;
  known_ = 0;
}

bool Hessenberg::solves_at_probe() {
  grow(polynomials_, steps_ + 1);
  if (known_ == 0) {
    polynomials_[0] = in_all_lanes(1);
    solved_ = {};
  }
  for (; known_ < steps_; ++known_) {
    extend_polynomials(polynomials_.data(), known_ + 1, &columns_[column_start(known_)], probe_);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      solved_[lane] |= std::norm(polynomials_[known_ + 1].at(lane)) > 1 / (residual_ * residual_);
    }
  }
  return std::ranges::all_of(solved_, std::identity());
}

bool Hessenberg::inside_unit_circle() const {
  // Row k holds the coefficients of det(z - H) for the leading k rows and columns of H.
  const std::size_t width = steps_ + 1;
  std::vector<double> rows(width * width);
  rows[0] = 1;
  for (std::size_t k = 0; k < steps_; ++k) {
    double* next = &rows[(k + 1) * width];
    std::copy_n(&rows[k * width], k + 1, next + 1);
    double below = 1;
    for (std::size_t i = k + 1; i-- > 0;) {
      const double weight = below * columns_[column_start(k) + i].re[0];
      for (std::size_t power = 0; power <= i; ++power) {
        next[power] -= weight * rows[i * width + power];
      }
      below *= i > 0 ? columns_[column_start(i - 1) + i].re[0] : 0;
    }
  }
  for (std::size_t degree = steps_; degree > 0; --degree) {
    const double* higher = &rows[degree * width];
    double* lower = &rows[(degree - 1) * width];
    const double reflection = higher[0] / higher[degree];
    if (!(std::abs(reflection) < 1)) {
      return false;
    }
    for (std::size_t power = 0; power < degree; ++power) {
      lower[power] = higher[power + 1] - reflection * higher[degree - 1 - power];
    }
  }
  return true;
}

bool Hessenberg::find_eigenvalues() {
  grow(scratch_, steps_ * (steps_ + 2));
  eigenvalues_.resize(steps_);
  bool found = true;
  with_widest_vectors([&](auto vectors) {
    for (std::size_t lane = 0; lane < kLanes && found; lane += vectors.kDoubles) {
      found = hessenberg_eigenvalues<typename decltype(vectors)::Doubles>(
          columns_.data(), steps_, probe_, lane, scratch_.data(), eigenvalues_.data());
    }
  });
  return found;
}

std::complex<double> Hessenberg::nearest(std::size_t lane, std::complex<double> value) const {
  const auto distance = [&](const Lanes& candidate) {
    return std::norm(candidate.at(lane) - value);
  };
  return std::ranges::min_element(eigenvalues_, {}, distance)->at(lane);
}

std::vector<Lanes> Hessenberg::eigenvector(const Lanes& eigenvalue) const {
  std::vector<Lanes> weights(steps_);
  null_vector(columns_.data(), steps_, eigenvalue, weights.data());
  return weights;
}

}  // namespace taplobe::exact
