#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"
#include "base/finding.h"
#include "stability/cut/trial_cut.h"
#include "storage/formats/trials/log_columns.h"

namespace taplobe {

/// How one sheet, or a text file, was read.
struct LogSheet {
  std::string name;  ///< The file, and the sheet where it has several.
  std::size_t cuts = 0;
  std::vector<UsedColumn> used;
  std::vector<std::string> passed_over;
};

struct TrialLog {
  std::vector<TrialCut> trials;
  Findings findings;
  std::vector<LogSheet> sheets;
};

/// Whether a word of a cutting log means chatter: `chatter`, `unstable` or `stable`, `ok`, and the
/// like. Empty for any other, `yes` and `1` among them, which depend on the heading.
std::optional<bool> means_chatter(std::string_view word);

/// Reads a spreadsheet of trial cuts, as text or xlsx: one row for each, with columns for the
/// speed, the depth and the result. Throws InputError, with the line and the mend, for a row that
/// cannot be used. Of a workbook it reads every sheet that has those columns, or `only_sheet`.
TrialLog parse_trial_log(std::string_view bytes, const std::string& name,
                         const std::optional<std::string>& only_sheet = std::nullopt);

/// CSV that parse_trial_log() reads back.
std::string to_csv(std::span<const TrialCut> trials);

}  // namespace taplobe
