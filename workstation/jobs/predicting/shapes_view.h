#pragma once

#include "fitting/coupling/beams/assembly.h"
#include "fitting/model.h"
#include "workstation/jobs/outcome.h"

namespace taplobe {

/// Adds to the outcome of a fit which part bends in each resonance, as the key `weak_parts` and a
/// table, and draws the shapes over the assembly's outline. Adds a finding where there are none.
/// `on_lathe` changes the words and the pictures, and not the JSON.
void add_weak_parts(Outcome& outcome, const Model& model, const coupling::Assembly& assembly,
                    bool on_lathe = false);

}  // namespace taplobe
