#include "workstation/report/views/simulation_view.h"

#include <algorithm>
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

/// Leaves z out where nothing happens along it.
Plot axes_plot(std::string title, const char* quantity, const DisplayUnit& unit, double step_s,
               const std::vector<double>& x, const std::vector<double>& y,
               const std::vector<double>& z) {
  constexpr double kNothing = 1e-12;
  Plot plot{.title = std::move(title),
            .x = {"Time (ms)"},
            .y = {unit.label(quantity)},
            .series = {over_time("x", x, step_s, unit), over_time("y", y, step_s, unit)},
            .shape = PlotShape::strip};
  if (std::ranges::any_of(z, [](double value) { return std::abs(value) > kNothing; })) {
    plot.series.push_back(over_time("z", z, step_s, unit));
  }
  return plot;
}

std::string worst_direction(const Simulation& simulation, const Display& display) {
  if (!simulation.worst_feed_angle_rad) {
    return "";
  }
  const std::string angle = display.angle.text(*simulation.worst_feed_angle_rad);
  return simulation.stable
             ? fmt::format(" in every direction of feed, and shakes most at {} from +x", angle)
             : fmt::format(" when it feeds at {} from +x", angle);
}

}  // namespace

Json to_json(const Simulation& simulation) {
  const std::optional<double> worst_rad = simulation.worst_feed_angle_rad;
  return Json::object({{"stable", simulation.stable},
                       {"chatter_hz", simulation.chatter_hz},
                       {"peak_force_n", simulation.peak_force_n},
                       {"vibration_um", simulation.vibration_m * 1e6},
                       {"surface_error_um", simulation.surface_error_m * 1e6},
                       {"feed_mm", simulation.feed_m * 1e3},
                       {"feed_assumed", simulation.feed_assumed},
                       {"worst_feed_angle_deg", worst_rad ? Json(*worst_rad / kDegree) : Json()}});
}

Paragraph simulation_summary(const Simulation& simulation, const Display& display) {
  return {fmt::format(
      "Simulated at {} feed of {} for each edge, the cut {}{}. The force peaks at {} and the "
      "vibration is {} peak to peak. Surface location error: {}{}.",
      simulation.feed_assumed ? "an assumed" : "a", display.length.text(simulation.feed_m),
      simulation.stable       ? "settles"
      : simulation.chatter_hz ? "chatters at " + display.frequency.text(*simulation.chatter_hz)
                              : "does not settle",
      worst_direction(simulation, display), display.force.text(simulation.peak_force_n),
      display.vibration.text(simulation.vibration_m),
      display.vibration.text(std::abs(simulation.surface_error_m)),
      simulation.surface_error_m < 0   ? " too much is taken"
      : simulation.surface_error_m > 0 ? " is left on"
                                       : "")};
}

std::vector<Block> simulation_plots(const Simulation& simulation, const Display& display) {
  const CutTrace& trace = simulation.trace;
  const ToothSamples& samples = simulation.samples;
  Plot once = axes_plot("Position once per tooth", "Position", display.vibration, samples.step_s,
                        samples.x_m, samples.y_m, samples.z_m);
  for (Series& series : once.series) {
    series.mark = Mark::dots;
  }
  once.caption =
      "From the start of the cut. In a stable cut the samples settle on a level line (one for each "
      "tooth, with runout or uneven pitch); in chatter they keep scattering.";
  return {axes_plot("Force on the tool, last revolutions", "Force", display.force, trace.step_s,
                    trace.force_x_n, trace.force_y_n, trace.force_z_n),
          axes_plot("Vibration, last revolutions", "Position", display.vibration, trace.step_s,
                    trace.x_m, trace.y_m, trace.z_m),
          once};
}

}  // namespace taplobe
