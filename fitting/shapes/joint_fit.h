#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fitting/search/search.h"

namespace taplobe::fitting {

/// A higher tap as the joint fit explains it.
struct ExplainedTap {
  /// Each term's residue there over its residue in the lowest tap along the same axes.
  std::vector<double> ratios;
  std::vector<Complex> lines;
};

struct JointFit {
  Estimate estimate;
  std::optional<std::vector<double>> covariance;  ///< See Search::covariance().
  std::vector<ExplainedTap> taps;
};

/// Refines a finished search of the lowest taps together with prepared FRFs at other heights, each
/// of which is
///   H(s) = sum ratio_r term_r(s) + a + b / s^2.
/// They share the poles. The ratios, and a and b, which stand for the modes outside the band, are
/// linear, and are solved for at each step (Kaufman's variable projection). So a higher tap tells
/// of frequency and damping, while an error of its gain or its height cannot reach the stiffness at
/// the tip. Each counts by its own noise and misfit. Where sharing would cost the lowest taps more
/// than chance allows, their own poles stand.
JointFit fit_jointly(const Search& lowest, std::span<const Frf> higher, const Progress& progress);

}  // namespace taplobe::fitting
