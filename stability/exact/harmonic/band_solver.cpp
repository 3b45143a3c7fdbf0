#include "stability/exact/harmonic/band_solver.h"

#include <span>
#include <utility>

#include "base/vector_width.h"

namespace taplobe::exact {
namespace {

using Number = Split<double>;
using Factors = BandSolver::Factors;

template <std::size_t D>
void factor_band(const BandMatrix<double, double>& matrix, Factors& factors) {
  const std::size_t row_size = (matrix.skyline.width + 1) * D * D;
  eliminate<D>(
      matrix, [&](std::size_t i) { return &factors.lower[i * row_size]; },
      [&](std::size_t i) { return &factors.upper[i * row_size]; }, [](const Number&) {});
}

template <std::size_t D>
void substitute(const Factors& factors, bool transposed, Number* x) {
  const Skyline& skyline = factors.skyline;
  const std::size_t count = skyline.lines.size();
  const std::size_t blocks = skyline.width + 1;
  const auto lower = [&](std::size_t i, std::size_t j) {
    return &factors.lower[(i * blocks + j - skyline.first[i]) * D * D];
  };
  const auto upper = [&](std::size_t i, std::size_t j) {
    return &factors.upper[(i * blocks + j - i - 1) * D * D];
  };
  const auto add = [transposed](const Number* block, const Number* vector,
                                std::array<Number, D>& sum) {
    transposed ? add_product<1, D, D>(vector, block, sum.data())
               : add_product<D, D, 1>(block, vector, sum.data());
  };
  // One row of L or of 1 - U, or one column of them, with the unknowns from `first` to `end`.
  const auto settle = [&](std::size_t i, std::size_t first, std::size_t end, bool of_lower) {
    std::array<Number, D> sum{};
    for (std::size_t c = 0; c < D; ++c) {
      sum[c] = of_lower ? -x[i * D + c] : x[i * D + c];
    }
    for (std::size_t j = first; j < end; ++j) {
      const auto [r, c] = transposed ? std::pair(j, i) : std::pair(i, j);
      add(of_lower ? lower(r, c) : upper(r, c), x + j * D, sum);
    }
    if (of_lower) {
      const std::array<Number, D> rest = std::exchange(sum, {});
      add(lower(i, i), rest.data(), sum);
    }
    std::ranges::copy(sum, x + i * D);
  };
  for (std::size_t i = 0; i < count; ++i) {
    settle(i, skyline.first[i], i, !transposed);
  }
  for (std::size_t i = count; i-- > 0;) {
    settle(i, i + 1, skyline.last[i] + 1, transposed);
  }
}

}  // namespace

void BandSolver::factor(std::size_t dimension, Skyline skyline, const EdgeHarmonics& harmonics,
                        const LineResponses& responses, Complex shift) {
  dimension_ = dimension;
  factors_.skyline = std::move(skyline);
  const Skyline& kept = factors_.skyline;
  int most = 0;
  for (std::size_t i = 0; i < kept.lines.size(); ++i) {
    most = std::max(most, static_cast<int>(kept.lines[kept.last[i]] - kept.lines[i]));
  }
  const std::size_t terms = responses.factors.size() / responses.s.size();
  harmonics_.clear();
  for (int m = -most; m <= most; ++m) {
    for (std::size_t term = 0; term < terms; ++term) {
      for (const auto& row : std::span(harmonics.of_term(term)[m]).first(dimension)) {
        for (const Complex& value : std::span(row).first(dimension)) {
          harmonics_.push_back({value.real(), value.imag()});
        }
      }
    }
  }
  gather_responses(responses, kept, 1, responses_);
  const std::size_t size =
      std::max(factors_.lower.size(), kept.lines.size() * (kept.width + 1) * dimension * dimension);
  factors_.lower.resize(size);
  factors_.upper.resize(size);
  const BandMatrix<double, double> matrix{
      kept, terms, most, harmonics_.data(), responses_.data(), {1 - shift.real(), -shift.imag()}};
  with_widest_vectors([&](auto /*for the fused multiplications*/) {
    dimension == 2 ? factor_band<2>(matrix, factors_) : factor_band<3>(matrix, factors_);
  });
}

void BandSolver::solve(LineVector& vector) const { solve(vector, false); }

void BandSolver::solve_transposed(LineVector& vector) const { solve(vector, true); }

void BandSolver::solve(LineVector& vector, bool transposed) const {
  const std::size_t packs = vector.size() / dimension_;
  gathered_.resize(factors_.skyline.lines.size() * dimension_);
  auto next = gathered_.begin();
  for (const std::size_t line : factors_.skyline.lines) {
    for (std::size_t c = 0; c < dimension_; ++c) {
      const Lanes& pack = vector[c * packs + line / kLanes];
      *next++ = {pack.re[line % kLanes], pack.im[line % kLanes]};
    }
  }
  with_widest_vectors([&](auto /*for the fused multiplications*/) {
    if (dimension_ == 3) {
      substitute<3>(factors_, transposed, gathered_.data());
    } else {
      transposed ? substitute<2>(factors_, true, gathered_.data())
                 : substitute<2>(factors_, false, gathered_.data());
    }
  });
  next = gathered_.begin();
  for (const std::size_t line : factors_.skyline.lines) {
    for (std::size_t c = 0; c < dimension_; ++c, ++next) {
      vector[c * packs + line / kLanes].set(line % kLanes, {next->re, next->im});
    }
  }
}

}  // namespace taplobe::exact
