#include "stability/frequency_domain/space_border.h"

#include <utility>

namespace taplobe {
namespace {

constexpr double kRungRatio = 1.25;

/// How much of its size a gain may change by from one rung to the next, as the edge in the work
/// changes its slope.
constexpr double kRungDrift = 0.25;

/// A trial depth that is not this near to chatter needs no closer look.
constexpr double kLeastNearness = 0.35;

/// The three eigenvalues of one depth's force, at one speed.
class SpaceCurves {
 public:
  struct Node {
    double frequency_hz = 0;
    SpaceCompliance g;
    SpaceEigenvalues gains;  ///< Of K G.
    Complex delayed_gain;    ///< In turning, that of K' G.
  };

  SpaceCurves(const GriddedCompliance& compliance, const SpaceForce& force,
              const crossing::Timing& timing, double rev_per_s)
      : compliance_(compliance),
        force_(force),
        timing_(timing),
        rev_per_s_(rev_per_s),
        damper_(timing.damper_rev_per_s / rev_per_s) {}

  Node node(double frequency_hz) const { return node(frequency_hz, compliance_.at(frequency_hz)); }
  Node on_grid(std::size_t i) const {
    return node(compliance_.grid_hz()[i], compliance_.on_grid(i));
  }
  bool ordered() const { return force_.rank_one && damper_ == 0; }
  double waves_per_hz() const { return std::ranges::max(timing_.delays_rev) / rev_per_s_; }

  SpaceEigenvalues values(const Node& node) const {
    const Complex echo = timing_.echo(node.frequency_hz, rev_per_s_);
    if (damper_ > 0) {
      return loop_gains(force_, node.g, echo, rub(node));
    }
    if (force_.rank_one) {
      return {node.gains[0] - echo * node.delayed_gain};
    }
    return {(1.0 - echo) * node.gains[0], (1.0 - echo) * node.gains[1],
            (1.0 - echo) * node.gains[2]};
  }

  double reach(const Node& a, const Node& b) const {
    if (force_.rank_one) {
      // The damper's second eigenvalue is as small as the feed is against the chord.
      const Complex first = a.gains[0] + rub(a) * trace(product(force_.damper, a.g));
      const Complex second = b.gains[0] + rub(b) * trace(product(force_.damper, b.g));
      const double radius = std::max(magnitude(a.delayed_gain), magnitude(b.delayed_gain)) +
                            crossing::kSlack * (magnitude(second - first) +
                                                magnitude(b.delayed_gain - a.delayed_gain));
      return crossing::circle_reach(first, second,
                                    radius + damper_ * std::max(fresh_rub(a), fresh_rub(b)));
    }
    if (damper_ == 0) {
      return crossing::undamped_reach(a.gains, b.gains, 1);
    }
    return (1 + crossing::kSlack) *
           std::max(size(a) + damper_ * rub_size(a), size(b) + damper_ * rub_size(b));
  }

  /// Without process damping, and whatever the phase of the gains.
  double loose_reach(const Node& a, const Node& b) const {
    if (!force_.rank_one) {
      return crossing::undamped_reach(a.gains, b.gains, 1);
    }
    return std::max(magnitude(a.delayed_gain) - a.gains[0].real(),
                    magnitude(b.delayed_gain) - b.gains[0].real()) +
           2 * crossing::kSlack * magnitude(b.gains[0] - a.gains[0]);
  }

  /// Bounds on |L|: the part of the chip, and that of the damper over C / V.
  double size(const Node& node) const {
    return frobenius(product(force_.stiffness_pa, node.g)) +
           frobenius(product(force_.delayed_pa, node.g));
  }
  double rub_size(const Node& node) const {
    return kTwoPi * node.frequency_hz * frobenius(product(force_.damper, node.g));
  }

 private:
  Node node(double frequency_hz, const SpaceCompliance& g) const {
    return {frequency_hz, g, loop_gains(force_, g),
            force_.rank_one ? trace(product(force_.delayed_pa, g)) : 0};
  }

  Complex rub(const Node& node) const { return {0, kTwoPi * node.frequency_hz * damper_}; }

  /// How far the damper can move L off its circle, over C / V.
  double fresh_rub(const Node& node) const {
    const double now = magnitude(node.gains[0]);
    return damper_ == 0 || now == 0
               ? 0
               : rub_size(node) * std::min(1.0, magnitude(node.gains[0] - node.delayed_gain) / now);
  }

  const GriddedCompliance& compliance_;
  SpaceForce force_;
  const crossing::Timing& timing_;
  double rev_per_s_;
  double damper_;  ///< C / V
};

}  // namespace

SpaceBorder::SpaceBorder(Compliance compliance, const Cut& cut)
    : compliance_(std::move(compliance)),
      cut_(cut),
      timing_(cut),
      any_speed_m_(depth_of(any_speed_limit(compliance_, cut, 1e-2))) {}

const std::vector<SpaceBorder::Prospect>& SpaceBorder::prospects_near(double depth_m) const {
  const double down =
      std::clamp(std::floor(std::log(max_depth_m(cut_) / depth_m) / std::log(kRungRatio)), 0.0,
                 static_cast<double>(rungs_.size() - 1));
  Rung& rung = rungs_.at(static_cast<std::size_t>(down));
  std::call_once(rung.made, [&] {
    const double rung_m = max_depth_m(cut_) / std::pow(kRungRatio, down);
    const SpaceCurves curves(compliance_, space_force(cut_, rung_m), timing_, 1);
    const bool rubs = timing_.damper_rev_per_s > 0;
    SpaceCurves::Node a = curves.on_grid(0);
    double size_a = curves.size(a);
    for (std::size_t i = 0; i + 1 < compliance_.grid_hz().size(); ++i) {
      const SpaceCurves::Node b = curves.on_grid(i + 1);
      const double size_b = curves.size(b);
      const double size = std::max(size_a, size_b);
      // Per unit of depth, a shallower cut on a nose or a corner can be the stronger.
      const Prospect prospect{kRungRatio * curves.loose_reach(a, b) + kRungDrift * size, 2 * size,
                              rubs ? 2 * std::max(curves.rub_size(a), curves.rub_size(b)) : 0, i};
      if (rubs || prospect.undamped * rung_m > kLeastNearness) {
        rung.prospects.push_back(prospect);
      }
      a = b;
      size_a = size_b;
    }
    std::ranges::sort(rung.prospects, std::greater(), &Prospect::undamped);
  });
  return rung.prospects;
}

Nearness SpaceBorder::nearness(double rev_per_s, double depth_m, double tolerance) const {
  const SpaceCurves curves(compliance_, space_force(cut_, depth_m), timing_, rev_per_s);
  const double damper = timing_.damper_rev_per_s / rev_per_s;
  crossing::Search search(curves, kLeastNearness / depth_m, tolerance);
  search.try_static(curves.on_grid(0));
  for (const Prospect& prospect : prospects_near(depth_m)) {
    if (damper == 0 && prospect.undamped <= search.strength()) {
      break;
    }
    if (damper == 0 || prospect.size + damper * prospect.rub_size > search.strength()) {
      const SpaceCurves::Node a = curves.on_grid(prospect.index);
      const SpaceCurves::Node b = curves.on_grid(prospect.index + 1);
      if (curves.reach(a, b) > search.strength()) {
        search.explore(a, b);
      }
    }
  }
  return {depth_m * search.strength(), search.limit().value_or(Limit{}).chatter_hz};
}

std::optional<Limit> SpaceBorder::limit(double rev_per_s, double tolerance) const {
  constexpr double kBelowAnySpeed = 0.98;
  const double most_m = max_depth_m(cut_);
  const double start_m = kBelowAnySpeed * any_speed_m_;
  if (compliance_.grid_hz().empty() || (start_m > most_m && timing_.damper_rev_per_s == 0)) {
    return std::nullopt;
  }
  return first_limit_from(start_m, most_m, tolerance, [&](double depth_m) {
    return nearness(rev_per_s, depth_m, tolerance / 4);
  });
}

}  // namespace taplobe
