#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "acquisition/frf.h"
#include "acquisition/recording.h"
#include "acquisition/rig.h"
#include "base/finding.h"
#include "fitting/model.h"
#include "storage/text/label.h"

namespace taplobe {

/// The code of a note on a force and a motion in one file that cannot be one recording.
inline constexpr std::string_view kChannelsApart = "channels_apart";

/// What the user says about a file that does not say it itself.
struct ReadOptions {
  std::string columns;            ///< `time:s,force:N,acceleration:m/s2`; empty: from the file.
  std::optional<double> rate_hz;  ///< Stands in for a time column.
  std::vector<Sensor> sensors;    ///< Turn volts into SI, in the order of the signal columns.
  std::string functions;          ///< `2` or `1,3`: which of several to take; empty: all.

  /// Fills FileContents::tables, and refuses only a file that is damaged or wrongly described.
  bool listing = false;
};

/// A column of numbers as its file has it.
struct StoredColumn {
  std::size_t number = 0;  ///< From 1.
  Label label;
  std::string use;  ///< As `--columns` would name it; empty where it is passed over.
  double first = 0;
  double least = 0;
  double greatest = 0;
};

/// Columns over one axis of time or frequency.
struct StoredTable {
  std::string name;
  std::size_t rows = 0;
  std::vector<StoredColumn> columns;
  std::string obstacle;  ///< What keeps it from being a recording or an FRF; empty if nothing.
};

/// A file's contents in SI. A signal of unstated unit comes back uncalibrated, never guessed.
struct FileContents {
  std::string format;
  std::vector<Recording> recordings;
  std::vector<Frf> frfs;
  std::optional<Model> model;
  std::vector<std::string> skipped;  ///< What else the file holds, and why it was not taken.
  Findings findings;
  std::vector<StoredTable> tables;
  std::string name;  ///< Of the file, or of the files that were joined.
};

struct FileBytes {
  std::string name;
  std::string_view bytes;
};

/// Reads a model, FRFs or recordings in any known format, recognised by content.
/// `force.csv+accel.csv` joins the channels of several files into one recording.
FileContents read_file(const std::filesystem::path& path, const ReadOptions& options = {});

/// The same for a file that is already in memory; `name` is used in messages only.
FileContents read_contents(std::string_view bytes, const std::string& name,
                           const ReadOptions& options = {});

/// Reads files that were measured at one place. Those that each hold a part of a recording, the
/// force in one and the motion in another, are joined.
std::vector<FileContents> read_together(std::span<const std::string> paths,
                                        const ReadOptions& options);
std::vector<FileContents> read_together(std::span<const FileBytes> files,
                                        const ReadOptions& options);

/// The files that a name such as `a.csv+b.csv` stands for: itself if it exists, and none if any
/// part is missing.
std::vector<std::string> files_named(const std::string& name);

}  // namespace taplobe
