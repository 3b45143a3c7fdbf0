#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "fitting/coupling/beams/assembly.h"
#include "fitting/model.h"
#include "stability/cut/cut.h"
#include "stability/frequency_domain/compliance.h"
#include "tests/support/coupling/element_spindles.h"
#include "tests/support/draw.h"

namespace taplobe::test {

/// How well the user describes the new tool.
enum class Description {
  right,
  flawed,         ///< The joint is wrong by a factor of two, and each length by 1 mm.
  joint_unknown,  ///< The lengths are wrong too, and the joint is left out.
  joint_learnt,   ///< Then it is learnt from the same shank at another overhang, clamped anew,
  joint_scaled    ///< or from another shank, whose joint goes as any power of it from 2 to 4.
};

/// A spindle that is tapped with one thing in it, and then cuts with another.
struct ToolChange {
  std::string story;
  std::array<std::vector<ElementBar>, 2> spindle;  ///< Behind the holder's flange, along x and y.
  std::array<Mode, 2> frame;                       ///< Carries everything along.
  std::vector<ElementBar> artifact;                ///< Down to the tip from the same place.
  std::vector<ElementBar> tool;
  coupling::Assembly from;  ///< As described.
  coupling::Assembly to;
  std::vector<TapHeights> heights;
  double pickup_mass_kg = 0;
  MillingCut cut;

  /// `bars` in the spindle, along x (0) or y (1), with a node at each of `heights_m`.
  ElementBeam beam(const std::vector<ElementBar>& bars, std::size_t axis,
                   const std::vector<double>& heights_m = {}) const;

  /// Of `bars` in the spindle, with 1% of noise on every line, and reviewed as imported FRFs are.
  std::vector<Frf> taps(const std::vector<ElementBar>& bars, const std::vector<TapHeights>& at,
                        Draw& draw) const;

  Compliance true_tip() const;
};

/// Two in three have a steel artifact that is one piece with its taper, and then a cutter in a
/// holder. The others have a carbide blank, and then a cutter, in one holder.
ToolChange random_tool_change(Draw& draw, Description description);

struct PredictionScore {
  std::string story;
  double seconds = 0;          ///< Of CPU time, from the FRFs to the model.
  double frequency_error = 0;  ///< Of the highest peak, the worse of x and y.
  double depth_error = 0;      ///< Of the any-speed depth.

  // Only where advice was asked for.
  bool reliable = false;
  double depth_over_limit = 0;  ///< Of the best cut, by the exact method, over the true limit.
  double rate_over_best = 0;    ///< Against the best cut on the truth, by the average method.
};

PredictionScore prediction_score(std::uint64_t seed, Description description, bool with_advice);

}  // namespace taplobe::test
