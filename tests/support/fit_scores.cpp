#include "tests/support/fit_scores.h"

#include <algorithm>
#include <cmath>

#include "fitting/fit.h"
#include "stability/frequency_domain/any_speed.h"
#include "stability/frequency_domain/mean_force.h"
#include "stability/lobes/limit_band.h"
#include "tests/support/random_machines.h"

namespace taplobe::test {
namespace {

bool is_separable(const Mode& mode, const Model& truth) {
  return std::ranges::all_of(truth.modes, [&](const Mode& other) {
    return &other == &mode || std::abs(mode.omega_rad_per_s() - other.omega_rad_per_s()) >
                                  3 * (mode.decay_rate_per_s() + other.decay_rate_per_s());
  });
}

void score_modes(const RandomMachine& machine, const Model& fitted, FitScore& score) {
  const std::vector<ModeSigma> bounds = cramer_rao_bound(machine.truth, machine.frfs);
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    const Mode& truth = machine.truth.modes[i];
    if (truth.frequency_hz > machine.frfs.front().frequency_hz.back()) {
      continue;
    }
    ++score.true_modes;
    if (!is_separable(truth, machine.truth)) {
      continue;
    }
    const Mode& found = *std::ranges::min_element(fitted.modes, {}, [&](const Mode& mode) {
      return std::abs(mode.frequency_hz - truth.frequency_hz);
    });
    const auto note = [&](double Mode::*value, double ModeSigma::*sigma) {
      score.over_bound.push_back((found.*value - truth.*value) / bounds[i].*sigma);
      score.over_sigma.push_back((found.*value - truth.*value) / *found.sigma.*sigma);
    };
    note(&Mode::frequency_hz, &ModeSigma::frequency_hz);
    note(&Mode::damping_ratio, &ModeSigma::damping_ratio);
    note(&Mode::stiffness_n_per_m, &ModeSigma::stiffness_n_per_m);
    if (machine.frfs.size() > 1) {
      score.angle_errors_deg.push_back(
          std::remainder(found.direction.angle_rad() - truth.direction.angle_rad(), kPi) / kDegree);
      score.angle_bounds_deg.push_back(bounds[i].angle_rad / kDegree);
    }
  }
}

}  // namespace

FitScore score_fit(std::uint64_t seed) {
  const RandomMachine machine = random_machine(seed);
  std::vector<Frf> frfs = machine.frfs;
  for (Frf& frf : frfs) {
    frf.variance.resize(machine.states_variance ? frf.variance.size() : 0);
  }
  const Model model = fit_modes(review_frfs(std::move(frfs)).frfs).model;
  FitScore score{.seed = seed,
                 .fitted_modes = static_cast<std::size_t>(
                     std::ranges::count(model.modes, false, &Mode::residual)),
                 .noise = machine.noise,
                 .trust = model.trust,
                 .stiffness_positive = std::ranges::all_of(
                     model.modes, [](const Mode& mode) { return mode.stiffness_n_per_m > 0; })};

  const TurningCut cut{.ks_pa = 2e9, .force_angle_rad = 60 * kDegree, .max_depth_m = 10};
  const double true_m = -1 / (2 * cut.ks_pa * least_real_part(machine.truth, cutting_axes(cut)));
  score.depth_error = any_speed_limit(model_compliance(model), cut).value().depth_m / true_m - 1;
  const DepthBand band = any_speed_band(DrawnMachines(model), model_compliance({}), cut);
  score.in_band = band.low_m <= true_m && true_m <= band.high_m;
  score_modes(machine, model, score);
  return score;
}

FitSummary summarise(const std::vector<FitScore>& scores) {
  FitSummary summary;
  const double each = 1 / static_cast<double>(scores.size());
  double errors = 0;
  for (const FitScore& score : scores) {
    summary.within_3_percent += std::abs(score.depth_error) <= 0.03 ? each : 0;
    summary.worst_depth_error = std::max(summary.worst_depth_error, std::abs(score.depth_error));
    summary.in_band += score.in_band ? each : 0;
    summary.negative_stiffnesses += score.stiffness_positive ? 0 : 1;
    summary.separable_modes += score.over_bound.size() / 3;
    for (std::size_t i = 0; i < score.over_bound.size(); ++i, ++errors) {
      summary.scatter_over_bound += std::pow(score.over_bound[i], 2);
      summary.scatter_over_sigma += std::pow(score.over_sigma[i], 2);
    }
    for (std::size_t i = 0; i < score.angle_errors_deg.size(); ++i, ++summary.angles) {
      const double error_deg = std::abs(score.angle_errors_deg[i]);
      summary.angles_within_2_deg += error_deg <= 2 ? 1 : 0;
      if (3 * score.angle_bounds_deg[i] <= 2) {
        summary.worst_clear_angle_deg = std::max(summary.worst_clear_angle_deg, error_deg);
      }
      if (error_deg > summary.worst_angle_deg) {
        summary.worst_angle_deg = error_deg;
        summary.bound_of_worst_angle_deg = score.angle_bounds_deg[i];
      }
    }
  }
  summary.angles_within_2_deg /= static_cast<double>(summary.angles);
  summary.scatter_over_bound = std::sqrt(summary.scatter_over_bound / errors);
  summary.scatter_over_sigma = std::sqrt(summary.scatter_over_sigma / errors);
  return summary;
}

}  // namespace taplobe::test
