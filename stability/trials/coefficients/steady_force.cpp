#include "stability/trials/coefficients/steady_force.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>
#include <Eigen/Dense>

#include "base/error.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::RowVectorXd;
using Eigen::VectorXd;

/// Running means start this many times in one window.
constexpr Index kHops = 4;

/// Running means from `from` up to `to`.
struct Stretch {
  Index from = 0;
  Index to = 0;

  Index size() const { return to - from; }
};

/// A row for each window of whole revolutions, and a column for each channel.
struct RunningMeans {
  MatrixXd level;
  VectorXd shaking;  ///< Root mean square about those means, of all channels together.
  double hop_samples = 0;
};

RunningMeans running_means(const Recording& forces, double rev_per_s) {
  constexpr double kLeastRevolutions = 4;
  constexpr double kMostWindows = 250;
  const double per_revolution = forces.rate_hz / rev_per_s;
  const double revolutions = static_cast<double>(forces.length()) / per_revolution;
  if (revolutions < kLeastRevolutions) {
    throw InputError(
        fmt::format("{}: it lasts {:.2g} revolutions at {:.6g} rpm, and at least {} are needed. "
                    "Check the speed "
                    "and the recording's unit of time, or record for longer.",
                    forces.name, revolutions, 60 * rev_per_s, kLeastRevolutions));
  }
  // A slow logger has averaged the teeth itself, and needs some samples in a window.
  const double turns = std::ceil(std::max(revolutions / kMostWindows, kHops / per_revolution));
  const double hop = turns * per_revolution / kHops;
  const auto hops = static_cast<Index>(static_cast<double>(forces.length()) / hop);
  if (hops < 4 * kHops) {
    throw InputError(forces.name + ": it holds too few samples. Save the whole recording.");
  }
  const Index rows = hops - kHops + 1;
  RunningMeans means{MatrixXd(rows, std::ssize(forces.channels)), VectorXd::Zero(rows), hop};
  for (Index c = 0; c < means.level.cols(); ++c) {
    const std::vector<double>& samples = forces.channels[static_cast<std::size_t>(c)].samples;
    VectorXd sums = VectorXd::Zero(hops + 2);
    VectorXd squares = sums;
    for (std::size_t i = 0; i < samples.size(); ++i) {
      // A sample that lies across the end of a hop is shared with the next one.
      const auto at = static_cast<Index>(static_cast<double>(i) / hop);
      const double share =
          std::min(1.0, static_cast<double>(at + 1) * hop - static_cast<double>(i));
      const double value = samples[i] - samples.front();
      sums.segment<2>(at) += value * Eigen::Vector2d(share, 1 - share);
      squares.segment<2>(at) += value * value * Eigen::Vector2d(share, 1 - share);
    }
    for (Index row = 0; row < rows; ++row) {
      const double mean = sums.segment<kHops>(row).mean() / hop;
      means.level(row, c) = mean + samples.front();
      means.shaking[row] += std::max(0.0, squares.segment<kHops>(row).mean() / hop - mean * mean);
    }
  }
  means.shaking = means.shaking.cwiseSqrt();
  return means;
}

double quantile_of(const VectorXd& values, double fraction = 0.5) {
  return statistics::quantile({values.begin(), values.end()}, fraction);
}

VectorXd ramp_of(Index size) { return VectorXd::LinSpaced(size, 0, static_cast<double>(size - 1)); }

/// Whether each running mean shakes as little as any. Those in the air do.
std::vector<bool> quiet_ones(const RunningMeans& means) {
  constexpr double kClearlyLouder = 1.3;
  const std::vector<double> shaking = statistics::running_median(
      std::span(means.shaking.data(), static_cast<std::size_t>(means.shaking.size())), kHops / 2);
  const double most = kClearlyLouder * std::ranges::min(shaking) + 1e-4 * std::ranges::max(shaking);
  std::vector<bool> quiet;
  for (const double one : shaking) {
    quiet.push_back(one <= most);
  }
  return quiet;
}

/// Each channel's commonest slope, per hop: in the air, or where that is brief, on all the levels.
RowVectorXd commonest_slope(const RunningMeans& means) {
  const std::vector<bool> quiet = quiet_ones(means);
  const Index lag = std::max(kHops, means.level.rows() / 16);
  const Index count = means.level.rows() - lag;
  MatrixXd all = means.level.bottomRows(count) - means.level.topRows(count);
  std::vector<Index> in_air;
  for (Index i = 0; i < count; ++i) {
    if (quiet[static_cast<std::size_t>(i)] && quiet[static_cast<std::size_t>(i + lag)]) {
      in_air.push_back(i);
    }
  }
  if (std::ssize(in_air) >= 2 * kHops) {
    all = all(in_air, Eigen::all).eval();
  }
  RowVectorXd slope(all.cols());
  for (Index c = 0; c < all.cols(); ++c) {
    VectorXd rises = all.col(c);
    std::sort(rises.begin(), rises.end());
    const Index third = rises.size() / 3;
    Index first = 0;
    (rises.tail(rises.size() - third) - rises.head(rises.size() - third)).minCoeff(&first);
    slope[c] = rises.segment(first, third + 1).mean() / static_cast<double>(lag);
  }
  return slope;
}

/// Less those at its ends that leave the line through its middle half: the last of a ramp.
Stretch without_tails(const MatrixXd& level, Stretch flat) {
  const Stretch middle{flat.from + flat.size() / 4, flat.to - flat.size() / 4};
  if (middle.size() < 2 * kHops) {
    return flat;
  }
  const VectorXd time =
      ramp_of(level.rows()).array() - static_cast<double>(middle.from + middle.to - 1) / 2;
  const auto inner = level.middleRows(middle.from, middle.size());
  const auto inner_time = time.segment(middle.from, middle.size());
  const MatrixXd line =
      (time * (inner_time.transpose() * inner) / inner_time.squaredNorm()).rowwise() +
      inner.colwise().mean();
  const VectorXd off = (level - line).rowwise().norm();
  const double usual = 2 * quantile_of(off.segment(middle.from, middle.size()), 0.7);
  while (flat.from < middle.from && off.segment<kHops>(flat.from).maxCoeff() > usual) {
    ++flat.from;
  }
  while (flat.to > middle.to && off.segment<kHops>(flat.to - kHops).maxCoeff() > usual) {
    --flat.to;
  }
  return flat;
}

/// The part of `within` that stays at its commonest level, less a margin where a ramp joins it.
Stretch flat_part(const MatrixXd& level, Stretch within, double tolerance) {
  const auto rows = level.middleRows(within.from, within.size());
  const auto near = [&](Index centre) -> Eigen::Array<bool, Eigen::Dynamic, 1> {
    return (rows.rowwise() - rows.row(centre)).rowwise().norm().array() <= tolerance;
  };
  VectorXd crowd(within.size());
  for (Index i = 0; i < within.size(); ++i) {
    crowd[i] = (1 - (rows.rowwise() - rows.row(i)).rowwise().squaredNorm().array() /
                        (tolerance * tolerance))
                   .max(0)
                   .sum();
  }
  Index centre = 0;
  crowd.maxCoeff(&centre);
  // The stretch in which those near it outnumber the others most; a ramp only passes through.
  const auto members = near(centre);
  Stretch best;
  Index best_lead = 0;
  for (Index i = 0, start = 0, lead = 0; i < within.size(); ++i) {
    lead += members[i] ? 1 : -1;
    if (lead <= 0) {
      lead = 0;
      start = i + 1;
    } else if (lead > best_lead) {
      best_lead = lead;
      best = {within.from + start, within.from + i + 1};
    }
  }
  best = without_tails(level, best);
  const Index margin = best.size() / 12;
  return {best.from == 0 ? 0 : best.from + margin,
          best.to == level.rows() ? best.to : best.to - margin};
}

struct Levels {
  Stretch cut;
  std::vector<Stretch> air;  ///< Just before the cut, just after it, or both.
};

/// A running mean that lies in the air: the quietest, or, where all shake alike, as behind a slow
/// filter, at the end of the recording that is nearer to zero.
Index surest_air(const RunningMeans& means) {
  const Index rows = means.level.rows();
  const std::vector<bool> quiet = quiet_ones(means);
  const bool first = quiet.front();
  const bool last = quiet.back();
  if (first && last) {
    return means.level.row(0).norm() <= means.level.row(rows - 1).norm() ? 0 : rows - 1;
  }
  return first ? 0 : last ? rows - 1 : std::find(quiet.begin(), quiet.end(), true) - quiet.begin();
}

Levels find_levels(const RunningMeans& means, const RowVectorXd& slope) {
  constexpr double kFlat = 0.03;  // Of the step from the air to the cut.
  constexpr double kLeftTheAir = 0.3;
  const Index rows = means.level.rows();
  const MatrixXd level = means.level - ramp_of(rows) * slope;
  const double noise = quantile_of(
      (level.bottomRows(rows - kHops) - level.topRows(rows - kHops)).rowwise().norm(), 0.3);
  const Index in_air = surest_air(means);
  const VectorXd distance = (level.rowwise() - level.row(in_air)).rowwise().norm();
  const double step = quantile_of(distance, 0.96);
  if (step <= 8 * noise || step <= 0.25 * means.shaking[in_air] ||
      step <= 1e-9 * means.level.norm()) {
    return {.cut = {0, rows}};
  }
  const double tolerance = std::max(kFlat * step, 3 * noise);
  std::vector<std::pair<bool, Stretch>> parts;  // Whether it is a cut, and its flat part.
  for (Index from = 0, to = 0; from < rows; from = to) {
    const bool cutting = distance[from] > kLeftTheAir * step;
    while (to < rows && (distance[to] > kLeftTheAir * step) == cutting) {
      ++to;
    }
    const Stretch flat = flat_part(level, {from, to}, tolerance);
    // At an end of the recording the air may be brief; elsewhere a ramp wavers at the threshold.
    if (flat.size() >= (flat.from == 0 || flat.to == rows ? kHops / 2 + 1 : kHops)) {
      parts.emplace_back(cutting, flat);
    }
  }
  const auto longest = std::ranges::max_element(
      parts, {}, [](const auto& part) { return part.first ? part.second.size() : 0; });
  if (longest == parts.end() || !longest->first) {
    return {};
  }
  // Drift wanders, so only the air near the cut tells of it.
  Levels levels{.cut = longest->second};
  const Index reach = std::max(levels.cut.size(), 4 * kHops);
  if (longest != parts.begin() && !std::prev(longest)->first) {
    const Stretch air = std::prev(longest)->second;
    levels.air.push_back({std::max(air.from, air.to - reach), air.to});
  }
  if (std::next(longest) != parts.end() && !std::next(longest)->first) {
    const Stretch air = std::next(longest)->second;
    levels.air.push_back({air.from, std::min(air.to, air.from + reach)});
  }
  return levels;
}

struct LineFit {
  VectorXd values;
  MatrixXd covariance;
};

/// Running means overlap, so only one in kHops is independent.
LineFit fit_levels(const MatrixXd& design, const VectorXd& level) {
  const MatrixXd inverse = (design.transpose() * design).inverse();
  const VectorXd values = inverse * (design.transpose() * level);
  const double free =
      std::max(1.0, static_cast<double>(level.size()) / kHops - static_cast<double>(design.cols()));
  return {values, inverse * (level - design * values).squaredNorm() / free};
}

/// The zero is a line, or a parabola where the air on both sides clearly asks for one. With air on
/// one side only, the steady cut lends its slope.
SteadyChannel channel_mean(const VectorXd& level, const Levels& levels) {
  constexpr double kClearlyBent = 4;
  const Stretch cut = levels.cut;
  const double span = static_cast<double>(level.size());
  MatrixXd terms(level.size(), 3);  // 1, t and t^2, each with a mean of 1, 0 and 0 over the cut.
  terms.col(0).setOnes();
  terms.col(1) =
      (ramp_of(level.size()).array() - static_cast<double>(cut.from + cut.to - 1) / 2) / span;
  terms.col(2) = terms.col(1).cwiseAbs2();
  terms.col(2).array() -= terms.col(2).segment(cut.from, cut.size()).mean();
  const LineFit in_cut =
      fit_levels(terms.block(cut.from, 0, cut.size(), 2), level.segment(cut.from, cut.size()));

  VectorXd zero = VectorXd::Zero(3);
  double zero_variance = 0;
  std::vector<Index> rows;
  for (const Stretch& air : levels.air) {
    for (Index i = air.from; i < air.to; ++i) {
      rows.push_back(i);
    }
  }
  if (levels.air.size() == 2) {
    LineFit fit = fit_levels(terms(rows, Eigen::all), level(rows));
    if (std::min(levels.air[0].size(), levels.air[1].size()) < 3 * kHops ||
        std::abs(fit.values[2]) <= kClearlyBent * std::sqrt(fit.covariance(2, 2))) {
      fit = fit_levels(terms(rows, Eigen::seqN(0, 2)), level(rows));
    }
    zero.head(fit.values.size()) = fit.values;
    zero_variance = fit.covariance(0, 0);
  } else if (!rows.empty()) {
    constexpr double kUnsteady = 0.007;  // What a steady cut's own force may change by.
    const LineFit air = fit_levels(terms(rows, Eigen::seqN(0, 2)), level(rows));
    const double own_slope = kUnsteady * (in_cut.values[0] - level(rows).mean()) * span /
                             static_cast<double>(cut.size());
    const double both = air.covariance(1, 1) + in_cut.covariance(1, 1) + own_slope * own_slope;
    // Too brief an air has no slope of its own to trust, and then the cut's is taken.
    const bool brief = std::ssize(rows) < 4 * kHops || !(both > 0);
    const double at = terms(rows, 1).mean();
    const double share = brief ? 1 : air.covariance(1, 1) / both;
    zero[1] = std::lerp(air.values[1], in_cut.values[1], share);
    zero[0] = level(rows).mean() - zero[1] * at;
    zero_variance = std::max(0.0, air.covariance(0, 0) - at * at * air.covariance(1, 1)) +
                    at * at * share * (both - air.covariance(1, 1));
  }
  const VectorXd zero_n = terms * zero;
  return {.mean_n = in_cut.values[0] - zero[0],
          .sigma_n = std::sqrt(in_cut.covariance(0, 0) + zero_variance),
          .drift_n_per_s = zero[1] / span,
          .level_n = {level.begin(), level.end()},
          .zero_n = {zero_n.begin(), zero_n.end()}};
}

/// Whether the samples rest at the amplifier's limit. Between teeth they may rest at zero too.
bool is_clipped(const Channel& channel, std::span<const double> in_cut, double zero_n,
                double force_n) {
  constexpr double kResting = 0.03;
  const auto [least, most] = std::ranges::minmax(in_cut);
  if (channel.clip_level && std::max(-least, most) >= 0.999 * *channel.clip_level) {
    return true;
  }
  return std::ranges::any_of(std::array{least, most}, [&](double extreme) {
    double resting = 0;
    for (std::size_t i = 2; i < in_cut.size(); ++i) {
      resting +=
          in_cut[i] == extreme && in_cut[i - 1] == extreme && in_cut[i - 2] == extreme ? 1 : 0;
    }
    return std::min(most - least, std::abs(extreme - zero_n)) > force_n / 2 &&
           resting > kResting * static_cast<double>(in_cut.size());
  });
}

}  // namespace

SteadyForce steady_force(const Recording& forces, double rev_per_s) {
  const RunningMeans means = running_means(forces, rev_per_s);
  const double hop_s = means.hop_samples / forces.rate_hz;

  // The first slope is rough, and the levels that it shows give a better one.
  RowVectorXd slope = commonest_slope(means);
  Levels levels;
  SteadyForce steady;
  for (int pass = 0; pass < 3; ++pass) {
    levels = find_levels(means, slope);
    if (levels.cut.size() < kHops) {
      throw InputError(forces.name +
                       ": its force is never steady for two revolutions. Check the speed, and "
                       "record a straight cut of one depth, width and feed.");
    }
    steady.channels.clear();
    for (Index c = 0; c < slope.size(); ++c) {
      steady.channels.push_back(channel_mean(means.level.col(c), levels));
      slope[c] = levels.air.empty() ? slope[c] : steady.channels.back().drift_n_per_s;
      steady.channels.back().drift_n_per_s /= hop_s;
    }
  }

  const auto span_of = [&](Stretch stretch) {
    return TimeSpan{forces.start_s + static_cast<double>(stretch.from) * hop_s,
                    forces.start_s + static_cast<double>(stretch.to + kHops - 1) * hop_s};
  };
  steady.cut = span_of(levels.cut);
  std::ranges::transform(levels.air, std::back_inserter(steady.air), span_of);
  for (Index i = 0; i < means.level.rows(); ++i) {
    steady.time_s.push_back(forces.start_s + (static_cast<double>(i) + kHops / 2.0) * hop_s);
  }

  double force_n = 0;
  double sigma_n = 0;
  for (const SteadyChannel& channel : steady.channels) {
    force_n = std::hypot(force_n, channel.mean_n);
    sigma_n = std::hypot(sigma_n, channel.sigma_n);
  }
  if (force_n <= 5 * sigma_n) {
    throw InputError(forces.name +
                     ": no cut stands out from its noise. Check that it holds the dynamometer's "
                     "forces during a cut.");
  }
  if (steady.air.empty()) {
    steady.findings.push_back(
        Finding::caution("no_air_time",
                         "The tool is never seen in the air, so the zero is taken as recorded. "
                         "Any offset or drift is then in the coefficients.",
                         "Record from before the tool enters until after it leaves.")
            .about(forces.name));
  }
  const auto first =
      static_cast<std::size_t>(static_cast<double>(levels.cut.from) * means.hop_samples);
  const auto count =
      static_cast<std::size_t>(static_cast<double>(levels.cut.size()) * means.hop_samples);
  for (std::size_t c = 0; c < forces.channels.size(); ++c) {
    const Channel& channel = forces.channels[c];
    if (is_clipped(channel, std::span(channel.samples).subspan(first, count),
                   steady.channels[c].zero_n[static_cast<std::size_t>(levels.cut.from)], force_n)) {
      steady.findings.push_back(
          Finding::stop("force_clipped",
                        fmt::format("{} runs into the amplifier's limit, so its mean is wrong.",
                                    channel.name),
                        "Choose a wider range, and cut again.")
              .about(forces.name));
    }
  }
  return steady;
}

}  // namespace taplobe
