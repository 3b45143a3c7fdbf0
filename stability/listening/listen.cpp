#include "stability/listening/listen.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/statistics.h"
#include "base/text.h"
#include "stability/listening/episodes.h"
#include "stability/listening/idle_lines.h"

namespace taplobe {
namespace {

constexpr std::size_t kFewestSamples = 256;
constexpr double kFewestRevolutions = 10;
constexpr double kUsualSpeedError = 0.015;
constexpr std::size_t kAveragedFrames = 24;

struct Window {
  std::size_t first = 0;
  std::size_t count = 0;
};

Window window_of(const Recording& recording, const ListenOptions& options) {
  const double length_s = static_cast<double>(recording.length()) / recording.rate_hz;
  const double from_s = options.from_s.value_or(0);
  if (from_s < 0 || from_s >= length_s || options.to_s.value_or(length_s) <= from_s) {
    throw InputError(fmt::format(
        "{} runs from 0 to {:.4g} s, so there is nothing from {:g} to {:g} s. Choose a part within "
        "it, with its start before its end.",
        recording.name, length_s, from_s, options.to_s.value_or(length_s)));
  }
  const double to_s = std::min(length_s, options.to_s.value_or(length_s));
  const auto first = static_cast<std::size_t>(from_s * recording.rate_hz);
  const auto end = std::min(recording.length(),
                            static_cast<std::size_t>(std::llround(to_s * recording.rate_hz)));
  if (end < first + kFewestSamples) {
    throw InputError(
        fmt::format("{}: {} samples are too short to tell anything. Record at least ten "
                    "revolutions of the cut.",
                    recording.name, end - first));
  }
  return {first, end - first};
}

void check_options(const Recording& recording, const ListenOptions& options) {
  if (!(options.rev_per_s > 0) || options.teeth < 1 || options.teeth > kMaxListenedTeeth) {
    throw InputError(fmt::format("Judging a cut needs a speed above zero and 1 to {} teeth.",
                                 kMaxListenedTeeth));
  }
  if (recording.length() == 0 || !(recording.rate_hz > 0)) {
    throw InputError(fmt::format("{} holds no samples with a known rate.", recording.name));
  }
  if (options.teeth * options.rev_per_s >= recording.rate_hz / 2) {
    throw InputError(
        fmt::format("{}: at {:g} samples a second it cannot hold the {:g} Hz at which the teeth "
                    "pass. Check the "
                    "rate, the speed and the number of teeth.",
                    recording.name, recording.rate_hz, options.teeth * options.rev_per_s));
  }
  if (options.channel && *options.channel >= recording.channels.size()) {
    throw InputError(fmt::format("{} has no channel {}.", recording.name, *options.channel + 1));
  }
}

IdleSound idle_sound_of(const Recording& idle, const Recording& cut, std::size_t channel,
                        const ListenOptions& options, const Progress& progress) {
  const auto named = std::ranges::find(idle.channels, cut.channels[channel].name, &Channel::name);
  if (named == idle.channels.end() && idle.channels.size() != cut.channels.size()) {
    throw InputError(fmt::format(
        "{} does not have the channels of {}. Record the idle machine with the same sensors.",
        idle.name, cut.name));
  }
  check_options(idle, {.rev_per_s = options.rev_per_s, .teeth = options.teeth});
  window_of(idle, {});
  const Channel& same = named != idle.channels.end() ? *named : idle.channels[channel];
  const CutLines lines =
      find_cut_lines(same.samples, idle.rate_hz, options.rev_per_s, options.teeth, progress);
  return idle_sound(lines, lines.frames.size());
}

/// The member of a family that moves the tool most. An accelerometer or a microphone favours high
/// frequencies by their square; a faint line's level is too doubtful to correct.
double chatter_hz(const Episode& episode, Quantity quantity) {
  const double exponent = quantity == Quantity::acceleration || quantity == Quantity::sound ? 4
                          : quantity == Quantity::velocity                                  ? 2
                                                                                            : 0;
  const double faintest = 0.03 * episode.strongest().power;
  return std::ranges::max(episode.family, {},
                          [&](const SpectralLine& line) {
                            return line.power < faintest
                                       ? 0
                                       : line.power / std::pow(line.frequency_hz, exponent);
                          })
      .frequency_hz;
}

/// The judging of one channel.
class Hearing {
 public:
  Hearing(const Recording& recording, std::size_t channel, const Window& window,
          const ListenOptions& options, bool known_idle, const Progress& progress)
      : options_(options),
        known_idle_(known_idle),
        quantity_(recording.channels[channel].quantity),
        samples_(
            std::span(recording.channels[channel].samples).subspan(window.first, window.count)),
        start_s_(static_cast<double>(window.first) / recording.rate_hz),
        cut_(find_cut_lines(samples_, recording.rate_hz, options.rev_per_s, options.teeth,
                            progress)),
        heard_{.channel = channel, .first_sample = window.first, .sample_count = window.count} {
    const std::optional<IdleSound> idle = find_idle_and_cutting(recording, progress);
    for (const bool cutting : cutting_) {
      verdicts_.push_back(cutting ? Verdict::stable : Verdict::idle);
    }
    judge_chatter();
    if (idle) {
      judge_forcing(*idle);
    }
    heard_.verdict = std::ranges::max(verdicts_);
    measure_speed();
    describe();
    state_doubts();
  }

  HeardCut result() && { return std::move(heard_); }

 private:
  double duration_s() const { return static_cast<double>(samples_.size()) / cut_.rate_hz; }

  bool steady_force() const { return options_.slot && can_cut_steadily(cut_.teeth); }

  std::optional<IdleSound> find_idle_and_cutting(const Recording& recording,
                                                 const Progress& progress) {
    if (known_idle_) {
      cutting_.assign(cut_.frames.size(), false);
      return idle_sound(cut_, cut_.frames.size());
    }
    std::optional<IdleSound> idle;
    if (options_.idle != nullptr) {
      idle = idle_sound_of(*options_.idle, recording, heard_.channel, options_, progress);
      mark_sources(cut_, *idle);
    }
    cutting_ = find_cutting(cut_, idle ? std::optional(idle->levels) : std::nullopt);

    if (steady_force() && !idle && std::ranges::count(cutting_, true) == 0) {
      cutting_.flip();
      cutting_assumed_ = true;
    }

    // A cutter's way to the work is an idle recording too.
    const auto lead_in =
        static_cast<std::size_t>(std::ranges::find(cutting_, true) - cutting_.begin());
    if (!idle && options_.teeth > 1 && (lead_in >= 4 || lead_in == cutting_.size())) {
      idle = idle_sound(cut_, lead_in == cutting_.size() ? lead_in : lead_in - 1);
      mark_sources(cut_, *idle);
    }
    return idle;
  }

  void judge_chatter() {
    episodes_ = find_episodes(cut_, samples_, cutting_);
    const auto is_chatter = [](const Episode& episode) {
      return episode.finding == Judgement::chatter;
    };
    if (!options_.uneven && std::ranges::none_of(episodes_, is_chatter)) {
      std::ranges::move(find_locked_episodes(cut_, cutting_), std::back_inserter(episodes_));
    }
    double onset_s = duration_s();
    for (const Episode& episode : episodes_) {
      if (!is_chatter(episode)) {
        continue;
      }
      onset_s = std::min(onset_s, episode.onset_s);
      if (!worst_ || episode.power > worst_->power) {
        worst_ = episode;
      }
      for (std::size_t i = episode.frames.first; i < episode.frames.end; ++i) {
        const bool begun = cut_.centre_s(cut_.frames[i]) + cut_.hop_s() / 2 >= episode.onset_s;
        if (begun || i + 1 == episode.frames.end) {
          verdicts_[i] = Verdict::chatter;
        }
      }
    }
    if (worst_) {
      Chatter chatter{chatter_hz(*worst_, quantity_), start_s_ + onset_s, worst_->family};
      const double faintest = 0.003 * worst_->strongest().power;
      std::erase_if(chatter.family,
                    [&](const SpectralLine& line) { return line.power < faintest; });
      const double tooth_hz = cut_.tooth_hz(cut_.frames[worst_->frames.end - 1]);
      const double off_hz = std::remainder(chatter.frequency_hz - tooth_hz / 2, tooth_hz);
      chatter.flip = cut_.teeth > 1 &&
                     std::abs(off_hz) < std::max(0.3 * cut_.bin_hz(),
                                                 worst_->on_harmonics ? options_.rev_per_s / 4 : 0);
      heard_.chatter = std::move(chatter);
    }
  }

  void judge_forcing(const IdleSound& idle) {
    std::vector<bool> calm;
    for (const Verdict verdict : verdicts_) {
      calm.push_back(verdict == Verdict::stable);
    }
    heard_.idle_lines = weigh_idle_lines(cut_, idle, calm);
    if (std::ranges::any_of(heard_.idle_lines, &IdleLine::trouble)) {
      std::ranges::replace(verdicts_, Verdict::stable, Verdict::forced);
    }
  }

  void measure_speed() {
    std::vector<double> speeds;
    std::size_t frames = 0;
    for (std::size_t i = 0; i < cut_.frames.size(); ++i) {
      if (cutting_[i] || heard_.verdict == Verdict::idle) {
        ++frames;
        if (cut_.frames[i].speed.heard) {
          speeds.push_back(cut_.frames[i].speed.rev_per_s);
        }
      }
    }
    // An idle machine's few lines may fit a speed by chance, but not the same one in every frame.
    const bool sure =
        heard_.verdict == Verdict::idle
            ? 4 * speeds.size() >= 3 * frames &&
                  statistics::quantile(speeds, 0.9) < 1.002 * statistics::quantile(speeds, 0.1)
            : 4 * speeds.size() >= frames;
    if (!speeds.empty() && sure) {
      heard_.rev_per_s = statistics::quantile(speeds);
    }
  }

  void describe() {
    std::vector<std::size_t> starts;
    std::vector<double> blurs;
    for (std::size_t i = 0; i < cut_.frames.size(); ++i) {
      const LineFrame& frame = cut_.frames[i];
      const double time_s = start_s_ + cut_.centre_s(frame);
      heard_.levels.push_back({time_s, frame.power, frame.synchronous_power(),
                               frame.power_of(LineKind::free) + frame.power_of(LineKind::source)});
      if (i == 0 || verdicts_[i] != verdicts_[i - 1]) {
        double from_s = i == 0 ? start_s_ : time_s - cut_.hop_s() / 2;
        if (i > 0) {
          const bool onset = verdicts_[i] == Verdict::chatter &&
                             std::abs(heard_.chatter->onset_s - from_s) < cut_.hop_s();
          from_s = onset ? heard_.chatter->onset_s : from_s;
          heard_.stretches.back().to_s = from_s;
        }
        heard_.stretches.push_back({from_s, start_s_ + duration_s(), verdicts_[i]});
      }
      if (verdicts_[i] == heard_.verdict) {
        starts.push_back(frame.start);
        blurs.push_back(frame.speed.blur);
      }
    }
    const std::size_t stride = starts.size() / kAveragedFrames + 1;
    std::erase_if(starts,
                  [stride, i = std::size_t{0}](std::size_t) mutable { return i++ % stride != 0; });
    heard_.spectrum = SpectrumAnalyser(cut_.frame_length, cut_.rate_hz).mean(samples_, starts);
    const FrameSpeed speed{heard_.rev_per_s.value_or(options_.rev_per_s), true,
                           2 * statistics::quantile(blurs)};
    heard_.lines = classify_lines(find_lines(heard_.spectrum), speed, cut_.teeth, cut_.bin_hz());
  }

  void doubt(std::string sentence) {
    heard_.conclusive = false;
    heard_.findings.push_back(Finding::caution("not_conclusive", std::move(sentence)));
  }

  void state_doubts() {
    const double revolutions = duration_s() * options_.rev_per_s;
    if (revolutions < kFewestRevolutions) {
      doubt(fmt::format(
          "The recording is too short to tell chatter from the spindle's harmonics, which lie "
          "{:.3g} Hz apart: it holds {:.1f} revolutions. Record at least {:.2g} s of cutting.",
          options_.rev_per_s, revolutions, 3 * kFewestRevolutions / options_.rev_per_s));
    }
    if (heard_.rev_per_s &&
        std::abs(*heard_.rev_per_s / options_.rev_per_s - 1) > kUsualSpeedError) {
      heard_.findings.push_back(Finding::caution(
          "speed_differs",
          fmt::format(
              "The lines fit a spindle speed of {:.0f} rpm, not the {:g} rpm given, and the cut is "
              "judged at that speed. Check the spindle override, the number of teeth and the "
              "sample "
              "rate.",
              60 * *heard_.rev_per_s, 60 * options_.rev_per_s)));
    }
    if (!heard_.rev_per_s && heard_.verdict != Verdict::idle && cut_.teeth > 1) {
      heard_.findings.push_back(Finding::note(
          "speed_unchecked",
          "No harmonics of the teeth were heard, so the spindle speed could not be checked."));
    }
    if (heard_.verdict == Verdict::chatter) {
      state_doubts_of_chatter();
    } else if (!episodes_.empty()) {
      state_what_was_passed_over();
    }
    if (heard_.verdict == Verdict::stable && (cut_.teeth == 1 || cutting_assumed_) &&
        options_.idle == nullptr && heard_.stretches.size() == 1) {
      heard_.findings.push_back(Finding::note(
          "sounds_idle",
          "This cut's force is steady, so when stable it sounds much like an idle machine. The "
          "tool is "
          "taken to be cutting throughout; an idle recording would settle it."));
    }
    if (heard_.verdict == Verdict::idle && can_cut_steadily(cut_.teeth) &&
        options_.idle == nullptr && !known_idle_) {
      heard_.findings.push_back(Finding::note(
          "sounds_idle",
          fmt::format("A stable full slot with {} teeth can sound like an idle machine. If that "
                      "was the cut, it "
                      "did not chatter.",
                      cut_.teeth)));
    }
  }

  void state_doubts_of_chatter() {
    if (worst_->on_harmonics) {
      heard_.findings.push_back(Finding::caution(
          "chatter_or_runout",
          "The strong lines lie on harmonics of the spindle, between those of the teeth. Chatter "
          "does that, above all the flip chatter of light cuts. So do runout or a chipped edge "
          "that "
          "keep a tooth from cutting, and a speed or tooth count given too high. Chatter goes in a "
          "much shallower cut; runout stays."));
    } else if (heard_.chatter->family.size() == 1 && heard_.chatter->onset_s <= start_s_ &&
               options_.idle == nullptr) {
      heard_.findings.push_back(Finding::caution(
          "chatter_or_source",
          fmt::format("The line at {:.1f} Hz is there from the start, so a pump or a drive could "
                      "be its source. "
                      "An idle recording would tell that from chatter.",
                      heard_.chatter->frequency_hz)));
    }
  }

  void state_what_was_passed_over() {
    const Episode loudest = std::ranges::max(episodes_, {}, &Episode::share);
    const double frequency_hz = loudest.strongest().frequency_hz;
    if (loudest.finding != Judgement::lone_tone &&
        loudest.share < (loudest.finding == Judgement::runout ? 1 : 0.25)) {
      return;
    }
    const auto lasting_and_loud = [&](const Episode& episode) {
      return episode.finding == Judgement::ringing && episode.share > (cut_.teeth > 1 ? 1.5 : 3) &&
             2 * static_cast<long>(episode.frames.size()) > std::ranges::count(cutting_, true);
    };
    if (const auto loud = std::ranges::find_if(episodes_, lasting_and_loud);
        loud != episodes_.end()) {
      doubt(
          fmt::format("An irregular vibration near {:.0f} Hz is the loudest thing in the cut. A "
                      "rough but stable cut "
                      "can ring like that, and so can violent chatter. Look at the surface, or "
                      "record a shallower cut.",
                      loud->strongest().frequency_hz));
      return;
    }
    const std::array<const char*, 6> reasons = {
        "",
        "swells and fades, as a resonance does that the cut's own roughness rings. It is not taken "
        "as chatter, but the cut may be near its limit",
        "dies away as the cut goes on. It is not taken as chatter, but if it takes long the cut is "
        "near its limit",
        "is loud only for a moment, as when the tool enters or leaves. It is not taken as chatter",
        "is faint and steady. It is taken for a fan or a drive, but mild chatter would sound the "
        "same; "
        "an idle recording would tell",
        "lies on a harmonic of the spindle, between two of the teeth's. It is taken as "
        "runout, but mild chatter at that frequency would sound the same"};
    heard_.findings.push_back(Finding::note(
        "other_vibration",
        fmt::format("From {:.2f} s a vibration at {:.0f} Hz {}.", start_s_ + loudest.onset_s,
                    frequency_hz, reasons[static_cast<std::size_t>(loudest.finding)])));
  }

  const ListenOptions& options_;
  bool known_idle_;
  Quantity quantity_;
  std::span<const double> samples_;
  double start_s_;
  CutLines cut_;
  HeardCut heard_;
  std::vector<bool> cutting_;
  bool cutting_assumed_ = false;
  std::vector<Verdict> verdicts_;
  std::vector<Episode> episodes_;
  std::optional<Episode> worst_;
};

/// The fraction of the samples that sit in runs at the signal's extremes.
double clipped_fraction(std::span<const double> samples) {
  const auto [least, most] = std::ranges::minmax(samples);
  std::size_t count = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    count += samples[i] == samples[i - 1] && (samples[i] == least || samples[i] == most) ? 1U : 0U;
  }
  return static_cast<double>(count) / static_cast<double>(samples.size());
}

void check_samples(const Recording& recording, const Window& window, HeardCut& heard) {
  const auto samples =
      std::span(recording.channels[heard.channel].samples).subspan(window.first, window.count);
  if (heard.verdict != Verdict::idle && clipped_fraction(samples) > 0.002) {
    heard.findings.push_back(Finding::caution(
        "signal_clipped",
        "The signal is clipped, which makes false lines. Lower the gain or move the sensor away."));
  }
  const auto gaps = std::ranges::count_if(recording.gaps, [&](const Gap& gap) {
    return gap.sample > window.first && gap.sample < window.first + window.count;
  });
  if (gaps > 0) {
    heard.findings.push_back(Finding::caution(
        "samples_lost",
        fmt::format("Samples were lost in {} places, which blurs the lines and shifts the times.",
                    gaps)));
  }
}

double clarity(const HeardCut& heard) {
  double sum = 0;
  for (const CutLine& line : heard.lines) {
    sum += line.kind == LineKind::hum ? 0 : std::log(line.prominence);
  }
  return sum;
}

HeardCut best_hearing(const Recording& recording, const ListenOptions& options, bool known_idle,
                      const Progress& progress) {
  check_options(recording, options);
  const Window window = window_of(recording, options);
  std::optional<HeardCut> best;
  for (std::size_t channel = 0; channel < recording.channels.size(); ++channel) {
    const std::vector<double>& samples = recording.channels[channel].samples;
    if (options.channel.value_or(channel) != channel ||
        std::ranges::adjacent_find(samples, std::not_equal_to<>()) == samples.end()) {
      continue;
    }
    if (!std::ranges::all_of(samples, [](double value) { return std::abs(value) < 1e100; })) {
      throw InputError(fmt::format("{}: channel {} holds values that are no usable numbers.",
                                   recording.name, in_quotes(recording.channels[channel].name)));
    }
    HeardCut heard = Hearing(recording, channel, window, options, known_idle, progress).result();
    if (!best ||
        std::pair(heard.verdict, clarity(heard)) > std::pair(best->verdict, clarity(*best))) {
      best = std::move(heard);
    }
  }
  if (!best) {
    throw InputError(fmt::format(
        "{} is silent: its samples are all the same. Check the sensor, its cable and its power.",
        recording.name));
  }
  check_samples(recording, window, *best);
  return *std::move(best);
}

}  // namespace

std::string to_string(Verdict verdict) {
  const std::array<const char*, 4> names = {"idle", "stable", "forced", "chatter"};
  return names[static_cast<std::size_t>(verdict)];
}

HeardCut listen_to_cut(const Recording& recording, const ListenOptions& options,
                       const Progress& progress) {
  return best_hearing(recording, options, false, progress);
}

HeardCut listen_to_idle(const Recording& recording, const ListenOptions& options,
                        const Progress& progress) {
  return best_hearing(recording, options, true, progress);
}

}  // namespace taplobe
