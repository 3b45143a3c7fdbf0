#include "stability/exact/arnoldi.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

namespace taplobe::exact {
namespace {

constexpr std::size_t kMaxSteps = 160;
constexpr std::size_t kMaxBasisBytes = 32U << 20U;
constexpr double kResidual = 1e-6;   // of the solve at the probe, relative to the start
constexpr double kDeflation = 1e-8;  // subdiagonal entry that counts as zero, relative to the probe
constexpr int kMaxQrSweeps = 60;     // for one eigenvalue
constexpr double kTiny = 1e-140;     // keeps an exact zero from dividing

constexpr std::size_t column_start(std::size_t column) {
  return column * (column + 3) / 2;
}

[[gnu::always_inline]] inline RealLanes root(const RealLanes& x) {
  RealLanes result{};
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    result[lane] = std::sqrt(x[lane]);
  }
  return result;
}

[[gnu::always_inline]] inline bool all_below(const RealLanes& x, const RealLanes& bound) {
  const RealLanes excess = x - bound;
  bool below = true;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    below &= excess[lane] <= 0;
  }
  return below;
}

/// Fixed pseudo-random numbers, so that no eigenvector is missing from the start and runs repeat.
TAPLOBE_VECTORISED void fill_start(Lanes* start, std::size_t size) {
  std::uint32_t state = 1;
  const double scale = std::sqrt(3.0 / static_cast<double>(size)) / 2147483648.0;
  double length = 0;
  for (std::size_t i = 0; i < size; ++i) {
    state = state * 1664525U + 1013904223U;
    const double value = static_cast<std::int32_t>(state) * scale;
    start[i] = in_all_lanes(value);
    length += value * value;
  }
  const double to_unit = 1 / std::sqrt(length);
  for (std::size_t i = 0; i < size; ++i) {
    start[i].re *= to_unit;
  }
}

/// Modified Gram-Schmidt on the vector that follows `count` others in the basis. Each pass takes
/// one of them out and measures the next.
TAPLOBE_VECTORISED void orthonormalise(Lanes* basis, std::size_t size, std::size_t count,
                                       Lanes* column) {
  Lanes* fresh = basis + count * size;
  Lanes share;
  for (std::size_t i = 0; i < size; ++i) {
    share = share + conj(basis[i]) * fresh[i];
  }
  for (std::size_t k = 0; k < count; ++k) {
    column[k] = share;
    const Lanes minus = -1.0 * share;
    const Lanes* old = basis + k * size;
    const Lanes* next = old + size;  // in the last pass, the fresh vector itself
    Lanes by_re;
    Lanes by_im;
    for (std::size_t i = 0; i < size; ++i) {
      const Lanes rest = add_product(fresh[i], minus, old[i]);
      fresh[i].re = rest.re;
      fresh[i].im = rest.im;
      by_re = by_re + next[i].re * rest;
      by_im = by_im + next[i].im * rest;
    }
    share = {by_re.re + by_im.im, by_re.im - by_im.re};
  }
  const RealLanes length = root(share.re + kTiny);
  column[count] = {length, RealLanes{}};
  const RealLanes to_unit = 1 / length;
  for (std::size_t i = 0; i < size; ++i) {
    fresh[i] = to_unit * fresh[i];
  }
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
[[gnu::always_inline]] inline Lanes closer_eigenvalue(const Lanes& a, const Lanes& b,
                                                      const Lanes& c, const Lanes& d) {
  const Lanes half = 0.5 * (a - d);
  const Lanes product = b * c;
  const Lanes square = add_product(product, half, half);
  // With s = sqrt(square) on the side of `half`, s conj(half) is the principal root of `turned`.
  const Lanes pivot = {half.re + 1e-30, half.im};
  const Lanes turned = square * conj(pivot * pivot);
  const RealLanes size = root(norm(turned));
  // The nudge picks one of the two roots of a negative number, as a real matrix has them.
  const Lanes bisector = {turned.re + size, turned.im + 1e-7 * size};
  const RealLanes scale = root(size / (norm(bisector) + kTiny * kTiny)) / norm(pivot);
  const Lanes sum = half + (scale * bisector) * pivot;
  return d - (1 / (norm(sum) + kTiny)) * (product * conj(sum));
}

/// One shifted QR step on the leading `n` rows and columns of a Hessenberg matrix stored by rows.
[[gnu::always_inline]] inline void qr_step(Lanes* h, std::size_t stride, std::size_t n,
                                           const Lanes& shift, Lanes* rotations) {
  for (std::size_t i = 0; i < n; ++i) {
    h[i * stride + i] = h[i * stride + i] - shift;
  }
  for (std::size_t i = 0; i + 1 < n; ++i) {
    Lanes* upper = h + i * stride;
    Lanes* lower = upper + stride;
    // The subdiagonal is real, so the rotation's sine is.
    const Lanes top = {upper[i].re + 1e-100, upper[i].im};
    const RealLanes square = norm(top) + lower[i].re * lower[i].re;
    const RealLanes inverse = 1 / root(square);
    const Lanes cosine = inverse * top;
    const RealLanes sine = inverse * lower[i].re;
    rotations[2 * i] = cosine;
    rotations[2 * i + 1].re = sine;
    upper[i] = {square * inverse, RealLanes{}};
    lower[i] = {};
    for (std::size_t j = i + 1; j < n; ++j) {
      const Lanes x = upper[j];
      const Lanes y = lower[j];
      upper[j] = add_product(sine * y, conj(cosine), x);
      lower[j] = add_product(-sine * x, cosine, y);
    }
  }
  for (std::size_t j = 0; j + 1 < n; ++j) {
    const Lanes cosine = rotations[2 * j];
    const RealLanes sine = rotations[2 * j + 1].re;
    for (std::size_t i = 0; i <= j + 1; ++i) {
      Lanes* pair = h + i * stride + j;
      const Lanes x = pair[0];
      const Lanes y = pair[1];
      pair[0] = add_product(sine * y, cosine, x);
      pair[1] = add_product(-sine * x, conj(cosine), y);
    }
  }
  // Only the last subdiagonal entry has turned complex: scale its phase into the last column.
  Lanes& last = h[(n - 1) * stride + n - 2];
  last.re += 1e-100;
  const RealLanes size = root(norm(last));
  const Lanes phase = (1 / size) * last;
  last = {size, RealLanes{}};
  for (std::size_t i = 0; i + 1 < n; ++i) {
    h[i * stride + n - 1] = h[i * stride + n - 1] * phase;
  }
  for (std::size_t i = 0; i < n; ++i) {
    h[i * stride + i] = h[i * stride + i] + shift;
  }
}

/// Eigenvalues of a packed Hessenberg matrix by the QR algorithm, with all lanes deflating at once.
/// `scratch` holds n (n + 2) entries.
TAPLOBE_VECTORISED bool hessenberg_eigenvalues(const Lanes* packed, std::size_t size,
                                               const Lanes& probe, Lanes* scratch, Lanes* values) {
  const RealLanes unit = root(norm(probe));
  const RealLanes to_unit = 1 / unit;
  Lanes* h = scratch;
  for (std::size_t j = 0; j < size; ++j) {
    for (std::size_t i = 0; i < std::min(j + 2, size); ++i) {
      h[i * size + j] = to_unit * packed[column_start(j) + i];
    }
  }
  for (std::size_t n = size; n > 1; --n) {
    const Lanes* above = h + (n - 2) * size + n - 2;
    const Lanes* below = above + size;
    for (int sweep = 1; !all_below(below[0].re, RealLanes{} + kDeflation); ++sweep) {
      if (sweep > kMaxQrSweeps) {
        return false;
      }
      Lanes shift = closer_eigenvalue(above[0], above[1], below[0], below[1]);
      if (sweep % 12 == 0) {  // breaks a cycle
        shift.re += below[0].re;
      }
      qr_step(h, size, n, shift, scratch + size * size);
    }
    values[n - 1] = unit * below[1];
  }
  values[0] = unit * h[0];
  return true;
}

/// Solves (H - eigenvalue) y = 0 from the last row up, the direction in which y grows, and adds
/// basis y to `result`.
TAPLOBE_VECTORISED void ritz_vectors(const Lanes* packed, const Lanes* basis, std::size_t steps,
                                     std::size_t size, const Lanes& eigenvalue, Lanes* y,
                                     Lanes* result) {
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
  for (std::size_t k = 0; k < steps; ++k) {
    for (std::size_t i = 0; i < size; ++i) {
      result[i] = add_product(result[i], y[k], basis[k * size + i]);
    }
  }
}

void grow(std::vector<Lanes>& store, std::size_t size) {
  if (store.size() < size) {
    store.resize(size);
  }
}

}  // namespace

bool Arnoldi::solve(std::size_t size, const Map& map, const Lanes& probe) {
  const std::size_t max_steps = std::min(kMaxSteps, kMaxBasisBytes / sizeof(Lanes) / size);
  size_ = size;
  basis_.reserve((max_steps + 1) * size);  // untouched pages cost nothing
  grow(basis_, size);
  fill_start(basis_.data(), size);
  grow(scratch_, 1);
  scratch_[0] = in_all_lanes(1);

  std::array<bool, kLanes> solved{};
  std::size_t steps = 0;
  while (steps < size && !std::ranges::all_of(solved, std::identity())) {
    if (++steps > max_steps) {
      return false;
    }
    grow(basis_, (steps + 1) * size);
    grow(hessenberg_, column_start(steps));
    grow(scratch_, steps * (steps + 2));
    Lanes* column = &hessenberg_[column_start(steps - 1)];
    map(&basis_[(steps - 1) * size], &basis_[steps * size]);
    orthonormalise(basis_.data(), size, steps, column);
    extend_polynomials(scratch_.data(), steps, column, probe);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      solved[lane] |= std::norm(scratch_[steps].at(lane)) > 1 / (kResidual * kResidual);
    }
    work_ += static_cast<double>((steps + 20) * size + 5 * steps * steps);
  }
  eigenvalues_.resize(steps);
  return hessenberg_eigenvalues(hessenberg_.data(), steps, probe, scratch_.data(),
                                eigenvalues_.data());
}

std::complex<double> Arnoldi::nearest(std::size_t lane, std::complex<double> value) const {
  const auto distance = [&](const Lanes& candidate) {
    return std::norm(candidate.at(lane) - value);
  };
  return std::ranges::min_element(eigenvalues_, {}, distance)->at(lane);
}

std::vector<Lanes> Arnoldi::eigenvectors(const Lanes& eigenvalue) const {
  std::vector<Lanes> weights(eigenvalues_.size());
  std::vector<Lanes> result(size_);
  ritz_vectors(hessenberg_.data(), basis_.data(), weights.size(), size_, eigenvalue, weights.data(),
               result.data());
  return result;
}

}  // namespace taplobe::exact
