#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "fitting/model.h"
#include "stability/cut/edge_pieces.h"
#include "stability/simulation/space_algebra.h"

namespace taplobe::simulation {

/// A delay that is no whole number of steps, as weights on four stored positions (cubic Lagrange).
struct Delay {
  std::size_t nearest = 0;  ///< Steps back to the most recent of the four.
  std::array<float, 4> weights{};

  friend bool operator==(const Delay&, const Delay&) = default;
};

/// A slice of edge that is in the work during one step, in axes whose x is a milling cutter's feed.
/// It cuts the chip h = chip_m + normal . (x - x delayed), and the force on the tool is
///   h force_per_chip + part (edge_force - damper (normal . velocity) normal),
/// where part = 1/2 + h part_per_chip, within 0 and 1, is how much of the step it spends cutting.
struct Contact {
  std::uint32_t cell = 0;   ///< The patch of surface that it sweeps; every tooth sweeps each.
  std::uint32_t delay = 0;  ///< Among the cutter's delays.
  Triple<float> normal;
  Triple<float> force_per_chip;
  Triple<float> edge_force_n;
  float chip_m = 0;
  float part_per_chip = 0;
  float damper_n_s_per_m = 0;
  float outrun_m = 0;  ///< How much of a gouge in the wall is left behind at each tooth.
};

/// Where a slice of one tooth forms the finished surface.
struct Finish {
  std::size_t slice = 0;
  double step = 0;  ///< Of the revolution, with its fraction.
  Vector normal;    ///< From the tool into that surface, in the contacts' axes.
  double runout_m = 0;
};

struct Fineness {
  double steps_per_cycle = 40;  ///< Of the fastest mode.
  double least_rate_hz = 0;
  std::size_t most_slices = 24;

  /// A mode far stiffer than the most flexible one may get as little as this share of its steps.
  double least_share = 1;
};

/// The edges of a milling cutter or a lathe tool, on a grid of equal steps of the spindle's angle.
class Cutter {
 public:
  Cutter(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
         const Fineness& fineness);

  double step_s() const { return step_s_; }
  std::size_t steps_per_tooth() const { return steps_per_tooth_; }
  std::size_t steps_per_rev() const { return steps_per_rev_; }

  /// Steps after which the edges repeat: a tooth's if all teeth are alike, else a revolution's.
  std::size_t period_steps() const { return first_contact_.size() - 1; }

  /// At a step of that period. An edge that enters or leaves during it counts for its part.
  std::span<const Contact> contacts(std::size_t step) const {
    return {contacts_.data() + first_contact_[step], contacts_.data() + first_contact_[step + 1]};
  }

  const std::vector<Delay>& delays() const { return delays_; }
  const std::vector<Finish>& finishes() const { return finishes_; }
  std::size_t cells() const { return cells_; }
  double feed_m() const { return feed_m_; }
  double feed_angle_rad() const { return feed_angle_rad_; }
  bool feed_assumed() const { return feed_assumed_; }
  bool milling() const { return milling_; }
  bool damped() const { return damped_; }
  bool has_edge_forces() const { return has_edge_forces_; }

  /// Of a lathe tool's position one edge ago, the chip feels overlap x - `fresh` x.
  double overlap() const { return overlap_; }
  const Rows<float>& fresh() const { return fresh_; }

  /// The slowest decay, in 1/s, of the modes that are flexible enough to have a part in chatter.
  double telling_decay_per_s() const { return telling_decay_per_s_; }

 private:
  struct Slice;
  struct Edge;

  void set_up(const Model& model, const MillingCut& cut, double rev_per_s, double depth_m,
              const Fineness& fineness);
  void set_up(const Model& model, const TurningCut& cut, double rev_per_s, double depth_m,
              const Fineness& fineness);
  void set_grid(double least_steps_per_rev, int teeth, double rev_per_s);
  std::vector<Slice> sliced(const MillingCut& cut, const std::vector<EdgePiece>& pieces,
                            double most_slices);
  std::vector<Edge> edges_of(const MillingCut& cut, const std::vector<Slice>& slices);
  void list_contacts(const MillingCut& cut, const std::vector<Edge>& edges, double rev_per_s);

  bool milling_ = false;
  bool feed_assumed_ = false;
  bool damped_ = false;
  bool has_edge_forces_ = false;
  std::size_t steps_per_tooth_ = 0;
  std::size_t steps_per_rev_ = 0;
  std::size_t cells_ = 0;
  double step_s_ = 0;
  double step_rad_ = 0;
  double overlap_ = 1;
  double feed_m_ = 0;
  double feed_angle_rad_ = 0;
  double telling_decay_per_s_ = 0;
  Rows<float> fresh_;
  std::vector<Delay> delays_;
  std::vector<Finish> finishes_;
  std::vector<Contact> contacts_;
  std::vector<std::size_t> first_contact_;  ///< Of each step of the period, and one past the last.
};

}  // namespace taplobe::simulation
