#include "stability/lobes/draws.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <random>

#include <Eigen/Cholesky>

#include "fitting/uncertainty.h"
#include "stability/exact/exact.h"

namespace taplobe {
namespace {

/// The x above zero within which a standard normal value lies with the given probability.
double half_normal_quantile(double probability) {
  double x = 0;
  for (int i = 0; i < 30; ++i) {
    x += (probability - std::erf(x / std::numbers::sqrt2)) * std::sqrt(kPi / 2) *
         std::exp(x * x / 2);
  }
  return x;
}

Eigen::MatrixXd covariance_of(const Model& model) {
  const auto size = static_cast<Eigen::Index>(kParametersPerMode * model.modes.size());
  return Eigen::Map<const Eigen::MatrixXd>(full_covariance(model).data(), size, size);
}

/// The sum of the squared entries.
double squared_size(const Compliance& compliance, double frequency_hz) {
  const ComplianceMatrix g = compliance.at(frequency_hz);
  const AxialCompliance z = compliance.axial ? compliance.axial(frequency_hz) : AxialCompliance();
  double sum = 0;
  for (const Complex& entry : {g.xx, g.xy, g.yx, g.yy, z.xz, z.yz, z.zx, z.zy, z.zz}) {
    sum += std::norm(entry);
  }
  return sum;
}

AxialCompliance times(double factor, const AxialCompliance& g) {
  return {factor * g.xz, factor * g.yz, factor * g.zx, factor * g.zy, factor * g.zz};
}

ComplianceMatrix times(double factor, const ComplianceMatrix& g) {
  return {factor * g.xx, factor * g.xy, factor * g.yx, factor * g.yy};
}

}  // namespace

Band known_band(const Model& model) {
  Band band = model.band;
  for (const Mode& mode : model.modes) {
    if (!mode.residual && !model.band.contains(mode.frequency_hz)) {
      const Band around{0.5 * mode.frequency_hz, 1.5 * mode.frequency_hz};
      band = band.empty() ? around
                          : Band{std::min(band.low_hz, around.low_hz),
                                 std::max(band.high_hz, around.high_hz)};
    }
  }
  return band;
}

std::vector<ModeChanges> draw_changes(const Model& model, std::size_t count) {
  const Eigen::LDLT<Eigen::MatrixXd> factors(covariance_of(model));
  const std::size_t pairs = count / 2;
  std::vector<double> strata;
  for (std::size_t i = 0; i < pairs; ++i) {
    strata.push_back(
        half_normal_quantile((static_cast<double>(i) + 0.5) / static_cast<double>(pairs)));
  }
  std::mt19937 random(1);
  Eigen::MatrixXd normal(factors.rows(), std::ssize(strata));
  for (Eigen::Index row = 0; row < normal.rows(); ++row) {
    std::ranges::shuffle(strata, random);
    const double sigma = std::sqrt(std::max(0.0, factors.vectorD()[row]));
    std::ranges::transform(strata, normal.row(row).begin(),
                           [&](double x) { return (random() % 2 == 0 ? x : -x) * sigma; });
  }
  const Eigen::MatrixXd lower = factors.matrixL();
  const Eigen::MatrixXd drawn =
      factors.transpositionsP().transpose() * lower.lazyProduct(normal).eval();
  std::vector<ModeChanges> all;
  for (const auto& column : drawn.colwise()) {
    for (const double sign : {1, -1}) {
      ModeChanges& changes = all.emplace_back(column.begin(), column.end());
      std::ranges::for_each(changes, [&](double& change) { change *= sign; });
    }
  }
  return all;
}

Model changed(const Model& model, const ModeChanges& changes) {
  constexpr double kGreatestLogChange = 5;
  Model result{model.modes};
  auto next = changes.begin();
  for (Mode& mode : result.modes) {
    for (double* value : {&mode.frequency_hz, &mode.damping_ratio, &mode.stiffness_n_per_m}) {
      *value *= std::exp(std::clamp(*next++, -kGreatestLogChange, kGreatestLogChange));
    }
    const Direction turn = Direction::in_plane(*next++);
    const Direction v = mode.direction;
    mode.direction = {turn.x * v.x - turn.y * v.y, turn.y * v.x + turn.x * v.y, v.z};
  }
  return result;
}

namespace {

constexpr double kNudge = 1e-5;

/// One part of a compliance, moved as far as `nudged` shows over kNudge.
template <typename Part>
Part extrapolated(const Part& plain, const Part& nudged, const Band& band) {
  return [plain, nudged, band](double frequency_hz) {
    const auto g = plain(frequency_hz);
    if (band.empty() || band.contains(frequency_hz)) {
      return g + times(1 / kNudge, nudged(frequency_hz) + times(-1, g));
    }
    const double edge_hz = std::clamp(frequency_hz, band.low_hz, band.high_hz);
    const double fading = frequency_hz > edge_hz ? std::pow(edge_hz / frequency_hz, 2) : 1;
    return g + times(fading / kNudge, nudged(edge_hz) + times(-1, plain(edge_hz)));
  };
}

Compliance changed_to_first_order(const Model& model, Compliance result,
                                  const ModeChanges& changes) {
  ModeChanges nudges = changes;
  std::ranges::for_each(nudges, [](double& change) { change *= kNudge; });
  const Compliance nudged = model_compliance(changed(model, nudges), {});
  result.at = extrapolated(result.at, nudged.at, known_band(model));
  if (result.axial) {
    result.axial = extrapolated(result.axial, nudged.axial, known_band(model));
  }
  return result;
}

/// The greatest standard deviation of the compliance, over its peak.
double compliance_spread(const Model& model, Compliance plain) {
  constexpr std::size_t kDraws = 20;
  std::erase_if(plain.grid_hz, [band = known_band(model)](double f) { return !band.contains(f); });
  // Over opposite pairs, the mean of |G + dG|^2 is |G|^2 plus the variance.
  std::vector<double> mean_squares(plain.grid_hz.size());
  for (const ModeChanges& changes : draw_changes(model, kDraws)) {
    const Compliance moved = changed_to_first_order(model, plain, changes);
    for (std::size_t i = 0; i < mean_squares.size(); ++i) {
      mean_squares[i] += squared_size(moved, plain.grid_hz[i]) / kDraws;
    }
  }
  double peak = 0;
  double variance = 0;
  for (std::size_t i = 0; i < mean_squares.size(); ++i) {
    const double square = squared_size(plain, plain.grid_hz[i]);
    peak = std::max(peak, square);
    variance = std::max(variance, mean_squares[i] - square);
  }
  return variance > 0 ? std::sqrt(variance / peak) : 0;
}

}  // namespace

struct DrawnMachines::Drawn {
  std::once_flag made;
  Compliance plain;
  double spread = 0;
  std::vector<ModeChanges> few;
  std::vector<ModeChanges> many;
};

DrawnMachines::DrawnMachines(const Model& model)
    : model_(model), differ_(covariance_of(model).trace() > 0), drawn_(std::make_shared<Drawn>()) {}

const DrawnMachines::Drawn& DrawnMachines::drawn() const {
  // One more machine falls below the k-th of n draws with probability k / (n + 1). With these
  // counts 5% lies half-way between two draws.
  constexpr std::size_t kFew = 70;
  constexpr std::size_t kMany = 210;
  std::call_once(drawn_->made, [this] {
    drawn_->plain = model_compliance(model_);
    drawn_->spread = compliance_spread(model_, drawn_->plain);
    drawn_->few = draw_changes(model_, kFew);
    drawn_->many = draw_changes(model_, kMany);
  });
  return *drawn_;
}

const std::vector<ModeChanges>& DrawnMachines::few() const { return drawn().few; }

const std::vector<ModeChanges>& DrawnMachines::many() const { return drawn().many; }

bool DrawnMachines::first_order_holds() const {
  constexpr double kSmall = 0.25;
  return drawn().spread <= kSmall;
}

double DrawnMachines::onset_reach() const {
  // Two onsets, each off by two sigmas, in a pocket where the compliance is a third of its peak.
  constexpr double kReachPerSpread = 12;
  return std::min(kWidestOnsetReach, 1 + kReachPerSpread * drawn().spread);
}

Compliance DrawnMachines::compliance(const ModeChanges& changes) const {
  return !model_.covariance.empty() && first_order_holds()
             ? changed_to_first_order(model_, drawn().plain, changes)
             : model_compliance(changed(model_, changes));
}

}  // namespace taplobe
