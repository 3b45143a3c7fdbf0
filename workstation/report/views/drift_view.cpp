#include "workstation/report/views/drift_view.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.h"
#include "workstation/report/display.h"

namespace taplobe {
namespace {

struct Property {
  const char* name;
  Change ModeDrift::*change;
  double least_span_percent;  ///< Of its plot, so that mere noise does not fill it.
};

constexpr std::array kProperties{Property{"frequency", &ModeDrift::frequency, 1},
                                 Property{"stiffness", &ModeDrift::stiffness, 10},
                                 Property{"damping", &ModeDrift::damping, 15}};

/// A mode that was seen at least twice.
struct Followed {
  const ModeTrack* track;
  std::size_t first;
  std::size_t last;

  const Mode& mode() const { return *(*track)[first]; }
  ModeDrift change(std::size_t visit) const { return drift(mode(), *(*track)[visit]); }
  std::string name() const {
    const Direction& along = mode().direction;
    const bool askew =
        !parallel(along, kAxisX) && !parallel(along, kAxisY) && std::abs(along.z) < 0.9;
    return fmt::format("{} Hz along {}", significant(mode().frequency_hz),
                       askew ? fmt::format("{} deg", std::lround(along.angle_rad() / kDegree))
                       : std::abs(along.z) >= 0.9 ? "z"
                       : parallel(along, kAxisX)  ? "x"
                                                  : "y");
  }
};

/// The highest peak, 1 / (2 k zeta), first.
std::vector<Followed> followed(const std::vector<ModeTrack>& tracks) {
  std::vector<Followed> all;
  for (const ModeTrack& track : tracks) {
    std::vector<std::size_t> seen;
    for (std::size_t visit = 0; visit < track.size(); ++visit) {
      if (track[visit]) {
        seen.push_back(visit);
      }
    }
    if (seen.size() > 1) {
      all.push_back({&track, seen.front(), seen.back()});
    }
  }
  std::ranges::stable_sort(all, {}, [](const Followed& one) {
    return one.mode().stiffness_n_per_m * one.mode().damping_ratio;
  });
  return all;
}

std::string change_text(const Change& change) {
  return fmt::format("{:+.2f}{}{}", 100 * change.ratio,
                     change.sigma ? fmt::format(" ± {:.2f}", 100 * *change.sigma) : "",
                     change.significant ? " !" : "");
}

}  // namespace

Json drift_json(const std::vector<ModeTrack>& tracks, const std::vector<std::string>& labels) {
  Json list = Json::array();
  for (const Followed& one : followed(tracks)) {
    const ModeDrift whole = one.change(one.last);
    Json entry = Json::object({{"frequency_hz", one.mode().frequency_hz},
                               {"angle_deg", one.mode().direction.angle_rad() / kDegree},
                               {"from", labels[one.first]},
                               {"to", labels[one.last]},
                               {"significant", whole.significant()}});
    for (const Property& property : kProperties) {
      const Change& change = whole.*property.change;
      entry.set(property.name, Json::object({{"change", change.ratio},
                                             {"sigma", change.sigma},
                                             {"significant", change.significant}}));
    }
    list.push(entry);
  }
  return list;
}

Findings drift_findings(const std::vector<ModeTrack>& tracks,
                        const std::vector<std::string>& labels) {
  constexpr std::size_t kMostNamed = 3;
  Findings findings;
  for (const Followed& one : followed(tracks)) {
    std::vector<std::string> changes;
    for (const Property& property : kProperties) {
      if (const Change change = one.change(one.last).*property.change; change.significant) {
        changes.push_back(fmt::format("{} {:+.1f}%", property.name, 100 * change.ratio));
      }
    }
    if (!changes.empty() && findings.size() < kMostNamed) {
      findings.push_back(Finding::caution(
          "drift", fmt::format("The mode at {} has drifted from {} to {}: {}.", one.name(),
                               labels[one.first], labels[one.last], word_list(changes, "and"))));
    }
  }
  return findings;
}

std::vector<Block> drift_answer(const std::vector<ModeTrack>& tracks) {
  const std::vector<Followed> all = followed(tracks);
  if (all.empty()) {
    return {
        Paragraph{"No mode of one visit is found again in another: they measured different "
                  "directions, or a different set-up.",
                  true}};
  }
  Table table{{"Mode", "Frequency (%)", "Stiffness (%)", "Damping (%)"}};
  std::size_t drifted = 0;
  bool softer = false;
  for (const Followed& one : all) {
    const ModeDrift whole = one.change(one.last);
    table.rows.push_back({one.name(), change_text(whole.frequency), change_text(whole.stiffness),
                          change_text(whole.damping)});
    drifted += whole.significant() ? 1 : 0;
    softer = softer || (whole.frequency.significant && whole.frequency.ratio < 0);
  }
  std::string verdict =
      drifted == 0 ? "No mode has changed beyond its uncertainty."
                   : fmt::format("Changed beyond their uncertainty (marked !): {} of {} modes.",
                                 drifted, all.size());
  if (softer) {
    verdict +=
        " A falling frequency means lost stiffness or added mass: check the overhang, the "
        "holder's seat, the drawbar force and the spindle's bearings.";
  }
  std::vector<Block> blocks{Paragraph{verdict, true}, std::move(table)};
  if (all.size() < tracks.size()) {
    blocks.emplace_back(Paragraph{fmt::format("Modes seen in one visit only, and not compared: {}.",
                                              tracks.size() - all.size())});
  }
  return blocks;
}

std::vector<Block> drift_plots(const std::vector<ModeTrack>& tracks) {
  constexpr std::size_t kMostPlotted = 4;
  std::vector<Followed> all = followed(tracks);
  all.resize(std::min(all.size(), kMostPlotted));
  std::vector<Block> blocks;
  for (const Property& property : kProperties) {
    Plot plot{.title = std::string("Drift of ") + property.name,

              .rules = {{false, 0}},
              .shape = PlotShape::strip,
              .caption = "From each mode's first visit. Bars span two sigma each way."};
    double span = property.least_span_percent;
    for (const Followed& one : all) {
      Series& series = plot.series.emplace_back(Series{.label = one.name(), .mark = Mark::circles});
      for (std::size_t visit = one.first; visit <= one.last; ++visit) {
        if ((*one.track)[visit]) {
          const Change change = one.change(visit).*property.change;
          const double bar = visit == one.first ? 0 : 2 * change.sigma.value_or(0);
          series.x.push_back(static_cast<double>(visit + 1));
          series.y.push_back(100 * change.ratio);
          series.y_low.push_back(100 * (change.ratio - bar));
          series.y_high.push_back(100 * (change.ratio + bar));
          span = std::max(span, 115 * (std::abs(change.ratio) + bar));
        }
      }
    }
    if (!all.empty()) {
      constexpr std::size_t kFewestForWholeTicks = 8;
      plot.x = {"Visit", 0, std::max(tracks.front().size() + 1, kFewestForWholeTicks)};
      plot.y = {"Change (%)", -span, span};
      blocks.emplace_back(std::move(plot));
    }
  }
  return blocks;
}

}  // namespace taplobe
