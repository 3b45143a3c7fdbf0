#pragma once

#include <string>
#include <string_view>

// A file of simulated data says so in a place that other programs pass over, so that it is not
// taken for a measurement when it is opened later.

namespace taplobe {

/// The heading of the last column of a CSV file.
inline constexpr std::string_view kSimulatedLabel = "simulated";

/// A file that taplobe wrote, with the mark of its format unless it has that already. An extension
/// that is no data format, such as .html, is left as it is.
std::string with_simulated_mark(std::string bytes, const std::string& extension);

/// Whether the file opens with the mark's words. The readers of tables and HDF5 find their own.
bool opens_with_simulated_mark(std::string_view bytes);

}  // namespace taplobe
