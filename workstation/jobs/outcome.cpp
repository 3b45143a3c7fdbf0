#include "workstation/jobs/outcome.h"

#include "base/text.h"

namespace taplobe {

std::string file_contents(const Outcome& outcome, const std::string& extension) {
  if (const auto maker = outcome.files.find(extension); maker != outcome.files.end()) {
    return maker->second();
  }
  if (extension == ".html") {
    return to_html(outcome.document, outcome.warnings);
  }
  if (extension == ".svg") {
    for (const auto* blocks : {&outcome.document.answer, &outcome.document.evidence}) {
      for (const Block& block : *blocks) {
        if (const auto* plot = std::get_if<Plot>(&block)) {
          return to_svg(*plot);
        }
      }
    }
  }
  throw InputError("This result cannot be written as " + in_quotes(extension) +
                   ". Choose another extension, such as .html.");
}

}  // namespace taplobe
