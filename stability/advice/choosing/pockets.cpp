#include "stability/advice/choosing/pockets.h"

#include <algorithm>
#include <cmath>

#include "base/parallel.h"
#include "stability/cut/machine_limits.h"

namespace taplobe {

Pockets::Pockets(const Cut& cut, const LobeChart& chart, const RecommendOptions& options)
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

std::span<const SafePoint> Pockets::around(double rev_per_s, double margin) const {
  return between(rev_per_s * (1 - margin), rev_per_s * (1 + margin));
}

Candidate Pockets::candidate(double rev_per_s, double safe_m) const {
  safe_m = std::min(safe_m, max_depth_m(cut_));
  for (const SafePoint& point : around(rev_per_s, options_.speed_margin)) {
    safe_m = std::min(safe_m, point.depth_m);
  }
  RecommendedCut best{rev_per_s, safe_m * (1 - options_.depth_margin),
                      safe_m < max_depth_m(cut_) ? Constraint::chatter : Constraint::max_depth};
  if (const auto allowed = allowance(cut_, rev_per_s); allowed && allowed->depth_m < best.depth_m) {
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

Candidate Pockets::scored(RecommendedCut cut, double safe_m) const {
  cut.load = cut_load(cut_, cut.rev_per_s, cut.depth_m);

  // Where the power holds the removal rate level, the cut farthest from chatter wins.
  constexpr double kTieBreak = 1e-3;
  const double removal = cut.load.removal_m3_per_s.value_or(cut.rev_per_s * cut.depth_m);
  return {cut, safe_m, safe_m > 0 ? removal * (1 - kTieBreak * cut.depth_m / safe_m) : 0};
}

void Pockets::find_finishing_depths(const CutProver& prover, const Progress& progress) {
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
    progress.advance("Surface errors", static_cast<double>(i) / static_cast<double>(chosen.size()));
    SafePoint& point = *chosen[i];
    try {
      point.finishing_m =
          prover.finishing_depth_m(point.rev_per_s, std::min(point.depth_m, max_depth_m(cut_)));
    } catch (const InputError&) {
      point.finishing_m = kNoChatter;
    }
  });
}

std::vector<Candidate> Pockets::peaks(bool listed) const {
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

double Pockets::rounded(double rev_per_s) const {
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

double Pockets::lobes_in_margin(double rev_per_s, double chatter_hz) const {
  return 2 * options_.speed_margin * chatter_hz / (rev_per_s * edge_count(cut_));
}

std::vector<double> Pockets::speeds_to_verify(double rev_per_s, double chatter_hz) const {
  constexpr int kSteps = 8;
  const double margin = options_.speed_margin;
  const double step = 2 * margin / kSteps / std::max(1.0, lobes_in_margin(rev_per_s, chatter_hz));
  std::vector<double> speeds{rev_per_s * (1 - margin), rev_per_s, rev_per_s * (1 + margin)};
  for (int i = 1; i < kSteps; ++i) {
    if (const double speed = rev_per_s * (1 + margin - i * step); around(speed, step / 2).empty()) {
      speeds.push_back(speed);
    }
  }
  for (double& speed : speeds) {
    speed = std::clamp(speed, kSlowestRevPerS, kFastestRevPerS);
  }
  return speeds;
}

bool Pockets::tops_its_pocket(const std::vector<Candidate>& all) const {
  const Candidate& last = all.back();
  return std::ranges::none_of(all, [&](const Candidate& other) {
    return other.score > last.score &&
           other.cut.rev_per_s > last.cut.rev_per_s * (1 - 2 * options_.speed_margin);
  });
}

std::span<const SafePoint> Pockets::between(double low, double high) const {
  const auto first = std::ranges::lower_bound(points_, low, {}, &SafePoint::rev_per_s);
  return {first, std::ranges::upper_bound(first, points_.end(), high, {}, &SafePoint::rev_per_s)};
}

}  // namespace taplobe
