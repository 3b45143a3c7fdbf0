#include "stability/advice/recommend.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "base/parallel.h"
#include "stability/advice/choosing/choice_findings.h"
#include "stability/advice/choosing/pockets.h"
#include "stability/advice/safe_depths.h"
#include "stability/cut/edge_chord.h"
#include "stability/cut/force_law.h"

namespace taplobe {
namespace {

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
        pockets_(cut, chart, options),
        listed_(listed),
        chatter_hz_(chart.any_speed.limit ? chart.any_speed.limit->chatter_hz : 0),
        count_(static_cast<std::size_t>(options.count)) {
    if (simulates_ && limits_of(cut).max_surface_error_m) {
      pockets_.find_finishing_depths(prover_, progress);
    }
    peaks_ = pockets_.peaks(listed);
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
      const double speed = listed_ ? peak.cut.rev_per_s : pockets_.rounded(peak.cut.rev_per_s);
      const auto same_pocket = [&](const Candidate& other) {
        return std::abs(other.cut.rev_per_s / speed - 1) < 2 * options_.speed_margin;
      };
      // Where the margin spans a lobe, a peak of the chart is no pocket, and only fills up the
      // list.
      const bool filler = !listed_ && pockets_.lobes_in_margin(speed, chatter_hz_) > 1;
      if (std::ranges::none_of(verified_, same_pocket) && !(filler && verified_.size() >= count_)) {
        verify(speed);
      }
    }
  }

  void verify(double rev_per_s) {
    progress_.advance("Choosing cuts",
                      std::min(1.0, static_cast<double>(verified_.size()) / options_.count));
    const std::vector<double> speeds = pockets_.speeds_to_verify(rev_per_s, chatter_hz_);
    double safe_m = kNoChatter;
    for (const SafeDepths& machine : machines_) {
      for (const LobePoint& point : machine.at(speeds, progress_.silent()).points) {
        safe_m = std::min(safe_m, point.safe_depth_m());
      }
    }
    verified_.push_back(pockets_.candidate(rev_per_s, safe_m));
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
    candidate = pockets_.scored(proven.cut, candidate.safe_m);
    candidate.simulated = true;
  }

  std::span<const SafeDepths> machines_;
  const Cut& cut_;
  RecommendOptions options_;
  const Progress& progress_;
  CutProver prover_;
  bool simulates_;
  Pockets pockets_;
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

Recommendations recommend_cuts(std::span<const SafeDepths> machines, const Cut& cut,
                               const LobeChart& chart, bool listed, const RecommendOptions& options,
                               const Progress& progress) {
  if (chart.points.empty() || options.count < 1 ||
      (!chart.any_speed.limit && !chart.simple_criterion_m && !has_shaped_edge(cut))) {
    return {};
  }
  Shortlist shortlist(machines, cut, chart, listed, options, progress);
  Recommendations chosen =
      shortlist.empty() ? Recommendations{.findings = {no_allowed_speed(cut)}} : shortlist.choose();
  add_findings(chosen.findings, assumed_speed_findings(cut, chart));
  return chosen;
}

}  // namespace taplobe
