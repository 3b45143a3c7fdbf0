#include "stability/listening/idle_lines.h"

#include <algorithm>
#include <cmath>

#include "base/statistics.h"
#include "stability/listening/hearing_model.h"

namespace taplobe {
namespace {

constexpr std::size_t kMostIdleLines = 12;

/// A tone that the cut leaves alone keeps its power to within this factor.
constexpr double kSamePower = 4;

/// Loud coolant leaves the air little quieter than the cut.
constexpr double kQuieterInAir = 0.6;

/// A cut 3% short of its limit multiplies an amplitude by about this much.
constexpr double kMostAmplification = 30;
constexpr double kTroublingAmplification = 1.5;
constexpr double kTroublingShare = 0.25;

/// A motor's slip changes a little with its load.
double slack_hz(double frequency_hz, double bin_hz) {
  return std::max(0.6 * bin_hz, 0.001 * frequency_hz);
}

}  // namespace

IdleSound idle_sound(const CutLines& idle, const FrameRun& run) {
  const std::size_t count = run.size();
  const std::span<const LineFrame> frames = std::span(idle.frames).subspan(run.first, count);
  std::vector<double> powers;
  std::vector<double> tooth_powers;
  for (const LineFrame& frame : frames) {
    powers.push_back(frame.power);
    tooth_powers.push_back(frame.power_of(LineKind::tooth));
  }
  IdleSound sound{.levels = {statistics::quantile(powers), statistics::quantile(tooth_powers)},
                  .bin_hz = idle.bin_hz()};
  for (const std::size_t from : {count / 2, count / 4, 3 * count / 4}) {
    for (CutLine line : frames[from].lines) {
      const double within_hz = slack_hz(line.frequency_hz, sound.bin_hz);
      std::vector<double> frequencies_hz;
      powers.clear();
      for (const LineFrame& frame : frames) {
        if (const CutLine* same = line_near(frame.lines, line.frequency_hz, within_hz)) {
          frequencies_hz.push_back(same->frequency_hz);
          powers.push_back(same->power);
        }
      }
      const bool known = std::ranges::any_of(sound.lines, [&](const CutLine& other) {
        return std::abs(other.frequency_hz - line.frequency_hz) < 2 * within_hz;
      });

      // Chatter that grows out of a quiet cut is no source, nor is ringing after a cut.
      const auto third = static_cast<std::ptrdiff_t>((powers.size() + 2) / 3);
      const double growth = statistics::quantile({powers.end() - third, powers.end()}) /
                            statistics::quantile({powers.begin(), powers.begin() + third});
      const bool steady = growth < kSamePower && growth > 1 / kSamePower;
      if (!known && steady && 3 * powers.size() >= 2 * count) {
        line.frequency_hz = statistics::quantile(frequencies_hz);
        line.power = statistics::quantile(powers);
        sound.lines.push_back(line);
      }
    }
  }
  std::ranges::sort(sound.lines, {}, &CutLine::frequency_hz);
  return sound;
}

std::optional<IdleSound> sound_in_air(const CutLines& cut, const std::vector<bool>& cutting) {
  const std::vector<FrameRun> passes = runs_of(cutting);
  if (passes.empty()) {
    return std::nullopt;
  }
  const auto quietest = [&](const FrameRun& run) {
    std::vector<double> powers;
    for (const LineFrame& frame : std::span(cut.frames).subspan(run.first, run.size())) {
      powers.push_back(frame.power);
    }
    return statistics::quantile(powers, 0.25);
  };
  // Near the pass, when the spindle is up to speed, but clear of it.
  const std::size_t length =
      std::max(kHopsPerFrame, static_cast<std::size_t>(kHearing.moment_s / cut.hop_s()));
  const FrameRun pass = std::ranges::max(passes, {}, &FrameRun::size);
  const std::size_t before = passes.front().first - std::min<std::size_t>(passes.front().first, 1);
  const std::size_t after = std::min(cutting.size(), passes.back().end + 1);
  for (const FrameRun& air : {FrameRun{before - std::min(before, length), before},
                              FrameRun{after, std::min(cutting.size(), after + length)}}) {
    if (air.size() >= 2 && quietest(air) < kQuieterInAir * quietest(pass)) {
      IdleSound sound = idle_sound(cut, air);
      sound.surely_idle = cut.teeth > 1 && air.size() >= kHopsPerFrame && air.end == before;
      return sound;
    }
  }
  return std::nullopt;
}

void mark_sources(CutLines& cut, const IdleSound& idle) {
  const double bin_hz = std::max(cut.bin_hz(), idle.bin_hz / 2);
  for (LineFrame& frame : cut.frames) {
    for (const CutLine& source : idle.lines) {
      // The spindle's own whine follows its speed, which sags under load. If it is gone from its
      // place, an override has moved it, and it is known by its power.
      const double sag_hz = std::max(bin_hz, 2 * kHearing.speed_doubt * source.frequency_hz);
      const CutLine* stayed =
          line_near(frame.lines, source.frequency_hz, slack_hz(source.frequency_hz, bin_hz));
      const bool moved = stayed == nullptr || kSamePower * stayed->power < source.power;
      for (CutLine& line : frame.lines) {
        const bool alike = moved && 2 * line.power > source.power && line.power < 2 * source.power;
        if ((line.kind == LineKind::free ||
             (line.kind == LineKind::spindle && line.frequency_hz > cut.tooth_hz(frame))) &&
            line.power < kSamePower * source.power &&
            std::abs(line.frequency_hz - source.frequency_hz) <
                (alike ? 0.2 * source.frequency_hz : sag_hz)) {
          line.kind = LineKind::source;
        }
      }
      const CutLine* heard =
          line_near(frame.lines, source.frequency_hz, slack_hz(source.frequency_hz, bin_hz));
      if (!idle.surely_idle || heard == nullptr || heard->kind < LineKind::source ||
          heard->power > kMostAmplification * kMostAmplification * source.power) {
        continue;
      }
      const CutLine twin = *heard;
      for (CutLine& line : frame.lines) {
        const double away_hz =
            cut.teeth > 1
                ? family_distance_hz(line.frequency_hz, twin.frequency_hz, cut.tooth_hz(frame))
                : std::abs(line.frequency_hz - twin.frequency_hz);
        if (line.kind == LineKind::free && away_hz < 0.5 * cut.bin_hz() &&
            line.power < 10 * twin.power) {
          line.kind = LineKind::source;
        }
      }
    }
  }
}

std::vector<IdleLine> weigh_idle_lines(const CutLines& cut, const IdleSound& idle,
                                       const std::vector<bool>& judged) {
  const double bin_hz = std::max(cut.bin_hz(), idle.bin_hz / 2);
  std::vector<IdleLine> lines;
  for (const CutLine& source : idle.lines) {
    std::vector<double> powers;
    std::vector<double> shares;
    for (std::size_t i = 0; i < cut.frames.size(); ++i) {
      if (!judged[i]) {
        continue;
      }
      const LineFrame& frame = cut.frames[i];
      const CutLine* heard =
          line_near(frame.lines, source.frequency_hz, slack_hz(source.frequency_hz, bin_hz));
      powers.push_back(heard != nullptr ? heard->power : 0);

      // The cut makes spindle harmonics of its own, but on a lathe only the first few.
      const bool own =
          heard == nullptr || (heard->synchronous() &&
                               (cut.teeth > 1 || heard->frequency_hz < 10 * frame.speed.rev_per_s));
      const double rest = std::max(frame.synchronous_power(), 0.3 * frame.power);
      shares.push_back(own ? 0 : heard->power / rest);
    }
    IdleLine line{source};
    if (const double power = statistics::quantile(powers); power > 0) {
      line.amplification = std::sqrt(power / source.power);
      line.trouble = idle.surely_idle && *line.amplification > kTroublingAmplification &&
                     *line.amplification < kMostAmplification &&
                     statistics::quantile(shares) >
                         (*line.amplification > 2.5 ? kTroublingShare / 5 : kTroublingShare);
    }
    lines.push_back(line);
  }
  std::ranges::sort(lines, std::greater<>(), [](const IdleLine& line) {
    return std::tuple(line.trouble, !line.line.synchronous(), line.line.power);
  });
  lines.resize(std::min(lines.size(), kMostIdleLines));
  std::ranges::sort(lines, {}, [](const IdleLine& line) { return line.line.frequency_hz; });
  return lines;
}

}  // namespace taplobe
