#pragma once

#include <string>
#include <vector>

#include "base/finding.h"
#include "storage/formats/read_file.h"

namespace taplobe {

/// The extensions, with their dots, that can hold each kind of contents.
std::vector<std::string> frf_extensions();        ///< .csv .uff .unv .bunv .frf .h5
std::vector<std::string> recording_extensions();  ///< .csv .wav .uff .unv .bunv .h5
std::vector<std::string> model_extensions();      ///< .toml .uff .unv .h5

/// A file of that extension, which read_contents() reads back. Throws InputError where the format
/// cannot hold the contents. `findings`, if given, is told what the format has no place for.
std::string write_contents(const FileContents& contents, const std::string& extension,
                           Findings* findings = nullptr);

}  // namespace taplobe
