#include "stability/exact/eigenvalues/arnoldi.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "base/vector_width.h"
#include "stability/exact/eigenvalues/split.h"

namespace taplobe::exact {
namespace {

constexpr std::size_t kMaxSteps = 100;
constexpr std::size_t kMaxBasis = (16U << 20U) / sizeof(Lanes);

TAPLOBE_VECTORISED void fill_start(const std::vector<double>& values, Lanes* start) {
  for (const double value : values) {
    *start++ = in_all_lanes(value);
  }
}

/// Modified Gram-Schmidt on the vector that follows `count` others in the basis. Each pass takes
/// one of them out and measures the next.
template <typename Doubles>
void orthonormalise(Lanes* basis, std::size_t size, std::size_t count, std::size_t first_lane,
                    Lanes* column) {
  const auto at = [first_lane](const Lanes& lanes) { return part_of<Doubles>(lanes, first_lane); };
  Lanes* fresh = basis + count * size;
  Split<Doubles> share{};
  for (std::size_t i = 0; i < size; ++i) {
    share = share + conj(at(basis[i])) * at(fresh[i]);
  }
  for (std::size_t k = 0; k < count; ++k) {
    set_part(share, first_lane, column[k]);
    const Lanes* old = basis + k * size;
    const Lanes* next = old + size;  // in the last pass, the fresh vector itself
    Split<Doubles> by_re{};
    Split<Doubles> by_im{};
    for (std::size_t i = 0; i < size; ++i) {
      const Split<Doubles> rest = add_product(at(fresh[i]), -share, at(old[i]));
      set_part(rest, first_lane, fresh[i]);
      const Split<Doubles> along = at(next[i]);
      by_re = {by_re.re + along.re * rest.re, by_re.im + along.re * rest.im};
      by_im = {by_im.re + along.im * rest.re, by_im.im + along.im * rest.im};
    }
    share = {by_re.re + by_im.im, by_re.im - by_im.re};
  }
  const Doubles length = square_root(share.re + kTiny);
  set_part(Split<Doubles>{length, Doubles{}}, first_lane, column[count]);
  const Doubles to_unit = 1 / length;
  for (std::size_t i = 0; i < size; ++i) {
    set_part(to_unit * at(fresh[i]), first_lane, fresh[i]);
  }
}

TAPLOBE_VECTORISED void combine(const std::vector<Lanes>& weights, const Lanes* basis,
                                std::vector<Lanes>& result) {
  for (const Lanes& weight : weights) {
    for (Lanes& sum : result) {
      sum = add_product(sum, weight, *basis++);
    }
  }
}

}  // namespace

std::vector<double> irregular_start(std::size_t size) {
  std::vector<double> start(size);
  std::uint32_t state = 1;
  double square = 0;
  for (double& value : start) {
    state = state * 1664525U + 1013904223U;
    value = static_cast<std::int32_t>(state);
    square += value * value;
  }
  const double to_unit = 1 / std::sqrt(square);
  for (double& value : start) {
    value *= to_unit;
  }
  return start;
}

bool Arnoldi::solve(std::size_t size, const Map& map, const Lanes& probe) {
  const std::size_t max_steps = std::min(kMaxSteps, kMaxBasis / size - 1);
  if (start_.size() != size) {
    start_ = irregular_start(size);
  }
  grow(basis_, size);
  fill_start(start_, basis_.data());
  projection_.clear();
  projection_.set_probe(probe, kUsualResidual);
  for (std::size_t steps = 1; steps <= size && !projection_.solves_at_probe(); ++steps) {
    if (steps > max_steps) {
      return false;
    }
    grow(basis_, (steps + 1) * size);
    map(&basis_[(steps - 1) * size], &basis_[steps * size]);
    Lanes* column = projection_.add_column();
    with_widest_vectors([&](auto vectors) {
      for (std::size_t lane = 0; lane < kLanes; lane += vectors.kDoubles) {
        orthonormalise<typename decltype(vectors)::Doubles>(basis_.data(), size, steps, lane,
                                                            column);
      }
    });
    work_ += static_cast<double>((steps + 20) * size + 5 * steps * steps);
  }
  return projection_.find_eigenvalues();
}

std::vector<Lanes> Arnoldi::eigenvectors(const Lanes& eigenvalue) const {
  std::vector<Lanes> result(start_.size());
  combine(projection_.eigenvector(eigenvalue), basis_.data(), result);
  return result;
}

}  // namespace taplobe::exact
