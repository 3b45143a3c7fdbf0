#include "stability/frequency_domain/any_speed.h"

#include <algorithm>
#include <cmath>

#include "stability/cut/edge_chord.h"
#include "stability/frequency_domain/depth_search.h"
#include "stability/frequency_domain/mean_force.h"

namespace taplobe {
namespace {

/// A limit beyond this is the rounding error of a direction factor that is really zero.
constexpr double kRigidDepthM = 1e6;

/// A shaped edge is searched from a light finishing cut to far beyond any tool.
constexpr double kFirstTrialM = 1e-4;
constexpr double kLastTrialM = 10;
constexpr double kShapedTolerance = 1e-11;

/// Of the highest value on the grid: a lower one there hides no higher peak.
constexpr double kWorthRefining = 0.7;

struct Peak {
  double frequency_hz = 0;
  double value = 0;
};

/// Climbs from `start` by steps that begin at `step_hz` and halve. It needs no smoothness, only one
/// peak within a step of the start.
template <typename Function>
Peak climb(const Function& function, Peak start, double step_hz,
           const std::vector<double>& grid_hz) {
  constexpr int kHalvings = 30;
  for (int i = 0; i < kHalvings; ++i) {
    step_hz /= 2;
    const double centre_hz = start.frequency_hz;
    for (const double offset_hz : {-step_hz, step_hz}) {
      const double frequency_hz =
          std::clamp(centre_hz + offset_hz, grid_hz.front(), grid_hz.back());
      if (const double value = function(frequency_hz); value > start.value) {
        start = {frequency_hz, value};
      }
    }
  }
  return start;
}

/// The highest point of a function that is never negative and that the grid resolves.
template <typename Function>
Peak highest(const Function& function, const std::vector<double>& grid_hz,
             const std::vector<double>& values) {
  const double threshold = values.empty() ? 0 : kWorthRefining * std::ranges::max(values);
  Peak best;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t before = i > 0 ? i - 1 : i;
    const std::size_t after = std::min(i + 1, values.size() - 1);
    if (values[i] > threshold && values[i] >= std::max(values[before], values[after])) {
      const double step_hz = std::max(grid_hz[i] - grid_hz[before], grid_hz[after] - grid_hz[i]);
      const Peak peak = climb(function, {grid_hz[i], values[i]}, step_hz, grid_hz);
      best = peak.value > best.value ? peak : best;
    }
  }
  return best;
}

template <typename Function>
Peak highest(const Function& function, const std::vector<double>& grid_hz) {
  std::vector<double> values(grid_hz.size());
  std::ranges::transform(grid_hz, values.begin(), function);
  return highest(function, grid_hz, values);
}

/// The largest s = 1 / b with |g + s| = overlap |g|, or zero where there is none.
double strength(Complex gain, double overlap) {
  constexpr double kRounding = 1e-18;  // Lets a root of Im g count where the overlap is zero.
  const double real_squared = gain.real() * gain.real();
  const double square =
      overlap * overlap * real_squared - (1 - overlap * overlap) * gain.imag() * gain.imag();
  if (square < -kRounding * real_squared) {
    return 0;
  }
  return std::max(0.0, std::sqrt(std::max(0.0, square)) - gain.real());
}

/// With little overlap, chatter is possible only in slivers of frequency around the places where
/// the locus crosses the negative real axis. This is the grid with those places added.
template <typename Gain>
std::vector<double> grid_with_crossings(const std::vector<double>& plain_hz, const Gain& gain) {
  std::vector<double> grid_hz;
  Complex last;
  for (const double frequency_hz : plain_hz) {
    const Complex now = gain(frequency_hz);
    if (last.imag() * now.imag() < 0 && std::min(last.real(), now.real()) < 0) {
      double low_hz = grid_hz.back();
      double high_hz = frequency_hz;
      while (high_hz - low_hz > 1e-15 * high_hz) {
        const double middle_hz = (low_hz + high_hz) / 2;
        (gain(middle_hz).imag() * last.imag() > 0 ? low_hz : high_hz) = middle_hz;
      }
      grid_hz.push_back(low_hz);
    }
    grid_hz.push_back(frequency_hz);
    last = now;
  }
  return grid_hz;
}

/// The peak of the strength with a lathe tool's chord, whose overlap is |K' G| / |K G|.
Peak strongest_turning(const GriddedCompliance& compliance, const SpaceForce& force) {
  const auto gain = [&](double frequency_hz) {
    return trace(product(force.stiffness_pa, compliance.at(frequency_hz)));
  };
  const auto strongest = [&](double frequency_hz) {
    const SpaceCompliance g = compliance.at(frequency_hz);
    const Complex now = trace(product(force.stiffness_pa, g));
    return now == 0.0
               ? 0
               : strength(now, magnitude(trace(product(force.delayed_pa, g))) / magnitude(now));
  };
  return highest(strongest, grid_with_crossings(compliance.grid_hz(), gain));
}

/// The same in milling. The strength at `likely_hz` rules out most frequencies by their size alone.
Peak strongest_milling(const GriddedCompliance& compliance, const SpaceForce& force,
                       double likely_hz) {
  const auto of_loop = [](const SpaceCompliance& loop) {
    double most = 0;
    for (const Complex& gain : eigenvalues(loop)) {
      most = std::max(most, -2 * gain.real());
    }
    return most;
  };
  const auto strongest = [&](double frequency_hz) {
    return of_loop(product(force.stiffness_pa, compliance.at(frequency_hz)));
  };
  double most = strongest(likely_hz);
  std::vector<double> values(compliance.grid_hz().size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const SpaceCompliance loop = product(force.stiffness_pa, compliance.on_grid(i));
    values[i] = 2 * frobenius(loop) > kWorthRefining * most ? of_loop(loop) : 0;
    most = std::max(most, values[i]);
  }
  return highest(strongest, compliance.grid_hz(), values);
}

}  // namespace

std::optional<Limit> any_speed_limit(const GriddedCompliance& compliance, const Cut& cut,
                                     double tolerance) {
  if (compliance.grid_hz().empty()) {
    return std::nullopt;
  }
  Peak peak{compliance.grid_hz().back()};
  return first_limit_from(kFirstTrialM, kLastTrialM, tolerance, [&](double depth_m) {
    const SpaceForce force = space_force(cut, depth_m);
    peak = force.rank_one
               ? strongest_turning(compliance, force)
               : strongest_milling(compliance, force,
                                   std::max(peak.frequency_hz, compliance.grid_hz().front()));
    return Nearness{depth_m * peak.value, peak.frequency_hz};
  });
}

std::optional<Limit> any_speed_limit(const Compliance& compliance, const Cut& cut) {
  if (!is_plane_problem(compliance, cut)) {
    return any_speed_limit(GriddedCompliance(compliance), cut, kShapedTolerance);
  }
  const MeanForce force = mean_force(cut);
  const auto strongest = [&](double frequency_hz) {
    const Eigenvalues gains = loop_gains(force, compliance.at(frequency_hz));
    return std::max(strength(gains[0], force.overlap), strength(gains[1], force.overlap));
  };
  const auto gain = [&](double frequency_hz) {
    return loop_gains(force, compliance.at(frequency_hz))[0];
  };
  const Peak peak =
      highest(strongest, force.overlap < 1 ? grid_with_crossings(compliance.grid_hz, gain)
                                           : compliance.grid_hz);
  if (peak.value * kRigidDepthM < 1) {
    return std::nullopt;
  }
  return Limit{1 / peak.value, peak.frequency_hz,
               peak.frequency_hz > 0 ? Instability::hopf : Instability::fold};
}

std::optional<double> simple_criterion_m(const Compliance& compliance, const TurningCut& cut) {
  if (has_shaped_edge(cut)) {
    const auto limit = first_limit_from(kFirstTrialM, kLastTrialM, 1e-8, [&](double depth_m) {
      const SpaceForce force = space_force(cut, depth_m);
      const auto size = [&](double frequency_hz) {
        const SpaceCompliance g = space_compliance(compliance, frequency_hz);
        const double now = magnitude(trace(product(force.stiffness_pa, g)));
        return now + std::max(now, magnitude(trace(product(force.delayed_pa, g))));
      };
      return Nearness{depth_m * highest(size, compliance.grid_hz).value};
    });
    return limit ? std::optional(limit->depth_m) : std::nullopt;
  }
  const Axes axes = cutting_axes(cut);
  const auto size = [&](double frequency_hz) {
    return magnitude(compliance.at(frequency_hz).along(axes));
  };
  const double strongest = 2 * cut.ks_pa * highest(size, compliance.grid_hz).value;
  return strongest * kRigidDepthM < 1 ? std::nullopt : std::optional(1 / strongest);
}

}  // namespace taplobe
