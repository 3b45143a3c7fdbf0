#include "stability/exact/harmonic/phase_samples.h"

#include <cmath>
#include <cstring>

#include "base/vector_width.h"
#include "stability/exact/eigenvalues/split.h"

namespace taplobe::exact {
namespace {

using Floats = float __attribute__((vector_size(kCellsAtOnce * sizeof(float))));

/// The shares of the margin that the parabolas between phases may use up, and the series in
/// the direction, going by its last term.
constexpr float kSagShare = 0.35F;
constexpr float kLastTermShare = 3;

/// A determinant that bends by more than this share of its size may also turn right round unseen.
constexpr float kSagOverSize = 0.08F;

[[gnu::always_inline]] inline Split<Floats> load(const PhaseSample& sample, std::size_t first) {
  Split<Floats> z;
  std::memcpy(&z.re, &sample.re[first], sizeof(Floats));
  std::memcpy(&z.im, &sample.im[first], sizeof(Floats));
  return z;
}

/// A vector of floats, in a form that can be returned.
struct alignas(sizeof(Floats)) Sizes {
  Floats of;
};

[[gnu::always_inline]] inline Sizes size_of(const Split<Floats>& z) {
  Sizes size{z.re * z.re + z.im * z.im};
  for (std::size_t lane = 0; lane < kCellsAtOnce; ++lane) {
    size.of[lane] = std::sqrt(size.of[lane]);
  }
  return size;
}

/// By how much the parabola through the middle two of four samples and one of the outer ones lies
/// below their straight line, half-way between them. `value_of` takes a sample.
template <typename Value>
[[gnu::always_inline]] inline auto sag_by(const Around& around, bool later, const Value& value_of) {
  const auto& [before, from, to, after] = around;
  const auto [left, right] = later ? std::pair(to, after) : std::pair(before, from);
  const auto width = static_cast<float>(to->phase_rad - from->phase_rad);
  const auto other = static_cast<float>(right->phase_rad - left->phase_rad);
  const auto bend = (value_of(*right) + -value_of(*left)) * Split<float>{width / other, 0} +
                    value_of(*from) + -value_of(*to);
  return bend * Split<float>{(later ? width : -width) / (4 * (width + other)), 0};
}

Doubts judge_in_step(const Around& around, const std::vector<float>& steps, std::size_t turns,
                     float margin, std::vector<std::uint32_t>& near) {
  const auto& [before, from, to, after] = around;
  Doubts doubts;
  near.assign(steps.size() / kCellsAtOnce, 0);
  for (std::size_t first = 0; first < steps.size(); first += kCellsAtOnce) {
    const Split<Floats> start = load(*from, first + turns);
    const Split<Floats> end = load(*to, first + turns);
    const Split<Floats> chord = end + -start;
    Floats along = -(start.re * chord.re + start.im * chord.im) /
                   (chord.re * chord.re + chord.im * chord.im + 1e-30F);
    along = along < 0 ? 0 : along > 1 ? 1 : along;
    const Floats distance = size_of({start.re + along * chord.re, start.im + along * chord.im}).of;

    const auto here = [&](const PhaseSample& sample) { return load(sample, first + turns); };
    const Split<Floats> early_sag = sag_by(around, false, here);
    const Split<Floats> late_sag = sag_by(around, true, here);
    const Floats mismatch = size_of(early_sag + -late_sag).of;
    const Floats sag = (size_of(early_sag + late_sag).of + mismatch) / 2;
    // For a point that goes round a circle, this is twice the error of the two parabolas' mean.
    const Floats error = 0.2F * mismatch + 0.15F * sag;
    const Floats early_rise = size_of(start + -load(*from, first)).of;
    const Floats late_rise = size_of(end + -load(*to, first)).of;
    const Floats rise = early_rise > late_rise ? early_rise : late_rise;
    Floats step;
    std::memcpy(&step, &steps[first], sizeof(step));
    const Floats blur = margin * rise / step;
    const Floats size = size_of(start).of + size_of(end).of + rise;
    const Floats clearance = distance - 1.2F * rise - blur - 2 * sag;
    for (std::size_t lane = 0; lane < kCellsAtOnce; ++lane) {
      if (!(clearance[lane] > 0)) {
        near[first / kCellsAtOnce] |= 1U << lane;
        doubts.in_phase = doubts.in_phase || !(error[lane] <= kSagShare * blur[lane]) ||
                          sag[lane] > kSagOverSize * size[lane];
        doubts.in_turn = doubts.in_turn ||
                         (distance[lane] < rise[lane] &&
                          from->last_terms[(first + lane) / turns] > kLastTermShare * blur[lane]);
      }
    }
  }
  return doubts;
}

TAPLOBE_VECTORISED void add_times(const std::vector<float>& weights, float value, float* sums) {
  for (std::size_t first = 0; first < weights.size(); first += kCellsAtOnce) {
    Floats weight;
    Floats sum;
    std::memcpy(&weight, &weights[first], sizeof(weight));
    std::memcpy(&sum, sums + first, sizeof(sum));
    sum += value * weight;
    std::memcpy(sums + first, &sum, sizeof(sum));
  }
}

}  // namespace

Doubts judge_cells(const Around& around, const std::vector<float>& steps, std::size_t turns,
                   float margin, std::vector<std::uint32_t>& near) {
  Doubts doubts;
  with_widest_vectors(
      [&](auto /*vectors*/) { doubts = judge_in_step(around, steps, turns, margin, near); });
  return doubts;
}

std::complex<double> sag_of(const Around& around, std::size_t index) {
  const auto value = [index](const PhaseSample& one) {
    return Split<float>{one.re[index], one.im[index]};
  };
  const Split<float> sum = sag_by(around, false, value) + sag_by(around, true, value);
  return {sum.re / 2, sum.im / 2};
}

void add_weighted(const std::vector<float>& weights, std::complex<float> value, std::size_t first,
                  PhaseSample& sample) {
  add_times(weights, value.real(), &sample.re[first]);
  add_times(weights, value.imag(), &sample.im[first]);
}

}  // namespace taplobe::exact
