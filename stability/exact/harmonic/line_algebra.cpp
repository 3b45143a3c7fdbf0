#include "stability/exact/harmonic/line_algebra.h"

#include <algorithm>
#include <cstring>
#include <span>

namespace taplobe::exact {
namespace {

/// `padded` holds, for each coordinate, the real parts and then the imaginary ones, each between
/// kLanes zeros.
template <std::size_t D>
void convolve(const Matrix3<Complex>* harmonics, std::ptrdiff_t most, bool transposed,
              const double* padded, std::size_t packs, Lanes* sum) {
  const std::size_t stride = (packs + 2) * kLanes;
  const auto count = static_cast<std::ptrdiff_t>(packs * kLanes);
  for (std::size_t pack = 0; pack < packs; ++pack) {
    const auto line = static_cast<std::ptrdiff_t>(pack * kLanes);
    // Sums by the real and by the imaginary part of T, which need not wait for each other.
    std::array<Lanes, D> by_re{};
    std::array<Lanes, D> by_im{};
    const std::ptrdiff_t last = std::min(most, line + std::ptrdiff_t{kLanes} - 1);
    for (std::ptrdiff_t m = std::max(-most, line + 1 - count); m <= last; ++m) {
      const Matrix3<Complex>& matrix = harmonics[transposed ? -m : m];
#pragma GCC unroll 3
      for (std::size_t c = 0; c < D; ++c) {
        const double* source = padded + 2 * c * stride + kLanes + line - m;
        RealLanes re;
        RealLanes im;
        std::memcpy(&re, source, sizeof(re));
        std::memcpy(&im, source + stride, sizeof(im));
#pragma GCC unroll 3
        for (std::size_t r = 0; r < D; ++r) {
          const Complex& entry = transposed ? matrix[c][r] : matrix[r][c];
          by_re[r] = by_re[r] + entry.real() * Lanes{re, im};
          by_im[r] = by_im[r] + entry.imag() * Lanes{re, im};
        }
      }
    }
#pragma GCC unroll 3
    for (std::size_t r = 0; r < D; ++r) {
      sum[r * packs + pack].re += by_re[r].re - by_im[r].im;
      sum[r * packs + pack].im += by_re[r].im + by_im[r].re;
    }
  }
}

double total(const RealLanes& values) {
  double sum = 0;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    sum += values[lane];
  }
  return sum;
}

[[gnu::flatten]] TAPLOBE_VECTORISED void convolve(const EdgeHarmonics& harmonics, std::size_t term,
                                                  bool transposed, std::size_t dimension,
                                                  const LineVector& vector, double* padded,
                                                  Lanes* sum) {
  const std::size_t packs = vector.size() / dimension;
  const RealLanes zeros{};
  double* next = padded;
  const auto put = [&next](const RealLanes& values) {
    std::memcpy(next, &values, sizeof(values));
    next += kLanes;
  };
  for (std::size_t part = 0; part < 2 * dimension; ++part) {
    put(zeros);
    for (const Lanes& pack : std::span(vector).subspan(part / 2 * packs, packs)) {
      put(part % 2 == 0 ? pack.re : pack.im);
    }
    put(zeros);
  }
  const Matrix3<Complex>* matrices = harmonics.of_term(term);
  if (dimension == 2) {
    transposed ? convolve<2>(matrices, harmonics.most, true, padded, packs, sum)
               : convolve<2>(matrices, harmonics.most, false, padded, packs, sum);
  } else {
    convolve<3>(matrices, harmonics.most, transposed, padded, packs, sum);
  }
}

[[gnu::flatten]] TAPLOBE_VECTORISED Complex sum_products(const LineVector& a, const LineVector& b) {
  Lanes sum;
  for (std::size_t i = 0; i < a.size(); ++i) {
    sum = add_product(sum, a[i], b[i]);
  }
  return {total(sum.re), total(sum.im)};
}

[[gnu::flatten]] TAPLOBE_VECTORISED double sum_sizes(const LineVector& a, const LineVector& b,
                                                     std::size_t packs) {
  RealLanes sum{};
  for (std::size_t pack = 0; pack < packs; ++pack) {
    RealLanes of_a{};
    RealLanes of_b{};
    for (std::size_t i = pack; i < a.size(); i += packs) {
      of_a += norm(a[i]);
      of_b += norm(b[i]);
    }
    sum += root(of_a * of_b);
  }
  return total(sum);
}

TAPLOBE_VECTORISED void add_multiples(Complex factor, const LineVector& vector, LineVector& sum) {
  const Lanes factors = in_all_lanes(factor);
  for (std::size_t i = 0; i < sum.size(); ++i) {
    const Lanes result = add_product(sum[i], factors, vector[i]);
    sum[i].re = result.re;
    sum[i].im = result.im;
  }
}

TAPLOBE_VECTORISED void add_line_products(const LineResponses& responses, std::size_t term,
                                          bool transposed, const LineVector& vector,
                                          LineVector& sum) {
  const std::size_t packs = responses.s.size();
  const std::size_t dimension = vector.size() / packs;
  for (std::size_t r = 0; r < dimension; ++r) {
    for (std::size_t pack = 0; pack < packs; ++pack) {
      Lanes row;
      for (std::size_t c = 0; c < dimension; ++c) {
        const std::size_t entry = transposed ? c * dimension + r : r * dimension + c;
        row =
            add_product(row, responses.compliance[entry * packs + pack], vector[c * packs + pack]);
      }
      row = row * responses.factors[term * packs + pack];
      sum[r * packs + pack].re += row.re;
      sum[r * packs + pack].im += row.im;
    }
  }
}

}  // namespace

Complex dot(const LineVector& a, const LineVector& b) { return sum_products(a, b); }

double dot_of_sizes(const LineVector& a, const LineVector& b, std::size_t dimension) {
  return sum_sizes(a, b, a.size() / dimension);
}

void add_scaled(Complex factor, const LineVector& vector, LineVector& sum) {
  add_multiples(factor, vector, sum);
}

void add_response(const LineResponses& responses, std::size_t term, bool transposed,
                  const LineVector& vector, LineVector& sum) {
  add_line_products(responses, term, transposed, vector, sum);
}

void add_convolution(const EdgeHarmonics& harmonics, std::size_t term, bool transposed,
                     std::size_t dimension, const LineVector& vector, LineVector& sum) {
  thread_local std::vector<double> padded;
  padded.resize(std::max(padded.size(), 2 * (vector.size() + 2 * dimension) * kLanes));
  convolve(harmonics, term, transposed, dimension, vector, padded.data(), sum.data());
}

}  // namespace taplobe::exact
