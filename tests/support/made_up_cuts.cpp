// Uses nothing of the product but the Recording that it returns, so that a habit of the product's
// simulation cannot pass for a trait of real cuts.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <vector>

#include "tests/support/known_cuts.h"

namespace taplobe::test {
namespace {

using Track = std::vector<double>;
constexpr double kCycle = 2 * std::numbers::pi;

class Studio {
 public:
  Studio(std::uint64_t seed, ToolPath path) : random_(seed * 7919 + 13), path_(path) {}

  KnownCut record() {
    plan();
    const Track turns = spindle();
    const Track contact = teeth_in_contact(turns);
    Track sound = resonant(contact);
    scale_to(sound, 1);
    if (cut_.chatter_hz) {
      mix(sound, squeal(contact), log_between(0.8, 8));
    }
    mix(sound, filtered(noise(contact), between(2000, 5000), 0.4), log_between(0.05, 0.7));
    reverberate(sound);
    if (cut_.idle) {
      std::ranges::fill(sound, 0);
    }
    add_machine(sound, turns);
    if (has("coolant", 0.4)) {
      mix(sound, filtered(noise({}), between(1500, 6000), 0.7), log_between(0.3, 3));
    }
    if (has("speech", 0.4)) {
      mix(sound, voice(), log_between(0.3, 3));
    }
    if (has("knocks", 0.2)) {
      mix(sound, filtered(knocks(), between(500, 3000), 0.003), log_between(0.2, 1));
    }
    mix(sound, noise({}), 0.03);
    if (has("clipping", 0.1)) {
      const double most = 0.6 * std::ranges::max(sound);
      std::ranges::for_each(sound, [&](double& value) { value = std::clamp(value, -most, most); });
    }
    cut_.recording = {.name = "made up", .rate_hz = rate_hz_, .channels = {{.samples = sound}}};
    return cut_;
  }

 private:
  double between(double low, double high) {
    return std::uniform_real_distribution<double>(low, high)(random_);
  }
  double log_between(double low, double high) { return low * std::pow(high / low, between(0, 1)); }
  bool has(const std::string& trait, double chance) {
    const bool drawn = between(0, 1) < chance;
    cut_.story += drawn ? ", " + trait : "";
    return drawn;
  }
  double time_s(std::size_t i) const { return static_cast<double>(i) / rate_hz_; }
  static double rise(double part) { return std::clamp(part, 0.0, 1.0); }

  void plan() {
    rate_hz_ = between(0, 1) < 0.5 ? 44100 : 16000;
    cut_.teeth = static_cast<int>(between(path_ == ToolPath::pass ? 1 : 2, 7));
    cut_.idle = path_ == ToolPath::air;
    cut_.rev_per_s = (lathe() ? log_between(300, 2500) : log_between(1500, 15000)) / 60;
    cut_.story = std::to_string(cut_.teeth) + " teeth, " +
                 std::to_string(std::lround(60 * cut_.rev_per_s)) + " rpm";
    resonance_hz_ = log_between(std::max(500.0, 0.8 * cut_.teeth * cut_.rev_per_s), 4000);
    if (between(0, 1) < 0.5 && !cut_.idle) {
      // Regeneration puts chatter in the upper half of the gap between two tooth harmonics.
      const double tooth_hz = cut_.teeth * cut_.rev_per_s;
      cut_.chatter_hz = tooth_hz * (std::floor(resonance_hz_ / tooth_hz) + between(0.4, 0.92));
      resonance_hz_ = *cut_.chatter_hz * between(0.95, 1);
      cut_.story += ", chatter at " + std::to_string(std::lround(*cut_.chatter_hz)) + " Hz";
    }
    cut_.stated_rev_per_s =
        cut_.rev_per_s * (has("speed misstated", 0.2) ? between(0.8, 1.25) : between(0.995, 1.005));
    spin_up_s_ = has("spin-up", 0.3) ? between(0.4, 1.2) : 0;
    const bool cropped = spin_up_s_ == 0 && has("cropped", 0.25);
    const double length_s = has("short pass", 0.35) ? between(0.9, 2) : between(2.5, 5);
    enter_s_ = cropped ? -2 : spin_up_s_ + between(0.4, 1.2);
    leave_s_ = cropped ? length_s + 2 : enter_s_ + length_s;
    sweep_s_ = between(0.02, 0.25) * length_s;
    count_ = static_cast<std::size_t>((cropped ? length_s : leave_s_ + 0.6) * rate_hz_);
    if (path_ == ToolPath::trochoid) {
      loop_hz_ = log_between(1, 6);
      cut_.story += ", " + std::to_string(std::lround(60 * loop_hz_)) + " loops a minute";
    }
  }

  bool lathe() const { return cut_.teeth == 1; }

  /// From 0 in the air to 1 at full engagement.
  double engaged(std::size_t i) const {
    const double loop =
        loop_hz_ > 0 ? rise(0.3 + 0.7 * std::sin(kCycle * loop_hz_ * time_s(i))) : 1;
    return loop * std::min(rise((time_s(i) - enter_s_) / sweep_s_),
                           rise((leave_s_ - time_s(i)) / sweep_s_));
  }

  Track spindle() {
    const double droop = has("droop", 0.4) ? between(0.002, 0.012) : 0;
    const double hunting = between(0, 0.001);
    const double hunting_hz = between(0.3, 3);
    Track turns(count_);
    for (std::size_t i = 1; i < count_; ++i) {
      const double up = spin_up_s_ > 0 ? rise(time_s(i) / spin_up_s_) : 1;
      const double speed = up * (1 + droop * (1 - engaged(i))) *
                           (1 + hunting * std::sin(kCycle * hunting_hz * time_s(i)));
      turns[i] = turns[i - 1] + speed * cut_.rev_per_s / rate_hz_;
    }
    return turns;
  }

  /// A rounded pulse for each tooth, as long as the arc in contact. A lathe's contact is steady.
  Track teeth_in_contact(const Track& turns) {
    const double arc = between(0.15, 1);
    const double runout = has("runout", 0.25) ? between(0.3, 0.9) : between(0, 0.15);
    const double heaviest = between(0, 1);
    Track contact(count_);
    for (std::size_t i = 0; i < count_; ++i) {
      const double passes = turns[i] * cut_.teeth;
      const double tooth = lathe() ? passes : std::floor(passes) / cut_.teeth;
      const double part = (passes - std::floor(passes)) / std::max(arc * engaged(i), 1e-9);
      const double pulse = lathe() ? 1 : part < 1 ? std::sin(kCycle / 2 * part * part) : 0;
      contact[i] = engaged(i) * pulse * (1 + runout * std::cos(kCycle * (tooth - heaviest)));
    }
    return contact;
  }

  /// White noise under an envelope, if there is one.
  Track noise(const Track& envelope) {
    std::normal_distribution<double> normal;
    Track track(count_);
    for (std::size_t i = 0; i < count_; ++i) {
      track[i] = normal(random_) * (envelope.empty() ? 1 : envelope[i]);
    }
    return track;
  }

  /// A band-pass biquad.
  Track filtered(const Track& input, double centre_hz, double damping) const {
    const double angle = kCycle * std::min(centre_hz, 0.4 * rate_hz_) / rate_hz_;
    const double width = std::sin(angle) * damping;
    const double turn = 2 * std::cos(angle);
    Track output(count_);
    for (std::size_t i = 2; i < count_; ++i) {
      output[i] =
          (width * (input[i] - input[i - 2]) + turn * output[i - 1] - (1 - width) * output[i - 2]) /
          (1 + width);
    }
    return output;
  }

  /// The force, rough from the chips, through the tool's resonance and two of the machine's.
  Track resonant(const Track& contact) {
    Track force = noise(contact);
    const double roughness = between(0.05, 0.4);
    for (std::size_t i = 0; i < count_; ++i) {
      force[i] = contact[i] + roughness * force[i];
    }
    Track sound = filtered(force, resonance_hz_, between(0.01, 0.05));
    for (int other = 0; other < 2; ++other) {
      const Track more = filtered(force, log_between(300, 6000), between(0.02, 0.1));
      const double gain = between(0.1, 0.7);
      std::ranges::transform(sound, more, sound.begin(),
                             [&](double a, double b) { return a + gain * b; });
    }
    return sound;
  }

  /// A tone that grows, drifts and trembles, with an overtone, and chopped in part by the teeth.
  Track squeal(const Track& contact) {
    const double growth_s = between(0.05, 0.3);
    const double drift = between(0, 0.003);
    const double tremble = between(0, 0.25);
    const double tremble_hz = between(1, 8);
    const double chopped = between(0.2, 1);
    const double overtone = log_between(0.02, 0.3);
    Track track(count_);
    double phase = 0;
    for (std::size_t i = 0; i < count_; ++i) {
      const double t = time_s(i);
      phase += kCycle * *cut_.chatter_hz * (1 + drift * std::sin(1.3 * t)) / rate_hz_;
      const double grown = rise((t - enter_s_ - sweep_s_ / 2) / growth_s) * engaged(i);
      const double second = 2 * *cut_.chatter_hz < 0.45 * rate_hz_ ? std::sin(2 * phase) : 0;
      track[i] = grown * grown * (1 + tremble * std::sin(kCycle * tremble_hz * t)) *
                 (std::sin(phase) + overtone * second) * (1 - chopped + chopped * contact[i]);
    }
    return track;
  }

  /// Feedback combs, as between the walls of an enclosure.
  void reverberate(Track& sound) {
    for (int wall = 0; wall < 3; ++wall) {
      const auto delay = static_cast<std::size_t>(between(0.004, 0.03) * rate_hz_);
      const double gain = between(-0.4, 0.4);
      for (std::size_t i = delay; i < count_; ++i) {
        sound[i] += gain * sound[i - delay];
      }
    }
  }

  /// The unbalance, a bearing's whine, and a pump with its overtones.
  void add_machine(Track& sound, const Track& turns) {
    const double unbalance = log_between(0.02, 0.4);
    const double whine = has("whine", 0.4) ? log_between(0.05, 0.6) : 0;
    const double whine_order = between(4, 25);
    const double pump = has("pump", 0.4) ? log_between(0.05, 0.6) : 0;
    const double pump_hz = between(150, 900);
    for (std::size_t i = 0; i < count_; ++i) {
      const double stroke = kCycle * pump_hz * time_s(i);
      sound[i] +=
          unbalance * (std::sin(kCycle * turns[i]) + 0.3 * std::sin(2 * kCycle * turns[i])) +
          whine * std::sin(kCycle * whine_order * turns[i]) +
          pump * (std::sin(stroke) + 0.4 * std::sin(2 * stroke) + 0.2 * std::sin(3 * stroke));
    }
  }

  /// Glottal pulses through two formants, a word at a time; some vowels are drawn out.
  Track voice() {
    Track pulses(count_);
    const double pitch_hz = between(90, 240);
    for (double t = between(0, 0.5); t < time_s(count_); t += between(0.05, 0.6)) {
      const double from_s = t;
      const double length_s = log_between(0.12, 0.6);
      const double first = between(0.85, 1.2);
      const double last = first * between(0.85, 1.12);
      for (; t < std::min(from_s + length_s, time_s(count_ - 2));
           t +=
           between(0.995, 1.005) / (pitch_hz * std::lerp(first, last, (t - from_s) / length_s))) {
        const double at = t * rate_hz_;
        const double height = std::sqrt(std::sin(kCycle / 2 * (t - from_s) / length_s));
        pulses[static_cast<std::size_t>(at)] += height * (1 - (at - std::floor(at)));
        pulses[static_cast<std::size_t>(at) + 1] += height * (at - std::floor(at));
      }
    }
    Track track = filtered(pulses, between(350, 800), 0.08);
    const Track upper = filtered(pulses, between(1000, 2200), 0.04);
    std::ranges::transform(track, upper, track.begin(),
                           [](double a, double b) { return a + 0.5 * b; });
    return track;
  }

  Track knocks() {
    Track track(count_);
    for (double t = between(0, 0.5); t < time_s(count_ - 1); t += between(0.2, 2)) {
      track[static_cast<std::size_t>(t * rate_hz_)] = between(0.3, 1);
    }
    return track;
  }

  /// Sets the root mean square of the time in which the tool cuts.
  void scale_to(Track& track, double level) const {
    double sum = 1e-30;
    double count = 0;
    for (std::size_t i = 0; i < count_; ++i) {
      sum += engaged(i) > 0 && time_s(i) > 0.05 ? track[i] * track[i] : 0;
      count += engaged(i) > 0 ? 1 : 0;
    }
    const double gain = sum > 1e-12 ? level / std::sqrt(sum / count) : 0;
    std::ranges::for_each(track, [&](double& value) { value *= gain; });
  }

  void mix(Track& sound, Track more, double level) const {
    scale_to(more, level);
    std::ranges::transform(sound, more, sound.begin(), std::plus<>());
  }

  std::mt19937_64 random_;
  ToolPath path_;
  KnownCut cut_;
  double rate_hz_ = 0;
  std::size_t count_ = 0;
  double resonance_hz_ = 0;
  double spin_up_s_ = 0;
  double enter_s_ = 0;
  double leave_s_ = 0;
  double sweep_s_ = 0;
  double loop_hz_ = 0;
};

}  // namespace

KnownCut made_up_cut(std::uint64_t seed, ToolPath path) {
  KnownCut cut = Studio(seed, path).record();
  cut.story = "seed " + std::to_string(seed) + ": " + cut.story;
  return cut;
}

}  // namespace taplobe::test
