#pragma once

#include <array>
#include <span>

#include "stability/exact/eigenvalues/arnoldi.h"
#include "stability/exact/exact.h"
#include "stability/exact/harmonic/harmonic_search.h"

namespace taplobe::exact {

/// What all speeds, and all threads, share.
struct Problem {
  Problem(const Poles& poles, std::span<const Mode> their_modes, const MillingCut& cut,
          const ExactOptions& asked);

  std::span<const Mode> modes;  ///< Empty where only the poles are known.
  ExactOptions options;
  Milling whole;  ///< In two coordinates, or three.
  Milling least;  ///< In as few as will do.
  RationalCompliance compliance;
};

/// Solves one speed after another, each by the quicker of harmonics and collocation. It refers to
/// the problem and the progress.
class SpeedSolver {
 public:
  SpeedSolver(const Problem& problem, const Progress& progress);

  /// A guess for the next speed, in the place of the last limits.
  void expect(double depth_m);
  ExactLimit solve(double rev_per_s);

 private:
  /// How much work the harmonics may take before collocation is the quicker; zero if they are of no
  /// use.
  double work_allowed(double rev_per_s) const;
  std::optional<ExactLimit> by_harmonics(double rev_per_s);
  /// In one direction, or in the worst.
  ExactLimit by_collocation(double rev_per_s, std::optional<double> feed_angle_rad);
  double guess_m() const;
  bool wants_onsets() const { return problem_.options.onset_reach >= 1 && !problem_.modes.empty(); }

  const Problem& problem_;
  const Progress& progress_;
  HarmonicSearch harmonics_;
  Arnoldi arnoldi_;
  ExactLimit last_;
  std::array<double, 3> recent_m_{};  ///< The last few limits.
  std::size_t solved_ = 0;
};

}  // namespace taplobe::exact
