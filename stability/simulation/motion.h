#pragma once

#include <cstddef>
#include <vector>

#include "fitting/model.h"
#include "stability/simulation/cutter.h"

namespace taplobe::simulation {

/// The modes, and where they have been. Each step gives them the force's impulse and then lets them
/// ring freely, which is exact; the only error is that of lumping the force, (omega dt)^2 / 12 of
/// the static compliance.
class Structure {
 public:
  Structure(const Model& model, double step_s, std::size_t remembered_steps);

  void set_step(double step_s);

  /// Stores and returns the position at this step, with `imposed` added.
  Vector locate(const Vector& imposed = {});

  Vector past(std::size_t steps) const { return history_[(now_ - steps) & mask_]; }
  Vector past(const Delay& delay) const;

  /// Applies force - damper . velocity for one step, and returns that sum. The velocity is the one
  /// halfway through the impulse, so that no damper is too strong for the step.
  Vector advance(Vector force, const Matrix* damper);

  /// Multiplies the motion, present and past.
  void scale(double factor);

  /// The slowest decay of a mode, in 1/s; infinite if nothing moves in the plane.
  double slowest_decay_per_s() const;

 private:
  struct Oscillator {
    Mode mode;
    Vector direction;
    Vector kick;  ///< Change of velocity in one step, per force.
    Matrix flight;
    Vector state;  ///< Position and velocity.
  };

  std::vector<Oscillator> oscillators_;
  Matrix half_kick_;  ///< The same for the cutting point, in half a step.
  std::vector<Vector> history_;
  std::size_t mask_ = 0;
  std::size_t now_ = 0;
};

/// What acts on the cut in one step, beside the cutter.
struct Disturbance {
  double chip_scale = 1;  ///< Zero: the tool is in the air.
  double force_scale = 1;
  Vector displacement_m;

  /// At a face of the work, only edges with `least_ahead` <= normal . ahead <= `most_ahead` cut.
  Vector ahead;
  double least_ahead = -1;
  double most_ahead = 1;
};

/// The full cut: an edge whose chip would be negative cuts nothing, and leaves that much less for
/// the next one.
class FullCut {
 public:
  FullCut(const Model& model, const Cutter& cutter);

  struct State {
    Vector position_m;
    Vector force_n;
  };
  State step(const Disturbance& disturbance = {});

  Structure& structure() { return structure_; }

 private:
  const Cutter& cutter_;
  Structure structure_;
  std::vector<float> missed_m_;  ///< By how much the last edge fell short of each patch.
  std::size_t step_ = 0;
};

/// The cut linearised about its steady motion: all edges stay in the work.
class LinearCut {
 public:
  LinearCut(const Model& model, const Cutter& cutter);

  /// Returns the position before the step.
  Vector step(const Vector& extra_force_n = {});

  Structure& structure() { return structure_; }

 private:
  struct Term {
    std::size_t steps_back = 0;
    Matrix stiffness;
  };

  Structure structure_;
  std::vector<Term> terms_;
  std::vector<std::size_t> first_term_;  ///< Of each step of the period, and one past the last.
  std::vector<Matrix> dampers_;          ///< Empty without process damping.
  std::size_t step_ = 0;
};

}  // namespace taplobe::simulation
