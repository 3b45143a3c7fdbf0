#include "stability/exact/harmonic/determinants.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "base/vector_width.h"
#include "stability/exact/harmonic/edge_harmonics.h"

namespace taplobe::exact {
namespace {

/// The damped structure's ringing falls by exp(-this) from one tooth to the next.
constexpr double kDecayBetweenTeeth = 3;

/// Near enough for a factor that need only be smooth, and never zero.
template <typename Floats>
Split<Floats> rough_exp(const Split<Floats>& z) {
  constexpr int kSquarings = 5;
  const Split<Floats> small{z.re / (1 << kSquarings), z.im / (1 << kSquarings)};
  Split<Floats> power = small * Split<Floats>{1 + small.re / 2, small.im / 2};
  power.re += 1;
  for (int i = 0; i < kSquarings; ++i) {
    power = power * power;
  }
  return power;
}

template <std::size_t D, typename Floats>
void find_determinant(const BandMatrix<Floats, float>& matrix, const Split<float>* damped_sums,
                      Split<Floats>* scratch, std::complex<float>* results) {
  constexpr std::size_t kSize = D * D;
  Split<Floats> trace{};
  const Split<Floats>* mean =
      matrix.harmonics + static_cast<std::size_t>(matrix.most) * matrix.terms * kSize;
  for (std::size_t term = 0; term < matrix.terms; ++term) {
    for (std::size_t entry = 0; entry < kSize; ++entry) {
      trace = trace +
              mean[term * kSize + entry] * damped_sums[term * kSize + entry % D * D + entry / D];
    }
  }
  // A share of the factor goes with each pivot, which keeps the product within the range of a
  // float.
  const Split<Floats> share =
      rough_exp(trace * Split<float>{-1 / static_cast<float>(matrix.skyline.lines.size()), 0});
  Split<Floats> product{Floats{} + 1, Floats{}};

  const std::size_t row_size = (matrix.skyline.width + 1) * kSize;
  const std::size_t mask = std::bit_ceil(matrix.skyline.width + 1) - 1;
  eliminate<D>(
      matrix, [&](std::size_t) { return scratch; },
      [&](std::size_t i) { return scratch + (1 + (i & mask)) * row_size; },
      [&](const Split<Floats>& pivot) { product = product * (pivot * share); });

  // Far past the limit only the phase matters, and squares of the result must fit a float.
  constexpr float kLargest = 1e8;
  for (std::size_t lane = 0; lane < sizeof(Floats) / sizeof(float); ++lane) {
    const std::complex<float> value(product.re[lane], product.im[lane]);
    results[lane] = value / (1 + (std::abs(value.real()) + std::abs(value.imag())) / kLargest);
  }
}

/// R T R^T, for the rotation R about the spindle by the angle whose cosine and sine are given.
Matrix3<Complex> turned(Matrix3<Complex> matrix, std::size_t dimension, Complex turn) {
  const auto rotate = [turn](Complex& x, Complex& y) {
    y = turn.imag() * std::exchange(x, turn.real() * x - turn.imag() * y) + turn.real() * y;
  };
  for (std::size_t i = 0; i < dimension; ++i) {
    rotate(matrix[0][i], matrix[1][i]);
  }
  for (std::size_t i = 0; i < dimension; ++i) {
    rotate(matrix[i][0], matrix[i][1]);
  }
  return matrix;
}

/// For so many complex vectors of the processor's width.
std::size_t room_for(std::size_t vectors) {
  return 2 * vectors * vector_bytes() / sizeof(Lanes) + 1;
}

}  // namespace

Determinants::Determinants(const Milling& milling, const RationalCompliance& structure,
                           Truncation& truncation, const Truncation::Extent& extent,
                           double tolerance)
    : milling_(milling),
      structure_(structure),
      truncation_(truncation),
      extent_(extent),
      tolerance_(tolerance) {}

void Determinants::set_cuts(std::span<const double> depths_m, std::span<const double> turns_rad) {
  const std::size_t dimension = milling_.plane.dimension;
  const std::size_t terms = extent_.lines.terms.size();
  const int most = extent_.harmonics;
  const double scale = 1 / truncation_.spring_n_per_m();
  const std::size_t width = vector_bytes() / sizeof(float);
  const std::size_t sets = (depths_m.size() * turns_rad.size() + width - 1) / width;
  results_.resize(sets * width);
  harmonics_.assign(room_for(sets * set_size()), Lanes{});
  EdgeHarmonics one;
  for (std::size_t cut = 0; const double depth_m : depths_m) {
    find_edge_harmonics(milling_, extent_.lines, edge_pieces(milling_.cut, depth_m), 0, most, one);
    for (const double turn_rad : turns_rad) {
      const Complex turn = std::polar(1.0, turn_rad);
      float* next = reinterpret_cast<float*>(harmonics_.data()) +
                    cut / width * set_size() * 2 * width + cut % width;
      for (int m = -most; m <= most; ++m) {
        for (std::size_t term = 0; term < terms; ++term) {
          const Matrix3<Complex> matrix = turned(one.of_term(term)[m], dimension, turn);
          for (const auto& row : std::span(matrix).first(dimension)) {
            for (const Complex& value : std::span(row).first(dimension)) {
              const std::array parts{static_cast<float>(scale * value.real()),
                                     static_cast<float>(scale * value.imag())};
              std::memcpy(next, parts.data(), sizeof(float));
              std::memcpy(next + width, &parts[1], sizeof(float));
              next += 2 * width;
            }
          }
        }
      }
      ++cut;
    }
  }
}

std::size_t Determinants::set_size() const {
  const std::size_t dimension = milling_.plane.dimension;
  return static_cast<std::size_t>(2 * extent_.harmonics + 1) * extent_.lines.terms.size() *
         dimension * dimension;
}

void Determinants::prepare(double phase_rad) {
  const double scale = truncation_.spring_n_per_m();
  responses_.find(milling_, structure_, extent_.lines, phase_rad);
  truncation_.select(extent_, responses_, tolerance_, skyline_);
  if (skyline_.lines.empty()) {
    return;
  }
  gather_responses(responses_, skyline_, scale, gathered_);

  const double tooth_per_s = extent_.lines.rev_per_s * milling_.cut.teeth;
  responses_.find(milling_, structure_, extent_.lines, phase_rad, kDecayBetweenTeeth * tooth_per_s);
  damped_sums_.clear();
  const std::size_t entries = milling_.plane.dimension * milling_.plane.dimension;
  for (std::size_t term = 0; term < extent_.lines.terms.size(); ++term) {
    for (std::size_t entry = 0; entry < entries; ++entry) {
      Complex sum;
      for (const std::size_t line : skyline_.lines) {
        sum += responses_.factor_at(term, line) * responses_.compliance_at(entry, line);
      }
      damped_sums_.push_back(
          {static_cast<float>(scale * sum.real()), static_cast<float>(scale * sum.imag())});
    }
  }
}

const std::vector<std::complex<float>>& Determinants::at(double phase_rad) {
  prepare(phase_rad);
  if (skyline_.lines.empty()) {
    std::ranges::fill(results_, 1);
    return results_;
  }
  const std::size_t dimension = milling_.plane.dimension;
  const std::size_t blocks = skyline_.width + 1;
  grow(scratch_, room_for((std::bit_ceil(blocks) + 1) * blocks * dimension * dimension));
  with_widest_vectors([&](auto vectors) {
    using Floats = typename decltype(vectors)::Floats;
    const auto* harmonics = reinterpret_cast<const Split<Floats>*>(harmonics_.data());
    auto* scratch = reinterpret_cast<Split<Floats>*>(scratch_.data());
    for (std::size_t first = 0; first < results_.size();
         first += vectors.kFloats, harmonics += set_size()) {
      const BandMatrix<Floats, float> matrix{skyline_, extent_.lines.terms.size(),
                                             extent_.harmonics, harmonics, gathered_.data()};
      dimension == 2 ? find_determinant<2>(matrix, damped_sums_.data(), scratch, &results_[first])
                     : find_determinant<3>(matrix, damped_sums_.data(), scratch, &results_[first]);
    }
  });
  if (phase_rad == 0 || phase_rad == kPi) {
    std::ranges::for_each(results_, [](std::complex<float>& value) { value.imag(0); });
  }
  return results_;
}

}  // namespace taplobe::exact
