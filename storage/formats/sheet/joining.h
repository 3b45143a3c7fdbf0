#pragma once

#include <string>
#include <vector>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// One file with the channels of all, in their order and on the times of the first. Throws
/// InputError unless each holds one recording, at one rate and over shared times.
RawFile joined_files(std::vector<RawFile> files);

/// Joins the files that each hold a part of a recording, and keeps the others. A part is told by
/// its heading or its file's name, or because the rig or `--columns` has more channels than it.
std::vector<RawFile> with_parts_joined(std::vector<RawFile> files, const ReadOptions& options);

/// The same for the sheets of one file, whose roles are set.
void join_sheets_of(RawFile& file);

}  // namespace taplobe
