#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "fitting/coupling/beams/assembly.h"
#include "fitting/model.h"
#include "storage/settings/toml_table.h"

namespace taplobe {

/// Reads an assembly's TOML file as saved; `name` is its name in messages. Throws InputError, with
/// the line and the mend, for a missing, unknown or impossible value.
coupling::Assembly parse_assembly(std::string_view bytes, const std::string& name);

/// Throws InputError where an assembly from elsewhere is past the limits of a file.
void require_usable_size(const coupling::Assembly& assembly);

coupling::Assembly read_assembly(const std::filesystem::path& path);

/// The line `joint = { ... }` of a segment.
std::string joint_line(const coupling::Joint& joint, double shank_m);

/// A machine file that is an assembly on `bearings`, which become its last joint.
coupling::Assembly grounded_assembly(const TomlTable& file);

/// The modes of such an assembly, the same along x and y.
Model assembly_machine(const coupling::Assembly& assembly);

}  // namespace taplobe
