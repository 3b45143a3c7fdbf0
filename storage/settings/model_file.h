#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "fitting/model.h"

namespace taplobe {

/// Reads a model's TOML file as saved; `name` is its name in messages. Throws InputError, with the
/// line and the mend, for a missing, unknown or impossible value. A value that is possible but
/// implausible becomes one of the model's doubts.
Model parse_model(std::string_view bytes, const std::string& name);

Model read_model(const std::filesystem::path& path);

/// TOML from which parse_model() gives the same model, uncertainty and doubts included.
std::string to_toml(const Model& model);

}  // namespace taplobe
