#include "workstation/jobs/listening/forced_lines.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stability/listening/forced.h"
#include "stability/listening/prediction_check.h"
#include "workstation/report/display.h"

namespace taplobe {
namespace {

/// A source's frequency and the spindle's speed both wander by about this fraction.
constexpr double kWander = 0.01;
constexpr double kThreatening = 1.5;

const char* origin_of(const CutLine& line) {
  return line.synchronous() ? "spindle" : line.kind == LineKind::hum ? "mains" : "other";
}

std::string factor_text(const std::optional<double>& factor) {
  return factor ? significant(*factor, 2) : "-";
}

/// About the resonances that some line lies near, or else about the most flexible one.
Band shown_band(const Model& model, const Cut& cut, std::span<const IdleLine> lines) {
  std::vector<Mode> near;
  for (const IdleLine& idle : lines) {
    if (const auto mode = resonance_below(model, cut, idle.line.frequency_hz)) {
      near.push_back(model.modes[*mode]);
    }
  }
  if (near.empty()) {
    near.push_back(std::ranges::max(model.modes, {}, [&](const Mode& mode) {
      return mode.residual ? 0 : mode_gain(mode, cut, mode.frequency_hz);
    }));
  }
  const auto [low, high] = std::ranges::minmax(near, {}, &Mode::frequency_hz);
  return {low.frequency_hz * std::max(0.3, 1 - 6 * low.damping_ratio),
          high.frequency_hz * (1 + 9 * high.damping_ratio)};
}

Plot amplification_plot(const Amplification& amplification, const Band& band,
                        std::span<const IdleLine> lines) {
  Series curve{.label = "Predicted", .ink = Ink::primary};
  for (const auto& [frequency_hz, factor] : amplification.curve(band)) {
    curve.x.push_back(frequency_hz);
    curve.y.push_back(factor);
  }
  Plot plot{.title = "Amplification of forced vibration",
            .x = {"Frequency (Hz)", band.low_hz, band.high_hz},
            .y = {.label = "M", .min = 0},
            .series = {std::move(curve)},
            .caption =
                "The cut multiplies a vibration that is there at idle by M. The peaks lie one "
                "edge-passing frequency apart and move with the speed."};
  Series measured{.label = "Measured", .mark = Mark::diamonds, .ink = Ink::bad};
  for (const IdleLine& idle : lines) {
    if (band.contains(idle.line.frequency_hz)) {
      plot.rules.push_back({.at = idle.line.frequency_hz,
                            .label = fmt::format("{:.1f} Hz", idle.line.frequency_hz)});
      if (idle.amplification) {
        measured.x.push_back(idle.line.frequency_hz);
        measured.y.push_back(*idle.amplification);
      }
    }
  }
  if (!measured.x.empty()) {
    plot.series.push_back(std::move(measured));
  }
  return plot;
}

}  // namespace

std::optional<double> add_idle_lines(Outcome& outcome, std::span<const IdleLine> lines,
                                     const std::optional<ForcedCut>& forced) {
  std::optional<Amplification> amplification;
  if (forced && !forced->model.modes.empty()) {
    amplification.emplace(forced->model, forced->cut, forced->plan.rev_per_s, forced->plan.depth_m);
  }
  Json list = Json::array();
  Table table{.columns = {"Idle line (Hz)", "Origin", "Measured M", "Predicted M", "Remark"}};
  std::optional<double> threat_hz;
  double worst = kThreatening;
  for (const IdleLine& idle : lines) {
    const double frequency_hz = idle.line.frequency_hz;
    std::optional<double> predicted;
    if (amplification) {
      predicted = amplification->at(frequency_hz);
    }

    // What repeats with every edge leaves the chip as it was, so the cut cannot amplify it.
    const auto mode = amplification && idle.line.kind != LineKind::tooth
                          ? resonance_below(forced->model, forced->cut, frequency_hz)
                          : std::nullopt;
    if (mode) {
      const double near = amplification->worst_near(frequency_hz, kWander);
      outcome.findings.push_back(Finding::caution(
          "forced_vibration",
          fmt::format("The idle machine vibrates at {:.1f} Hz, on or just above the resonance at "
                      "{:.1f} Hz. This cut "
                      "multiplies that by {}, and by up to {} if a speed drifts by 1%. It can mark "
                      "the work as chatter "
                      "does: remove the source, or shift its speed or the spindle's.",
                      frequency_hz, forced->model.modes[*mode].frequency_hz, factor_text(predicted),
                      factor_text(near))));
      threat_hz = near > worst ? frequency_hz : threat_hz;
      worst = std::max(worst, near);
    }
    list.push(Json::object({{"frequency_hz", frequency_hz},
                            {"origin", origin_of(idle.line)},
                            {"amplification", idle.amplification},
                            {"predicted_amplification", predicted},
                            {"near_resonance", amplification ? Json(mode.has_value()) : Json()},
                            {"trouble", idle.trouble}}));
    table.rows.push_back({fmt::format("{:.1f}", frequency_hz), origin_of(idle.line),
                          factor_text(idle.amplification), factor_text(predicted),
                          idle.trouble ? "the trouble"
                          : mode       ? "near a resonance"
                                       : ""});
  }
  outcome.json.set("idle_lines", list);
  if (!lines.empty()) {
    outcome.document.answer.emplace_back(std::move(table));
  }
  if (amplification) {
    outcome.document.evidence.emplace_back(
        amplification_plot(*amplification, shown_band(forced->model, forced->cut, lines), lines));
  }
  return threat_hz;
}

}  // namespace taplobe
