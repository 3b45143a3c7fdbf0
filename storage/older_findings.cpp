#include "storage/older_findings.h"

#include <algorithm>
#include <string_view>

namespace taplobe {
namespace {

struct KnownSentence {
  std::string_view
      words;  ///< Found in that sentence of the first release, and in no earlier row's.
  Severity severity;
  std::string_view code;
  double allowance = 0;  ///< The sentence's figure is not read, so this is the most for a caution.
};

constexpr KnownSentence kKnownSentences[] = {
    {"on a simulated machine", Severity::note, kSimulated},
    {"hits was rejected", Severity::note, "hit_rejected"},
    {"hits were rejected, the first", Severity::note, "hit_rejected"},
    {"the sign was reversed", Severity::note, "sign_reversed"},
    {"the values were conjugated", Severity::note, "phase_conjugated"},
    {"frames that hold them were left out", Severity::note, "frames_clipped"},
    {"frames around each gap", Severity::note, "samples_lost"},
    {"The pickup ", Severity::note, "pickup_left_out"},
    {"several force channels", Severity::note, "several_forces"},
    {"the coherence is poor", Severity::stop, "poor_coherence"},
    {"the opposite sign to the rest", Severity::stop, "not_driving_point"},
    {"which is implausible", Severity::stop, "implausible_stiffness"},
    {"where machines have 1 to 10%", Severity::stop, "implausible_damping"},
    {"a strong resonance at or above that", Severity::stop, "mode_above_band"},
    {"a mode outside the band, above", Severity::stop, "mode_above_band"},
    {"a mode outside the band, below", Severity::stop, "mode_below_band"},
    {"noise rules at every frequency", Severity::stop, "noise"},
    {"averaged as repeats", Severity::stop, "repeats_differ"},
    {"still rings when the record ends", Severity::stop, "record_too_short"},
    {"too short for the sharpest resonance", Severity::stop, "record_too_short"},
    {"every frequency is wrong by that ratio", Severity::stop, "rate_wrong"},
    {"a strong single line", Severity::stop, "steady_line"},
    {"cannot explain", Severity::stop, "poor_fit"},
    {"no resonance in the band", Severity::stop, "poor_fit"},
    {"a cross FRF alone", Severity::stop, "directions_unresolved"},
    {"too few to fix the modes' angles", Severity::stop, "directions_unresolved"},
    {"has no mass, damping or shape", Severity::stop, "mode_left_out"},
    {"come from a scale model", Severity::stop, "scale_model"},
    {"only roughly", Severity::caution, "rough_fit", 0.2},
    {"so limits from the modes may be too deep", Severity::caution, "rough_fit", 0.25},
    {"the hits differ from each other", Severity::caution, "hits_differ", 0.25},
    {"of the ringing was left", Severity::caution, "hits_too_close", 0.25},
    {"shallower than they need be", Severity::caution, "fit_too_flexible"},
    {"noise makes up", Severity::caution, "noise"},
    {"the damping of the main mode", Severity::caution, "damping_unsure"},
    {"only the start of the ring-down", Severity::caution, "record_too_short"},
    {"was learnt from", Severity::caution, "learnt_model"},
};

Finding finding_of(const std::string& sentence) {
  for (const KnownSentence& known : kKnownSentences) {
    if (sentence.find(known.words) != std::string::npos) {
      return {.severity = known.severity,
              .code = std::string(known.code),
              .text = sentence,
              .allowance = known.allowance};
    }
  }
  return Finding::caution("stored_doubt", sentence);
}

}  // namespace

Findings stored_findings(Findings typed, const std::vector<std::string>& sentences) {
  const auto on_one_line = [](std::string text) {
    std::ranges::replace(text, '\n', ' ');
    return text;
  };
  for (const std::string& sentence : sentences) {
    if (std::ranges::none_of(typed, [&](const Finding& finding) {
          return on_one_line(finding.sentence()) == on_one_line(sentence);
        })) {
      typed.push_back(finding_of(sentence));
    }
  }
  return typed;
}

}  // namespace taplobe
