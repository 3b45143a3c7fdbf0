#include "stability/remedies/attachment.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>

namespace taplobe {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;

/// The first `N` axes: the cutting plane alone, which is quicker, or all three.
template <int N>
using Gains = Eigen::Matrix<Complex, N, N>;

template <int N = 3>
Eigen::Matrix<double, N, 1> column_of(const Direction& direction) {
  return Eigen::Vector3d(direction.x, direction.y, direction.z).head<N>();
}

template <int N>
Gains<N> compliance_matrix(const Model& model, double frequency_hz) {
  Gains<N> sum = Gains<N>::Zero();
  for (const Mode& mode : model.modes) {
    const auto v = column_of<N>(mode.direction);
    sum += compliance(mode, frequency_hz) * (v * v.transpose());
  }
  return sum;
}

template <int N>
Gains<N> attached(const Gains<N>& bare, const Attachment& attachment, double frequency_hz) {
  const double omega = kTwoPi * frequency_hz;
  const double inertia = attachment.mass_kg * omega * omega;
  const Complex link(attachment.stiffness_n_per_m, omega * attachment.damper_n_s_per_m);
  Gains<N> projection = Gains<N>::Zero();
  for (const Direction& direction : attachment.directions) {
    projection += column_of<N>(direction) * column_of<N>(direction).transpose();
  }
  const Gains<N> identity = Gains<N>::Identity();
  if (attachment.kind == AttachmentKind::absorber) {
    return (identity - bare * projection * (inertia * link / (link - inertia))).inverse() * bare;
  }
  const Gains<N> in_series = bare + projection / link;
  return (identity - inertia * in_series).inverse() * in_series;
}

template <int N>
void set_compliance(Compliance& compliance, const Model& host, const Model& other,
                    const Attachment& attachment) {
  const auto whole = [host, other, attachment](double frequency_hz) -> Gains<N> {
    return attached<N>(compliance_matrix<N>(host, frequency_hz), attachment, frequency_hz) +
           compliance_matrix<N>(other, frequency_hz);
  };
  compliance.at = [whole](double frequency_hz) {
    const Gains<N> g = whole(frequency_hz);
    return ComplianceMatrix{g(0, 0), g(0, 1), g(1, 0), g(1, 1)};
  };
  if constexpr (N == 3) {
    compliance.axial = [whole](double frequency_hz) {
      const Gains<N> g = whole(frequency_hz);
      return AxialCompliance{g(0, 2), g(1, 2), g(2, 0), g(2, 1), g(2, 2)};
    };
  }
}

/// M q'' + C q' + K q = B' force, and the cutting point moves by B q.
struct Assembly {
  MatrixXd mass;
  MatrixXd damping;
  MatrixXd stiffness;
  MatrixXd point;  ///< B
};

/// The coordinates are the modes' own, then the stretch of each added spring.
Assembly assemble(const Model& model, const Attachment& attachment) {
  const auto modes = static_cast<Index>(model.modes.size());
  const Index size = modes + static_cast<Index>(attachment.directions.size());
  const MatrixXd zero = MatrixXd::Zero(size, size);
  Assembly system{zero, zero, zero, MatrixXd::Zero(3, size)};
  Index i = 0;
  for (const Mode& mode : model.modes) {
    system.mass(i, i) = mode.mass_kg();
    system.damping(i, i) = 2 * mode.mass_kg() * mode.decay_rate_per_s();
    system.stiffness(i, i) = mode.stiffness_n_per_m;
    system.point.col(i++) = column_of(mode.direction);
  }
  MatrixXd added_mass_motion = system.point;
  for (const Direction& direction : attachment.directions) {
    system.damping(i, i) = attachment.damper_n_s_per_m;
    system.stiffness(i, i) = attachment.stiffness_n_per_m;
    added_mass_motion.col(i++) = column_of(direction);
  }
  if (attachment.kind == AttachmentKind::flexible_tool) {
    system.point = added_mass_motion;
  } else {  // An absorber's mass is felt along its own directions only.
    const MatrixXd directions = added_mass_motion.rightCols(size - modes);
    added_mass_motion = (directions.transpose() * added_mass_motion).eval();
  }
  system.mass += attachment.mass_kg * added_mass_motion.transpose() * added_mass_motion;
  return system;
}

/// With M = L L' and u = L' q, the state (w0 u, u') is scaled evenly enough for an eigensolver.
Poles poles_of(const Assembly& system, double omega_scale) {
  const Index size = system.mass.rows();
  const MatrixXd whiten = system.mass.llt().matrixL().solve(MatrixXd::Identity(size, size));
  MatrixXd state = MatrixXd::Zero(2 * size, 2 * size);
  state.topRightCorner(size, size).diagonal().setConstant(omega_scale);
  state.bottomLeftCorner(size, size) =
      -whiten * system.stiffness * whiten.transpose() / omega_scale;
  state.bottomRightCorner(size, size) = -whiten * system.damping * whiten.transpose();
  const MatrixXd point = system.point * whiten.transpose();

  const Eigen::EigenSolver<MatrixXd> solver(state);
  const Eigen::MatrixXcd vectors = solver.eigenvectors();
  Eigen::MatrixXcd input = Eigen::MatrixXcd::Zero(2 * size, 3);
  input.bottomRows(size).real() = point.transpose();
  const Eigen::MatrixXcd forces = vectors.partialPivLu().solve(input);
  const Eigen::MatrixXcd responses = point.lazyProduct(vectors.topRows(size)) / omega_scale;

  Poles poles;
  for (Index i = 0; i < 2 * size; ++i) {
    const Complex pole = solver.eigenvalues()(i);
    if (pole.imag() >= 0) {
      const double share = pole.imag() > 0 ? 1 : 0.5;
      poles.push_back({pole,
                       {share * responses(0, i), share * responses(1, i), share * responses(2, i)},
                       {forces(i, 0), forces(i, 1), forces(i, 2)}});
    }
  }
  return poles;
}

}  // namespace

Attachment Attachment::tuned(double natural_hz, double ratio) const {
  const double omega = kTwoPi * natural_hz;
  Attachment result = *this;
  result.stiffness_n_per_m = mass_kg * omega * omega;
  result.damper_n_s_per_m = 2 * ratio * mass_kg * omega;
  return result;
}

Dynamics with_attachment(const Model& model, const Attachment& attachment) {
  Model host;
  Model other;
  for (const Mode& mode : model.modes) {
    (mode.body == attachment.body ? host : other).modes.push_back(mode);
  }
  Dynamics dynamics;
  dynamics.poles = poles_of(assemble(host, attachment), kTwoPi * attachment.frequency_hz());
  std::vector<Mode> resonances = other.modes;
  for (const Pole& pole : dynamics.poles) {
    const double omega = std::abs(pole.pole_per_s);
    resonances.push_back({omega / kTwoPi, -pole.pole_per_s.real() / omega, 1});
  }
  std::ranges::copy(poles_of(other), std::back_inserter(dynamics.poles));
  dynamics.compliance.grid_hz = resonance_grid(resonances);
  const auto leaves_plane = [](const Direction& direction) { return direction.z != 0; };
  if (std::ranges::any_of(model.modes, leaves_plane, &Mode::direction) ||
      std::ranges::any_of(attachment.directions, leaves_plane)) {
    set_compliance<3>(dynamics.compliance, host, other, attachment);
  } else {
    set_compliance<2>(dynamics.compliance, host, other, attachment);
  }
  return dynamics;
}

}  // namespace taplobe
