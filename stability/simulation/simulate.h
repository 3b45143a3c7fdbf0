#pragma once

#include <optional>
#include <vector>

#include "base/progress.h"
#include "fitting/model.h"
#include "stability/cut/cut.h"

// The cut followed through time, from the chip's geometry and the modes' equations of motion. It
// shares no code with the solvers of the lobes, so each checks the other.

namespace taplobe {

struct SimulationOptions {
  double resolution = 1;  ///< Multiplies the steps per cycle; the error falls as its square.
  double duration = 1;    ///< Multiplies the longest time that the motion is followed.
};

/// Forces on the tool and its motion relative to the work, in machine axes, at even steps.
struct CutTrace {
  double step_s = 0;
  std::vector<double> force_x_n;
  std::vector<double> force_y_n;
  std::vector<double> force_z_n;
  std::vector<double> x_m;
  std::vector<double> y_m;
  std::vector<double> z_m;
};

/// The position each time a tooth passes, from the start of the cut. In a stable cut the samples
/// settle on one point (with runout or uneven pitch, on one for each tooth).
struct ToothSamples {
  double step_s = 0;
  std::vector<double> x_m;
  std::vector<double> y_m;
  std::vector<double> z_m;
};

/// How a cut ends up. Where it feeds every way, each figure is that of its own worst direction.
struct CutOutcome {
  bool stable = false;     ///< The motion settles into one that repeats with the cutter.
  double vibration_m = 0;  ///< Peak to peak, along x, y or z, whichever is most.

  /// Material left on the finished surface (negative: too much was taken), at the height along the
  /// edge where that is largest in size.
  double surface_error_m = 0;

  /// Feed per tooth or edge. Where the cut states none, 0.1 mm is assumed.
  double feed_m = 0;
  bool feed_assumed = false;
};

struct Simulation : CutOutcome {
  std::optional<double> chatter_hz;  ///< The strongest line of what does not repeat.
  CutTrace trace;                    ///< The last few revolutions.
  ToothSamples samples;
  double peak_force_n = 0;  ///< Largest magnitude in the trace.

  /// Where the cut feeds every way, the direction that is shown: the one that chatters most, or
  /// else the one that shakes most.
  std::optional<double> worst_feed_angle_rad;
};

/// Plunges into the cut from rest and follows it until it settles or plainly does not. Edges leave
/// the work when the vibration outgrows the chip; they then lose their edge forces too, and the
/// next edge meets the surface they left. A cut that feeds every way is followed at each multiple
/// of 30 and of 45 degrees. Throws InputError where a tooth period holds too many cycles of the
/// fastest mode to follow.
Simulation simulate_cut(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                        const SimulationOptions& options = {}, const Progress& progress = {});

/// The same verdict, which is quicker alone. A cut that chatters has no figures here.
CutOutcome cut_outcome(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                       const Progress& progress = {});

inline bool cut_settles(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                        const Progress& progress = {}) {
  return cut_outcome(model, cut, rev_per_s, depth_m, progress).stable;
}

/// What becomes of a vibration too small to lift an edge out of the cut: it goes as
/// exp(rate t), so the cut chatters where the rate is positive.
struct Growth {
  double rate_per_s = 0;
  double frequency_hz = 0;  ///< The strongest line of the displacement.
};

/// Follows the linearised cut (no runout, no edge forces, at its own feed angle) from a fixed
/// irregular start until its rate of growth is steady.
Growth small_vibration_growth(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                              const SimulationOptions& options = {}, const Progress& progress = {});

}  // namespace taplobe
