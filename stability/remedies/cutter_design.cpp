#include "stability/remedies/cutter_design.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>
#include <span>

#include "base/parallel.h"
#include "base/text.h"
#include "stability/exact/exact.h"
#include "stability/simulation/simulate.h"

namespace taplobe {
namespace {

constexpr double kAngleStepRad = 0.1 * kDegree;  // to which designs are rounded
constexpr int kTrials = 20;                      // of each pattern, before the best is refined
constexpr int kFineTrials = 3;                   // to each side of it
constexpr std::size_t kSpeedsBeforeRefining = 60;

/// The largest difference between neighbours in tan(helix).
double helix_spread(const MillingCut& cut) {
  double spread = 0;
  for (std::size_t j = 0; j < cut.helix_rad.size(); ++j) {
    const double next_rad = cut.helix_rad[(j + 1) % cut.helix_rad.size()];
    spread = std::max(spread, std::abs(std::tan(cut.helix_rad[j]) - std::tan(next_rad)));
  }
  return spread;
}

/// Within each group of teeth, pitch or helix rises in equal steps from its mean less the swing to
/// its mean plus the swing. Groups of two alternate.
struct Pattern {
  CutterChange varied = CutterChange::pitch;
  int group = 2;
  double swing_rad = 0;

  MillingCut on(MillingCut even) const {
    const bool pitch = varied == CutterChange::pitch;
    const double helix_rad = even.helix_rad.empty() ? 0 : even.helix_rad.front();
    std::vector<double> angles_rad;
    for (int tooth = 0; tooth < even.teeth; ++tooth) {
      const double share = (2.0 * (tooth % group) - (group - 1)) / (group - 1);
      angles_rad.push_back((pitch ? kTwoPi / even.teeth : helix_rad) +
                           kAngleStepRad * std::round(share * swing_rad / kAngleStepRad));
    }
    if (!all_alike(angles_rad)) {
      (pitch ? even.pitch_rad : even.helix_rad) = angles_rad;
    }
    return even;
  }
};

/// The smallest group that divides the teeth; for pitch, also the others of up to four.
std::vector<int> group_sizes(int teeth, CutterChange varied) {
  std::vector<int> sizes;
  for (int size = 2; size <= teeth; ++size) {
    if (teeth % size == 0 && (sizes.empty() || (varied == CutterChange::pitch && size <= 4))) {
      sizes.push_back(size);
    }
  }
  return sizes;
}

/// Flutes of different helix close in on each other. At their top, half the gap must be left.
bool leaves_room_for_chips(const MillingCut& cut) {
  constexpr double kSteepestHelixRad = 75 * kDegree;
  const double length_m =
      cut.limits.flute_length_m.value_or(std::min(cut.max_depth_m, 2 * cut.diameter_m));
  return 2 * length_m * helix_spread(cut) / cut.diameter_m <= kPi / cut.teeth &&
         std::ranges::all_of(cut.helix_rad,
                             [](double angle) { return std::abs(angle) <= kSteepestHelixRad; });
}

/// The ends, the middle, the quarters and so on: any opening stretch covers the whole range.
std::vector<double> coarse_to_fine(std::vector<double> speeds) {
  std::ranges::sort(speeds);
  std::vector<double> ordered{speeds.back()};
  speeds.pop_back();
  if (!speeds.empty()) {
    ordered.push_back(speeds.front());
  }
  for (std::size_t stride = std::bit_floor(speeds.size()); stride > 0; stride /= 2) {
    for (std::size_t i = stride; i < speeds.size(); i += 2 * stride) {
      ordered.push_back(speeds[i]);
    }
  }
  return ordered;
}

/// The least limit over some of the speeds bounds that over all from above. So only the cutter with
/// the highest bound needs more speeds, and once it has had them all it is the best.
class Race {
 public:
  struct Entrant {
    Pattern pattern;
    CutterDesign design;
    std::size_t speeds_done = 0;
  };

  Race(const Model& model, const std::vector<double>& rev_per_s, std::string step,
       const Progress& progress)
      : poles_(poles_of(model)),
        speeds_(coarse_to_fine(rev_per_s)),
        step_(std::move(step)),
        progress_(progress) {}

  void enter(const Pattern& pattern, const MillingCut& cut) {
    const auto same = [&](const Entrant& other) {
      return other.design.cut.pitch_rad == cut.pitch_rad &&
             other.design.cut.helix_rad == cut.helix_rad;
    };
    if (std::ranges::none_of(entrants_, same)) {
      entrants_.push_back({pattern, {pattern.varied, cut, cut.max_depth_m}});
    }
  }

  /// Runs until the leader has had this many speeds, or all. Of equals, the first entered leads.
  Entrant leader_after(std::size_t count) {
    constexpr std::size_t kMostAtOnce = 32;
    for (;;) {
      Entrant& leader = *std::ranges::max_element(
          entrants_, {}, [](const Entrant& entrant) { return entrant.design.least_depth_m; });
      const std::size_t done = leader.speeds_done;
      if (done >= std::min(count, speeds_.size())) {
        return leader;
      }
      furthest_ = std::max(furthest_, done);
      progress_.advance(
          step_, std::sqrt(static_cast<double>(furthest_) / static_cast<double>(speeds_.size())));
      const std::size_t more =
          std::min(std::clamp<std::size_t>(done / 2, 2, kMostAtOnce), speeds_.size() - done);
      MillingCut capped = leader.design.cut;
      capped.max_depth_m = leader.design.least_depth_m;
      const auto speeds = std::span(speeds_).subspan(done, more);
      for (const auto& limit : exact_lobes(poles_, capped, speeds, progress_.silent()).limits) {
        if (limit) {
          leader.design.least_depth_m = std::min(leader.design.least_depth_m, limit->depth_m);
        }
      }
      leader.speeds_done += more;
    }
  }

 private:
  Poles poles_;
  std::vector<double> speeds_;
  std::string step_;
  const Progress& progress_;
  std::vector<Entrant> entrants_;
  std::size_t furthest_ = 0;
};

/// The least and the most swing worth trying. Neighbouring pitches work best half a wave apart.
std::array<double, 2> swing_range(const MillingCut& even, CutterChange varied, int group,
                                  const LobeChart& before, const CutterOptions& options) {
  if (varied == CutterChange::helix) {
    double most_rad = options.most_helix_difference_rad / 2;
    while (most_rad > kAngleStepRad &&
           !leaves_room_for_chips(Pattern{varied, group, most_rad}.on(even))) {
      most_rad -= kAngleStepRad;
    }
    return {most_rad / 8, most_rad};
  }
  const double most_rad = options.most_pitch_change * kTwoPi / even.teeth;
  double least_rad = most_rad / 4;
  for (const LobePoint& point : before.points) {
    if (point.limit && point.limit->chatter_hz > 0) {
      const double wave_rad = kTwoPi * point.rev_per_s / point.limit->chatter_hz;
      least_rad = std::min(least_rad, wave_rad / 8);
    }
  }
  return {least_rad, most_rad};
}

CutterDesign best_of_kind(const Model& model, const MillingCut& even, CutterChange varied,
                          const LobeChart& before, const std::vector<double>& rev_per_s,
                          const CutterOptions& options, const Progress& progress) {
  Race race(model, rev_per_s, "Seeking the best " + to_string(varied), progress);
  const auto enter = [&](int group, double swing_rad, double most_rad) {
    const double rounded_rad = kAngleStepRad * std::floor(most_rad / kAngleStepRad + 1e-6);
    const Pattern pattern{varied, group, std::min(swing_rad, rounded_rad)};
    race.enter(pattern, pattern.on(even));
  };
  enter(2, 0, 0);
  for (const int group : group_sizes(even.teeth, varied)) {
    const auto [least, most] = swing_range(even, varied, group, before, options);
    for (int trial = 0; trial <= kTrials; ++trial) {
      enter(group, least * std::pow(most / least, static_cast<double>(trial) / kTrials), most);
    }
  }
  const Pattern rough = race.leader_after(kSpeedsBeforeRefining).pattern;
  const auto [least, most] = swing_range(even, varied, rough.group, before, options);
  for (int trial = -kFineTrials; trial <= kFineTrials; ++trial) {
    const double power = static_cast<double>(trial) / (kTrials * (kFineTrials + 1));
    enter(rough.group, rough.swing_rad * std::pow(most / least, power), most);
  }
  return race.leader_after(rev_per_s.size()).design;
}

LobeChart exact_chart(const Model& model, const MillingCut& cut,
                      const std::vector<double>& rev_per_s, const Progress& progress) {
  ExactLobes lobes = exact_lobes(model, cut, rev_per_s, progress);
  LobeChart chart{.trust = model.trust, .findings = std::move(lobes.findings)};
  std::optional<Limit>& least = chart.any_speed.limit;
  for (std::size_t i = 0; i < rev_per_s.size(); ++i) {
    const std::optional<Limit>& limit = lobes.limits[i];
    chart.points.push_back({{limit}, rev_per_s[i]});
    if (limit && (!least || limit->depth_m < least->depth_m)) {
      least = limit;
    }
  }
  return chart;
}

double least_depth_m(const LobeChart& chart, const MillingCut& cut) {
  return chart.any_speed.limit ? chart.any_speed.limit->depth_m : cut.max_depth_m;
}

void simulate_best(const Model& model, const std::vector<double>& rev_per_s, CutterStudy& study,
                   const Progress& progress) {
  constexpr std::size_t kSpreadSpeeds = 9;
  constexpr double kShare = 0.95;
  const CutterDesign& best = study.designs.front();
  std::vector<double> speeds = coarse_to_fine(rev_per_s);
  speeds.resize(std::min(speeds.size(), kSpreadSpeeds));
  speeds.push_back(std::ranges::min(study.after.points, {}, &LobePoint::safe_depth_m).rev_per_s);
  std::ranges::sort(speeds);
  speeds.erase(std::unique(speeds.begin(), speeds.end()), speeds.end());

  std::vector<Simulation> runs(speeds.size());
  try {
    parallel_for(speeds.size(), [&](std::size_t i) {
      progress.advance("Simulating the cutter",
                       static_cast<double>(i) / static_cast<double>(speeds.size()));
      runs[i] = simulate_cut(model, best.cut, speeds[i], kShare * best.least_depth_m, {},
                             progress.silent());
    });
  } catch (const InputError& error) {
    study.findings.push_back(Finding::caution(
        "not_simulated", std::string("The cutter was not simulated. ") + error.what()));
    return;
  }
  study.simulated_rev_per_s = speeds;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < speeds.size(); ++i) {
    if (!runs[i].stable) {
      study.unsettled_rev_per_s.push_back(speeds[i]);
      names.push_back(fmt::format("{:.0f}", 60 * speeds[i]));
    }
  }
  if (!names.empty()) {
    study.findings.push_back(Finding::caution(
        "cutter_unsettled",
        fmt::format("Simulated at 95% of the least limit, this cutter still chatters at {} rpm: "
                    "vibration lifts teeth out of the work there.",
                    word_list(names, "and")),
        "Check each planned cut."));
  }
}

void check_cutter_study(const MillingCut& cut, const std::vector<double>& rev_per_s,
                        const CutterOptions& options) {
  if (cut.teeth < 2) {
    throw InputError(
        "Pitch and helix can differ only between two teeth or more; this cut has one.");
  }
  if (rev_per_s.empty()) {
    throw InputError("Give the speeds at which the cutter is to work.");
  }
  if (!(options.most_pitch_change > 0 && options.most_pitch_change <= 0.75)) {
    throw InputError("The most change of pitch must be above 0 and at most 75%, such as 25%.");
  }
  if (!(options.most_helix_difference_rad > 0 && options.most_helix_difference_rad <= kPi / 2)) {
    throw InputError("The most difference of helix must be above 0 and at most 90 deg.");
  }
}

CutterChange usual_change(const MillingCut& cut) {
  if (!has_even_cutter(cut)) {
    return CutterChange::none;
  }
  return cut.helix_rad.empty() || cut.helix_rad.front() == 0 ? CutterChange::pitch
                                                             : CutterChange::either;
}

}  // namespace

std::string to_string(CutterChange change) {
  constexpr std::array kNames{"pitch", "helix", "either", "none"};
  return kNames.at(static_cast<std::size_t>(change));
}

MillingCut with_even_cutter(MillingCut cut) {
  cut.pitch_rad.clear();
  if (!cut.helix_rad.empty()) {
    cut.helix_rad = {std::reduce(cut.helix_rad.begin(), cut.helix_rad.end()) /
                     static_cast<double>(cut.helix_rad.size())};
  }
  return cut;
}

CutterStudy study_cutter(const Model& model, const MillingCut& cut,
                         const std::vector<double>& rev_per_s, const CutterOptions& options,
                         const Progress& progress) {
  check_cutter_study(cut, rev_per_s, options);
  const MillingCut even = with_even_cutter(cut);
  CutterStudy study{.before = exact_chart(model, even, rev_per_s, progress)};
  const CutterChange vary = options.vary.value_or(usual_change(cut));
  if (vary == CutterChange::none || !has_even_cutter(cut)) {
    study.after = exact_chart(model, cut, rev_per_s, progress);
    study.designs.push_back({CutterChange::none, cut, least_depth_m(study.after, cut)});
  }
  for (const CutterChange kind : {CutterChange::pitch, CutterChange::helix}) {
    if (vary == kind || vary == CutterChange::either) {
      study.designs.push_back(
          best_of_kind(model, even, kind, study.before, rev_per_s, options, progress));
    }
  }
  std::ranges::stable_sort(study.designs, std::greater(), &CutterDesign::least_depth_m);
  CutterDesign& best = study.designs.front();
  if (best.varied != CutterChange::none) {
    study.after = exact_chart(model, best.cut, rev_per_s, progress);
    best.least_depth_m = least_depth_m(study.after, cut);
  }

  study.findings = study.before.findings;
  add_findings(study.findings, study.after.findings);
  if (!has_even_cutter(best.cut)) {
    simulate_best(model, rev_per_s, study, progress);
  }
  if (study.before.any_speed.limit) {
    study.gain = best.least_depth_m / study.before.any_speed.limit->depth_m;
    if (!study.after.any_speed.limit) {
      study.findings.push_back(
          Finding::note("gain_beyond_search",
                        fmt::format("With this cutter nothing chatters up to the cut's greatest "
                                    "depth of {:g} mm, so the true gain is larger.",
                                    1e3 * cut.max_depth_m),
                        "Raise the greatest depth to find it."));
    }
  }
  return study;
}

double waves_crossed(const MillingCut& cut, double rev_per_s, double depth_m, double chatter_hz) {
  return chatter_hz * 2 * depth_m * helix_spread(cut) / (cut.diameter_m * kTwoPi * rev_per_s);
}

double regenerative_share(double waves) {
  return waves == 0 ? 1 : std::abs(std::sin(kPi * waves) / (kPi * waves));
}

}  // namespace taplobe
