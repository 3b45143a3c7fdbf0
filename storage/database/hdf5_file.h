#pragma once

#include <string>
#include <string_view>

#include "storage/database/tree.h"
#include "storage/formats/read_file.h"

namespace taplobe {

/// The FRFs, recordings and model of an HDF5 file that taplobe wrote, in or out of a database.
FileContents read_hdf5(std::string_view bytes, const std::string& name);

/// The same for a file that is decoded already.
FileContents contents_of(const Tree& root, const std::string& name);

/// A file that read_hdf5 reads back whole.
std::string hdf5_bytes(const FileContents& contents);

}  // namespace taplobe
