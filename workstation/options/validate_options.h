#pragma once

#include <vector>

#include "workstation/jobs/listening/validate_job.h"
#include "workstation/options/option.h"

// What `validate` takes beside its recordings and its model.

namespace taplobe {

std::vector<Option> validate_options();
ValidateRequest validate_request_from(const Arguments& arguments);

}  // namespace taplobe
