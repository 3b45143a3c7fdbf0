#include "fitting/model.h"

namespace taplobe {

Complex compliance(const Model& model, const Axes& axes, double frequency_hz) {
  Complex sum;
  for (const Mode& mode : model.modes) {
    sum += direction_factor(mode, axes) * compliance(mode, frequency_hz);
  }
  return sum;
}

}  // namespace taplobe
