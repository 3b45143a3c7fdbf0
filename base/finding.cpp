#include "base/finding.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/text.h"

namespace taplobe {
namespace {

/// Allowances are first-order estimates, which hold only while they are small.
constexpr double kGreatestAllowance = 0.25;

/// `of_one_cause` is sorted worst first.
Finding as_one(const Findings& of_one_cause) {
  std::vector<std::pair<std::string, std::vector<std::string>>> subjects_by_text;
  Finding one = of_one_cause.front();
  for (const Finding& finding : of_one_cause) {
    auto entry = std::ranges::find(subjects_by_text, finding.text,
                                   [](const auto& known) { return known.first; });
    if (entry == subjects_by_text.end()) {
      entry = subjects_by_text.insert(entry, {finding.text, {}});
    }
    if (!finding.subject.empty() && std::ranges::count(entry->second, finding.subject) == 0) {
      entry->second.push_back(finding.subject);
    }
    one.allowance = std::max(one.allowance, finding.allowance);
    one.mend = one.mend.empty() ? finding.mend : one.mend;
  }
  one.subject = word_list(subjects_by_text.front().second, "and");
  for (std::size_t i = 1; i < subjects_by_text.size(); ++i) {
    const auto& [text, subjects] = subjects_by_text[i];
    one.text += " " + Finding{.text = text, .subject = word_list(subjects, "and")}.statement();
  }
  return one;
}

}  // namespace

std::string to_string(Severity severity) {
  constexpr std::array kNames{"stop", "caution", "note"};
  return kNames.at(static_cast<std::size_t>(severity));
}

Finding Finding::stop(std::string code, std::string text, std::string mend) {
  return {Severity::stop, std::move(code), std::move(text), std::move(mend)};
}

Finding Finding::caution(std::string code, std::string text, std::string mend) {
  return {Severity::caution, std::move(code), std::move(text), std::move(mend)};
}

Finding Finding::note(std::string code, std::string text, std::string mend) {
  return {Severity::note, std::move(code), std::move(text), std::move(mend)};
}

Finding Finding::doubt(double allowance, std::string code, std::string text, std::string mend) {
  const bool small = allowance <= kGreatestAllowance;
  return {.severity = small ? Severity::caution : Severity::stop,
          .code = std::move(code),
          .text = std::move(text),
          .mend = std::move(mend),
          .allowance = small ? std::max(allowance, 0.0) : kGreatestAllowance};
}

Finding Finding::about(const std::string& name) const {
  Finding named = *this;
  named.subject = subject.empty() ? name : name + ": " + subject;
  return named;
}

std::string Finding::statement() const { return subject.empty() ? text : subject + ": " + text; }

std::string Finding::sentence() const {
  return mend.empty() ? statement() : statement() + " " + mend;
}

void add_findings(Findings& findings, const Findings& more) {
  for (const Finding& finding : more) {
    if (std::ranges::find(findings, finding) == findings.end()) {
      findings.push_back(finding);
    }
  }
}

Findings merged(const Findings& findings) {
  Findings left = findings;
  // A wrong sample rate spoils all that follows from the samples, so its mend comes before theirs.
  std::ranges::stable_sort(left, {}, [](const Finding& finding) {
    return std::pair(finding.severity, finding.code != "aliasing" && finding.code != "rate_wrong");
  });
  Findings causes;
  while (!left.empty()) {
    const std::string code = left.front().code;
    const auto others =
        std::ranges::stable_partition(left, [&](const Finding& one) { return one.code == code; });
    causes.push_back(as_one({left.begin(), others.begin()}));
    left.erase(left.begin(), others.begin());
  }
  return causes;
}

bool has_stop(const Findings& findings) {
  return std::ranges::count(findings, Severity::stop, &Finding::severity) > 0;
}

bool has_code(const Findings& findings, std::string_view code) {
  return std::ranges::count(findings, code, &Finding::code) > 0;
}

std::vector<std::string> sentences(const Findings& findings) {
  std::vector<std::string> all;
  for (const Finding& finding : findings) {
    all.push_back(finding.sentence());
  }
  return all;
}

Finding simulated_finding() {
  return Finding::note(std::string(kSimulated),
                       "This was measured on a simulated machine. Do not cut by it.");
}

}  // namespace taplobe
