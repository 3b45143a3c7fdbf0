#pragma once

#include <array>
#include <vector>

#include "fitting/model.h"

namespace taplobe {

/// One term of a compliance in pole-residue form. It stands for itself and its complex conjugate:
///   G(s) = sum of  response force^T / (s - pole)  +  conj(response force^T) / (s - conj(pole)),
/// in m/N, with rows and columns x, y, z. Unlike modes, this also holds where the damping is not
/// proportional. A real pole is thus counted twice: give it half its residue.
struct Pole {
  Complex pole_per_s;  ///< Its real part is negative.
  std::array<Complex, 3> response{};
  std::array<Complex, 3> force{};
};

using Poles = std::vector<Pole>;

/// The same compliance as the model's: one pole for a mode, two for an overdamped one.
Poles poles_of(const Model& model);

/// In m/N.
Complex compliance(const Poles& poles, const Axes& axes, double frequency_hz);

}  // namespace taplobe
