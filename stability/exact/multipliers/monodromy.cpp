#include "stability/exact/multipliers/monodromy.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace taplobe::exact {
namespace {

constexpr std::size_t kMaxRealSteps = 260;
constexpr double kFineResidual = 1e-14;
constexpr double kRoundingShare = 1e-6;  // relative imaginary part that is rounding

using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using PanelVector = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 3 * kMaxOrder>;

Eigen::Index index(std::size_t i) { return static_cast<Eigen::Index>(i); }

Eigen::Map<const RowMatrix> as_matrix(const std::vector<double>& entries, std::size_t rows) {
  return {entries.data(), index(rows), index(rows == 0 ? 0 : entries.size() / rows)};
}

double product(const SparseMatrix& matrix, std::size_t row, const Eigen::VectorXd& vector) {
  double sum = 0;
  for (std::size_t k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) {
    sum += matrix.entries[k].value * vector(index(matrix.entries[k].column));
  }
  return sum;
}

void turn(const std::vector<Complex>& factors, Eigen::VectorXd& state) {
  for (std::size_t p = 0; p < factors.size(); ++p) {
    const Complex turned = factors[p] * Complex(state(index(2 * p)), state(index(2 * p + 1)));
    state(index(2 * p)) = turned.real();
    state(index(2 * p + 1)) = turned.imag();
  }
}

/// One of each conjugate pair, largest first.
std::vector<Complex> upper_half(const std::vector<Lanes>& eigenvalues) {
  std::vector<Complex> values = lane_of(eigenvalues, 0);
  for (Complex& value : values) {
    value.imag(std::abs(value.imag()));
  }
  std::ranges::sort(values, std::greater(), [](Complex z) { return std::norm(z); });
  const auto same = [](Complex a, Complex b) {
    return std::abs(a - b) < kRoundingShare * std::abs(a);
  };
  values.erase(std::unique(values.begin(), values.end(), same), values.end());
  return values;
}

/// Acts on the motion at the nodes in one period, followed by the structure's state at its end.
class PeriodMap {
 public:
  PeriodMap(const Plane& plane, const Loop& loop, double depth_m)
      : loop_(loop), depth_m_(depth_m), state_to_m_(loop.green.states()) {
    for (std::size_t i = 0; i < loop.green.states(); ++i) {
      state_to_m_(index(i)) = length(plane.poles[i / 2].response);
    }
    panels_.reserve(loop.green.steps().size());
    for (const Green::Step& step : loop.green.steps()) {
      add_panel(step);
    }
  }

  std::size_t size() const { return loop_.unknowns() + loop_.green.states(); }

  Eigen::VectorXd operator()(const Eigen::VectorXd& before) const {
    Eigen::VectorXd after = Eigen::VectorXd::Zero(before.size());
    Eigen::VectorXd state = before.tail(state_to_m_.size()).cwiseQuotient(state_to_m_);
    for (std::size_t p = 0; p < panels_.size(); ++p) {
      const Green::Step& step = loop_.green.steps()[p];
      const PanelResponse& response = loop_.green.response(step);
      const std::size_t n = response.unknowns;
      // The panel's own motion is still zero, so this is the force from all that came before.
      PanelVector force(n);
      for (std::size_t i = 0; i < n; ++i) {
        force(index(i)) = depth_m_ * (product(panels_[p].earlier, i, after) +
                                      product(loop_.force.past, step.first_unknown + i, before));
      }
      // NOLINTBEGIN(clang-analyzer-*): it takes Eigen's unused scratch vector for the operand.
      PanelVector known = as_matrix(response.motion_by_force, n) * force;
      known.noalias() += as_matrix(response.motion_by_state, n) * state;
      const PanelVector motion = panels_[p].closed.solve(known);
      after.segment(index(step.first_unknown), index(n)) = motion;
      force.noalias() += panels_[p].own * motion;
      turn(response.decay, state);
      state.noalias() += as_matrix(response.state_by_force, loop_.green.states()) * force;
      // NOLINTEND(clang-analyzer-*)
      turn(step.flight, state);
    }
    after.tail(state.size()) = state.cwiseProduct(state_to_m_);
    return after;
  }

 private:
  /// The force on a panel from this period's motion: that in earlier panels, and its own.
  struct PanelForce {
    SparseMatrix earlier;
    Eigen::MatrixXd own;
    Eigen::PartialPivLU<Eigen::MatrixXd> closed;  ///< Of 1 - motion by force x own.
  };

  void add_panel(const Green::Step& step) {
    const PanelResponse& response = loop_.green.response(step);
    const std::size_t n = response.unknowns;
    const Eigen::MatrixXd green = as_matrix(response.motion_by_force, n);  // by columns
    PanelForce& panel = panels_.emplace_back();
    panel.own.setZero(index(n), index(n));
    Eigen::MatrixXd closed = Eigen::MatrixXd::Identity(index(n), index(n));
    const SparseMatrix& now = loop_.force.now;
    for (std::size_t i = 0; i < n; ++i) {
      const std::size_t row = step.first_unknown + i;
      for (std::size_t k = now.row_starts[row]; k < now.row_starts[row + 1]; ++k) {
        const auto [column, value] = now.entries[k];
        if (column < step.first_unknown) {
          panel.earlier.entries.push_back(now.entries[k]);
        } else if (const std::size_t j = column - step.first_unknown; j < n) {
          panel.own(index(i), index(j)) = depth_m_ * value;
          closed.col(index(j)) -= depth_m_ * value * green.col(index(i));
        }
      }
      panel.earlier.row_starts.push_back(panel.earlier.entries.size());
    }
    panel.closed.compute(closed);
  }

  const Loop& loop_;
  double depth_m_;
  Eigen::VectorXd state_to_m_;  ///< Brings the states to the scale of the motion.
  std::vector<PanelForce> panels_;
};

}  // namespace

/// Arnoldi's method on a real basis. The lanes probe its convergence all round a circle.
class Monodromy::Krylov {
 public:
  Krylov(const Plane& plane, const Loop& loop, double depth_m, Hessenberg& room)
      : map_(plane, loop, depth_m), projection_(room) {
    room.clear();
    const std::vector<double> start = irregular_start(map_.size());
    basis_.emplace_back(Eigen::Map<const Eigen::VectorXd>(start.data(), index(start.size())));
  }

  /// Takes steps until the multipliers outside the radius are found, or no more are allowed.
  bool reach(double radius, double residual = kUsualResidual) {
    Lanes probe;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      probe.set(lane, std::polar(radius, kPi * static_cast<double>(lane) / (kLanes - 1)));
    }
    projection_.set_probe(probe, residual);
    while (projection_.steps() < map_.size() && !projection_.solves_at_probe()) {
      if (projection_.steps() == kMaxRealSteps) {
        return false;
      }
      step();
    }
    return true;
  }

  /// Lightly damped slow modes crowd their multipliers just inside the circle, between two probes,
  /// and an eigenvalue of the projection can then lie outside with no multiplier near it. So this
  /// takes more steps unless the eigenvalue's residual is far less than its distance from the
  /// circle.
  bool refines(Complex eigenvalue) {
    constexpr double kShareOfDistance = 3e-3;
    constexpr double kOnCircle = 1e-6;
    const std::vector<Complex> weights =
        lane_of(projection_.eigenvector(in_all_lanes(projection_.nearest(0, eigenvalue))), 0);
    double square = 0;
    for (const Complex& weight : weights) {
      square += std::norm(weight);
    }
    const double residual = last_size_ * std::sqrt(std::norm(weights.back()) / square);
    const std::size_t most =
        std::min({map_.size(), kMaxRealSteps, projection_.steps() * 5 / 4 + 2});
    if (projection_.steps() == most ||
        !(residual > kShareOfDistance * std::max(std::abs(std::abs(eigenvalue) - 1), kOnCircle))) {
      return false;
    }
    while (projection_.steps() < most) {
      step();
    }
    return true;
  }

  Hessenberg& projection() { return projection_; }
  const Eigen::VectorXd& basis(std::size_t k) const { return basis_[k]; }

 private:
  void step() {
    Eigen::VectorXd fresh = map_(basis_.back());
    Lanes* column = projection_.add_column();
    for (const Eigen::VectorXd& old : basis_) {
      const double share = old.dot(fresh);
      fresh -= share * old;
      *column++ = in_all_lanes(share);
    }
    last_size_ = std::sqrt(fresh.squaredNorm() + kTiny);
    *column = in_all_lanes(last_size_);
    basis_.emplace_back(fresh / last_size_);
  }

  PeriodMap map_;
  std::vector<Eigen::VectorXd> basis_;
  Hessenberg& projection_;
  double last_size_ = 0;  ///< Of what the last step left outside the basis.
};

Monodromy::Monodromy(const Plane& plane, const Loop& loop, double depth_m, Hessenberg& room)
    : plane_(plane), loop_(loop), krylov_(std::make_unique<Krylov>(plane, loop, depth_m, room)) {}

Monodromy::~Monodromy() = default;

bool Monodromy::surely_stable() {
  return (krylov_->reach(1) && krylov_->projection().inside_unit_circle()) ||
         (find_multipliers(Wanted::near_circle) && ln_growth() < 0);
}

bool Monodromy::find_multipliers(Wanted wanted) {
  constexpr double kInside = 0.9;
  constexpr double kSmallest = 1e-6;
  Hessenberg& projection = krylov_->projection();
  for (double radius = wanted == Wanted::near_circle ? 1 : kInside;;) {
    const bool reached =
        krylov_->reach(radius, wanted == Wanted::shapes ? kFineResidual : kUsualResidual);
    if (!projection.find_eigenvalues()) {
      return false;
    }
    multipliers_ = upper_half(projection.eigenvalues());
    const double largest = std::abs(multipliers_.front());
    if (!reached) {  // too many multipliers lie near the circle; one further out may do
      return krylov_->reach(largest);
    }
    if (largest > kInside && krylov_->refines(multipliers_.front())) {
      continue;
    }
    if (wanted == Wanted::near_circle || largest >= radius || radius < kSmallest) {
      return true;
    }
    radius = kInside * std::max(largest, radius / 10);
  }
}

std::vector<Lanes> Monodromy::motion(const Lanes& multiplier) const {
  const Hessenberg& projection = krylov_->projection();
  Lanes own;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    own.set(lane, projection.nearest(lane, multiplier.at(lane)));
  }
  const std::vector<Lanes> weights = projection.eigenvector(own);
  std::vector<Lanes> result(loop_.unknowns());
  for (std::size_t i = 0; i < result.size(); ++i) {
    Lanes sum;
    for (std::size_t k = 0; k < weights.size(); ++k) {
      sum = sum + krylov_->basis(k)(index(i)) * weights[k];
    }
    result[i] = sum;
  }
  return result;
}

double Monodromy::ln_growth() const {
  return std::log(std::max(std::abs(multipliers_.front()), 1e-30));
}

double Monodromy::chatter_hz() const {
  const Complex exponent(ln_growth(), std::arg(multipliers_.front()));
  const Lanes multiplier = in_all_lanes(std::exp(exponent));
  const std::vector<Complex> force = lane_of(loop_.force_of(multiplier, motion(multiplier)), 0);
  const double period_s = loop_.mesh.period_s;
  return line_hz(exponent.imag(), strongest_line(plane_, loop_.mesh, force, exponent / period_s),
                 period_s);
}

Instability kind_of(Complex multiplier) {
  if (std::abs(multiplier.imag()) > kRoundingShare * std::abs(multiplier)) {
    return Instability::hopf;
  }
  return multiplier.real() < 0 ? Instability::flip : Instability::fold;
}

}  // namespace taplobe::exact
