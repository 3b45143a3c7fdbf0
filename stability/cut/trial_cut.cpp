#include "stability/cut/trial_cut.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "base/text.h"

namespace taplobe {

void require_usable(const TrialCut& trial) {
  constexpr double kDeepestM = 1;
  constexpr double kShallowestM = 1e-7;
  constexpr double kHighestHz = 1e6;
  require_usable_speed(trial.rev_per_s);
  for (const double depth_m : {trial.depth_m, trial.radial_depth_m.value_or(trial.depth_m)}) {
    if (!(depth_m >= kShallowestM && depth_m <= kDeepestM)) {
      throw InputError(fmt::format(
          "A depth of {:g} mm is not that of a real cut. Check the number and its unit.",
          1e3 * depth_m));
    }
  }
  if (trial.chatter_hz && !trial.chatter) {
    throw InputError(
        "A stable cut has no chatter frequency. Leave it out, or mark the cut as chatter.");
  }
  if (trial.chatter_hz && !(*trial.chatter_hz >= 1 && *trial.chatter_hz <= kHighestHz)) {
    throw InputError(
        "A chatter frequency must be from 1 Hz to 1 MHz. Leave it out if it is not known.");
  }
  for (const std::string* text : {&trial.date, &trial.note}) {
    if (text->size() > kMaxTrialText || !is_plain_text(*text)) {
      throw InputError(fmt::format(
          "A date or a note must be one line of plain text, of {} bytes at most.", kMaxTrialText));
    }
  }
}

Cut cut_of(const TrialCut& trial, Cut cut) {
  if (auto* milling = std::get_if<MillingCut>(&cut); milling != nullptr && trial.radial_depth_m) {
    milling->radial_depth_m = std::min(*trial.radial_depth_m, milling->diameter_m);
  }
  return cut;
}

bool belongs_on_chart(const TrialCut& trial, const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  return milling == nullptr || !trial.radial_depth_m ||
         std::abs(*trial.radial_depth_m / milling->radial_depth_m - 1) < 0.02;
}

std::vector<std::optional<std::size_t>> contradictions(std::span<const TrialCut> trials) {
  constexpr double kSameSpeed = 0.002;
  std::vector<std::optional<std::size_t>> others(trials.size());
  for (std::size_t i = 0; i < trials.size(); ++i) {
    for (std::size_t j = 0; j < trials.size() && trials[i].chatter; ++j) {
      const TrialCut& loud = trials[i];
      const TrialCut& quiet = trials[j];
      if (!quiet.chatter && quiet.depth_m >= loud.depth_m &&
          (!quiet.radial_depth_m || !loud.radial_depth_m ||
           quiet.radial_depth_m == loud.radial_depth_m) &&
          std::abs(quiet.rev_per_s / loud.rev_per_s - 1) < kSameSpeed) {
        others[i] = j;
        others[j] = i;
      }
    }
  }
  return others;
}

}  // namespace taplobe
