#pragma once

#include "workstation/jobs/check_job.h"
#include "workstation/jobs/lobes_job.h"
#include "workstation/options/option.h"

// What `lobes` and `check` take beside their sources.

namespace taplobe {

std::vector<Option> lobes_options();
LobesRequest lobes_request_from(const Arguments& arguments);

std::vector<Option> check_options();
CheckRequest check_request_from(const Arguments& arguments);

}  // namespace taplobe
