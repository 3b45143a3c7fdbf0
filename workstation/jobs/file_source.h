#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workstation/jobs/sources.h"

namespace taplobe {

/// A source that names a file: `[workpiece:][AXES[@HEIGHTS]=]FILE[+FILE][#N]`.
struct FileSource {
  std::string path;
  std::optional<Axes> axes;
  bool workpiece = false;
  std::string functions;
  std::optional<TapHeights> heights;
};

bool is_there(const std::string& path);

/// A file whose own name looks like a prefix or a suffix is still found.
FileSource parse_file_source(const std::string& text);

bool has_force(const Recording& recording);

/// What a file holds, put on the axes, body and heights that its source names. `chosen` says that
/// the user picked these FRFs from the file.
Model placed(Model model, const FileSource& source);
std::vector<Frf> placed(std::vector<Frf> frfs, const FileSource& source, bool chosen,
                        Findings& findings);
Recording placed(Recording recording, const FileSource& source);

}  // namespace taplobe
