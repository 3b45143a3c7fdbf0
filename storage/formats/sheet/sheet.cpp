#include "storage/formats/sheet/sheet.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <span>
#include <utility>

#include "storage/formats/sheet/columns.h"
#include "storage/formats/sheet/frf_columns.h"
#include "storage/formats/sheet/signal_columns.h"
#include "storage/text/number_table.h"

namespace taplobe {
namespace {

struct Failure {
  std::string message;
  Domain domain;
  bool described;  ///< The user's `--columns` was meant for this sheet.
};

void add_sheet(Sheet sheet, const ReadOptions& options, FileContents& contents) {
  Findings findings;
  for (const Column& column : sheet.columns) {
    if (column.role != Role::skip && !column.fault.empty()) {
      throw InputError(column.fault);
    }
    if (column.doubt) {
      findings.push_back(*column.doubt);
    }
  }
  if (domain_of(sheet) == Domain::frequency) {
    std::ranges::move(frfs_of(sheet, options.sensors, findings), std::back_inserter(contents.frfs));
  } else {
    contents.recordings.push_back(recording_of(sheet, options, findings));
  }
  std::ranges::move(findings, std::back_inserter(contents.findings));
}

/// A file of a thousand functions with one flaw should not give a thousand sentences.
/// Drops repeats, and all past the first few, which `more` then counts.
template <typename Remark>
void shorten(std::vector<Remark>& remarks, const std::function<Remark(std::string)>& more) {
  constexpr std::size_t kMostRemarks = 40;
  const std::vector<Remark> all = std::exchange(remarks, {});
  for (const Remark& remark : std::span(all).first(std::min(all.size(), kMostRemarks))) {
    if (std::ranges::count(remarks, remark) == 0) {
      remarks.push_back(remark);
    }
  }
  if (all.size() > kMostRemarks) {
    remarks.push_back(
        more(fmt::format("There are {} more remarks on this file.", all.size() - kMostRemarks)));
  }
}

}  // namespace

std::string Sheet::place(std::size_t row) const {
  return lines.empty() ? fmt::format("{}, point {}", name, row + 1)
                       : fmt::format("{}, line {}", name, line_of(lines, row));
}

FileContents interpret(RawFile file, const ReadOptions& options) {
  FileContents& contents = file.contents;
  const std::vector<ColumnEntry> entries = parse_columns(options.columns);
  std::vector<Failure> failures;
  bool described_one = false;
  for (Sheet& sheet : file.sheets) {
    assign_roles(sheet);
    const Domain domain = domain_of(sheet);
    // One command may mix recordings and FRFs, and `--columns` describes only one of the kinds.
    const bool described =
        !entries.empty() && (domain == Domain::unknown || domain == domain_of(entries));
    try {
      if (described) {
        apply_columns(entries, sheet);
      }
      add_sheet(std::move(sheet), options, contents);
      described_one = described_one || described;
    } catch (const InputError& error) {
      failures.push_back({error.what(), domain, described});
    }
  }
  // The failure that tells most is that of a sheet which the user described, or which has an axis.
  const auto telling = std::ranges::max_element(failures, {}, [](const Failure& failure) {
    return std::pair(failure.described, failure.domain != Domain::unknown);
  });
  const bool nothing = contents.frfs.empty() && contents.recordings.empty() && !contents.model;
  if (!failures.empty() && (nothing || (telling->described && !described_one))) {
    throw InputError(telling->message);
  }
  for (const Failure& failure : failures) {
    contents.skipped.push_back(failure.message);
    if ((failure.domain == Domain::time && !contents.recordings.empty()) ||
        (failure.domain == Domain::frequency && !contents.frfs.empty())) {
      contents.findings.push_back(Finding::note("part_left_out", "Left out: " + failure.message));
    }
  }
  shorten<std::string>(contents.skipped, std::identity());
  std::ranges::stable_sort(contents.findings, {}, &Finding::severity);
  shorten<Finding>(contents.findings,
                   [](std::string text) { return Finding::note("more_remarks", std::move(text)); });
  return std::move(contents);
}

}  // namespace taplobe
