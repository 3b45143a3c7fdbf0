#include "fitting/uncertainty.h"

#include <algorithm>
#include <cmath>

namespace taplobe {

std::vector<double> full_covariance(const Model& model) {
  const std::size_t size = kParametersPerMode * model.modes.size();
  if (model.covariance.size() == size * size) {
    return model.covariance;
  }
  std::vector<double> covariance(size * size);
  std::size_t at = 0;
  for (const Mode& mode : model.modes) {
    const ModeSigma sigma = mode.sigma.value_or(ModeSigma{});
    for (const double value :
         {sigma.frequency_hz / mode.frequency_hz, sigma.damping_ratio / mode.damping_ratio,
          sigma.stiffness_n_per_m / mode.stiffness_n_per_m, sigma.angle_rad}) {
      covariance[at] = value * value;
      at += size + 1;
    }
  }
  return covariance;
}

void set_covariance(Model& model, std::vector<double> covariance) {
  const std::size_t size = kParametersPerMode * model.modes.size();
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    const auto sigma = [&](std::size_t parameter) {
      return std::sqrt(
          std::max(0.0, covariance[(kParametersPerMode * i + parameter) * (size + 1)]));
    };
    Mode& mode = model.modes[i];
    mode.sigma = {sigma(0) * mode.frequency_hz, sigma(1) * mode.damping_ratio,
                  sigma(2) * mode.stiffness_n_per_m, sigma(3)};
  }
  model.covariance = std::move(covariance);
}

Model with_modes(const Model& model, const std::vector<std::size_t>& indices) {
  Model result = model;
  result.modes.clear();
  result.covariance.clear();
  std::vector<std::size_t> kept;
  for (const std::size_t index : indices) {
    result.modes.push_back(model.modes[index]);
    for (std::size_t parameter = 0; parameter < kParametersPerMode; ++parameter) {
      kept.push_back(kParametersPerMode * index + parameter);
    }
  }
  if (!model.covariance.empty()) {
    const std::size_t size = kParametersPerMode * model.modes.size();
    for (const std::size_t row : kept) {
      for (const std::size_t column : kept) {
        result.covariance.push_back(model.covariance[row * size + column]);
      }
    }
  }
  return result;
}

}  // namespace taplobe
