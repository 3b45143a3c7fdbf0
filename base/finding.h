#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace taplobe {

/// From worst to least.
enum class Severity {
  stop,     ///< The depths may be too deep by an unknown amount. Do the mend first.
  caution,  ///< Usable: the doubt is allowed for in what is recommended.
  note      ///< Does not bear on the answer.
};

/// The enumerator's name.
std::string to_string(Severity severity);

/// Something that the user should know. Its words hold no command syntax: each front end adds its
/// own way to do the mend, by the code. docs/reference/findings.md lists the codes.
struct Finding {
  Severity severity = Severity::note;
  std::string code;     ///< A stable word, one for each cause.
  std::string text;     ///< What is the matter, in whole sentences.
  std::string mend;     ///< What to do; empty if there is nothing to do.
  std::string subject;  ///< The file or FRF that it concerns, unless the text names that.

  /// The share by which depths may be too deep for this cause, beyond what the band holds. Every
  /// safe depth leaves it unused.
  double allowance = 0;

  static Finding stop(std::string code, std::string text, std::string mend = "");
  static Finding caution(std::string code, std::string text, std::string mend = "");
  static Finding note(std::string code, std::string text, std::string mend = "");

  /// A doubt of known size: a caution with that allowance, or a stop where it is so large that the
  /// estimate of its size cannot be trusted either.
  static Finding doubt(double allowance, std::string code, std::string text, std::string mend = "");

  /// The same finding, about `name` and whatever it was about already.
  Finding about(const std::string& name) const;

  std::string statement() const;  ///< `subject: text`
  std::string sentence() const;   ///< The statement and the mend.

  friend bool operator==(const Finding&, const Finding&) = default;
};

using Findings = std::vector<Finding>;

/// Appends those of `more` that `findings` does not hold yet.
void add_findings(Findings& findings, const Findings& more);

/// One finding for each code, worst first. It has the worst severity, the greatest allowance, all
/// the statements, and the mend of the worst.
Findings merged(const Findings& findings);

bool has_stop(const Findings& findings);
bool has_code(const Findings& findings, std::string_view code);
std::vector<std::string> sentences(const Findings& findings);

/// Marks data that came from a simulation. It is a note, yet it is never folded away or dropped.
inline constexpr std::string_view kSimulated = "simulated";
Finding simulated_finding();

}  // namespace taplobe
