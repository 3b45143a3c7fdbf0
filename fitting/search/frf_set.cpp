#include "fitting/search/frf_set.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "acquisition/review/usable_band.h"

namespace taplobe::fitting {
namespace {

/// Directions within a degree of a right angle are independent; within one of a line, the same.
constexpr double kSlack = 0.02;

bool tied(const Frf& a, const Frf& b) {
  for (const Direction& first : {a.axes.response, a.axes.force}) {
    for (const Direction& second : {b.axes.response, b.axes.force}) {
      if (a.body == b.body && std::abs(dot(first, second)) > kSlack) {
        return true;
      }
    }
  }
  return false;
}

/// Gram-Schmidt: appends what `vector` has outside the span of `basis`, if that is anything.
template <std::size_t kSize>
void extend(std::vector<std::array<double, kSize>>& basis, std::array<double, kSize> vector) {
  const auto product = [&](const auto& other) {
    return std::inner_product(vector.begin(), vector.end(), other.begin(), 0.0);
  };
  for (const auto& known : basis) {
    const double along = product(known);
    std::ranges::transform(vector, known, vector.begin(),
                           [&](double own, double other) { return own - along * other; });
  }
  if (const double length = std::sqrt(product(vector)); length > kSlack) {
    std::ranges::for_each(vector, [&](double& part) { part /= length; });
    basis.push_back(vector);
  }
}

/// Each FRF gives one linear combination of the symmetric compliance matrix's entries.
bool is_complete(const FrfSet& set) {
  std::vector<std::array<double, 9>> known;
  for (const Curve& curve : set.curves) {
    std::array<double, 9> entries{};
    for (std::size_t i = 0; i < entries.size(); ++i) {
      entries[i] =
          curve.response[i / 3] * curve.force[i % 3] + curve.response[i % 3] * curve.force[i / 3];
    }
    extend(known, entries);
  }
  return 2 * known.size() >= set.basis.size() * (set.basis.size() + 1);
}

/// The greatest compliance in the band that stands well clear of its noise and is no lone spike.
double sure_peak(const Frf& frf) {
  const LineRange range = band_lines(frf);
  const auto sure = [&](std::size_t k) {
    const double size = std::sqrt(std::norm(frf.compliance[k]));
    return size * size > 16 * line_scatter(frf, k) ? size : 0;
  };
  double peak = 0;
  for (std::size_t k = range.first + 1; k + 1 < range.end; ++k) {
    peak = std::max(peak, std::min(sure(k), 5 * std::min(sure(k - 1), sure(k + 1))));
  }
  return peak > 0 ? peak : std::abs(frf.compliance[peak_line(frf)]);
}

/// An FRF's band ends where it sinks into its noise. Where another of the set still shows a mode,
/// that it is faint here fixes the mode's direction, so such lines are kept.
LineRange lines_to_fit(const Frf& frf, const FrfSet& set) {
  constexpr double kFaint = 0.2;
  const auto helps = [&](std::size_t k) {
    const double omega = kTwoPi * frf.frequency_hz[k];
    return set.low_omega <= omega && omega <= set.high_omega &&
           std::abs(frf.compliance[k]) < kFaint * set.peak_m_per_n;
  };
  LineRange range = band_lines(frf);
  while (range.first > 0 && helps(range.first - 1)) {
    --range.first;
  }
  while (range.end < frf.compliance.size() && helps(range.end)) {
    ++range.end;
  }
  return range;
}

Curve curve_of(const Frf& frf, std::size_t source, const FrfSet& set) {
  constexpr double kLeastScatter = 1e-16;
  Curve curve{.source = source,
              .response = set.components(frf.axes.response),
              .force = set.components(frf.axes.force),
              .driving_point = frf.axes.is_driving_point(),
              .window_decay_per_s = frf.window_decay_per_s,
              .correlated_lines = frf.correlated_lines};
  const LineRange range = lines_to_fit(frf, set);
  for (std::size_t k = range.first; k < range.end; ++k) {
    curve.omega.push_back(kTwoPi * frf.frequency_hz[k]);
    curve.value.push_back(frf.compliance[k] / set.peak_m_per_n);
    curve.shared.push_back(shared_lines_at(frf, k));
    curve.scatter.push_back(
        std::max(kLeastScatter, line_scatter(frf, k) / set.peak_m_per_n / set.peak_m_per_n));
  }
  return curve;
}

/// Raises the set's trough and ends to what three lines in a row agree on, in spite of their noise.
void note_extremes(const Curve& curve, FrfSet& set) {
  const auto sure = [&](std::size_t first, const Complex& part) {
    double least = std::numeric_limits<double>::max();
    for (std::size_t k = first; k < first + 3; ++k) {
      least =
          std::min(least, -(curve.value[k] * std::conj(part)).real() - std::sqrt(curve.scatter[k]));
    }
    return least;
  };
  for (std::size_t k = 0; k + 3 <= curve.value.size(); ++k) {
    set.trough = std::max(set.trough, sure(k, 1));
  }
  set.at_low_end = std::max(set.at_low_end, sure(0, {0, 1}));
  set.at_high_end = std::max(set.at_high_end, sure(curve.value.size() - 3, {0, 1}));
}

FrfSet set_of(std::span<const Frf> frfs, const std::vector<std::size_t>& members) {
  FrfSet set{.body = frfs[members.front()].body, .low_omega = std::numeric_limits<double>::max()};
  std::vector<Vector> basis;
  for (const std::size_t member : members) {
    const Frf& frf = frfs[member];
    for (const Direction& direction : {frf.axes.force, frf.axes.response}) {
      extend(basis, Vector{direction.x, direction.y, direction.z});
    }
    set.peak_m_per_n = std::max(set.peak_m_per_n, sure_peak(frf));
    const LineRange range = band_lines(frf);
    set.low_omega = std::min(set.low_omega, kTwoPi * frf.frequency_hz[range.first]);
    set.high_omega = std::max(set.high_omega, kTwoPi * frf.frequency_hz[range.end - 1]);
    set.gain_sigma = std::max(set.gain_sigma, frf.gain_sigma);
  }
  for (const Vector& axis : basis) {
    set.basis.push_back({axis[0], axis[1], axis[2]});
  }
  for (const std::size_t member : members) {
    const Curve& curve = set.curves.emplace_back(curve_of(frfs[member], member, set));
    const double step =
        (curve.omega.back() - curve.omega.front()) / static_cast<double>(curve.omega.size() - 1);
    note_extremes(curve, set);
    set.blur_per_s = std::max(set.blur_per_s, curve.window_decay_per_s + step / 2);
  }
  set.complete = is_complete(set);
  return set;
}

}  // namespace

std::size_t FrfSet::line_count() const {
  std::size_t count = 0;
  for (const Curve& curve : curves) {
    count += curve.omega.size();
  }
  return count;
}

Vector FrfSet::components(const Direction& direction) const {
  Vector parts{};
  std::ranges::transform(basis, parts.begin(),
                         [&](const Direction& axis) { return dot(axis, direction); });
  return parts;
}

Direction FrfSet::direction(const Vector& components) const {
  Direction sum{0, 0, 0};
  for (std::size_t i = 0; i < basis.size(); ++i) {
    sum = {sum.x + components[i] * basis[i].x, sum.y + components[i] * basis[i].y,
           sum.z + components[i] * basis[i].z};
  }
  return sum;
}

std::vector<FrfSet> independent_sets(std::span<const Frf> frfs) {
  std::vector<FrfSet> sets;
  std::vector<bool> taken(frfs.size());
  for (std::size_t first = 0; first < frfs.size(); ++first) {
    if (taken[first]) {
      continue;
    }
    std::vector<std::size_t> members{first};
    for (std::size_t at = 0; at < members.size(); ++at) {
      for (std::size_t other = first + 1; other < frfs.size(); ++other) {
        if (!taken[other] && tied(frfs[members[at]], frfs[other])) {
          taken[other] = true;
          members.push_back(other);
        }
      }
    }
    sets.push_back(set_of(frfs, members));
  }
  std::ranges::stable_sort(sets, {}, &FrfSet::body);
  return sets;
}

}  // namespace taplobe::fitting
