#include "tests/support/flawed_taps.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "acquisition/fft.h"
#include "fitting/hidden_advice.h"

namespace taplobe::test {
namespace {

/// Filters and mountings have fallen off by here, and no blow reaches it.
constexpr double kHighestSignalHz = 64e3;

constexpr double kRubberPulseS = 2e-3;
constexpr int kHitsWhenAsked = 2;

Complex half_sine(double length_s, double start_s, double frequency_hz) {
  const double x = 2 * frequency_hz * length_s;
  const double shape = std::abs(x - 1) < 1e-6 ? kPi / 4 : std::cos(kPi * x / 2) / (1 - x * x);
  return 2 * length_s / kPi * shape *
         std::polar(1.0, -kTwoPi * frequency_hz * (start_s + length_s / 2));
}

Complex high_pass(double corner_hz, double frequency_hz) {
  return Complex(0, frequency_hz) / Complex(corner_hz, frequency_hz);
}

/// Flat to 0.4 of the rate and nothing from half of it, with no phase, like a sigma-delta input.
double anti_alias_gain(double part_of_rate) {
  return std::pow(std::cos(kPi / 2 * std::clamp((part_of_rate - 0.4) / 0.1, 0.0, 1.0)), 2);
}

/// What the pickup gives for a unit force at the blow's height, and its change with that height.
struct TappedLine {
  Complex value;
  Complex per_m;
};

std::vector<TappedLine> tapped_lines(const std::vector<BeamMode>& modes, const Direction& direction,
                                     const TapConditions& conditions, std::size_t count,
                                     double step_hz) {
  constexpr double kStepM = 1e-4;
  std::vector<TappedLine> lines(count);
  std::vector<Complex> at_pickup(count);
  for (const BeamMode& mode : modes) {
    const double share = std::pow(dot(mode.at_tip.direction, direction), 2);
    const double pickup = mode.motion_at(conditions.heights.pickup_m);
    const double blow = mode.motion_at(conditions.heights.blow_m);
    const double slope = (mode.motion_at(conditions.heights.blow_m + kStepM) - blow) / kStepM;
    for (std::size_t k = 1; k < count && share > 0; ++k) {
      const Complex g = share * pickup * compliance(mode.at_tip, step_hz * static_cast<double>(k));
      at_pickup[k] += pickup * g;
      lines[k].value += blow * g;
      lines[k].per_m += slope * g;
    }
  }
  for (std::size_t k = 1; k < count; ++k) {
    const double hz = step_hz * static_cast<double>(k);
    const Complex s(0, kTwoPi * hz);
    Complex chain = (conditions.pickup == Quantity::acceleration ? s * s : s) *
                    high_pass(conditions.response_high_pass_hz, hz) *
                    std::polar(1.0, -s.imag() * conditions.delay_s) /
                    (1.0 + conditions.pickup_mass_kg * s * s * at_pickup[k]);
    if (conditions.mounting_hz > 0) {
      chain *= compliance({conditions.mounting_hz, 0.08, 1}, hz);
    }
    lines[k] = {chain * lines[k].value, chain * lines[k].per_m};
  }
  return lines;
}

/// Lines past half the rate fold back.
std::vector<double> sampled(const std::vector<Complex>& spectrum, std::size_t size,
                            double rate_hz) {
  std::vector<Complex> folded(size / 2 + 1);
  for (std::size_t k = 0; k < spectrum.size(); ++k) {
    const std::size_t line = k % size;
    folded[std::min(line, size - line)] +=
        rate_hz * (2 * line > size ? std::conj(spectrum[k]) : spectrum[k]);
  }
  return inverse_real_fft(folded, size);
}

void add_noise(std::vector<double>& samples, double noise, double tone, double tone_rad_per_sample,
               Draw& draw) {
  double phase = draw.between(0, kTwoPi);
  for (double& sample : samples) {
    phase += tone_rad_per_sample;
    const double bell = draw.between(-1, 1) + draw.between(-1, 1) + draw.between(-1, 1);
    sample += noise * bell + (tone > 0 ? tone * std::sin(phase) : 0);
  }
}

double peak_of(const Mode& mode) { return 1 / (mode.damping_ratio * mode.stiffness_n_per_m); }

TapConditions careful_conditions(const BeamMachine& machine, Draw& draw) {
  const std::vector<Mode> modes = machine.at_tip().modes;
  const Mode main = std::ranges::max(modes, {}, peak_of);
  double highest_hz = 0;  // Of the modes that could set the limit in a pocket.
  double lightest_kg = main.mass_kg();
  for (const Mode& mode : modes) {
    if (peak_of(mode) > 0.15 * peak_of(main)) {
      highest_hz = std::max(highest_hz, mode.frequency_hz);
      lightest_kg = std::min(lightest_kg, mode.mass_kg());
    }
  }
  TapConditions c{.hits = draw.whole(3, 5),
                  .rate_hz = highest_hz > 10e3  ? 102400.0
                             : highest_hz > 3e3 ? 51200.0
                                                : 25600.0,
                  .pulse_s = std::clamp(draw.between(0.4, 0.7) / highest_hz, 4e-5, 3e-4),
                  .heeds_advice = true,
                  .aim_sigma_m = 0.3e-3,
                  .force_high_pass_hz = 0.5,
                  .response_high_pass_hz = 0.5,
                  .noise = draw.log_between(1e-5, 1e-4)};
  if (main.mass_kg() < 0.01 && draw.chance(0.6)) {
    c.second_pulse_share = draw.between(0.15, 0.5);
    c.second_pulse_after_s = c.pulse_s + draw.between(2e-5, 1e-4);
  }
  // A laser, where even the lightest accelerometer would be a twentieth of the modal mass.
  const double mass_kg = std::min(draw.log_between(0.2e-3, 5e-3), lightest_kg / 20);
  if (mass_kg < 0.2e-3) {
    c.pickup = Quantity::velocity;
  } else {
    c.stated_mass_kg = mass_kg;
    c.pickup_mass_kg = mass_kg * draw.between(0.95, 1.15);
  }
  const double height_m = draw.between(1e-3, 3e-3);
  c.heights = {height_m, height_m};
  const double stated_m = height_m + draw.between(-0.3e-3, 0.3e-3);
  c.stated_heights = {stated_m, stated_m};
  return c;
}

bool asks_for_soft_tip(const Recording& first_hit, const FrfOptions& options) {
  try {
    return std::ranges::any_of(
        hidden_mode_findings(measure_compliance({&first_hit, 1}, options)),
        [](const Finding& advice) { return advice.mend.find("soft") != std::string::npos; });
  } catch (const InputError&) {
    return false;
  }
}

struct Flaw {
  const char* name;
  std::function<void(TapConditions&, Cut&, Draw&)> apply;
};

void fit_accelerometer(TapConditions& c, Draw& draw) {
  c.pickup = Quantity::acceleration;
  c.pickup_mass_kg = draw.log_between(0.3e-3, 5e-3);
}

void tap_higher(TapConditions& c, Cut& cut, Draw& draw) {
  const double overhang_m = std::visit([](auto& kind) { return kind.overhang_m; }, cut).value_or(0);
  c.heights.blow_m = std::clamp(draw.between(0.05, 0.2) * overhang_m, 3e-3, 15e-3);
  c.heights.pickup_m = draw.sign() > 0 ? c.heights.blow_m : c.heights.pickup_m;
  c.stated_heights = c.heights;
}

const std::vector<Flaw>& every_flaw() {
  using C = TapConditions;
  static const std::vector<Flaw> flaws{
      {"soft tip", [](C& c, Cut&, Draw& d) { c.pulse_s *= d.log_between(2, 10); }},
      {"low rate", [](C& c, Cut&, Draw& d) { c.rate_hz = 1000 * std::round(d.between(5, 16)); }},
      {"no filter",
       [](C& c, Cut&, Draw& d) {
         c.anti_alias_filter = false;
         c.rate_hz = 1000 * std::round(d.between(8, 26));
       }},
      {"short record", [](C& c, Cut&, Draw& d) { c.record_s = d.between(0.08, 0.25); }},
      {"one hit",
       [](C& c, Cut&, Draw&) {
         c.hits = 1;
         c.heeds_advice = false;
       }},
      {"advice ignored", [](C& c, Cut&, Draw&) { c.heeds_advice = false; }},
      {"noise", [](C& c, Cut&, Draw& d) { c.noise = d.log_between(3e-4, 3e-3); }},
      {"pump",
       [](C& c, Cut&, Draw& d) {
         c.tone_hz = d.log_between(24, 300);
         c.tone = d.log_between(1e-4, 3e-3);
       }},
      {"double hit",
       [](C& c, Cut&, Draw& d) {
         c.second_pulse_share = d.between(0.1, 0.8);
         c.second_pulse_after_s = d.log_between(1e-3, 30e-3);
       }},
      {"mass unstated",
       [](C& c, Cut&, Draw& d) {
         fit_accelerometer(c, d);
         c.stated_mass_kg.reset();
       }},
      {"heavy pickup",
       [](C& c, Cut&, Draw& d) {
         fit_accelerometer(c, d);
         c.stated_mass_kg = c.pickup_mass_kg / d.between(0.95, 1.15);
       }},
      {"high tap", tap_higher},
      {"overhang unstated",
       [](C& c, Cut& cut, Draw& d) {
         tap_higher(c, cut, d);
         std::visit([](auto& kind) { kind.overhang_m.reset(); }, cut);
       }},
      {"unequal high-pass",
       [](C& c, Cut&, Draw& d) {
         (d.sign() > 0 ? c.force_high_pass_hz : c.response_high_pass_hz) = d.between(2, 8);
       }},
      {"delay", [](C& c, Cut&, Draw& d) { c.delay_s = d.sign() * d.log_between(2e-6, 3e-5); }},
      {"soft mounting", [](C& c, Cut&, Draw& d) { c.mounting_hz = d.log_between(5e3, 20e3); }}};
  return flaws;
}

}  // namespace

std::vector<Recording> tap_recordings(const std::vector<BeamMode>& modes,
                                      const Direction& direction, const TapConditions& conditions,
                                      Draw& draw) {
  // The signals repeat after this long, by which time a frame has all but stopped ringing.
  const double period_s = std::max(1.0, conditions.record_s);
  const double rate_hz = conditions.rate_hz;
  const std::size_t size = good_fft_size(static_cast<std::size_t>(period_s * rate_hz));
  const double step_hz = rate_hz / static_cast<double>(size);
  const std::size_t count = conditions.anti_alias_filter
                                ? size / 2
                                : static_cast<std::size_t>(kHighestSignalHz / step_hz);
  const std::vector<TappedLine> lines = tapped_lines(modes, direction, conditions, count, step_hz);

  std::vector<Recording> recordings;
  std::map<Quantity, double> first_peak;
  for (int hit = 0; hit < conditions.hits + conditions.soft_hits; ++hit) {
    const double start_s = draw.between(0.02, 0.021);
    const bool soft = hit >= conditions.hits;
    const double pulse_s = (soft ? kRubberPulseS : conditions.pulse_s) * draw.between(0.9, 1.1);
    const double peak_n = conditions.peak_force_n * draw.between(0.7, 1.3);
    const double second_s = start_s + conditions.second_pulse_after_s * draw.between(0.9, 1.1);
    const double miss_m = std::sqrt(3.0) * conditions.aim_sigma_m * draw.between(-1, 1);
    std::vector<Complex> force(count);
    std::vector<Complex> response(count);
    for (std::size_t k = 1; k < count; ++k) {
      const double hz = step_hz * static_cast<double>(k);
      Complex blow = half_sine(pulse_s, start_s, hz);
      if (conditions.second_pulse_share > 0 && !soft) {
        blow += conditions.second_pulse_share * half_sine(pulse_s, second_s, hz);
      }
      blow *= peak_n * (conditions.anti_alias_filter ? anti_alias_gain(hz / rate_hz) : 1);
      force[k] = blow * high_pass(conditions.force_high_pass_hz, hz);
      response[k] = blow * (lines[k].value + miss_m * lines[k].per_m);
    }
    Recording recording{.name = "tap " + to_string(direction), .rate_hz = rate_hz};
    recording.channels = {{"hammer", Quantity::force, sampled(force, size, rate_hz)},
                          {"pickup", conditions.pickup, sampled(response, size, rate_hz)}};
    recording.channels.back().mass_kg = conditions.stated_mass_kg;
    for (Channel& channel : recording.channels) {
      channel.samples.resize(static_cast<std::size_t>(conditions.record_s * rate_hz));
      const double own = std::ranges::max(channel.samples, {}, [](double x) { return x * x; });
      const double peak = first_peak.try_emplace(channel.quantity, std::abs(own)).first->second;
      add_noise(channel.samples, peak * conditions.noise,
                channel.quantity == Quantity::force ? 0 : peak * conditions.tone,
                kTwoPi * conditions.tone_hz / rate_hz, draw);
    }
    recordings.push_back(std::move(recording));
  }
  return recordings;
}

std::vector<Measurement> measured_taps(const std::vector<BeamMode>& modes,
                                       const TapConditions& conditions, Draw& draw) {
  std::vector<Measurement> measurements;
  for (const Direction& direction : {kAxisX, kAxisY}) {
    const FrfOptions options{.axes = Axes{direction, direction},
                             .heights = conditions.stated_heights};
    TapConditions offered = conditions;
    offered.soft_hits += conditions.heeds_advice ? kHitsWhenAsked : 0;
    std::vector<Recording> recordings = tap_recordings(modes, direction, offered, draw);
    if (conditions.heeds_advice && !asks_for_soft_tip(recordings.front(), options)) {
      recordings.resize(recordings.size() - kHitsWhenAsked);
    }
    measurements.push_back(measure_compliance(recordings, options));
  }
  return measurements;
}

FlawedTest random_flawed_test(Draw& draw) {
  FlawedTest test{draw.chance(0.3) ? random_lathe(draw) : random_mill(draw)};
  test.conditions = careful_conditions(test.machine, draw);
  test.stated_cut = test.machine.cut;
  std::vector<Flaw> left = every_flaw();
  for (int count = draw.whole(-1, 3); count > 0; --count) {
    const auto flaw = left.begin() + draw.whole(0, static_cast<int>(left.size()) - 1);
    flaw->apply(test.conditions, test.stated_cut, draw);
    test.flaws.emplace_back(flaw->name);
    left.erase(flaw);
  }
  return test;
}

}  // namespace taplobe::test
