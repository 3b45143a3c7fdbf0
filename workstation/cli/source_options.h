#pragma once

#include <filesystem>
#include <vector>

#include "workstation/cli/command.h"
#include "workstation/jobs/sources.h"

namespace taplobe {

/// `--columns`, `--rate`, `--rig` and `--function`: what a file does not say itself.
std::vector<Option> reading_options();
ReadOptions read_options_from(const Arguments& arguments);

/// `--estimator`, `--excitation`, `--record` and `--window`.
std::vector<Option> estimation_options();
FrfOptions frf_options_from(const Arguments& arguments);

/// `--db`; without it $TAPLOBE_DB, else the XDG data folder.
Option database_option();
std::filesystem::path database_from(const Arguments& arguments);

/// The one that the positional `NAME` names, with or without `db:` in front.
Configuration configuration_from(const Arguments& arguments);

/// All of the above, for a command that takes sources.
std::vector<Option> source_options();
SourceOptions source_options_from(const Arguments& arguments);

/// The positional `SOURCE...`.
Option source_argument();

}  // namespace taplobe
