#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "acquisition/frf.h"
#include "acquisition/recording.h"
#include "acquisition/rig.h"
#include "base/finding.h"
#include "fitting/model.h"

namespace taplobe {

/// What the user says about a file that does not say it itself.
struct ReadOptions {
  std::string columns;            ///< `time:s,force:N,acceleration:m/s2`; empty: from the file.
  std::optional<double> rate_hz;  ///< Stands in for a time column.
  std::vector<Sensor> sensors;    ///< Turn volts into SI, in the order of the signal columns.
  std::string functions;          ///< `2` or `1,3`: which of several to take; empty: all.
};

/// A file's contents in SI. A signal of unstated unit comes back uncalibrated, never guessed.
struct FileContents {
  std::string format;
  std::vector<Recording> recordings;
  std::vector<Frf> frfs;
  std::optional<Model> model;
  std::vector<std::string> skipped;  ///< What else the file holds, and why it was not taken.
  Findings findings;
};

/// Reads a model, FRFs or recordings in any known format, recognised by content.
FileContents read_file(const std::filesystem::path& path, const ReadOptions& options = {});

/// The same for a file that is already in memory; `name` is used in messages only.
FileContents read_contents(std::string_view bytes, const std::string& name,
                           const ReadOptions& options = {});

}  // namespace taplobe
