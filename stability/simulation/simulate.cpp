#include "stability/simulation/simulate.h"

#include <limits>
#include <numeric>
#include <random>
#include <utility>

#include "acquisition/fft.h"
#include "acquisition/spectra/power_spectrum.h"
#include "stability/cut/edge_chord.h"
#include "stability/simulation/follower.h"
#include "stability/simulation/motion.h"

namespace taplobe {
namespace {

using simulation::Cutter;
using simulation::FeedAngles;
using simulation::Follower;
using simulation::period_count;
using simulation::Vector;

constexpr double kStepsPerCycle = 40;
constexpr double kMostSteps = 3e7;
constexpr double kMostSpectrumSteps = 2e6;
constexpr std::size_t kSpectrumStride = 4;

/// Collects a stretch of motion, and finds the frequency at which it has most power.
class LineFinder {
 public:
  void add(const Vector& position) {
    if (count_++ % kSpectrumStride == 0) {
      x_.push_back(position.x);
      y_.push_back(position.y);
      z_.push_back(position.z);
    }
  }

  double strongest_hz(double step_s) const {
    SpectrumAnalyser analyser(good_fft_size_below(x_.size()), 1 / (step_s * kSpectrumStride));
    PowerSpectrum spectrum = analyser(x_);
    for (const std::vector<double>* across : {&y_, &z_}) {
      std::ranges::transform(spectrum.power, analyser(*across).power, spectrum.power.begin(),
                             std::plus<>());
    }
    const auto peak = std::ranges::max_element(spectrum.power) - spectrum.power.begin();
    return spectrum.peak(static_cast<std::size_t>(peak)).frequency_hz;
  }

 private:
  std::size_t count_ = 0;
  std::vector<double> x_;
  std::vector<double> y_;
  std::vector<double> z_;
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

Cutter full_cutter(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                   double resolution) {
  constexpr double kLeastShareOfSteps = 0.25;
  return {model,
          cut,
          rev_per_s,
          depth_m,
          {.steps_per_cycle = kStepsPerCycle * resolution, .least_share = kLeastShareOfSteps}};
}

bool feeds_every_way(const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  return milling != nullptr && milling->feeds_every_way;
}

/// Feeding the opposite way changes nothing, unless a mode leans out of the cutting plane.
std::vector<FeedAngles> feed_angles(const Model& model, const Cut& cut, const Cutter& cutter) {
  FeedAngles angles{0, 30, 45, 60, 90, 120, 135, 150};
  for (double& angle : angles) {
    angle = cutter.feed_angle_rad() + (feeds_every_way(cut) ? angle * kDegree : 0);
  }
  const auto leans = [](const Mode& mode) {
    return std::abs(mode.direction.z) * std::hypot(mode.direction.x, mode.direction.y) > 1e-9;
  };
  std::vector<FeedAngles> all{angles};
  if (feeds_every_way(cut) && std::ranges::any_of(model.modes, leans)) {
    std::ranges::transform(angles, all.emplace_back().begin(), [](double a) { return a + kPi; });
  }
  return all;
}

double larger_in_size(double a, double b) { return std::abs(b) > std::abs(a) ? b : a; }

/// A wall is left by whichever tooth reaches furthest into it, a face mill's floor by its tips, and
/// a turned surface by the mean position. The trace holds whole periods.
double surface_error_m(const Cut& cut, const Cutter& cutter, const CutTrace& trace,
                       double feed_rad) {
  const std::size_t count = trace.x_m.size();
  std::vector<double> furthest(cutter.finishes().empty() ? 0 : cutter.finishes().back().slice + 1,
                               std::numeric_limits<double>::lowest());
  for (const simulation::Finish& finish : cutter.finishes()) {
    const Vector normal = finish.normal.turned(std::cos(feed_rad), std::sin(feed_rad));
    const auto reach = [&](std::size_t step) {
      step %= count;
      return dot(normal, {trace.x_m[step], trace.y_m[step], trace.z_m[step]});
    };
    if (!cutter.milling()) {
      double sum = 0;
      for (std::size_t step = 0; step < count; ++step) {
        sum += reach(step);
      }
      return -sum / static_cast<double>(count);
    }
    const double part = finish.step - std::floor(finish.step);
    for (std::size_t step = static_cast<std::size_t>(finish.step) % cutter.period_steps();
         step < count; step += cutter.period_steps()) {
      const double reached = std::lerp(reach(step), reach(step + 1), part) + finish.runout_m;
      furthest[finish.slice] = std::max(furthest[finish.slice], reached);
    }
  }
  double error_m = -std::accumulate(furthest.begin(), furthest.end(), 0.0, larger_in_size);
  if (std::get<MillingCut>(cut).entering_angle_rad < 89 * kDegree) {
    error_m = std::accumulate(trace.z_m.begin(), trace.z_m.end(), error_m, larger_in_size);
  }
  return error_m;
}

double vibration_m(const CutTrace& trace) {
  double widest_m = 0;
  for (const std::vector<double>* values : {&trace.x_m, &trace.y_m, &trace.z_m}) {
    const auto [least, most] = std::ranges::minmax(*values);
    widest_m = std::max(widest_m, most - least);
  }
  return widest_m;
}

/// Every direction of feed, followed until all settle or one chatters.
struct Survey {
  CutOutcome outcome;
  std::shared_ptr<Follower> follower;  ///< With its lane, the worst direction.
  std::size_t lane = 0;
  double feed_rad = 0;
};

Survey survey(const Model& model, const Cut& cut, const Cutter& cutter, double duration,
              bool to_the_end, const Progress& progress) {
  Survey worst{{.feed_m = cutter.feed_m(), .feed_assumed = cutter.feed_assumed()}};
  const CutOutcome chatters = worst.outcome;
  for (const FeedAngles& angles : feed_angles(model, cut, cutter)) {
    const auto follower = std::make_shared<Follower>(model, cutter, angles);
    if (const auto lane = follower->chattering_lane(duration, to_the_end, progress)) {
      return {chatters, follower, *lane, angles.at(*lane)};
    }
    for (std::size_t lane = 0; lane < (feeds_every_way(cut) ? angles.size() : 1); ++lane) {
      const CutTrace trace = follower->last_period(lane);
      worst.outcome.surface_error_m = larger_in_size(
          worst.outcome.surface_error_m, surface_error_m(cut, cutter, trace, angles.at(lane)));
      if (!worst.follower || vibration_m(trace) > worst.outcome.vibration_m) {
        worst = {worst.outcome, follower, lane, angles.at(lane)};
        worst.outcome.vibration_m = vibration_m(trace);
      }
    }
  }
  worst.outcome.stable = true;
  return worst;
}

/// Whole revolutions that hold at least eight teeth, where that is not too many steps.
CutTrace last_revolutions(Follower& follower, std::size_t lane, const Cutter& cutter) {
  while (follower.steps_done() % cutter.steps_per_rev() != 0) {
    follower.watch(lane, [](const auto&...) {});
  }
  const std::size_t wanted_steps = std::min<std::size_t>(8 * cutter.steps_per_tooth(), 100000);
  CutTrace trace{.step_s = cutter.step_s()};
  while (trace.x_m.size() < wanted_steps || follower.steps_done() % cutter.steps_per_rev() != 0) {
    follower.watch(lane, [&](const Vector& position, const Vector&, const Vector& force) {
      trace.force_x_n.push_back(force.x);
      trace.force_y_n.push_back(force.y);
      trace.force_z_n.push_back(force.z);
      trace.x_m.push_back(position.x);
      trace.y_m.push_back(position.y);
      trace.z_m.push_back(position.z);
    });
  }
  return trace;
}

/// Of the modes that can change the chip; infinite if there is none.
double slowest_decay_per_s(const Model& model, const Cut& cut) {
  double slowest = std::numeric_limits<double>::infinity();
  for (const Mode& mode : model.modes) {
    if (has_shaped_edge(cut) || std::hypot(mode.direction.x, mode.direction.y) > 1e-6) {
      slowest = std::min(slowest, mode.decay_rate_per_s());
    }
  }
  return slowest;
}

/// The frequency of a linear cut's motion, with its steady growth taken out.
double linear_frequency_hz(simulation::LinearCut& cut, const Cutter& cutter, double decay_per_s,
                           double rate_per_s) {
  const std::size_t steps = cutter.period_steps();
  const std::size_t periods = period_count(cutter, decay_per_s, 32, 10, kMostSpectrumSteps);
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
  const Cutter cutter = full_cutter(model, cut, rev_per_s, depth_m, options.resolution);
  const auto [outcome, follower, lane, feed_rad] =
      survey(model, cut, cutter, options.duration, true, progress);
  Simulation result{outcome};
  if (feeds_every_way(cut)) {
    result.worst_feed_angle_rad = feed_rad;
  }
  if (!result.stable) {
    LineFinder finder;
    for (std::size_t left =
             period_count(cutter, slowest_decay_per_s(model, cut), 32, 10, kMostSpectrumSteps);
         left > 0; --left) {
      progress.check();
      follower->watch(
          lane, [&](const Vector&, const Vector& change, const Vector&) { finder.add(change); });
    }
    result.chatter_hz = finder.strongest_hz(cutter.step_s());
  }
  const CutTrace& trace = result.trace = last_revolutions(*follower, lane, cutter);
  result.samples = follower->samples(lane);
  for (std::size_t i = 0; i < trace.x_m.size(); ++i) {
    result.peak_force_n =
        std::max(result.peak_force_n,
                 std::hypot(trace.force_x_n[i], trace.force_y_n[i], trace.force_z_n[i]));
  }
  if (!result.stable) {
    result.vibration_m = vibration_m(trace);
    result.surface_error_m = surface_error_m(cut, cutter, trace, feed_rad);
  }
  return result;
}

CutOutcome cut_outcome(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                       const Progress& progress) {
  const Cutter cutter = full_cutter(model, cut, rev_per_s, depth_m, 1);
  return survey(model, cut, cutter, 1, false, progress).outcome;
}

Growth small_vibration_growth(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                              const SimulationOptions& options, const Progress& progress) {
  constexpr double kAgreement = 0.01;
  constexpr int kDoublings = 5;
  Cut true_running = cut;
  if (auto* milling = std::get_if<MillingCut>(&true_running)) {
    milling->runout_m.clear();
  }
  const Cutter cutter(model, true_running, rev_per_s, depth_m,
                      {.steps_per_cycle = kStepsPerCycle * options.resolution, .most_slices = 200});
  simulation::LinearCut linear(model, cutter);
  const double decay_per_s = slowest_decay_per_s(model, cut);
  if (std::isinf(decay_per_s)) {
    throw InputError("No mode of the model moves in the cutting plane, so nothing can vibrate.");
  }
  const std::size_t steps = cutter.period_steps();
  const double period_s = cutter.step_s() * static_cast<double>(steps);

  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> push(-1, 1);
  for (std::size_t step = 0; step < steps; ++step) {
    linear.step({push(random), push(random), has_shaped_edge(cut) ? push(random) : 0});
  }

  // Each period's motion is scaled back to unit size, so its size is that period's growth.
  std::size_t check_at = period_count(cutter, decay_per_s, 64 * options.duration,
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
  return {rate_per_s, linear_frequency_hz(linear, cutter, decay_per_s, rate_per_s)};
}

}  // namespace taplobe
