#include "tests/support/coupling/true_limits.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <Eigen/LU>

namespace taplobe::test {
namespace {

/// Force and motion are sums of lines at f + k f_tooth. With A the Fourier coefficients of the
/// force per depth and per motion,
///   D(f) = det(I - depth (1 - exp(-j 2 pi f / f_tooth)) A G).
/// D is 1 at f = 0, and real again at f_tooth / 2. The cut is stable if it has not gone round zero.
class HillDeterminant {
 public:
  HillDeterminant(const Compliance& truth, const MillingCut& cut, double rev_per_s)
      : truth_(truth), tooth_hz_(cut.teeth * rev_per_s) {
    constexpr double kNegligible = 0.01;
    const auto size_at = [&](double hz) {
      const ComplianceMatrix g = truth.at(hz);
      return std::max(std::abs(g.xx), std::abs(g.yy));
    };
    const double peak = size_at(std::ranges::max(truth.grid_hz, {}, size_at));
    double highest_hz = 0;
    for (const double hz : truth.grid_hz) {
      highest_hz = size_at(hz) > kNegligible * peak ? hz : highest_hz;
    }
    reach_ = static_cast<int>(highest_hz / tooth_hz_) + 1;
    const int lines = 2 * reach_ + 1;
    std::map<int, Eigen::Matrix2cd> harmonics;
    for (int order = 1 - lines; order < lines; ++order) {
      harmonics[order] = force_harmonic(cut, order);
    }
    force_.resize(2L * lines, 2L * lines);
    for (int row = 0; row < lines; ++row) {
      for (int column = 0; column < lines; ++column) {
        force_.block<2, 2>(2L * row, 2L * column) = harmonics[row - column];
      }
    }
  }

  bool chatters(double depth_m) const {
    constexpr double kLongestStepHz = 20;
    constexpr double kFewestSteps = 12;
    constexpr double kMostChange = 0.6;  // Of ln D in one step.
    const double end_hz = tooth_hz_ / 2;
    const double longest_hz = std::min(kLongestStepHz, end_hz / kFewestSteps);
    double step_hz = longest_hz;
    double turned_rad = 0;
    Complex last = 1;
    for (double hz = 0; hz < end_hz;) {
      const double next_hz = std::min(end_hz, hz + step_hz);
      const Complex next = at(next_hz, depth_m);
      const Complex change = std::log(next / last);
      if (std::abs(change) > kMostChange && step_hz > 1e-4 * longest_hz) {
        step_hz /= 2;
        continue;
      }
      turned_rad += change.imag();
      hz = next_hz;
      last = next;
      step_hz = std::min(longest_hz, 1.5 * step_hz);
    }
    return std::abs(turned_rad) > kPi / 2;
  }

 private:
  /// A tooth at angle phi cuts a chip of x sin(phi) + y cos(phi).
  static Eigen::Matrix2cd force_harmonic(const MillingCut& cut, int order) {
    constexpr int kSteps = 4000;
    const double arc = std::acos(1 - 2 * cut.radial_depth_m / cut.diameter_m);
    const double entry = cut.direction == MillingDirection::up ? 0 : kPi - arc;
    Eigen::Matrix2cd sum = Eigen::Matrix2cd::Zero();
    for (int step = 0; step < kSteps; ++step) {
      const double phi = entry + arc * (step + 0.5) / kSteps;
      const Eigen::Vector2cd force(-cut.kt_pa * std::cos(phi) - cut.kr_pa * std::sin(phi),
                                   cut.kt_pa * std::sin(phi) - cut.kr_pa * std::cos(phi));
      sum += std::polar(1.0, -order * cut.teeth * phi) * force *
             Eigen::RowVector2cd(std::sin(phi), std::cos(phi));
    }
    return sum * (cut.teeth * arc / (kTwoPi * kSteps));
  }

  Complex at(double hz, double depth_m) const {
    Eigen::MatrixXcd loop = force_;
    const Complex gain = -depth_m * (1.0 - std::polar(1.0, -kTwoPi * hz / tooth_hz_));
    for (Eigen::Index line = 0; line <= 2L * reach_; ++line) {
      const double line_hz = hz + static_cast<double>(line - reach_) * tooth_hz_;
      const ComplianceMatrix g = truth_.at(std::abs(line_hz));
      loop.col(2 * line) *= gain * (line_hz < 0 ? std::conj(g.xx) : g.xx);
      loop.col(2 * line + 1) *= gain * (line_hz < 0 ? std::conj(g.yy) : g.yy);
    }
    loop.diagonal().array() += 1;
    return loop.partialPivLu().determinant();
  }

  const Compliance& truth_;
  double tooth_hz_;
  int reach_ = 0;
  Eigen::MatrixXcd force_;
};

}  // namespace

double true_limit_m(const Compliance& truth, const MillingCut& cut, double rev_per_s,
                    double near_m) {
  constexpr double kStep = 1.5;
  const HillDeterminant determinant(truth, cut, rev_per_s);
  double low_m = near_m;
  while (determinant.chatters(low_m)) {
    low_m /= kStep;
  }
  double high_m = low_m * kStep;
  while (low_m < cut.max_depth_m && !determinant.chatters(high_m)) {
    low_m = high_m;
    high_m *= kStep;
  }
  while (low_m < cut.max_depth_m && high_m > 1.02 * low_m) {
    const double middle_m = std::sqrt(low_m * high_m);
    (determinant.chatters(middle_m) ? high_m : low_m) = middle_m;
  }
  return std::min(cut.max_depth_m, std::sqrt(low_m * high_m));
}

}  // namespace taplobe::test
