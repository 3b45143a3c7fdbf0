#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <type_traits>
#include <vector>

#include "fitting/model.h"
#include "stability/simulation/cutter.h"
#include "stability/simulation/feed_lanes.h"

namespace taplobe::simulation {

/// One step of a mode: it takes the force's impulse and then rings freely, which is exact. The only
/// error is that of lumping the force, (omega dt)^2 / 12 of the static compliance. With q its
/// position and d its last move, the next move is d + gain force - pull q - loss d; in this form
/// single precision holds a slow mode's frequency and damping.
template <typename Number>
struct Stride {
  Number gain;
  Number pull;
  Number loss;
  Number speed_per_position;  ///< Its velocity before the impulse, from q
  Number speed_per_move;      ///< and d.
};

Stride<double> stride_of(const Mode& mode, double step_s);

/// The modes, and where they have been, in machine axes.
template <typename Real>
class Structure {
 public:
  using Number = std::conditional_t<std::is_same_v<Real, double>, double, float>;

  Structure(const Model& model, double step_s, std::size_t remembered_steps)
      : history_(std::bit_ceil(remembered_steps + kSpareSteps)),
        mask_(history_.size() - 1),
        step_s_(step_s) {
    for (const Mode& mode : model.modes) {
      const auto same = [&](const Line& line) { return line.modes[0].direction == mode.direction; };
      auto line = std::ranges::find_if(lines_, same);
      if (line == lines_.end()) {
        line = lines_.insert(line, {along(mode.direction).as<Number>()});
      }
      line->modes.push_back(mode);
      line->oscillators.emplace_back();
    }
    set_step(step_s);
  }

  void set_step(double step_s) {
    half_kick_ = {};
    for (Line& line : lines_) {
      for (std::size_t i = 0; i < line.modes.size(); ++i) {
        const Stride<double> stride = stride_of(line.modes[i], step_s);
        Oscillator& oscillator = line.oscillators[i];
        oscillator.stride = {Number(stride.gain), Number(stride.pull), Number(stride.loss),
                             Number(stride.speed_per_position), Number(stride.speed_per_move)};
        oscillator.move = oscillator.move * Number(step_s / step_s_);
        half_kick_.add_outer(Number(step_s / (2 * line.modes[i].mass_kg())) * line.direction,
                             line.direction);
      }
    }
    step_s_ = step_s;
  }

  /// Stores and returns the position at this step, with `imposed` added.
  [[gnu::always_inline]] Triple<Real> locate(const Triple<Real>& imposed = {}) {
    return history_[++now_ & mask_] = position_ + imposed;
  }

  const Triple<Real>& past(std::size_t steps) const { return history_[(now_ - steps) & mask_]; }

  [[gnu::always_inline]] Triple<Real> past(const Delay& delay) const {
    const auto& [first, second, third, fourth] = delay.weights;
    if (second == 1) {
      return past(delay.nearest + 1);
    }
    return first * past(delay.nearest) + second * past(delay.nearest + 1) +
           third * past(delay.nearest + 2) + fourth * past(delay.nearest + 3);
  }

  /// force - damper . velocity. The velocity is the one halfway through the impulse of that sum, so
  /// that no damper is too strong for the step.
  [[gnu::always_inline]] Triple<Real> damped(const Triple<Real>& force,
                                             const Rows<Real>& damper) const {
    Triple<Real> velocity;
    for (const Line& line : lines_) {
      Real speed{};
      for (const auto& [position, move, stride] : line.oscillators) {
        speed = speed + (stride.speed_per_position * position + stride.speed_per_move * move);
      }
      velocity += speed * line.direction.template as<Real>();
    }
    // (I + damper half_kick) total = force - damper velocity; half_kick is symmetric.
    const Rows<Real> kick{half_kick_.x.template as<Real>(), half_kick_.y.template as<Real>(),
                          half_kick_.z.template as<Real>()};
    const Rows<Real> left{Triple<Real>{.x = 1} + kick * damper.x,
                          Triple<Real>{.y = 1} + kick * damper.y,
                          Triple<Real>{.z = 1} + kick * damper.z};
    return left.solve(force - damper * velocity);
  }

  /// Applies a force for one step.
  [[gnu::always_inline]] void advance(const Triple<Real>& force) {
    // In single precision, a mode that rang down to nothing would reach the slow denormal numbers.
    constexpr Number kRestingForceN = std::is_same_v<Real, double> ? 0 : 1e-9;
    Triple<Real> reached;
    for (Line& line : lines_) {
      const Triple<Real> direction = line.direction.template as<Real>();
      const Real push = dot(direction, force) + kRestingForceN;
      Real sum{};
      for (auto& [position, move, stride] : line.oscillators) {
        move = move + (stride.gain * push - (stride.pull * position + stride.loss * move));
        position = position + move;
        sum = sum + position;
      }
      reached += sum * direction;
    }
    position_ = reached;
  }

  /// Multiplies the motion, present and past.
  void scale(double factor) {
    // A mode that the cut does not drive would fade into denormal numbers, which are slow.
    const auto scale_one = [factor](double& value) {
      value = std::abs(value) < 1e-100 / factor ? 0 : factor * value;
    };
    for (Line& line : lines_) {
      for (Oscillator& oscillator : line.oscillators) {
        scale_one(oscillator.position);
        scale_one(oscillator.move);
      }
    }
    position_ = factor * position_;
    for (Vector& position : history_) {
      std::ranges::for_each(std::array{&position.x, &position.y, &position.z},
                            [&](double* value) { scale_one(*value); });
    }
  }

 private:
  static constexpr std::size_t kSpareSteps = 8;

  struct Oscillator {
    Real position{};
    Real move{};
    Stride<Real> stride{};
  };

  /// The modes that share a direction.
  struct Line {
    Triple<Number> direction;
    std::vector<Mode> modes;
    std::vector<Oscillator> oscillators;
  };

  Triple<Real> position_;
  std::vector<Line> lines_;
  Rows<Number> half_kick_;  ///< The cutting point's change of velocity in half a step, per force.
  std::vector<Triple<Real>> history_;
  std::size_t mask_ = 0;
  std::size_t now_ = 0;
  double step_s_;
};

/// What acts on the cut in one step, beside the cutter.
struct Disturbance {
  double chip_scale = 1;  ///< Zero: the tool is in the air.
  double force_scale = 1;
  Vector displacement_m;

  /// At a face of the work, only teeth whose angle has a sine between these two cut.
  double least_ahead = -1;
  double most_ahead = 1;

  bool spares(const Contact& contact) const {
    if (chip_scale <= 0 || (least_ahead <= -1 && most_ahead >= 1)) {
      return chip_scale <= 0;
    }
    const double ahead = contact.normal.x / std::hypot(contact.normal.x, contact.normal.y);
    return ahead < least_ahead || ahead > most_ahead;
  }
};

/// The full cut: an edge whose chip would be negative feels no force of either kind, and leaves
/// that much less for the next one.
template <typename Real = double>
class FullCut {
 public:
  /// The feed points along the angle with this cosine and sine.
  FullCut(const Model& model, const Cutter& cutter, const Real& cosine, const Real& sine)
      : cosine_(cosine),
        sine_(sine),
        structure_(model, cutter.step_s(), cutter.period_steps()),
        cutter_(cutter),
        missed_m_(cutter.cells()) {}

  FullCut(const Model& model, const Cutter& cutter)
      : FullCut(model, cutter, std::cos(cutter.feed_angle_rad()),
                std::sin(cutter.feed_angle_rad())) {}

  struct State {
    Triple<Real> position_m;
    Triple<Real> force_n;
  };

  [[gnu::always_inline]] State step(const Disturbance& disturbance = {}) {
    using Number = typename Structure<Real>::Number;
    // A chip this many feeds thick has broken a real tool; the cap only keeps the numbers finite.
    constexpr double kThickestChip = 100;
    const Real thickest_m = Number(kThickestChip * cutter_.feed_m());
    const Real overlap = Number(cutter_.overlap());
    const Real chip_scale = Number(disturbance.chip_scale);
    const Real none{};
    const bool damped = cutter_.damped();
    const Triple<Real> position =
        structure_.locate(disturbance.displacement_m.as<Number>().template as<Real>());
    Triple<Real> force;
    Triple<Real> advance;
    Rows<Real> damper;
    std::size_t known_delay = cutter_.delays().size();
    for (const Contact& contact : cutter_.contacts(step_)) {
      if (disturbance.spares(contact)) {
        continue;
      }
      if (contact.delay != known_delay) {
        known_delay = contact.delay;
        advance = (position - felt(structure_.past(cutter_.delays()[known_delay]), overlap))
                      .turned(cosine_, none - sine_);
      }
      const Triple<Real> normal = contact.normal.as<Real>();
      Real& missed_m = missed_m_[contact.cell];
      const Real chip_m = chip_scale * contact.chip_m - overlap * missed_m + dot(normal, advance);
      missed_m = greater(none - chip_m - contact.outrun_m, none);
      const Real part = lesser(greater(chip_m * contact.part_per_chip + 0.5F, none), Real(1));
      force += lesser(greater(chip_m, none), thickest_m) * contact.force_per_chip.as<Real>() +
               part * contact.edge_force_n.as<Real>();
      if (damped) {
        const Triple<Real> turned = normal.turned(cosine_, sine_);
        damper.add_outer((part * contact.damper_n_s_per_m) * turned, turned);
      }
    }
    step_ = step_ + 1 == cutter_.period_steps() ? 0 : step_ + 1;
    force = Number(disturbance.force_scale) * force.turned(cosine_, sine_);
    if (damped) {
      force = structure_.damped(force, damper);
    }
    structure_.advance(force);
    return {position, force};
  }

  Structure<Real>& structure() { return structure_; }
  const Structure<Real>& structure() const { return structure_; }

  /// By how much the last edge fell short of each patch of surface.
  const std::vector<Real>& missed_m() const { return missed_m_; }

 private:
  /// As much of an earlier position as the chip feels.
  [[gnu::always_inline]] Triple<Real> felt(const Triple<Real>& past, const Real& overlap) const {
    if (cutter_.milling()) {
      return past;
    }
    const Rows<float>& fresh = cutter_.fresh();
    return overlap * past -
           Rows<Real>{fresh.x.as<Real>(), fresh.y.as<Real>(), fresh.z.as<Real>()} * past;
  }

  Real cosine_;
  Real sine_;
  Structure<Real> structure_;
  const Cutter& cutter_;
  std::vector<Real> missed_m_;
  std::size_t step_ = 0;
};

/// The cut linearised about its steady motion: all edges stay in the work.
class LinearCut {
 public:
  LinearCut(const Model& model, const Cutter& cutter);

  /// Returns the position before the step.
  Vector step(const Vector& extra_force_n = {});

  Structure<double>& structure() { return structure_; }

 private:
  struct Term {
    std::size_t steps_back = 0;
    Matrix stiffness;
  };

  Structure<double> structure_;
  std::vector<Term> terms_;
  std::vector<std::size_t> first_term_;  ///< Of each step of the period, and one past the last.
  std::vector<Matrix> dampers_;          ///< Empty without process damping.
  std::size_t step_ = 0;
};

}  // namespace taplobe::simulation
