#include "stability/exact/harmonic/truncation.h"

#include <algorithm>
#include <cmath>

#include "stability/exact/harmonic/edge_harmonics.h"

namespace taplobe::exact {
namespace {

constexpr int kMostHarmonics = 160;
constexpr double kMostLines = 2400;
constexpr double kLeaderGain = 1;
/// A coupling is a bound on norms, and what it changes in an eigenvalue is about a fifth of it.
constexpr double kCouplingOverTolerance = 5;

double size_of(const Matrix3<Complex>& matrix) {
  double square = 0;
  for (const auto& row : matrix) {
    square += std::norm(row[0]) + std::norm(row[1]) + std::norm(row[2]);
  }
  return std::sqrt(square);
}

}  // namespace

Truncation::Truncation(const Milling& milling, double depth_m)
    : milling_(milling), depth_m_(depth_m), sizes_(kMostHarmonics + 1) {
  // A helix can cancel a harmonic at one depth, so shallower cuts count too.
  const Lines plain{.terms = plain_terms(milling)};
  const std::size_t teeth = milling.teeth.period_teeth();
  const std::size_t helixes = milling.teeth.spread_rad_per_m() > 0 ? teeth : 1;
  EdgeHarmonics harmonics;
  for (const double share : {0.45, 0.7, 1.0}) {
    find_edge_harmonics(milling, plain, edge_pieces(milling.cut, share * depth_m), 0,
                        kMostHarmonics, harmonics);
    for (std::size_t m = 0; m < sizes_.size(); ++m) {
      for (std::size_t tooth = 0; tooth < helixes; ++tooth) {
        sizes_[m] = std::max(sizes_[m], size_of(harmonics.of_term(tooth)[m]));
      }
    }
  }
  double square = -sizes_[0] * sizes_[0];
  for (std::size_t m = sizes_.size(); m-- > 0;) {
    square += 2 * sizes_[m] * sizes_[m];
    sizes_[m] = std::max(sizes_[m], coupling(m + 1));
  }
  // Teeth that take turns add their squares, and their factors f are summed elsewhere.
  spring_n_per_m_ = std::max(sizes_[0], std::sqrt(square / static_cast<double>(teeth)));
  if (plain.terms.size() > teeth && sizes_[0] > 0) {
    damper_m2_per_n_ = size_of(*harmonics.of_term(teeth)) / sizes_[0];
  }
}

int Truncation::harmonics_for(double greatest_gain_m_per_n, double tolerance) const {
  // Two leaders with nearly the same gain mix in the first order of their coupling.
  const auto counts = [&](double size) {
    return size * greatest_gain_m_per_n > kCouplingOverTolerance * tolerance;
  };
  return std::max(
      1, static_cast<int>(std::ranges::partition_point(sizes_, counts) - sizes_.begin()) - 1);
}

double Truncation::share_of(double gain_m_per_n, std::size_t places, double& passed_on) const {
  const double force = std::max(coupling(places), places > 1 ? passed_on : 0);
  passed_on = force * std::min(1.0, gain_m_per_n * coupling(1));
  return gain_m_per_n * force * force / spring_n_per_m_;
}

std::optional<Truncation::Extent> Truncation::extent(const RationalCompliance& structure,
                                                     double rev_per_s, double tolerance) const {
  const auto& samples = structure.samples();
  const double period_s = milling_.period_s(rev_per_s);
  const double spacing = kTwoPi / period_s;
  const auto teeth = static_cast<double>(milling_.teeth.period_teeth());
  const double damper = damper_m2_per_n_ * milling_.damper(rev_per_s);

  // From the top down: the greatest |f G| from each frequency up.
  std::vector<double> gains(samples.size() + 1);
  std::size_t leader = 0;
  for (std::size_t i = samples.size(); i-- > 0;) {
    const auto [omega, size] = samples[i];
    gains[i] =
        std::max(gains[i + 1], size * (teeth * std::min(2.0, omega * period_s) + damper * omega));
    leader = leader == 0 && gains[i] * spring_n_per_m_ > kLeaderGain ? i : leader;
  }
  const double leader_omega = samples[leader].omega_rad_per_s;

  std::array<double, kMostHarmonics + 1> shares{};
  std::size_t below = leader;
  double passed_on = 0;
  for (std::size_t m = 1; m < shares.size(); ++m) {
    while (below + 1 < samples.size() &&
           samples[below + 1].omega_rad_per_s <= leader_omega + spacing * static_cast<double>(m)) {
      ++below;
    }
    shares[m] = share_of(gains[below], m, passed_on);
  }
  // Past the table the shares fall at least as 1 / m^2.
  std::size_t beyond = kMostHarmonics;
  double left_out = kMostHarmonics * shares.back();
  while (beyond > 0 && left_out + shares[beyond] < tolerance) {
    left_out += shares[beyond--];
  }
  const double lines = 2 * (leader_omega / spacing + static_cast<double>(beyond) + 1);
  if (beyond == kMostHarmonics || !(lines < kMostLines)) {
    return std::nullopt;
  }
  Extent extent{lines_of(milling_, rev_per_s, static_cast<std::size_t>(std::ceil(lines / kLanes)),
                         depth_m_, tolerance),
                harmonics_for(gains[0], tolerance)};
  // No two lines lie further apart.
  extent.harmonics = std::min(extent.harmonics, static_cast<int>(extent.lines.count()));
  return extent.lines.terms.empty() ? std::nullopt : std::optional(std::move(extent));
}

void Truncation::select(const Extent& extent, const LineResponses& responses, double tolerance,
                        Skyline& skyline) {
  const std::size_t packs = responses.s.size();
  const std::size_t count = packs * kLanes;
  gains_.resize(count);
  for (std::size_t pack = 0; pack < packs; ++pack) {
    RealLanes square{};
    for (std::size_t i = pack; i < responses.compliance.size(); i += packs) {
      square += norm(responses.compliance[i]);
    }
    if (milling_.plane.dimension == 2) {
      // The larger singular value, from the sum of the two squares and their product.
      const auto entry = [&](std::size_t i) { return responses.compliance[i * packs + pack]; };
      const RealLanes spread =
          square * square / 4 - norm(entry(0) * entry(3) - entry(1) * entry(2));
      square = square / 2 + root(root(spread * spread));
    }
    RealLanes gain{};
    for (std::size_t term = 0; term < extent.lines.terms.size(); ++term) {
      // The present motion's term stands for the delayed ones too.
      const auto teeth = static_cast<double>(milling_.teeth.period_teeth());
      const std::array<double, 4> weights{1, 2 * teeth, 0, damper_m2_per_n_};
      if (const double weight = weights.at(static_cast<std::size_t>(extent.lines.terms[term].kind));
          weight > 0) {
        gain += weight * root(square * norm(responses.factors[term * packs + pack]));
      }
    }
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      gains_[pack * kLanes + lane] = gain[lane];
    }
  }

  // Each line's share, by the nearest leader on either side.
  shares_.assign(count, 0);
  for (const bool upward : {true, false}) {
    std::size_t places = sizes_.size();
    double passed_on = 0;
    for (std::size_t step = 0; step < count; ++step) {
      const std::size_t line = upward ? step : count - 1 - step;
      places = gains_[line] * spring_n_per_m_ > kLeaderGain ? 0 : places + 1;
      const double share = places == 0 ? 1 : share_of(gains_[line], places, passed_on);
      shares_[line] = std::max(shares_[line], share);
    }
  }
  const auto left_out = [&](double least) {
    double sum = 0;
    for (const double share : shares_) {
      sum += share < least ? share : 0;
    }
    return sum;
  };
  double least = tolerance / 2;
  while (left_out(least) > tolerance) {
    least /= 2;
  }

  std::vector<std::size_t>& lines = skyline.lines;
  lines.clear();
  for (std::size_t line = 0; line < count; ++line) {
    if (shares_[line] >= least) {
      lines.push_back(line);
    }
  }
  const auto reach = static_cast<std::size_t>(
      std::min(extent.harmonics, harmonics_for(std::ranges::max(gains_), tolerance)));
  skyline.first.clear();
  skyline.last.clear();
  skyline.width = 0;
  for (std::size_t i = 0, first = 0, last = 0; i < lines.size(); ++i) {
    while (lines[first] + reach < lines[i]) {
      ++first;
    }
    while (last + 1 < lines.size() && lines[last + 1] <= lines[i] + reach) {
      ++last;
    }
    skyline.first.push_back(first);
    skyline.last.push_back(last);
    skyline.width = std::max(skyline.width, last - i);
  }
}

}  // namespace taplobe::exact
