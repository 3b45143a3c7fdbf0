#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "stability/advice/advice.h"
#include "storage/text/csv_writer.h"
#include "workstation/jobs/database_job.h"
#include "workstation/jobs/lobes_job.h"
#include "workstation/report/views/drift_view.h"
#include "workstation/report/views/fit_view.h"
#include "workstation/report/views/lobes_view.h"

namespace taplobe {
namespace {

constexpr std::size_t kMostCompared = 100;

/// A configuration, or one visit to it.
struct Entrant {
  std::string label;
  PreparedStructure prepared;

  const Model& model() const { return prepared.structure.model; }
};

Entrant load(std::string label, const std::string& name, const CompareRequest& request,
             const Progress& progress) {
  const std::string source = database_source(without_database_prefix(name));
  return {std::move(label),
          prepare_structure(load_sources({source}, {.database = request.database}, progress), {},
                            progress)};
}

std::vector<Entrant> history(const std::string& typed, const CompareRequest& request,
                             Findings& findings, const Progress& progress) {
  const Configuration configuration(request.database,
                                    configuration_name(typed, request.database).value_or(typed));
  Findings of_history;
  std::vector<Visit> all = visits(configuration, of_history);
  if (all.size() < 2) {
    throw InputError(in_quotes(configuration.name()) +
                     " has no direction that was tested twice, so it has no "
                     "history yet. " +
                     (has_stop(of_history)
                          ? merged(of_history).front().sentence()
                          : "Name a second configuration to compare it with, or tap it again."));
  }
  if (all.size() > kMostCompared) {
    findings.push_back(Finding::note(
        "visits_left_out", fmt::format("Of {} visits, the first and the latest {} are compared.",
                                       all.size(), kMostCompared - 1)));
    all.erase(all.begin() + 1, all.end() - (kMostCompared - 1));
  }
  std::vector<Entrant> entrants;
  for (const Visit& visit : all) {
    progress.advance("Reading visits",
                     static_cast<double>(entrants.size()) / static_cast<double>(all.size()));
    CurrentState state = current_state(configuration, {visit.tests}, progress.silent());
    entrants.push_back({fmt::format("visit {} ({})", entrants.size() + 1, visit.date.substr(0, 10)),
                        prepare_structure(sources_of(std::move(state), configuration.name()), {},
                                          progress.silent())});
  }
  add_findings(entrants.back().prepared.structure.findings, of_history);
  return entrants;
}

/// The measured lines along a machine axis if there are any, else the model's.
Series compliance_series(const Entrant& entrant, const Direction& axis, const Band& band,
                         const Display& display) {
  Series series{.label = entrant.label};
  const auto add = [&](double frequency_hz, Complex compliance) {
    series.x.push_back(frequency_hz);
    series.y.push_back(display.compliance.value(std::abs(compliance)));
  };
  const std::vector<FittedCurve>& curves = entrant.prepared.curves;
  const auto along = [&](const FittedCurve& curve) {
    return curve.measured.axes.is_driving_point() && parallel(curve.measured.axes.force, axis);
  };
  if (std::ranges::count_if(curves, along) == 1) {
    const Frf& frf = std::ranges::find_if(curves, along)->measured;
    // Lines that still hold a window have lower peaks than the structure, and cannot be compared.
    for (std::size_t i = 0; i < frf.frequency_hz.size() && frf.window_decay_per_s == 0; ++i) {
      if (frf.band.contains(frf.frequency_hz[i]) && band.contains(frf.frequency_hz[i])) {
        add(frf.frequency_hz[i], frf.compliance[i]);
      }
    }
  }
  if (series.x.empty() && std::abs(compliance(entrant.model(), {axis, axis}, 0)) > 1e-15) {
    for (const double frequency_hz : resonance_grid(entrant.model().modes, 2)) {
      if (band.contains(frequency_hz)) {
        add(frequency_hz, compliance(entrant.model(), {axis, axis}, frequency_hz));
      }
    }
  }
  return series;
}

std::vector<Block> compliance_plots(const std::vector<Entrant>& entrants, const Display& display) {
  Band band{kNoChatter, 0};
  for (const Entrant& entrant : entrants) {
    for (const Mode& mode : entrant.model().modes) {
      if (!mode.residual) {
        band = {std::min(band.low_hz, 0.5 * mode.frequency_hz),
                std::max(band.high_hz, 1.3 * mode.frequency_hz)};
      }
    }
  }
  std::vector<Block> blocks;
  for (const Direction& axis : {kAxisX, kAxisY, kAxisZ}) {
    Plot plot{.title = "Compliance along " + to_string(axis),
              .x = {display.frequency.label("Frequency")},
              .y = {.label = display.compliance.label("Magnitude"), .min = 0},
              .caption = "A lower peak allows a deeper cut."};
    bool any = false;
    for (const Entrant& entrant : entrants) {
      plot.series.push_back(compliance_series(entrant, axis, band, display));
      any = any || !plot.series.back().x.empty();
    }
    if (any) {
      blocks.emplace_back(std::move(plot));
    }
  }
  return blocks;
}

Table peaks_table(const std::vector<Entrant>& entrants, const Display& display) {
  Table table{{"", "Most flexible mode (Hz)", display.stiffness.label("Stiffness"), "Damping (%)"}};
  for (const Entrant& entrant : entrants) {
    const Mode mode = std::ranges::min(entrant.model().modes, {}, [](const Mode& one) {
      return std::pair(one.residual, one.stiffness_n_per_m * one.damping_ratio);
    });
    table.rows.push_back({entrant.label, significant(mode.frequency_hz, 4),
                          display.stiffness.number(mode.stiffness_n_per_m),
                          display.percent.number(mode.damping_ratio)});
  }
  return table;
}

std::string charts_csv(const std::vector<std::string>& labels,
                       const std::vector<LobeChart>& charts) {
  std::vector<std::string> headings{"rpm"};
  for (const std::string& label : labels) {
    headings.push_back(label + " (mm)");
  }
  CsvWriter csv(headings);
  for (std::size_t i = 0; i < charts.front().points.size(); ++i) {
    csv.number(to_rpm(charts.front().points[i].rev_per_s));
    for (const LobeChart& chart : charts) {
      const std::optional<Limit>& limit = chart.points[i].limit;
      csv.number(limit ? limit->depth_m * 1e3 : kNoChatter, 8);
    }
    csv.end_row();
  }
  return csv.take();
}

/// Returns each entrant's chart.
std::vector<LobeChart> compare_lobes(const std::vector<Entrant>& entrants,
                                     const CompareRequest& request, Outcome& outcome,
                                     const Progress& progress) {
  const Cut& cut = *request.cut;
  const Display& display = request.display;
  std::vector<Structure> structures;
  std::vector<std::string> labels;
  for (const Entrant& entrant : entrants) {
    structures.push_back(entrant.prepared.structure);
    labels.push_back(entrant.label);
  }
  const auto [charts, advice] =
      advise_jointly(structures, labels, cut, {{request.speeds}}, progress);
  const LobeChart& safe = advice.chart;
  outcome.gives_depth = true;
  add_findings(outcome.findings, advice.findings());
  const auto worst = static_cast<std::size_t>(
      std::ranges::min_element(
          charts, {}, [](const LobeChart& chart) { return chart.any_speed.safe_depth_m(); }) -
      charts.begin());
  outcome.json.set("worst", labels[worst])
      .set("safe_in_all", to_json(safe, cut).set("best", to_json(advice.best)));

  Table table{{"", "Stable at any speed"}};
  Plot plot = lobes_plot(safe, cut, display);
  if (safe.reliable()) {
    plot.title = "What is stable in all of them";
  }
  std::erase_if(plot.series, [](const Series& series) { return series.ink != Ink::good; });
  for (std::size_t i = 0; i < charts.size(); ++i) {
    table.rows.push_back(
        {labels[i], !charts[i].reliable() ? "not known"
                    : charts[i].any_speed.limit
                        ? safe_depth_text(charts[i].any_speed.safe_depth_m(), display)
                        : "no limit"});
    plot.series.push_back(limit_series(charts[i], cut, labels[i], display));
  }
  std::vector<Block>& answer = outcome.document.answer;
  append(answer, {Paragraph{fmt::format("The worst for this cut is {}.", labels[worst]), true},
                  std::move(table)});
  if (advice.reliable() && !advice.best.empty()) {
    append(answer, {Paragraph{"The best cuts that are safe in all of them:"},
                    recommended_table(advice.best, cut, display)});
    plot.series.push_back(recommended_series(advice.best, display));
  }
  answer.emplace_back(Paragraph{describe(cut, display)});
  outcome.document.evidence.emplace_back(std::move(plot));

  std::vector<LobeChart> columns = charts;
  columns.push_back(safe);
  labels.emplace_back("least");
  outcome.files[".csv"] = [labels, columns] { return charts_csv(labels, columns); };
  return charts;
}

}  // namespace

Outcome compare_job(const CompareRequest& request, const Progress& progress) {
  if (request.names.empty() || request.names.size() > kMostCompared) {
    throw InputError(fmt::format("Name from 1 to {} configurations to compare.", kMostCompared));
  }
  const bool over_time = request.names.size() == 1;
  Outcome outcome{
      .document = {over_time ? "History of " + request.names.front() : "Configurations compared"}};
  std::vector<Entrant> entrants;
  if (over_time) {
    entrants = history(request.names.front(), request, outcome.findings, progress);
  }
  for (std::size_t i = 0; i < request.names.size() && !over_time; ++i) {
    const std::string& name = request.names[i];
    entrants.push_back(load(without_database_prefix(name), name, request, progress));
  }
  std::vector<std::string> labels;
  std::vector<Model> models;
  for (const Entrant& entrant : entrants) {
    labels.push_back(entrant.label);
    models.push_back(entrant.model());
  }
  const std::vector<ModeTrack> tracks = over_time ? track_modes(models) : std::vector<ModeTrack>{};
  if (over_time) {
    outcome.json.set("drift", drift_json(tracks, labels));
    add_findings(outcome.findings, drift_findings(tracks, labels));
    outcome.document.answer = drift_answer(tracks);
  }
  const std::vector<LobeChart> charts =
      request.cut ? compare_lobes(entrants, request, outcome, progress) : std::vector<LobeChart>{};
  if (!request.cut && !over_time) {
    outcome.document.answer.emplace_back(peaks_table(entrants, request.display));
  }

  Json compared = Json::array();
  for (std::size_t i = 0; i < entrants.size(); ++i) {
    Json entry = Json::object({{"name", labels[i]}}).merge(to_json(models[i]));
    if (request.cut) {
      entry.merge(to_json(charts[i], *request.cut));
    } else {
      for (const Finding& finding : entrants[i].prepared.structure.findings) {
        outcome.findings.push_back(finding.about(labels[i]));
      }
    }
    compared.push(entry);
  }
  outcome.json.set("compared", std::move(compared));
  append(outcome.document.evidence, compliance_plots(entrants, request.display));
  append(outcome.document.evidence, drift_plots(tracks));
  return outcome;
}

}  // namespace taplobe
