#include "stability/listening/ridge_traits.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <span>

#include "base/statistics.h"
#include "stability/listening/hearing_model.h"

namespace taplobe {
namespace {

using Points = std::vector<const Ridge::Point*>;

/// Under a Hann window a line fills this many bins to either side.
constexpr double kLineBins = 2.2;

double mean_over(const Points& points, const auto& value_of) {
  double sum = 0;
  for (const Ridge::Point* point : points) {
    sum += static_cast<double>(value_of(*point));
  }
  return sum / static_cast<double>(points.size());
}

double median_over(const Points& points, const auto& value_of) {
  std::vector<double> values;
  for (const Ridge::Point* point : points) {
    values.push_back(value_of(*point));
  }
  return statistics::quantile(std::move(values));
}

Points loud_points(const Ridge& ridge) {
  std::vector<double> powers;
  for (const Ridge::Point& point : ridge.points) {
    powers.push_back(point.line.power);
  }
  const double least =
      kHearing.loud_part * std::ranges::max(statistics::running_median(powers, kHopsPerFrame / 2));
  Points loud;
  for (const Ridge::Point& point : ridge.points) {
    if (point.line.power >= least) {
      loud.push_back(&point);
    }
  }
  return loud;
}

/// A long ridge is known well enough from this many points, evenly spread.
Points thinned(const Points& points) {
  constexpr std::size_t kMostPoints = 32;
  Points some;
  for (std::size_t i = 0; i < points.size(); i += points.size() / kMostPoints + 1) {
    some.push_back(points[i]);
  }
  return some;
}

/// A deep beat splits a line in its troughs, but brings it back to one frequency at each crest.
/// This is the median step, in bins, between the louder points that hardly overlap.
double step_between_crests(const Points& loud, double power, const CutLines& cut) {
  std::vector<double> steps;
  const Ridge::Point* last = nullptr;
  for (const Ridge::Point* point : loud) {
    if (point->line.power >= power &&
        (last == nullptr || point->frame >= last->frame + kHopsPerFrame - 1)) {
      if (last != nullptr) {
        steps.push_back(std::abs(point->line.frequency_hz - last->line.frequency_hz) /
                        cut.bin_hz());
      }
      last = point;
    }
  }
  return steps.size() > kHopsPerFrame ? statistics::quantile(steps) : 1;
}

double roughness_of(const Ridge& ridge, const Points& loud, double power, const CutLines& cut) {
  constexpr std::ptrdiff_t kLag = kHopsPerFrame / 2;
  const double least =
      std::ranges::min(loud, {}, [](auto* p) { return p->line.power; })->line.power;
  std::vector<double> level_bends;
  std::vector<double> frequency_bends;
  for (const Ridge::Point* point : loud) {
    if (point - ridge.points.data() < kLag || &ridge.points.back() - point < kLag) {
      continue;
    }
    const CutLine& before = point[-kLag].line;
    const CutLine& after = point[kLag].line;
    level_bends.push_back(std::abs(std::log(before.power / point->line.power) +
                                   std::log(after.power / point->line.power)) /
                          4);
    if (std::min(before.power, after.power) >= least) {
      frequency_bends.push_back(
          std::abs(point->line.frequency_hz - (before.frequency_hz + after.frequency_hz) / 2) /
          cut.bin_hz());
    }
  }
  // No bend says more than that of pure noise does, and a few frames may be smooth by chance.
  const auto usual = [](const std::vector<double>& bends, double of_noise) {
    return bends.empty() ? of_noise : std::min(statistics::quantile(bends), of_noise);
  };
  const double chance = 0.2 / static_cast<double>(loud.size());
  const double level_bend = usual(level_bends, 0.4) + chance;
  const double frequency_bend =
      std::min(usual(frequency_bends, 1), 3 * step_between_crests(loud, power, cut)) + chance;
  return std::cbrt(level_bend * level_bend * frequency_bend / 3);
}

double glide_of(const Points& loud, const CutLines& cut) {
  constexpr std::size_t kLag = kHopsPerFrame / 2;
  std::vector<double> steps;
  for (std::size_t i = kLag; i < loud.size(); ++i) {
    steps.push_back(
        std::abs(std::log(loud[i]->line.frequency_hz / loud[i - kLag]->line.frequency_hz)));
  }
  return statistics::quantile(steps) / (kLag * cut.hop_s());
}

/// Unbalance has the first two orders, so they say nothing of runout.
double runout_beside(const Ridge::Point& point, const CutLines& cut) {
  const LineFrame& frame = cut.frames[point.frame];
  double power = 0;
  for (const CutLine& line : frame.lines) {
    const bool counts =
        line.kind == LineKind::spindle && line.frequency_hz > 2.5 * frame.speed.rev_per_s;
    power += counts && !point.holds(line) ? line.power : 0;
  }
  return power / point.line.power;
}

double pedestal_of(const Ridge::Point& point, const CutLines& cut) {
  constexpr double kNarrowest = 7;
  const LineFrame& frame = cut.frames[point.frame];
  const double centre = point.line.frequency_hz / cut.bin_hz();
  double reach = std::max(kNarrowest, kHearing.resonance_width * centre);
  if (cut.teeth > 1) {  // Short of its own sidebands.
    reach = std::max(2 * kLineBins + 1, std::min(reach, cut.tooth_hz(frame) / cut.bin_hz() / 2));
  }
  std::vector<double> taken = {centre};
  for (const CutLine& line : frame.lines) {
    const double bin = line.frequency_hz / cut.bin_hz();
    if (line.kind != LineKind::free && line.freedom < 0.5 &&
        std::abs(bin - centre) < reach + kLineBins) {
      taken.push_back(bin);
    }
  }
  double sum = 0;
  double count = 0;
  const auto last = std::min(frame.bins.size() - 1, static_cast<std::size_t>(centre + reach));
  for (auto bin = static_cast<std::size_t>(std::max(1.0, centre - reach)); bin <= last; ++bin) {
    const auto covers = [&](double at) {
      return std::abs(at - static_cast<double>(bin)) < kLineBins;
    };
    if (std::ranges::none_of(taken, covers)) {
      sum += frame.bins[bin];
      ++count;
    }
  }
  return count > 0 ? sum / count * cut.power_unit / point.line.power : 1 / point.line.prominence;
}

/// How sure it is, from 0 to 1, that a line goes along with the ridge at `place_hz(f, ft)`. One too
/// faint for any single frame still stands over its neighbours in the mean logarithm of many, in
/// which a passing voice counts for little.
double companion(const Points& points, const CutLines& cut, const auto& place_hz) {
  constexpr std::size_t kSide = 9;
  constexpr double kNoiseOfLog = 1.4;  // Of one bin, against the median of its neighbours.
  constexpr double kChance = 1.5;      // In standard errors, as is the next.
  constexpr double kProof = 10;
  std::array<double, 2 * kSide + 1> sums{};
  double count = 0;
  for (const Ridge::Point* point : points) {
    const LineFrame& frame = cut.frames[point->frame];
    const double own_hz = point->line.frequency_hz;
    const double hz = std::abs(std::remainder(place_hz(own_hz, cut.tooth_hz(frame)), cut.rate_hz));
    const auto bin = static_cast<std::size_t>(std::lround(hz / cut.bin_hz()));
    const bool on_harmonic =
        cut.teeth > 1 && point->line.freedom > kLockedFreedom &&
        std::abs(std::remainder(hz, frame.speed.rev_per_s)) < 1.2 * cut.bin_hz();
    if (bin > kSide && bin + kSide < frame.bins.size() && !on_harmonic &&
        std::abs(hz - own_hz) >= 3 * cut.bin_hz()) {
      for (std::size_t i = 0; i < sums.size(); ++i) {
        sums[i] += std::log(frame.bins[bin - kSide + i] + 1e-30);
      }
      ++count;
    }
  }
  if (count < 3 || 2 * count < static_cast<double>(points.size())) {
    return 0;
  }
  std::vector<double> around(sums.begin(), sums.begin() + kSide - 2);
  around.insert(around.end(), sums.end() - (kSide - 2), sums.end());
  // The skirt of another line is no line.
  const double skirt = std::max(sums[kSide - 2], sums[kSide + 2]) - count / 2;
  const double height = (sums[kSide] - std::max(statistics::quantile(around), skirt)) / count;
  const auto span = static_cast<double>(points.back()->frame - points.front()->frame);
  const double independent = std::min(count, 1 + span / (kHopsPerFrame / 2.0));
  const double errors = height * std::sqrt(independent) / kNoiseOfLog;
  return std::log1p(std::clamp(errors - kChance, 0.0, kProof)) / std::log1p(kProof);
}

double sidebands_of(const Points& points, const CutLines& cut) {
  double best = 0;
  for (int step = -2; step <= 2 && cut.teeth > 1; ++step) {
    const auto beside = [&](double hz, double tooth_hz) { return hz + step * tooth_hz; };
    const auto mirrored = [&](double hz, double tooth_hz) {
      const double off_hz = std::remainder(hz, tooth_hz);
      return hz - 2 * off_hz + step * std::copysign(tooth_hz, off_hz);
    };
    best = std::max({best, step != 0 ? companion(points, cut, beside) : 0,
                     step < 2 ? companion(points, cut, mirrored) : 0});
  }
  return best;
}

/// The power of the free lines within `within_hz` of a frequency.
double free_power(const LineFrame& frame, double frequency_hz, double within_hz) {
  double sum = 0;
  for (const CutLine& line : frame.lines) {
    sum += line.kind == LineKind::free && std::abs(line.frequency_hz - frequency_hz) < within_hz
               ? line.power
               : 0;
  }
  return sum;
}

/// Whether a line is an overtone of a voice or a pump, with other overtones next to it.
bool in_stack(const Ridge::Point& point, const CutLines& cut) {
  constexpr double kLowestPitchHz = 75;
  constexpr double kFaintestOvertone = 0.02;
  constexpr int kHighestOvertone = 12;
  const CutLine& line = point.line;
  const LineFrame& frame = cut.frames[point.frame];
  for (int order = 2; order <= kHighestOvertone && line.frequency_hz > order * kLowestPitchHz;
       ++order) {
    if (std::abs(std::remainder(line.frequency_hz / order, cut.tooth_hz(frame) / 2)) <
        2 * cut.bin_hz()) {
      continue;  // Those would be its sidebands.
    }
    int found = 0;
    for (const int other : {order - 1, order + 1, order == 2 ? 4 : order - 2}) {
      const double power = free_power(frame, line.frequency_hz * other / order, cut.bin_hz());
      found += power > kFaintestOvertone * line.power ? 1 : 0;
    }
    if (found >= 2) {
      return true;
    }
  }
  return false;
}

/// Whether a line is missing a frame's length before `edge` (`outward` -1) or after it (+1). A
/// whine that runs up or down with the spindle is not: its power is still there, at a lower
/// frequency.
bool is_missing_beyond(const Ridge::Point& edge, int outward, double power, const CutLines& cut) {
  const auto frame_at = [&](int side) -> const LineFrame& {
    const long index = static_cast<long>(edge.frame) + side * static_cast<long>(kHopsPerFrame - 1);
    return cut.frames[static_cast<std::size_t>(std::clamp(index, 0L, std::ssize(cut.frames) - 1))];
  };
  const double line_hz = edge.line.frequency_hz;
  double near = 0;
  for (const CutLine& line : frame_at(outward).lines) {
    const bool same = line.kind != LineKind::tooth &&
                      std::abs(line.frequency_hz - line_hz) <
                          std::max(2 * cut.bin_hz(), kHearing.resonance_width / 2 * line_hz);
    near += same ? line.power : 0;
  }
  const auto up_to_line = [&](int side) {
    return cut.power_between(frame_at(side), 0.4 * line_hz, 1.06 * line_hz);
  };
  const double lost = (up_to_line(-outward) - up_to_line(outward)) / power;
  return near < kHearing.air_share * power && (lost > 0.6 || lost < -1);
}

/// A changing arc of contact moves the teeth's blows by less than a revolution, and only while the
/// tool enters or leaves. A line beside a tooth harmonic is that harmonic until it has slipped
/// further, or stayed on one side of it for longer.
bool is_shifted_harmonic(const Ridge& ridge, const CutLines& cut) {
  double slip = 0;
  double ahead_s = 0;
  std::size_t beside = 0;
  for (const Ridge::Point& point : ridge.points) {
    if (point.line.kind == LineKind::tooth) {
      slip += point.line.slip_per_s * cut.hop_s();
      ahead_s += std::copysign(cut.hop_s(), point.line.slip_per_s);
      ++beside;
    }
  }
  return 2 * beside > ridge.points.size() && std::abs(slip) < 1 &&
         std::abs(ahead_s) < kHearing.entry_s;
}

/// The speed by the frame's harmonics other than the ridge's own family, which would pull the
/// speed to itself.
double speed_without(const Ridge::Point& point, const CutLines& cut) {
  constexpr double kClearest = 3000;  // A more prominent line is no surer of its frequency.
  const LineFrame& frame = cut.frames[point.frame];
  const double speed = frame.speed.rev_per_s;
  double pull = 0;
  double stiffness = 0;
  for (const CutLine& line : frame.lines) {
    const double order = std::round(line.frequency_hz / speed);
    const double miss_hz = line.frequency_hz - order * speed;
    const double apart_hz = line.frequency_hz - point.line.frequency_hz;
    const bool of_teeth = std::lround(order) % cut.teeth == 0;
    const bool kin =
        apart_hz == 0 || (!of_teeth && point.line.synchronous() &&
                          std::abs(std::remainder(apart_hz, cut.tooth_hz(frame))) < cut.bin_hz());
    if (line.synchronous() && !kin &&
        std::abs(miss_hz) < 0.6 * cut.bin_hz() + frame.speed.blur * line.frequency_hz) {
      const double weight = std::min(line.prominence, kClearest) * (of_teeth ? 1 : 0.2);
      pull += weight * order * miss_hz;
      stiffness += weight * order * order;
    }
  }
  return speed + (stiffness > 0 ? pull / stiffness : 0);
}

/// The least distance from a line to the alias of a multiple of `base_hz` below `top_hz`.
double off_alias_hz(double line_hz, double base_hz, double top_hz, double rate_hz) {
  constexpr int kMostFolds = 8;
  double least = HUGE_VAL;
  for (int fold = 1; fold <= kMostFolds; ++fold) {
    for (const double true_hz : {fold * rate_hz - line_hz, fold * rate_hz + line_hz}) {
      least =
          true_hz < top_hz ? std::min(least, std::abs(std::remainder(true_hz, base_hz))) : least;
    }
  }
  return least;
}

void place_among_harmonics(RidgeTraits& traits, const Points& points, const CutLines& cut) {
  std::vector<double> orders;
  std::vector<double> offsets;
  std::vector<double> off_aliases;
  for (const Ridge::Point* point : points) {
    const double hz = point->line.frequency_hz;
    const double speed = speed_without(*point, cut);
    const double tooth_hz = cut.teeth * speed;
    const double top_hz = cut.teeth > 1 ? std::max(kHearing.aliased_top_hz,
                                                   (kHearing.aliased_harmonics + 0.5) * tooth_hz)
                                        : 0;
    orders.push_back(hz / speed);
    offsets.push_back(hz < speed / 2 ? 0.5 : std::remainder(hz, speed) / speed);
    // Runout's harmonics are fainter than the teeth's, and matter in the first fold alone.
    off_aliases.push_back(
        std::min(off_alias_hz(hz, tooth_hz, top_hz, cut.rate_hz),
                 off_alias_hz(hz, speed, std::min(top_hz, 1.5 * cut.rate_hz), cut.rate_hz)));
  }
  traits.order = statistics::quantile(orders);
  traits.off_harmonic = std::abs(statistics::quantile(offsets));
  traits.off_alias = std::ranges::max(off_aliases) < HUGE_VAL
                         ? statistics::quantile(off_aliases) / cut.bin_hz()
                         : HUGE_VAL;
}

}  // namespace

RidgeTraits traits_of(const Ridge& ridge, const CutLines& cut, const std::vector<bool>& cutting,
                      std::ptrdiff_t judged_frames) {
  using Point = Ridge::Point;
  const Points loud = loud_points(ridge);
  const Points some = thinned(loud);
  const double power = median_over(loud, [](const Point& point) { return point.line.power; });
  RidgeTraits traits{
      .roughness = roughness_of(ridge, loud, power, cut),
      .pedestal = median_over(some, [&](const Point& point) { return pedestal_of(point, cut); }),
      .glide = glide_of(loud, cut),
      .duration_s = static_cast<double>(loud.size()) * cut.hop_s(),
      .chances = static_cast<double>(judged_frames) / static_cast<double>(loud.size()),
      .runout = median_over(some, [&](const Point& point) { return runout_beside(point, cut); }),
      .family = mean_over(some, [](const Point& point) { return point.family.size() > 1; }),
      .sidebands = sidebands_of(some, cut),
      .overtone = companion(some, cut, [](double hz, double) { return 2 * hz; }),
      .stacked = mean_over(some, [&](const Point& point) { return in_stack(point, cut); }),
      .in_cut = mean_over(some, [&](const Point& point) { return cutting[point.frame]; }),
      .sets_in = is_missing_beyond(*loud.front(), -1, power, cut) ||
                 is_missing_beyond(*loud.back(), 1, power, cut),
      .shifted = is_shifted_harmonic(ridge, cut),
      .locked = median_over(some, [](const Point& point) { return point.line.freedom; }) <
                kLockedFreedom};
  place_among_harmonics(traits, some, cut);
  return traits;
}

}  // namespace taplobe
