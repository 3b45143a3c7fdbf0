#include "workstation/report/views/trial_marks.h"

#include <algorithm>

namespace taplobe {

std::vector<Series> trial_marks(std::span<const TrialCut> trials, const Display& display) {
  std::vector<Series> marks = {{.label = "Stable cut", .mark = Mark::circles, .ink = Ink::good},
                               {.label = "Chatter", .mark = Mark::crosses, .ink = Ink::bad}};
  for (const TrialCut& trial : trials) {
    Series& series = marks[trial.chatter ? 1 : 0];
    series.x.push_back(display.spindle_speed.value(trial.rev_per_s));
    series.y.push_back(display.length.value(trial.depth_m));
  }
  std::erase_if(marks, [](const Series& series) { return series.x.empty(); });
  return marks;
}

void add_trial_marks(Plot& plot, const std::vector<Series>& marks) {
  for (const Series& series : marks) {
    for (std::size_t i = 0; i < series.x.size() && plot.y.max; ++i) {
      const double rpm = series.x[i];
      if (rpm >= plot.x.min.value_or(rpm) && rpm <= plot.x.max.value_or(rpm)) {
        plot.y.max = std::max(*plot.y.max, 1.1 * series.y[i]);
      }
    }
    plot.series.push_back(series);
  }
}

}  // namespace taplobe
