#include "workstation/report/views/simulation_view.h"

#include <cmath>

#include <fmt/core.h>

namespace taplobe {
namespace {

Series over_time(const char* label, const std::vector<double>& values, double step_s,
                 const DisplayUnit& unit) {
  Series series{.label = label};
  for (const double value : values) {
    series.x.push_back(1e3 * step_s * static_cast<double>(series.y.size()));
    series.y.push_back(unit.value(value));
  }
  return series;
}

Plot xy_plot(std::string title, const char* quantity, const DisplayUnit& unit, double step_s,
             const std::vector<double>& x, const std::vector<double>& y) {
  return {.title = std::move(title),
          .x = {"Time (ms)"},
          .y = {unit.label(quantity)},
          .series = {over_time("x", x, step_s, unit), over_time("y", y, step_s, unit)},
          .shape = PlotShape::strip};
}

}  // namespace

Json to_json(const Simulation& simulation) {
  return Json::object({{"stable", simulation.stable},
                       {"chatter_hz", simulation.chatter_hz},
                       {"peak_force_n", simulation.peak_force_n},
                       {"vibration_um", simulation.vibration_m * 1e6},
                       {"surface_error_um", simulation.surface_error_m * 1e6},
                       {"feed_mm", simulation.feed_m * 1e3},
                       {"feed_assumed", simulation.feed_assumed}});
}

Paragraph simulation_summary(const Simulation& simulation, const Display& display) {
  return {fmt::format(
      "Simulated at {} feed of {} for each edge, the cut {}. The force peaks at {} and the "
      "vibration is {} peak to peak. Surface location error: {}{}.",
      simulation.feed_assumed ? "an assumed" : "a", display.length.text(simulation.feed_m),
      simulation.stable       ? "settles"
      : simulation.chatter_hz ? "chatters at " + display.frequency.text(*simulation.chatter_hz)
                              : "does not settle",
      display.force.text(simulation.peak_force_n), display.vibration.text(simulation.vibration_m),
      display.vibration.text(std::abs(simulation.surface_error_m)),
      simulation.surface_error_m < 0   ? " too much is taken"
      : simulation.surface_error_m > 0 ? " is left on"
                                       : "")};
}

std::vector<Block> simulation_plots(const Simulation& simulation, const Display& display) {
  const CutTrace& trace = simulation.trace;
  const ToothSamples& samples = simulation.samples;
  Plot once = xy_plot("Position once per tooth", "Position", display.vibration, samples.step_s,
                      samples.x_m, samples.y_m);
  for (Series& series : once.series) {
    series.mark = Mark::dots;
  }
  once.caption =
      "From the start of the cut. In a stable cut the samples settle on a level line (one for each "
      "tooth, with runout or uneven pitch); in chatter they keep scattering.";
  return {xy_plot("Force on the tool, last revolutions", "Force", display.force, trace.step_s,
                  trace.force_x_n, trace.force_y_n),
          xy_plot("Vibration, last revolutions", "Position", display.vibration, trace.step_s,
                  trace.x_m, trace.y_m),
          once};
}

}  // namespace taplobe
