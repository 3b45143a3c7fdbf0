#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "storage/settings/model_file.h"
#include "workstation/jobs/study/before_after.h"

namespace taplobe {
namespace {

constexpr std::size_t kProperties = kModeProperties.size();
constexpr std::size_t kMostTabledModes = 6;
constexpr std::size_t kMostPlottedModes = 3;

std::string mode_name(const Model& model, std::optional<std::size_t> mode) {
  return mode ? fmt::format("mode {} ({} Hz)", *mode + 1,
                            significant(resonance_of(model, *mode).peak.frequency_hz))
              : "all modes";
}

std::string describe(const Model& model, const ModeChange& change) {
  return fmt::format("{} times the {} of {}", significant(change.factor),
                     to_string(change.property), mode_name(model, change.mode));
}

Json change_json(const ModeChange& change) {
  return Json::object({{"mode", change.mode ? Json(*change.mode + 1) : Json()},
                       {"property", to_string(change.property)},
                       {"factor", change.factor}});
}

Json changes_json(const std::vector<ModeChange>& changes) {
  Json list = Json::array();
  for (const ModeChange& change : changes) {
    list.push(change_json(change));
  }
  return list;
}

/// Doubling and halving each property of each mode, by falling gain.
std::vector<ModeChange> doublings(const std::vector<ModeSweep>& sweeps) {
  std::vector<std::pair<float, ModeChange>>
      rated;  // Rounded, so that equal gains keep their order.
  for (const ModeSweep& sweep : sweeps) {
    for (const double factor : {2.0, 0.5}) {
      rated.emplace_back(sweep.depth_at(factor), ModeChange{sweep.mode, sweep.property, factor});
    }
  }
  std::ranges::stable_sort(rated, std::greater(), [](const auto& one) { return one.first; });
  std::vector<ModeChange> changes;
  std::ranges::transform(rated, std::back_inserter(changes),
                         [](const auto& one) { return one.second; });
  return changes;
}

/// The change with the least factor at which the chart itself was seen to reach `wanted_m`, by
/// false position on ln(depth) against ln(factor), aiming 1% high.
std::optional<ModeChange> confirmed(const Model& model, const Cut& cut, const BeforeAfter& study,
                                    ModeChange change, double wanted_m) {
  constexpr int kSteps = 6;
  struct Trial {
    double factor;
    double depth_m;
  };
  const Trial now{1, any_speed_depth_m(study.before())};
  Trial short_of = now;
  std::optional<Trial> enough;
  for (int step = 0; step < kSteps && std::abs(std::log10(change.factor)) <= 1; ++step) {
    const Trial trial{change.factor,
                      any_speed_depth_m(study.chart(dynamics_of(changed(model, change)), cut))};
    if (trial.depth_m >= wanted_m) {
      enough = trial;
    } else {
      short_of = trial;
    }
    if (enough ? enough->depth_m < 1.02 * wanted_m : trial.depth_m <= now.depth_m) {
      break;
    }
    const Trial from = enough ? short_of : now;
    const Trial to = enough.value_or(short_of);
    change.factor =
        from.factor * std::pow(to.factor / from.factor, std::log(1.01 * wanted_m / from.depth_m) /
                                                            std::log(to.depth_m / from.depth_m));
  }
  return enough ? std::optional(
                      ModeChange{change.mode, change.property, enough->factor, change.companions})
                : std::nullopt;
}

std::vector<ModeChange> least_changes_on_chart(const Model& model, const Cut& cut,
                                               const BeforeAfter& study, double wanted_m,
                                               const Progress& progress) {
  constexpr std::size_t kMostConfirmed = 3;  // Of changes to one mode.
  const double now_m = any_speed_depth_m(study.before());
  if (now_m >= wanted_m) {
    return {};
  }
  if (!study.designs_are_estimates()) {
    return least_changes(model, cut, wanted_m, progress);
  }
  const std::vector<ModeChange> estimates = least_changes(
      model, cut, wanted_m / now_m * any_speed_depth_m(model_compliance(model), cut), progress);
  std::vector<ModeChange> least;
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    if (i < kMostConfirmed || !estimates[i].mode) {
      if (const auto change = confirmed(model, cut, study, estimates[i], wanted_m)) {
        least.push_back(*change);
      }
    }
  }
  std::ranges::stable_sort(least, {}, size_of);
  return least;
}

Model with_changes(const Model& model, const std::vector<ModeChange>& changes) {
  Model after = model;
  for (const ModeChange& change : changes) {
    after = changed(after, of_whole_resonance(model, change));
  }
  return after;
}

/// Where stiffening lowers the limit by more than 2%, a sentence that says so.
std::optional<std::string> harm(const Model& model, const ModeSweep& sweep,
                                const Display& display) {
  std::vector<std::size_t> worse;
  for (std::size_t i = 0; i < sweep.factors.size(); ++i) {
    if (sweep.factors[i] > 1 && sweep.depths_m[i] < 0.98 * sweep.depth_at(1)) {
      worse.push_back(i);
    }
  }
  if (sweep.property != ModeProperty::stiffness || worse.empty()) {
    return std::nullopt;
  }
  const std::size_t worst =
      std::ranges::min(worse, {}, [&](std::size_t i) { return sweep.depths_m[i]; });
  return fmt::format("Stiffening {} can make things worse: at {:.2g} times, the limit falls to {}.",
                     mode_name(model, sweep.mode), sweep.factors[worst],
                     display.length.text(sweep.depths_m[worst]));
}

Json modes_json(const Model& model, const std::vector<ModeShare>& shares,
                const std::vector<ModeSweep>& sweeps, const Display& display) {
  Json modes = Json::array();
  for (std::size_t first = 0; first < sweeps.size(); first += kProperties) {
    const std::size_t mode = sweeps[first].mode;
    const Resonance resonance = resonance_of(model, mode);
    Json entry =
        Json::object({{"mode", mode + 1},
                      {"frequency_hz", resonance.peak.frequency_hz},
                      {"share", share_of(resonance, shares).share},
                      {"stiffening_can_hurt", harm(model, sweeps[first], display).has_value()},
                      {"factors", sweeps[first].factors}});
    for (const ModeSweep& sweep : std::span(sweeps).subspan(first, kProperties)) {
      Json depths = Json::array();
      for (const double depth_m : sweep.depths_m) {
        depths.push(depth_json(depth_m));
      }
      entry.set(to_string(sweep.property) + "_depth_mm", depths);
    }
    modes.push(entry);
  }
  return modes;
}

std::vector<Block> doubling_table(const Model& model, const std::vector<ModeShare>& shares,
                                  std::span<const ModeSweep> sweeps, const Display& display) {
  Table table{{"Mode", "Frequency (Hz)", "Share (%)", "Stiffness x2", "Mass x2", "Mass x0.5",
               "Damping x2"}};
  std::vector<Block> notes;
  for (std::size_t first = 0; first < sweeps.size(); first += kProperties) {
    const auto cell = [&](ModeProperty property, double factor) {
      return depth_cell(sweeps[first + static_cast<std::size_t>(property)].depth_at(factor),
                        display);
    };
    const std::size_t mode = sweeps[first].mode;
    const Resonance resonance = resonance_of(model, mode);
    table.rows.push_back({std::to_string(mode + 1), significant(resonance.peak.frequency_hz),
                          std::to_string(std::lround(100 * share_of(resonance, shares).share)),
                          cell(ModeProperty::stiffness, 2), cell(ModeProperty::mass, 2),
                          cell(ModeProperty::mass, 0.5), cell(ModeProperty::damping, 2)});
    if (const auto sentence = harm(model, sweeps[first], display)) {
      notes.emplace_back(Paragraph{*sentence});
    }
  }
  std::vector<Block> blocks{
      Paragraph{
          fmt::format("The modes that govern, and the any-speed depth in {} (now {}) after one "
                      "change to one of them:",
                      display.length.symbol, depth_cell(sweeps.front().depth_at(1), display))},
      std::move(table)};
  append(blocks, std::move(notes));
  return blocks;
}

Plot sweep_plot(const Model& model, std::span<const ModeSweep> sweeps, const Display& display) {
  Plot plot{.title = "Changing " + mode_name(model, sweeps.front().mode),
            .x = {.label = "Factor", .logarithmic = true},
            .y = {.label = display.length.label("Any-speed depth"), .min = 0},
            .rules = {{true, 1, "Now"}},
            .caption = "Each is changed with the other two held, so the frequency moves too."};
  for (const ModeSweep& sweep : sweeps) {
    Series& series = plot.series.emplace_back(Series{to_string(sweep.property), sweep.factors});
    for (const double depth_m : sweep.depths_m) {
      series.y.push_back(display.length.value(depth_m));
    }
  }
  return plot;
}

std::vector<Block> wanted_answer(const Model& model, const std::vector<ModeChange>& least,
                                 double now_m, double wanted_m, const Display& display) {
  const std::string wanted = display.length.text(wanted_m);
  if (least.empty()) {
    return {Paragraph{now_m >= wanted_m
                          ? wanted + " is stable at any speed already."
                          : "No one change of up to ten times was found that reaches " + wanted +
                                ". Try several together with --change, or another remedy."}};
  }
  Table table{{"Change", "Of", "Factor"}};
  for (const ModeChange& change :
       std::span(least).first(std::min(least.size(), kMostTabledModes))) {
    table.rows.push_back(
        {to_string(change.property), mode_name(model, change.mode), significant(change.factor)});
  }
  return {Paragraph{"Each of these alone reaches " + wanted + " at any speed:"}, std::move(table)};
}

void check_changes(const Model& model, const std::vector<ModeChange>& changes) {
  for (const ModeChange& change : changes) {
    if (change.mode && *change.mode >= model.modes.size()) {
      throw InputError(fmt::format("There is no mode {}. Choose from 1 to {}.", *change.mode + 1,
                                   model.modes.size()));
    }
    if (!(change.factor >= 1e-3 && change.factor <= 1e3)) {
      throw InputError("A change's factor must be from 0.001 to 1000; 2 doubles the value.");
    }
  }
}

}  // namespace

Outcome modes_study_job(const PreparedStructure& prepared, const StudyRequest& request,
                        const ModesStudyOptions& options, const Progress& progress) {
  const Model& model = prepared.structure.model;
  const Display& display = request.display;
  check_changes(model, options.changes);
  const std::vector<ModeSweep> sweeps = sweep_modes(model, request.cut, progress);
  if (sweeps.empty()) {
    throw InputError(
        "These sources hold no resonance that could be changed. Tap again with a harder hammer "
        "tip.");
  }
  const BeforeAfter study(prepared, request, progress);
  const double safe_share = study.safe_share(any_speed_depth_m(study.before()));
  const std::vector<ModeChange> least =
      options.wanted_depth_m
          ? least_changes_on_chart(model, request.cut, study, *options.wanted_depth_m / safe_share,
                                   progress)
          : std::vector<ModeChange>{};
  std::vector<std::vector<ModeChange>> candidates;
  if (!options.changes.empty() || !least.empty()) {
    candidates.push_back(options.changes.empty() ? std::vector{least.front()} : options.changes);
  } else {
    for (const ModeChange& change : doublings(sweeps)) {
      candidates.push_back({change});
    }
  }
  const auto [chosen, chart] = study.deepest(candidates.size(), [&](std::size_t i) {
    return study.chart(dynamics_of(with_changes(model, candidates[i])), request.cut);
  });
  const std::vector<ModeChange>& changes = candidates[chosen];
  std::vector<std::string> words;
  for (const ModeChange& change : changes) {
    words.push_back(describe(model, change));
  }

  Outcome outcome =
      study.outcome("Changing the modes", word_list(words, "with"), chart, request.cut);
  const std::vector<ModeShare> shares = mode_shares(model, request.cut);
  outcome.json.set("changes", changes_json(changes))
      .set("modes", modes_json(model, shares, sweeps, display));
  outcome.files[".toml"] = [after = with_changes(model, changes)] { return to_toml(after); };
  std::vector<ModeSweep> shown = sweeps;
  for (ModeSweep& sweep : shown) {
    for (double& depth_m : sweep.depths_m) {
      depth_m *= study.safe_share(sweeps.front().depth_at(1));
    }
  }
  const auto leading = [&](std::size_t modes) {
    return std::span(shown).first(std::min(sweeps.size(), modes * kProperties));
  };
  Document& document = outcome.document;
  if (options.wanted_depth_m) {
    outcome.json.set("least_changes", changes_json(least));
    append(document.answer,
           wanted_answer(model, least, safe_share * any_speed_depth_m(study.before()),
                         *options.wanted_depth_m, display));
  }
  append(document.answer, doubling_table(model, shares, leading(kMostTabledModes), display));
  for (std::size_t first = 0; first < leading(kMostPlottedModes).size(); first += kProperties) {
    document.evidence.emplace_back(
        sweep_plot(model, std::span(shown).subspan(first, kProperties), display));
  }
  study.add_basis(outcome);
  return outcome;
}

}  // namespace taplobe
