#pragma once

#include <filesystem>
#include <vector>

#include "fitting/fit.h"
#include "workstation/jobs/sources.h"
#include "workstation/options/option.h"

namespace taplobe {

/// `--columns`, `--rate`, `--rig` and `--function`: what a file does not say itself.
std::vector<Option> reading_options();
ReadOptions read_options_from(const Arguments& arguments);

/// `--estimator` and `--record`.
std::vector<Option> averaging_options();
Option window_option();

/// Those three and `--excitation`.
std::vector<Option> estimation_options();
FrfOptions frf_options_from(const Arguments& arguments);

/// `--band` and `--modes`.
std::vector<Option> fit_range_options();
FitOptions fit_range_from(const Arguments& arguments);

/// `--db`; without it $TAPLOBE_DB, else the XDG data folder.
Option database_option();
std::filesystem::path database_from(const Arguments& arguments);

/// The one that the positional `NAME` names, with or without `db:` in front.
Configuration configuration_from(const Arguments& arguments);

Option pickup_mass_option();
std::optional<double> pickup_mass_from(const Arguments& arguments);

/// How to read and average sources, and where the database is.
std::vector<Option> source_options();
SourceOptions source_options_from(const Arguments& arguments);

/// The positional `SOURCE...`.
Option source_argument();

}  // namespace taplobe
