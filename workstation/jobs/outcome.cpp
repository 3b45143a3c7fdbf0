#include "workstation/jobs/outcome.h"

#include "base/text.h"
#include "storage/formats/simulated_mark.h"
#include "workstation/report/findings_json.h"

namespace taplobe {

Json result_json(const Outcome& outcome) {
  Json json = outcome.json;
  if (outcome.gives_depth) {
    json.set("reliable", !has_stop(outcome.findings));
  }
  return json.merge(findings_json(outcome.findings));
}

std::string file_contents(const Outcome& outcome, const std::string& extension) {
  const bool simulated = has_code(outcome.findings, kSimulated);
  if (const auto maker = outcome.files.find(extension); maker != outcome.files.end()) {
    return simulated ? with_simulated_mark(maker->second(), extension) : maker->second();
  }
  if (extension == ".html") {
    return to_html(outcome.document, arranged(outcome.findings, outcome.gives_depth));
  }
  if (extension == ".svg") {
    const auto drawn = [&](auto alone) {
      alone.title += simulated ? " (simulated machine)" : "";
      return to_svg(alone);
    };
    for (const auto* blocks : {&outcome.document.answer, &outcome.document.evidence}) {
      for (const Block& block : *blocks) {
        if (const auto* plot = std::get_if<Plot>(&block)) {
          return drawn(*plot);
        }
        if (const auto* bending = std::get_if<Bending>(&block)) {
          return drawn(*bending);
        }
      }
    }
  }
  throw InputError("This result cannot be written as " + in_quotes(extension) +
                   ". Choose another extension, such as .html.");
}

}  // namespace taplobe
