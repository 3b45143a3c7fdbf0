#include "stability/trials/coefficients/identification.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>
#include <Eigen/Dense>

#include "base/error.h"
#include "stability/cut/cut_properties.h"
#include "stability/cut/force_law.h"
#include "stability/cut/revolution_mean.h"

namespace taplobe {
namespace {

/// In the order in which more channels reveal them: the power two, Fx and Fy four, Fz all.
constexpr std::array kUnknowns{&Coefficients::kt_pa, &Coefficients::kte_n_per_m,
                               &Coefficients::kr_pa, &Coefficients::kre_n_per_m,
                               &Coefficients::ka_pa, &Coefficients::kae_n_per_m};

void require_calibration(const CalibrationCut& made, std::span<const FeedMeans> means) {
  constexpr double kGreatestFeedM = 5e-3;
  require_usable_speed(made.rev_per_s);
  if (made.depth_m < 1e-6 || made.depth_m > 50 * made.cut.diameter_m ||
      edge_pieces(made.cut, made.depth_m).empty()) {
    throw InputError(fmt::format(
        "This cutter makes no real cut at a depth of {:g} mm. Check the number and its unit.",
        1e3 * made.depth_m));
  }
  for (const FeedMeans& one : means) {
    if (!(one.feed_m >= 1e-8 && one.feed_m <= kGreatestFeedM)) {
      throw InputError(fmt::format(
          "{:g} mm is no feed per tooth. Divide the table's feed by the speed and the teeth.",
          1e3 * one.feed_m));
    }
  }
  if (means.empty() || std::ranges::max(means, {}, &FeedMeans::feed_m).feed_m <
                           1.1 * std::ranges::min(means, {}, &FeedMeans::feed_m).feed_m) {
    throw InputError(
        "The coefficients need cuts at two or more feeds that differ clearly. Four, from the "
        "lightest feed that you use to the heaviest, are best.");
  }
}

/// What one unit of each unknown gives at a feed: a row for each channel.
Eigen::MatrixXd unit_means(const CalibrationCut& made, double feed_m, Eigen::Index channels) {
  std::vector<EdgePiece> pieces = edge_pieces(made.cut, made.depth_m);
  Eigen::MatrixXd rows(channels, 2 * channels);
  for (Eigen::Index unknown = 0; unknown < rows.cols(); ++unknown) {
    for (EdgePiece& piece : pieces) {
      piece.coefficients = {};
      piece.coefficients.*kUnknowns.at(static_cast<std::size_t>(unknown)) = 1;
    }
    const RevolutionMean mean = revolution_mean(pieces, made.cut.teeth, feed_m);
    rows.col(unknown) = Eigen::Vector3d(mean.force_n.data()).head(channels);
    if (channels == 1) {
      rows(0, unknown) = mean.torque_nm * kTwoPi * made.rev_per_s;
    }
  }
  return rows;
}

/// The worst departure of a mean from its line, where that is more than its own doubt explains.
struct Bend {
  double share = 0;  ///< Of the greatest force or power.
  double feed_m = 0;
};

/// Cuts differ by more than their recordings show, so a scatter in proportion to each channel's
/// size is added, as large as makes the lines fit (Paule and Mandel).
Bend fit_lines(const CalibrationCut& made, std::span<const FeedMeans> means,
               Identification& found) {
  constexpr double kLeastScatter = 1e-3;
  const auto channels = std::ssize(means.front().value);
  const auto count = std::ssize(means);
  Eigen::MatrixXd design(count * channels, 2 * channels);
  Eigen::MatrixXd value(channels, count);
  Eigen::MatrixXd sigma(channels, count);
  for (Eigen::Index i = 0; const FeedMeans& one : means) {
    design.middleRows(i * channels, channels) = unit_means(made, one.feed_m, channels);
    value.col(i) = Eigen::Map<const Eigen::VectorXd>(one.value.data(), channels);
    sigma.col(i++) = Eigen::Map<const Eigen::VectorXd>(one.sigma.data(), channels);
  }
  const double greatest = value.colwise().norm().maxCoeff();
  const Eigen::VectorXd size = value.cwiseAbs().rowwise().maxCoeff().cwiseMax(greatest / 4);
  const Eigen::VectorXd unit = design.colwise().norm().cwiseInverse();

  Eigen::VectorXd solution;
  Eigen::MatrixXd covariance;
  for (double scatter = kLeastScatter;; scatter *= 1.1) {
    const Eigen::VectorXd weight = (sigma.cwiseAbs2().colwise() + (scatter * size).cwiseAbs2())
                                       .cwiseSqrt()
                                       .cwiseInverse()
                                       .reshaped();
    const Eigen::MatrixXd weighted = weight.asDiagonal() * design * unit.asDiagonal();
    const Eigen::VectorXd target = weight.cwiseProduct(value.reshaped());
    covariance = (weighted.transpose() * weighted).inverse();
    solution = covariance * (weighted.transpose() * target);
    if (!((target - weighted * solution).squaredNorm() >
          static_cast<double>(design.rows() - design.cols()) + 1e-6)) {
      break;
    }
  }
  solution = solution.cwiseProduct(unit);
  for (Eigen::Index j = 0; j < solution.size(); ++j) {
    const auto member = kUnknowns.at(static_cast<std::size_t>(j));
    found.coefficients.value.*member = solution[j];
    found.coefficients.sigma.*member = std::sqrt(covariance(j, j)) * unit[j];
  }
  const Eigen::VectorXd start = unit_means(made, 0, channels) * solution;
  found.at_no_feed.assign(start.begin(), start.end());
  Bend bend;
  for (Eigen::Index i = 0; const FeedMeans& one : means) {
    const Eigen::VectorXd fitted = design.middleRows(i * channels, channels) * solution;
    found.fitted.emplace_back(fitted.begin(), fitted.end());
    const double off = (value.col(i) - fitted).norm();
    if (off > 2.5 * sigma.col(i++).norm() && off / greatest > bend.share) {
      bend = {off / greatest, one.feed_m};
    }
  }
  return bend;
}

Findings line_findings(const Bend& bend, std::span<const FeedMeans> means) {
  constexpr double kStraight = 0.015;  // Repeated cuts agree to about this.
  constexpr double kNoLine = 0.1;
  const auto [least, most] = std::ranges::minmax_element(means, {}, &FeedMeans::feed_m);
  if (bend.share > kStraight) {
    Finding finding = Finding::caution(
        "means_not_straight",
        fmt::format("The means do not lie on straight lines: that at {:.3g} mm a tooth is off by "
                    "{:.0f}% of the greatest. A wrong feed, chatter, wear, or a force that grows "
                    "more slowly than the chip can do that.",
                    1e3 * bend.feed_m, 100 * bend.share),
        "Check the feeds and repeat that cut, or keep to feeds near the one that you will use.");
    finding.severity = bend.share > kNoLine ? Severity::stop : Severity::caution;
    return {finding};
  }
  if (std::ranges::all_of(means, [low = least->feed_m, high = most->feed_m](const FeedMeans& one) {
        return one.feed_m == low || one.feed_m == high;
      })) {
    return {Finding::caution("few_feeds", "Two feeds cannot show whether the means are straight.",
                             "Add a cut at a third feed.")};
  }
  return {};
}

/// Whether an edge could feel these: it is held back, and pushed out of the work by less than that.
bool has_likely_signs(const MeasuredCoefficients& found) {
  constexpr double kSlack = 0.05;
  constexpr double kSlackChipM = 3e-6;
  const Coefficients& k = found.value;
  const Coefficients& sigma = found.sigma;
  return k.kt_pa > 0 && k.kr_pa > -kSlack * k.kt_pa - 2 * sigma.kr_pa && k.kr_pa < 1.1 * k.kt_pa &&
         k.kte_n_per_m > -kSlackChipM * k.kt_pa - 3 * sigma.kte_n_per_m &&
         k.kre_n_per_m > -kSlackChipM * k.kt_pa - 3 * sigma.kre_n_per_m;
}

std::vector<ForceAxes> likely_axes(const CalibrationCut& made, std::span<const FeedMeans> means) {
  std::vector<ForceAxes> likely;
  for (unsigned way = 1; way < 8; ++way) {
    const ForceAxes axes{way >= 4, {way % 2 == 0 ? 1 : -1, way % 4 < 2 ? 1 : -1}};
    std::vector<FeedMeans> turned(means.begin(), means.end());
    for (FeedMeans& one : turned) {
      if (axes.swapped) {
        std::swap(one.value[0], one.value[1]);
        std::swap(one.sigma[0], one.sigma[1]);
      }
      one.value[0] *= axes.sign[0];
      one.value[1] *= axes.sign[1];
    }
    Identification other;
    fit_lines(made, turned, other);
    if (has_likely_signs(other.coefficients)) {
      likely.push_back(axes);
    }
  }
  return likely;
}

/// `unseen`: the spread for what the cuts could not show.
Identification identify(const CalibrationCut& made, std::span<const FeedMeans> means,
                        double unseen) {
  constexpr double kMostSpread = 0.5;
  require_calibration(made, means);
  MillingCut lightest = made.cut;
  lightest.feed_per_tooth_m = std::ranges::min(means, {}, &FeedMeans::feed_m).feed_m;
  Identification found{.coefficients = {.material = made.cut.material,
                                        .teeth = made.cut.teeth,
                                        .diameter_m = made.cut.diameter_m,
                                        .has_axial = means.front().value.size() == 3,
                                        .thinnest_chip_m = nominal_chip_m(lightest)}};
  found.findings = line_findings(fit_lines(made, means, found), means);
  MeasuredCoefficients& k = found.coefficients;
  const double doubt =
      std::hypot(k.sigma.kt_pa, k.sigma.kr_pa) / std::hypot(k.value.kt_pa, k.value.kr_pa);
  k.spread = std::min(kMostSpread, std::round(1e3 * std::hypot(doubt, unseen)) / 1e3);
  return found;
}

void check_size(const CalibrationCut& made, Identification& found) {
  const double kt_pa = found.coefficients.value.kt_pa;
  if (has_code(cut_findings(with_measured(made.cut, found.coefficients, 0)),
               "implausible_coefficient")) {
    found.findings.push_back(Finding::stop(
        "implausible_coefficient",
        fmt::format("The cuts give a kt of {:.4g} MPa, and no material has such coefficients.",
                    kt_pa / 1e6),
        "Check the readings and their units, the feeds, the depth and the cut."));
  }
}

}  // namespace

Identification identify_from_forces(const CalibrationCut& made, std::span<const FeedMeans> means) {
  constexpr double kBetweenCuts = 0.05;  // Another batch, another speed, a little wear.
  Identification found = identify(made, means, kBetweenCuts);
  if (has_likely_signs(found.coefficients)) {
    check_size(made, found);
  } else {
    found.likelier_axes = likely_axes(made, means);
    found.findings.push_back(Finding::stop(
        "force_signs",
        "No edge feels forces of these signs. A dynamometer under the work reads the opposite of "
        "the force on the tool, and its axes need not be those of the feed.",
        "Name the channels that hold Fx, Fy and Fz on the tool, with their signs, and check "
        "whether the cut is up or down milling."));
  }
  return found;
}

Identification identify_from_power(const CalibrationCut& made, std::span<const FeedMeans> means,
                                   double radial_ratio) {
  constexpr double kMeterAndRatio = 0.15;  // A load meter's scale, and the guess at kr.
  Identification found = identify(made, means, kMeterAndRatio);
  found.coefficients.from_power = true;
  Coefficients& k = found.coefficients.value;
  k.kr_pa = radial_ratio * k.kt_pa;
  k.kre_n_per_m = radial_ratio * k.kte_n_per_m;
  check_size(made, found);
  if (k.kte_n_per_m < -3 * found.coefficients.sigma.kte_n_per_m) {
    found.findings.push_back(Finding::caution(
        "negative_edge_force",
        "The power would be below that in the air at no feed, so the edge force is taken as zero.",
        "Read the power in the air again, at the same speed and with the spindle warm."));
  }
  return found;
}

}  // namespace taplobe
