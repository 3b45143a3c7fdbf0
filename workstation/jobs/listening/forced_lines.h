#pragma once

#include <optional>
#include <span>

#include "stability/advice/planned_cut.h"
#include "stability/listening/listen.h"
#include "workstation/jobs/outcome.h"

namespace taplobe {

/// A stable cut whose amplification of the idle lines is to be predicted.
struct ForcedCut {
  const Model& model;
  const Cut& cut;
  PlannedCut plan;
};

/// Adds `idle_lines[]` and their table to a result. With a cut, also their predicted
/// amplification, findings of those just above a resonance, and the plot of M against frequency.
/// Returns the frequency of the line that the cut threatens to amplify most, if any.
std::optional<double> add_idle_lines(Outcome& outcome, std::span<const IdleLine> lines,
                                     const std::optional<ForcedCut>& forced);

}  // namespace taplobe
