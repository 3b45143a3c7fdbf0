#include "stability/lobes/mass_doubt.h"

#include <algorithm>
#include <cmath>

#include "acquisition/review/usable_band.h"
#include "fitting/mass_loading.h"
#include "fitting/uncertainty.h"
#include "stability/lobes/feed_directions.h"

namespace taplobe {
namespace {

/// The doubt of a stated mass reaches to the ends of its 90% band.
constexpr double kMassSigmas = 1.645;

// Shifts, in damping ratios.
constexpr double kHarmlessShift = 0.03;
constexpr double kFirstOrderShift = 0.25;
constexpr int kMostShiftSteps = 3;

/// The mass still to take off at `part` of the doubt, from -1 to 1. A stated mass may be off
/// either way; an unstated one is all still in.
double doubtful_mass_kg(const std::optional<double>& stated_kg, double part) {
  return stated_kg ? part * kMassSigmas * kPickupMassSpread * *stated_kg
                   : std::max(0.0, part) * kHeaviestUnstatedPickupKg;
}

std::optional<Model> model_at(const Model& model, double part) {
  std::vector<double> mass_kg;
  for (const Mode& mode : model.modes) {
    mass_kg.push_back(doubtful_mass_kg(mode.pickup_mass_kg, part));
  }
  return without_mass(model, mass_kg);
}

std::optional<Structure> structure_at(const Structure& structure, double part) {
  std::optional<Model> model = model_at(structure.model, part);
  if (!model) {
    return std::nullopt;
  }
  Structure other{.model = *std::move(model), .unfitted_frfs = structure.unfitted_frfs};
  // A band about each of them would cost several times their charts, and add little.
  other.model.covariance.clear();
  for (Mode& mode : other.model.modes) {
    mode.sigma.reset();
  }
  for (Frf& frf : other.unfitted_frfs) {
    frf.pickup_mass_kg += doubtful_mass_kg(measured_mass_kg(frf), part);
  }
  return other;
}

struct Shift {
  double of_frequency = 0;
  double in_damping_ratios = 0;
};

/// The greatest at `part` of the doubt, among the main modes.
Shift greatest_shift(const std::vector<Mode>& modes, double part) {
  Shift greatest;
  for (const Mode& mode : modes) {
    const double shift = std::abs(doubtful_mass_kg(mode.pickup_mass_kg, part)) / 2 / mode.mass_kg();
    if (is_main_mode(mode, modes)) {
      greatest = {std::max(greatest.of_frequency, shift),
                  std::max(greatest.in_damping_ratios, shift / mode.damping_ratio)};
    }
  }
  return greatest;
}

double least_any_speed_depth_m(const Structure& structure, const Cut& cut) {
  constexpr int kSteps = 12;
  double least_m = kNoChatter;
  for (int step = -kSteps; step <= kSteps; ++step) {
    // Closer together near zero, since a light tool cannot have carried most of the range.
    if (const auto other =
            structure_at(structure, step * std::abs(step) / (1.0 * kSteps * kSteps))) {
      least_m = std::min(
          least_m, depth_of(worst_any_speed_limit(structure_compliance(*other).compliance, cut)));
    }
  }
  return least_m;
}

Mode mode_of_highest_line(const Frf& frf) {
  const std::size_t line = peak_line(frf);
  const double hz = frf.frequency_hz[line];
  const double zeta = std::max(1e-3, half_power_width_hz(frf, line) / (2 * hz));
  return {.frequency_hz = hz,
          .damping_ratio = zeta,
          .stiffness_n_per_m = 1 / (2 * zeta * std::abs(frf.compliance[line])),
          .direction = frf.axes.force,
          .body = frf.body,
          .heights = frf.heights,
          .pickup_mass_kg = measured_mass_kg(frf)};
}

}  // namespace

bool is_main_mode(const Mode& mode, const std::vector<Mode>& all) {
  constexpr double kTellingPeak = 0.2;  // Of the highest.
  const auto peak = [](const Mode& one) {
    return one.residual ? 0 : 1 / (one.stiffness_n_per_m * one.damping_ratio);
  };
  return peak(mode) > kTellingPeak * peak(std::ranges::max(all, {}, peak));
}

std::vector<Mode> modes_and_peaks(const Structure& structure) {
  std::vector<Mode> modes = structure.model.modes;
  for (const Frf& frf : structure.unfitted_frfs) {
    if (frf.axes.is_driving_point()) {
      modes.push_back(mode_of_highest_line(frf));
    }
  }
  return modes;
}

Model with_small_mass_doubt(Model model) {
  const double shift = greatest_shift(model.modes, -1).in_damping_ratios;
  const auto heavier =
      shift > 0 && shift <= kFirstOrderShift ? model_at(model, -1 / kMassSigmas) : std::nullopt;
  if (!heavier) {
    return model;
  }
  std::vector<double> change;  // By one sigma of the mass.
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    Mode& mode = model.modes[i];
    for (double Mode::*value :
         {&Mode::frequency_hz, &Mode::damping_ratio, &Mode::stiffness_n_per_m}) {
      change.push_back(std::log(heavier->modes[i].*value / mode.*value));
    }
    change.push_back(
        std::remainder(heavier->modes[i].direction.angle_rad() - mode.direction.angle_rad(), kPi));
    if (mode.pickup_mass_kg) {
      mode.pickup_mass_kg = 0;
    }
  }
  std::vector<double> covariance = full_covariance(model);
  for (std::size_t i = 0; i < covariance.size(); ++i) {
    covariance[i] += change[i / change.size()] * change[i % change.size()];
  }
  set_covariance(model, std::move(covariance));
  return model;
}

MassDoubt mass_doubt(const Structure& structure, const Cut& cut) {
  const std::vector<Mode> modes = modes_and_peaks(structure);
  MassDoubt doubt{
      .unstated = std::ranges::any_of(modes, [](const Mode& mode) { return !mode.pickup_mass_kg; }),
      .frequency_shift = greatest_shift(modes, 1).of_frequency};
  for (const double end : {1, -1}) {
    const double shift = greatest_shift(modes, end).in_damping_ratios;
    if (shift > kMostShiftSteps) {
      doubt.machines.clear();
      doubt.ceiling_m = least_any_speed_depth_m(structure, cut);
      break;
    }
    const int steps = shift > kHarmlessShift ? static_cast<int>(std::ceil(shift)) : 0;
    for (int step = 1; step <= steps; ++step) {
      if (std::optional<Structure> other = structure_at(structure, end * step / steps)) {
        doubt.machines.push_back(*std::move(other));
      }
    }
  }
  return doubt;
}

}  // namespace taplobe
