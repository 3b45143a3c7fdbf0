#pragma once

#include "acquisition/live/impact_session.h"
#include "acquisition/live/shaker_run.h"
#include "workstation/options/option.h"

// What a tap test and a shaker test take.

namespace taplobe {

Option axes_option();

/// `--axes`, `--estimator` and `--record`.
std::vector<Option> live_test_options();

/// `--hits`, `--trigger` and `--window`.
std::vector<Option> hammer_options();
ImpactOptions impact_options_from(const Arguments& arguments);

/// `--band` and `--level`: what taplobe's own output plays.
std::vector<Option> drive_options();

/// Those, `--duration` and `--force-limit`.
std::vector<Option> shaker_options();
ShakerOptions shaker_options_from(const Arguments& arguments);

}  // namespace taplobe
