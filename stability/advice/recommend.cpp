#include "stability/advice/recommend.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include <fmt/core.h>

#include "stability/lobes/draws.h"
#include "stability/lobes/skew_modes.h"

namespace taplobe {
namespace {

/// A speed of the chart and the depth that is safe at exactly that speed.
struct SafePoint {
  double rev_per_s = 0;
  double depth_m = 0;
};

struct Candidate {
  RecommendedCut cut;
  double score = 0;
};

struct Allowance {
  double depth_m = 0;
  Constraint constraint = Constraint::flute_length;
};

std::optional<Allowance> allowance(const Cut& cut, double rev_per_s) {
  const CutLimits& limits = limits_of(cut);
  const CutLoad per_metre = cut_load(cut, rev_per_s, 1);
  std::optional<Allowance> least;
  const auto apply = [&](Constraint constraint, std::optional<double> most,
                         std::optional<double> per_depth) {
    if (most && per_depth && (!least || *most / *per_depth < least->depth_m)) {
      least = {*most / *per_depth, constraint};
    }
  };
  apply(Constraint::flute_length, limits.flute_length_m, 1);
  apply(Constraint::power, limits.max_power_w, per_metre.power_w);
  apply(Constraint::torque, limits.max_torque_nm, per_metre.torque_nm);
  return least;
}

class Chooser {
 public:
  Chooser(const Cut& cut, const LobeChart& chart, const RecommendOptions& options, double ceiling_m)
      : cut_(cut), options_(options), ceiling_m_(std::min(ceiling_m, max_depth_m(cut))) {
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
    safe_m = std::min(safe_m, ceiling_m_);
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
    best.load = cut_load(cut_, rev_per_s, best.depth_m);

    // Where the power holds the removal rate level, the cut farthest from chatter wins.
    constexpr double kTieBreak = 1e-3;
    return {best, rev_per_s * best.depth_m * (1 - kTieBreak * best.depth_m / safe_m)};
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
  double ceiling_m_;
  std::vector<SafePoint> points_;
  SpeedRange usable_;
};

/// Pockets lie where the modes' frequencies put them, so none is trusted if the fit is poor or the
/// mode that chatters was not seen. A poor fit's phase is in doubt too.
double trusted_depth_m(std::span<const Structure> structures, const LobeChart& chart) {
  if (chart.trust == Trust::poor) {
    return std::min(chart.any_speed.safe_depth_m(), chart.simple_criterion_m.value_or(kNoChatter));
  }
  const double chatter_hz = chart.any_speed.limit ? chart.any_speed.limit->chatter_hz : 0;
  const auto is_unseen = [&](const Structure& structure) {
    return !structure.model.band.empty() && !known_band(structure.model).contains(chatter_hz);
  };
  return chatter_hz > 0 && std::ranges::all_of(structures, is_unseen)
             ? chart.any_speed.safe_depth_m()
             : kNoChatter;
}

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

}  // namespace

std::string to_string(Constraint constraint) {
  constexpr std::array kNames{"chatter", "power", "torque", "flute_length", "max_depth"};
  return kNames.at(static_cast<std::size_t>(constraint));
}

std::optional<double> allowed_depth_m(const Cut& cut, double rev_per_s) {
  const auto allowed = allowance(cut, rev_per_s);
  return allowed ? std::optional(allowed->depth_m) : std::nullopt;
}

Recommendations recommend_cuts(const Structure& structure, const Cut& cut, const LobeChart& chart,
                               const LobesOptions& lobes, const RecommendOptions& options,
                               const Progress& progress) {
  const auto askew = worst_skew(structure.model, cut);
  if (!askew) {
    return recommend_cuts(std::span(&structure, 1), cut, chart, lobes, options, progress);
  }
  const std::array both{structure,
                        Structure{.model = askew->model, .unfitted_frfs = structure.unfitted_frfs}};
  std::vector<double> speeds;
  for (const LobePoint& point : chart.points) {
    speeds.push_back(point.rev_per_s);
  }
  LobeChart least = chart;
  std::ranges::transform(chart.points, lobe_points(both.back(), cut, speeds, lobes, progress),
                         least.points.begin(), [](const LobePoint& a, const LobePoint& b) {
                           return a.safe_depth_m() < b.safe_depth_m() ? a : b;
                         });
  return recommend_cuts(both, cut, least, lobes, options, progress);
}

Recommendations recommend_cuts(std::span<const Structure> structures, const Cut& cut,
                               const LobeChart& chart, const LobesOptions& lobes,
                               const RecommendOptions& options, const Progress& progress) {
  if (chart.points.empty() || options.count < 1) {
    return {};
  }
  if (!chart.any_speed.limit && !chart.simple_criterion_m) {
    return {.warnings = {
                "No cut is recommended: nothing in the sources can make this cut chatter, which "
                "usually means that the flexible direction was not measured or is misnamed."}};
  }
  const Chooser chooser(cut, chart, options, trusted_depth_m(structures, chart));
  const bool listed = !lobes.speeds.listed_rev_per_s.empty();
  const std::vector<Candidate> peaks = chooser.peaks(listed);
  if (peaks.empty()) {
    return {.warnings = {no_allowed_speed(cut)}};
  }

  // Solving across the margin can only lower a score, so the search ends once no peak could win.
  const auto count = static_cast<std::size_t>(options.count);
  const double chatter_hz = chart.any_speed.limit ? chart.any_speed.limit->chatter_hz : 0;
  std::vector<Candidate> verified;
  for (const Candidate& peak : peaks) {
    if (verified.size() >= 3 * count ||
        (verified.size() >= count && peak.score <= verified[count - 1].score)) {
      break;
    }
    const double speed = listed ? peak.cut.rev_per_s : chooser.rounded(peak.cut.rev_per_s);
    const auto same_pocket = [&](const Candidate& other) {
      return std::abs(other.cut.rev_per_s / speed - 1) < 2 * options.speed_margin;
    };
    // Where the margin spans a lobe, a peak of the chart is no pocket, and only fills up the list.
    const bool filler = !listed && chooser.lobes_in_margin(speed, chatter_hz) > 1;
    if (std::ranges::any_of(verified, same_pocket) || (filler && verified.size() >= count)) {
      continue;
    }
    progress.advance("Choosing cuts",
                     std::min(1.0, static_cast<double>(verified.size()) / options.count));
    const std::vector<double> speeds = chooser.speeds_to_verify(speed, chatter_hz);
    double safe_m = kNoChatter;
    for (const Structure& structure : structures) {
      for (const LobePoint& point : lobe_points(structure, cut, speeds, lobes, progress.silent())) {
        safe_m = std::min(safe_m, point.safe_depth_m());
      }
    }
    verified.push_back(chooser.candidate(speed, safe_m));
    std::ranges::sort(verified, std::greater(), &Candidate::score);
  }
  Recommendations result;
  for (std::size_t i = 0; i < std::min(count, verified.size()); ++i) {
    result.best.push_back(verified[i].cut);
  }
  return result;
}

}  // namespace taplobe
