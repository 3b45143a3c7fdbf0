#include "base/text.h"
#include "workstation/options/coefficients_options.h"
#include "workstation/server/api/routes.h"

namespace taplobe {
namespace {

CoefficientsRequest coefficients_request(const Call& call) {
  CoefficientsRequest request = coefficients_request_from(call.arguments(coefficients_options()));
  if (call.flag("save")) {
    request.save = call.configuration();
  }
  return request;
}

Response from_recordings(const Call& call) {
  const CoefficientsRequest request = coefficients_request(call);
  const std::vector<FileBytes> files = call.files();
  const std::string listed = call.required_text("feeds_mm");
  const std::vector<std::string_view> feeds = split(listed, '/');
  const ReadOptions options = call.read_options();
  std::vector<FeedRecording> recordings;
  for (const FileBytes& file : files) {
    const auto feed_mm =
        feeds.size() == files.size() ? parse_number(feeds[recordings.size()]) : std::nullopt;
    if (!feed_mm) {
      throw InputError("feeds_mm: give each file's feed per tooth, with / between them.");
    }
    recordings.push_back({*feed_mm * kMillimetre, file.name,
                          [&] { return read_contents(file.bytes, file.name, options); }});
  }
  return call.answer(coefficients_job(recordings, request, call.progress()), "coefficients");
}

Response from_power(const Call& call) {
  return call.answer(coefficients_job(feed_powers_from(call.arguments(coefficients_options())),
                                      coefficients_request(call)),
                     "coefficients");
}

}  // namespace

std::vector<Route> coefficients_routes() {
  return {{"coefficients", Carries::file, from_recordings},
          {"coefficients/power", Carries::json, from_power}};
}

}  // namespace taplobe
