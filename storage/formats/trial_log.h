#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"
#include "base/finding.h"
#include "stability/cut/trial_cut.h"

namespace taplobe {

struct TrialLog {
  std::vector<TrialCut> trials;
  Findings findings;
};

/// Whether a word of a cutting log means chatter: `chatter`, `unstable` or `stable`, `ok`, and the
/// like. Empty for any other, `yes` and `1` among them, which depend on the heading.
std::optional<bool> means_chatter(std::string_view word);

/// Reads a spreadsheet of trial cuts, as text or xlsx: one row for each, with columns for the
/// speed, the depth and the result. Throws InputError, with the line and the mend, for a row that
/// cannot be used.
TrialLog parse_trial_log(std::string_view bytes, const std::string& name);

/// CSV that parse_trial_log() reads back.
std::string to_csv(std::span<const TrialCut> trials);

}  // namespace taplobe
