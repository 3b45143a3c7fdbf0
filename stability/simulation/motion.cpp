#include "stability/simulation/motion.h"

#include <bit>
#include <complex>
#include <limits>
#include <map>

namespace taplobe::simulation {
namespace {

/// A chip this many feeds thick has broken a real tool; the cap only keeps the numbers finite.
constexpr double kThickestChip = 100;
constexpr std::size_t kSpareSteps = 8;

/// The exact transition of position and velocity over `step_s`, for any damping.
Matrix free_flight(const Mode& mode, double step_s) {
  const double omega = mode.omega_rad_per_s();
  const double decay = mode.decay_rate_per_s();
  const std::complex<double> turn =
      step_s * std::sqrt(std::complex<double>(omega * omega - decay * decay));
  const double fade = std::exp(-decay * step_s);
  const double cosine = fade * std::cos(turn).real();
  const double sine = fade * step_s * (std::abs(turn) < 1e-8 ? 1 : (std::sin(turn) / turn).real());
  return {{cosine + decay * sine, sine}, {-omega * omega * sine, cosine - decay * sine}};
}

}  // namespace

Structure::Structure(const Model& model, double step_s, std::size_t remembered_steps)
    : history_(std::bit_ceil(remembered_steps + kSpareSteps)), mask_(history_.size() - 1) {
  for (const Mode& mode : model.modes) {
    const Vector direction = in_plane(mode.direction);
    if (dot(direction, direction) > 1e-12) {
      oscillators_.push_back({.mode = mode, .direction = direction});
    }
  }
  set_step(step_s);
}

void Structure::set_step(double step_s) {
  half_kick_ = {};
  for (Oscillator& oscillator : oscillators_) {
    oscillator.flight = free_flight(oscillator.mode, step_s);
    oscillator.kick = (step_s / oscillator.mode.mass_kg()) * oscillator.direction;
    half_kick_.add_outer(0.5 * oscillator.direction, oscillator.kick);
  }
}

Vector Structure::locate(const Vector& imposed) {
  Vector position = imposed;
  for (const Oscillator& oscillator : oscillators_) {
    position += oscillator.state.x * oscillator.direction;
  }
  history_[++now_ & mask_] = position;
  return position;
}

Vector Structure::past(const Delay& delay) const {
  Vector position;
  for (std::size_t i = 0; i < delay.weights.size(); ++i) {
    position += delay.weights[i] * past(delay.nearest + i);
  }
  return position;
}

Vector Structure::advance(Vector force, const Matrix* damper) {
  if (damper != nullptr) {
    Vector velocity;
    for (const Oscillator& oscillator : oscillators_) {
      velocity += oscillator.state.y * oscillator.direction;
    }
    // (I + damper half_kick) total = force - damper velocity; half_kick is symmetric.
    const Vector right = force - *damper * velocity;
    const Vector top = Vector{1, 0} + half_kick_ * damper->x;
    const Vector bottom = Vector{0, 1} + half_kick_ * damper->y;
    force = (1 / (top.x * bottom.y - top.y * bottom.x)) *
            Vector{right.x * bottom.y - top.y * right.y, top.x * right.y - right.x * bottom.x};
  }
  for (Oscillator& oscillator : oscillators_) {
    const Vector kicked{oscillator.state.x, oscillator.state.y + dot(oscillator.kick, force)};
    oscillator.state = oscillator.flight * kicked;
  }
  return force;
}

void Structure::scale(double factor) {
  // A mode that the cut does not drive would fade into denormal numbers, which are slow.
  const auto scaled = [factor](const Vector& v) {
    return std::abs(v.x) + std::abs(v.y) < 1e-100 / factor ? Vector{} : factor * v;
  };
  for (Oscillator& oscillator : oscillators_) {
    oscillator.state = scaled(oscillator.state);
  }
  for (Vector& position : history_) {
    position = scaled(position);
  }
}

double Structure::slowest_decay_per_s() const {
  double slowest = std::numeric_limits<double>::infinity();
  for (const Oscillator& oscillator : oscillators_) {
    slowest = std::min(slowest, oscillator.mode.decay_rate_per_s());
  }
  return slowest;
}

FullCut::FullCut(const Model& model, const Cutter& cutter)
    : cutter_(cutter),
      structure_(model, cutter.step_s(), cutter.steps_per_rev()),
      missed_m_(cutter.cells()) {}

FullCut::State FullCut::step(const Disturbance& disturbance) {
  const Vector position = structure_.locate(disturbance.displacement_m);
  const double thickest_m = kThickestChip * cutter_.feed_m();
  Vector force;
  Matrix damper;
  bool damped = false;
  const Delay* known = nullptr;
  Vector advance;
  const auto cut = [&](const Contact& contact) {
    if (const double ahead = dot(contact.normal, disturbance.ahead);
        ahead < disturbance.least_ahead || ahead > disturbance.most_ahead) {
      return;
    }
    if (known == nullptr || *known != contact.edge.delay) {
      known = &contact.edge.delay;
      advance = position - cutter_.overlap() * structure_.past(*known);
    }
    float& missed_m = missed_m_[contact.cell];
    const double chip_m = disturbance.chip_scale * contact.chip_m + dot(contact.normal, advance) -
                          cutter_.overlap() * missed_m;
    missed_m = static_cast<float>(std::max(0.0, -chip_m));
    if (chip_m > 0) {
      force += std::min(chip_m, thickest_m) * contact.force_per_chip;
      damper.add_outer(contact.damper_n_s_per_m * contact.normal, contact.normal);
      damped = contact.damper_n_s_per_m > 0;
    }
  };
  if (disturbance.chip_scale > 0) {
    cutter_.for_each_contact(step_, cut);
  }
  step_ = step_ + 1 == cutter_.steps_per_rev() ? 0 : step_ + 1;
  return {position,
          structure_.advance(disturbance.force_scale * force, damped ? &damper : nullptr)};
}

LinearCut::LinearCut(const Model& model, const Cutter& cutter)
    : structure_(model, cutter.step_s(), cutter.period_steps(false)) {
  bool damped = false;
  for (std::size_t step = 0; step < cutter.period_steps(false); ++step) {
    std::map<std::size_t, Matrix> by_delay;
    Matrix damper;
    cutter.for_each_contact(step, [&](const Contact& contact) {
      by_delay[0].add_outer(contact.force_per_chip, contact.normal);
      const Delay& delay = contact.edge.delay;
      for (std::size_t i = 0; i < delay.weights.size(); ++i) {
        if (delay.weights[i] != 0) {
          by_delay[delay.nearest + i].add_outer(
              -cutter.overlap() * delay.weights[i] * contact.force_per_chip, contact.normal);
        }
      }
      damper.add_outer(contact.damper_n_s_per_m * contact.normal, contact.normal);
      damped = damped || contact.damper_n_s_per_m > 0;
    });
    first_term_.push_back(terms_.size());
    for (const auto& [steps_back, stiffness] : by_delay) {
      terms_.push_back({steps_back, stiffness});
    }
    dampers_.push_back(damper);
  }
  first_term_.push_back(terms_.size());
  if (!damped) {
    dampers_.clear();
  }
}

Vector LinearCut::step(const Vector& extra_force_n) {
  const Vector position = structure_.locate();
  Vector force = extra_force_n;
  for (std::size_t term = first_term_[step_]; term < first_term_[step_ + 1]; ++term) {
    force += terms_[term].stiffness * structure_.past(terms_[term].steps_back);
  }
  structure_.advance(force, dampers_.empty() ? nullptr : &dampers_[step_]);
  step_ = step_ + 2 == first_term_.size() ? 0 : step_ + 1;
  return position;
}

}  // namespace taplobe::simulation
