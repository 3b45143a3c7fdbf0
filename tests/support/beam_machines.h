#pragma once

#include <vector>

#include "fitting/model.h"
#include "stability/cut/cut.h"
#include "tests/support/draw.h"

// Machines built as finite-element beams, so that frequencies, modal masses and the motion along
// the tool belong together as they do on a real one.

namespace taplobe::test {

/// A round bar, and the springs that tie its root to the bar before it, or to the ground.
struct BeamSegment {
  double length_m = 0;
  double diameter_m = 0;
  bool carbide = false;  ///< Else steel.
  double damping_ratio = 0;

  /// Zero: the root is one piece with the bar before it.
  double joint_n_per_m = 0;
  double joint_nm_per_rad = 0;
  double joint_damping_ratio = 0;
};

/// A mode, and its motion along the tool.
struct BeamMode {
  Mode at_tip;

  /// At nodes from the tip upward. Motion is 1 at the tip, and slopes are by height.
  std::vector<double> height_m;
  std::vector<double> motion;
  std::vector<double> slope_per_m;

  double motion_at(double height) const;
};

/// The modes up to 40 kHz of Timoshenko segments, listed from the ground to the tip. Each mode's
/// damping is the mean of the parts', weighted by their strain energy.
std::vector<BeamMode> beam_modes(const std::vector<BeamSegment>& segments,
                                 const Direction& direction);

/// A mode that carries the whole tool along, as one of the machine's frame does.
BeamMode rigid_tool_mode(const Mode& mode);

struct BeamMachine {
  std::vector<BeamMode> modes;
  Cut cut;  ///< With the overhang and the spindle's range.

  Model at_tip() const;
};

/// A carbide end mill of 3 to 25 mm in a holder, a spindle and a frame.
BeamMachine random_mill(Draw& draw);

/// A boring bar or a turning tool in a tool post, on a frame whose own modes may be the ones that
/// chatter.
BeamMachine random_lathe(Draw& draw);

}  // namespace taplobe::test
