#pragma once

// The border is where an eigenvalue L(f) of (K - exp(-jwT) K' + jw (C / V) D) G crosses the
// negative real axis, at b = -1 / L. The search works in "strength" s = 1 / b and wants the
// largest. A bound on s that holds for any phase of the delay rules out most frequencies at once;
// in the rest, L(f) is followed by halving until it is straight.

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "stability/cut/limit.h"
#include "stability/frequency_domain/mean_force.h"

namespace taplobe::crossing {

/// How far a curve may stray beyond its values at two neighbouring frequencies, per unit of the
/// distance between those values.
inline constexpr double kSlack = 0.25;

/// The delays and the process damping of a cut, whatever its speed.
struct Timing {
  std::vector<double> delays_rev;  ///< One, or each tooth's where the pitch is uneven.
  double damper_rev_per_s = 0;     ///< C / V times the speed.

  explicit Timing(const Cut& cut);

  /// The mean of exp(-jwT) over the delays.
  Complex echo(double frequency_hz, double rev_per_s) const {
    Complex sum;
    for (const double delay_rev : delays_rev) {
      sum += std::polar(1.0, -kTwoPi * frequency_hz * delay_rev / rev_per_s);
    }
    return sum / static_cast<double>(delays_rev.size());
  }
};

/// The most strength between two frequencies, where L is a gain times 1 - overlap exp(-jwT). It
/// lies on a circle that meets the real axis no farther out than (1 + overlap) Re gain.
template <typename Gains>
double undamped_reach(const Gains& from, const Gains& to, double overlap) {
  const Gains next = in_order_of(from, to);
  double reach = 0;
  for (std::size_t k = 0; k < from.size(); ++k) {
    reach = std::max(
        reach, kSlack * magnitude(next[k] - from[k]) - std::min(from[k].real(), next[k].real()));
  }
  return (1 + overlap) * reach;
}

/// The same where L lies within `radius` of a centre that moves from `first` to `second`.
inline double circle_reach(Complex first, Complex second, double radius) {
  const double height = first.imag() * second.imag() > 0
                            ? std::min(std::abs(first.imag()), std::abs(second.imag()))
                            : 0;
  if (height > radius) {
    return 0;
  }
  return std::sqrt(radius * radius - height * height) - std::min(first.real(), second.real());
}

/// The search at one speed. `Curves` gives a `node(frequency_hz)`, the `values(node)` of L, their
/// `reach(node, node)`, whether they are `ordered()` already, and the delay's `waves_per_hz()`.
template <typename Curves>
class Search {
 public:
  using Node = typename Curves::Node;

  Search(const Curves& curves, double least_strength, double tolerance)
      : curves_(curves), tolerance_(tolerance), strength_(least_strength) {}

  double strength() const { return strength_; }

  std::optional<Limit> limit() const {
    if (!chatter_hz_) {
      return std::nullopt;
    }
    return Limit{1 / strength_, *chatter_hz_,
                 *chatter_hz_ > 0 ? Instability::hopf : Instability::fold};
  }

  /// At 0 Hz L is real. If it is negative the cut pulls the tool in, and it digs without vibrating.
  void try_static(const Node& node) {
    if (node.frequency_hz == 0) {
      for (const Complex& value : curves_.values(node)) {
        keep(-value.real(), 0);
      }
    }
  }

  void explore(const Node& a, const Node& b) {
    if ((b.frequency_hz - a.frequency_hz) * curves_.waves_per_hz() <= kWavesPerPiece) {
      follow(sample(a), sample(b), {}, 0);
      return;
    }
    const Node middle = curves_.node((a.frequency_hz + b.frequency_hz) / 2);
    const double low = curves_.reach(a, middle);
    const double high = curves_.reach(middle, b);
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
  /// L(f) is followed in pieces over which the delay's phase turns by no more than this.
  static constexpr double kWavesPerPiece = 1.0 / 8;

  /// Where two eigenvalues meet, L(f) has a corner and never becomes straight.
  static constexpr int kMaxHalvings = 40;

  using Values = decltype(std::declval<Curves>().values(Node{}));
  using Sags = std::array<double, std::tuple_size_v<Values>>;

  struct Sample {
    double frequency_hz = 0;
    Values values;
  };

  Sample sample(const Node& node) const { return {node.frequency_hz, curves_.values(node)}; }

  /// `outer_sag` is how far each curve strayed from its chord over the interval twice this long. It
  /// guards against a midpoint that happens to lie on the chord of an S-shaped piece.
  void follow(const Sample& a, Sample b, Sags outer_sag, int halvings) {
    Sample middle = sample(curves_.node((a.frequency_hz + b.frequency_hz) / 2));
    if (!curves_.ordered()) {
      middle.values = in_order_of(a.values, middle.values);
      b.values = in_order_of(middle.values, b.values);
    }
    Sags sag{};
    for (std::size_t k = 0; k < sag.size(); ++k) {
      sag[k] = std::max(magnitude(middle.values[k] - (a.values[k] + b.values[k]) / 2.0),
                        outer_sag[k] / 8);
    }
    follow_half(a, middle, sag, halvings);
    follow_half(middle, b, sag, halvings);
  }

  void follow_half(const Sample& a, const Sample& b, Sags sag, int halvings) {
    bool unsettled = false;
    for (std::size_t k = 0; k < sag.size(); ++k) {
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

  const Curves& curves_;
  double tolerance_;
  double strength_;
  std::optional<double> chatter_hz_;
};

}  // namespace taplobe::crossing
