#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "stability/exact/exact.h"
#include "stability/exact/first_limit.h"
#include "stability/exact/loop.h"

namespace taplobe {
namespace {

using exact::Lanes;
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<const RowMatrix> as_matrix(const std::vector<double>& entries, std::size_t rows) {
  return {entries.data(), static_cast<Eigen::Index>(rows),
          static_cast<Eigen::Index>(entries.size() / rows)};
}

/// Carries a cut one period forward. Its eigenvalues are the Floquet multipliers. It acts on the
/// motion at the nodes in the period before, followed by the structure's state at that one's end.
class Monodromy {
 public:
  Monodromy(const exact::Milling& milling, const exact::Loop& loop, double depth_m)
      : loop_(loop), depth_m_(depth_m), state_to_m_(loop.green.states()) {
    for (std::size_t i = 0; i < loop.green.states(); ++i) {
      const auto& shape = milling.plane.poles[i / 2].response;
      state_to_m_(index(i)) = std::sqrt(std::norm(shape[0]) + std::norm(shape[1]));
    }
    for (const exact::Green::Step& step : loop.green.steps()) {
      const exact::PanelResponse& response = loop.green.response(step);
      const Eigen::Index n = index(response.unknowns);
      Eigen::MatrixXd own = Eigen::MatrixXd::Zero(n, n);
      const exact::SparseMatrix& now = loop.force.now;
      for (std::size_t i = 0; i < response.unknowns; ++i) {
        const std::size_t row = step.first_unknown + i;
        for (std::size_t k = now.row_starts[row]; k < now.row_starts[row + 1]; ++k) {
          const Eigen::Index j = index(now.entries[k].column) - index(step.first_unknown);
          if (j >= 0 && j < n) {
            own(index(i), j) = depth_m * now.entries[k].value;
          }
        }
      }
      panels_.emplace_back(Eigen::MatrixXd::Identity(n, n) -
                           as_matrix(response.motion_by_force, response.unknowns).lazyProduct(own));
    }
  }

  std::size_t size() const { return loop_.unknowns() + loop_.green.states(); }

  /// Also gives the force at the nodes.
  Eigen::VectorXd advance(const Eigen::VectorXd& before, Eigen::VectorXd& force) const {
    Eigen::VectorXd after = Eigen::VectorXd::Zero(before.size());
    Eigen::VectorXd state = before.tail(state_to_m_.size()).cwiseQuotient(state_to_m_);
    force.resize(index(loop_.unknowns()));
    for (std::size_t p = 0; p < panels_.size(); ++p) {
      const exact::Green::Step& step = loop_.green.steps()[p];
      const exact::PanelResponse& response = loop_.green.response(step);
      const std::size_t n = response.unknowns;
      const auto panel_force = [&] {
        Eigen::VectorXd result(n);
        for (std::size_t i = 0; i < n; ++i) {
          result(index(i)) = depth_m_ * (product(loop_.force.now, step.first_unknown + i, after) +
                                         product(loop_.force.past, step.first_unknown + i, before));
        }
        return result;
      };
      // The panel's own motion is still zero, so this is the force from all that came before.
      const Eigen::VectorXd known = as_matrix(response.motion_by_force, n) * panel_force() +
                                    as_matrix(response.motion_by_state, n) * state;
      after.segment(index(step.first_unknown), index(n)) = panels_[p].solve(known);
      const Eigen::VectorXd whole = panel_force();
      force.segment(index(step.first_unknown), index(n)) = whole;
      turn(response.decay, state);
      state += as_matrix(response.state_by_force, loop_.green.states()) * whole;
      turn(step.flight, state);
    }
    after.tail(state.size()) = state.cwiseProduct(state_to_m_);
    return after;
  }

 private:
  static Eigen::Index index(std::size_t i) { return static_cast<Eigen::Index>(i); }

  static double product(const exact::SparseMatrix& matrix, std::size_t row,
                        const Eigen::VectorXd& vector) {
    double sum = 0;
    for (std::size_t k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) {
      sum += matrix.entries[k].value * vector(index(matrix.entries[k].column));
    }
    return sum;
  }

  static void turn(const std::vector<Complex>& factors, Eigen::VectorXd& state) {
    for (std::size_t p = 0; p < factors.size(); ++p) {
      const Complex turned = factors[p] * Complex(state(index(2 * p)), state(index(2 * p + 1)));
      state(index(2 * p)) = turned.real();
      state(index(2 * p + 1)) = turned.imag();
    }
  }

  const exact::Loop& loop_;
  double depth_m_;
  Eigen::VectorXd state_to_m_;  ///< Brings the states to the scale of the motion.
  std::vector<Eigen::PartialPivLU<Eigen::MatrixXd>> panels_;
};

/// The largest multiplier, with Im >= 0. The map is real and the same in all lanes, which serve to
/// probe the convergence all round a circle just inside that multiplier.
std::optional<Complex> largest_multiplier(const Monodromy& monodromy, exact::Arnoldi& arnoldi) {
  constexpr double kInside = 0.9;
  constexpr double kSmallest = 1e-6;
  Eigen::VectorXd vector(monodromy.size());
  Eigen::VectorXd force;
  const auto map = [&](const Lanes* in, Lanes* out) {
    std::transform(in, in + vector.size(), vector.begin(), [](const Lanes& x) { return x.re[0]; });
    const Eigen::VectorXd after = monodromy.advance(vector, force);
    std::transform(after.begin(), after.end(), out, [](double x) { return exact::in_all_lanes(x); });
  };
  for (double radius = kInside;;) {
    Lanes probe;
    for (std::size_t lane = 0; lane < exact::kLanes; ++lane) {
      probe.set(lane, std::polar(radius, kPi * static_cast<double>(lane) / (exact::kLanes - 1)));
    }
    if (!arnoldi.solve(monodromy.size(), map, probe)) {
      return std::nullopt;
    }
    const auto size = [](const Lanes& value) { return std::norm(value.at(0)); };
    const Complex largest = std::ranges::max_element(arnoldi.eigenvalues(), {}, size)->at(0);
    if (std::abs(largest) >= radius || radius < kSmallest) {
      return Complex(largest.real(), std::abs(largest.imag()));
    }
    radius = kInside * std::max(std::abs(largest), radius / 10);
  }
}

std::vector<Complex> force_of(const Monodromy& monodromy, const std::vector<Lanes>& vector) {
  Eigen::VectorXd part(vector.size());
  Eigen::VectorXd real;
  Eigen::VectorXd imag;
  std::ranges::transform(vector, part.data(), [](const Lanes& x) { return x.re[0]; });
  monodromy.advance(part, real);
  std::ranges::transform(vector, part.data(), [](const Lanes& x) { return x.im[0]; });
  monodromy.advance(part, imag);
  std::vector<Complex> force;
  for (Eigen::Index i = 0; i < real.size(); ++i) {
    force.emplace_back(real(i), imag(i));
  }
  return force;
}

std::optional<ExactVerdict> judge(const exact::Milling& milling, double rev_per_s, double depth_m) {
  constexpr double kReal = 1e-6;
  // However shallow the cut, the ringing of the most flexible mode has to be resolved.
  const double reach_m = std::max(depth_m, milling.first_guess_m());
  const auto loop = exact::make_loop(milling, rev_per_s, depth_m, reach_m);
  if (!loop || depth_m > milling.teeth.meeting_height_m()) {
    return std::nullopt;
  }
  const Monodromy monodromy(milling, *loop, depth_m);
  exact::Arnoldi arnoldi;
  const std::optional<Complex> multiplier = largest_multiplier(monodromy, arnoldi);
  if (!multiplier) {
    return std::nullopt;
  }
  const double period_s = loop->mesh.period_s;
  const double size = std::max(std::abs(*multiplier), 1e-30);
  ExactVerdict verdict{
      .stable = size < 1, .multiplier = *multiplier, .growth_per_s = std::log(size) / period_s};
  if (multiplier->imag() < kReal * size) {
    verdict.kind = multiplier->real() < 0 ? Instability::flip : Instability::fold;
  }
  const double phase = std::arg(*multiplier);
  const auto shape = arnoldi.eigenvectors(exact::in_all_lanes(arnoldi.nearest(0, *multiplier)));
  const int place = exact::strongest_line(milling.plane, loop->mesh, force_of(monodromy, shape),
                                          {verdict.growth_per_s, phase / period_s});
  verdict.chatter_hz = exact::line_hz(phase, place, period_s);
  return verdict;
}

}  // namespace

ExactVerdict exact_verdict(const Poles& poles, const MillingCut& cut, double rev_per_s,
                           double depth_m) {
  exact::check_speed(rev_per_s);
  if (!(depth_m > 0) || !std::isfinite(depth_m)) {
    throw InputError("The depth of cut must be above zero.");
  }
  const exact::Milling milling(poles, cut);
  if (milling.plane.poles.empty()) {
    return {.stable = true};
  }
  if (const std::optional<ExactVerdict> verdict = judge(milling, rev_per_s, depth_m)) {
    return *verdict;
  }
  const ExactLimit limit = exact_limit(poles, cut, rev_per_s);
  return {.stable = depth_m < (limit.limit ? limit.limit->depth_m : cut.max_depth_m),
          .chatter_hz = limit.limit ? limit.limit->chatter_hz : milling.most_flexible_hz(),
          .converged = false,
          .warnings = {"The exact method could not work out how fast vibration grows or dies in "
                       "this cut, so it is called stable only below a depth that is surely free of "
                       "chatter. Most likely the speed is very low or the cut very deep."}};
}

ExactVerdict exact_verdict(const Model& model, const MillingCut& cut, double rev_per_s,
                           double depth_m) {
  return exact_verdict(poles_of(model), cut, rev_per_s, depth_m);
}

}  // namespace taplobe
