#pragma once

#include <filesystem>

#include "workstation/jobs/database_job.h"
#include "workstation/options/option.h"

// What is stored with a test or a trial cut, and how the database is searched.

namespace taplobe {

/// `--set KEY=VALUE`.
Option attributes_option();
Attributes attributes_from(const Arguments& arguments);

/// `--operator` and `--notes`.
std::vector<Option> tester_options();
Option test_date_option();

/// The date, the operator and the notes, as far as they were given.
TestInfo test_info_from(const Arguments& arguments);

/// `ID` and `DATE`.
std::vector<Option> redate_options();
Outcome redate_from(const Arguments& arguments, const Configuration& configuration);

/// `NAME` and `NEW`, for a renaming or a copy.
std::vector<Option> relocation_options();

/// `--as`.
Option import_name_option();

/// `FILTER...` and `--removed`.
std::vector<Option> list_options();
Outcome listing_from(const Arguments& arguments, const std::filesystem::path& database);

/// `NAME...`, `--cut` and `--rpm`.
std::vector<Option> compare_options();
CompareRequest compare_request_from(const Arguments& arguments,
                                    const std::filesystem::path& database);

/// All of one trial cut but its result, which is a word on the command line and a flag in a
/// request.
std::vector<Option> trial_options();
TrialCut trial_from(const Arguments& arguments, bool chatter);

/// What trials were made with; trial_options() has these too. They fill in what a trial lacks.
std::vector<Option> trial_set_up_options();
std::vector<TrialCut> with_set_up_from(const Arguments& arguments, std::vector<TrialCut> trials);

}  // namespace taplobe
