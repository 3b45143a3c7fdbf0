#pragma once

#include <filesystem>

#include "storage/formats/read_file.h"
#include "workstation/jobs/outcome.h"
#include "workstation/report/display.h"

namespace taplobe {

/// `info`: {format, frfs[], recordings[{channels[]}], model, tables[{columns[]}], skipped[]}
Outcome info_job(const std::filesystem::path& path, const ReadOptions& options,
                 const Display& display);

/// `convert`: writes what `from` holds in the format of the extension of `to`. {format, output,
/// skipped[]}
Outcome convert_job(const std::filesystem::path& from, const std::filesystem::path& to,
                    const ReadOptions& options);

}  // namespace taplobe
