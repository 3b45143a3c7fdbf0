#include "stability/listening/hearing.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "base/statistics.h"
#include "stability/listening/doubts.h"
#include "stability/listening/hearing_model.h"
#include "stability/listening/rivals.h"
#include "stability/listening/violent_chatter.h"

namespace taplobe {
namespace {

constexpr double kNoSuspect = 1e-6;

/// A ridge's family over some frames: each member at its mean frequency and power.
std::vector<SpectralLine> mean_family(const Ridge& ridge, const FrameRun& run) {
  constexpr double kFaintestMember = 0.003;
  std::map<int, SpectralLine> sums;
  for (const Ridge::Point& point : ridge.points) {
    for (const auto& [place, line] : point.family) {
      if (run.holds(point.frame)) {
        sums[place].frequency_hz += line.power * line.frequency_hz;
        sums[place].power += line.power;
      }
    }
  }
  std::vector<SpectralLine> family;
  for (const auto& [place, sum] : sums) {
    if (sum.power > kFaintestMember * sums.at(0).power) {
      family.push_back({sum.frequency_hz / sum.power, sum.power / static_cast<double>(run.size())});
    }
  }
  std::ranges::sort(family, {}, &SpectralLine::frequency_hz);
  return family;
}

/// The member of a family that moves the tool most. An accelerometer or a microphone favours high
/// frequencies by their square; a faint line's level is too doubtful to correct.
double main_line_hz(const std::vector<SpectralLine>& family, Quantity quantity) {
  const double exponent = quantity == Quantity::acceleration || quantity == Quantity::sound ? 4
                          : quantity == Quantity::velocity                                  ? 2
                                                                                            : 0;
  const double faintest = 0.1 * std::ranges::max(family, {}, &SpectralLine::power).power;
  const auto motion = [&](const SpectralLine& line) {
    return line.power < faintest ? 0 : line.power / std::pow(line.frequency_hz, exponent);
  };
  return std::ranges::max(family, {}, motion).frequency_hz;
}

class Hearing {
 public:
  Hearing(const CutSound& sound, const Progress& progress)
      : sound_(sound),
        cut_(find_cut_lines(sound.signals, sound.rate_hz, sound.stated_rev_per_s, sound.teeth,
                            progress)),
        all_{0, cut_.frames.size()},
        verdicts_(all_.size(), Verdict::idle),
        severities_(all_.size()) {
    std::optional<IdleSound> idle = sound.idle;
    if (!sound.known_idle) {
      const std::vector<bool> cutting =
          find_cutting(cut_, idle ? std::optional(idle->levels) : std::nullopt, sound.steady_force);
      std::ranges::transform(cutting, verdicts_.begin(),
                             [](bool cuts) { return cuts ? Verdict::stable : Verdict::idle; });
      heard_.cutting_assumed = sound.steady_force && !idle && frames_of(Verdict::idle) == 0;
      idle = idle ? idle : sound_in_air(cut_, cutting);
      if (idle) {
        mark_sources(cut_, *idle);
      }
      judge_chatter(cutting);
      judge_violence();
    }
    judge_forcing(frames_of(Verdict::idle) == all_.size() && !sound.idle ? idle_sound(cut_, all_)
                                                                         : idle);
    heard_.verdict = std::ranges::max(verdicts_);
    measure_speed();
    list_stretches();
    take_spectrum();
    heard_.doubt = doubt_of(
        heard_, {sound_, cut_, verdicts_, suspect_ != nullptr ? &suspect_->traits : nullptr,
                 teeth_heard_, harmonics_});
  }

  HeardCut result() && { return std::move(heard_); }

 private:
  double duration_s() const { return static_cast<double>(sound_.signals[0].size()) / cut_.rate_hz; }
  std::size_t frames_in(double time_s) const {
    return static_cast<std::size_t>(std::lround(time_s / cut_.hop_s()));
  }
  std::size_t frames_of(Verdict verdict) const {
    return static_cast<std::size_t>(std::ranges::count(verdicts_, verdict));
  }

  /// The time at which a frame takes over from the one before it.
  double edge_s(std::size_t frame) const {
    return sound_.start_s + (frame == 0 ? 0
                             : frame == all_.end
                                 ? duration_s()
                                 : cut_.centre_s(cut_.frames[frame]) - cut_.hop_s() / 2);
  }

  /// The ridge that does most to make some frames severe. A severe run is longer than the reach of
  /// the median that smooths it, so some ridge has a point in it.
  const JudgedRidge& leading_ridge(const FrameRun& run) const {
    return *std::ranges::max_element(ridges_, {}, [&](const JudgedRidge& ridge) {
      double sum = 0;
      for (const Ridge::Point& point : ridge.points) {
        for (const auto& [place, line] : point.family) {
          sum += run.holds(point.frame) ? std::pow(ridge.severity(point), 2) * line.power : 0;
        }
      }
      return sum;
    });
  }

  std::vector<FrameRun> runs_from(double least) const {
    std::vector<bool> severe;
    for (const double severity : severities_) {
      severe.push_back(severity >= least);
    }
    return runs_of(severe, kHopsPerFrame);
  }

  void judge_chatter(const std::vector<bool>& in_work) {
    const std::size_t cutting = frames_of(Verdict::stable);
    teeth_heard_ = cutting > 0;
    ridges_ = judge_ridges(cut_, in_work, sound_.uneven);
    for (const JudgedRidge& ridge : ridges_) {
      for (const Ridge::Point& point : ridge.points) {
        severities_[point.frame] = std::max(severities_[point.frame], ridge.severity(point));
      }
    }
    severities_ = held_for(statistics::running_median(severities_, kHopsPerFrame / 2),
                           std::max(frames_in(kHearing.lasting_s), kHopsPerFrame));

    // More than a moment: for long on end, or in all for a good part of the cut.
    std::vector<double> sorted = severities_;
    std::ranges::sort(sorted, std::greater<>());
    heard_.severity = std::max(
        std::ranges::max(held_for(severities_, frames_in(kHearing.moment_s) + 1)),
        sorted[static_cast<std::size_t>(kHearing.moment_part *
                                        static_cast<double>(cutting > 0 ? cutting : all_.size()))]);
    if (heard_.severity < kBorder) {
      for (const FrameRun& run : runs_from(kBorder)) {
        heard_.squeals.push_back(
            {edge_s(run.first), edge_s(run.end),
             main_line_hz(mean_family(leading_ridge(run), run), sound_.quantity)});
      }
    }
    if (heard_.severity < kNoSuspect) {
      return;
    }
    const std::vector<FrameRun> runs = runs_from(std::min(heard_.severity, kBorder));
    const FrameRun worst = std::ranges::max(runs, {}, [&](const FrameRun& run) {
      return statistics::mean(std::span(severities_).subspan(run.first, run.size())) *
             static_cast<double>(run.size());
    });
    suspect_ = &leading_ridge(worst);
    Chatter chatter{.family = mean_family(*suspect_, worst)};
    heard_.suspect_hz = chatter.frequency_hz = main_line_hz(chatter.family, sound_.quantity);
    if (heard_.severity < kBorder) {
      return;
    }
    for (const FrameRun& run : runs) {
      std::ranges::fill(std::span(verdicts_).subspan(run.first, run.size()), Verdict::chatter);
    }
    chatter.onset_s = onset_s(runs.front());
    const double tooth_hz = cut_.tooth_hz(cut_.frames[(worst.first + worst.end) / 2]);
    chatter.flip = cut_.teeth > 1 && std::abs(std::remainder(chatter.frequency_hz - tooth_hz / 2,
                                                             tooth_hz)) < cut_.bin_hz() / 2;
    heard_.chatter = std::move(chatter);
  }

  void judge_violence() {
    if (heard_.severity > kBorder + kHearing.border_width) {
      return;
    }
    const std::optional<ViolentChatter> violent =
        find_violent_chatter(cut_, sound_.signals, ridges_);
    if (!violent || violent->severity <= heard_.severity) {
      return;
    }
    heard_.severity = violent->severity;
    heard_.suspect_hz = violent->line.frequency_hz;
    suspect_ = nullptr;
    for (std::size_t i = violent->frames.first; i < violent->frames.end; ++i) {
      severities_[i] = std::max(severities_[i], violent->severity);
      verdicts_[i] = violent->severity >= kBorder ? Verdict::chatter : verdicts_[i];
    }
    if (violent->severity >= kBorder) {
      heard_.squeals.clear();
      heard_.chatter =
          Chatter{violent->line.frequency_hz, edge_s(violent->frames.first), {violent->line}};
    }
  }

  /// A tone that sets in at a frame's middle has half its amplitude there, and for each hop sooner
  /// about half of it more.
  double onset_s(const FrameRun& run) const {
    const std::span<const Ridge::Point> points = leading_ridge(run).points;
    const auto first = std::ranges::find(points, run.first, &Ridge::Point::frame);
    if (run.first == 0 || points.end() - first <= 2) {
      return edge_s(run.first);
    }
    const double part = std::min(1.0, std::sqrt(first->line.power / first[2].line.power));
    return edge_s(run.first) + (1.5 - 2 * std::max(part, 0.5)) * cut_.hop_s();
  }

  void judge_forcing(const std::optional<IdleSound>& idle) {
    if (!idle) {
      return;
    }
    std::vector<bool> calm;
    for (const Verdict verdict : verdicts_) {
      calm.push_back(verdict == Verdict::stable);
    }
    heard_.idle_lines = weigh_idle_lines(cut_, *idle, calm);
    if (std::ranges::any_of(heard_.idle_lines, &IdleLine::trouble)) {
      std::ranges::replace(verdicts_, Verdict::stable, Verdict::forced);
    }
  }

  void measure_speed() {
    std::vector<double> speeds;
    std::vector<double> harmonics;
    std::size_t frames = 0;
    for (std::size_t i = 0; i < all_.end; ++i) {
      const LineFrame& frame = cut_.frames[i];
      // The speed that matters is the one at which the verdict holds, and the reported chatter.
      const bool holds =
          verdicts_[i] == heard_.verdict &&
          (!heard_.chatter || suspect_ == nullptr ||
           (i >= suspect_->points.front().frame && i <= suspect_->points.back().frame));
      frames += holds ? 1U : 0U;
      if (holds && frame.speed.heard) {
        speeds.push_back(frame.speed.rev_per_s);
        harmonics.push_back(
            static_cast<double>(std::ranges::count_if(frame.lines, &CutLine::synchronous)));
      }
    }
    harmonics_ = statistics::quantile(harmonics);
    const double spread =
        statistics::quantile(speeds, 0.9) / std::max(1e-9, statistics::quantile(speeds, 0.1)) - 1;
    // On a lathe, a line or two fit some speed whatever they are.
    if (cut_.teeth == 1 && harmonics_ < 3) {
      return;
    }
    // An idle machine's few lines may fit a speed by chance, but not the same one in every frame.
    if (heard_.verdict == Verdict::idle
            ? 4 * speeds.size() >= 3 * frames && spread < kHearing.speed_doubt / 3
            : 4 * speeds.size() >= frames) {
      heard_.rev_per_s = statistics::quantile(speeds);
      heard_.speed_changed = spread > 3 * kHearing.speed_doubt;
    }
  }

  void list_stretches() {
    for (std::size_t i = 0; i < all_.end; ++i) {
      const LineFrame& frame = cut_.frames[i];
      heard_.levels.push_back(
          {sound_.start_s + cut_.centre_s(frame), frame.power, frame.synchronous_power(),
           frame.power_of(LineKind::free) + frame.power_of(LineKind::source), severities_[i]});
      if (i == 0 || verdicts_[i] != verdicts_[i - 1]) {
        const bool sets_in = heard_.chatter &&
                             std::abs(heard_.chatter->onset_s - edge_s(i)) < 0.75 * cut_.hop_s() &&
                             verdicts_[i] == Verdict::chatter;
        const double from_s = sets_in ? heard_.chatter->onset_s : edge_s(i);
        if (i > 0) {
          heard_.stretches.back().to_s = from_s;
        }
        heard_.stretches.push_back({from_s, edge_s(all_.end), verdicts_[i]});
      }
    }
  }

  /// Of the frames in which the verdict holds at the speed that is reported.
  void take_spectrum() {
    constexpr std::size_t kAveragedFrames = 24;
    const double speed = heard_.rev_per_s.value_or(sound_.stated_rev_per_s);
    std::vector<std::size_t> starts;
    for (std::size_t i = 0; i < all_.end; ++i) {
      const double off = std::abs(cut_.frames[i].speed.rev_per_s / speed - 1);
      if (verdicts_[i] == heard_.verdict && (!heard_.speed_changed || off < kHearing.speed_doubt)) {
        starts.push_back(cut_.frames[i].start);
      }
    }
    const std::size_t stride = starts.size() / kAveragedFrames + 1;
    std::erase_if(starts,
                  [stride, i = std::size_t{0}](std::size_t) mutable { return i++ % stride != 0; });
    SpectrumAnalyser analyser(cut_.frame_length, cut_.rate_hz);
    heard_.spectrum = joint_spectrum(sound_.signals, starts, analyser);
    heard_.lines = classify_lines(find_lines(heard_.spectrum), {speed, true, 0}, cut_.sampling());
    heard_.aliased = std::ranges::any_of(heard_.lines, [&](const CutLine& line) {
      return line.kind == LineKind::tooth &&
             std::abs(std::remainder(line.frequency_hz / speed, cut_.teeth)) > 0.5;
    });

    double most = 0;
    for (std::size_t i = 0; i < sound_.signals.size() && sound_.signals.size() > 1; ++i) {
      const PowerSpectrum own = analyser.mean(sound_.signals[i], starts);
      const double power = heard_.chatter ? own.power.at(static_cast<std::size_t>(std::lround(
                                                heard_.chatter->frequency_hz / own.step_hz)))
                                          : own.power_above(speed / 2);
      heard_.channel = power > most ? i : heard_.channel;
      most = std::max(most, power);
    }
  }

  const CutSound& sound_;
  CutLines cut_;
  FrameRun all_;
  std::vector<Verdict> verdicts_;
  std::vector<double> severities_;
  std::vector<JudgedRidge> ridges_;
  const JudgedRidge* suspect_ = nullptr;
  bool teeth_heard_ = false;
  double harmonics_ = 0;  ///< How many are heard in a frame in which the verdict holds.
  HeardCut heard_;
};

}  // namespace

std::string to_string(Verdict verdict) {
  const std::array<const char*, 4> names = {"idle", "stable", "forced", "chatter"};
  return names[static_cast<std::size_t>(verdict)];
}

HeardCut hear(const CutSound& sound, const Progress& progress) {
  return Hearing(sound, progress).result();
}

}  // namespace taplobe
