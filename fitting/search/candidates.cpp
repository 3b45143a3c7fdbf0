#include "fitting/search/candidates.h"

#include <algorithm>
#include <cmath>

namespace taplobe::fitting {
namespace {

/// Weighted sums over a run of lines.
struct Cell {
  double weight = 0;
  double omega = 0;  ///< The mean.
  Complex residual;  ///< The sum.
};

struct Match {
  double gain = 0;  ///< The fall in chi^2.
  double omega = 0;
  double decay = 0;  ///< As seen through the window.
};

std::vector<Cell> halved(const std::vector<Cell>& cells) {
  std::vector<Cell> merged;
  for (std::size_t k = 0; k + 1 < cells.size(); k += 2) {
    const Cell& a = cells[k];
    const Cell& b = cells[k + 1];
    const double weight = a.weight + b.weight;
    merged.push_back({weight, std::lerp(a.omega, b.omega, weight > 0 ? b.weight / weight : 0.5),
                      a.residual + b.residual});
  }
  return merged;
}

/// Appends the local maxima of the gain from a pole `width` cells from the axis. Near its pole a
/// mode goes as 1 / (omega_n - omega + j decay).
void scan(const std::vector<Cell>& cells, double width, bool either_sign, double least_gain,
          std::vector<Match>& matches) {
  constexpr std::size_t kReach = 6;
  Match before;
  bool rising = true;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    const std::size_t first = k - std::min(k, kReach);
    const std::size_t last = std::min(cells.size() - 1, k + kReach);
    Match match{.omega = cells[k].omega,
                .decay = width * (cells[last].omega - cells[first].omega) /
                         static_cast<double>(last - first)};
    double along = 0;
    double power = 0;
    for (std::size_t i = first; i <= last; ++i) {
      const double offset = match.omega - cells[i].omega;
      const double scale = 1 / (offset * offset + match.decay * match.decay);
      along += scale * (offset * cells[i].residual.real() - match.decay * cells[i].residual.imag());
      power += scale * cells[i].weight;
    }
    match.gain = along > 0 || either_sign ? along * along / power : 0;
    if (rising && match.gain < before.gain && before.gain > least_gain) {
      matches.push_back(before);
    }
    rising = match.gain >= before.gain;
    before = match;
  }
  if (rising && before.gain > least_gain) {
    matches.push_back(before);
  }
}

std::vector<Match> matches_of(const Curve& curve, const std::vector<double>& weights,
                              const std::vector<Complex>& residuals) {
  constexpr double kLeastGain = 3;
  constexpr std::size_t kFewestCells = 4;
  std::vector<Cell> cells;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    cells.push_back({weights[k], curve.omega[k], weights[k] * residuals[k]});
  }
  std::vector<Match> matches;
  scan(cells, 0.5, !curve.driving_point, kLeastGain, matches);
  for (; cells.size() >= kFewestCells; cells = halved(cells)) {
    scan(cells, 1.4, !curve.driving_point, kLeastGain, matches);
  }
  for (Match& match : matches) {
    match.decay = std::max(match.decay - curve.window_decay_per_s, match.decay / 4);
  }
  return matches;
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
    const Curve& curve = set.curves[c];
    for (std::size_t k = 0; k < curve.omega.size(); ++k) {
      const Complex response = term.response(curve.laplace(curve.omega[k]));
      along[c] += weights.weight[c][k] * (response.real() * residuals[c][k].real() +
                                          response.imag() * residuals[c][k].imag());
      power[c] += weights.weight[c][k] * std::norm(response);
    }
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
