#pragma once

#include <optional>
#include <vector>

#include "acquisition/frf.h"
#include "base/finding.h"
#include "fitting/model.h"
#include "stability/cut/cut.h"
#include "stability/cut/trial_cut.h"
#include "stability/frequency_domain/compliance.h"

namespace taplobe {

/// All that is known of the machine, the tool and the workpiece. `Structure{model}` is the usual
/// case.
struct Structure {
  Model model;

  /// What the model was fitted to. They overrule it where it is a poor fit.
  std::vector<Frf> fitted_frfs;

  /// Used line by line, without a fit, and added to the model's compliance.
  std::vector<Frf> unfitted_frfs;

  Findings findings;             ///< What reading and fitting found, beside the model's own.
  std::vector<TrialCut> trials;  ///< Real cuts that were made on it.

  /// The tool's, as its configuration states it; one that the cut states comes first.
  std::optional<double> overhang_m;
};

/// The model's compliance plus that of the unfitted FRFs.
MeasuredCompliance structure_compliance(const Structure& structure);

}  // namespace taplobe
