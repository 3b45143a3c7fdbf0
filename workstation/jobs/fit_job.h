#pragma once

#include <optional>
#include <vector>

#include "base/finding.h"
#include "fitting/fit.h"
#include "workstation/jobs/outcome.h"
#include "workstation/jobs/sources.h"
#include "workstation/report/display.h"

namespace taplobe {

/// Sources taken as far as modes.
struct FittedSources {
  Model model;             ///< The fitted modes, then those of the sources' own models.
  std::optional<Fit> fit;  ///< Empty where no source needed fitting.

  /// Every measurement beside its modes: the fit's curves, then those of stored fits.
  std::vector<FittedCurve> curves;

  Findings findings;  ///< The sources', the fit's and the model's doubts.

  std::vector<Frf> frfs() const;  ///< The measured side of `curves`, at the lowest heights.
};

/// Fits the sources' FRFs and adds their models. A recording with no force is passed over with a
/// finding; throws InputError if nothing else is there.
FittedSources fit_sources(const Sources& sources, const FitOptions& options = {},
                          const Progress& progress = {});

/// The modes, the verdict and the evidence. Writes `.toml` (the model) and `.csv` (the curves).
Outcome fit_outcome(const FittedSources& fitted, const Display& display);

/// The `fit` command: fit_outcome() of fit_sources(), and for each recording with no force its
/// frequencies and damping.
Outcome fit_job(const Sources& sources, const FitOptions& options, const Display& display,
                const Progress& progress = {});

}  // namespace taplobe
