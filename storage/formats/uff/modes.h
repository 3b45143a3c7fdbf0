#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "storage/formats/read_file.h"
#include "storage/formats/uff/node_axes.h"
#include "storage/formats/uff/uff_records.h"

namespace taplobe::uff {

/// One mode of dataset 55, in SI. Its compliance at a node is u u' / (mass (wn^2 - w^2 + ...)).
struct ModeShape {
  double frequency_hz = 0;
  double damping_ratio = 0;
  Complex mass_kg;  ///< Zero where the file does not scale the shape.
  std::map<int, std::array<Complex, 3>> translations;  ///< By node.
  std::vector<std::string> ids;
};

/// Reads to after the dataset's end. Empty for data at nodes that is no mode.
std::optional<ModeShape> read_mode_shape(Lines& lines, const Units& units);

/// Sets the model at one node, or lists as skipped why the shapes give none.
void add_model(const std::vector<ModeShape>& shapes, const NodeAxes& axes, const std::string& name,
               std::string_view node, FileContents& contents);

/// Each mode as a normal mode at node 1, its shape the unit vector of its direction.
std::string mode_datasets(const Model& model);

}  // namespace taplobe::uff
