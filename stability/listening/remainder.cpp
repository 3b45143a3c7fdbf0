#include "stability/listening/remainder.h"

#include <algorithm>
#include <array>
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
         (line.kind == LineKind::tooth && line.freedom > kLockedFreedom / 2);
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
    return frame_at(side).power_between(0.4 * line_hz, 1.06 * line_hz);
  };
  const double lost = (up_to_line(-outward) - up_to_line(outward)) / power;
  return near < kHearing.air_share * power && (lost > 0.4 || lost < -1);
}

/// A deep beat splits a line in its troughs, but brings it back to one frequency at each crest.
/// This is the median step, in bins, between points of at least that `power` which hardly overlap.
double step_between_crests(const Ridge& ridge, double power, const CutLines& cut) {
  std::vector<double> steps;
  const Ridge::Point* last = nullptr;
  for (const Ridge::Point& point : ridge.points) {
    if (point.line.power >= power &&
        (last == nullptr || point.frame >= last->frame + kHopsPerFrame - 1)) {
      if (last != nullptr) {
        steps.push_back(std::abs(point.line.frequency_hz - last->line.frequency_hz) / cut.bin_hz());
      }
      last = &point;
    }
  }
  return steps.size() > kHopsPerFrame ? statistics::quantile(steps) : 1;
}

void describe_ridge(Ridge& ridge, const CutLines& cut) {
  const std::vector<Ridge::Point>& points = ridge.points;
  std::vector<double> levels;
  std::vector<double> bins;
  for (const Ridge::Point& point : points) {
    levels.push_back(std::log(point.line.power) / 2);
    bins.push_back(point.line.frequency_hz / cut.bin_hz());
  }
  const std::size_t lag = kHopsPerFrame / 2;
  const double least =
      std::ranges::max(statistics::running_median(levels, lag)) + std::log(kLoudPart) / 2;
  std::vector<std::size_t> loud;
  std::vector<double> powers;
  std::vector<double> slopes;
  std::vector<double> level_bends;
  std::vector<double> frequency_bends;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (levels[i] < least) {
      continue;
    }
    loud.push_back(i);
    powers.push_back(points[i].line.power);
    if (i + 1 < points.size()) {
      slopes.push_back(levels[i] - levels[i + 1]);
    }
    if (i >= lag && i + lag < points.size()) {
      const auto bend = [&](const std::vector<double>& x) {
        return std::abs(x[i] - (x[i - lag] + x[i + lag]) / 2);
      };
      level_bends.push_back(bend(levels));
      if (std::min(levels[i - lag], levels[i + lag]) >= least) {
        frequency_bends.push_back(bend(bins));
      }
    }
  }
  const auto mostly = [&](const auto& holds) {
    return 2 * std::ranges::count_if(loud, [&](std::size_t i) { return holds(points[i]); }) >
           std::ssize(loud);
  };
  ridge.sidebands = mostly([](const Ridge::Point& point) { return point.family.size() > 1; });
  ridge.locked =
      mostly([](const Ridge::Point& point) { return point.line.freedom < kLockedFreedom; });
  ridge.voiced =
      !ridge.locked && mostly([&](const Ridge::Point& point) { return in_stack(point, cut); });
  const double power = statistics::quantile(powers);
  ridge.with_cut = is_missing_beyond(points[loud.front()], -1, power, cut) ||
                   is_missing_beyond(points[loud.back()], 1, power, cut);

  // No bend says more than that of pure noise does, and a few frames may be smooth by chance.
  const auto count = static_cast<double>(loud.size());
  const auto usual = [](const std::vector<double>& bends, double of_noise) {
    return bends.empty() ? of_noise : std::min(statistics::quantile(bends), of_noise);
  };
  const double level_bend = usual(level_bends, 0.4) + 0.2 / count;
  const double frequency_bend =
      std::min(usual(frequency_bends, 1), 3 * step_between_crests(ridge, power, cut)) + 0.2 / count;
  ridge.roughness = std::cbrt(level_bend * level_bend * frequency_bend / 3);
  ridge.decay = statistics::quantile(slopes) * count;
}

/// Sidebands that are too faint to be lines of any one frame still stand over their neighbours in
/// most frames. They are sought a tooth-passing frequency to either side, and mirrored in the tooth
/// harmonics on either side.
bool has_faint_sidebands(const Ridge& ridge, const CutLines& cut, const Signals& signals) {
  constexpr std::size_t kMostFrames = 12;
  constexpr std::size_t kFewestFrames = 5;
  constexpr std::ptrdiff_t kNeighbours = 10;
  constexpr double kRaised = 4;  // One bin of noise in sixteen is so far over the median.
  SpectrumAnalyser analyser(cut.frame_length, cut.rate_hz);
  std::array<std::size_t, 4> raised{};
  std::size_t frames = 0;
  const std::size_t stride = std::max(kHopsPerFrame / 2, ridge.points.size() / kMostFrames);
  for (std::size_t i = 0; i < ridge.points.size(); i += stride, ++frames) {
    const CutLine& own = ridge.points[i].line;
    const LineFrame& frame = cut.frames[ridge.points[i].frame];
    const std::vector<double> power = joint_spectrum(signals, {&frame.start, 1}, analyser).power;
    const double tooth_hz = cut.tooth_hz(frame);
    const double mirror_hz =
        2 * tooth_hz * std::round(own.frequency_hz / tooth_hz) - own.frequency_hz;
    const std::array places_hz = {
        own.frequency_hz - tooth_hz, own.frequency_hz + tooth_hz, mirror_hz,
        mirror_hz + std::copysign(tooth_hz, own.frequency_hz - mirror_hz)};
    for (std::size_t place = 0; place < places_hz.size(); ++place) {
      const double place_hz = std::abs(places_hz[place]);
      const std::ptrdiff_t bin = std::lround(place_hz / cut.bin_hz());
      const bool taken = std::ranges::any_of(frame.lines, [&](const CutLine& line) {
        return (line.kind != LineKind::free || line.power >= own.power) &&
               std::abs(line.frequency_hz - place_hz) < 3 * cut.bin_hz();
      });
      if (!taken && bin >= kNeighbours && bin + kNeighbours < std::ssize(power)) {
        const auto at = power.begin() + bin;
        raised[place] +=
            *at > kRaised * statistics::median({at - kNeighbours, at + kNeighbours + 1}) ? 1U : 0U;
      }
    }
  }
  return frames >= kFewestFrames && 2 * std::ranges::max(raised) > frames;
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

/// How many times a frame's family outweighs what it must rival.
struct Loudness {
  double share = 0;   ///< In units of the border, as far as the line is trusted.
  double ruling = 0;  ///< Over the forced vibration and a part of all the rest.
};

Loudness loudness_of(const Ridge& ridge, const Ridge::Point& point, const CutLines& cut,
                     const Rivals& usual) {
  const LineFrame& frame = cut.frames[point.frame];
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
  forced = std::max({forced, usual.teeth, 1e-6 * own});
  const double rest = std::max(0.0, std::max(frame.power, usual.power) - own);
  // A machine that rocks slowly in the air puts sidebands on its own tones.
  const bool rocking = !usual.cutting && point.line.frequency_hz < frame.speed.rev_per_s;
  const double trust = ridge.sidebands && !ridge.locked && !rocking ? 1
                       : ridge.with_cut                             ? kHearing.lone_weight
                                                                    : kHearing.standing_weight;
  const double widths = std::remainder(point.line.frequency_hz, cut.tooth_hz(frame)) /
                        (kBandWidth * point.line.frequency_hz);
  const double on_harmonic = kHearing.locked_weight / (1 + widths * widths);
  const double weight = std::min(trust, std::pow(on_harmonic, 1 - point.line.freedom));
  const double noise =
      (usual.cutting ? kHearing.noise_weight : kHearing.uncut_noise_weight) / (trust * trust);
  return {own / (kHearing.border_share * (forced / weight + noise * rest)),
          point.family.size() > 1 && trust == 1 && point.line.kind == LineKind::free
              ? own / (forced + kHearing.ruled_noise_weight * rest)
              : 0};
}

/// An unbalance is heard below the teeth's frequency, and uneven teeth on every harmonic.
bool is_spindles_own(const Ridge& ridge, const CutLines& cut, bool uneven) {
  const Ridge::Point& point = ridge.points[ridge.points.size() / 2];
  const double order = point.line.frequency_hz / cut.frames[point.frame].speed.rev_per_s;
  return (ridge.locked && (order < cut.teeth || uneven)) || (!ridge.sidebands && order < 1.5);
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

}  // namespace

std::vector<Ridge> judge_remainder(const CutLines& cut, const Signals& signals,
                                   const std::vector<bool>& cutting, bool uneven) {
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
    const double steadiness = 2 / (1 + std::pow(ridge.roughness / kHearing.ringing_roughness, 5));
    const double persistence =
        1 / (1 + std::pow(std::max(0.0, ridge.decay) / kHearing.dying_nepers, 4));
    const double tonality = std::pow(ridge.narrowness, 3) * steadiness * persistence;

    // Without a filter, the aliases of far harmonics make faint combs everywhere.
    const Ridge::Point& middle = ridge.points[ridge.points.size() / 2];
    if (cut.teeth > 1 && ridge.with_cut && !ridge.sidebands && !ridge.locked &&
        tonality * middle.line.power >
            kHearing.border_share * kHearing.noise_weight * powers[middle.frame] &&
        cut.rate_hz > kHearing.filtered_rate_hz) {
      ridge.sidebands = has_faint_sidebands(ridge, cut, signals);
    }
    for (Ridge::Point& point : ridge.points) {
      const std::size_t i = point.frame;
      const Loudness loudness = loudness_of(ridge, point, cut, {teeth[i], powers[i], cutting[i]});
      const double odds =
          std::max(std::min(loudness.share, kHearing.surest_share) * tonality,
                   std::min(loudness.ruling * loudness.ruling, kHearing.surest_share));
      point.severity = odds / (1 + odds);
    }
  }
  return ridges;
}

}  // namespace taplobe
