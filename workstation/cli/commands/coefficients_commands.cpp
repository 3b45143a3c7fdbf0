#include <algorithm>

#include "workstation/cli/commands.h"
#include "workstation/options/coefficients_options.h"
#include "workstation/options/source_options.h"

namespace taplobe {
namespace {

Outcome run_coefficients(const Arguments& arguments, const Progress& progress) {
  CoefficientsRequest request = coefficients_request_from(arguments);
  if (const auto name = arguments.text("--save")) {
    request.save.emplace(database_from(arguments), without_database_prefix(*name));
  }
  const std::vector<FeedItem> items = feed_items_from(arguments);
  const auto readings = std::ranges::count_if(items, [](const FeedItem& item) {
    std::error_code absent;
    return is_spindle_reading(item.value) && !std::filesystem::exists(item.value, absent);
  });
  if (readings == std::ssize(items)) {
    return coefficients_job(feed_powers_from(arguments), request);
  }
  if (readings > 0) {
    throw InputError("Both recordings and spindle readings were given. Keep the recordings.");
  }
  const ReadOptions options = read_options_from(arguments);
  std::vector<FeedRecording> recordings;
  for (const FeedItem& item : items) {
    recordings.push_back({item.feed_m, item.value, [&] { return read_file(item.value, options); }});
  }
  return coefficients_job(recordings, request, progress);
}

}  // namespace

std::vector<Command> coefficients_commands() {
  return {{.name = "coefficients",
           .summary = "Measure the cutting coefficients, by dynamometer or by spindle power",
           .example = "taplobe coefficients 0.05mm=a.csv 0.1mm=b.csv 0.2mm=c.csv --cut slot.toml "
                      "--rpm 6000 --depth 2mm",
           .options = joined(
               {coefficients_options(),
                {{"--save", "NAME", "Store them for MACHINE/CONFIGURATION and the cut's material"}},
                reading_options(),
                {database_option()}}),
           .outputs = {".toml", ".html", ".svg"},
           .run = run_coefficients}};
}

}  // namespace taplobe
