#pragma once

#include <optional>
#include <span>
#include <vector>

#include "stability/advice/recommend.h"
#include "stability/cut/trial_cut.h"
#include "stability/trials/next_cut.h"

// Bayesian updating of a tap's model from trial cuts. docs/guide/trial-cuts.md gives the
// assumptions.

namespace taplobe {

/// A learnt number and its standard deviation.
struct Learnt {
  double value = 0;
  double sigma = 0;
};

/// One trial cut against the models. A limit is empty where nothing chatters.
struct TrialCheck {
  Kinship kinship = Kinship::same_material;  ///< With another cutter, the rest means nothing.
  std::optional<Limit> before;
  std::optional<Limit> after;
  bool explained_before = false;
  bool explained = false;  ///< The updated model gives its verdict, or misses it by under 5%.
  bool frequency_explained = true;  ///< To 3%, as the line itself or one of its sidebands.
};

struct Lesson {
  /// The shifted modes. Their covariance holds the doubt of the coefficients too, because a limit
  /// depends only on stiffness over coefficient, and the cuts tie the two doubts together.
  Model model;
  Cut cut;  ///< With the learnt coefficients, and no spread of their own; as given if no trial was
            ///< in its material.

  /// The cuts agree with the tap and know no better than its own band does, so the model, the cut
  /// and the advice are the tap's.
  bool tap_stands = false;

  Learnt coefficient_factor;     ///< Learnt over given: ks, or kt.
  std::vector<Learnt> shifts;    ///< Each mode's frequency while cutting over the tap's, less 1.
  std::size_t leading_mode = 0;  ///< The one that sets the any-speed depth.

  std::vector<TrialCheck> checks;  ///< One for each trial cut.
  LobeChart chart;                 ///< Of the updated model, with its safe depths and all findings.
  std::vector<RecommendedCut> best;
  std::optional<NextCut> next;
};

/// Learns from the structure's trials. With none, the model comes back as it is, with the doubts
/// that a tap cannot remove. Throws InputError for a model without modes, or an impossible trial.
Lesson learn_from_trials(const Structure& tapped, const Cut& cut, const SpeedChoice& speeds = {},
                         const Progress& progress = {});

}  // namespace taplobe
