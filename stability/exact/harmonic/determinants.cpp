#include "stability/exact/harmonic/determinants.h"

#include <bit>

#include "stability/exact/harmonic/edge_harmonics.h"

namespace taplobe::exact {
namespace {

using Doubles = double __attribute__((vector_size(kVariants * sizeof(double))));

/// The damped structure's ringing falls by exp(-this) from one tooth to the next.
constexpr double kDecayBetweenTeeth = 3;

Split<Doubles> widened(const Split<Floats>& z) {
  return {__builtin_convertvector(z.re, Doubles), __builtin_convertvector(z.im, Doubles)};
}

/// Near enough for a factor that need only be smooth, and never zero.
Split<Doubles> rough_exp(const Split<Doubles>& z) {
  constexpr int kSquarings = 8;
  const Split<Doubles> small{z.re / (1 << kSquarings), z.im / (1 << kSquarings)};
  Split<Doubles> power = small * Split<Doubles>{1 + small.re / 2, small.im / 2};
  power.re += 1;
  for (int i = 0; i < kSquarings; ++i) {
    power = power * power;
  }
  return power;
}

template <std::size_t D>
void find_determinant(const BandMatrix<Floats, float>& matrix, const Split<float>* damped_sums,
                      Split<Floats>* scratch, Split<Floats>& result) {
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
  Split<Doubles> product = rough_exp(widened(-trace));

  const std::size_t row_size = (matrix.skyline.width + 1) * kSize;
  const std::size_t mask = std::bit_ceil(matrix.skyline.width + 1) - 1;
  eliminate<D>(
      matrix, [&](std::size_t) { return scratch; },
      [&](std::size_t i) { return scratch + (1 + (i & mask)) * row_size; },
      [&](const Split<Floats>& pivot) { product = product * widened(pivot); });

  // Far past the limit only the phase matters, and squares of the result must fit a float.
  constexpr double kLargest = 1e8;
  const Doubles shrink = 1 / (1 + ((product.re < 0 ? -product.re : product.re) +
                                   (product.im < 0 ? -product.im : product.im)) /
                                      kLargest);
  result = {__builtin_convertvector(shrink * product.re, Floats),
            __builtin_convertvector(shrink * product.im, Floats)};
}

[[gnu::flatten]] TAPLOBE_VECTORISED void find_determinant(std::size_t dimension,
                                                          const BandMatrix<Floats, float>& matrix,
                                                          const Split<float>* damped_sums,
                                                          Split<Floats>* scratch,
                                                          Split<Floats>& result) {
  if (dimension == 2) {
    find_determinant<2>(matrix, damped_sums, scratch, result);
  } else {
    find_determinant<3>(matrix, damped_sums, scratch, result);
  }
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

void Determinants::set_variants(std::span<const CutVariant> variants) {
  const std::size_t dimension = milling_.plane.dimension;
  const std::size_t terms = term_count(milling_);
  const int most = extent_.harmonics;
  const double scale = 1 / truncation_.spring_n_per_m();
  const std::size_t set_size =
      static_cast<std::size_t>(2 * most + 1) * terms * dimension * dimension;
  results_.resize((variants.size() + kVariants - 1) / kVariants * kVariants);
  harmonics_.assign(results_.size() / kVariants * set_size, Split<Floats>{});
  EdgeHarmonics one;
  for (std::size_t i = 0; i < variants.size(); ++i) {
    find_edge_harmonics(milling_, edge_pieces(milling_.cut, variants[i].depth_m),
                        variants[i].turn_rad, most, one);
    const std::size_t lane = i % kVariants;
    Split<Floats>* next = &harmonics_[i / kVariants * set_size];
    for (int m = -most; m <= most; ++m) {
      for (std::size_t term = 0; term < terms; ++term) {
        for (const auto& row : std::span(one.of_term(term)[m]).first(dimension)) {
          for (const Complex& value : std::span(row).first(dimension)) {
            next->re[lane] = static_cast<float>(scale * value.real());
            next++->im[lane] = static_cast<float>(scale * value.imag());
          }
        }
      }
    }
  }
}

void Determinants::prepare(double phase_rad) {
  const double scale = truncation_.spring_n_per_m();
  responses_.find(milling_, structure_, extent_.lines, phase_rad);
  truncation_.select(responses_, extent_.harmonics, tolerance_, skyline_);
  if (skyline_.lines.empty()) {
    return;
  }
  gather_responses(responses_, skyline_, scale, gathered_);

  const double tooth_per_s = extent_.lines.rev_per_s * milling_.cut.teeth;
  responses_.find(milling_, structure_, extent_.lines, phase_rad, kDecayBetweenTeeth * tooth_per_s);
  damped_sums_.clear();
  const std::size_t entries = milling_.plane.dimension * milling_.plane.dimension;
  for (std::size_t term = 0; term < term_count(milling_); ++term) {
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
  scratch_.resize(
      std::max(scratch_.size(), (std::bit_ceil(blocks) + 1) * blocks * dimension * dimension));
  const std::size_t sets = results_.size() / kVariants;
  for (std::size_t set = 0; set < sets; ++set) {
    Split<Floats> result{};
    find_determinant(dimension,
                     {skyline_, term_count(milling_), extent_.harmonics,
                      &harmonics_[set * harmonics_.size() / sets], gathered_.data()},
                     damped_sums_.data(), scratch_.data(), result);
    for (std::size_t lane = 0; lane < kVariants; ++lane) {
      results_[set * kVariants + lane] = {result.re[lane],
                                          phase_rad == 0 || phase_rad == kPi ? 0 : result.im[lane]};
    }
  }
  return results_;
}

}  // namespace taplobe::exact
