#include "stability/exact/harmonic/line_algebra.h"

#include <algorithm>
#include <cstring>
#include <span>

#include "base/vector_width.h"
#include "stability/exact/eigenvalues/split.h"

namespace taplobe::exact {
namespace {

/// `padded` holds, for each coordinate, the real parts and then the imaginary ones, each between
/// kLanes zeros.
template <std::size_t D, typename Doubles>
void convolve(const Matrix3<Complex>* harmonics, std::ptrdiff_t most, bool transposed,
              const double* padded, std::size_t packs, Lanes* sum) {
  constexpr auto kWidth = static_cast<std::ptrdiff_t>(sizeof(Doubles) / sizeof(double));
  const std::size_t stride = (packs + 2) * kLanes;
  const auto count = static_cast<std::ptrdiff_t>(packs * kLanes);
  for (std::ptrdiff_t line = 0; line < count; line += kWidth) {
    // Sums by the real and by the imaginary part of T, which need not wait for each other.
    std::array<Split<Doubles>, D> by_re{};
    std::array<Split<Doubles>, D> by_im{};
    const std::ptrdiff_t last = std::min(most, line + kWidth - 1);
    for (std::ptrdiff_t m = std::max(-most, line + 1 - count); m <= last; ++m) {
      const Matrix3<Complex>& matrix = harmonics[transposed ? -m : m];
#pragma GCC unroll 3
      for (std::size_t c = 0; c < D; ++c) {
        const double* source = padded + 2 * c * stride + kLanes + line - m;
        Doubles re;
        Doubles im;
        std::memcpy(&re, source, sizeof(re));
        std::memcpy(&im, source + stride, sizeof(im));
#pragma GCC unroll 3
        for (std::size_t r = 0; r < D; ++r) {
          const Complex& entry = transposed ? matrix[c][r] : matrix[r][c];
          by_re[r] = {by_re[r].re + entry.real() * re, by_re[r].im + entry.real() * im};
          by_im[r] = {by_im[r].re + entry.imag() * re, by_im[r].im + entry.imag() * im};
        }
      }
    }
    const auto first = static_cast<std::size_t>(line);
#pragma GCC unroll 3
    for (std::size_t r = 0; r < D; ++r) {
      Lanes& pack = sum[r * packs + first / kLanes];
      set_part(part_of<Doubles>(pack, first % kLanes) + by_re[r] +
                   Split<Doubles>{-by_im[r].im, by_im[r].re},
               first % kLanes, pack);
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

TAPLOBE_VECTORISED Complex sum_products(const LineVector& a, const LineVector& b) {
  Lanes sum;
  for (std::size_t i = 0; i < a.size(); ++i) {
    sum = add_product(sum, a[i], b[i]);
  }
  return {total(sum.re), total(sum.im)};
}

TAPLOBE_VECTORISED double sum_sizes(const LineVector& a, const LineVector& b, std::size_t packs) {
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
  const std::size_t packs = vector.size() / dimension;
  const std::size_t stride = (packs + 2) * kLanes;
  padded.assign(2 * dimension * stride, 0);
  for (std::size_t i = 0; i < vector.size(); ++i) {
    double* place = &padded[i / packs * 2 * stride + (i % packs + 1) * kLanes];
    std::memcpy(place, &vector[i].re, sizeof(RealLanes));
    std::memcpy(place + stride, &vector[i].im, sizeof(RealLanes));
  }
  const double* source = padded.data();
  with_widest_vectors([&](auto vectors) {
    using Doubles = typename decltype(vectors)::Doubles;
    dimension == 2 ? convolve<2, Doubles>(harmonics.of_term(term), harmonics.most, transposed,
                                          source, packs, sum.data())
                   : convolve<3, Doubles>(harmonics.of_term(term), harmonics.most, transposed,
                                          source, packs, sum.data());
  });
}

}  // namespace taplobe::exact
