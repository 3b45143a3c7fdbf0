#include "fitting/search/candidates.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "base/vectorised.h"

namespace taplobe::fitting {
namespace {

constexpr std::size_t kReach = 6;  // Of the matched filter, in cells to either side.

/// Weighted sums over runs of lines, with kReach empty cells at either end.
struct Cells {
  explicit Cells(std::size_t size)
      : count(size), weight(size + 2 * kReach), omega(weight), real(weight), imag(weight) {}

  std::size_t count;
  std::vector<double> weight;
  std::vector<double> omega;  ///< The mean.
  std::vector<double> real;   ///< Of the residuals' sum.
  std::vector<double> imag;
};

struct Match {
  double gain = 0;  ///< The fall in chi^2.
  double omega = 0;
  double decay = 0;  ///< As seen through the window.
};

/// Joins the cells in pairs.
TAPLOBE_VECTORISED void halve(Cells& cells) {
  cells.count /= 2;
#pragma GCC ivdep
  for (std::size_t k = 0; k < cells.count; ++k) {
    const std::size_t a = kReach + 2 * k;
    const double weight = cells.weight[a] + cells.weight[a + 1];
    const double share = weight > 0 ? cells.weight[a + 1] / weight : 0.5;
    cells.omega[kReach + k] = cells.omega[a] + share * (cells.omega[a + 1] - cells.omega[a]);
    cells.real[kReach + k] = cells.real[a] + cells.real[a + 1];
    cells.imag[kReach + k] = cells.imag[a] + cells.imag[a + 1];
    cells.weight[kReach + k] = weight;
  }
  for (std::vector<double>* part : {&cells.weight, &cells.real, &cells.imag}) {
    std::fill_n(&(*part)[kReach + cells.count], kReach, 0.0);
  }
}

/// Appends the local maxima of the gain from a pole `width` cells from the axis. Near its pole a
/// mode goes as 1 / (omega_n - omega + j decay).
TAPLOBE_VECTORISED void scan(const Cells& cells, double width, bool either_sign, double least_gain,
                             std::vector<Match>& matches) {
  const std::span<const double> omega = std::span(cells.omega).subspan(kReach, cells.count);
  std::vector<double> decay(cells.count);
  for (std::size_t k = 0; k < cells.count; ++k) {
    decay[k] = width / (2 * kReach) * (cells.omega[k + 2 * kReach] - cells.omega[k]);
  }
  for (std::size_t i = 0; i < std::min(kReach, cells.count); ++i) {
    for (const std::size_t k : {i, cells.count - 1 - i}) {
      const std::size_t first = k - std::min(k, kReach);
      const std::size_t last = std::min(cells.count - 1, k + kReach);
      decay[k] = width * (omega[last] - omega[first]) / static_cast<double>(last - first);
    }
  }
  std::vector<double> gain(cells.count + 2);  // With none before the first or after the last.
  const double of_negative = either_sign ? 1 : 0;
#pragma GCC ivdep
  for (std::size_t k = 0; k < cells.count; ++k) {
    double along = 0;
    double power = 0;
#pragma GCC unroll 13
    for (std::size_t i = 0; i <= 2 * kReach; ++i) {
      const double offset = omega[k] - cells.omega[k + i];
      const double scale = 1 / (offset * offset + decay[k] * decay[k]);
      along += scale * (offset * cells.real[k + i] - decay[k] * cells.imag[k + i]);
      power += scale * cells.weight[k + i];
    }
    gain[k + 1] = (along > 0 ? 1 : of_negative) * along * along / power;
  }
  for (std::size_t k = 0; k < cells.count; ++k) {
    if (gain[k + 1] > std::max(least_gain, gain[k + 2]) && gain[k + 1] >= gain[k]) {
      matches.push_back({gain[k + 1], omega[k], decay[k]});
    }
  }
}

std::vector<Match> matches_of(const Curve& curve, const std::vector<double>& weights,
                              const std::vector<Complex>& residuals) {
  constexpr double kLeastGain = 3;
  constexpr std::size_t kFewestCells = 4;
  Cells cells(weights.size());
  for (std::size_t k = 0; k < weights.size(); ++k) {
    cells.weight[kReach + k] = weights[k];
    cells.omega[kReach + k] = curve.omega[k];
    cells.real[kReach + k] = weights[k] * residuals[k].real();
    cells.imag[kReach + k] = weights[k] * residuals[k].imag();
  }
  std::vector<Match> matches;
  scan(cells, 0.5, !curve.driving_point, kLeastGain, matches);
  for (; cells.count >= kFewestCells; halve(cells)) {
    scan(cells, 1.4, !curve.driving_point, kLeastGain, matches);
  }
  for (Match& match : matches) {
    match.decay = std::max(match.decay - curve.window_decay_per_s, match.decay / 4);
  }
  return matches;
}

/// The weighted products of a pole's response with the residuals, and with itself.
TAPLOBE_VECTORISED std::pair<double, double> products_of(Term pole, const Curve& curve,
                                                         const std::vector<double>& weights,
                                                         const std::vector<Complex>& residuals) {
  double along = 0;
  double power = 0;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const Complex response = pole.response({curve.window_decay_per_s, curve.omega[k]});
    along += weights[k] *
             (response.real() * residuals[k].real() + response.imag() * residuals[k].imag());
    power += weights[k] * std::norm(response);
  }
  return {along, power};
}

/// Unit vectors spread over half the circle or sphere, since a shape's sign means nothing.
std::vector<Vector> trial_directions(std::size_t dimensions) {
  // The basis itself comes first: a cross FRF that is nil, with little noise, allows nothing else.
  std::vector<Vector> directions{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  directions.resize(dimensions);
  const int count = dimensions == 1 ? 0 : dimensions == 2 ? 18 : 100;
  for (int i = 0; i < count; ++i) {
    const double fraction = (i + 0.5) / count;
    const double z = dimensions == 2 ? 0 : fraction;
    const double angle = dimensions == 2 ? kPi * fraction : kTwoPi * std::numbers::phi * i;
    const double radius = std::sqrt(1 - z * z);
    directions.push_back({radius * std::cos(angle), radius * std::sin(angle), z});
  }
  return directions;
}

}  // namespace

std::optional<Term> shaped_term(const FrfSet& set, const Weights& weights,
                                const PerLine<Complex>& residuals, double omega, double zeta) {
  Term term{omega, zeta};
  std::vector<double> along(set.curves.size());
  std::vector<double> power(set.curves.size());
  for (std::size_t c = 0; c < set.curves.size(); ++c) {
    std::tie(along[c], power[c]) =
        products_of(term, set.curves[c], weights.weight[c], residuals[c]);
  }
  // Where directions fit alike, this favours the one that needs the least flexible mode.
  const double ridge = 1e-3 * std::ranges::min(power);
  double best_gain = 0;
  for (const Vector& direction : trial_directions(set.basis.size())) {
    double all_along = 0;
    double all_power = ridge;
    for (std::size_t c = 0; c < set.curves.size(); ++c) {
      const double factor = set.curves[c].factor(direction);
      all_along += factor * along[c];
      all_power += factor * factor * power[c];
    }
    if (const double gain = all_along * all_along / all_power; all_along > 0 && gain > best_gain) {
      best_gain = gain;
      const double size = std::sqrt(all_along / all_power);
      term.shape = {size * direction[0], size * direction[1], size * direction[2]};
    }
  }
  return best_gain > 0 ? std::optional(term) : std::nullopt;
}

std::vector<Term> resonant_candidates(const FrfSet& set, const Weights& weights,
                                      const PerLine<Complex>& residuals, std::size_t count) {
  constexpr double kBroadest = 0.2;
  std::vector<Match> matches;
  for (std::size_t c = 0; c < set.curves.size(); ++c) {
    std::ranges::copy(matches_of(set.curves[c], weights.weight[c], residuals[c]),
                      std::back_inserter(matches));
  }
  std::vector<Term> terms;
  for (std::size_t tries = 0; terms.size() < count && tries < 4 * count && !matches.empty();
       ++tries) {
    const Match best = *std::ranges::max_element(matches, {}, &Match::gain);
    std::erase_if(matches, [&](const Match& other) {
      const auto [narrow, wide] = std::minmax(other.decay, best.decay);
      return std::abs(other.omega - best.omega) <= wide && wide <= 5 * narrow;
    });
    if (const std::optional<Term> term = shaped_term(
            set, weights, residuals, best.omega, std::min(kBroadest, best.decay / best.omega))) {
      terms.push_back(*term);
    }
  }
  return terms;
}

}  // namespace taplobe::fitting
