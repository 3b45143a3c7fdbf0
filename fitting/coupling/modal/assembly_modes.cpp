#include "fitting/coupling/modal/assembly_modes.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <Eigen/Eigenvalues>

namespace taplobe::coupling {
namespace {

constexpr std::size_t kSpans = 12;
constexpr std::size_t kCellsInSpan = 6;

/// From the root down: each span's cells. A span covers an equal part of the bending waves' phase,
/// so a slender cutter gets more of them than a stout holder.
std::vector<std::vector<Slice>> spans_of(std::span<const Slice> slices) {
  const auto phase = [](const Slice& slice) {
    return slice.length_m * std::pow(slice.kg_per_m / slice.bending_nm2, 0.25);
  };
  double whole = 0;
  for (const Slice& slice : slices) {
    whole += phase(slice);
  }
  std::vector<std::vector<Slice>> spans(kSpans);
  double passed = 0;
  for (auto slice = slices.rbegin(); slice != slices.rend(); ++slice) {
    const double share = phase(*slice) / whole;
    const int cells = static_cast<int>(std::ceil(share * kSpans * kCellsInSpan));
    for (int i = 0; i < cells; ++i) {
      const auto span = static_cast<std::size_t>(kSpans * (passed + share * (i + 0.5) / cells));
      Slice& cell = spans[std::min(span, kSpans - 1)].emplace_back(*slice);
      cell.length_m /= cells;
      cell.joint = i == 0 ? slice->joint : Joint{};
    }
    passed += share;
  }
  return spans;
}

/// The matrices for unknowns of unit stiffness, built while walking from the root to the tip.
class RitzSystem {
 public:
  RitzSystem(const Spindle& spindle, std::span<const Slice> slices)
      : next_(std::ssize(spindle.modes)) {
    const std::vector<std::vector<Slice>> spans = spans_of(slices);
    Eigen::Index size = next_;
    Eigen::Index cells = 0;
    for (const std::vector<Slice>& span : spans) {
      size += 3 + 2 * std::ranges::count_if(span, &Joint::yields, &Slice::joint);
      cells += std::ssize(span);
    }
    mass = Eigen::MatrixXd::Zero(size, size);
    deflection = slope_ = loss = Eigen::VectorXd::Zero(size);
    for (Eigen::Index i = 0; const SpindleMode& mode : spindle.modes) {
      mass(i, i) = std::pow(mode.omega_rad_per_s, -2);
      deflection[i] = mode.deflection;
      slope_[i++] = mode.slope;
    }
    inertia_.resize(size, 2 * cells);
    stations.resize(size, cells);
    for (const std::vector<Slice>& span : spans) {
      add_span(span);
    }
    mass.selfadjointView<Eigen::Lower>().rankUpdate(inertia_);
  }

  Eigen::MatrixXd mass;           ///< Its lower triangle.
  Eigen::VectorXd loss;           ///< Each unknown's loss factor; zero for the spindle's.
  Eigen::VectorXd deflection;     ///< Where the walk has come to; in the end, the tip.
  Eigen::MatrixXd stations;       ///< The deflection at the top of each cell,
  std::vector<double> lengths_m;  ///< and its length.

 private:
  void add_joint(const Joint& joint) {
    deflection[next_] = std::sqrt(joint.m_per_n);
    slope_[next_ + 1] = std::sqrt(joint.rad_per_nm);
    loss.segment(next_, 2).setConstant(joint.loss_factor);
    next_ += 2;
  }

  void add_span(const std::vector<Slice>& cells) {
    // The integrals of 1 / EI, x / EI, x^2 / EI and 1 / kGA.
    double turning = 0;
    double first = 0;
    double second = 0;
    double shearing = 0;
    double x = 0;
    for (const Slice& cell : cells) {
      const double l = cell.length_m;
      turning += l / cell.bending_nm2;
      first += l / cell.bending_nm2 * (x + l / 2);
      second += l / cell.bending_nm2 * (x * x + x * l + l * l / 3);
      shearing += l / cell.shear_n;
      x += l;
    }
    const Eigen::Index own = std::exchange(next_, next_ + 3);
    if (cells.empty()) {
      return;
    }
    // About this centre the moment and its slope do no work on each other.
    x = -first / turning;
    const Loads loads{1 / std::sqrt(turning), 1 / std::sqrt(second - first * first / turning),
                      1 / std::sqrt(shearing)};
    for (const Slice& cell : cells) {
      if (cell.joint.yields()) {
        add_joint(cell.joint);
      }
      add_cell(cell, own, loads, x);
      x += cell.length_m;
    }
  }

  /// Those that store unit energy in a span.
  struct Loads {
    double moment = 0;
    double moment_slope = 0;
    double shear = 0;
  };

  /// The cell's mass moves as a rigid body with its middle.
  void add_cell(const Slice& cell, Eigen::Index own, const Loads& loads, double x) {
    const double l = cell.length_m;
    const auto advance = [&](double from, double h) {
      deflection += h * slope_;
      deflection[own] += loads.moment * h * h / 2 / cell.bending_nm2;
      slope_[own] += loads.moment * h / cell.bending_nm2;
      deflection[own + 1] += loads.moment_slope * h * h * (from / 2 + h / 6) / cell.bending_nm2;
      slope_[own + 1] += loads.moment_slope * h * (from + h / 2) / cell.bending_nm2;
      deflection[own + 2] += loads.shear * h / cell.shear_n;
    };
    const Eigen::Index index = std::ssize(lengths_m);
    lengths_m.push_back(l);
    stations.col(index) = deflection;
    advance(x, l / 2);
    inertia_.col(2 * index) = std::sqrt(cell.kg_per_m * l) * deflection;
    inertia_.col(2 * index + 1) =
        std::sqrt(l * (cell.rotary_kg_m + cell.kg_per_m * l * l / 12)) * slope_;
    advance(x + l / 2, l / 2);

    const double lossy = cell.loss_factor * l;
    loss[own] += lossy * loads.moment * loads.moment / cell.bending_nm2;
    loss[own + 1] +=
        lossy * std::pow(loads.moment_slope, 2) * (x * x + x * l + l * l / 3) / cell.bending_nm2;
    loss[own + 2] += lossy * loads.shear * loads.shear / cell.shear_n;
  }

  Eigen::Index next_;
  Eigen::VectorXd slope_;
  Eigen::MatrixXd inertia_;
};

struct UndampedModes {
  Eigen::VectorXd omega_rad_per_s;  ///< Rising.
  Eigen::MatrixXd shapes;           ///< Of unit stiffness.
};

UndampedModes undamped_modes(const RitzSystem& system, double highest_hz) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solved(system.mass);
  const Eigen::Index count = std::max<Eigen::Index>(
      1, (solved.eigenvalues().array() > std::pow(kTwoPi * highest_hz, -2)).count());
  return {solved.eigenvalues().tail(count).reverse().array().rsqrt(),
          solved.eigenvectors().rightCols(count).rowwise().reverse()};
}

/// The loss factors that tie the modes together, each pair's at the mean of their frequencies.
Eigen::MatrixXd modal_losses(const RitzSystem& system, const Spindle& spindle,
                             const UndampedModes& modes) {
  const Eigen::Index count = std::ssize(spindle.modes);
  const Eigen::MatrixXd behind =
      Eigen::MatrixXd::NullaryExpr(count, count, [&](Eigen::Index row, Eigen::Index column) {
        return spindle.loss(static_cast<std::size_t>(row), static_cast<std::size_t>(column));
      });
  const Eigen::VectorXd scales = modes.omega_rad_per_s.unaryExpr(
      [&](double omega) { return std::sqrt(spindle.loss_scale(omega)); });
  const Eigen::MatrixXd of_spindle = modes.shapes.topRows(count) * scales.asDiagonal();
  const Eigen::MatrixXd strained = system.loss.asDiagonal() * modes.shapes;
  return modes.shapes.transpose().lazyProduct(strained) +
         of_spindle.transpose().lazyProduct(behind.lazyProduct(of_spindle).eval());
}

}  // namespace

Mode Pole::mode() const {
  // A residue that is mostly imaginary, or negative, belongs to no ordinary mode. A little of it is
  // kept, so that the stiffness stays positive.
  constexpr double kLeastKept = 0.1;
  constexpr double kMostDamping = 0.6;  // Beyond it there is no peak, and a model allows under 1.
  return {std::sqrt(eigenvalue.real()) / kTwoPi,
          std::min(kMostDamping, eigenvalue.imag() / eigenvalue.real() / 2),
          eigenvalue.real() / std::max({residue.real(), kLeastKept * std::abs(residue), 1e-12})};
}

Complex TipPoles::compliance(double frequency_hz) const {
  Complex sum = rest_m_per_n;
  for (const Pole& pole : poles) {
    const Complex gap = pole.eigenvalue - kTwoPi * frequency_hz * kTwoPi * frequency_hz;
    sum += pole.residue * std::conj(gap) / std::norm(gap);
  }
  return sum;
}

TipPoles tip_poles(const Spindle& spindle, std::span<const Slice> slices, double highest_hz) {
  const RitzSystem system(spindle, slices);
  const UndampedModes modes = undamped_modes(system, highest_hz);
  const Eigen::VectorXd& omega = modes.omega_rad_per_s;
  const Eigen::VectorXd tips = modes.shapes.transpose().lazyProduct(system.deflection);

  Eigen::MatrixXcd stiffness(omega.size(), omega.size());
  stiffness.real() = omega.cwiseAbs2().asDiagonal();
  stiffness.imag() = omega.asDiagonal() * modal_losses(system, spindle, modes) * omega.asDiagonal();
  const Eigen::ComplexEigenSolver<Eigen::MatrixXcd> damped(stiffness);

  TipPoles result{.rest_m_per_n =
                      std::max(0.0, system.deflection.squaredNorm() - tips.squaredNorm())};
  for (Eigen::Index i = 0; i < omega.size(); ++i) {
    const auto shape = damped.eigenvectors().col(i).array();
    const Complex tip = (shape * tips.array() * omega.array()).sum();
    result.poles.push_back({damped.eigenvalues()[i], tip * tip / shape.square().sum()});
  }
  std::ranges::sort(result.poles, {}, [](const Pole& pole) { return pole.eigenvalue.real(); });
  return result;
}

std::vector<Mode> grounded_modes(std::span<const Slice> slices, double highest_hz) {
  const RitzSystem system({}, slices);
  const UndampedModes undamped = undamped_modes(system, highest_hz);
  std::vector<Mode> modes;
  for (Eigen::Index i = 0; i < undamped.shapes.cols(); ++i) {
    const auto shape = undamped.shapes.col(i);
    const double tip = shape.dot(system.deflection);
    Mode mode{undamped.omega_rad_per_s[i] / kTwoPi, system.loss.dot(shape.cwiseAbs2()) / 2,
              1 / (tip * tip)};
    mode.shape = {{0, 1}};
    for (Eigen::Index cell = system.stations.cols(); cell-- > 0;) {
      mode.shape.push_back(
          {mode.shape.back().height_m + system.lengths_m[static_cast<std::size_t>(cell)],
           shape.dot(system.stations.col(cell)) / tip});
    }
    modes.push_back(std::move(mode));
  }
  return modes;
}

}  // namespace taplobe::coupling
