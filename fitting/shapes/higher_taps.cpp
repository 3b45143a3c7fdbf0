#include "fitting/shapes/higher_taps.h"

#include <algorithm>

#include "acquisition/review/driving_point.h"
#include "fitting/misfit.h"
#include "fitting/shapes/joint_fit.h"
#include "fitting/shapes/lowest_taps.h"
#include "fitting/shapes/mode_shapes.h"
#include "fitting/shapes/roving.h"

namespace taplobe::fitting {
namespace {

std::vector<Mode> modes_of(const Estimate& estimate, const FrfSet& set) {
  std::vector<Mode> modes;
  for (const Term& term : estimate.terms) {
    modes.push_back(mode_of(term, set));
  }
  return modes;
}

std::vector<PhaseError> phase_errors_of(const Estimate& estimate, const FrfSet& set) {
  std::vector<PhaseError> errors = estimate.phase_errors;
  errors.resize(set.curves.size());
  return errors;
}

/// The same channels took it as took the lowest tap, so it gets that one's band and phase error.
Frf prepared_like(const Frf& lowest, const PhaseError& error, const Model& model,
                  const Frf& given) {
  Frf frf = without_phase_error(prepared(given, lowest.band), error);
  const double pickup_m = frf.heights.pickup_m;
  if (pickup_m != frf.heights.blow_m && frf.axes.is_driving_point()) {
    if (lowest.heights == TapHeights{pickup_m, pickup_m}) {
      frf = unloaded_by(model, std::move(frf));
    }
    mend_sign(frf, model);
  }
  Findings left_in;
  remove_pickup_mass({&frf, 1}, left_in);
  return frf;
}

}  // namespace

SetFit fit_all_heights(const Search& search, std::span<const Frf> lowest,
                       std::span<const Frf> given, const Progress& progress) {
  const FrfSet& set = search.set();
  const Model model{modes_of(search.estimate(), set)};
  const std::vector<PhaseError> errors = phase_errors_of(search.estimate(), set);
  std::vector<Frf> higher;
  std::vector<std::size_t> places;
  std::vector<ShapeTap> taps;
  for (std::size_t i = 0; i < given.size(); ++i) {
    const Frf& below = lowest_tap_of(given[i], lowest);
    const auto curve = std::ranges::find_if(
        set.curves, [&](const Curve& one) { return &lowest[one.source] == &below; });
    if (curve != set.curves.end()) {
      const PhaseError& error = errors[static_cast<std::size_t>(curve - set.curves.begin())];
      higher.push_back(prepared_like(below, error, model, given[i]));
      places.push_back(i);
      taps.push_back({&given[i], below.heights});
    }
  }
  JointFit joint = fit_jointly(search, higher, progress);
  SetFit fit{modes_of(joint.estimate, set), std::move(joint.covariance),
             phase_errors_of(joint.estimate, set)};
  for (std::size_t i = 0; i < higher.size(); ++i) {
    taps[i].ratios = std::move(joint.taps[i].ratios);
    fit.higher[places[i]] = beside_lines(std::move(higher[i]), std::move(joint.taps[i].lines));
  }
  set_shapes(fit.modes, std::move(taps));
  return fit;
}

}  // namespace taplobe::fitting
