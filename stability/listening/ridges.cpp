#include "stability/listening/ridges.h"

#include <algorithm>
#include <cmath>

#include "stability/listening/cutting.h"
#include "stability/listening/hearing_model.h"

namespace taplobe {
namespace {

constexpr std::size_t kFollowedLines = 16;  ///< The strongest of each frame.
constexpr double kFurthestSideband = 4.5;   ///< In tooth-passing frequencies.
constexpr double kLoudestSideband = 10;     ///< Over the line's own power.

bool remains(const CutLine& line) {
  return line.kind == LineKind::free || line.kind == LineKind::spindle ||
         (line.kind == LineKind::tooth && line.freedom > kLockedFreedom / 2);
}

Ridge::Point point_of(const CutLines& cut, std::size_t index, const CutLine& own) {
  const LineFrame& frame = cut.frames[index];
  const double tooth_hz = cut.tooth_hz(frame);
  Ridge::Point point{index, own, {{0, own}}};
  for (const CutLine& line : frame.lines) {
    const double apart_hz = std::abs(line.frequency_hz - own.frequency_hz);
    if (cut.teeth == 1 || !remains(line) || apart_hz == 0 ||
        apart_hz > kFurthestSideband * tooth_hz || line.power > kLoudestSideband * own.power ||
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

/// What a level is in the pass that each frame belongs to. Against its own frame alone, anything
/// would seem loud while the tool enters or leaves.
std::vector<double> level_of_pass(const std::vector<double>& levels, const CutLines& cut) {
  const std::vector<double> held = held_for(levels, 2 * kHopsPerFrame);
  const auto reach = static_cast<std::size_t>(kHearing.entry_s / cut.hop_s()) + kHopsPerFrame;
  const double least = kHearing.loud_part * std::ranges::max(held);
  std::vector<double> usual;
  for (std::size_t i = 0; i < held.size(); ++i) {
    const std::size_t first = i - std::min(i, reach);
    const auto near = std::span(held).subspan(first, std::min(held.size(), i + reach) - first);
    usual.push_back(std::max(least, std::ranges::max(near)));
  }
  return usual;
}

double share_of(const Ridge::Point& point, const LineFrame& frame, double usual_teeth,
                double usual_power) {
  double own = 0;
  double forced = frame.synchronous_power();
  for (const CutLine& line : frame.lines) {
    if (point.holds(line)) {
      // A stronger member is judged on a ridge of its own.
      const double power = std::min(line.power, point.line.power);
      own += power;
      forced -= line.synchronous() ? power : 0;
    }
  }
  const double rest = std::max({frame.power, usual_power, own}) - own;
  return own / std::max(std::max(forced, usual_teeth) + kHearing.noise_weight * rest,
                        own / kHearing.greatest_share);
}

}  // namespace

std::vector<Ridge> follow_ridges(const CutLines& cut) {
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
    for (Ridge::Point& point : ridge.points) {
      const std::size_t i = point.frame;
      point.share = share_of(point, cut.frames[i], teeth[i], powers[i]);
    }
  }
  std::erase_if(ridges, [](const Ridge& ridge) {
    return std::ranges::max(ridge.points, {}, &Ridge::Point::share).share < kHearing.least_share;
  });
  return ridges;
}

}  // namespace taplobe
