#include "fitting/coupling/judging/learn_joint.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "fitting/coupling/beams/assembly_doubt.h"
#include "fitting/coupling/putting_on/drawn_tools.h"
#include "fitting/coupling/start/shared_poles.h"
#include "fitting/search/least_squares.h"

namespace taplobe::coupling {
namespace {

/// Before the taps, as wide as the whole range of some_joint() and a little more.
constexpr double kPriorSpread = 1.3;
constexpr double kPriorLossSpread = 0.9;

/// Of the logarithms, from one clamping to the next.
constexpr double kClampingSpread = 0.2;

/// The errors of a predicted curve are smooth, so its lines count as about this many, and as no
/// better than this share.
constexpr double kIndependentLines = 12;
constexpr double kLeastError = 0.04;
constexpr double kUnexplained = 0.25;

/// A joint makes up for a wrong drawing, as far as it can. Its logarithms are then off by about
/// this many times the share of the taps that is left unexplained.
constexpr double kSpreadOfMisfit = 5;

/// A tap on the tool, with the spindle behind it.
struct ToolTap {
  const MeasuredSpindle* measured = nullptr;
  Band band;  ///< Where both are known.
  Tap tap;
  std::vector<Block> roots;  ///< The spindle at each line.
  Landmarks landmarks;
};

/// Peaks change places easily, since the joint supplies most of a cutter's damping. So where
/// `near_hz` is given, the peak is the nearest of those that reach a quarter of the highest.
template <typename Compliance>
Landmarks landmarks_of(const Band& band, std::optional<double> near_hz,
                       const Compliance& compliance) {
  constexpr double kStep = 1e-3;
  const double lowest_hz = std::max(band.low_hz, band.high_hz / 100);
  const auto hz_at = [&](std::size_t i) {
    return lowest_hz * std::exp(kStep * static_cast<double>(i));
  };
  Landmarks found;
  std::vector<double> sizes;
  for (std::size_t i = 0; hz_at(i) <= band.high_hz; ++i) {
    const Complex value = compliance(Complex(0, kTwoPi * hz_at(i)));
    sizes.push_back(std::abs(value));
    found.trough_m_per_n = std::max(found.trough_m_per_n, -value.real());
  }
  const auto highest = std::ranges::max_element(sizes);
  found.peak_hz = hz_at(static_cast<std::size_t>(highest - sizes.begin()));
  for (std::size_t i = 1; near_hz && i + 1 < sizes.size(); ++i) {
    if (sizes[i] >= std::max({*highest / 4, sizes[i - 1], sizes[i + 1]}) &&
        std::abs(hz_at(i) - *near_hz) < std::abs(found.peak_hz - *near_hz)) {
      found.peak_hz = hz_at(i);
    }
  }
  return found;
}

Landmarks predicted_landmarks(const ToolTap& tool, const Assembly& assembly) {
  const std::vector<Slice> slices = slices_of(assembly);
  SpindleResponse response(tool.measured->spindle);
  return landmarks_of(tool.band, tool.landmarks.peak_hz, [&](Complex s) {
    return tapped(slices, s, tool.tap.heights, tool.tap.pickup_mass_kg)
        .compliance(response.solve(s));
  });
}

std::optional<ToolTap> tool_tap(Frf frf, const SpindleFit& fit) {
  constexpr std::size_t kMostLines = 120;
  const auto measured = std::ranges::find_if(fit.directions, [&](const MeasuredSpindle& one) {
    return parallel(one.direction, frf.axes.force);
  });
  if (measured == fit.directions.end()) {
    return std::nullopt;
  }
  const Band own = frf.band.empty() ? measured->band : frf.band;
  frf.band = {std::max(own.low_hz, measured->band.low_hz),
              std::min(own.high_hz, measured->band.high_hz)};
  const Tap fine = condensed(frf);
  if (fine.lines.size() < kFewestTapLines) {
    return std::nullopt;
  }
  const SharedPoles curve = shared_poles({&fine, 1});
  ToolTap tool{&*measured, frf.band, {frf.heights, frf.pickup_mass_kg}};
  tool.landmarks =
      landmarks_of(frf.band, std::nullopt, [&](Complex s) { return curve.compliance(0, s); });
  const std::vector<TapLine> lines = condensed(frf, curve.modes()).lines;
  SpindleResponse response(measured->spindle);
  for (std::size_t k = 0; k < lines.size(); k += 1 + lines.size() / kMostLines) {
    tool.tap.lines.push_back(lines[k]);
    tool.roots.push_back(response.solve(lines[k].s));
  }
  return tool;
}

/// The unknowns are those doubts of an assembly that change it, in standard deviations.
class JointProblem {
 public:
  JointProblem(std::span<const ToolTap> taps, Assembly assembly, std::size_t segment)
      : taps_(taps), assembly_(std::move(assembly)), segment_(segment) {
    for (Segment& one : assembly_.segments) {
      if (one.joint) {
        one.joint->unknown = false;
      }
    }
    Joint joint = some_joint(assembly_.segments[segment].top_diameter_m(), 0.5, 0.5, 0.5);
    joint.spread = kPriorSpread;
    joint.loss_spread = kPriorLossSpread;
    assembly_.segments[segment].joint = joint;
    doubts_ = live_doubts(assembly_);
  }

  Assembly assembly_at(std::span<const double> unknowns) const {
    std::vector<double> sigmas(doubt_count(assembly_));
    for (std::size_t i = 0; i < doubts_.size(); ++i) {
      sigmas[doubts_[i]] = unknowns[i];
    }
    return varied(assembly_, sigmas);
  }

  /// Their squares add up to the mean square of the error, as a share of the size of the curves.
  /// It stays bounded where the peaks do not meet yet.
  std::vector<double> errors(std::span<const double> unknowns) const {
    constexpr double kFloor = 0.1;  // Of the trough.
    const std::vector<Slice> slices = slices_of(assembly_at(unknowns));
    std::vector<double> all;
    for (const ToolTap& tool : taps_) {
      const auto count = static_cast<double>(taps_.size() * tool.roots.size());
      for (std::size_t k = 0; const TapLine& line : tool.tap.lines) {
        const Complex model = tapped(slices, line.s, tool.tap.heights, tool.tap.pickup_mass_kg)
                                  .compliance(tool.roots[k++]);
        const double size = (std::norm(model) + std::norm(line.compliance)) / 2 +
                            std::pow(kFloor * tool.landmarks.trough_m_per_n, 2) +
                            line.noise / (kLeastError * kLeastError);
        const Complex error = (model - line.compliance) / std::sqrt(size * count);
        all.insert(all.end(), {error.real(), error.imag()});
      }
    }
    return all;
  }

  double misfit(std::span<const double> unknowns) const {
    const std::vector<double> all = errors(unknowns);
    return std::sqrt(std::inner_product(all.begin(), all.end(), all.begin(), 0.0));
  }

  /// The best of a coarse grid over the joint's two stiffnesses.
  std::vector<double> start() const {
    constexpr int kSteps = 9;
    constexpr double kStep = 0.25;
    std::vector<std::pair<double, std::vector<double>>> tried;
    for (int step = -kSteps; step <= kSteps; ++step) {
      for (const double shifting : {-1.5, 0.0, 1.5}) {
        std::vector<double> unknowns(doubts_.size());
        unknowns[turning()] = kStep * step;
        unknowns[turning() + 1] = shifting;
        tried.emplace_back(misfit(unknowns), unknowns);
      }
    }
    return std::ranges::min(tried).second;
  }

  fitting::LeastSquares least_squares(double error) const {
    constexpr double kNudge = 1e-5;
    const std::size_t count = doubts_.size();
    const std::size_t lines = errors(std::vector<double>(count)).size();
    const double weight = std::sqrt(2 * kIndependentLines) / error;
    return {lines + count, [=, this](const double* given, double* residuals, double* jacobian) {
              std::vector<double> unknowns(given, given + count);
              const std::vector<double> here = errors(unknowns);
              std::ranges::transform(here, residuals, [&](double one) { return weight * one; });
              std::ranges::copy(unknowns, residuals + lines);
              for (std::size_t i = 0; i < count && jacobian != nullptr; ++i) {
                double* column = jacobian + i * (lines + count);
                unknowns[i] += kNudge;
                std::ranges::transform(errors(unknowns), here, column,
                                       [&](double after, double before) {
                                         return weight * (after - before) / kNudge;
                                       });
                unknowns[i] = given[i];
                column[lines + i] = 1;
              }
            }};
  }

  /// The place among the unknowns of the joint's first; its other two follow.
  std::size_t turning() const {
    return static_cast<std::size_t>(std::ranges::find(doubts_, joint_doubt(segment_)) -
                                    doubts_.begin());
  }

 private:
  std::span<const ToolTap> taps_;
  Assembly assembly_;
  std::size_t segment_;
  std::vector<std::size_t> doubts_;
};

Findings rough_joint_findings(double misfit) {
  constexpr double kUnremarkable = 0.1;
  if (misfit <= kUnremarkable) {
    return {};
  }
  return {Finding::caution(
      "joint_unsure",
      fmt::format("The best joint still misses the taps by {:.0f}%, so its spreads are wide.",
                  100 * misfit),
      "Check that the tool that was tapped is the one that is drawn, above all its overhang and "
      "its "
      "diameter.")};
}

/// Empty where no joint explains the taps.
std::optional<Joint> best_joint(const JointProblem& problem, std::size_t segment,
                                Findings& findings, const Progress& progress) {
  std::vector<double> unknowns = problem.start();
  double error = problem.misfit(unknowns);
  for (const double share : {0.5, 1.0}) {  // The second round is weighed by what the first left.
    progress.advance("Learning the joint", share / 2);
    unknowns = fitting::descend(problem.least_squares(std::max(kLeastError, share * error)),
                                unknowns, {12, 3e-3})
                   .parameters;
    error = problem.misfit(unknowns);
  }
  const std::size_t count = unknowns.size();
  std::vector<double> picks(2 * count);
  picks[problem.turning()] = kPriorSpread;
  picks[count + problem.turning() + 2] = kPriorLossSpread;
  const auto covariance =
      fitting::propagated_covariance(problem.least_squares(std::max(kLeastError, error)), unknowns,
                                     std::vector<double>(count), picks);
  if (!covariance || !(error < kUnexplained)) {
    return std::nullopt;
  }
  Joint joint = problem.assembly_at(unknowns).segments[segment].joint.value();
  joint.spread =
      std::hypot(std::sqrt(covariance->front()), kClampingSpread, kSpreadOfMisfit * error);
  joint.loss_spread =
      std::hypot(std::sqrt(covariance->back()), kClampingSpread, kSpreadOfMisfit * error);
  add_findings(findings, rough_joint_findings(error));
  return joint;
}

}  // namespace

JointLesson learn_joint(const SpindleFit& fit, const Assembly& assembly, std::span<const Frf> frfs,
                        const Progress& progress) {
  JointLesson lesson;
  std::vector<ToolTap> taps;
  for (std::vector<Frf>& group : taps_by_direction(frfs, assembly, lesson.findings)) {
    const auto height_m = [](const Frf& frf) { return frf.heights.pickup_m + frf.heights.blow_m; };
    if (auto tool = tool_tap(std::ranges::min(group, {}, height_m), fit)) {
      taps.push_back(*std::move(tool));
    }
  }
  if (taps.empty()) {
    throw InputError(fmt::format(
        "No tap on the tool shares a direction and a band with those on {}. Name each tap's "
        "direction, as in x=FILE.",
        fit.tapped.name));
  }
  const Assembly described = mounting_of(fit.tapped, assembly).assembly;
  lesson.segment = cutter_segments(described) - 1;
  if (const std::optional<Joint>& joint = described.segments[lesson.segment].joint;
      !joint || !(joint->unknown || joint->yields())) {
    lesson.findings.push_back(Finding::note(
        "no_joint_to_learn",
        fmt::format("{} has no joint: its grip is behind the plane, and was measured with {}.",
                    assembly.name, fit.tapped.name)));
  } else {
    lesson.joint =
        best_joint({taps, described, lesson.segment}, lesson.segment, lesson.findings, progress);
    if (!lesson.joint) {
      lesson.findings.push_back(Finding::stop(
          "joint_unexplained",
          fmt::format(
              "No joint makes {} ring as the tapped tool does, so the prediction is wrong in "
              "some other way.",
              assembly.name),
          "Check its lengths, diameters and materials, that both files end at the same plane, and "
          "that the spindle stood at the same place for all the taps."));
    }
  }
  Assembly taught = described;
  taught.segments[lesson.segment].joint = lesson.joint;
  for (const ToolTap& tool : taps) {
    lesson.nearness.push_back(
        {tool.measured->direction, tool.landmarks, predicted_landmarks(tool, described),
         lesson.joint ? std::optional(predicted_landmarks(tool, taught)) : std::nullopt});
  }
  return lesson;
}

}  // namespace taplobe::coupling
