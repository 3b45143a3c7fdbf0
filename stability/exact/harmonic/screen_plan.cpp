#include "stability/exact/harmonic/screen_plan.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace taplobe::exact {
namespace {

constexpr std::size_t kTurns = 2 * kCellsAtOnce;

/// By what share a gain on the screen may be off; the tolerance is a bound that overstates it.
constexpr double kScreenMargin = 0.04;
/// A gain may be greater by this much half-way between two of the screen's directions.
constexpr double kTurnMargin = 0.02;

}  // namespace

std::optional<Fineness> with_more_directions(Fineness fineness) {
  constexpr std::array<std::size_t, 3> kDirections{13, 19, 27};
  const auto* more = std::ranges::upper_bound(kDirections, fineness.directions);
  if (more == kDirections.end()) {
    return std::nullopt;
  }
  fineness.directions = *more;
  return fineness;
}

std::optional<Fineness> with_more_lines_and_depths(Fineness fineness) {
  constexpr std::array<Fineness, 2> kFiner{{{0.015, 9, 8}, {0.004, 13, 16}}};
  for (Fineness finer : kFiner) {
    if (finer.tolerance < fineness.tolerance) {
      finer.directions = std::max(finer.directions, fineness.directions);
      return finer;
    }
  }
  return std::nullopt;
}

ScreenOptions screen_directions(const Milling& milling, const Fineness& fineness,
                                bool every_direction) {
  ScreenOptions options{.turn_period_rad = direction_period_rad(milling.plane),
                        .margin = kScreenMargin};
  if (every_direction) {
    const auto half_turns = static_cast<std::size_t>(std::lround(options.turn_period_rad / kPi));
    options.solved_turns = (fineness.directions - 1) * half_turns + 1;
    options.turns = kTurns * half_turns;
    options.margin += kTurnMargin;
  }
  return options;
}

std::vector<double> screen_depths_m(const Milling& milling, double rev_per_s, double top_m,
                                    const Fineness& fineness, bool every_direction) {
  // Where helixes differ, the gains ripple once for each wave that an edge crosses.
  constexpr double kRungsForRipple = 6;
  const std::size_t step = every_direction ? 1 : kCellsAtOnce;
  const auto ripple_rungs =
      static_cast<std::size_t>(kRungsForRipple * milling.waves_crossed(rev_per_s, top_m));
  const std::size_t rungs =
      std::max(every_direction ? fineness.rungs : 0, (ripple_rungs / step + 1) * step);

  // Otherwise, the more the ringing dies away between teeth, the longer the determinant stays
  // near 1.
  constexpr double kPower = 0.65;
  constexpr double kDecayThatHalvesIt = 5;
  const PlanePole& pole =
      *std::ranges::max_element(milling.plane.poles, {}, &PlanePole::peak_m_per_n);
  const double decay = milling.teeth.spread_rad_per_m() > 0
                           ? 0
                           : -pole.pole_per_s.real() * milling.period_s(rev_per_s);
  std::vector<double> depths_m;
  for (std::size_t i = 1; i <= rungs; ++i) {
    depths_m.push_back(top_m * std::pow(static_cast<double>(i) / static_cast<double>(rungs),
                                        kPower / (1 + decay / kDecayThatHalvesIt)));
  }
  return depths_m;
}

PhaseSteps screen_steps(const Milling& milling, double rev_per_s, const Truncation& truncation) {
  constexpr double kSwing = 0.25;
  const double period_s = milling.period_s(rev_per_s);
  const auto swings = [&](const PlanePole& pole) {
    const double omega = std::abs(pole.pole_per_s);
    const double regeneration =
        static_cast<double>(milling.teeth.period_teeth()) * std::min(2.0, omega * period_s);
    const double damping = omega * milling.damper(rev_per_s) / milling.cut.kt_pa;
    return pole.peak_m_per_n * truncation.spring_n_per_m() * (regeneration + damping) > kSwing;
  };
  return {milling.plane, period_s, swings};
}

double screen_work(const Truncation::Extent& extent) {
  constexpr double kSetUp = 500;
  const auto lines = static_cast<double>(extent.lines.count());
  const double width = std::min<double>(extent.harmonics, 0.6 * lines);
  return kSetUp + lines * width * (width + 2 * static_cast<double>(extent.lines.terms.size() - 1));
}

}  // namespace taplobe::exact
