#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fitting/fit.h"
#include "stability/lobes/structure.h"
#include "workstation/jobs/sources.h"
#include "workstation/report/display.h"
#include "workstation/report/document.h"

namespace taplobe {

/// The sources as the stability functions take them, with what reading and fitting had to say.
struct PreparedStructure {
  Structure structure;
  std::vector<std::string> names;   ///< Of the sources, for the report.
  std::vector<FittedCurve> curves;  ///< Each fitted measurement beside its modes.
  std::string verdict;              ///< On the fit, in plain words; empty where nothing was fitted.
};

struct PrepareOptions {
  bool fit = true;                ///< False: the measured lines are used as they are.
  std::optional<Band> band;       ///< Empty: each FRF's usable band.
  std::optional<int> mode_count;  ///< Empty: as many as the data supports.
};

/// Fits the sources' FRFs, unless told not to, and adds their models.
PreparedStructure prepare_structure(const Sources& sources, const PrepareOptions& options = {},
                                    const Progress& progress = {});

/// With its structure as tip_structure() has it, for the studies, which work on the modes.
PreparedStructure at_tip(PreparedStructure prepared, const Cut& cut);

/// The measured and fitted compliance and its coherence, for a report.
std::vector<Block> measurement_evidence(const PreparedStructure& prepared, const Display& display);

}  // namespace taplobe
