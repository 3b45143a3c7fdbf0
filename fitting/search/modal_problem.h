#pragma once

#include "fitting/search/bins.h"
#include "fitting/search/least_squares.h"

namespace taplobe::fitting {

inline constexpr double kMostDamping = 0.7;

/// The least-squares problem of some terms against bins, with its analytic Jacobian.
///
/// A term's parameters are a logit of ln omega between a fifth of the band's low end and three
/// times its high end, a logit of zeta below kMostDamping, and its shape; so every parameter vector
/// is a physical model. Each curve's delay follows, as a phase at the band's high end, and its
/// high-pass corner.
///
/// Weak priors settle what the data leaves open: damping near 3%, and no peak far above the
/// highest that was measured, nor one outside the band that rivals it.
class ModalProblem {
 public:
  /// The bins must have been made with `start`'s phase errors. `set` must outlive the problem.
  ModalProblem(const FrfSet& set, std::vector<Bins> bins, Estimate start);

  std::vector<double> start_parameters() const;
  Estimate estimate_at(const double* parameters) const;
  LeastSquares least_squares() const;  ///< Refers to this object.

  /// Where the two parameters of a term's pole stand, and how they move it.
  struct PoleParameters {
    std::size_t first = 0;
    double ln_omega_slope = 0;
    double ln_zeta_slope = 0;
  };
  PoleParameters pole_parameters(std::size_t index, const Term& term) const;

  /// At the start, of (ln frequency, ln damping ratio, ln stiffness, angle) for each term in turn.
  /// `evidence` is least_squares(), perhaps with further rows. Empty where it cannot be computed.
  std::optional<std::vector<double>> covariance(const LeastSquares& evidence) const;

 private:
  std::size_t term_size() const { return 2 + set_.basis.size(); }
  std::size_t parameter_count() const;
  std::size_t residual_count() const;
  void evaluate(const double* parameters, double* residuals, double* jacobian) const;
  void evaluate_priors(const Estimate& estimate, const double* parameters, double* residuals,
                       double* jacobian) const;

  const FrfSet& set_;
  std::vector<Bins> bins_;
  PerLine<double> root_weights_;
  Estimate start_;
};

/// The priors' part of chi^2.
double prior_cost(const FrfSet& set, const Estimate& estimate);

}  // namespace taplobe::fitting
