#pragma once

#include <filesystem>

#include "workstation/jobs/coefficients_job.h"
#include "workstation/options/option.h"

namespace taplobe {

/// `FEED=FILE...` or `FEED=POWER...`, `--cut`, `--rpm`, `--depth`, `--forces`, and what turns a
/// spindle's reading into the cut's power.
std::vector<Option> coefficients_options();

/// With nowhere to store them yet.
CoefficientsRequest coefficients_request_from(const Arguments& arguments);

/// A feed per tooth and what follows its `=`.
struct FeedItem {
  double feed_m = 0;
  std::string value;
};
std::vector<FeedItem> feed_items_from(const Arguments& arguments);

/// Whether the text is a power or a load, such as `1.2kW` or `35%`, and so no file's name.
bool is_spindle_reading(const std::string& text);

std::vector<FeedPower> feed_powers_from(const Arguments& arguments);

}  // namespace taplobe
