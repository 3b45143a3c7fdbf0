#include "workstation/report/trial_marks.h"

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

}  // namespace taplobe
