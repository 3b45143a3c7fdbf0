// The border is where an eigenvalue L(f) of ((1 - overlap exp(-jwT)) K + jw (C / V) D) G crosses
// the negative real axis, at b = -1 / L. The search works in "strength" s = 1 / b and wants the
// largest. A bound on s that holds for any phase of the delay rules out most frequencies at once;
// in the rest, L(f) is followed by halving until it is straight.

#include "stability/frequency_domain/border.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stability/cut/cut_properties.h"

namespace taplobe {
namespace {

/// How far a curve may stray beyond its values at two neighbouring frequencies, per unit of the
/// distance between those values.
constexpr double kSlack = 0.25;

/// L(f) is followed in pieces over which the delay's phase turns by no more than this.
constexpr double kWavesPerPiece = 1.0 / 8;

/// Where two eigenvalues meet, L(f) has a corner and never becomes straight.
constexpr int kMaxHalvings = 40;

/// All that depends on frequency but not on speed.
struct Node {
  double frequency_hz = 0;
  Eigenvalues gains;    ///< Of K G.
  Complex damper_gain;  ///< jw trace(D G)
  Complex determinant;  ///< det G
};

struct Sample {
  double frequency_hz = 0;
  Eigenvalues values;  ///< L
};

/// The grid's interval from node `index` to the next, and the most strength that it can hold.
struct Interval {
  double reach = 0;
  std::size_t index = 0;
};

/// Without process damping L lies on the circle about g of radius overlap |g|, which meets the real
/// axis no farther out than (1 + overlap) Re g.
double undamped_reach(const Node& a, const Node& b, double overlap) {
  const Eigenvalues next = in_order_of(a.gains, b.gains);
  double reach = 0;
  for (std::size_t k = 0; k < 2; ++k) {
    reach = std::max(reach, kSlack * magnitude(next[k] - a.gains[k]) -
                                std::min(a.gains[k].real(), next[k].real()));
  }
  return (1 + overlap) * reach;
}

/// In turning, process damping moves that circle's centre.
double shifted_reach(const Node& a, const Node& b, double overlap, double damper) {
  const Complex first = a.gains[0] + damper * a.damper_gain;
  const Complex second = b.gains[0] + damper * b.damper_gain;
  const double slack = kSlack * (magnitude(second - first) + magnitude(b.gains[0] - a.gains[0]));
  const double radius = overlap * std::max(magnitude(a.gains[0]), magnitude(b.gains[0])) + slack;
  const double height = first.imag() * second.imag() > 0
                            ? std::min(std::abs(first.imag()), std::abs(second.imag()))
                            : 0;
  if (height > radius) {
    return 0;
  }
  return std::sqrt(radius * radius - height * height) - std::min(first.real(), second.real());
}

template <typename Reach>
std::vector<Interval> intervals_by_reach(const std::vector<Node>& nodes, double least,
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
  std::vector<double> delays_rev;  ///< One, or each tooth's where the pitch is uneven.
  double damper_rev_per_s = 0;     ///< C / V times the speed.
  double least_strength = 0;       ///< 1 / the maximum depth.

  Node node(double frequency_hz) const {
    const ComplianceMatrix g = compliance.at(frequency_hz);
    return {frequency_hz, loop_gains(force, g),
            Complex(0, kTwoPi * frequency_hz) * trace_of_product(force.damper, g), determinant(g)};
  }
};

/// The search at one speed.
class Search {
 public:
  Search(const Loop& loop, double rev_per_s, double tolerance)
      : loop_(loop),
        period_s_(1 / rev_per_s),
        waves_per_hz_(loop.force.overlap > 0 ? std::ranges::max(loop.delays_rev) / rev_per_s : 0),
        damper_(loop.damper_rev_per_s / rev_per_s),
        tolerance_(tolerance),
        strength_(loop.least_strength) {}

  double strength() const { return strength_; }

  std::optional<Limit> limit() const {
    if (!chatter_hz_) {
      return std::nullopt;
    }
    return Limit{1 / strength_, *chatter_hz_,
                 *chatter_hz_ > 0 ? Instability::hopf : Instability::fold};
  }

  double reach(const Node& a, const Node& b) const {
    if (damper_ == 0) {
      return undamped_reach(a, b, loop_.force.overlap);
    }
    if (loop_.force.rank_one) {
      return shifted_reach(a, b, loop_.force.overlap, damper_);
    }
    return (1 + kSlack) * std::max(largest_eigenvalue(a), largest_eigenvalue(b));
  }

  /// At 0 Hz L is real. If it is negative the cut pulls the tool in, and it digs without vibrating.
  void try_static(const Node& node) {
    if (node.frequency_hz == 0) {
      for (const Complex& value : sample(node).values) {
        keep(-value.real(), 0);
      }
    }
  }

  void explore(const Node& a, const Node& b) {
    if ((b.frequency_hz - a.frequency_hz) * waves_per_hz_ <= kWavesPerPiece) {
      follow(sample(a), sample(b), {0, 0}, 0);
      return;
    }
    const Node middle = loop_.node((a.frequency_hz + b.frequency_hz) / 2);
    const double low = reach(a, middle);
    const double high = reach(middle, b);
    if (low >= high && low > strength_) {
      explore(a, middle);
    }
    if (high > strength_) {
      explore(middle, b);
    }
    if (low < high && low > strength_) {
      explore(a, middle);
    }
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

  Sample sample(const Node& node) const {
    const double omega = kTwoPi * node.frequency_hz;
    const double weight = loop_.force.overlap / static_cast<double>(loop_.delays_rev.size());
    Complex z = 1;
    for (const double delay_rev : loop_.delays_rev) {
      z -= std::polar(weight, -omega * delay_rev * period_s_);
    }
    if (damper_ == 0 || loop_.force.rank_one) {
      return {node.frequency_hz,
              {z * node.gains[0] + damper_ * node.damper_gain, z * node.gains[1]}};
    }
    const Complex p(0, omega * damper_);
    const Complex of_force = z * z * loop_.force.stiffness_pa.determinant() +
                             z * p * mixed_determinant() + p * p * loop_.force.damper.determinant();
    return {node.frequency_hz,
            eigenvalues(z * (node.gains[0] + node.gains[1]) + damper_ * node.damper_gain,
                        of_force * node.determinant)};
  }

  /// `outer_sag` is how far each curve strayed from its chord over the interval twice this long. It
  /// guards against a midpoint that happens to lie on the chord of an S-shaped piece.
  void follow(const Sample& a, Sample b, std::array<double, 2> outer_sag, int halvings) {
    Sample middle = sample(loop_.node((a.frequency_hz + b.frequency_hz) / 2));
    if (!loop_.force.rank_one) {
      middle.values = in_order_of(a.values, middle.values);
      b.values = in_order_of(middle.values, b.values);
    }
    std::array<double, 2> sag{};
    for (std::size_t k = 0; k < 2; ++k) {
      sag[k] = std::max(magnitude(middle.values[k] - (a.values[k] + b.values[k]) / 2.0),
                        outer_sag[k] / 8);
    }
    follow_half(a, middle, sag, halvings);
    follow_half(middle, b, sag, halvings);
  }

  void follow_half(const Sample& a, const Sample& b, std::array<double, 2> sag, int halvings) {
    bool unsettled = false;
    for (std::size_t k = 0; k < 2; ++k) {
      const Complex from = a.values[k];
      const Complex to = b.values[k];
      const double margin = 0.6 * sag[k];  // Half of a parabola sags a quarter as much.
      const double farthest = margin - std::min(from.real(), to.real());
      const bool near_axis =
          std::min(from.imag(), to.imag()) <= margin && std::max(from.imag(), to.imag()) >= -margin;
      if (!near_axis || !(farthest > strength_)) {
        continue;
      }
      if (sag[k] > tolerance_ * farthest && halvings < kMaxHalvings) {
        unsettled = true;
      } else if ((from.imag() < 0) != (to.imag() < 0)) {
        const double part = from.imag() / (from.imag() - to.imag());
        keep(-std::lerp(from.real(), to.real(), part),
             std::lerp(a.frequency_hz, b.frequency_hz, part));
      }
    }
    if (unsettled) {
      follow(a, b, sag, halvings + 1);
    }
  }

  void keep(double strength, double frequency_hz) {
    if (strength > strength_) {
      strength_ = strength;
      chatter_hz_ = frequency_hz;
    }
  }

  const Loop& loop_;
  double period_s_;
  double waves_per_hz_;
  double damper_;  ///< C / V
  double tolerance_;
  double strength_;
  std::optional<double> chatter_hz_;
};

Loop loop_of(Compliance compliance, const Cut& cut) {
  Loop loop{std::move(compliance), mean_force(cut)};
  if (const auto* milling = std::get_if<MillingCut>(&cut)) {
    for (const double pitch_rad : milling->pitch_rad) {
      loop.delays_rev.push_back(pitch_rad / kTwoPi);
    }
  }
  if (loop.delays_rev.empty()) {
    loop.delays_rev = {1.0 / edge_count(cut)};
  }
  if (const auto diameter_m = diameter_of(cut)) {
    const double coefficient =
        std::visit([](const auto& kind) { return kind.process_damping_n_per_m; }, cut);
    loop.damper_rev_per_s = coefficient / (kPi * *diameter_m);
  }
  loop.least_strength = 1 / max_depth_m(cut);
  return loop;
}

}  // namespace

struct Border::Tables {
  Loop loop;
  std::vector<Node> nodes;
  std::vector<Interval> undamped;  ///< Without process damping one order serves every speed.
};

Border::Border(Compliance compliance, const Cut& cut) {
  auto tables = std::make_shared<Tables>();
  const Loop& loop = tables->loop = loop_of(std::move(compliance), cut);
  for (const double frequency_hz : loop.compliance.grid_hz) {
    tables->nodes.push_back(loop.node(frequency_hz));
  }
  tables->undamped = intervals_by_reach(
      tables->nodes, loop.least_strength,
      [&](const Node& a, const Node& b) { return undamped_reach(a, b, loop.force.overlap); });
  tables_ = std::move(tables);
}

std::optional<Limit> Border::limit(double rev_per_s, double tolerance) const {
  const auto& [loop, nodes, undamped] = *tables_;
  if (nodes.empty()) {
    return std::nullopt;
  }
  Search search(loop, rev_per_s, tolerance);
  search.try_static(nodes.front());
  std::vector<Interval> damped;
  if (loop.damper_rev_per_s > 0) {
    damped = intervals_by_reach(nodes, search.strength(),
                                [&](const Node& a, const Node& b) { return search.reach(a, b); });
  }
  for (const Interval& interval : loop.damper_rev_per_s > 0 ? damped : undamped) {
    if (interval.reach <= search.strength()) {
      break;
    }
    search.explore(nodes[interval.index], nodes[interval.index + 1]);
  }
  return search.limit();
}

}  // namespace taplobe
