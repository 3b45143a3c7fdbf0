#include "stability/listening/remainder.h"

#include <algorithm>
#include <cmath>

#include "base/statistics.h"
#include "stability/listening/cutting.h"
#include "stability/listening/hearing_model.h"

namespace taplobe {
namespace {

constexpr std::size_t kFollowedLines = 16;  ///< The strongest of each frame.
constexpr double kFurthestSideband = 4.5;   ///< In tooth-passing frequencies.
constexpr double kLoudPart = 0.1;           ///< Of a ridge's greatest power.

bool remains(const CutLine& line) {
  return line.kind == LineKind::free || line.kind == LineKind::spindle ||
         (line.kind == LineKind::tooth && line.freedom > kLockedFreedom);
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

Ridge::Point point_of(const CutLines& cut, std::size_t index, const CutLine& own) {
  const LineFrame& frame = cut.frames[index];
  const double tooth_hz = cut.tooth_hz(frame);
  Ridge::Point point{index, own, {{0, own}}};
  for (const CutLine& line : frame.lines) {
    const double apart_hz = std::abs(line.frequency_hz - own.frequency_hz);
    if (cut.teeth == 1 || !remains(line) || apart_hz == 0 ||
        apart_hz > kFurthestSideband * tooth_hz || kLoudPart * line.power > own.power ||
        (line.freedom < kLockedFreedom && own.kind == LineKind::free)) {
      continue;
    }
    for (const int mirror : {0, 1}) {
      const double step_hz = line.frequency_hz + (2 * mirror - 1) * own.frequency_hz;
      const double steps = std::round(step_hz / tooth_hz);
      if (std::abs(step_hz - steps * tooth_hz) < cut.bin_hz() / 2) {
        point.family.emplace_back(2 * static_cast<int>(steps) + mirror, line);
        break;
      }
    }
  }
  return point;
}

/// How far chatter's line may wander from frame to frame, or split within one.
double reach_of(const CutLine& line, const CutLines& cut) {
  return std::max(2.5 * cut.bin_hz(), kHearing.drift * line.frequency_hz);
}

std::vector<Ridge> follow_lines(const CutLines& cut) {
  std::vector<Ridge> ridges;
  std::vector<std::size_t> open;
  for (std::size_t i = 0; i < cut.frames.size(); ++i) {
    std::erase_if(
        open, [&](std::size_t r) { return ridges[r].points.back().frame + kHopsPerFrame <= i; });
    std::vector<CutLine> lines = cut.frames[i].lines;
    std::erase_if(lines, std::not_fn(remains));
    std::ranges::sort(lines, std::greater<>(), &CutLine::power);
    lines.resize(std::min(lines.size(), kFollowedLines));
    for (const CutLine& line : lines) {
      // Of several ridges within reach, the strongest goes on.
      std::size_t chosen = ridges.size();
      double most = 0;
      const double reach_hz = reach_of(line, cut);
      for (const std::size_t r : open) {
        const Ridge::Point& last = ridges[r].points.back();
        if (last.frame < i && last.line.power > most &&
            std::abs(last.line.frequency_hz - line.frequency_hz) < reach_hz) {
          most = last.line.power;
          chosen = r;
        }
      }
      if (chosen == ridges.size()) {
        ridges.emplace_back();
        open.push_back(chosen);
      }
      ridges[chosen].points.push_back(point_of(cut, i, line));
    }
  }
  // One knock reaches as many frames as overlap.
  std::erase_if(ridges, [](const Ridge& ridge) { return ridge.points.size() <= kHopsPerFrame; });
  return ridges;
}

/// Whether a line is an overtone of a voice or a pump, with other overtones next to it.
bool in_stack(const CutLine& line, const LineFrame& frame, double tooth_hz, double bin_hz) {
  constexpr double kLowestPitchHz = 75;
  constexpr double kFaintestOvertone = 0.02;
  constexpr int kHighestOvertone = 12;
  for (int order = 2; order <= kHighestOvertone && line.frequency_hz > order * kLowestPitchHz;
       ++order) {
    if (std::abs(std::remainder(line.frequency_hz / order, tooth_hz / 2)) < 2 * bin_hz) {
      continue;  // Those would be its sidebands.
    }
    int found = 0;
    for (const int other : {order - 1, order + 1, order == 2 ? 4 : order - 2}) {
      const double power = free_power(frame, line.frequency_hz * other / order, bin_hz);
      found += power > kFaintestOvertone * line.power ? 1 : 0;
    }
    if (found >= 2) {
      return true;
    }
  }
  return false;
}

void describe_ridge(Ridge& ridge, const CutLines& cut) {
  const std::vector<Ridge::Point>& points = ridge.points;
  const auto power = [](const Ridge::Point& point) { return point.line.power; };
  const double least = kLoudPart * power(std::ranges::max(points, {}, power));
  const auto loud = [&](std::size_t i) { return i < points.size() && power(points[i]) >= least; };
  const auto level = [&](std::size_t i) { return std::log(power(points[i])) / 2; };
  const std::size_t lag = kHopsPerFrame / 2;
  std::vector<double> bends;
  std::vector<double> slopes;
  const auto count = static_cast<std::size_t>(std::ranges::count_if(
      points, [&](const Ridge::Point& point) { return power(point) >= least; }));
  std::size_t sidebands = 0;
  std::size_t overtones = 0;
  std::size_t locked = 0;
  std::size_t stacked = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!loud(i)) {
      continue;
    }
    const Ridge::Point& point = points[i];
    stacked += in_stack(point.line, cut.frames[point.frame], cut.tooth_hz(cut.frames[point.frame]),
                        cut.bin_hz())
                   ? 1U
                   : 0U;
    sidebands += point.family.size() > 1 ? 1U : 0U;
    locked += point.line.freedom < kLockedFreedom ? 1U : 0U;
    overtones += free_power(cut.frames[point.frame], 2 * point.line.frequency_hz, cut.bin_hz()) > 0
                     ? 1U
                     : 0U;
    if (i >= lag && i + lag < points.size()) {
      bends.push_back(std::abs(level(i) - (level(i - lag) + level(i + lag)) / 2));
    }
    if (i + 1 < points.size()) {
      slopes.push_back(level(i) - level(i + 1));
    }
  }
  ridge.sidebands = 2 * sidebands > count;
  ridge.overtones = 2 * overtones > count;
  ridge.locked = 2 * locked > count;
  ridge.voiced = !ridge.locked && 2 * stacked > count;
  ridge.arrives = points.front().frame >= kHopsPerFrame || !loud(0);
  ridge.roughness = bends.empty() ? 1 : statistics::quantile(bends);
  if (ridge.sidebands && static_cast<double>(count) * cut.hop_s() < kHearing.moment_s) {
    // A squeal is all rise and fall, which says nothing either way.
    ridge.roughness = std::min(ridge.roughness, kHearing.ringing_roughness);
  }
  ridge.decay = statistics::quantile(slopes) * static_cast<double>(count);
}

/// What a level is in the pass that each frame belongs to. Against its own frame alone, anything
/// would seem loud while the tool enters or leaves.
std::vector<double> level_of_pass(const std::vector<double>& levels, const CutLines& cut) {
  const std::vector<double> held = held_for(levels, 2 * kHopsPerFrame);
  const auto reach = static_cast<std::size_t>(kHearing.entry_s / cut.hop_s()) + kHopsPerFrame;
  const double least = kLoudPart * std::ranges::max(held);
  std::vector<double> usual;
  for (std::size_t i = 0; i < held.size(); ++i) {
    const std::size_t first = i - std::min(i, reach);
    const auto near = std::span(held).subspan(first, std::min(held.size(), i + reach) - first);
    usual.push_back(std::max(least, std::ranges::max(near)));
  }
  return usual;
}

/// The ridge's part of all that remains within a resonance's width of it, while it lasts and for a
/// while before and after. Noise fills that band with short ridges; chatter draws one long one.
double narrowness(const Ridge& ridge, const CutLines& cut) {
  const auto around = static_cast<std::size_t>(kHearing.entry_s / cut.hop_s());
  const std::size_t first = ridge.points.front().frame;
  const std::size_t end = std::min(cut.frames.size(), ridge.points.back().frame + around + 1);
  auto point = ridge.points.begin();
  double own = 0;
  double all = 0;
  for (std::size_t i = first - std::min(first, around); i < end; ++i) {
    point += point + 1 != ridge.points.end() && point[1].frame == i ? 1 : 0;
    const CutLine& line = point->line;
    const double reach_hz =
        std::max(kHearing.resonance_width * line.frequency_hz, 4 * cut.bin_hz());
    for (const CutLine& other : cut.frames[i].lines) {
      const double apart_hz = std::abs(other.frequency_hz - line.frequency_hz);
      const bool sideband = cut.teeth > 1 && apart_hz > cut.tooth_hz(cut.frames[i]) / 2;
      all += remains(other) && apart_hz < reach_hz && !sideband
                 ? other.power *
                       (apart_hz == 0 || (point->frame == i && apart_hz < reach_of(line, cut) &&
                                          other.power < line.power)
                            ? 0
                            : other.freedom)
                 : 0;
    }
    if (point->frame == i) {
      // The noise under the line counts by a third, since most of it is the room's.
      own += line.power;
      all += line.power * (1 + 0.6 * reach_hz / cut.bin_hz() / line.prominence);
    }
  }
  return own / all;
}

/// What a family must rival in one frame.
struct Rivals {
  double teeth = 0;  ///< The tooth harmonics' power, as it usually is in that pass.
  double power = 0;  ///< The same of everything.
  bool cutting = false;
};

/// The family's power over what it must rival, in units of the border.
double share(const Ridge& ridge, const Ridge::Point& point, const LineFrame& frame,
             const Rivals& usual) {
  double own = 0;
  double forced = frame.synchronous_power();
  for (const CutLine& line : frame.lines) {
    const auto is_line = [&](const auto& member) {
      return member.second.frequency_hz == line.frequency_hz;
    };
    if (std::ranges::any_of(point.family, is_line)) {
      // A stronger member is judged on a ridge of its own.
      const double power = std::min(line.power, point.line.power);
      own += power;
      forced -= line.synchronous() ? power : 0;
    }
  }
  forced = std::max(forced, usual.teeth);
  const double rest = std::max(0.0, std::max(frame.power, usual.power) - own);
  const double trust = ridge.sidebands && !ridge.locked ? 1
                       : ridge.arrives                  ? kHearing.arriving_weight
                                                        : kHearing.standing_weight;
  const double weight = std::min(trust, std::pow(kHearing.locked_weight, 1 - point.line.freedom));
  const double noise =
      usual.cutting ? kHearing.noise_weight / (trust * trust) : kHearing.uncut_noise_weight / trust;
  return own / (kHearing.border_share * std::max(forced / weight + noise * rest, 1e-6 * own));
}

/// An unbalance is heard below the teeth's frequency, and uneven teeth on every harmonic.
bool is_spindles_own(const Ridge& ridge, const CutLines& cut, bool uneven) {
  const Ridge::Point& point = ridge.points[ridge.points.size() / 2];
  const double order = point.line.frequency_hz / cut.frames[point.frame].speed.rev_per_s;
  return (ridge.locked && (order < cut.teeth || uneven)) || (!ridge.sidebands && order < 1.5);
}

/// A changing arc of contact moves the teeth's blows by less than a revolution, so a line beside a
/// tooth harmonic is that harmonic until it has slipped further.
bool is_shifted_harmonic(const Ridge& ridge, const CutLines& cut) {
  double slip = 0;
  std::size_t beside = 0;
  for (const Ridge::Point& point : ridge.points) {
    if (point.line.kind == LineKind::tooth) {
      slip += point.line.slip_per_s * cut.hop_s();
      ++beside;
    }
  }
  return 2 * beside > ridge.points.size() && slip < 1;
}

}  // namespace

std::vector<Ridge> judge_remainder(const CutLines& cut, const std::vector<bool>& cutting,
                                   bool uneven) {
  std::vector<double> teeth;
  std::vector<double> powers;
  for (const LineFrame& frame : cut.frames) {
    teeth.push_back(frame.power_of(LineKind::tooth));
    powers.push_back(frame.power);
  }
  teeth = level_of_pass(teeth, cut);
  powers = level_of_pass(powers, cut);
  std::vector<Ridge> ridges = follow_lines(cut);
  for (Ridge& ridge : ridges) {
    describe_ridge(ridge, cut);
    if (ridge.voiced || is_shifted_harmonic(ridge, cut) || is_spindles_own(ridge, cut, uneven)) {
      continue;
    }
    ridge.narrowness = narrowness(ridge, cut);
    const double steadiness = 2 / (1 + std::pow(ridge.roughness / kHearing.ringing_roughness, 3));
    const double persistence =
        1 / (1 + std::pow(std::max(0.0, ridge.decay) / kHearing.dying_nepers, 4));
    for (Ridge::Point& point : ridge.points) {
      const std::size_t i = point.frame;
      const double loudness = share(ridge, point, cut.frames[i], {teeth[i], powers[i], cutting[i]});
      const double odds = std::min(loudness, kHearing.surest_share) *
                          std::pow(ridge.narrowness, 4) * steadiness * persistence;
      point.severity = odds / (1 + odds);
    }
  }
  return ridges;
}

}  // namespace taplobe
