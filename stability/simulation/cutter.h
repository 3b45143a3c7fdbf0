#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "fitting/model.h"
#include "stability/cut/cut.h"
#include "stability/simulation/plane_algebra.h"

namespace taplobe::simulation {

/// A delay that is no whole number of steps, as weights on four stored positions (cubic Lagrange).
struct Delay {
  std::size_t nearest = 0;  ///< Steps back to the most recent of the four.
  std::array<double, 4> weights{};

  friend bool operator==(const Delay&, const Delay&) = default;
};

/// A short piece of one tooth's edge.
struct Edge {
  std::size_t slice = 0;         ///< Its place along the axis, from the tip.
  std::size_t behind_steps = 0;  ///< It trails the first tooth's tip by this many steps,
  double behind_rad = 0;         ///< and by this part of a step more.
  Vector behind_turn;            ///< Cosine and sine of `behind_rad`.
  Delay delay;                   ///< Since the tooth before it was at the same angle.
  double feed_share = 1;         ///< That delay over the mean one.
  double runout_m = 0;
  double runout_step_m = 0;  ///< Its radius less that of the tooth before it.
};

/// An edge that is in the work during one step. Its chip is h = chip_m + normal . (x - overlap
/// x delayed), and the force on the tool h force_per_chip - damper (normal . velocity) normal.
struct Contact {
  const Edge& edge;
  std::size_t cell;  ///< The patch of surface that it sweeps; every tooth sweeps each in turn.
  Vector normal;
  Vector force_per_chip;
  double damper_n_s_per_m;
  double chip_m;
};

struct Fineness {
  double steps_per_cycle = 40;  ///< Of the fastest mode.
  double least_rate_hz = 0;
  std::size_t most_slices = 24;
};

/// The edges of a milling cutter or a lathe tool, on a grid of equal steps of the spindle's angle.
class Cutter {
 public:
  Cutter(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
         const Fineness& fineness);

  double step_s() const { return step_s_; }
  std::size_t steps_per_tooth() const { return steps_per_tooth_; }
  std::size_t steps_per_rev() const { return steps_per_rev_; }
  std::size_t cells() const { return slices_ * steps_per_rev_; }
  double feed_m() const { return feed_m_; }
  bool feed_assumed() const { return feed_assumed_; }
  double overlap() const { return overlap_; }
  bool milling() const { return milling_; }
  const std::vector<Edge>& edges() const { return edges_; }

  /// Steps after which the edges repeat: a tooth's if all teeth are alike, else a revolution's.
  std::size_t period_steps(bool with_runout) const;

  /// The step of the revolution, with its fraction, at which an edge forms the finished surface,
  /// and the direction from the tool into that surface.
  double finishing_step(const Edge& edge) const;
  Vector finishing_normal() const;

  /// Calls `visit(contact)` for each edge in the work at a step of the revolution. An edge that
  /// enters or leaves during the step counts for the part that it is in.
  template <typename Visit>
  void for_each_contact(std::size_t step, Visit&& visit) const {
    if (!milling_) {
      visit(contact(edges_.front(), step % steps_per_tooth_, normals_.front(), 1, feed_m_));
      return;
    }
    for (const Edge& edge : edges_) {
      const std::size_t cell = step >= edge.behind_steps
                                   ? step - edge.behind_steps
                                   : step + steps_per_rev_ - edge.behind_steps;
      double angle = static_cast<double>(cell) * step_rad_ - edge.behind_rad;
      angle -= angle > 1.5 * kPi ? kTwoPi : 0;
      const double inside = std::min(angle + sweep_rad_ / 2, engagement_.exit_rad) -
                            std::max(angle - sweep_rad_ / 2, engagement_.entry_rad);
      if (inside > 0) {
        const Vector& n = normals_[cell];
        const Vector& turn = edge.behind_turn;
        const Vector normal{n.x * turn.x - n.y * turn.y, n.y * turn.x + n.x * turn.y};
        const double chip_m = feed_m_ * edge.feed_share * dot(normal, feed_) + edge.runout_step_m;
        visit(contact(edge, cell, normal, inside / sweep_rad_, chip_m));
      }
    }
  }

 private:
  void set_up(const Model& model, const MillingCut& cut, double rev_per_s, double depth_m,
              const Fineness& fineness);
  void set_up(const Model& model, const TurningCut& cut, double rev_per_s, double depth_m,
              const Fineness& fineness);
  void set_grid(double least_steps_per_rev, int teeth, double rev_per_s);
  void slice_edges(const MillingCut& cut, double depth_m);

  Contact contact(const Edge& edge, std::size_t cell, const Vector& normal, double share,
                  double chip_m) const {
    const Vector tangent{normal.y, -normal.x};
    const double width_m = share * slice_m_;
    return {edge,
            edge.slice * steps_per_rev_ + cell,
            normal,
            -width_m * (tangential_pa_ * tangent + radial_pa_ * normal),
            width_m * damper_per_m_,
            chip_m};
  }

  bool milling_ = false;
  bool teeth_alike_ = true;
  bool has_runout_ = false;
  bool feed_assumed_ = false;
  std::size_t steps_per_tooth_ = 0;
  std::size_t steps_per_rev_ = 0;
  std::size_t slices_ = 1;
  double step_s_ = 0;
  double step_rad_ = 0;
  double sweep_rad_ = 0;  ///< The angle that one piece of edge covers in one step.
  double slice_m_ = 0;
  double tangential_pa_ = 0;
  double radial_pa_ = 0;
  double damper_per_m_ = 0;
  double overlap_ = 1;
  double feed_m_ = 0;
  double finishing_rad_ = 0;
  Vector feed_;
  Engagement engagement_;
  std::vector<Vector> normals_;  ///< At each step of the revolution.
  std::vector<Edge> edges_;
};

}  // namespace taplobe::simulation
