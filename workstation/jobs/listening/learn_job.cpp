#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "stability/cut/force_law.h"
#include "stability/trials/learn.h"
#include "storage/database/current.h"
#include "storage/settings/cut_file.h"
#include "workstation/jobs/listening/trial_job.h"
#include "workstation/jobs/lobes_job.h"
#include "workstation/report/views/lobes_view.h"
#include "workstation/report/views/trial_marks.h"
#include "workstation/report/views/trial_view.h"

namespace taplobe {
namespace {

/// By Kinship.
constexpr std::array kTeaches{"modes_and_force", "modes", "nothing"};

Json depth_json(const std::optional<Limit>& limit) {
  return limit ? Json(1e3 * limit->depth_m) : Json();
}

Json coefficients_json(const Cut& cut) {
  if (const auto* milling = std::get_if<MillingCut>(&cut)) {
    return Json::object({{"kt_mpa", milling->kt_pa / 1e6}, {"kr_mpa", milling->kr_pa / 1e6}});
  }
  const auto& turning = std::get<TurningCut>(cut);
  return Json::object(
      {{"ks_mpa", turning.ks_pa / 1e6}, {"force_angle_deg", turning.force_angle_rad / kDegree}});
}

std::string coefficients_text(const Cut& cut, const Display& display) {
  if (const auto* milling = std::get_if<MillingCut>(&cut)) {
    return fmt::format("kt {} and kr {}", display.pressure.text(milling->kt_pa),
                       display.pressure.text(milling->kr_pa));
  }
  const auto& turning = std::get<TurningCut>(cut);
  return fmt::format("ks {} at {}", display.pressure.text(turning.ks_pa),
                     display.angle.text(turning.force_angle_rad));
}

Json lesson_json(const Lesson& lesson, const Model& tapped, std::span<const TrialCut> trials) {
  Json modes = Json::array();
  for (std::size_t i = 0; i < tapped.modes.size(); ++i) {
    if (!tapped.modes[i].residual) {
      modes.push(Json::object({{"tap_hz", tapped.modes[i].frequency_hz},
                               {"frequency_hz", lesson.model.modes[i].frequency_hz},
                               {"shift", lesson.shifts[i].value},
                               {"shift_sigma", lesson.shifts[i].sigma}}));
    }
  }
  Json list = Json::array();
  for (std::size_t i = 0; Json & trial : trials_json(trials).items()) {
    const TrialCheck& check = lesson.checks[i++];
    list.push(
        trial.merge(Json::object({{"tap_limit_mm", depth_json(check.before)},
                                  {"limit_mm", depth_json(check.after)},
                                  {"teaches", kTeaches.at(static_cast<std::size_t>(check.kinship))},
                                  {"explained", check.explained},
                                  {"frequency_explained", check.frequency_explained}})));
  }
  const std::optional<NextCut>& next = lesson.next;
  return Json::object({{"coefficient_factor", lesson.coefficient_factor.value},
                       {"coefficient_factor_sigma", lesson.coefficient_factor.sigma},
                       {"coefficients", coefficients_json(lesson.cut)},
                       {"tap_stands", lesson.tap_stands},
                       {"modes", modes},
                       {"trials", list},
                       {"best", to_json(lesson.best)},
                       {"next_cut", next ? Json::object({{"rpm", to_rpm(next->rev_per_s)},
                                                         {"depth_mm", 1e3 * next->depth_m},
                                                         {"chatter_chance", next->chatter_chance}})
                                         : Json()},
                       {"points", to_json(lesson.chart, lesson.cut)["points"]}});
}

std::string feed_text(const Cut& cut, const Display& display) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  if (milling == nullptr) {
    return "";
  }
  return milling->feed_angle_rad == 0
             ? ", feeding along +x,"
             : ", feeding at " + display.angle.text(milling->feed_angle_rad) + ",";
}

Paragraph next_cut_text(const Lesson& lesson, const Display& display) {
  if (!lesson.chart.reliable()) {
    return {"No trial cut is proposed while there is a stop.", true};
  }
  if (!lesson.next) {
    return {"No further trial cut within this cut's limits would teach much.", true};
  }
  const NextCut& next = *lesson.next;
  return {
      fmt::format("Next, cut {} at {:g} rpm{} and record it. It is meant to probe the limit, and "
                  "has a {:.0f}% "
                  "chance of chatter: keep it short, and be ready to stop the feed.",
                  display.length.text(next.depth_m), to_rpm(next.rev_per_s),
                  feed_text(lesson.cut, display), 100 * next.chatter_chance),
      true};
}

Paragraph lesson_text(const Lesson& lesson, const Model& tapped, const Cut& given,
                      const Display& display) {
  const auto count = [&](Kinship kinship) {
    return std::ranges::count(lesson.checks, kinship, &TrialCheck::kinship);
  };
  const Learnt& factor = lesson.coefficient_factor;
  const Learnt& shift = lesson.shifts[lesson.leading_mode];
  const auto left_out = count(Kinship::other_cutter);
  std::string text = fmt::format(
      "The cutting force is {:.2f} ± {:.2f} times the cut file's{}.", factor.value, factor.sigma,
      lesson.tap_stands ? "" : ": " + coefficients_text(lesson.cut, display));
  if (count(Kinship::same_material) == 0) {
    text = fmt::format("No trial cut was made in this material, so its force stays as it was: {}.",
                       coefficients_text(given, display));
  }
  text += fmt::format(" The mode at {} shifts by {:+.1f} ± {:.1f}% while cutting. ",
                      display.frequency.text(tapped.modes[lesson.leading_mode].frequency_hz),
                      100 * shift.value, 100 * shift.sigma);
  if (lesson.tap_stands) {
    return {text +
            "Every cut agrees with the tap's model, and they do not yet narrow it, so its advice "
            "stands."};
  }
  return {text +
          fmt::format("The updated model explains {} of the {} cuts; the tap's own explains {}.",
                      std::ranges::count(lesson.checks, true, &TrialCheck::explained) - left_out,
                      std::ssize(lesson.checks) - left_out,
                      std::ranges::count(lesson.checks, true, &TrialCheck::explained_before))};
}

Table checks_table(const Lesson& lesson, std::span<const TrialCut> trials, const Display& display) {
  std::vector<TrialCut> bare(trials.begin(), trials.end());
  for (TrialCut& trial : bare) {
    trial.date = trial.note = "";
  }
  Table table = trials_table(bare, display);
  table.columns.insert(table.columns.end(), {display.length.label("Tap's limit"),
                                             display.length.label("Updated"), "Explained"});
  const auto depth = [&](const std::optional<Limit>& limit) {
    return limit ? display.length.number(limit->depth_m) : "none";
  };
  for (std::size_t i = 0; i < trials.size(); ++i) {
    const TrialCheck& check = lesson.checks[i];
    table.rows[i].insert(table.rows[i].end(), {depth(check.before), depth(check.after),
                                               check.kinship == Kinship::other_cutter ? "left out"
                                               : !check.explained                     ? "NO"
                                               : check.frequency_explained            ? "yes"
                                                                           : "not its frequency"});
  }
  return table;
}

Plot lesson_plot(const Lesson& lesson, const LobeChart& before, std::span<const TrialCut> trials,
                 const Display& display) {
  Plot plot = lobes_plot(lesson.chart, lesson.cut, display);
  plot.title = trials.empty() ? "Lobes before any trial cut" : "Lobes learnt from the trial cuts";
  plot.rules.clear();
  Series tapped = limit_series(before, lesson.cut, "From the tap alone", display);
  tapped.mark = Mark::dashed_line;
  tapped.ink = Ink::muted;
  plot.series.push_back(std::move(tapped));

  std::vector<TrialCut> shown;
  Series unexplained{.label = "Not explained", .mark = Mark::diamonds, .ink = Ink::secondary};
  for (std::size_t i = 0; i < trials.size(); ++i) {
    if (belongs_on_chart(trials[i], lesson.cut)) {
      shown.push_back(trials[i]);
      if (!lesson.checks[i].explained) {
        unexplained.x.push_back(to_rpm(trials[i].rev_per_s));
        unexplained.y.push_back(display.length.value(trials[i].depth_m));
        unexplained.notes.push_back(std::to_string(i + 1));
      }
    }
  }
  if (!unexplained.x.empty()) {
    plot.series.push_back(std::move(unexplained));
  }
  add_trial_marks(plot, trial_marks(shown, display));
  if (lesson.next && lesson.chart.reliable()) {
    add_trial_marks(plot, {{.label = "Next cut",
                            .x = {to_rpm(lesson.next->rev_per_s)},
                            .y = {display.length.value(lesson.next->depth_m)},
                            .mark = Mark::dots,
                            .ink = Ink::secondary,
                            .notes = {"next"}}});
  }
  if (shown.size() < trials.size()) {
    plot.caption +=
        " Cuts in other materials or directions, or at other radial depths, are in the table only.";
  }
  return plot;
}

/// Learning the same thing again leaves the database as it is.
std::string store(const Configuration& configuration, const CurrentState& state,
                  const Lesson& lesson, std::size_t trials) {
  StoredFit fit{
      .tests = state.tests, .model = lesson.model, .updated = true, .cut = to_toml(lesson.cut)};
  const auto frequencies = [](const Model& model) {
    std::vector<double> all;
    std::ranges::transform(model.modes, std::back_inserter(all), &Mode::frequency_hz);
    return all;
  };
  if (state.updated && state.updated->cut == fit.cut &&
      frequencies(state.updated->model) == frequencies(fit.model)) {
    return state.updated->id;
  }
  fit.model.findings.push_back(Finding::caution(
      "learnt_model",
      fmt::format("This model was learnt from {} trial cut{} together with {}{}.", trials,
                  trials == 1 ? "" : "s", coefficients_text(lesson.cut, Display()),
                  material_of(lesson.cut).empty() ? "" : " in " + material_of(lesson.cut)),
      "In that material, use it with those coefficients."));
  return configuration.add_fit(fit);
}

/// A trial that names no material was in that of the first lesson that was learnt from it, and no
/// later lesson takes it for another.
std::vector<TrialCut> trials_as_first_learnt(const Configuration& configuration, const Cut& cut) {
  Findings ignored;  // Loading the model gave the same ones.
  const std::vector<StoredFit> fits = configuration.fits(ignored);
  std::vector<TrialCut> trials;
  for (const StoredTrials& batch : configuration.trial_batches(ignored)) {
    const auto first = std::ranges::find_if(fits, [&](const StoredFit& fit) {
      return fit.updated && std::pair(fit.id.size(), fit.id) > std::pair(batch.id.size(), batch.id);
    });
    const TrialSetUp learnt =
        first == fits.end() ? TrialSetUp{} : set_up_of(parse_cut(first->cut, "The learnt cut"));
    const TrialCut labelled{.set_up = {learnt.material, learnt.coefficient_pa}};
    for (TrialCut trial : batch.cuts) {
      if (trial.set_up.material.empty() && !trial.set_up.coefficient_pa &&
          !learnt.material.empty() && kinship(labelled, cut) == Kinship::other_material) {
        trial.set_up.material = learnt.material;
        trial.set_up.coefficient_pa = learnt.coefficient_pa;
      }
      trials.push_back(std::move(trial));
    }
  }
  return trials;
}

}  // namespace

Outcome learn_job(const LearnRequest& request, const Progress& progress) {
  const Display& display = request.display;
  const Configuration configuration(request.database, request.configuration);
  const CurrentState state = current_state(configuration, {}, progress);
  PreparedStructure prepared =
      prepare_structure(load_sources({database_source(request.configuration)},
                                     {.database = request.database}, progress),
                        {}, progress);
  prepared.structure.trials = trials_as_first_learnt(configuration, request.cut);
  if (!has_code(prepared.structure.findings, kSimulated)) {
    std::erase_if(prepared.structure.trials, is_simulated_cut);
  }
  const Model& tapped = prepared.structure.model;
  const std::vector<TrialCut>& trials = prepared.structure.trials;
  const Lesson lesson =
      learn_from_trials(prepared.structure, request.cut, request.speeds, progress);
  Outcome outcome{.findings = lesson.chart.findings, .gives_depth = true};
  add_findings(outcome.findings, contradiction_findings(trials, display));

  LobeChart before;
  std::vector<double> speeds;
  std::ranges::transform(lesson.chart.points, std::back_inserter(speeds), &LobePoint::rev_per_s);
  before.points = lobe_points({tapped}, request.cut, speeds, {.band = false}, progress);

  const std::size_t used =
      trials.size() - static_cast<std::size_t>(std::ranges::count(
                          lesson.checks, Kinship::other_cutter, &TrialCheck::kinship));
  const Json id = used == 0 ? Json() : Json(store(configuration, state, lesson, used));
  outcome.json = Json::object({{"configuration", configuration.name()}, {"id", id}})
                     .merge(lesson_json(lesson, tapped, trials));
  Document& document = outcome.document;
  document.title = "What the trial cuts teach about " + configuration.name();
  document.answer = {next_cut_text(lesson, display)};
  if (used == 0) {
    document.answer.emplace_back(Paragraph{
        "No trial cuts with this cutter are stored yet. The band shows what a tap cannot know: the "
        "true cutting force, and how the modes shift when the spindle turns."});
  } else {
    append(
        document.answer,
        {lesson_text(lesson, tapped, request.cut, display), checks_table(lesson, trials, display),
         Paragraph{fmt::format("The updated model is db:{}@updated. The tap's own is unchanged.",
                               configuration.name())}});
  }
  if (lesson.chart.reliable() && !lesson.best.empty()) {
    append(document.answer, {Heading{"Best cuts, as far as is known"},
                             recommended_table(lesson.best, lesson.cut, display)});
  }
  document.answer.insert(document.answer.begin() + 1, lesson_plot(lesson, before, trials, display));
  outcome.files[".toml"] = [cut = used == 0 ? request.cut : lesson.cut] { return to_toml(cut); };
  outcome.files[".csv"] = [chart = lesson.chart, cut = lesson.cut] { return to_csv(chart, cut); };
  return outcome;
}

}  // namespace taplobe
