#include "workstation/jobs/listening/validate_job.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.h"
#include "fitting/resonances.h"
#include "stability/listening/better_speeds.h"
#include "stability/listening/prediction_check.h"
#include "workstation/jobs/listening/forced_lines.h"
#include "workstation/jobs/sources.h"
#include "workstation/report/views/cut_sound_view.h"
#include "workstation/report/views/lobes_view.h"
#include "workstation/report/views/trial_marks.h"

namespace taplobe {
namespace {

int teeth_of(const ValidateRequest& request) {
  if (!request.teeth && !request.cut) {
    throw InputError(
        "The number of teeth is not known. Give it with --teeth (1 for a lathe), or give the cut.");
  }
  if (request.teeth && request.cut && *request.teeth != edge_count(*request.cut)) {
    throw InputError(
        fmt::format("{} teeth were given, but the cut has {}. Mend whichever is wrong.",
                    *request.teeth, edge_count(*request.cut)));
  }
  return request.teeth ? *request.teeth : edge_count(*request.cut);
}

std::optional<std::size_t> channel_of(const Recording& recording, const std::string& typed) {
  if (typed.empty()) {
    return std::nullopt;
  }
  std::vector<std::string> names;
  for (std::size_t i = 0; i < recording.channels.size(); ++i) {
    if (lower_case(recording.channels[i].name) == lower_case(typed) ||
        typed == std::to_string(i + 1)) {
      return i;
    }
    names.push_back(fmt::format("{} ({})", i + 1, in_quotes(recording.channels[i].name)));
  }
  throw InputError(fmt::format("{} has no channel {}. Choose {}.", recording.name, in_quotes(typed),
                               word_list(names, "or")));
}

ListenOptions listen_options(const Recording& recording, const ValidateRequest& request) {
  require_usable_speed(request.rev_per_s);
  ListenOptions options{.rev_per_s = request.rev_per_s,
                        .teeth = teeth_of(request),
                        .from_s = request.from_s,
                        .to_s = request.to_s,
                        .channel = channel_of(recording, request.channel),
                        .idle = request.idle ? &*request.idle : nullptr};

  // An uneven cutter repeats once a revolution, so every harmonic of the spindle is its own.
  if (const auto* milling = request.cut ? std::get_if<MillingCut>(&*request.cut) : nullptr) {
    const auto differ = [](const std::vector<double>& values) {
      return std::ranges::adjacent_find(values, std::not_equal_to<>()) != values.end();
    };
    options.slot = milling->radial_depth_m > 0.99 * milling->diameter_m;
    options.uneven = differ(milling->pitch_rad) || differ(milling->helix_rad);
  }
  return options;
}

std::string hertz(double frequency_hz) { return significant(frequency_hz, 4) + " Hz"; }

Paragraph verdict_of(const HeardCut& heard) {
  std::string text;
  if (heard.chatter) {
    text = fmt::format("{} at {}, from {:.2f} s.", heard.chatter->flip ? "Flip chatter" : "Chatter",
                       hertz(heard.chatter->frequency_hz), heard.chatter->onset_s);
  } else if (const std::optional<double> source_hz = troubling_hz(heard)) {
    text = fmt::format(
        "Forced vibration, not chatter: the cut amplifies a vibration at {} that is there at idle "
        "too. "
        "Remove its source (a pump, a gear, a belt, an unbalance), or shift the speed.",
        hertz(*source_hz));
  } else if (!heard.squeals.empty()) {
    const Squeal& squeal = heard.squeals.front();
    text = fmt::format(
        "{}, but for a moment's squeal at {}, {:.2f} s in{}.",
        heard.verdict == Verdict::idle ? "Idle" : "Stable", hertz(squeal.frequency_hz),
        squeal.from_s,
        heard.squeals.size() > 1 ? fmt::format(", and {} more", heard.squeals.size() - 1) : "");
  } else {
    text = heard.verdict == Verdict::stable ? "Stable: no chatter was heard."
                                            : "Idle: no cutting was heard.";
  }
  return {heard.conclusive() ? text : "Not conclusive. The likelier verdict: " + text, true};
}

Paragraph details_of(const HeardCut& heard, const Recording& recording,
                     const ValidateRequest& request) {
  std::string text =
      recording.channels.size() > 1
          ? fmt::format("From channel {} of {}.", in_quotes(recording.channels[heard.channel].name),
                        recording.name)
          : fmt::format("From {}.", recording.name);
  if (heard.verdict != Verdict::idle) {
    text += fmt::format(" Severity {:.2f}, where 0.5 is the border.", heard.severity);
  }
  if (heard.rev_per_s) {
    const double off_percent = 100 * (*heard.rev_per_s / request.rev_per_s - 1);
    text += fmt::format(" The spindle ran at {} rpm{}.", significant(60 * *heard.rev_per_s, 4),
                        std::abs(off_percent) < 0.05
                            ? ""
                            : fmt::format(" ({:+.1f}% from the speed given)", off_percent));
  }
  if (heard.chatter && heard.chatter->family.size() > 1) {
    constexpr std::size_t kMostNamed = 6;
    std::vector<SpectralLine> family = heard.chatter->family;
    std::ranges::sort(family, std::greater<>(), &SpectralLine::power);
    family.resize(std::min(family.size(), kMostNamed));
    std::ranges::sort(family, {}, &SpectralLine::frequency_hz);
    std::vector<std::string> lines;
    for (const SpectralLine& line : family) {
      lines.push_back(significant(line.frequency_hz, 4));
    }
    text += fmt::format(" The chatter's strongest lines are at {} Hz.", word_list(lines, "and"));
  }
  return {text};
}

void add_speeds(Outcome& outcome, const SpeedAdvice& advice) {
  // In the order of Standing.
  constexpr std::array kStandings{"stable", "may chatter", "chatters", "not known"};
  Json speeds = Json::array();
  Json details = Json::array();
  Table table{.columns = {"Speed (rpm)", "Waves between edges", "At this depth", "Predicted M"}};
  for (const BetterSpeed& better : advice.speeds) {
    const double rpm = to_rpm(better.rev_per_s);
    speeds.push(rpm);
    details.push(
        Json::object({{"rpm", rpm},
                      {"waves", better.waves},
                      {"standing", better.standing ? Json(to_string(*better.standing)) : Json()}}));
    std::vector<std::string>& row = table.rows.emplace_back();
    row = {fmt::format("{:g}", rpm), fmt::format("{:.1f}", better.waves)};
    if (better.standing) {
      row.emplace_back(kStandings.at(static_cast<std::size_t>(*better.standing)));
    }
    if (better.amplification) {
      row.push_back(significant(*better.amplification, 2));
    }
  }
  outcome.json.set("suggested_rpm", speeds).set("suggested", details);
  add_findings(outcome.findings, advice.findings);
  if (!table.rows.empty()) {
    table.columns.resize(table.rows.front().size());
    append(outcome.document.answer, {Heading{"Speeds to try"}, std::move(table)});
  }
}

std::string mode_name(const Model& model, std::size_t index) {
  const Mode mode = resonance_of(model, index).peak;
  return fmt::format(
      "mode {} ({}, along {}, on the {})", index + 1, hertz(mode.frequency_hz),
      std::abs(mode.direction.z) > 0.9
          ? "z"
          : fmt::format("{:.0f} deg", std::remainder(mode.direction.angle_rad(), kPi) / kDegree),
      mode.body == Body::tool ? "tool" : "workpiece");
}

std::string judgement(const CutComparison& comparison, const Model& model, const HeardCut& heard) {
  std::string text = comparison.agrees ? "The model predicted this verdict."
                     : heard.chatter   ? "The model predicted a stable cut: its limit is too deep."
                                       : "The model predicted chatter: its limit is too shallow.";
  if (comparison.frequency_error) {
    text += fmt::format(" The frequency is {:+.2f}% from the prediction.",
                        100 * *comparison.frequency_error);
  }
  if (heard.chatter && !comparison.mode) {
    return text + " No mode of the model explains the frequency.";
  }
  if (comparison.mode) {
    text += fmt::format(" The chatter comes from {}.", mode_name(model, *comparison.mode));
  }
  if (!comparison.within_uncertainty) {
    return text +
           " The gap is beyond the model's uncertainty. Store the cut, and let taplobe trial learn "
           "correct the model.";
  }
  return comparison.agrees && !heard.chatter ? text
                                             : text + " The gap is within the model's uncertainty.";
}

Plot neighbourhood_plot(const Structure& structure, const Cut& cut, const TrialCut& trial,
                        const Display& display, const Progress& progress) {
  const Cut searched = with_max_depth(cut, std::max(max_depth_m(cut), 1.2 * trial.depth_m));
  const SpeedRange range{std::max(0.75 * trial.rev_per_s, kSlowestRevPerS),
                         std::min(1.25 * trial.rev_per_s, kFastestRevPerS)};
  const int count = std::holds_alternative<TurningCut>(cut) ? 401 : 81;
  Plot plot = lobes_plot(
      stability_lobes(structure, searched,
                      {.speeds = {.range = range, .count = count}, .sweep = false}, progress),
      searched, display);
  plot.title = "The cut on the predicted lobes";
  plot.rules.clear();
  add_trial_marks(plot, trial_marks({&trial, 1}, display));
  return plot;
}

void add_prediction(Outcome& outcome, const CutCheck& predicted) {
  const Json limit = to_json(predicted.point);
  outcome.json.set("predicted", Json::object({{"stable", predicted.stable},
                                              {"chatter_hz", limit["chatter_hz"]},
                                              {"limit_mm", limit["depth_mm"]},
                                              {"limit_low_mm", limit["depth_low_mm"]},
                                              {"limit_high_mm", limit["depth_high_mm"]}}));
  add_findings(outcome.findings, predicted.findings);
}

void add_comparison(Outcome& outcome, const CutComparison& comparison, const HeardCut& heard,
                    const ValidateRequest& request) {
  const Display& display = request.display;
  const Model& model = request.structure->model;
  const CutCheck& predicted = comparison.predicted;
  add_prediction(outcome, predicted);
  const std::optional<Limit>& border = predicted.point.limit;
  const Table table{
      .columns = {"", "Predicted", "Measured"},
      .rows = {{"Verdict", predicted.stable ? "stable" : "chatter", to_string(heard.verdict)},
               {"Chatter frequency", border ? hertz(border->chatter_hz) : "-",
                heard.chatter ? hertz(comparison.compared_hz.value_or(heard.chatter->frequency_hz))
                              : "-"},
               {"Depth", border ? "limit " + describe(predicted.point, display) : "no limit",
                display.length.text(*request.depth_m)}}};
  append(outcome.document.answer, {Heading{"Against the prediction"}, table});
  if (heard.verdict == Verdict::idle) {
    return;
  }
  outcome.json.merge(Json::object({{"agrees", comparison.agrees},
                                   {"within_uncertainty", comparison.within_uncertainty},
                                   {"frequency_error", comparison.frequency_error},
                                   {"tap_next", comparison.tap_next}}));
  if (comparison.mode) {
    outcome.json.set(
        "mode",
        Json::object({{"number", *comparison.mode + 1},
                      {"frequency_hz", resonance_of(model, *comparison.mode).peak.frequency_hz}}));
  }
  if (!heard.conclusive()) {
    return;
  }
  outcome.document.answer.emplace_back(Paragraph{judgement(comparison, model, heard)});
  if (!comparison.tap_next.empty()) {
    std::string text = fmt::format("No mode of the model explains the chatter at {}.",
                                   hertz(heard.chatter->frequency_hz));
    for (const std::string& sentence : comparison.tap_next) {
      text += " " + sentence;
    }
    outcome.findings.push_back(Finding::stop("chatter_unexplained", text));
  }
}

SpeedRange speeds_allowed(const ValidateRequest& request) {
  return request.cut ? allowed_speeds(*request.cut) : SpeedRange{kSlowestRevPerS, kFastestRevPerS};
}

/// Every key is there whatever was asked, so that scripts need not test for it.
Outcome outcome_of(const HeardCut& heard, const Recording& recording) {
  Outcome outcome{.json = to_json(heard), .findings = heard.findings};
  outcome.json.merge(Json::object({{"channel", recording.channels[heard.channel].name},
                                   {"suggested_rpm", Json::array()},
                                   {"suggested", Json::array()},
                                   {"idle_lines", Json::array()},
                                   {"predicted", Json()},
                                   {"agrees", Json()},
                                   {"within_uncertainty", Json()},
                                   {"frequency_error", Json()},
                                   {"mode", Json()},
                                   {"tap_next", Json::array()}}));
  outcome.document.evidence = {cut_spectrum_plot(heard), spectrogram_plot(recording, heard)};
  return outcome;
}

}  // namespace

void ValidatedCut::add_recording_findings(const Findings& findings) {
  add_findings(outcome.findings, findings);
  if (trial && has_code(findings, kSimulated)) {
    trial->note = kSimulatedCutNote;
  }
}

ValidatedCut validate_job(const Recording& recording, const ValidateRequest& request,
                          const Progress& progress) {
  if (request.structure && !(request.cut && request.depth_m)) {
    throw InputError(
        "A prediction needs the cut and its depth as well as the model. Add --cut and --depth.");
  }
  const ListenOptions options = listen_options(recording, request);
  const HeardCut heard = listen_to_cut(recording, options, progress);
  const TrialCut made{
      .rev_per_s = heard.rev_per_s.value_or(request.rev_per_s),
      .depth_m = request.depth_m.value_or(0),
      .chatter = heard.chatter.has_value(),
      .chatter_hz = heard.chatter ? std::optional(heard.chatter->frequency_hz) : std::nullopt};
  ValidatedCut result{outcome_of(heard, recording)};
  Outcome& outcome = result.outcome;
  Document& document = outcome.document;
  document.title = "Recorded cut";
  document.answer = {verdict_of(heard), details_of(heard, recording, request)};
  if (heard.stretches.size() > 1) {
    document.answer.emplace_back(stretches_table(heard));
  }
  if (heard.levels.size() > 1) {
    document.evidence.insert(document.evidence.begin() + 1, severity_plot(heard));
    document.evidence.emplace_back(cut_levels_plot(heard));
  }
  if (request.depth_m && heard.conclusive() && heard.verdict != Verdict::idle) {
    result.trial = made;
    result.trial->set_up = request.cut ? set_up_of(*request.cut) : TrialSetUp{};
    if (const auto* milling = request.cut ? std::get_if<MillingCut>(&*request.cut) : nullptr) {
      result.trial->radial_depth_m = milling->radial_depth_m;
    }
  }

  Structure structure = request.structure.value_or(Structure{});
  const PlannedCut plan{made.rev_per_s, made.depth_m};
  std::optional<CutComparison> comparison;
  std::optional<ForcedCut> forced;
  if (request.structure) {
    comparison = compare_with_model(heard, structure, *request.cut, plan, progress);
    add_comparison(outcome, *comparison, heard, request);
    if (heard.verdict != Verdict::idle) {
      document.evidence.emplace_back(
          neighbourhood_plot(structure, *request.cut, made, request.display, progress));
    }
    if (comparison->predicted.stable) {
      forced.emplace(structure.model, *request.cut, plan);
    }
  }
  if (request.idle || heard.verdict == Verdict::forced || heard.verdict == Verdict::idle) {
    add_idle_lines(outcome, heard.idle_lines, forced);
  }
  if (const std::optional<double> trouble_hz = troubling_hz(heard)) {
    // Of lines about equally strong, the one that a mode makes is the vibration itself.
    const bool explained = comparison && (comparison->mode || !heard.chatter);
    const double frequency_hz =
        explained ? comparison->compared_hz.value_or(*trouble_hz) : *trouble_hz;
    SpeedAdvice advice = better_speeds(frequency_hz, heard.verdict, plan.rev_per_s, options.teeth,
                                       speeds_allowed(request));
    if (explained) {
      if (result.trial) {  // The advice may not contradict what was just heard.
        structure.trials.push_back(*result.trial);
      }
      weigh_speeds(advice, frequency_hz, heard.verdict, structure, *request.cut, plan, progress);
    }
    add_speeds(outcome, advice);
  }
  return result;
}

double usual_recording_s(double rev_per_s) {
  constexpr double kUsualS = 5;
  constexpr double kUsualRevolutions = 40;
  return std::max(kUsualS, kUsualRevolutions / rev_per_s);
}

void require_audible_idle(const Recording& idle, const ValidateRequest& request,
                          const Progress& progress) {
  listen_to_idle(idle, listen_options(idle, request), progress);
}

Outcome forecast_job(const ValidateRequest& request, const Progress& progress) {
  constexpr double kUsualShare = 0.8;
  if (!request.idle || !request.structure || !request.cut) {
    throw InputError(
        "Name a recording of the cut. Or, to foresee forced vibration, give --idle, --model and "
        "--cut.");
  }
  const Cut& cut = *request.cut;
  const ListenOptions options = listen_options(*request.idle, request);
  const HeardCut heard = listen_to_idle(*request.idle, options, progress);
  const Structure& structure = *request.structure;
  const std::optional<Limit> limit =
      lobe_points(structure, cut, {request.rev_per_s}, {.band = false}, progress).front().limit;
  const PlannedCut plan{
      request.rev_per_s,
      request.depth_m.value_or(kUsualShare * (limit ? limit->depth_m : max_depth_m(cut)))};
  const CutCheck predicted = check_cut(structure, cut, plan, Method::automatic, progress);

  Outcome outcome = outcome_of(heard, *request.idle);
  outcome.document.title = "Forced vibration to expect";
  add_prediction(outcome, predicted);
  const bool stable = predicted.stable;
  const std::optional<double> threat_hz =
      add_idle_lines(outcome, heard.idle_lines,
                     stable ? std::optional(ForcedCut{structure.model, cut, plan}) : std::nullopt);
  const std::string named = fmt::format(
      "A cut of {} at {:g} rpm", request.display.length.text(plan.depth_m), to_rpm(plan.rev_per_s));
  const std::string verdict =
      !stable     ? " chatters by itself, whatever the idle machine does. Choose a shallower one."
      : threat_hz ? " is stable, but may amplify the idle vibration at " + hertz(*threat_hz) + "."
                  : " is stable, and amplifies none of the idle machine's vibrations much.";
  outcome.document.answer.insert(outcome.document.answer.begin(), Paragraph{named + verdict, true});
  if (threat_hz) {
    SpeedAdvice advice = better_speeds(*threat_hz, Verdict::forced, plan.rev_per_s, options.teeth,
                                       allowed_speeds(cut));
    weigh_speeds(advice, *threat_hz, Verdict::forced, structure, cut, plan, progress);
    add_speeds(outcome, advice);
  }
  return outcome;
}

}  // namespace taplobe
