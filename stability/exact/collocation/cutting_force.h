#pragma once

#include <cstddef>
#include <vector>

#include "stability/exact/collocation/mesh.h"
#include "stability/exact/eigenvalues/lanes.h"

namespace taplobe::exact {

/// A real matrix by rows, without its zeros.
struct SparseMatrix {
  struct Entry {
    std::size_t column = 0;
    double value = 0;
  };

  std::vector<Entry> entries;
  std::vector<std::size_t> row_starts = {0};  ///< One more than there are rows.

  std::size_t rows() const { return row_starts.size() - 1; }
};

/// The force at the nodes for each metre of depth, in N/m, from the motion x there:
///   now x(this period) + past x(the period before).
/// It holds the chip's force and process damping, both averaged over the height of the cut.
struct CuttingForce {
  SparseMatrix now;
  SparseMatrix past;

  /// For motion that was `past_factor` times as large a period ago.
  void apply(const Lanes& past_factor, const Lanes* motion, Lanes* force) const;
};

CuttingForce cutting_force(const Milling& milling, const Mesh& mesh, double rev_per_s,
                           double depth_m);

/// The transpose under the mesh's weights, for the reversed mesh.
CuttingForce adjoint(const CuttingForce& force, const Mesh& mesh);

}  // namespace taplobe::exact
