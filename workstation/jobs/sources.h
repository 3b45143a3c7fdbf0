#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "acquisition/measurement.h"
#include "base/finding.h"
#include "fitting/model.h"
#include "storage/database/current.h"
#include "storage/formats/read_file.h"

namespace taplobe {

struct MountedTool;

struct SourceOptions {
  ReadOptions read;
  FrfOptions frf;
  std::filesystem::path database;  ///< Where `db:` sources are looked up.
  bool use_stored_fit = true;      ///< False: a `db:` source gives its measurements instead.
  bool from_raw_hits = false;      ///< A `db:` source is measured again even with default options.

  /// Overrules what the rig, the files or the database say of the pickup's mass.
  std::optional<double> pickup_mass_kg;

  /// What an untapped `db:` source stands for, where the caller has mounted it already.
  const MountedTool* mounted = nullptr;
};

/// Everything that the user's sources hold, taken as far as compliances.
struct Sources {
  std::vector<std::string> names;         ///< As the user gave them.
  std::vector<Measurement> measurements;  ///< From recordings and FRF files.
  std::optional<Model> model;             ///< The model files and stored fits, added together.
  std::vector<Frf> model_frfs;            ///< What a stored fit was made from, for showing only.
  std::vector<Recording> ring_downs;      ///< Recordings with no force.
  std::vector<TrialCut> trials;           ///< Those stored with the `db:` sources.
  Findings findings;                      ///< Includes the measurements' own.
  std::optional<double> overhang_m;       ///< The attribute of the first `db:` source that has one.
  ShakerRecords shaken;                   ///< Behind those `measurements` that a shaker made.

  std::vector<Frf> frfs() const;  ///< Those of all the measurements.
};

/// Loads `[workpiece:][AXES[@HEIGHTS]=]FILE[#N]` and `db:MACHINE/CONFIGURATION[@ID,ID or @updated]`
/// sources. `y=rigid` states that a direction does not move. Recordings with the same axes and
/// heights are averaged together, and neighbours that each hold a part of one are joined. A `db:`
/// source is measured again from its raw hits if `options.frf` asks for anything but the defaults.
Sources load_sources(const std::vector<std::string>& names, const SourceOptions& options,
                     const Progress& progress = {});

/// The note by which a trial cut is known to be simulated, in the database and in an exported log.
inline constexpr std::string_view kSimulatedCutNote = "Simulated";

inline bool is_simulated_cut(const TrialCut& trial) { return trial.note == kSimulatedCutNote; }

/// Whether it is in use with taps, and none of them is simulated. Modes that were typed in may be
/// a real tool's or not.
bool has_real_taps(const CurrentState& state);

/// The source that states that one direction does not move, such as `y=rigid`.
std::string rigid_source(const Direction& direction);

/// Those of `findings` that stay with the data wherever it is stored or written.
Findings lasting(Findings findings);

/// Reads `5mm`, or the pickup's height and then the blow's: `0mm,50mm`. Throws InputError with the
/// cause and the mend; the caller adds the place.
TapHeights parse_heights(std::string_view text);

/// The same for files that are already in memory. No path is touched.
Sources load_contents(std::span<const FileBytes> files, const std::optional<Axes>& axes, Body body,
                      const SourceOptions& options, const Progress& progress = {});

/// The same for what a configuration holds.
Sources sources_of(CurrentState state, const std::string& name, bool use_stored_fit = true);

/// `name` without the `db:` that may stand in front of it, and the source that has it.
std::string without_database_prefix(const std::string& name);
std::string database_source(const std::string& name);

/// The configuration that a `db:` source names; empty for any other source.
std::optional<std::string> configuration_name(const std::string& source,
                                              const std::filesystem::path& database);

}  // namespace taplobe
