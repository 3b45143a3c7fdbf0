#include "stability/listening/episodes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "base/statistics.h"
#include "stability/listening/envelope.h"

namespace taplobe {
namespace {

// A family's power over that of the harmonics.
constexpr double kFaintShare = 0.01;
constexpr double kLoudShare = 0.1;
constexpr double kOverwhelmingShare = 3;

/// Noise does not stay this many times above its usual power.
constexpr double kOutburst = 50;

constexpr double kLeastProminence = 40;
constexpr double kLowestHz = 8;
constexpr double kShortestS = 0.3;
constexpr std::size_t kBridgedFrames = 3;
constexpr std::size_t kLongRun = 30;

/// One family in one frame.
struct Sighting {
  double frequency_hz = 0;  ///< Of the member that is followed, heard or not.
  double power = 0;
  double share = 0;
  double unrepeated = 0;  ///< All the frame's power that is not in harmonics.
  int tooth_harmonics = 0;
  int members = 0;
  int overtones = 0;     ///< Lines of the family of twice the frequency.
  int loud_members = 0;  ///< Those with at least a thirtieth of the family's power.
};

double share_of(double power, const LineFrame& frame) {
  // Without harmonics, as on a lathe, a line is measured against the noise.
  const double noise =
      frame.power - frame.power_of(LineKind::free) - frame.power_of(LineKind::source);
  return power / std::max({frame.synchronous_power(), 0.15 * noise, 1e-6 * power, 1e-300});
}

Sighting sight(const CutLines& cut, const LineFrame& frame, double frequency_hz, double slack_hz) {
  const auto belongs = [&](const CutLine& line) {
    return line.kind == LineKind::free &&
           family_distance_hz(line.frequency_hz, frequency_hz, cut.tooth_hz(frame)) < slack_hz;
  };
  Sighting seen{.frequency_hz = frequency_hz, .tooth_harmonics = frame.count_of(LineKind::tooth)};
  for (const CutLine& line : frame.lines) {
    if (belongs(line)) {
      seen.power += line.power;
      ++seen.members;
    }
  }
  for (const CutLine& line : frame.lines) {
    const double off_hz = std::remainder(line.frequency_hz - 2 * frequency_hz,
                                         cut.teeth > 1 ? cut.tooth_hz(frame) : 1e9);
    const bool overtone =
        line.kind == LineKind::free && !belongs(line) && std::abs(off_hz) < 0.5 * cut.bin_hz();
    seen.overtones += overtone ? 1 : 0;
    seen.loud_members += belongs(line) && 30 * line.power > seen.power ? 1 : 0;
  }
  seen.share = share_of(seen.power, frame);
  seen.unrepeated = std::max(frame.power - frame.synchronous_power(), 0.003 * frame.power);
  return seen;
}

/// Chatter makes overtones, which an accelerometer favours; so the lower line wins a near tie.
double merit(double power, double frequency_hz) { return power / frequency_hz; }

/// The family of a frame's leading line.
Sighting leading_family(const CutLines& cut, const LineFrame& frame) {
  const auto clear = [](const CutLine& line) {
    return line.kind == LineKind::free && line.prominence > kLeastProminence &&
           line.frequency_hz > kLowestHz;
  };
  double loudest = 0;
  for (const CutLine& line : frame.lines) {
    loudest = std::max(loudest, clear(line) ? line.power : 0);
  }
  if (share_of(loudest, frame) < kFaintShare / 2) {
    return {};
  }
  const CutLine* lead = nullptr;
  for (const CutLine& line : frame.lines) {
    if (clear(line) && line.power > 0.2 * loudest &&
        (lead == nullptr ||
         merit(line.power, line.frequency_hz) > merit(lead->power, lead->frequency_hz))) {
      lead = &line;
    }
  }
  return lead != nullptr ? sight(cut, frame, lead->frequency_hz, cut.bin_hz()) : Sighting{};
}

/// Judges the runs of frames in which some family is loud.
class Judge {
 public:
  Judge(const CutLines& cut, std::span<const double> samples, const std::vector<bool>& cutting)
      : cut_(cut), samples_(samples), cutting_(cutting), leads_(cut.frames.size()) {
    for (std::size_t i = 0; i < leads_.size(); ++i) {
      if (cutting[i]) {
        leads_[i] = leading_family(cut, cut.frames[i]);
      }
    }
  }

  std::vector<FrameRun> runs_above(double share) const {
    std::vector<bool> loud;
    for (const Sighting& lead : leads_) {
      loud.push_back(lead.share > share);
    }
    return runs_of(loud, kBridgedFrames);
  }

  Episode judge(const FrameRun& run) {
    run_ = run;
    follow(anchor());
    Episode episode{.frames = run, .share = median(&Sighting::share, run), .family = family()};
    for (std::size_t i = run.first; i < run.end; ++i) {
      episode.power += track_[i].power;
    }
    measure_envelope(episode);
    episode.finding = finding(episode);
    const double faint = 0.05 * median(&Sighting::power, run);
    while (episode.finding == Judgement::chatter && episode.frames.end < around_.end &&
           cutting_[episode.frames.end] && track_[episode.frames.end].power > faint) {
      ++episode.frames.end;
    }
    return episode;
  }

 private:
  /// How far a line may drift from one frame to the next, as the cut changes the work.
  double drift_hz(const LineFrame& frame) const {
    return std::max(1.5 * cut_.bin_hz(), 0.035 * cut_.tooth_hz(frame));
  }

  template <typename Member>
  double median(Member member, const FrameRun& run) const {
    std::vector<double> values;
    for (std::size_t i = run.first; i < run.end; ++i) {
      values.push_back(track_[i].*member);
    }
    return statistics::quantile(values);
  }

  /// The frame whose leading line most of the run agrees with.
  std::size_t anchor() const {
    const std::size_t stride = run_.size() / 200 + 1;
    std::pair<double, std::size_t> best{-1, run_.first};
    for (std::size_t i = run_.first; i < run_.end; i += stride) {
      double support = 0;
      for (std::size_t j = run_.first; j < run_.end; j += stride) {
        const double gap_hz = std::abs(leads_[j].frequency_hz - leads_[i].frequency_hz);
        if (leads_[i].power > 0 && leads_[j].power > 0 && gap_hz < drift_hz(cut_.frames[i])) {
          support +=
              std::sqrt(merit(leads_[j].power, leads_[j].frequency_hz)) * (i == j ? 1.01 : 1);
        }
      }
      best = std::max(best, {support, i});
    }
    return best.second;
  }

  /// Follows the anchor's family both ways through the run, and holds its place beyond.
  void follow(std::size_t from) {
    track_.assign(leads_.size(), {});
    const auto step = [&](std::size_t i, double frequency_hz) {
      const LineFrame& frame = cut_.frames[i];
      double loudest = 0;
      double shift_hz = 0;
      for (const CutLine& line : frame.lines) {
        const double off_hz =
            std::remainder(line.frequency_hz - frequency_hz, cut_.tooth_hz(frame));
        const bool near = std::abs(line.frequency_hz - frequency_hz) < 2.5 * cut_.tooth_hz(frame);
        if (line.kind == LineKind::free && near && std::abs(off_hz) < drift_hz(frame) &&
            line.power > loudest && i >= run_.first && i < run_.end) {
          loudest = line.power;
          shift_hz = off_hz;
        }
      }
      track_[i] = sight(cut_, frame, frequency_hz + shift_hz, drift_hz(frame));
      return track_[i].frequency_hz;
    };
    // Far from a short run nothing more is to be learnt about it.
    const std::size_t reach = std::max<std::size_t>(100, 2 * run_.size());
    around_ = {run_.first - std::min(run_.first, reach), std::min(leads_.size(), run_.end + reach)};
    double frequency_hz = leads_[from].frequency_hz;
    for (std::size_t i = from; i < around_.end; ++i) {
      frequency_hz = step(i, frequency_hz);
    }
    frequency_hz = leads_[from].frequency_hz;
    for (std::size_t i = from; i-- > around_.first;) {
      frequency_hz = step(i, frequency_hz);
    }
  }

  std::vector<SpectralLine> family() const {
    struct Member {
      std::vector<double> frequencies_hz;
      SpectralLine line;
    };
    const double typical = median(&Sighting::power, run_);
    std::map<long, Member> members;  // By k in |followed + k tooth_hz|.
    for (std::size_t i = run_.first; i < run_.end; ++i) {
      const LineFrame& frame = cut_.frames[i];
      const double tooth_hz = cut_.tooth_hz(frame);
      std::map<long, SpectralLine> loudest;  // A swelling line has faint ones close beside it.
      for (const CutLine& line : frame.lines) {
        for (const double sign : {1.0, -1.0}) {
          const double away = (sign * line.frequency_hz - track_[i].frequency_hz) / tooth_hz;
          if (line.kind == LineKind::free && track_[i].power >= 0.1 * typical &&
              std::abs(away - std::round(away)) * tooth_hz < drift_hz(frame)) {
            SpectralLine& kept = loudest[std::lround(away)];
            kept = std::ranges::max(kept, SpectralLine(line), {}, &SpectralLine::power);
            break;
          }
        }
      }
      for (const auto& [order, line] : loudest) {
        Member& member = members[order];
        member.frequencies_hz.push_back(line.frequency_hz);
        member.line.power += line.power / static_cast<double>(run_.size());
        member.line.prominence = std::max(member.line.prominence, line.prominence);
      }
    }
    std::vector<SpectralLine> lines;
    for (auto& [order, member] : members) {
      if (5 * member.frequencies_hz.size() >= 2 * run_.size()) {
        member.line.frequency_hz = statistics::quantile(member.frequencies_hz);
        lines.push_back(member.line);
      }
    }
    if (lines.empty()) {
      lines.push_back({median(&Sighting::frequency_hz, run_), typical});
    }
    std::ranges::sort(lines, {}, &SpectralLine::frequency_hz);
    return lines;
  }

  /// The shortest window that keeps out the neighbours which would beat with the line.
  double shortest_window_s() const {
    std::vector<double> gaps_hz;
    for (std::size_t i = run_.first; i < run_.end; ++i) {
      const LineFrame& frame = cut_.frames[i];
      const Sighting& seen = track_[i];
      double gap_hz = seen.frequency_hz / 12;
      for (const CutLine& line : frame.lines) {
        const double away_hz = std::abs(line.frequency_hz - seen.frequency_hz);
        const bool relative = cut_.teeth > 1 && away_hz > drift_hz(frame) &&
                              family_distance_hz(line.frequency_hz, seen.frequency_hz,
                                                 cut_.tooth_hz(frame)) < cut_.bin_hz();
        if ((line.kind != LineKind::free || relative) && line.power > 1e-3 * seen.power) {
          // Much stronger ones must lie further out, among the window's lower side lobes.
          gap_hz = std::min(gap_hz, away_hz / (line.power > 3 * seen.power ? 2 : 1));
        }
      }
      gaps_hz.push_back(gap_hz);
    }
    return std::min(cut_.frame_s(), 2 / statistics::quantile(gaps_hz));
  }

  struct Envelope {
    double first_s = 0;
    double step_s = 0;
    std::vector<double> amplitudes;
  };

  Envelope envelope(double window_s, double from_s, double to_s) const {
    constexpr double kMostValues = 400;
    const auto length = std::clamp<std::size_t>(static_cast<std::size_t>(window_s * cut_.rate_hz),
                                                16, cut_.frame_length);
    const AmplitudeMeter meter(length, cut_.rate_hz);
    const double half_s = static_cast<double>(length) / (2 * cut_.rate_hz);
    Envelope found{std::max(from_s, half_s), std::max(half_s / 2, (to_s - from_s) / kMostValues)};
    for (double time_s = found.first_s; time_s <= to_s; time_s += found.step_s) {
      const auto start = static_cast<std::size_t>(std::max(0.0, time_s - half_s) * cut_.rate_hz);
      if (start + length > samples_.size()) {
        break;
      }
      const double frame = std::max(0.0, (time_s - cut_.frame_s() / 2) / cut_.hop_s() + 0.5);
      const std::size_t i = std::clamp(static_cast<std::size_t>(frame), run_.first, run_.end - 1);
      const FrameRun near{std::max(run_.first + 2, i) - 2, std::min(run_.end, i + 3)};
      found.amplitudes.push_back(
          meter(samples_.subspan(start), median(&Sighting::frequency_hz, near)));
    }
    return found;
  }

  void measure_envelope(Episode& episode) {
    const double window_s = shortest_window_s();
    const double from_s = cut_.centre_s(cut_.frames[run_.first]) - cut_.frame_s() / 2;
    const double to_s = cut_.centre_s(cut_.frames[run_.end - 1]) + cut_.frame_s() / 2;
    const Envelope fine = envelope(window_s, from_s, to_s);

    // Frames reach past what made them loud, so the envelope sets the ends.
    const std::vector<double>& values = fine.amplitudes;
    const double edge = 0.3 * statistics::quantile(values, 0.75);
    const auto above = [edge](double value) { return value >= edge; };
    const auto first = std::ranges::find_if(values, above);
    const auto last = std::find_if(values.rbegin(), values.rend(), above).base();
    const double first_s = fine.first_s + fine.step_s * static_cast<double>(first - values.begin());
    const double last_s = fine.first_s + fine.step_s * static_cast<double>(last - values.begin());
    episode.onset_s = first == values.begin() && run_.first == 0 ? 0 : first_s;
    duration_s_ = last_s - first_s;

    // Longer windows shut out more of the sensor's noise, and on a lathe the lines of neighbouring
    // lobes. They leave ringing as rough as before, but a short look can find it steady by chance.
    constexpr double kEnoughWindows = 24;
    const double reach_s = std::min(duration_s_ / 3, std::max(1.0, 2 * cut_.frame_s()));
    const auto rough = [&](std::span<const double> amplitudes, double step_s, double length_s) {
      return roughness(amplitudes, static_cast<std::size_t>(std::max(2.0, reach_s / step_s))) *
             std::max(1.0, std::sqrt(kEnoughWindows * length_s / duration_s_));
    };
    roughness_ = first < last ? rough({first, last}, fine.step_s, window_s) : 1;
    for (double longer_s = 3 * window_s; longer_s < std::min(cut_.frame_s(), duration_s_ / 8);
         longer_s *= 3) {
      const Envelope coarse = envelope(longer_s, first_s + longer_s / 2, last_s - longer_s / 2);
      roughness_ = std::min(roughness_, 1.25 * rough(coarse.amplitudes, coarse.step_s, longer_s));
    }
  }

  /// Whether the family fades from the start of the cut, as the answer to a blow does.
  bool dies_away() const {
    std::size_t entry = run_.first;
    while (entry > 0 && cutting_[entry - 1]) {
      --entry;
    }
    const auto peak =
        std::max_element(track_.begin() + static_cast<std::ptrdiff_t>(run_.first),
                         track_.begin() + static_cast<std::ptrdiff_t>(run_.end),
                         [](const Sighting& a, const Sighting& b) { return a.power < b.power; });
    const FrameRun after{static_cast<std::size_t>(peak - track_.begin()), run_.end};
    if (run_.first > entry + 4 || after.size() < 3 || 2 * after.size() < run_.size()) {
      return false;
    }
    std::array<double, 3> thirds{};
    for (std::size_t i = 0; i < thirds.size(); ++i) {
      thirds[i] = median(&Sighting::power, {after.first + i * after.size() / 3,
                                            after.first + (i + 1) * after.size() / 3});
    }
    const bool ends_early = run_.end + 2 < cutting_.size() && cutting_[run_.end + 2];
    const double fall = ends_early ? 0.85 : 0.75;
    return thirds[1] < fall * thirds[0] && thirds[2] < fall * thirds[1];
  }

  /// A power in the run over that in the rest of the cut; empty if little is left.
  std::optional<double> contrast(double Sighting::*power) const {
    std::vector<double> rest;
    for (std::size_t i = around_.first; i < around_.end; ++i) {
      if (cutting_[i] && (i + 2 < run_.first || i > run_.end + 1)) {
        rest.push_back(track_[i].*power);
      }
    }
    if (rest.size() < std::max<std::size_t>(3, run_.size() / 4)) {
      return std::nullopt;
    }
    return median(power, run_) / std::max(statistics::quantile(rest, 0.6), 1e-300);
  }

  /// Whether the family is missing while the tool is in the air.
  bool came_with_cut() const {
    std::vector<double> in_air;
    for (std::size_t i = around_.first; i < around_.end; ++i) {
      if (!cutting_[i]) {
        in_air.push_back(track_[i].power);
      }
    }
    return in_air.size() >= 4 && statistics::quantile(in_air) == 0;
  }

  Judgement finding(const Episode& episode) const {
    // Nothing that a stable cut does rivals a full set of tooth harmonics.
    const FrameRun late{run_.end - (run_.size() + 1) / 2, run_.end};

    const bool overwhelming = cut_.teeth > 1 && episode.share > kOverwhelmingShare &&
                              median(&Sighting::share, late) > kOverwhelmingShare / 2 &&
                              median(&Sighting::loud_members, run_) >= 3;
    const double all_s = static_cast<double>(samples_.size()) / cut_.rate_hz;
    const bool cut_short = overwhelming && run_.end == leads_.size() && run_.size() > 1;
    const double least_s =
        episode.share < kLoudShare ? 2 * kShortestS : std::min(kShortestS, 0.5 * all_s);
    if (duration_s_ < least_s && !cut_short) {
      return Judgement::brief;
    }

    // Violent chatter is irregular, but a linear resonance makes no overtones.
    const bool violent = median(&Sighting::share, late) > kOverwhelmingShare &&
                         median(&Sighting::overtones, run_) > 0;
    if (overwhelming || violent) {
      return Judgement::chatter;
    }
    if (dies_away()) {
      return Judgement::dying_away;
    }

    const std::optional<double> standing = contrast(&Sighting::power);
    if (episode.share > 1 && contrast(&Sighting::unrepeated).value_or(0) > kOutburst) {
      return Judgement::chatter;
    }
    const bool lone = median(&Sighting::members, run_) < 2;
    const bool could_be_a_fan =
        episode.share < kLoudShare / 2 && lone && !standing && !came_with_cut();

    const double loudness =
        std::clamp(std::log(episode.share / kFaintShare) / std::log(100), 0.0, 1.0);

    // Over many frames ringing shows its full roughness. Only edges that leave the work make
    // overtones.
    const bool watched_long = run_.size() >= kLongRun;
    const double allowed = !watched_long                            ? 0.08 + 0.17 * loudness
                           : median(&Sighting::overtones, run_) > 0 ? 0.35
                                                                    : 0.22 + 0.08 * loudness;
    const bool steady = roughness_ < allowed && standing.value_or(100) > 12;
    if (steady) {
      return could_be_a_fan ? Judgement::lone_tone : Judgement::chatter;
    }

    // Chatter may beat, but ringing does not outdo a set of tooth harmonics for long.
    const bool outdoes_teeth = cut_.teeth > 1 && watched_long && episode.share > 1.5 &&
                               median(&Sighting::share, late) > 1 &&
                               median(&Sighting::tooth_harmonics, run_) >= 3;
    const bool buries_noise = cut_.teeth == 1 && episode.share > 10 && run_.size() >= 4;

    // Or it throws the tool clear, rings down and starts again: far rougher than noise can be.
    const bool in_bursts = roughness_ > 1.2 && episode.share > 0.5 &&
                           duration_s_ > std::max(1.0, 1.5 * cut_.frame_s());
    return outdoes_teeth || buries_noise || in_bursts ? Judgement::chatter : Judgement::ringing;
  }

  const CutLines& cut_;
  std::span<const double> samples_;
  const std::vector<bool>& cutting_;
  std::vector<Sighting> leads_;

  // Of the run that is being judged.
  FrameRun run_;
  FrameRun around_;
  std::vector<Sighting> track_;
  double duration_s_ = 0;
  double roughness_ = 0;
};

}  // namespace

const SpectralLine& Episode::strongest() const {
  return *std::ranges::max_element(family, {}, &SpectralLine::power);
}

std::vector<Episode> find_episodes(const CutLines& cut, std::span<const double> samples,
                                   const std::vector<bool>& cutting) {
  // Loud runs come first, so that faint ringing before and after chatter does not hide it.
  Judge judge(cut, samples, cutting);
  std::vector<Episode> episodes;
  for (const double share : {1.0, kLoudShare, kFaintShare}) {
    for (const FrameRun& run : judge.runs_above(share)) {
      const auto inside = [&](const Episode& episode) {
        return episode.frames.first >= run.first && episode.frames.first < run.end;
      };
      const bool settled = std::ranges::any_of(episodes, [&](const Episode& episode) {
        return inside(episode) &&
               (episode.finding == Judgement::chatter || episode.frames.size() == run.size());
      });
      if (!settled) {
        Episode episode = judge.judge(run);
        if (episode.finding == Judgement::chatter) {
          std::erase_if(episodes, inside);
        }
        episodes.push_back(std::move(episode));
      }
    }
  }
  return episodes;
}

}  // namespace taplobe
