#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include <fmt/core.h>
#include <Eigen/Core>
#include <Eigen/LU>

#include "stability/frequency_domain/compliance.h"
#include "stability/frequency_domain/mean_force.h"

#include "acquisition/review/usable_band.h"

namespace taplobe {
namespace {

/// Across a resonance the phase falls by up to this much between two lines; more is taken as noise.
constexpr double kSteepestFallRad = 150 * kDegree;

/// The grid is made finer than the lines wherever their phase turns by more than this.
constexpr double kGridTurnRad = 0.25;

/// The usable lines of one FRF, corrected, and its part in each entry of the matrix.
struct Lines {
  std::vector<double> frequency_hz;
  std::vector<Complex> compliance;
  std::vector<double> fall_rad;  ///< Of the phase, from each line to the next.
  Axes axes;
  Body body = Body::tool;
  Eigen::Matrix3d weights = Eigen::Matrix3d::Zero();

  /// Across a resonance it is 1 / G that runs straight between lines, and a chord of G itself would
  /// cut off the peak. Past its ends an FRF goes on as a spring below and a mass above; that serves
  /// only where another FRF's band reaches farther.
  Complex at(double at_hz) const {
    if (at_hz <= frequency_hz.front()) {
      return compliance.front();
    }
    if (at_hz >= frequency_hz.back()) {
      const double ratio = frequency_hz.back() / at_hz;
      return compliance.back() * (ratio * ratio);
    }
    const auto i = static_cast<std::size_t>(std::ranges::upper_bound(frequency_hz, at_hz) -
                                            frequency_hz.begin()) -
                   1;
    const double part = (at_hz - frequency_hz[i]) / (frequency_hz[i + 1] - frequency_hz[i]);
    const Complex from = compliance[i];
    const Complex to = compliance[i + 1];
    if (fall_rad[i] > 0 && fall_rad[i] < kSteepestFallRad) {
      return from * to / (to + part * (from - to));
    }
    return from + part * (to - from);
  }
};

/// A rational function (1 + c3 x) / (c0 + c1 x + c2 x^2) through a few lines.
struct LocalFit {
  Eigen::Vector4cd c;
  double misfit = 0;  ///< Mean square, relative.

  Complex at(Complex x) const { return (1.0 + c[3] * x) / (c[0] + x * (c[1] + x * c[2])); }
};

/// Least squares on G (c0 + c1 x + c2 x^2) - c3 x = 1, from its normal equations.
LocalFit solve_local(const Eigen::Matrix4cd& normal, const Eigen::Vector4cd& right,
                     std::size_t lines) {
  const Eigen::Vector4cd c = normal.inverse() * right;
  return {c, 1 - right.dot(c).real() / static_cast<double>(lines)};
}

/// The ratio G(jw) / G(jw + sigma) at line `centre`. Near a resonance 1 / G is a quadratic in
/// frequency, so one is fitted to the neighbouring lines and followed off the real axis, to
/// f + j sigma / 2 pi. A zero is added only where it explains far more than noise could, as beside
/// an antiresonance. Where nothing fits, the ratio is 1.
Complex window_gain(const Lines& lines, std::size_t centre, double shift_hz) {
  constexpr double kWorstMisfit = 0.1;
  constexpr double kWorthAZero = 10;
  constexpr double kGreatestGain = 30;
  const std::vector<double>& f = lines.frequency_hz;
  const double spacing_hz = std::abs(f[centre] - f[centre > 0 ? centre - 1 : 1]);
  const auto neighbours =
      static_cast<std::size_t>(std::clamp(std::ceil(2 * shift_hz / spacing_hz), 3.0, 50.0));
  const std::size_t first = centre - std::min(centre, neighbours);
  const std::size_t end = std::min(centre + neighbours + 1, f.size());
  const double scale_hz = spacing_hz * static_cast<double>(neighbours);

  Eigen::Matrix4cd normal = Eigen::Matrix4cd::Zero();
  Eigen::Vector4cd right = Eigen::Vector4cd::Zero();
  for (std::size_t i = first; i < end; ++i) {
    const double x = (f[i] - f[centre]) / scale_hz;
    const Complex g = lines.compliance[i] / lines.compliance[centre];
    const Eigen::RowVector4cd row(g, g * x, g * x * x, -x);
    normal += row.adjoint() * row;
    right += row.adjoint();
  }
  const LocalFit with_zero = solve_local(normal, right, end - first);
  normal.row(3) = Eigen::RowVector4cd::UnitW();
  right[3] = 0;
  const LocalFit plain = solve_local(normal, right, end - first);
  const bool needs_zero =
      end - first > 5 && plain.misfit > 1e-9 && plain.misfit > kWorthAZero * with_zero.misfit;
  const LocalFit& fit = needs_zero ? with_zero : plain;

  const Complex gain = fit.at({0, shift_hz / scale_hz}) / fit.at(0);
  if (!(fit.misfit < kWorstMisfit) || !std::isfinite(magnitude(gain))) {
    return 1;
  }
  return gain / std::max(1.0, magnitude(gain) / kGreatestGain);
}

double peak_of(const std::vector<Complex>& values) {
  return magnitude(std::ranges::max(values, {}, magnitude));
}

void remove_window(Lines& lines, const Frf& frf, Findings& findings) {
  constexpr double kDoubtfulGain = 3;
  std::vector<Complex> corrected = lines.compliance;
  for (std::size_t i = 0; i < corrected.size(); ++i) {
    corrected[i] *= window_gain(lines, i, frf.window_decay_per_s / kTwoPi);
  }
  if (peak_of(corrected) > kDoubtfulGain * peak_of(lines.compliance)) {
    findings.push_back(Finding::stop(
        "window_dominates",
        fmt::format("Most of the damping seen in {} came from its exponential window. That has "
                    "been taken out, but what remains is uncertain, and so are the depths.",
                    frf.name),
        "Fit the modes, or record for longer."));
  }
  lines.compliance = std::move(corrected);
}

void warn_of_coarse_lines(const Lines& lines, const Frf& frf, Findings& findings) {
  const double peak = peak_of(lines.compliance);
  for (std::size_t i = 0; i < lines.fall_rad.size(); ++i) {
    if (std::abs(lines.fall_rad[i]) > kSteepestFallRad &&
        magnitude(lines.compliance[i]) > peak / 3) {
      findings.push_back(Finding::stop(
          "lines_too_coarse",
          fmt::format("Near {:.0f} Hz the lines of {} are too far apart or too noisy to show the "
                      "height of the peak, so the depths may be too deep.",
                      lines.frequency_hz[i], frf.name),
          "Fit the modes, or record for longer."));
      return;
    }
  }
}

Lines usable_lines(const Frf& frf, Findings& findings) {
  constexpr std::size_t kFewestLines = 5;
  Lines lines{.axes = frf.axes, .body = frf.body};
  for (const std::size_t i : sound_lines(frf)) {
    lines.frequency_hz.push_back(frf.frequency_hz[i]);
    lines.compliance.push_back(frf.compliance[i]);
  }
  if (lines.compliance.size() < kFewestLines) {
    throw InputError(
        fmt::format("{} has only {} lines in its usable band, too few for a chart. Widen the band "
                    "or measure again.",
                    frf.name, lines.compliance.size()));
  }
  if (frf.window_decay_per_s > 0) {
    remove_window(lines, frf, findings);
  }
  if (frf.pickup_mass_kg != 0 && frf.axes.is_driving_point()) {
    const double mass_kg = frf.pickup_mass_kg * dot(frf.axes.response, frf.axes.force);
    for (std::size_t i = 0; i < lines.compliance.size(); ++i) {
      const Complex s(0, kTwoPi * lines.frequency_hz[i]);
      lines.compliance[i] *= unloading_factor(lines.compliance[i], mass_kg, s);
    }
  }
  for (std::size_t i = 0; i + 1 < lines.compliance.size(); ++i) {
    lines.fall_rad.push_back(std::arg(lines.compliance[i] * std::conj(lines.compliance[i + 1])));
  }
  warn_of_coarse_lines(lines, frf, findings);
  return lines;
}

/// Each FRF of one body gives a' G b. Of the matrices that fit them best this takes the least, and
/// a symmetric one unless the data insist.
void assign_weights(std::vector<Lines>& all, Body body) {
  constexpr double kSymmetricPenalty = 1e-10;
  constexpr double kSkewPenalty = 1e-5;
  using Entries = Eigen::Matrix<double, 9, 1>;
  const auto row_of = [](const Direction& a, const Direction& b) -> Entries {
    return (Eigen::Vector3d(a.x, a.y, a.z) * Eigen::RowVector3d(b.x, b.y, b.z)).eval().reshaped();
  };
  Eigen::Matrix<double, 9, 9> normal = kSymmetricPenalty * Eigen::Matrix<double, 9, 9>::Identity();
  for (const auto& [a, b] :
       {std::pair{kAxisX, kAxisY}, std::pair{kAxisY, kAxisZ}, std::pair{kAxisZ, kAxisX}}) {
    const Entries skew = row_of(a, b) - row_of(b, a);
    normal += (kSkewPenalty / 2 * skew).lazyProduct(skew.transpose());
  }
  for (const Lines& lines : all) {
    if (lines.body == body) {
      const Entries row = row_of(lines.axes.response, lines.axes.force);
      normal += row.lazyProduct(row.transpose());
    }
  }
  const auto solver = normal.partialPivLu();
  for (Lines& lines : all) {
    if (lines.body == body) {
      lines.weights =
          solver.solve(row_of(lines.axes.response, lines.axes.force)).eval().reshaped(3, 3);
    }
  }
}

std::vector<double> grid_of(const std::vector<Lines>& all) {
  std::vector<double> grid_hz;
  for (const Lines& lines : all) {
    const std::vector<double>& f = lines.frequency_hz;
    for (std::size_t i = 0; i + 1 < f.size(); ++i) {
      // Along an arc the phase turns fastest at the peak, by 2 tan(fall / 2) per line at most.
      const double fall =
          lines.fall_rad[i] < kSteepestFallRad ? std::max(lines.fall_rad[i], 0.0) : 0;
      const int steps = 1 + static_cast<int>(2 * std::tan(fall / 2) / kGridTurnRad);
      for (int step = 0; step < steps; ++step) {
        grid_hz.push_back(std::lerp(f[i], f[i + 1], static_cast<double>(step) / steps));
      }
    }
    grid_hz.push_back(f.back());
  }
  std::ranges::sort(grid_hz);
  const auto repeats =
      std::ranges::unique(grid_hz, [](double a, double b) { return b - a <= 1e-9 * b; });
  grid_hz.erase(repeats.begin(), repeats.end());
  return grid_hz;
}

}  // namespace

MeasuredCompliance measured_compliance(std::span<const Frf> frfs) {
  constexpr double kOutOfPlane = 1e-3;
  MeasuredCompliance result;
  auto all = std::make_shared<std::vector<Lines>>();
  bool axial = false;
  for (const Frf& frf : frfs) {
    all->push_back(usable_lines(frf, result.findings));
    axial = axial || std::abs(frf.axes.response.z) + std::abs(frf.axes.force.z) > kOutOfPlane;
  }
  assign_weights(*all, Body::tool);
  assign_weights(*all, Body::workpiece);
  result.compliance.grid_hz = grid_of(*all);
  result.compliance.at = [all](double frequency_hz) {
    ComplianceMatrix sum;
    for (const Lines& lines : *all) {
      const Complex g = lines.at(frequency_hz);
      const auto& w = lines.weights;
      sum = sum + ComplianceMatrix{w(0, 0) * g, w(0, 1) * g, w(1, 0) * g, w(1, 1) * g};
    }
    return sum;
  };
  if (axial) {
    result.compliance.axial = [all](double frequency_hz) {
      AxialCompliance sum;
      for (const Lines& lines : *all) {
        const Complex g = lines.at(frequency_hz);
        const auto& w = lines.weights;
        sum =
            sum + AxialCompliance{w(0, 2) * g, w(1, 2) * g, w(2, 0) * g, w(2, 1) * g, w(2, 2) * g};
      }
      return sum;
    };
  }
  return result;
}

}  // namespace taplobe
