#include "stability/frequency_domain/border.h"

#include <utility>

#include "stability/cut/cut_properties.h"
#include "stability/frequency_domain/crossing_search.h"
#include "stability/frequency_domain/space_border.h"

namespace taplobe {
namespace {

using crossing::kSlack;

/// All that depends on frequency but not on speed.
struct PlaneNode {
  double frequency_hz = 0;
  Eigenvalues gains;    ///< Of K G.
  Complex damper_gain;  ///< jw trace(D G)
  Complex determinant;  ///< det G
};

/// The grid's interval from node `index` to the next, and the most strength that it can hold.
struct Interval {
  double reach = 0;
  std::size_t index = 0;
};

template <typename Reach>
std::vector<Interval> intervals_by_reach(const std::vector<PlaneNode>& nodes, double least,
                                         const Reach& reach_of) {
  std::vector<Interval> intervals;
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i) {
    if (const double reach = reach_of(nodes[i], nodes[i + 1]); reach > least) {
      intervals.push_back({reach, i});
    }
  }
  std::ranges::sort(intervals, std::greater(), &Interval::reach);
  return intervals;
}

/// The cut and the machine, as the search needs them.
struct Loop {
  Compliance compliance;
  MeanForce force;
  crossing::Timing timing;
  double least_strength = 0;  ///< 1 / the maximum depth.

  PlaneNode node(double frequency_hz) const {
    const ComplianceMatrix g = compliance.at(frequency_hz);
    return {frequency_hz, loop_gains(force, g),
            Complex(0, kTwoPi * frequency_hz) * trace_of_product(force.damper, g), determinant(g)};
  }
};

/// The two eigenvalues of a plane problem, at one speed.
class PlaneCurves {
 public:
  using Node = PlaneNode;

  PlaneCurves(const Loop& loop, double rev_per_s)
      : loop_(loop),
        rev_per_s_(rev_per_s),
        waves_per_hz_(loop.force.overlap > 0 ? std::ranges::max(loop.timing.delays_rev) / rev_per_s
                                             : 0),
        damper_(loop.timing.damper_rev_per_s / rev_per_s) {}

  Node node(double frequency_hz) const { return loop_.node(frequency_hz); }
  bool ordered() const { return loop_.force.rank_one; }
  double waves_per_hz() const { return waves_per_hz_; }

  double reach(const Node& a, const Node& b) const {
    if (damper_ == 0) {
      return crossing::undamped_reach(a.gains, b.gains, loop_.force.overlap);
    }
    if (!loop_.force.rank_one) {
      return (1 + kSlack) * std::max(largest_eigenvalue(a), largest_eigenvalue(b));
    }
    // In turning, process damping moves the circle's centre.
    const Complex first = a.gains[0] + damper_ * a.damper_gain;
    const Complex second = b.gains[0] + damper_ * b.damper_gain;
    return crossing::circle_reach(
        first, second,
        loop_.force.overlap * std::max(magnitude(a.gains[0]), magnitude(b.gains[0])) +
            kSlack * (magnitude(second - first) + magnitude(b.gains[0] - a.gains[0])));
  }

  Eigenvalues values(const Node& node) const {
    const Complex z = 1.0 - loop_.force.overlap * loop_.timing.echo(node.frequency_hz, rev_per_s_);
    if (damper_ == 0 || loop_.force.rank_one) {
      return {z * node.gains[0] + damper_ * node.damper_gain, z * node.gains[1]};
    }
    const Complex p(0, kTwoPi * node.frequency_hz * damper_);
    const Complex of_force = z * z * loop_.force.stiffness_pa.determinant() +
                             z * p * mixed_determinant() + p * p * loop_.force.damper.determinant();
    return eigenvalues(z * (node.gains[0] + node.gains[1]) + damper_ * node.damper_gain,
                       of_force * node.determinant);
  }

 private:
  /// det(z K + p D) = z^2 det K + z p mixed + p^2 det D
  double mixed_determinant() const {
    const PlaneMatrix& k = loop_.force.stiffness_pa;
    const PlaneMatrix& d = loop_.force.damper;
    return k.xx * d.yy + k.yy * d.xx - k.xy * d.yx - k.yx * d.xy;
  }

  /// A bound on |L| for |z| <= 2.
  double largest_eigenvalue(const Node& node) const {
    const double p = damper_ * kTwoPi * node.frequency_hz;
    const double half_trace =
        magnitude(node.gains[0] + node.gains[1]) + damper_ * magnitude(node.damper_gain) / 2;
    const double determinant =
        magnitude(node.determinant) *
        (4 * std::abs(loop_.force.stiffness_pa.determinant()) +
         2 * p * std::abs(mixed_determinant()) + p * p * loop_.force.damper.determinant());
    return half_trace + std::sqrt(half_trace * half_trace + determinant);
  }

  const Loop& loop_;
  double rev_per_s_;
  double waves_per_hz_;
  double damper_;  ///< C / V
};

}  // namespace

crossing::Timing::Timing(const Cut& cut) {
  if (const auto* milling = std::get_if<MillingCut>(&cut)) {
    for (const double pitch_rad : milling->pitch_rad) {
      delays_rev.push_back(pitch_rad / kTwoPi);
    }
  }
  if (delays_rev.empty()) {
    delays_rev = {1.0 / edge_count(cut)};
  }
  if (const auto diameter_m = diameter_of(cut)) {
    const double coefficient =
        std::visit([](const auto& kind) { return kind.process_damping_n_per_m; }, cut);
    damper_rev_per_s = coefficient / (kPi * *diameter_m);
  }
}

struct Border::Tables {
  Loop loop;
  std::vector<PlaneNode> nodes;
  std::vector<Interval> undamped;  ///< Without process damping one order serves every speed.
};

Border::Border(Compliance compliance, const Cut& cut) {
  if (!is_plane_problem(compliance, cut)) {
    space_ = std::make_shared<SpaceBorder>(std::move(compliance), cut);
    return;
  }
  auto tables = std::make_shared<Tables>(Tables{
      {std::move(compliance), mean_force(cut), crossing::Timing(cut), 1 / max_depth_m(cut)}});
  const Loop& loop = tables->loop;
  for (const double frequency_hz : loop.compliance.grid_hz) {
    tables->nodes.push_back(loop.node(frequency_hz));
  }
  tables->undamped =
      intervals_by_reach(tables->nodes, loop.least_strength, [&](const auto& a, const auto& b) {
        return crossing::undamped_reach(a.gains, b.gains, loop.force.overlap);
      });
  tables_ = std::move(tables);
}

std::optional<Limit> Border::limit(double rev_per_s, double tolerance) const {
  if (space_) {
    return space_->limit(rev_per_s, tolerance);
  }
  const auto& [loop, nodes, undamped] = *tables_;
  if (nodes.empty()) {
    return std::nullopt;
  }
  const PlaneCurves curves(loop, rev_per_s);
  crossing::Search search(curves, loop.least_strength, tolerance);
  search.try_static(nodes.front());
  const bool rubs = loop.timing.damper_rev_per_s > 0;
  std::vector<Interval> damped;
  if (rubs) {
    damped = intervals_by_reach(nodes, search.strength(),
                                [&](const auto& a, const auto& b) { return curves.reach(a, b); });
  }
  for (const Interval& interval : rubs ? damped : undamped) {
    if (interval.reach <= search.strength()) {
      break;
    }
    search.explore(nodes[interval.index], nodes[interval.index + 1]);
  }
  return search.limit();
}

}  // namespace taplobe
