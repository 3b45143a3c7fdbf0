#include "fitting/shapes/joint_fit.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Cholesky>

#include "fitting/search/modal_problem.h"

namespace taplobe::fitting {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double kBinWidth = 0.12;

/// Settles a ratio that the lines leave open, as between two modes of one peak.
constexpr double kRatioSigma = 3;

/// The spring and the mass line, each as its size at its own end of the band over the peak.
constexpr Index kOutsideTerms = 2;

/// One higher FRF. Its rows are a real part for each bin, an imaginary part for each, and a prior
/// for each linear unknown.
class HigherTap {
 public:
  HigherTap(const Frf& frf, const FrfSet& lowest, const std::vector<Term>& terms)
      : own_(independent_sets({&frf, 1}).front()), linear_(std::ssize(terms) + kOutsideTerms) {
    linear_.setZero();
    along_.response = lowest.components(frf.axes.response);
    along_.force = lowest.components(frf.axes.force);
    scale_ = lowest.peak_m_per_n / own_.peak_m_per_n;
    settle(terms);
  }

  /// Finds the linear unknowns for these terms, and weighs the lines by what they leave.
  void settle(const std::vector<Term>& terms) {
    constexpr int kRounds = 3;
    residues_.clear();
    std::vector<Term> poles;
    for (const Term& term : terms) {
      residues_.push_back(scale_ * along_.factor(term.shape));
      poles.push_back({term.omega, term.zeta});
    }
    const Curve& curve = own_.curves.front();
    for (int round = 0; round < kRounds; ++round) {
      PerLine<Complex> residuals{curve.value};
      for (std::size_t k = 0; k < curve.omega.size(); ++k) {
        residuals[0][k] -= sum_at(terms, curve.omega[k]);
      }
      bins_ = binned(own_, fair_weights(own_, residuals), residuals, poles, kBinWidth).front();
      for (std::size_t k = 0; k < bins_.omega.size(); ++k) {
        bins_.value[k] += sum_at(terms, bins_.omega[k]);
      }
      const MatrixXd design = design_for(terms);
      linear_ = normal_of(design).solve(design.transpose() * target());
    }
  }

  Index row_count() const { return 2 * std::ssize(bins_.omega) + linear_.size(); }

  /// The residuals with the best linear unknowns, and unless `by_poles` is null their derivatives
  /// by each term's ln omega and ln zeta in turn.
  VectorXd residuals(const std::vector<Term>& terms, MatrixXd* by_poles) const {
    const MatrixXd design = design_for(terms);
    const Eigen::LLT<MatrixXd> normal = normal_of(design);
    const VectorXd linear = normal.solve(design.transpose() * target());
    if (by_poles != nullptr) {
      *by_poles = MatrixXd::Zero(row_count(), 2 * std::ssize(terms));
      for (Index i = 0; const Term& term : terms) {
        const double residue = linear[i] * residues_[static_cast<std::size_t>(i)];
        const auto slope = [&](double omega, double of_z) {
          const Complex s = own_.curves.front().laplace(omega);
          const Complex z = s / term.omega;
          return 2 * residue * z * (term.zeta + of_z * z) * term.response(s) * term.response(s);
        };
        by_poles->col(2 * i) = rows_of([&](double omega) { return slope(omega, 1); });
        by_poles->col(2 * i + 1) = rows_of([&](double omega) { return -slope(omega, 0); });
        ++i;
      }
      *by_poles -= design * normal.solve(design.transpose() * *by_poles);
    }
    return design * linear - target();
  }

  ExplainedTap explained(const std::vector<Term>& terms, const Frf& frf) const {
    ExplainedTap tap{{linear_.begin(), linear_.end() - kOutsideTerms}};
    for (const double hz : frf.frequency_hz) {
      tap.lines.push_back(own_.peak_m_per_n * sum_at(terms, kTwoPi * hz));
    }
    return tap;
  }

 private:
  /// What linear unknown `i` multiplies.
  Complex part_at(const std::vector<Term>& terms, Index i, double omega) const {
    const Complex s = own_.curves.front().laplace(omega);
    if (const auto term = static_cast<std::size_t>(i); term < terms.size()) {
      return residues_[term] * terms[term].response(s);
    }
    return i == std::ssize(terms) ? 1 : own_.low_omega * own_.low_omega / (s * s);
  }

  Complex sum_at(const std::vector<Term>& terms, double omega) const {
    Complex sum;
    for (Index i = 0; i < linear_.size(); ++i) {
      sum += linear_[i] * part_at(terms, i, omega);
    }
    return sum;
  }

  /// `value_at` is called for each bin in turn.
  template <typename ValueAt>
  VectorXd rows_of(ValueAt value_at) const {
    VectorXd rows = VectorXd::Zero(row_count());
    const Index count = std::ssize(bins_.omega);
    for (Index k = 0; k < count; ++k) {
      const auto bin = static_cast<std::size_t>(k);
      const Complex value = std::sqrt(bins_.weight[bin]) * value_at(bins_.omega[bin]);
      rows[k] = value.real();
      rows[count + k] = value.imag();
    }
    return rows;
  }

  VectorXd target() const {
    return rows_of([value = bins_.value.begin()](double) mutable { return *value++; });
  }

  MatrixXd design_for(const std::vector<Term>& terms) const {
    MatrixXd design(row_count(), linear_.size());
    for (Index i = 0; i < linear_.size(); ++i) {
      design.col(i) = rows_of([&](double omega) { return part_at(terms, i, omega); });
    }
    design.bottomRows(linear_.size()).diagonal().setConstant(1 / kRatioSigma);
    return design;
  }

  static Eigen::LLT<MatrixXd> normal_of(const MatrixXd& design) {
    constexpr double kRidge = 1e-13;  // Keeps it solvable where exact lines swamp the priors.
    MatrixXd normal = design.transpose() * design;
    normal.diagonal() *= 1 + kRidge;
    return Eigen::LLT<MatrixXd>(normal);
  }

  FrfSet own_;
  Curve along_;  ///< Its axes in the basis of the lowest taps; no lines.
  double scale_ = 1;
  std::vector<double> residues_;  ///< Of the terms in the lowest tap, over this one's peak.
  VectorXd linear_;
  Bins bins_;
};

/// The rows of `lowest`, and then those of the higher taps. It refers to both.
LeastSquares all_heights(const ModalProblem& lowest, const std::vector<HigherTap>& higher) {
  const LeastSquares own = lowest.least_squares();
  const auto own_rows = static_cast<Index>(own.residual_count);
  const Index width = std::ssize(lowest.start_parameters());
  Index rows = own_rows;
  for (const HigherTap& tap : higher) {
    rows += tap.row_count();
  }
  const auto evaluate = [=, &lowest, &higher](const double* parameters, double* residuals,
                                              double* jacobian) {
    const bool sloped = jacobian != nullptr;
    Eigen::Map<MatrixXd> whole(jacobian, rows, sloped ? width : 0);
    MatrixXd part = MatrixXd::Zero(own_rows, whole.cols());
    own.evaluate(parameters, residuals, sloped ? part.data() : nullptr);
    whole.topRows(own_rows) = part;
    const std::vector<Term> terms = lowest.estimate_at(parameters).terms;
    Index first = own_rows;
    for (const HigherTap& tap : higher) {
      Eigen::Map<VectorXd>(residuals + first, tap.row_count()) =
          tap.residuals(terms, sloped ? &part : nullptr);
      for (std::size_t i = 0; i < terms.size() && sloped; ++i) {
        const ModalProblem::PoleParameters pole = lowest.pole_parameters(i, terms[i]);
        auto columns = whole.block(first, static_cast<Index>(pole.first), tap.row_count(), 2);
        columns.col(0) = pole.ln_omega_slope * part.col(2 * static_cast<Index>(i));
        columns.col(1) = pole.ln_zeta_slope * part.col(2 * static_cast<Index>(i) + 1);
      }
      first += tap.row_count();
    }
  };
  return {static_cast<std::size_t>(rows), evaluate};
}

ModalProblem problem_at(const FrfSet& set, const Estimate& estimate, const Weights& weights) {
  return {set, binned(set, weights, residuals_of(set, estimate), estimate.terms, kBinWidth),
          estimate};
}

/// Whether the lowest taps bear poles other than their own: chi^2 rises by no more than five
/// standard deviations past the number of figures that are shared, and the same terms are modes.
bool is_borne(const Estimate& shared, const Search& lowest) {
  const FrfSet& set = lowest.set();
  const auto cost = [&](const Estimate& estimate) {
    return chi_squared(lowest.weights(), residuals_of(set, estimate)) + prior_cost(set, estimate);
  };
  const auto outside = [&](const Term& term) { return is_residual(set, term); };
  const auto figures = static_cast<double>(2 * shared.terms.size());
  return cost(shared) - cost(lowest.estimate()) < figures + 5 * std::sqrt(2 * figures) &&
         std::ranges::equal(shared.terms, lowest.estimate().terms, {}, outside, outside);
}

/// Empty where the taps do not share their poles.
std::optional<JointFit> with_shared_poles(const Search& lowest, std::vector<HigherTap>& taps,
                                          const Progress& progress) {
  constexpr int kRounds = 2;
  constexpr Effort kEffort{30, 1e-5};
  const FrfSet& set = lowest.set();
  Estimate estimate = lowest.estimate();
  for (int round = 0; round < kRounds; ++round) {
    progress.check();
    const ModalProblem problem = problem_at(set, estimate, lowest.weights());
    estimate = problem.estimate_at(
        descend(all_heights(problem, taps), problem.start_parameters(), kEffort).parameters.data());
    if (!is_borne(estimate, lowest)) {
      return std::nullopt;
    }
    for (HigherTap& tap : taps) {
      tap.settle(estimate.terms);
    }
  }
  if (!lowest.leaves_only_noise()) {  // No other tap makes up for a misfit at the tip.
    return JointFit{estimate, lowest.covariance()};
  }
  const ModalProblem fair =
      problem_at(set, estimate, fair_weights(set, residuals_of(set, estimate)));
  return JointFit{estimate, fair.covariance(all_heights(fair, taps))};
}

}  // namespace

JointFit fit_jointly(const Search& lowest, std::span<const Frf> higher, const Progress& progress) {
  std::vector<HigherTap> taps;
  for (const Frf& frf : higher) {
    taps.emplace_back(frf, lowest.set(), lowest.estimate().terms);
  }
  std::vector<HigherTap> moved = taps;
  std::optional<JointFit> fit =
      higher.empty() ? std::nullopt : with_shared_poles(lowest, moved, progress);
  if (fit) {
    taps = std::move(moved);
  } else {
    fit = {lowest.estimate(), lowest.covariance()};
  }
  for (std::size_t i = 0; i < taps.size(); ++i) {
    fit->taps.push_back(taps[i].explained(fit->estimate.terms, higher[i]));
  }
  return *std::move(fit);
}

}  // namespace taplobe::fitting
