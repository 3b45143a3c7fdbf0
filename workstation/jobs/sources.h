#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "acquisition/measurement.h"
#include "fitting/model.h"
#include "storage/formats/read_file.h"

namespace taplobe {

struct SourceOptions {
  ReadOptions read;
  FrfOptions frf;
  std::filesystem::path database;  ///< Where `db:` sources are looked up.
};

/// Everything that the user's sources hold, taken as far as compliances.
struct Sources {
  std::vector<std::string> names;         ///< As the user gave them.
  std::vector<Measurement> measurements;  ///< From recordings and FRF files.
  std::optional<Model> model;             ///< The model files and stored fits, added together.
  std::vector<Frf> model_frfs;            ///< What a stored fit was made from, for showing only.
  std::vector<Recording> ring_downs;      ///< Recordings with no force.
  Warnings warnings;                      ///< Includes the measurements' own.

  std::vector<Frf> frfs() const;  ///< Those of all the measurements.
};

/// Loads `[AXES=]FILE` and `db:MACHINE/CONFIGURATION` sources. Recordings with the same axes are
/// averaged together.
Sources load_sources(const std::vector<std::string>& names, const SourceOptions& options,
                     const Progress& progress = {});

}  // namespace taplobe
