#include "stability/exact/multipliers/sweep.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "stability/exact/multipliers/locus.h"
#include "stability/exact/problem/phase_steps.h"

namespace taplobe::exact {
namespace {

constexpr int kMaxRounds = 60;
constexpr std::size_t kMostUnknowns = 800;  // past this, marching in depth is much faster

/// Phases from 0 to pi, of which those after 0 fill whole sets of lanes, less `spare`.
std::vector<double> first_phases(const Milling& milling, double period_s, double reach_m,
                                 std::size_t spare) {
  const double spring = milling.spring_n_per_m(reach_m);
  const std::vector<double> marks = PhaseSteps(milling.plane, period_s, [&](const PlanePole& pole) {
                                      return matters(pole, spring);
                                    }).marks();
  const std::size_t whole = marks.size() - 2;
  const double steps =
      static_cast<double>(whole) + (kPi - marks[whole]) / (marks.back() - marks[whole]);
  const std::size_t count = (whole + spare + kLanes) / kLanes * kLanes - spare;
  std::vector<double> phases(count + 1, kPi);
  for (std::size_t i = 0; i < count; ++i) {
    const double place = steps * static_cast<double>(i) / static_cast<double>(count);
    const auto k = static_cast<std::size_t>(place);
    phases[i] = std::lerp(marks[k], marks[k + 1], place - static_cast<double>(k));
  }
  return phases;
}

}  // namespace

Sweep sweep_borders(const Milling& milling, double rev_per_s, const SweepOptions& options,
                    Arnoldi& arnoldi) {
  const double reach_m = options.reach_m;
  Sweep sweep{.loop = make_loop(milling, rev_per_s, options.frozen_m, reach_m, kMostUnknowns)};
  if (!sweep.loop) {
    return sweep;
  }
  // Motion that repeats from tooth to tooth leaves the chip as it was, so every gain is zero.
  const bool nothing_at_zero = milling.teeth.even() && milling.cut.process_damping_n_per_m == 0;
  Locus locus(nothing_at_zero);
  std::vector<Complex> gains;
  const auto sample = [&](std::span<const double> phases) {
    if (arnoldi.work() > options.work_limit ||
        !sweep.loop->find_gains(multipliers_at(phases), 1 / reach_m, arnoldi)) {
      sweep.last_phases_rad.clear();
      return false;
    }
    gains.resize(arnoldi.eigenvalues().size());
    for (std::size_t lane = 0; lane < phases.size(); ++lane) {
      for (std::size_t i = 0; i < gains.size(); ++i) {
        gains[i] = reach_m * arnoldi.eigenvalues()[i].at(lane);
      }
      locus.add_sample(phases[lane], gains);
    }
    sweep.last_phases_rad.assign(phases.begin(), phases.end());
    return true;
  };

  const std::vector<double> phases =
      first_phases(milling, sweep.loop->mesh.period_s, reach_m, nothing_at_zero ? 0 : 1);
  if (nothing_at_zero) {
    locus.add_sample(0, {});
  }
  for (std::size_t i = nothing_at_zero ? 1 : 0; i < phases.size(); i += kLanes) {
    if (!sample(std::span(phases).subspan(i, kLanes))) {
      return sweep;
    }
  }
  const double ceiling = options.all_up_to_m > 0 ? reach_m / options.all_up_to_m
                                                 : std::numeric_limits<double>::infinity();
  for (int round = 0;; ++round) {
    const std::vector<double> more = locus.next_phases(ceiling, kLanes);
    sweep.converged = more.empty();
    if (sweep.converged || round == kMaxRounds || !sample(more)) {
      break;
    }
  }
  sweep.sure_up_to_m = reach_m / std::max(1.0, locus.highest_doubt());
  for (const Crossing& crossing : locus.crossings()) {
    sweep.borders.push_back({reach_m / crossing.gain, crossing.phase_rad, crossing.leaving});
  }
  return sweep;
}

double chatter_hz(const Milling& milling, Sweep& sweep, const Border& border, Arnoldi& arnoldi) {
  // A sample this close to the border has the same vibration, for the purpose.
  constexpr double kCloseRad = 0.03;
  constexpr double kCloseGain = 0.03;
  Loop& loop = *sweep.loop;
  std::vector<double>& phases = sweep.last_phases_rad;
  const double gain = 1 / border.depth_m;
  const auto distance = [&](double phase) { return std::abs(phase - border.phase_rad); };
  auto lane =
      static_cast<std::size_t>(std::ranges::min_element(phases, {}, distance) - phases.begin());
  if (phases.empty() || distance(phases[lane]) > kCloseRad ||
      std::abs(arnoldi.nearest(lane, gain) - gain) > kCloseGain * gain) {
    phases = {border.phase_rad};
    lane = 0;
    if (!loop.find_gains(multipliers_at(phases), gain, arnoldi)) {
      phases.clear();
      return milling.most_flexible_hz();
    }
  }
  const std::vector<Lanes> motion = arnoldi.eigenvectors(in_all_lanes(arnoldi.nearest(lane, gain)));
  const std::vector<Complex> force = lane_of(loop.force_of(multipliers_at(phases), motion), lane);
  const double period_s = loop.mesh.period_s;
  const int place = strongest_line(milling.plane, loop.mesh, force, {0, phases[lane] / period_s});
  return line_hz(border.phase_rad, place, period_s);
}

}  // namespace taplobe::exact
