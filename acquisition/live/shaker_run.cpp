#include "acquisition/live/shaker_run.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>

#include "acquisition/impact/find_hits.h"
#include "acquisition/spectra/transfer.h"
#include "base/statistics.h"
#include "base/text.h"

namespace taplobe {
namespace {

constexpr double kQuietS = 0.3;
constexpr double kProbeS = 1;
constexpr double kTailS = 0.5;
constexpr double kShortestTestS = 2;
constexpr double kLongestTestS = 600;
constexpr double kAimedLoad = 0.5;
constexpr double kHighestLoad = 0.7;

/// Plays one signal after another on the drive's thread, at a level that never jumps. It fades out
/// by itself when it has not heard from the inputs for half a second, since the force is then
/// unwatched.
class Player {
 public:
  explicit Player(double rate_hz)
      : rise_(-std::expm1(-1 / (0.05 * rate_hz))),
        fall_(-std::expm1(-1 / (0.003 * rate_hz))),
        patience_(samples_in(0.5, rate_hz)) {}

  void start(std::vector<double> signal) {
    const std::scoped_lock lock(mutex_);
    signal_.swap(signal);
    next_ = 0;
  }

  /// Returns whether the signal has been played to its end.
  bool keep_alive(double level) {
    const std::scoped_lock lock(mutex_);
    wanted_ = level;
    unwatched_ = 0;
    return next_ == signal_.size();
  }

  void fill(std::span<double> samples) {
    const std::scoped_lock lock(mutex_);
    for (double& sample : samples) {
      const double wanted = ++unwatched_ > patience_ ? 0 : wanted_;
      level_ += (wanted - level_) * (wanted > level_ ? rise_ : fall_);
      level_ = wanted == 0 && level_ < 1e-6 ? 0 : level_;
      sample = level_ > 0 && next_ < signal_.size() ? level_ * signal_[next_++] : 0;
    }
  }

 private:
  double rise_;
  double fall_;
  std::size_t patience_;
  std::mutex mutex_;
  std::vector<double> signal_;
  std::size_t next_ = 0;
  std::size_t unwatched_ = 0;
  double wanted_ = 0;
  double level_ = 0;
};

Band band_of(const ShakerOptions& options, double slowest_rate_hz) {
  const double highest_hz = kAliasFreeFraction * slowest_rate_hz;
  const Band band = options.band.value_or(Band{20, std::min(5000.0, 0.4 * slowest_rate_hz)});
  if (band.low_hz < 1 || band.high_hz > highest_hz || band.high_hz < band.low_hz + 10) {
    throw InputError(fmt::format(
        "The shaker's band must lie between 1 and {:.0f} Hz at this sample rate, and be at least "
        "10 Hz wide. Choose another band or a higher rate.",
        highest_hz));
  }
  return band;
}

class ShakerTest {
 public:
  ShakerTest(Device& device, Drive* drive, const std::vector<Sensor>& sensors,
             const ShakerOptions& options, const Progress& progress)
      : device_(device),
        drive_(drive),
        options_(options),
        progress_(progress),
        inputs_(device.info(), sensors),
        force_(layout_of(inputs_.empty_recording(), options.frf).force),
        recording_(inputs_.empty_recording()) {}

  ShakerTest(const ShakerTest&) = delete;
  ShakerTest& operator=(const ShakerTest&) = delete;
  ~ShakerTest() { silence(); }

  ShakerRun run(double duration_s) {
    require_room(recording_, duration_s);
    const Band band = drive_ != nullptr
                          ? band_of(options_, std::min(recording_.rate_hz, drive_->rate_hz()))
                          : Band{};
    listen(kQuietS);
    offset_n_ = statistics::mean(force());
    if (drive_ == nullptr) {
      listen(duration_s - kQuietS, "Recording");
    } else {
      const double noise_n = statistics::deviation(force());
      player_ = std::make_shared<Player>(drive_->rate_hz());
      drive_->play([player = player_](std::span<double> samples) { player->fill(samples); });
      ramp_up(band, noise_n);
      play(drive_signal(options_.signal, band, duration_s, drive_->rate_hz()), "Shaking");
      listen(kTailS);
    }
    silence();
    FrfOptions frf = options_.frf;
    frf.excitation = Excitation::shaker;
    ShakerRun result{measure_compliance({&recording_, 1}, frf, progress_), std::move(recording_),
                     peak_force_n_, level_};
    add_findings(result.measurement.findings, findings_);
    return result;
  }

 private:
  std::span<const double> force() const { return recording_.channels[force_].samples; }
  double recorded_s() const {
    return static_cast<double>(recording_.length()) / recording_.rate_hz;
  }

  void silence() noexcept {
    if (drive_ != nullptr) {
      drive_->silence();
    }
  }

  [[noreturn]] void fault(const std::string& cause) {
    silence();
    throw IoError((drive_ != nullptr ? "The shaker was stopped: " : "The test was stopped: ") +
                  cause);
  }

  /// Records one block. Returns its load: the greatest share of the force limit or of a range.
  double take_block() {
    const std::optional<SampleBlock> block = device_.read(progress_.stop);
    if (!block) {
      throw Cancelled();
    }
    progress_.check();
    add_findings(findings_, block->findings);
    inputs_.append(*block, recording_);
    double peak_n = 0;
    for (const double value : force().last(offset_n_ ? block->length() : 0)) {
      peak_n = std::max(peak_n, std::abs(value - offset_n_.value_or(0)));
    }
    peak_force_n_ = std::max(peak_force_n_, peak_n);
    if (peak_n >= options_.force_limit_n) {
      fault(
          fmt::format("the force reached {:.3g} N, and its limit is {:.3g} N. Turn the "
                      "amplifier down, or raise the limit if the machine can bear it.",
                      peak_n, options_.force_limit_n));
    }
    if (player_ && !block->gap_before.empty()) {
      fault("samples were lost (" + block->gap_before +
            "), so the force could not be watched. Check the cable, or lower the sample rate.");
    }
    double load = peak_n / options_.force_limit_n;
    const std::vector<InputLevel> levels = inputs_.levels(*block);
    for (const InputLevel& level : levels) {
      if (player_ && level.clipped) {
        fault("the input " + in_quotes(level.name) +
              " is clipped. Turn the amplifier down, or choose a wider range.");
      }
      load = std::max(load, level.range_used);
    }
    if (options_.on_levels) {
      options_.on_levels(levels, level_);
    }
    return load;
  }

  void listen(double duration_s, std::string_view step = {}) {
    const double start_s = recorded_s();
    while (recorded_s() < start_s + duration_s) {
      take_block();
      if (player_) {
        player_->keep_alive(level_);
      }
      if (!step.empty()) {
        progress_.advance(step, (recorded_s() - start_s) / duration_s);
      }
    }
  }

  /// Plays a signal into a fresh recording, and returns the greatest load. The response lags the
  /// drive, so the level is lowered again only if the load still grows or has had time to fall.
  double play(std::vector<double> signal, std::string_view step) {
    const double duration_s = static_cast<double>(signal.size()) / drive_->rate_hz();
    recording_ = inputs_.empty_recording();
    player_->start(std::move(signal));
    double greatest = 0;
    double answered = 0;
    double answered_s = 0;
    while (!player_->keep_alive(level_)) {
      const double load = take_block();
      greatest = std::max(greatest, load);
      if (load > kHighestLoad && (load > 1.05 * answered || recorded_s() > answered_s + 0.25)) {
        level_ *= kAimedLoad / load;
        answered = load;
        answered_s = recorded_s();
      }
      if (recorded_s() > 1.5 * duration_s + 5) {
        fault("the output does not play. Check the sound device that drives the amplifier.");
      }
      progress_.advance(step, recorded_s() / duration_s);
    }
    return greatest;
  }

  /// Probes with short signals of the test's own kind, since a sine builds up a resonance far
  /// more than noise of the same peak.
  void ramp_up(const Band& band, double noise_n) {
    const double rate_hz = drive_->rate_hz();
    const std::vector<double> probe =
        options_.signal == ShakerSignal::burst_random
            ? band_noise(band, kProbeS, rate_hz, 0)
            : drive_signal(ShakerSignal::swept_sine, band, kProbeS, rate_hz);
    for (level_ = options_.level / 100;;) {
      const double room = kAimedLoad / play(probe, "Raising the level");
      if (room < 1.15 || level_ >= options_.level) {
        break;
      }
      level_ = std::min(options_.level, level_ * std::min(room, 4.0));
    }
    if (statistics::deviation(force()) <= 1.5 * noise_n) {
      fault(level_ < options_.level
                ? "a pickup fills its range while the force is still lost in its noise. Check the "
                  "force sensor, or give the pickup a wider range."
                : "the force sensor shows no force. Check the amplifier, the stinger, and the "
                  "sensor's cable and power.");
    }
    listen(kTailS);
  }

  Device& device_;
  Drive* drive_;
  const ShakerOptions& options_;
  const Progress& progress_;
  Inputs inputs_;
  std::size_t force_;
  Recording recording_;
  std::shared_ptr<Player> player_;
  std::optional<double> offset_n_;
  double level_ = 0;
  double peak_force_n_ = 0;
  Findings findings_;
};

}  // namespace

ShakerRun run_shaker(Device& device, Drive* drive, const std::vector<Sensor>& sensors,
                     const ShakerOptions& options, const Progress& progress) {
  const double duration_s =
      options.duration_s.value_or(options.signal == ShakerSignal::stepped_sine ? 60 : 20);
  if (!(duration_s >= kShortestTestS && duration_s <= kLongestTestS)) {
    throw InputError("A shaker test lasts from 2 to 600 s. Choose a duration between them.");
  }
  if (!(options.level > 0 && options.level <= 1 && options.force_limit_n > 0)) {
    throw InputError(
        "The shaker needs a level above 0 and up to 100%, and a positive force limit.");
  }
  return ShakerTest(device, drive, sensors, options, progress).run(duration_s);
}

}  // namespace taplobe
