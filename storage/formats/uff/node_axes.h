#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

#include "base/direction.h"
#include "base/finding.h"
#include "storage/text/cells.h"

namespace taplobe::uff {

/// A node's directions 1, 2 and 3 in the file's global axes.
using Triad = std::array<Direction, 3>;

inline constexpr Triad kGlobalTriad{kAxisX, kAxisY, kAxisZ};

/// For a node of which triad_at() is empty, and whose directions are taken as global.
Finding undefined_axes_finding(const std::string& place, int node);

/// Nodes (datasets 15 and 2411) and the coordinate systems (18 and 2420) that their motion is in.
class NodeAxes {
 public:
  /// Reads to after the dataset's end. False, with nothing read, for any other dataset.
  bool read(int dataset, Lines& lines);

  /// The global axes for a node that the file does not list. Empty where its system is not defined,
  /// or gives no directions at its place.
  std::optional<Triad> triad_at(int node) const;

  using Vector = std::array<double, 3>;

 private:
  struct Node {
    int defined_in = 0;
    int moves_in = 0;
    Vector place{};
  };

  /// Three points in the system `parent`.
  struct System {
    int type = 0;  ///< Cartesian, cylindrical or spherical.
    int parent = 0;
    Vector origin{};
    Vector on_x{};
    Vector in_xz{};
  };

  struct Frame {
    int type = 0;
    Vector origin{};
    Triad axes = kGlobalTriad;
  };

  void read_systems(int dataset, Lines& lines);
  std::optional<Frame> frame_of(int system, int depth = 0) const;
  static Vector global_place(const Frame& frame, Vector place);

  std::map<int, Node> nodes_;
  std::map<int, System> systems_;
};

}  // namespace taplobe::uff
