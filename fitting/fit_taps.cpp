#include "fitting/fit_taps.h"

#include <algorithm>

#include "fitting/hidden_modes.h"
#include "fitting/mass_loading.h"
#include "fitting/shapes/mode_shapes.h"

namespace taplobe {
namespace {

/// A mode that several FRFs share is no better known than the worst of them has it.
void note_set_up(Mode& mode, std::span<const FittedCurve> curves) {
  const auto height_m = [](const TapHeights& heights) { return heights.pickup_m + heights.blow_m; };
  for (const FittedCurve& curve : curves) {
    const Frf& frf = curve.measured;
    if (!fitting::shows_in(mode, frf)) {
      continue;
    }
    mode.heights = std::ranges::max(mode.heights, frf.heights, {}, height_m);
    const std::optional<double> mass_kg = measured_mass_kg(frf);
    mode.pickup_mass_kg =
        mass_kg && mode.pickup_mass_kg ? std::max(mass_kg, mode.pickup_mass_kg) : std::nullopt;
  }
}

}  // namespace

void note_measurement(Model& model, std::span<const FittedCurve> curves) {
  for (Mode& mode : model.modes) {
    note_set_up(mode, curves);
  }
  model.hidden = hidden_modes(model, curves);
}

Fit fit_taps(std::span<const Frf> frfs, const FitOptions& options, const Progress& progress) {
  Fit fit = fit_modes(frfs, options, progress);
  std::vector<FittedCurve> lowest;
  for (std::size_t i = 0; i < frfs.size(); ++i) {
    if (is_lowest_tap(frfs[i], frfs)) {
      lowest.push_back(fit.curves[i]);
    }
  }
  note_measurement(fit.model, lowest);
  return fit;
}

}  // namespace taplobe
