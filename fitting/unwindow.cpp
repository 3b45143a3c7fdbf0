#include "fitting/unwindow.h"

#include <algorithm>

#include "fitting/fit.h"

namespace taplobe {

std::vector<Frf> without_window(std::span<const Frf> frfs, const Progress& progress) {
  std::vector<Frf> result(frfs.begin(), frfs.end());
  Model model;
  try {
    model = fit_modes(frfs, {}, progress).model;
  } catch (const InputError&) {
    return result;
  }
  if (model.trust != Trust::good) {
    return result;
  }
  for (Frf& frf : result) {
    const std::vector<Complex> windowed = modelled_lines(model, frf);
    frf.window_decay_per_s = 0;
    const std::vector<Complex> plain = modelled_lines(model, frf);
    for (std::size_t k = 0; k < plain.size(); ++k) {
      frf.compliance[k] += plain[k] - windowed[k];
      // An error in a pole shows in the lines as the square of their size.
      if (!frf.variance.empty() && std::norm(plain[k]) > std::norm(windowed[k])) {
        frf.variance[k] *= std::pow(std::norm(plain[k] / windowed[k]), 2);
      }
    }
  }
  return result;
}

}  // namespace taplobe
