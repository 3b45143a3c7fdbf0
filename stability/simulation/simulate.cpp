#include "stability/simulation/simulate.h"

#include <limits>
#include <random>
#include <utility>

#include "acquisition/fft.h"
#include "acquisition/spectra/power_spectrum.h"
#include "stability/simulation/motion.h"

namespace taplobe {
namespace {

using simulation::Cutter;
using simulation::Vector;

constexpr double kStepsPerCycle = 40;
constexpr double kMostSteps = 3e7;
constexpr double kMostSpectrumSteps = 2e6;
constexpr std::size_t kSpectrumStride = 4;

/// How many periods to follow: at least `periods`, and `decay_times` of the slowest mode.
std::size_t period_count(const Cutter& cutter, std::size_t period_steps, double decay_per_s,
                         double periods, double decay_times, double most_steps) {
  const auto steps = static_cast<double>(period_steps);
  const double wanted = std::max(periods, decay_times / (decay_per_s * cutter.step_s() * steps));
  return static_cast<std::size_t>(std::max(periods / 8, std::min(wanted, most_steps / steps)));
}

/// Collects a stretch of motion, and finds the frequency at which it has most power.
class LineFinder {
 public:
  void add(const Vector& position) {
    if (count_++ % kSpectrumStride == 0) {
      x_.push_back(position.x);
      y_.push_back(position.y);
    }
  }

  double strongest_hz(double step_s) const {
    SpectrumAnalyser analyser(good_fft_size_below(x_.size()), 1 / (step_s * kSpectrumStride));
    PowerSpectrum spectrum = analyser(x_);
    const PowerSpectrum across = analyser(y_);
    std::ranges::transform(spectrum.power, across.power, spectrum.power.begin(), std::plus<>());
    const auto peak = std::ranges::max_element(spectrum.power) - spectrum.power.begin();
    return spectrum.peak(static_cast<std::size_t>(peak)).frequency_hz;
  }

 private:
  std::size_t count_ = 0;
  std::vector<double> x_;
  std::vector<double> y_;
};

/// The mean of the second half of `values` under a Hann window, which is blind to beats.
double late_mean(const std::vector<double>& values) {
  const std::size_t count = values.size() / 2;
  double sum = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const double phase = kTwoPi * (static_cast<double>(i) + 0.5) / static_cast<double>(count);
    sum += (1 - std::cos(phase)) * values[values.size() - count + i];
  }
  return sum / static_cast<double>(count);
}

/// Follows the full cut one period at a time.
class Follower {
 public:
  Follower(const Model& model, const Cutter& cutter)
      : cutter_(cutter), cut_(model, cutter), period_steps_(cutter.period_steps(true)) {
    samples_.step_s = cutter.step_s() * static_cast<double>(cutter.steps_per_tooth());
  }

  /// Returns the mean square of x(t) - x(t - period), which is zero once the cut has settled.
  double period(LineFinder* finder = nullptr, CutTrace* trace = nullptr) {
    double squares = 0;
    for (std::size_t step = 0; step < period_steps_; ++step) {
      const auto [position, force] = cut_.step();
      const Vector change = position - cut_.structure().past(period_steps_);
      squares += dot(change, change);
      if (step % cutter_.steps_per_tooth() == 0) {
        samples_.x_m.push_back(position.x);
        samples_.y_m.push_back(position.y);
      }
      if (finder != nullptr) {
        finder->add(change);
      }
      if (trace != nullptr) {
        trace->force_x_n.push_back(force.x);
        trace->force_y_n.push_back(force.y);
        trace->x_m.push_back(position.x);
        trace->y_m.push_back(position.y);
      }
    }
    ++periods_done_;
    return squares / static_cast<double>(period_steps_);
  }

  std::size_t periods(double least, double decay_times, double most_steps) {
    return period_count(cutter_, period_steps_, cut_.structure().slowest_decay_per_s(), least,
                        decay_times, most_steps);
  }

  /// Whole revolutions that hold at least eight teeth, where that is not too many steps.
  CutTrace trace() {
    const std::size_t periods_per_rev = cutter_.steps_per_rev() / period_steps_;
    while (periods_done_ % periods_per_rev != 0) {
      period();
    }
    const std::size_t wanted_steps = std::min<std::size_t>(8 * cutter_.steps_per_tooth(), 100000);
    CutTrace trace{.step_s = cutter_.step_s()};
    while (trace.x_m.size() < wanted_steps || periods_done_ % periods_per_rev != 0) {
      period(nullptr, &trace);
    }
    return trace;
  }

  const ToothSamples& samples() const { return samples_; }

 private:
  const Cutter& cutter_;
  simulation::FullCut cut_;
  std::size_t period_steps_;
  std::size_t periods_done_ = 0;
  ToothSamples samples_;
};

/// Whether what does not repeat dies away: to nothing, or steadily through the last of five equal
/// stretches. Chatter levels off instead, once the edges begin to leave the work.
bool settles(Follower& follower, double duration, const Progress& progress) {
  constexpr std::size_t kStretches = 5;
  constexpr double kGone = 1e-9;
  constexpr double kFalling = 0.85;
  const std::size_t periods =
      follower.periods(60 * duration, 30 * duration, duration * kMostSteps / (4 * kStretches));
  std::array<double, kStretches> levels{};
  double largest = 0;
  for (std::size_t done = 0; done < kStretches * periods; ++done) {
    progress.advance("Simulating the cut",
                     static_cast<double>(done) / static_cast<double>(kStretches * periods));
    const double level = follower.period();
    largest = std::max(largest, level);
    if (level <= kGone * largest) {
      return true;
    }
    levels[done / periods] += level;
  }
  return levels[4] < kFalling * levels[3] && levels[3] < kFalling * levels[2] &&
         levels[2] < kFalling * levels[1];
}

/// A wall is left by whichever tooth reaches furthest into it; a turned surface by the mean
/// position.
double surface_error_m(const Cutter& cutter, const CutTrace& trace) {
  const Vector normal = cutter.finishing_normal();
  const std::size_t count = trace.x_m.size();
  const auto reach = [&](std::size_t step) {
    return dot(normal, {trace.x_m[step % count], trace.y_m[step % count]});
  };
  if (!cutter.milling()) {
    double sum = 0;
    for (std::size_t step = 0; step < count; ++step) {
      sum += reach(step);
    }
    return -sum / static_cast<double>(count);
  }
  std::vector<double> furthest(cutter.cells() / cutter.steps_per_rev(),
                               std::numeric_limits<double>::lowest());
  for (const simulation::Edge& edge : cutter.edges()) {
    const double at = cutter.finishing_step(edge);
    const double part = at - std::floor(at);
    for (auto step = static_cast<std::size_t>(at); step < count; step += cutter.steps_per_rev()) {
      const double reached = (1 - part) * reach(step) + part * reach(step + 1) + edge.runout_m;
      furthest[edge.slice] = std::max(furthest[edge.slice], reached);
    }
  }
  return -std::ranges::max(furthest, {}, [](double reached) { return std::abs(reached); });
}

double span_of(const std::vector<double>& values) {
  const auto [least, most] = std::ranges::minmax(values);
  return most - least;
}

/// The frequency of a linear cut's motion, with its steady growth taken out.
double linear_frequency_hz(simulation::LinearCut& cut, const Cutter& cutter, double rate_per_s) {
  const std::size_t steps = cutter.period_steps(false);
  const std::size_t periods = period_count(cutter, steps, cut.structure().slowest_decay_per_s(), 32,
                                           10, kMostSpectrumSteps);
  const double fade = std::exp(-rate_per_s * cutter.step_s());
  LineFinder finder;
  for (std::size_t period = 0; period < periods; ++period) {
    double scale = 1;
    for (std::size_t step = 0; step < steps; ++step) {
      finder.add(scale * cut.step());
      scale *= fade;
    }
    cut.structure().scale(scale);
  }
  return finder.strongest_hz(cutter.step_s());
}

}  // namespace

Simulation simulate_cut(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                        const SimulationOptions& options, const Progress& progress) {
  const Cutter cutter(model, cut, rev_per_s, depth_m,
                      {.steps_per_cycle = kStepsPerCycle * options.resolution});
  Follower follower(model, cutter);
  Simulation result{.stable = settles(follower, options.duration, progress),
                    .feed_m = cutter.feed_m(),
                    .feed_assumed = cutter.feed_assumed()};
  if (!result.stable) {
    LineFinder finder;
    for (std::size_t left = follower.periods(32, 10, kMostSpectrumSteps); left > 0; --left) {
      progress.check();
      follower.period(&finder);
    }
    result.chatter_hz = finder.strongest_hz(cutter.step_s());
  }
  result.trace = follower.trace();
  result.samples = follower.samples();

  const CutTrace& trace = result.trace;
  for (std::size_t i = 0; i < trace.x_m.size(); ++i) {
    result.peak_force_n =
        std::max(result.peak_force_n, std::hypot(trace.force_x_n[i], trace.force_y_n[i]));
  }
  result.vibration_m = std::max(span_of(trace.x_m), span_of(trace.y_m));
  result.surface_error_m = surface_error_m(cutter, trace);
  return result;
}

bool cut_settles(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                 const Progress& progress) {
  const Cutter cutter(model, cut, rev_per_s, depth_m, {.steps_per_cycle = kStepsPerCycle});
  Follower follower(model, cutter);
  return settles(follower, 1, progress);
}

Growth small_vibration_growth(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                              const SimulationOptions& options, const Progress& progress) {
  constexpr double kAgreement = 0.01;
  constexpr int kDoublings = 5;
  const Cutter cutter(model, cut, rev_per_s, depth_m,
                      {.steps_per_cycle = kStepsPerCycle * options.resolution, .most_slices = 200});
  simulation::LinearCut linear(model, cutter);
  const double decay_per_s = linear.structure().slowest_decay_per_s();
  if (std::isinf(decay_per_s)) {
    throw InputError("No mode of the model moves in the cutting plane, so nothing can vibrate.");
  }
  const std::size_t steps = cutter.period_steps(false);
  const double period_s = cutter.step_s() * static_cast<double>(steps);

  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> push(-1, 1);
  for (std::size_t step = 0; step < steps; ++step) {
    linear.step({push(random), push(random)});
  }

  // Each period's motion is scaled back to unit size, so its size is that period's growth.
  std::size_t check_at = period_count(cutter, steps, decay_per_s, 64 * options.duration,
                                      16 * options.duration, kMostSteps / (1 << kDoublings));
  const std::size_t most_periods = check_at << kDoublings;
  std::vector<double> rates;
  double rate_per_s = std::numeric_limits<double>::infinity();
  while (rates.size() < most_periods) {
    progress.check();
    double squares = 0;
    for (std::size_t step = 0; step < steps; ++step) {
      const Vector position = linear.step();
      squares += dot(position, position);
    }
    if (!std::isfinite(squares) || squares == 0) {
      throw InputError("At this depth the vibration changes too fast to be followed.");
    }
    linear.structure().scale(1 / std::sqrt(squares));
    rates.push_back(std::log(squares) / (2 * period_s));
    if (rates.size() == check_at) {
      const double before = std::exchange(rate_per_s, late_mean(rates));
      if (std::abs(rate_per_s - before) < kAgreement * std::abs(rate_per_s)) {
        break;
      }
      check_at *= 2;
    }
  }
  return {rate_per_s, linear_frequency_hz(linear, cutter, rate_per_s)};
}

}  // namespace taplobe
