#include "stability/simulation/motion.h"

#include <complex>
#include <map>

namespace taplobe::simulation {

Stride<double> stride_of(const Mode& mode, double step_s) {
  // Free flight takes (q, v) to ((cosine + decay sine) q + sine v, ...), for any damping.
  const double omega = mode.omega_rad_per_s();
  const double decay = mode.decay_rate_per_s();
  const std::complex<double> turn =
      step_s * std::sqrt(std::complex<double>(omega * omega - decay * decay));
  const double fade = std::exp(-decay * step_s);
  const double cosine = fade * std::cos(turn).real();
  const double sine = fade * step_s * (std::abs(turn) < 1e-8 ? 1 : (std::sin(turn) / turn).real());
  const double kept = fade * fade;
  return {.gain = sine * step_s / mode.mass_kg(),
          .pull = 1 + kept - 2 * cosine,
          .loss = 1 - kept,
          .speed_per_position = (cosine - decay * sine - kept) / sine,
          .speed_per_move = kept / sine};
}

LinearCut::LinearCut(const Model& model, const Cutter& cutter)
    : structure_(model, cutter.step_s(), cutter.period_steps()) {
  const auto in_machine_axes = [&](const Triple<float>& v) {
    return v.as<double>().turned(std::cos(cutter.feed_angle_rad()),
                                 std::sin(cutter.feed_angle_rad()));
  };
  const Rows<float>& fresh = cutter.fresh();
  for (std::size_t step = 0; step < cutter.period_steps(); ++step) {
    std::map<std::size_t, Matrix> by_delay;
    Matrix damper;
    for (const Contact& contact : cutter.contacts(step)) {
      const Triple<float>& n = contact.normal;
      const Vector normal = in_machine_axes(n);
      const Vector force = in_machine_axes(contact.force_per_chip);
      const Vector felt =
          cutter.overlap() * normal - (n.x * fresh.x + n.y * fresh.y + n.z * fresh.z).as<double>();
      by_delay[0].add_outer(force, normal);
      const Delay& delay = cutter.delays()[contact.delay];
      for (std::size_t i = 0; i < delay.weights.size(); ++i) {
        if (delay.weights[i] != 0) {
          by_delay[delay.nearest + i].add_outer(-delay.weights[i] * force, felt);
        }
      }
      damper.add_outer(contact.damper_n_s_per_m * normal, normal);
    }
    first_term_.push_back(terms_.size());
    for (const auto& [steps_back, stiffness] : by_delay) {
      terms_.push_back({steps_back, stiffness});
    }
    if (cutter.damped()) {
      dampers_.push_back(damper);
    }
  }
  first_term_.push_back(terms_.size());
}

Vector LinearCut::step(const Vector& extra_force_n) {
  const Vector position = structure_.locate();
  Vector force = extra_force_n;
  for (std::size_t term = first_term_[step_]; term < first_term_[step_ + 1]; ++term) {
    force += terms_[term].stiffness * structure_.past(terms_[term].steps_back);
  }
  structure_.advance(dampers_.empty() ? force : structure_.damped(force, dampers_[step_]));
  step_ = step_ + 2 == first_term_.size() ? 0 : step_ + 1;
  return position;
}

}  // namespace taplobe::simulation
