#include "fitting/model.h"

#include <algorithm>

#include "fitting/uncertainty.h"

namespace taplobe {
namespace {

std::vector<Direction> covered_directions(const Model& model) {
  std::vector<Direction> directions = model.measured_directions;
  if (directions.empty()) {
    for (const Mode& mode : model.modes) {
      directions.push_back(mode.direction);
    }
  }
  return directions;
}

std::vector<double> joint_covariance(const Model& first, const Model& second) {
  const std::size_t size = kParametersPerMode * (first.modes.size() + second.modes.size());
  std::vector<double> joint(size * size);
  std::size_t corner = 0;
  for (const Model* part : {&first, &second}) {
    const std::vector<double> block = full_covariance(*part);
    const std::size_t width = kParametersPerMode * part->modes.size();
    for (std::size_t row = 0; row < width; ++row) {
      std::copy_n(&block[row * width], width, &joint[(corner + row) * size + corner]);
    }
    corner += width;
  }
  return joint;
}

}  // namespace

Complex compliance(const Model& model, const Axes& axes, double frequency_hz) {
  Complex sum;
  for (const Mode& mode : model.modes) {
    sum += direction_factor(mode, axes) * compliance(mode, frequency_hz);
  }
  return sum;
}

Model combined(const Model& first, const Model& second) {
  Model sum{.modes = first.modes,
            .band = first.band.empty() ? second.band : first.band,
            .trust = std::max(first.trust, second.trust),
            .findings = first.findings};
  sum.modes.insert(sum.modes.end(), second.modes.begin(), second.modes.end());
  sum.hidden = first.hidden;
  sum.hidden.insert(sum.hidden.end(), second.hidden.begin(), second.hidden.end());
  add_findings(sum.findings, second.findings);
  sum.rigid_directions = first.rigid_directions;
  for (const Direction& direction : second.rigid_directions) {
    if (std::ranges::count(sum.rigid_directions, direction) == 0) {
      sum.rigid_directions.push_back(direction);
    }
  }
  if (!first.covariance.empty() || !second.covariance.empty()) {
    sum.covariance = joint_covariance(first, second);
  }
  if (!second.band.empty()) {
    sum.band = {std::min(sum.band.low_hz, second.band.low_hz),
                std::max(sum.band.high_hz, second.band.high_hz)};
  }
  if (first.measured_directions.empty() && second.measured_directions.empty()) {
    return sum;
  }
  for (const Model* part : {&first, &second}) {
    for (const Direction& direction : covered_directions(*part)) {
      if (std::ranges::none_of(sum.measured_directions, [&](const Direction& known) {
            return parallel(known, direction);
          })) {
        sum.measured_directions.push_back(direction);
      }
    }
  }
  return sum;
}

}  // namespace taplobe
