#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "stability/exact/eigenvalues/split.h"
#include "stability/exact/harmonic/truncation.h"

// Gaussian elimination by blocks, one for each pair of lines, on numbers or on vectors of them. It
// is inlined into callers that are compiled for each instruction set.

namespace taplobe::exact {

/// Adds the product of a matrix of `Rows` by `D` with one of `D` by `Columns`, all stored by rows.
template <std::size_t Rows, std::size_t D, std::size_t Columns, typename Real, typename Other>
[[gnu::always_inline]] inline void add_product(const Split<Real>* __restrict a,
                                               const Split<Other>* __restrict b,
                                               Split<Real>* __restrict sum) {
#pragma GCC unroll 9
  for (std::size_t entry = 0; entry < Rows * Columns; ++entry) {
    Real re = sum[entry].re;
    Real im = sum[entry].im;
#pragma GCC unroll 3
    for (std::size_t k = 0; k < D; ++k) {
      const Split<Real>& left = a[entry / Columns * D + k];
      const Split<Other>& right = b[k * Columns + entry % Columns];
      re = re + left.re * right.re - left.im * right.im;
      im = im + left.re * right.im + left.im * right.re;
    }
    sum[entry].re = re;
    sum[entry].im = im;
  }
}

/// Puts minus the inverse of a block in its place, and returns the determinant.
template <std::size_t D, typename Real>
[[gnu::always_inline]] inline Split<Real> invert_and_negate(Split<Real>* block) {
  std::array<Split<Real>, D * D> adjugate{};
  if constexpr (D == 2) {
    adjugate = {block[3], -block[1], -block[2], block[0]};
  } else {
    const auto at = [block](std::size_t r, std::size_t c) { return block[r % 3 * 3 + c % 3]; };
#pragma GCC unroll 9
    for (std::size_t entry = 0; entry < D * D; ++entry) {
      const std::size_t r = entry % 3;
      const std::size_t c = entry / 3;
      adjugate[entry] =
          at(r + 1, c + 1) * at(r + 2, c + 2) + -(at(r + 1, c + 2) * at(r + 2, c + 1));
    }
  }
  Split<Real> determinant{};
  for (std::size_t k = 0; k < D; ++k) {
    determinant = determinant + block[k] * adjugate[k * D];
  }
  const Real scale =
      1 / (determinant.re * determinant.re + determinant.im * determinant.im + 1e-30F);
  const Split<Real> factor{-scale * determinant.re, scale * determinant.im};
#pragma GCC unroll 9
  for (std::size_t entry = 0; entry < D * D; ++entry) {
    block[entry] = adjugate[entry] * factor;
  }
  return determinant;
}

/// The blocks of the matrix of terms.h on a skyline's lines.
template <typename Real, typename Scalar>
struct BandMatrix {
  const Skyline& skyline;
  std::size_t terms;
  int most;
  const Split<Real>* harmonics;    ///< T: for each m from -most, term after term.
  const Split<Scalar>* responses;  ///< f G: for each of the skyline's lines, term after term.
  Split<Scalar> diagonal{1, 0};    ///< In the place of the identity.
};

/// Factors the matrix as L (1 - U), row after row, with no exchange of rows. `row(i)` gives room
/// for row i of L, which ends in minus the inverse of its pivot; `upper(i)` gives room for U's.
/// Only the last `width` rows of U are read again. `take` gets the determinant of each pivot.
template <std::size_t D, typename Real, typename Scalar, typename Row, typename Upper,
          typename Take>
[[gnu::always_inline]] inline void eliminate(const BandMatrix<Real, Scalar>& matrix, const Row& row,
                                             const Upper& upper, const Take& take) {
  constexpr std::size_t kSize = D * D;
  using Block = std::array<Split<Real>, kSize>;
  const auto store = [](const Block& block, Split<Real>* place) {
#pragma GCC unroll 9
    for (std::size_t entry = 0; entry < kSize; ++entry) {
      place[entry].re = block[entry].re;
      place[entry].im = block[entry].im;
    }
  };
  const Skyline& skyline = matrix.skyline;
  for (std::size_t i = 0; i < skyline.lines.size(); ++i) {
    const std::size_t first = skyline.first[i];
    Split<Real>* lower = row(i);
    Split<Real>* own_upper = upper(i);
    // Each block is finished in registers, from those to its left and those above it.
    for (std::size_t j = first; j <= skyline.last[i]; ++j) {
      const std::size_t m =
          static_cast<std::size_t>(matrix.most) + skyline.lines[i] - skyline.lines[j];
      Block block{};
      for (std::size_t term = 0; term < matrix.terms; ++term) {
        add_product<D, D, D>(matrix.harmonics + (m * matrix.terms + term) * kSize,
                             matrix.responses + (j * matrix.terms + term) * kSize, block.data());
      }
      for (std::size_t k = std::max(first, skyline.first[j]); k < std::min(i, j); ++k) {
        add_product<D, D, D>(lower + (k - first) * kSize, upper(k) + (j - k - 1) * kSize,
                             block.data());
      }
      if (j > i) {
        Block scaled{};
        add_product<D, D, D>(lower + (i - first) * kSize, block.data(), scaled.data());
        store(scaled, own_upper + (j - i - 1) * kSize);
        continue;
      }
      if (j == i) {
#pragma GCC unroll 3
        for (std::size_t k = 0; k < D; ++k) {
          block[k * (D + 1)].re += matrix.diagonal.re;
          block[k * (D + 1)].im += matrix.diagonal.im;
        }
        take(invert_and_negate<D>(block.data()));
      }
      store(block, lower + (j - first) * kSize);
    }
  }
}

/// f G at the skyline's lines, times `scale`, as BandMatrix wants it.
template <typename Scalar>
void gather_responses(const LineResponses& responses, const Skyline& skyline, double scale,
                      std::vector<Split<Scalar>>& gathered) {
  const std::size_t entries = responses.compliance.size() / responses.s.size();
  const std::size_t terms = responses.factors.size() / responses.s.size();
  gathered.resize(skyline.lines.size() * terms * entries);
  auto next = gathered.begin();
  for (const std::size_t line : skyline.lines) {
    for (std::size_t term = 0; term < terms; ++term) {
      const Complex factor = scale * responses.factor_at(term, line);
      for (std::size_t entry = 0; entry < entries; ++entry) {
        const Complex value = factor * responses.compliance_at(entry, line);
        *next++ = {static_cast<Scalar>(value.real()), static_cast<Scalar>(value.imag())};
      }
    }
  }
}

}  // namespace taplobe::exact
