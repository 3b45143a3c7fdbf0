#include "fitting/search/modal_problem.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/vectorised.h"
#include "fitting/uncertainty.h"

namespace taplobe::fitting {
namespace {

constexpr std::size_t kPriorsPerTerm = 3;

constexpr double kFrequencyLogitSigma = 3;
constexpr double kUsualDampingLogit = -3.1;  // 3%
constexpr double kDampingLogitSigma = 1.5;
constexpr double kDelaySigmaRad = 2;
constexpr double kHighPassUnitPerS = kTwoPi * 5;  // Inputs are AC-coupled at up to 10 Hz.

/// The ceiling on a term's own peak, over the set's: a mode askew to every pickup shows only part.
/// Above the band it falls to the measured trough's depth, since a peak is twice as high as its
/// trough is deep. A mode below the band shows as a mere mass, as does any offset in an
/// accelerometer, so it is given next to no peak. Both yield where the band ends on a flank.
constexpr double kPeakCeilingInside = 3;
constexpr double kLeastCeilingAbove = 0.2;
constexpr double kLeastCeilingBelow = 0.05;
constexpr double kCeilingFallsOver = 0.08;  // In ln omega, from the band's end.
constexpr double kCeilingLogSigma = 0.3;

/// Along a direction that was never struck, nothing but the ceiling holds a mode's flexibility.
constexpr double kUnstruckCeilingLogSigma = 0.01;

/// The most that the covariance allows a residual term, in ln omega and ln zeta.
constexpr double kResidualOmegaSigma = 0.04;
constexpr double kResidualZetaSigma = 0.15;

constexpr double kGreatestLogit = 16;
constexpr double kFaintestShape = 1e-6;  // Keeps the stiffness of a needless mode finite.

double logistic(double x) {
  return 1 / (1 + std::exp(-std::clamp(x, -kGreatestLogit, kGreatestLogit)));
}

double logit(double fraction) {
  const double inside = std::clamp(fraction, logistic(-kGreatestLogit), 0.999);
  return std::log(inside / (1 - inside));
}

/// The range of ln omega.
struct Reach {
  explicit Reach(const FrfSet& set)
      : least(std::log(set.low_omega / 5)), span(std::log(3 * set.high_omega) - least) {}

  double fraction(double omega) const { return (std::log(omega) - least) / span; }

  double least;
  double span;
};

/// Derivatives of a term's ln omega and ln zeta by their parameters; zero where pinned.
struct Slopes {
  double omega = 0;
  double zeta = 0;
};

Slopes slopes_of(const Term& term, const Reach& reach) {
  const double fraction = reach.fraction(term.omega);
  return {term.omega_pinned ? 0 : reach.span * fraction * (1 - fraction),
          term.zeta_pinned ? 0 : 1 - term.zeta / kMostDamping};
}

/// ln of the ceiling on a term's peak, and its derivative by ln omega.
std::pair<double, double> log_ceiling(const FrfSet& set, double omega) {
  const double above = std::log(omega / set.high_omega);
  const double outside = std::max(above, std::log(set.low_omega / omega));
  if (outside <= 0) {
    return {std::log(kPeakCeilingInside), 0};
  }
  const double t = std::clamp(outside / kCeilingFallsOver, 0.0, 1.0);
  const double beyond = above > 0 ? std::max({kLeastCeilingAbove, set.trough, 2 * set.at_high_end})
                                  : std::max(kLeastCeilingBelow, 2 * set.at_low_end);
  const double fall = std::log(beyond / kPeakCeilingInside);
  return {std::log(kPeakCeilingInside) + fall * t * t * (3 - 2 * t),
          fall * 6 * t * (1 - t) / kCeilingFallsOver * (above > 0 ? 1 : -1)};
}

/// One curve's rows of the residuals or of the Jacobian's columns: a real part for each bin, and
/// then an imaginary part for each. `roots` are those of the bins' weights.
struct Rows {
  std::span<const double> omega;
  std::span<const double> roots;
  double sigma = 0;
  std::size_t column_length = 0;

  [[gnu::always_inline]] void set(double* column, std::size_t k, const Complex& value) const {
    column[k] = value.real();
    column[omega.size() + k] = value.imag();
  }
};

/// Starts the residuals as minus the bins, whose phase error changes from `start` to `error`, and
/// gives the two columns of that error unless `columns` is null.
TAPLOBE_VECTORISED void set_turned_bins(Rows rows, const Complex* values, PhaseError start,
                                        PhaseError error, double high_omega,
                                        double* __restrict residuals, double* __restrict columns) {
  const std::size_t count = rows.omega.size();
  for (std::size_t k = 0; k < count; ++k) {
    const Complex s(rows.sigma, rows.omega[k]);
    rows.set(residuals, k,
             -rows.roots[k] * Complex(values[k].real(), values[k].imag()) *
                 unit_phasor(s.imag() * (error.delay_s - start.delay_s)) *
                 (s + error.high_pass_per_s) / (s + start.high_pass_per_s));
  }
  for (std::size_t k = 0; k < count && columns != nullptr; ++k) {
    const Complex s(rows.sigma, rows.omega[k]);
    const Complex turned(residuals[k], residuals[count + k]);
    rows.set(columns, k, turned * Complex(0, s.imag() / high_omega));
    rows.set(columns + rows.column_length, k,
             turned * kHighPassUnitPerS / (s + error.high_pass_per_s));
  }
}

/// Adds `factor` times a term's response to the residuals, and leaves that response in `own`.
TAPLOBE_VECTORISED void add_response(Rows rows, Term term, double factor,
                                     double* __restrict residuals, double* __restrict own) {
  const std::size_t count = rows.omega.size();
  for (std::size_t k = 0; k < count; ++k) {
    rows.set(own, k, term.response({rows.sigma, rows.omega[k]}));
  }
  for (const std::size_t part : {std::size_t{0}, count}) {
    for (std::size_t k = 0; k < count; ++k) {
      residuals[part + k] += factor * rows.roots[k] * own[part + k];
    }
  }
}

/// The columns of a term whose response is `own`: by its frequency, its damping, and each part of
/// its shape. `by_shape` are the derivatives of `factor`.
TAPLOBE_VECTORISED void set_term_columns(Rows rows, Term term, Slopes slopes, double factor,
                                         std::span<const double> by_shape,
                                         const double* __restrict own, double* __restrict columns) {
  const std::size_t count = rows.omega.size();
  double* __restrict by_zeta = columns + rows.column_length;
#pragma GCC ivdep
  for (std::size_t k = 0; k < count; ++k) {
    const Complex z = Complex(rows.sigma, rows.omega[k]) * (1 / term.omega);
    const Complex response(own[k], own[count + k]);
    const Complex common = 2 * factor * rows.roots[k] * z * response * response;
    rows.set(columns, k, slopes.omega * common * (term.zeta + z));
    rows.set(by_zeta, k, -slopes.zeta * term.zeta * common);
  }
  for (std::size_t axis = 0; axis < by_shape.size(); ++axis) {
    double* column = columns + (2 + axis) * rows.column_length;
    const double slope = by_shape[axis];
    for (const std::size_t part : {std::size_t{0}, count}) {
      for (std::size_t k = 0; k < count; ++k) {
        column[part + k] = slope * rows.roots[k] * own[part + k];
      }
    }
  }
}

}  // namespace

ModalProblem::ModalProblem(const FrfSet& set, std::vector<Bins> bins, Estimate start)
    : set_(set), bins_(std::move(bins)), start_(std::move(start)) {
  for (const Bins& of_curve : bins_) {
    std::vector<double>& roots = root_weights_.emplace_back(of_curve.weight);
    std::ranges::for_each(roots, [](double& weight) { weight = std::sqrt(weight); });
  }
}

std::size_t ModalProblem::residual_count() const {
  std::size_t count = kPriorsPerTerm * start_.terms.size() + 2 * start_.phase_errors.size();
  for (const Bins& bins : bins_) {
    count += 2 * bins.omega.size();
  }
  constexpr std::size_t kLine = 8;  // Zeros are added until each column starts a cache line.
  return (count + kLine - 1) / kLine * kLine;
}

std::size_t ModalProblem::parameter_count() const {
  return term_size() * start_.terms.size() + 2 * start_.phase_errors.size();
}

std::vector<double> ModalProblem::start_parameters() const {
  const Reach reach(set_);
  std::vector<double> parameters;
  for (const Term& term : start_.terms) {
    parameters.push_back(logit(reach.fraction(term.omega)));
    parameters.push_back(logit(term.zeta / kMostDamping));
    parameters.insert(parameters.end(), term.shape.begin(),
                      term.shape.begin() + std::ssize(set_.basis));
  }
  for (const PhaseError& error : start_.phase_errors) {
    parameters.push_back(error.delay_s * set_.high_omega);
    parameters.push_back(error.high_pass_per_s / kHighPassUnitPerS);
  }
  return parameters;
}

Estimate ModalProblem::estimate_at(const double* parameters) const {
  const Reach reach(set_);
  Estimate estimate = start_;
  for (Term& term : estimate.terms) {
    if (!term.omega_pinned) {
      term.omega = std::exp(reach.least + reach.span * logistic(parameters[0]));
    }
    if (!term.zeta_pinned) {
      term.zeta = kMostDamping * logistic(parameters[1]);
    }
    std::copy_n(parameters + 2, set_.basis.size(), term.shape.begin());
    if (inner(term.shape, term.shape) < kFaintestShape * kFaintestShape) {
      term.shape[0] = kFaintestShape;
    }
    parameters += term_size();
  }
  for (PhaseError& error : estimate.phase_errors) {
    error.delay_s = *parameters++ / set_.high_omega;
    error.high_pass_per_s = *parameters++ * kHighPassUnitPerS;
  }
  return estimate;
}

LeastSquares ModalProblem::least_squares() const {
  return {residual_count(), [this](const double* parameters, double* residuals, double* jacobian) {
            evaluate(parameters, residuals, jacobian);
          }};
}

void ModalProblem::evaluate(const double* parameters, double* residuals, double* jacobian) const {
  const Estimate estimate = estimate_at(parameters);
  const std::size_t length = residual_count();
  const Reach reach(set_);
  const auto column = [&](std::size_t index) {
    return jacobian == nullptr ? nullptr : jacobian + index * length;
  };
  std::vector<double> own;
  std::fill_n(residuals, length, 0.0);
  for (std::size_t c = 0; c < bins_.size(); ++c) {
    const Curve& curve = set_.curves[c];
    const Bins& bins = bins_[c];
    const Rows rows{bins.omega, root_weights_[c], curve.window_decay_per_s, length};
    if (estimate.phase_errors.empty()) {
      for (std::size_t k = 0; k < bins.value.size(); ++k) {
        rows.set(residuals, k, -rows.roots[k] * bins.value[k]);
      }
    } else {
      set_turned_bins(rows, bins.value.data(), start_.phase_errors[c], estimate.phase_errors[c],
                      set_.high_omega, residuals,
                      column(term_size() * estimate.terms.size() + 2 * c));
    }
    own.resize(2 * bins.omega.size());
    for (std::size_t i = 0; i < estimate.terms.size(); ++i) {
      const Term& term = estimate.terms[i];
      const double at_response = inner(term.shape, curve.response);
      const double at_force = inner(term.shape, curve.force);
      add_response(rows, term, at_response * at_force, residuals, own.data());
      if (jacobian != nullptr) {
        Vector by_shape{};
        for (std::size_t axis = 0; axis < by_shape.size(); ++axis) {
          by_shape[axis] = curve.response[axis] * at_force + curve.force[axis] * at_response;
        }
        set_term_columns(rows, term, slopes_of(term, reach), at_response * at_force,
                         std::span(by_shape).first(set_.basis.size()), own.data(),
                         column(i * term_size()));
      }
    }
    residuals += own.size();
    jacobian = jacobian == nullptr ? nullptr : jacobian + own.size();
  }
  evaluate_priors(estimate, parameters, residuals, jacobian);
}

void ModalProblem::evaluate_priors(const Estimate& estimate, const double* parameters,
                                   double* residuals, double* jacobian) const {
  const std::size_t width = parameter_count();
  const std::size_t length = residual_count();
  std::size_t row = 0;
  const auto set_derivative = [&](std::size_t column, double value) {
    if (jacobian != nullptr) {
      jacobian[column * length + row] = value;
    }
  };
  const auto add_normal = [&](std::size_t column, double mean, double inverse_sigma) {
    set_derivative(column, inverse_sigma);
    residuals[row++] = (parameters[column] - mean) * inverse_sigma;
  };
  const double ceiling_sigma = set_.complete ? kCeilingLogSigma : kUnstruckCeilingLogSigma;
  std::size_t column = 0;
  for (const Term& term : estimate.terms) {
    add_normal(column, 0, term.omega_pinned ? 0 : 1 / kFrequencyLogitSigma);
    add_normal(column + 1, kUsualDampingLogit, term.zeta_pinned ? 0 : 1 / kDampingLogitSigma);

    const double flexibility = inner(term.shape, term.shape);
    const double blur = set_.blur_per_s / term.omega;
    const auto [ceiling, ceiling_slope] = log_ceiling(set_, term.omega);
    const double excess = std::log(flexibility / (2 * (term.zeta + blur))) - ceiling;
    if (excess > 0) {
      const Slopes slopes = slopes_of(term, Reach(set_));
      const double blurred = blur / (term.zeta + blur);
      set_derivative(column, slopes.omega * (blurred - ceiling_slope) / ceiling_sigma);
      set_derivative(column + 1, slopes.zeta * (blurred - 1) / ceiling_sigma);
      for (std::size_t axis = 0; axis < set_.basis.size(); ++axis) {
        set_derivative(column + 2 + axis, 2 * term.shape[axis] / flexibility / ceiling_sigma);
      }
    }
    residuals[row++] = std::max(0.0, excess) / ceiling_sigma;
    column += term_size();
  }
  for (; column < width; ++column) {
    add_normal(column, 0, 1 / kDelaySigmaRad);
  }
}

ModalProblem::PoleParameters ModalProblem::pole_parameters(std::size_t index,
                                                           const Term& term) const {
  const Slopes slopes = slopes_of(term, Reach(set_));
  return {index * term_size(), slopes.omega, slopes.zeta};
}

std::optional<std::vector<double>> ModalProblem::covariance(const LeastSquares& evidence) const {
  const std::size_t width = parameter_count();
  std::vector<double> ridge(width);
  std::vector<double> transform(kParametersPerMode * start_.terms.size() * width);
  for (std::size_t i = 0; i < start_.terms.size(); ++i) {
    const Term& term = start_.terms[i];
    const std::size_t first = i * term_size();
    const auto derivative = [&](std::size_t quantity, std::size_t parameter) -> double& {
      return transform[(kParametersPerMode * i + quantity) * width + first + parameter];
    };
    const Slopes slopes = slopes_of(term, Reach(set_));
    derivative(0, 0) = slopes.omega;
    derivative(1, 1) = slopes.zeta;
    // A residual's pole is a stand-in. Left free, it would give drawn machines peaks never seen.
    const bool held = is_residual(set_, term);
    ridge[first] = term.omega_pinned ? 1
                   : held            ? std::pow(slopes.omega / kResidualOmegaSigma, 2)
                                     : 0;
    ridge[first + 1] = term.zeta_pinned ? 1
                       : held           ? std::pow(slopes.zeta / kResidualZetaSigma, 2)
                                        : 0;

    const double flexibility = inner(term.shape, term.shape);
    const Direction v = set_.direction(term.shape);
    const double in_plane = std::max(v.x * v.x + v.y * v.y, 1e-2 * flexibility);
    for (std::size_t axis = 0; axis < set_.basis.size(); ++axis) {
      const Direction& e = set_.basis[axis];
      derivative(2, 2 + axis) = -2 * term.shape[axis] / flexibility;
      derivative(3, 2 + axis) = set_.basis.size() > 1 ? (v.x * e.y - v.y * e.x) / in_plane : 0;
      // Twins of one frequency can turn together freely. This holds that angle to a radian.
      ridge[first + 2 + axis] = 1 / flexibility;
    }
  }
  return propagated_covariance(evidence, start_parameters(), ridge, transform);
}

double prior_cost(const FrfSet& set, const Estimate& estimate) {
  const ModalProblem problem(set, {}, estimate);
  const LeastSquares priors = problem.least_squares();
  std::vector<double> residuals(priors.residual_count);
  priors.evaluate(problem.start_parameters().data(), residuals.data(), nullptr);
  return std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0);
}

}  // namespace taplobe::fitting
