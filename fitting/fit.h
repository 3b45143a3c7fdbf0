#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "acquisition/measurement.h"
#include "base/finding.h"
#include "base/progress.h"
#include "fitting/model.h"

namespace taplobe {

/// The most modes in one fit. FRFs that are independent, such as x and y alone, are fitted apart.
inline constexpr int kMostFittedModes = 40;

/// Where to add, remove or pin a mode.
struct ModePlace {
  double frequency_hz = 0;

  /// Chooses among independent sets of FRFs. Empty: the set whose mode is nearest, or for a new
  /// mode the one that it helps most.
  std::optional<Direction> direction;
};

/// A mode whose frequency, and perhaps damping, the fit may not change.
struct PinnedMode {
  ModePlace place;
  std::optional<double> damping_ratio;
};

/// The defaults need no knowledge of the structure.
struct FitOptions {
  std::optional<Band> band;  ///< Empty: each FRF's usable band.

  /// For each independent set of FRFs, residual terms aside. Empty: as many as the data supports.
  std::optional<int> mode_count;

  /// The modes of an earlier fit, which are then refined without a search for others.
  std::vector<Mode> start;

  std::vector<ModePlace> added;    ///< After the search, a mode is started at each of these.
  std::vector<ModePlace> removed;  ///< After the search, the mode nearest to each is taken out.
  std::vector<PinnedMode> pinned;

  /// Whether to find a delay and a difference of high-pass corners between each FRF's force and
  /// response. Empty: only where the data bears them out, and then with a finding.
  std::optional<bool> fit_delay;

  std::optional<Excitation> excitation;  ///< Chooses the wording of advice only.
};

/// The most negative real part of a compliance, which sets the limit at any speed.
struct Trough {
  double frequency_hz = 0;
  double real_m_per_n = 0;
};

/// One FRF beside the modes that explain it.
struct FittedCurve {
  Frf measured;  ///< Its `band` is the fitted one, and a fitted phase error has been taken out.
  std::vector<Complex> fitted;  ///< At each line of `measured`, seen through the same window.
  double relative_error = 0;    ///< |fitted - measured| / |measured| over the band, unweighted.
  double noise_error = 0;       ///< What noise alone would leave of `relative_error`.
  double misfit = 0;       ///< The part of `relative_error` that is neither noise nor stray lines.
  double delay_s = 0;      ///< By which the response lagged.
  Trough measured_trough;  ///< Of the lines, smoothed as far as their noise calls for.
  Trough fitted_trough;
};

struct Fit {
  /// By body, then by independent set of FRFs, then by frequency; with band, trust and doubts.
  Model model;

  std::vector<FittedCurve> curves;  ///< In the order of the FRFs.
  double relative_error = 0;        ///< Of all the lowest curves together.
  std::string verdict;              ///< In plain words.
  Findings findings;                ///< Includes the model's doubts.
};

/// Finds modes of positive stiffness, each along one line, whose sum explains the FRFs:
///   G(a, b) = sum (v.a)(v.b) / (k (1 + 2 zeta s / w + s^2 / w^2)),  s = j 2 pi f + sigma,
/// with sigma the decay of the FRF's window. FRFs of one body share their modes where they tie
/// directions together, as a cross FRF or a third direction in a plane does. Of FRFs that differ
/// only in their heights, the lowest gives the stiffnesses, and the others share its poles and give
/// the modes' shapes. The same input always gives the same result. Throws InputError where there is
/// nothing to fit, or where such heights share no point.
Fit fit_modes(std::span<const Frf> frfs, const FitOptions& options = {},
              const Progress& progress = {});

/// What `frf` would hold if `model` were the truth: the modes of the FRF's body, along its axes and
/// through its window, at each of its lines.
std::vector<Complex> modelled_lines(const Model& model, const Frf& frf);

/// `frf` over its band beside lines that something other than its own modes gave.
FittedCurve beside_lines(Frf frf, std::vector<Complex> fitted);

/// `frf` over its band beside a model that was made earlier.
FittedCurve compared(const Model& model, Frf frf);

}  // namespace taplobe
