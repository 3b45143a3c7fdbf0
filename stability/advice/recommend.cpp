#include "stability/advice/recommend.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>

#include <fmt/core.h>

#include "base/parallel.h"
#include "stability/advice/proving_cuts.h"
#include "stability/advice/safe_depths.h"
#include "stability/cut/edge_chord.h"
#include "stability/cut/force_law.h"
#include "stability/cut/machine_limits.h"
#include "stability/frequency_domain/depth_search.h"

namespace taplobe {
namespace {

/// A speed of the chart and the depth that is safe at exactly that speed.
struct SafePoint {
  double rev_per_s = 0;
  double depth_m = 0;
  double finishing_m = kNoChatter;  ///< About where the surface error uses up the tolerance.
};

struct Candidate {
  RecommendedCut cut;
  double safe_m = 0;
  double score = 0;
  bool simulated = false;
};

struct Allowance {
  double depth_m = 0;
  Constraint constraint = Constraint::flute_length;
};

/// The depth at which the cut takes this torque; empty where it cannot be said, or none does.
std::optional<double> depth_at_torque_m(const Cut& cut, double torque_nm) {
  constexpr double kTrialM = 1e-3;
  constexpr double kDeepestM = 10;
  const auto share = [&](double depth_m) {
    return cut_load(cut, 1, depth_m).torque_nm.value_or(0) / torque_nm;
  };
  if (!cut_load(cut, 1, kTrialM).torque_nm) {
    return std::nullopt;
  }
  if (!has_shaped_edge(cut)) {
    return kTrialM / share(kTrialM);
  }
  const auto reached = first_limit_from(kTrialM, kDeepestM, 1e-10,
                                        [&](double depth_m) { return Nearness{share(depth_m)}; });
  return reached ? std::optional(reached->depth_m) : std::nullopt;
}

std::optional<Allowance> allowance(const Cut& cut, double rev_per_s) {
  const CutLimits& limits = limits_of(cut);
  std::optional<Allowance> least;
  const auto apply = [&](Constraint constraint, std::optional<double> depth_m) {
    if (depth_m && (!least || *depth_m < least->depth_m)) {
      least = {*depth_m, constraint};
    }
  };
  apply(Constraint::flute_length, limits.flute_length_m);
  if (const auto power_w = available_power_w(limits, rev_per_s)) {
    apply(Constraint::power, depth_at_torque_m(cut, *power_w / (kTwoPi * rev_per_s)));
  }
  if (limits.max_torque_nm) {
    apply(Constraint::torque, depth_at_torque_m(cut, *limits.max_torque_nm));
  }
  return least;
}

class Chooser {
 public:
  Chooser(const Cut& cut, const LobeChart& chart, const RecommendOptions& options)
      : cut_(cut), options_(options) {
    for (const LobePoint& point : chart.points) {
      points_.push_back({point.rev_per_s, point.safe_depth_m()});
    }
    std::ranges::sort(points_, {}, &SafePoint::rev_per_s);
    const SpeedRange allowed = allowed_speeds(cut);
    constexpr double kRounding = 1e-9;
    usable_ = {std::max(allowed.low_rev_per_s, points_.front().rev_per_s) * (1 - kRounding),
               std::min(allowed.high_rev_per_s, points_.back().rev_per_s) * (1 + kRounding)};
  }

  /// The chart's points within `margin` of a speed, as a fraction of it.
  std::span<const SafePoint> around(double rev_per_s, double margin) const {
    return between(rev_per_s * (1 - margin), rev_per_s * (1 + margin));
  }

  /// The deepest cut at a speed, if `safe_m` were the least safe depth that the chart does not
  /// show.
  Candidate candidate(double rev_per_s, double safe_m) const {
    safe_m = std::min(safe_m, max_depth_m(cut_));
    for (const SafePoint& point : around(rev_per_s, options_.speed_margin)) {
      safe_m = std::min(safe_m, point.depth_m);
    }
    RecommendedCut best{rev_per_s, safe_m * (1 - options_.depth_margin),
                        safe_m < max_depth_m(cut_) ? Constraint::chatter : Constraint::max_depth};
    if (const auto allowed = allowance(cut_, rev_per_s);
        allowed && allowed->depth_m < best.depth_m) {
      best.depth_m = allowed->depth_m;
      best.limited_by = allowed->constraint;
    }
    for (const SafePoint& point : around(rev_per_s, options_.speed_margin)) {
      if (point.finishing_m < best.depth_m) {
        best.depth_m = point.finishing_m;
        best.limited_by = Constraint::tolerance;
      }
    }
    return scored(best, safe_m);
  }

  Candidate scored(RecommendedCut cut, double safe_m) const {
    cut.load = cut_load(cut_, cut.rev_per_s, cut.depth_m);

    // Where the power holds the removal rate level, the cut farthest from chatter wins.
    constexpr double kTieBreak = 1e-3;
    const double removal = cut.load.removal_m3_per_s.value_or(cut.rev_per_s * cut.depth_m);
    return {cut, safe_m, safe_m > 0 ? removal * (1 - kTieBreak * cut.depth_m / safe_m) : 0};
  }

  /// The surface error swings through zero at each resonance, so a tolerance has pockets of its
  /// own. A speed that cannot be simulated here is reported when a cut is proved at it.
  void find_finishing_depths(const CutProver& prover, const Progress& progress) {
    std::vector<SafePoint*> chosen;
    for (SafePoint& point : points_) {
      if (point.rev_per_s >= usable_.low_rev_per_s && point.rev_per_s <= usable_.high_rev_per_s &&
          point.depth_m > 0 &&
          (chosen.empty() ||
           point.rev_per_s > chosen.back()->rev_per_s * (1 + options_.speed_margin / 4))) {
        chosen.push_back(&point);
      }
    }
    parallel_for(chosen.size(), [&](std::size_t i) {
      progress.advance("Surface errors",
                       static_cast<double>(i) / static_cast<double>(chosen.size()));
      SafePoint& point = *chosen[i];
      try {
        point.finishing_m =
            prover.finishing_depth_m(point.rev_per_s, std::min(point.depth_m, max_depth_m(cut_)));
      } catch (const InputError&) {
        point.finishing_m = kNoChatter;
      }
    });
  }

  /// The speeds whose score beats all others nearby, best first. Speeds that the user listed one by
  /// one are no samples of a curve, so only close ones compete.
  std::vector<Candidate> peaks(bool listed) const {
    std::vector<Candidate> all;
    for (const SafePoint& point : between(usable_.low_rev_per_s, usable_.high_rev_per_s)) {
      // A finer step changes no choice, and would make this quadratic in the number of speeds.
      constexpr double kFinestStep = 2e-4;
      if (all.empty() || point.rev_per_s > all.back().cut.rev_per_s * (1 + kFinestStep)) {
        all.push_back(candidate(point.rev_per_s, point.depth_m));
      }
    }
    std::vector<Candidate> peaks;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const bool rising = i + 1 < all.size() && all[i + 1].score > all[i].score;
      const bool falling = i > 0 && all[i - 1].score > all[i].score;
      if (listed || (!rising && !falling && (i + 1 < all.size() || tops_its_pocket(all)))) {
        peaks.push_back(all[i]);
      }
    }
    std::ranges::sort(peaks, std::greater(), &Candidate::score);
    return peaks;
  }

  /// A speed that can be typed into a control: whole rpm, four digits at most.
  double rounded(double rev_per_s) const {
    const double step =
        std::max(1.0, std::pow(10.0, std::floor(std::log10(60 * rev_per_s)) - 3)) / 60;
    const double nearest = std::round(rev_per_s / step);
    for (const double steps : {nearest, nearest - 1, nearest + 1}) {
      if (steps * step >= usable_.low_rev_per_s && steps * step <= usable_.high_rev_per_s) {
        return steps * step;
      }
    }
    return rev_per_s;
  }

  /// How many lobes the speed margin spans, both sides together.
  double lobes_in_margin(double rev_per_s, double chatter_hz) const {
    return 2 * options_.speed_margin * chatter_hz / (rev_per_s * edge_count(cut_));
  }

  /// The speeds that must still be solved to know the least limit across a speed's margin. Where
  /// that spans several lobes, the fastest one, which has least process damping, stands for all.
  std::vector<double> speeds_to_verify(double rev_per_s, double chatter_hz) const {
    constexpr int kSteps = 8;
    const double margin = options_.speed_margin;
    const double step = 2 * margin / kSteps / std::max(1.0, lobes_in_margin(rev_per_s, chatter_hz));
    std::vector<double> speeds{rev_per_s * (1 - margin), rev_per_s, rev_per_s * (1 + margin)};
    for (int i = 1; i < kSteps; ++i) {
      if (const double speed = rev_per_s * (1 + margin - i * step);
          around(speed, step / 2).empty()) {
        speeds.push_back(speed);
      }
    }
    for (double& speed : speeds) {
      speed = std::clamp(speed, kSlowestRevPerS, kFastestRevPerS);
    }
    return speeds;
  }

 private:
  /// The chart shows nothing past its last speed, so a falling flank looks level there.
  bool tops_its_pocket(const std::vector<Candidate>& all) const {
    const Candidate& last = all.back();
    return std::ranges::none_of(all, [&](const Candidate& other) {
      return other.score > last.score &&
             other.cut.rev_per_s > last.cut.rev_per_s * (1 - 2 * options_.speed_margin);
    });
  }

  std::span<const SafePoint> between(double low, double high) const {
    const auto first = std::ranges::lower_bound(points_, low, {}, &SafePoint::rev_per_s);
    return {first, std::ranges::upper_bound(first, points_.end(), high, {}, &SafePoint::rev_per_s)};
  }

  const Cut& cut_;
  RecommendOptions options_;
  std::vector<SafePoint> points_;
  SpeedRange usable_;
};

std::string no_allowed_speed(const Cut& cut) {
  const SpeedRange allowed = allowed_speeds(cut);
  if (allowed.low_rev_per_s > allowed.high_rev_per_s) {
    return "No cut is recommended: no speed suits both the spindle's range and the cutting speed. "
           "Change one of them, or the diameter.";
  }
  return fmt::format(
      "No cut is recommended: the spindle and the cutting speed allow {:.0f} rpm {}, and the chart "
      "has no speed there.",
      60 * allowed.low_rev_per_s,
      std::isfinite(allowed.high_rev_per_s)
          ? fmt::format("to {:.0f} rpm", 60 * allowed.high_rev_per_s)
          : "or more");
}

Findings assumed_speed_findings(const Cut& cut, const LobeChart& chart) {
  const std::optional<double> assumed_m_per_s = assumed_top_cutting_speed(cut);
  const double top_rev_per_s = std::ranges::max(chart.points, {}, &LobePoint::rev_per_s).rev_per_s;
  const auto top_m_per_s = cut_load(cut, top_rev_per_s, 0).cutting_speed_m_per_s;
  if (!assumed_m_per_s || top_m_per_s.value_or(0) < 0.999 * *assumed_m_per_s) {
    return {};
  }
  return {Finding::caution(
      "cutting_speed_assumed",
      fmt::format(
          "The cut names no material, so no cut is recommended above {:.0f} m/min, which is "
          "the most for {} with such a cutting coefficient. Your tool may allow far less.",
          60 * *assumed_m_per_s, operation_name(cut)),
      "Name the material, or give the highest cutting speed.")};
}

Findings simulation_findings(const Recommendations& chosen) {
  if (chosen.unsettled_pockets.empty()) {
    return {};
  }
  if (chosen.best.empty()) {
    return {Finding::caution(
        "simulation_chatters",
        "No cut is recommended: in each pocket that was tried, the full simulation chatters even "
        "far "
        "below the limit. Edge forces do that where the chip is thin.",
        "Raise the feed, or use a sharper edge. Tilt a ball nose so that its tip does not cut.")};
  }
  return {Finding::caution("simulation_chatters",
                           "At some speeds the full simulation chatters below the limit: edge "
                           "forces, runout, uneven teeth or the jolt of entry set it off. The "
                           "recommended cuts were made shallow enough to settle.",
                           "Check any other cut before you make it.")};
}

Findings tolerance_findings(const Cut& cut, const Recommendations& chosen) {
  const auto unproved = [](const RecommendedCut& one) { return !one.outcome; };
  if (!limits_of(cut).max_surface_error_m) {
    return {};
  }
  if (chosen.best.empty() && chosen.unsettled_pockets.empty()) {
    return {Finding::caution("tolerance_unmet",
                             "No cut is recommended: none keeps the surface within the tolerance.",
                             "Lessen the runout or the feed, or widen the tolerance.")};
  }
  if (std::ranges::any_of(chosen.best, unproved)) {
    return {Finding::caution(
        "tolerance_unchecked",
        "The tolerance was not checked, since that takes a simulation of each cut.")};
  }
  return {};
}

/// Takes the chart's peaks, best first, until the best few are known to be safe. Checking a peak
/// can only lower its score, so the search ends once no other peak could win.
class Shortlist {
 public:
  Shortlist(std::span<const SafeDepths> machines, const Cut& cut, const LobeChart& chart,
            bool listed, const RecommendOptions& options, const Progress& progress)
      : machines_(machines),
        cut_(cut),
        options_(options),
        progress_(progress),
        prover_(machines, cut, options, progress),
        simulates_(chart.reliable() && prover_.has_modes()),
        chooser_(cut, chart, options),
        listed_(listed),
        chatter_hz_(chart.any_speed.limit ? chart.any_speed.limit->chatter_hz : 0),
        count_(static_cast<std::size_t>(options.count)) {
    if (simulates_ && limits_of(cut).max_surface_error_m) {
      chooser_.find_finishing_depths(prover_, progress);
    }
    peaks_ = chooser_.peaks(listed);
  }

  bool empty() const { return peaks_.empty(); }

  Recommendations choose() {
    do {
      verify_peaks();
    } while (simulates_ && simulate_leaders());
    // On a radius the limit can be a depth that no edge would cut.
    std::erase_if(verified_, [&](const Candidate& one) {
      return has_shaped_edge(cut_) && one.cut.depth_m < kThinnestChipM;
    });
    for (std::size_t i = 0; i < std::min(count_, verified_.size()); ++i) {
      result_.best.push_back(verified_[i].cut);
    }
    add_findings(result_.findings, simulation_findings(result_));
    add_findings(result_.findings, tolerance_findings(cut_, result_));
    return result_;
  }

 private:
  void verify_peaks() {
    for (; next_ < peaks_.size(); ++next_) {
      const Candidate& peak = peaks_[next_];
      if (verified_.size() + 2 * dropped_ >= 3 * count_ || peak.cut.depth_m == 0 ||
          (verified_.size() >= count_ && peak.score <= verified_[count_ - 1].score)) {
        return;
      }
      const double speed = listed_ ? peak.cut.rev_per_s : chooser_.rounded(peak.cut.rev_per_s);
      const auto same_pocket = [&](const Candidate& other) {
        return std::abs(other.cut.rev_per_s / speed - 1) < 2 * options_.speed_margin;
      };
      // Where the margin spans a lobe, a peak of the chart is no pocket, and only fills up the
      // list.
      const bool filler = !listed_ && chooser_.lobes_in_margin(speed, chatter_hz_) > 1;
      if (std::ranges::none_of(verified_, same_pocket) && !(filler && verified_.size() >= count_)) {
        verify(speed);
      }
    }
  }

  void verify(double rev_per_s) {
    progress_.advance("Choosing cuts",
                      std::min(1.0, static_cast<double>(verified_.size()) / options_.count));
    const std::vector<double> speeds = chooser_.speeds_to_verify(rev_per_s, chatter_hz_);
    double safe_m = kNoChatter;
    for (const SafeDepths& machine : machines_) {
      for (const LobePoint& point : machine.at(speeds, progress_.silent()).points) {
        safe_m = std::min(safe_m, point.safe_depth_m());
      }
    }
    verified_.push_back(chooser_.candidate(rev_per_s, safe_m));
    std::ranges::sort(verified_, std::greater(), &Candidate::score);
  }

  /// Simulates those of the best few that have not been. Returns whether any was lowered.
  bool simulate_leaders() {
    progress_.advance("Simulating the cuts", 0);
    const std::size_t leaders = std::min(count_, verified_.size());
    std::vector<std::optional<ProvenCut>> proven(leaders);
    std::vector<std::string> refusals(leaders);
    parallel_for(leaders, [&](std::size_t i) {
      try {
        if (!std::exchange(verified_[i].simulated, true)) {
          proven[i] = prover_.prove(verified_[i].cut);
        }
      } catch (const InputError& error) {
        refusals[i] = error.what();
      }
    });
    bool lowered = false;
    for (std::size_t i = 0; i < leaders; ++i) {
      if (proven[i]) {
        lowered = lowered || proven[i]->cut.depth_m < verified_[i].cut.depth_m;
        accept(verified_[i], *proven[i]);
      } else if (!refusals[i].empty() && !has_code(result_.findings, "not_simulated")) {
        result_.findings.push_back(Finding::note(
            "not_simulated", "Not every recommended cut was simulated. " + refusals[i]));
      }
    }
    dropped_ += std::erase_if(verified_, [](const Candidate& one) { return one.cut.depth_m == 0; });
    std::ranges::sort(verified_, std::greater(), &Candidate::score);
    return lowered;
  }

  void accept(Candidate& candidate, const ProvenCut& proven) {
    if (proven.settled_m) {
      result_.unsettled_pockets.push_back({proven.cut.rev_per_s, *proven.settled_m});
    }
    candidate = chooser_.scored(proven.cut, candidate.safe_m);
    candidate.simulated = true;
  }

  std::span<const SafeDepths> machines_;
  const Cut& cut_;
  RecommendOptions options_;
  const Progress& progress_;
  CutProver prover_;
  bool simulates_;
  Chooser chooser_;
  std::vector<Candidate> peaks_;
  bool listed_;
  double chatter_hz_;
  std::size_t count_;
  std::size_t next_ = 0;
  std::size_t dropped_ = 0;          ///< Pockets in which no depth would do.
  std::vector<Candidate> verified_;  ///< Best first.
  Recommendations result_;
};

}  // namespace

std::string to_string(Constraint constraint) {
  constexpr std::array kNames{"chatter",   "power",     "torque",   "flute_length",
                              "max_depth", "tolerance", "vibration"};
  return kNames.at(static_cast<std::size_t>(constraint));
}

std::optional<double> allowed_depth_m(const Cut& cut, double rev_per_s) {
  const auto allowed = allowance(cut, rev_per_s);
  return allowed ? std::optional(allowed->depth_m) : std::nullopt;
}

Recommendations recommend_cuts(std::span<const SafeDepths> machines, const Cut& cut,
                               const LobeChart& chart, bool listed, const RecommendOptions& options,
                               const Progress& progress) {
  if (chart.points.empty() || options.count < 1 ||
      (!chart.any_speed.limit && !chart.simple_criterion_m && !has_shaped_edge(cut))) {
    return {};
  }
  Shortlist shortlist(machines, cut, chart, listed, options, progress);
  Recommendations chosen = shortlist.empty()
                               ? Recommendations{.findings = {Finding::caution(
                                                     "no_allowed_speed", no_allowed_speed(cut))}}
                               : shortlist.choose();
  add_findings(chosen.findings, assumed_speed_findings(cut, chart));
  return chosen;
}

}  // namespace taplobe
