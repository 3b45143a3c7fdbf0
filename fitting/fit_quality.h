#pragma once

#include <optional>
#include <span>
#include <string>

#include "base/finding.h"
#include "fitting/misfit.h"
#include "fitting/search/least_squares.h"
#include "fitting/search/steering.h"

namespace taplobe::fitting {

/// Lowers the trust of a set's model and adds its doubts. `comparisons` are those of all the FRFs.
void judge(Model& model, const FrfSet& set, std::span<const Comparison> comparisons,
           std::optional<Excitation> excitation);

/// Lowers the trust where the last refinement did not converge, or gave no covariance.
void judge_numerics(Model& model, const std::string& name, Termination termination,
                    bool has_covariance);

/// Names the causes of the phase errors that a search took out, or suspected and left in.
Findings phase_findings(const SearchedSet& searched, std::span<const Frf> frfs);

/// What a cross measurement would add, where a body was measured along two axes alone.
Findings independence_findings(std::span<const FrfSet> sets);

/// The verdict on a judged fit, in plain words.
std::string verdict_on(const Fit& fit);

}  // namespace taplobe::fitting
