#include "stability/listening/hearing_findings.h"

#include <fmt/core.h>

#include <cmath>

#include "stability/cut/steady_force.h"
#include "stability/listening/hearing_model.h"

namespace taplobe {
namespace {

Finding doubt_finding(const HeardCut& heard, const ListenOptions& options) {
  const double suspect_hz = heard.suspect_hz.value_or(0);
  switch (heard.doubt.value()) {
    case Doubt::too_short:
      return Finding::caution(
          "recording_too_short",
          "The recording is too short to tell whether a vibration lasts and grows.",
          fmt::format("Record at least {:.2g} s of cutting.",
                      std::max(1.0, 3 * kFewestRevolutions / options.rev_per_s)));
    case Doubt::like_runout:
      return Finding::caution(
          "chatter_or_runout",
          fmt::format("The strong line at {:.0f} Hz lies on a harmonic of the spindle, between "
                      "those of the teeth. Chatter can do that. So can runout or a chipped edge "
                      "at a resonance, or a wrong number of teeth.",
                      suspect_hz),
          "Record a much shallower cut: chatter goes, and runout stays.");
    case Doubt::like_machine:
      return Finding::caution(
          "chatter_or_source",
          fmt::format("The line at {:.1f} Hz is one pure tone that is there from the start, so a "
                      "pump or a drive could be its source.",
                      suspect_hz),
          "Start recording before the tool enters, or add an idle recording.");
    case Doubt::speed_ill_founded:
      return Finding::caution(
          "chatter_or_speed",
          "Few lines were heard, and the loudest is no harmonic of the speed given. It is chatter "
          "if that speed is right, and the teeth's own sound if the spindle ran at another.",
          "Check the spindle's speed and its override, and give the true speed.");
    case Doubt::like_idle:
      return Finding::caution("cut_or_machine",
                              "No chatter was heard, but the teeth were hardly heard either: what "
                              "passed for the cut may be a pump, a whine or a voice.",
                              "Record closer to the tool, or add an idle recording.");
    case Doubt::irregular:
      return Finding::caution(
          "chatter_or_ringing",
          fmt::format(
              "A vibration near {:.0f} Hz rivals that of the teeth, but is not clearly chatter. A "
              "rough but stable cut can ring like that, or a pump hum; so can unsteady chatter.",
              suspect_hz),
          "Look at the surface, or record a shallower cut from before the tool enters.");
    case Doubt::near_border:
      break;
  }
  return Finding::caution(
      "near_border",
      fmt::format("A vibration at {:.0f} Hz puts this cut near the border between stable and "
                  "chatter: its severity is {:.2f}, and the border is 0.5.",
                  suspect_hz, heard.severity),
      "Look at the surface, or record a cut that is a fifth deeper or shallower.");
}

void add_speed_findings(Findings& findings, const HeardCut& heard, const ListenOptions& options) {
  if (heard.speed_changed) {
    findings.push_back(Finding::caution(
        "speed_changed",
        fmt::format("The spindle's speed changed during the cut. The verdict is for {:.0f} rpm, at "
                    "which most of it ran.",
                    60 * heard.rev_per_s.value_or(0)),
        "Choose a part of the recording to judge one speed alone."));
  } else if (heard.rev_per_s &&
             std::abs(*heard.rev_per_s / options.rev_per_s - 1) > 1.5 * kHearing.speed_doubt) {
    findings.push_back(Finding::caution(
        "speed_differs",
        fmt::format("The lines fit a spindle speed of {:.0f} rpm, not the {:g} rpm given, and the "
                    "cut is judged at that speed.",
                    60 * *heard.rev_per_s, 60 * options.rev_per_s),
        "Check the spindle override, the number of teeth and the sample rate."));
  } else if (!heard.rev_per_s && heard.verdict != Verdict::idle && options.teeth > 1) {
    findings.push_back(Finding::note(
        "speed_unchecked",
        "No harmonics of the teeth were heard, so the spindle speed could not be checked."));
  }
}

/// Whether the suspect line is nearly chatter, or is plain to see in the spectrum.
bool is_worth_naming(const HeardCut& heard) {
  double own = 0;
  double all = 0;
  for (const CutLine& line : heard.lines) {
    all += line.power;
    const double off_hz = std::abs(line.frequency_hz - heard.suspect_hz.value_or(0));
    own += line.kind == LineKind::free && off_hz < heard.spectrum.step_hz ? line.power : 0;
  }
  return heard.severity > 0.05 || own > 0.02 * all;
}

}  // namespace

Findings hearing_findings(const HeardCut& heard, const ListenOptions& options) {
  constexpr std::size_t kMostSqueals = 3;
  Findings findings;
  if (heard.doubt) {
    findings.push_back(doubt_finding(heard, options));
  }
  for (const Squeal& squeal :
       std::span(heard.squeals).first(std::min(heard.squeals.size(), kMostSqueals))) {
    findings.push_back(Finding::caution(
        "brief_squeal",
        fmt::format("The cut squeals for a moment at {:.0f} Hz, from {:.2f} to {:.2f} s.",
                    squeal.frequency_hz, squeal.from_s, squeal.to_s),
        "If the tool is in a corner or entering then, lessen its engagement there."));
  }
  if (heard.verdict == Verdict::stable && findings.empty() && is_worth_naming(heard)) {
    findings.push_back(Finding::note(
        "faint_vibration",
        fmt::format("A vibration at {:.0f} Hz is too faint or too unsteady to be chatter. A fan, a "
                    "drive or the tool's own ringing may be its source.",
                    heard.suspect_hz.value_or(0))));
  }
  add_speed_findings(findings, heard, options);
  if (heard.chatter && heard.aliased) {
    findings.push_back(Finding::caution(
        "chatter_may_be_aliased",
        "The sensor folds vibrations above half its rate down to false frequencies. The chatter's "
        "frequency, and the speeds that follow from it, may be false too.",
        "Record with a microphone, or at a higher rate."));
  }
  if (heard.verdict == Verdict::stable && heard.cutting_assumed) {
    findings.push_back(Finding::note(
        "sounds_idle",
        "This cut's force is steady, so when stable it sounds much like an idle machine. The tool "
        "is taken to be cutting throughout.",
        "Start recording before the tool enters, or add an idle recording."));
  }
  if (heard.verdict == Verdict::idle && can_cut_steadily(options.teeth) &&
      options.idle == nullptr) {
    findings.push_back(Finding::note(
        "sounds_idle", fmt::format("A stable full slot with {} teeth can sound like an idle "
                                   "machine. If that was the cut, it did not chatter.",
                                   options.teeth)));
  }
  return findings;
}

}  // namespace taplobe
