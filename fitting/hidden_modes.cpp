#include "fitting/hidden_modes.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <Eigen/Cholesky>

#include "acquisition/review/usable_band.h"
#include "fitting/search/estimate.h"

namespace taplobe {
namespace {

/// A tool's own modes, which lie high, have little more damping than its material and its clamp.
constexpr double kLeastToolDamping = 0.01;

constexpr double kLowestFrameHz = 20;
constexpr double kLeastFrameDamping = 0.03;  // Its joints damp it.

constexpr double kRelativeStep = 0.01;  ///< Of the pooled lines and of the trial frequencies.

/// No pool of lines is truer than this part of its value, however little noise it has.
constexpr double kLeastRelativeError = 0.003;

/// An FRF's lines as vectors: the real and the imaginary part of each, over its sigma.
class PooledLines {
 public:
  /// Pools neighbouring lines by their variance.
  explicit PooledLines(const FittedCurve& curve) {
    const Frf& frf = curve.measured;
    std::vector<Complex> left;
    for (std::size_t k = 0; k < frf.compliance.size();) {
      double weights = 0;
      double hz = 0;
      Complex fitted;
      Complex difference;
      const double end_hz = frf.frequency_hz[k] * (1 + kRelativeStep);
      for (; k < frf.compliance.size() && frf.frequency_hz[k] < end_hz; ++k) {
        const double variance = frf.variance.empty() ? 0 : frf.variance[k];
        const double weight = 1 / std::max(variance * shared_lines_at(frf, k), 1e-40);
        weights += weight;
        hz += weight * frf.frequency_hz[k];
        fitted += weight * curve.fitted[k];
        difference += weight * (frf.compliance[k] - curve.fitted[k]);
      }
      if (weights > 0) {
        const double error =
            std::max(kLeastRelativeError, curve.misfit) * std::abs(fitted) / weights;
        fitted_.push_back(fitted / weights);
        s_.emplace_back(frf.window_decay_per_s, kTwoPi * hz / weights);
        inverse_sigma_.push_back(std::sqrt(2 / (1 / weights + error * error)));
        left.push_back(difference / weights);
      }
    }
    unexplained_ = column([&](std::size_t i) { return left[i]; });
  }

  const Eigen::VectorXd& unexplained() const { return unexplained_; }

  Eigen::VectorXd of_mode(double frequency_hz, double zeta) const {
    const fitting::Term pole{kTwoPi * frequency_hz, zeta};
    return column([&](std::size_t i) { return pole.response(s_[i]); });
  }

  /// What one standard deviation of each smooth error of a chain of sensors does to the lines.
  /// Such errors do not average out, and may mimic or mask the mass or the spring of a far mode.
  std::vector<Eigen::VectorXd> of_chain_errors(const Frf& frf) const {
    const Band& band = frf.band;
    constexpr double kGain = 0.02;
    constexpr double kSlope = 0.01;   // A piezoelectric ceramic's gain goes as a small power of s.
    constexpr double kLagRad = 0.01;  // At the band's top.
    constexpr double kDroop = 0.02;   // Of filters and of the mounting, at the band's top.
    constexpr double kHighPassPerS = kTwoPi * 1;
    const double top = kTwoPi * band.high_hz;
    const auto times = [&](const auto& error) {
      return column([&](std::size_t i) { return fitted_[i] * error(s_[i]); });
    };
    std::vector<Eigen::VectorXd> errors{
        times([](const Complex&) { return kGain; }),
        times([&](const Complex& s) { return kSlope * std::log(s / top); }),
        times([&](const Complex& s) { return kLagRad * s / top; }),
        times([&](const Complex& s) { return kDroop * std::norm(s / top); }),
        times([&](const Complex& s) { return kHighPassPerS / s; })};
    // The gain's own doubt, from noise in the pulses, differs from octave to octave.
    for (int octave = 0; std::ldexp(band.high_hz, 1 - octave) > band.low_hz && frf.gain_sigma > 0;
         ++octave) {
      const double centre = std::ldexp(top, -octave);
      for (const Complex& part : {Complex(frf.gain_sigma, 0), Complex(0, frf.gain_sigma)}) {
        errors.push_back(times([&](const Complex& s) {
          const double ratio = s.imag() / centre;
          return part * std::clamp(std::min(2 * ratio - 1, 2 - ratio), 0.0, 1.0);
        }));
      }
    }
    return errors;
  }

 private:
  template <typename Value>
  Eigen::VectorXd column(const Value& value) const {
    Eigen::VectorXd parts(2 * s_.size());
    for (std::size_t i = 0; i < s_.size(); ++i) {
      const Complex scaled = value(i) * inverse_sigma_[i];
      parts.segment<2>(2 * static_cast<Eigen::Index>(i)) << scaled.real(), scaled.imag();
    }
    return parts;
  }

  std::vector<Complex> s_;
  std::vector<Complex> fitted_;
  std::vector<double> inverse_sigma_;
  Eigen::VectorXd unexplained_;
};

/// The flexibilities, 1/k in m/N, between which a mode fits the lines.
struct Flexibilities {
  double least = 0;
  double most = 0;
};

constexpr double kSigmasAllowed = 2;
constexpr double kSigmasToBeSeen = 4;  ///< Hundreds of frequencies are tried.

/// With everything else held, as is right inside the band, where the fit has had its say.
Flexibilities flexibilities_alone(const Eigen::VectorXd& mode, const Eigen::VectorXd& unexplained) {
  const double best = std::max(0.0, mode.dot(unexplained) / mode.squaredNorm());
  return {std::max(0.0, best - kSigmasToBeSeen / mode.norm()), best + kSigmasAllowed / mode.norm()};
}

/// The same while the chain errs, faint modes come, the fitted modes move, to first order, and the
/// residual terms shrink or grow.
class YieldingFit {
 public:
  YieldingFit(const Model& model, const Frf& frf, const PooledLines& lines) {
    constexpr double kBroad = 0.1;
    constexpr double kFaintPeak = 0.001;  // Of the highest.
    constexpr double kNudge = 1e-3;
    constexpr double kRoomToMove = 0.3;  // In ln k, in ln zeta and in half-power widths.
    std::vector<Eigen::VectorXd> moves = lines.of_chain_errors(frf);
    // A fit leaves out faint peaks, whose tails are masses and springs too.
    const double faint = 2 * kBroad * kFaintPeak * peak_of(frf).compliance_m_per_n;
    for (int octave = 1; std::ldexp(frf.band.low_hz, octave - 1) < frf.band.high_hz; ++octave) {
      moves.emplace_back(faint * lines.of_mode(std::ldexp(frf.band.low_hz, octave), kBroad));
    }
    for (const Mode& mode : model.modes) {
      const double flexibility = direction_factor(mode, frf.axes) / mode.stiffness_n_per_m;
      if (mode.body != frf.body || flexibility * mode.stiffness_n_per_m < 1e-6) {
        continue;
      }
      const double hz = mode.frequency_hz;
      const double zeta = mode.damping_ratio;
      const Eigen::VectorXd plain = lines.of_mode(hz, zeta);
      if (mode.residual) {
        terms_.emplace_back(flexibility * plain);
        per_kg_.push_back(hz < frf.band.low_hz ? flexibility * std::pow(kTwoPi * hz, 2) : 0);
        continue;
      }
      const double scale = kRoomToMove * flexibility;
      moves.emplace_back(scale * plain);
      moves.emplace_back(scale / kNudge * (lines.of_mode(hz, zeta * (1 + kNudge)) - plain));
      moves.emplace_back(scale / kNudge *
                         (lines.of_mode(hz * (1 + 2 * zeta * kNudge), zeta) - plain));
    }
    absorbed_.resize(std::ssize(moves), lines.unexplained().size());
    for (Eigen::Index i = 0; i < absorbed_.rows(); ++i) {
      absorbed_.row(i) = moves[static_cast<std::size_t>(i)];
    }
    Eigen::MatrixXd normal = absorbed_ * absorbed_.transpose();
    normal.diagonal().array() += 1;
    normal.llt().matrixL().solveInPlace(absorbed_);

    known_.resize(absorbed_.cols(), std::ssize(terms_) + 1);
    for (std::size_t j = 0; j < terms_.size(); ++j) {
      known_.col(static_cast<Eigen::Index>(j)) = terms_[j];
    }
    known_.col(std::ssize(terms_)) = lines.unexplained();
    const Eigen::MatrixXd plain = known_;
    known_ -= absorbed_.transpose() * (absorbed_ * plain);
    products_ = plain.transpose() * known_;
  }

  /// One over the mass of the residual terms below the band; zero unless they stand clear of all
  /// that could give way to them.
  double sure_low_terms_per_kg() const {
    constexpr double kSigmasToBeSure = 3;
    const Eigen::Map<const Eigen::VectorXd> per_kg(per_kg_.data(), std::ssize(per_kg_));
    const Eigen::VectorXd low = per_kg.cwiseSign();
    // The lines ask for (own + pull) / own of these terms, give or take 1 / sqrt(own).
    const double own = low.dot(products_.topLeftCorner(low.size(), low.size()) * low);
    const double pull = low.dot(products_.col(low.size()).head(low.size()));
    return own + pull > kSigmasToBeSure * std::sqrt(own) ? per_kg.sum() : 0;
  }

  Flexibilities flexibilities(const Eigen::VectorXd& mode) const {
    constexpr int kSteps = 40;
    const double own =
        std::max(mode.squaredNorm() - (absorbed_ * mode).squaredNorm(), 1e-12 * mode.squaredNorm());
    const Eigen::VectorXd shared = known_.transpose() * mode;
    const auto cost = [&](double flexibility) { return chi_squared(flexibility, own, shared); };
    // The cost is convex. With every residual term gone, the mode can take no more than this.
    const double top = 2 * (shared.cwiseAbs().sum() / own + kSigmasAllowed / std::sqrt(own));
    double low = 0;
    double high = top;
    for (int step = 0; step < kSteps; ++step) {
      const double third = (high - low) / 3;
      if (cost(low + third) < cost(high - third)) {
        high -= third;
      } else {
        low += third;
      }
    }
    const auto edge = [&, least = cost(low)](double outside, double sigmas) {
      double inside = low;
      for (int step = 0; step < kSteps / 2; ++step) {
        const double middle = (inside + outside) / 2;
        (cost(middle) < least + sigmas * sigmas ? inside : outside) = middle;
      }
      return outside;
    };
    // Lines that ask for a negative flexibility are in error, and say no more than their sigma.
    return {edge(0, kSigmasToBeSeen),
            std::max(edge(top, kSigmasAllowed), kSigmasAllowed / std::sqrt(own))};
  }

 private:
  /// Less a constant, with each residual term at its best size that is not negative.
  double chi_squared(double flexibility, double own, const Eigen::VectorXd& shared) const {
    constexpr int kSweeps = 8;
    const Eigen::Index count = std::ssize(terms_);
    const Eigen::VectorXd pull =
        products_.col(count).head(count) - flexibility * shared.head(count);
    Eigen::VectorXd growth = Eigen::VectorXd::Zero(count);
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      for (Eigen::Index j = 0; j < count; ++j) {
        const double left = pull[j] - products_.col(j).head(count).dot(growth);
        growth[j] = products_(j, j) > 0 ? std::max(-1.0, growth[j] + left / products_(j, j)) : 0;
      }
    }
    double cost = flexibility * (flexibility * own - 2 * shared[count]);
    for (Eigen::Index j = 0; j < count; ++j) {
      cost += growth[j] * (products_.col(j).head(count).dot(growth) - 2 * pull[j]);
    }
    return cost;
  }

  std::vector<Eigen::VectorXd> terms_;
  std::vector<double> per_kg_;  ///< One over the mass of each that lies below the band, or zero.
  Eigen::MatrixXd absorbed_;    ///< |absorbed_ x|^2 of |x|^2 is taken up by the fitted modes.
  Eigen::MatrixXd known_;       ///< What they leave of each term, then of the unexplained part.
  Eigen::MatrixXd products_;
};

Mode hidden_mode(const Frf& frf, double frequency_hz, double zeta, double flexibility) {
  return {.frequency_hz = frequency_hz,
          .damping_ratio = zeta,
          .stiffness_n_per_m = 1 / flexibility,
          .direction = frf.axes.force,
          .body = frf.body,
          .heights = frf.heights};
}

/// A term outside the band may be a real mode whose pockets lie elsewhere, and those above the last
/// line may be one that is hardly damped. Clean lines fix a term's frequency more finely than the
/// trial frequencies are spaced, so no trial stands for it.
std::vector<Mode> residual_terms_as_modes(const Model& model, const Frf& frf) {
  std::vector<Mode> modes;
  double spring_m_per_n = 0;
  double spring_hz = 0;
  for (const Mode& mode : model.modes) {
    const double flexibility = direction_factor(mode, frf.axes) / mode.stiffness_n_per_m;
    if (mode.body != frf.body || frf.band.contains(mode.frequency_hz) || !mode.residual ||
        !(flexibility > 0)) {
      continue;
    }
    modes.push_back(hidden_mode(frf, mode.frequency_hz, mode.damping_ratio, flexibility));
    if (mode.frequency_hz > frf.frequency_hz.back()) {
      spring_m_per_n += flexibility;
      spring_hz = std::max(spring_hz, mode.frequency_hz);
    }
  }
  if (spring_m_per_n > 0) {
    modes.push_back(hidden_mode(frf, spring_hz, kLeastToolDamping, spring_m_per_n));
  }
  return modes;
}

std::vector<Mode> hidden_along(const Model& model, const FittedCurve& curve) {
  constexpr double kNeverMatters = 0.01;  // Of the deepest trough: no pocket is that deep.
  const Frf& frf = curve.measured;
  const PooledLines lines(curve);
  const YieldingFit yielding(model, frf, lines);
  const double low_per_kg = yielding.sure_low_terms_per_kg();
  const Band measured{frf.frequency_hz.front() / 1.1, 1.1 * frf.frequency_hz.back()};
  std::vector<Mode> possible = residual_terms_as_modes(model, frf);
  double hz = kLowestFrameHz;
  // From there on a mode is a mere spring to every line, whatever its frequency.
  while (hz < std::max(3 * frf.band.high_hz, 2 * frf.frequency_hz.back())) {
    const bool frame = hz < kHighestFrameHz;
    const double zeta = frame ? kLeastFrameDamping : kLeastToolDamping;
    const Eigen::VectorXd column = lines.of_mode(hz, zeta);
    auto [least, most] = frf.band.contains(hz) ? flexibilities_alone(column, lines.unexplained())
                                               : yielding.flexibilities(column);
    if (frame) {
      most = std::min(
          most, std::max({1 / kSoftestFrameNPerM, least, low_per_kg / std::pow(kTwoPi * hz, 2)}));
    }
    possible.push_back(hidden_mode(frf, hz, zeta, most));
    hz *= 1 + (measured.contains(hz) ? zeta : 5 * kRelativeStep);
  }
  std::map<double, Mode> worst;
  for (const Mode& mode : possible) {
    if (Mode& known = worst.try_emplace(octave_top_hz(mode.frequency_hz), mode).first->second;
        trough_depth(mode) > trough_depth(known)) {
      known = mode;
    }
  }
  std::vector<Mode> modes;
  for (const auto& [octave, mode] : worst) {
    if (trough_depth(mode) > kNeverMatters * std::abs(curve.fitted_trough.real_m_per_n) &&
        mode.stiffness_n_per_m > 0) {
      modes.push_back(mode);
    }
  }
  return modes;
}

}  // namespace

double octave_top_hz(double frequency_hz) {
  return std::ldexp(kHighestFrameHz, std::ilogb(frequency_hz / kHighestFrameHz) + 1);
}

std::vector<Mode> hidden_modes(const Model& model, std::span<const FittedCurve> curves) {
  std::vector<Mode> modes;
  std::vector<const Frf*> taken;
  for (const FittedCurve& curve : curves) {
    const Frf& frf = curve.measured;
    // A tap between two others would count the same hidden compliance again.
    const auto overlaps = [&](const Frf* other) {
      return other->body == frf.body && std::abs(dot(other->axes.force, frf.axes.force)) > 0.6;
    };
    if (frf.axes.is_driving_point() && std::ranges::none_of(taken, overlaps)) {
      taken.push_back(&frf);
      std::ranges::move(hidden_along(model, curve), std::back_inserter(modes));
    }
  }
  return modes;
}

}  // namespace taplobe
