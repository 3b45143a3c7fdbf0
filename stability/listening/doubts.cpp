#include "stability/listening/doubts.h"

#include <algorithm>
#include <cmath>

#include "stability/listening/hearing_model.h"

namespace taplobe {
namespace {

/// Whether the band about the suspect line has half the forced power for most of the cut.
bool rivals_teeth(const HeardCut& heard, const Grounds& grounds) {
  const CutLines& cut = grounds.cut;
  std::size_t count = 0;
  for (std::size_t i = 0; i < cut.frames.size() && heard.suspect_hz; ++i) {
    double power = 0;
    for (const CutLine& line : cut.frames[i].lines) {
      power += line.kind == LineKind::free && in_band(line.frequency_hz, *heard.suspect_hz)
                   ? line.power
                   : 0;
    }
    count += grounds.verdicts[i] == Verdict::stable && 2 * power > cut.frames[i].synchronous_power()
                 ? 1U
                 : 0U;
  }
  return 2 * count >
         static_cast<std::size_t>(std::ranges::count(grounds.verdicts, Verdict::stable));
}

/// A whine or a pump may lie on a tooth harmonic, and unbalance has a weaker overtone at
/// the frequency of two teeth.
bool teeth_by_chance(const HeardCut& heard, const CutSound& sound) {
  const double speed = heard.rev_per_s.value_or(sound.stated_rev_per_s);
  double unbalance = 0;
  int count = 0;
  for (const CutLine& line : heard.lines) {
    const long order = std::lround(line.frequency_hz / speed);
    unbalance += order == 1 && line.kind == LineKind::spindle ? line.power : 0;
    if (line.kind == LineKind::tooth && order == sound.teeth &&
        (order > 2 || line.power > unbalance)) {
      return false;
    }
    count += line.kind == LineKind::tooth && order != sound.teeth ? 1 : 0;
  }
  return count < 2;
}

/// A lathe's chatter has no sidebands. It is told from a pump by drowning all else, where there
/// is anything else to go by: the sound of the work turning, or its own overtone.
bool rules_lathe(const HeardCut& heard, const CutSound& sound) {
  const double chatter_hz = heard.chatter->frequency_hz;
  const double speed = sound.stated_rev_per_s;
  const double all = heard.spectrum.power_above(speed / 2);
  const bool turning = heard.spectrum.power_above(std::min(kHearing.vouched_harmonics * speed,
                                                           chatter_hz / 2)) < 0.99 * all;
  const auto overtone = [&](const CutLine& line) {
    return std::abs(line.frequency_hz - 2 * chatter_hz) < heard.spectrum.step_hz;
  };
  return sound.teeth == 1 && heard.severity >= kHearing.beyond_runout &&
         (turning || std::ranges::any_of(heard.lines, overtone));
}

}  // namespace

std::optional<Doubt> doubt_of(const HeardCut& heard, const Grounds& grounds) {
  const auto& [sound, cut, verdicts, suspect, teeth_heard, harmonics] = grounds;
  const double duration_s = static_cast<double>(sound.signals[0].size()) / sound.rate_hz;
  if (duration_s * sound.stated_rev_per_s < kFewestRevolutions || duration_s < kHearing.moment_s) {
    return Doubt::too_short;
  }
  const bool by_ridge = heard.chatter && suspect != nullptr;
  const bool lone = by_ridge && !suspect->has_sidebands();
  if (suspect != nullptr && suspect->locked &&
      heard.severity > kBorder - 2 * kHearing.border_width &&
      heard.severity < kHearing.beyond_runout) {
    return Doubt::like_runout;
  }
  if (lone && !suspect->sets_in && !sound.idle && !rules_lathe(heard, sound)) {
    return Doubt::like_machine;
  }
  if (std::abs(heard.severity - kBorder) < kHearing.border_width) {
    return Doubt::near_border;
  }
  if (heard.verdict == Verdict::stable && sound.teeth > 1 && rivals_teeth(heard, grounds)) {
    return Doubt::irregular;
  }
  if (heard.verdict == Verdict::stable && !sound.steady_force && !sound.idle &&
      teeth_by_chance(heard, sound)) {
    return Doubt::like_idle;
  }
  // Chatter and its overtones fit some speed as well as a few harmonics do.
  if (lone && sound.teeth > 1 && (!heard.rev_per_s || !teeth_heard || harmonics < 2)) {
    return Doubt::speed_ill_founded;
  }
  const double tracked = cut.frames[cut.frames.size() / 2].speed.rev_per_s;
  if (heard.verdict == Verdict::stable && sound.teeth > 1 &&
      harmonics < kHearing.vouched_harmonics &&
      std::abs(heard.rev_per_s.value_or(tracked) / sound.stated_rev_per_s - 1) >
          1.5 * kHearing.speed_doubt) {
    return Doubt::speed_ill_founded;
  }
  return std::nullopt;
}

}  // namespace taplobe
