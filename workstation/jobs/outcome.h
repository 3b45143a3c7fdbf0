#pragma once

#include <functional>
#include <map>
#include <string>

#include "base/error.h"
#include "base/finding.h"
#include "workstation/report/document.h"
#include "workstation/report/json.h"

namespace taplobe {

/// What a job hands to the command line and to the page alike.
struct Outcome {
  Json json = Json::object();  ///< The keys for scripts, without `findings`.
  Document document;
  Findings findings;

  /// Whether it gives a depth to cut. It then says whether it is `reliable`, and keeps all but a
  /// few of its findings folded away.
  bool gives_depth = false;

  /// Makers of a file's contents, by extension with its dot. `.html` (the document) and `.svg`
  /// (its first plot) need no entry.
  std::map<std::string, std::function<std::string()>> files;

  /// Set where a device failed part of the way: the result is handed over, and then this error.
  std::string failure;
};

/// Its keys, with `findings`, `warnings` and, if it gives a depth, `reliable`.
Json result_json(const Outcome& outcome);

/// The contents of the result as a file of that extension. Throws InputError if it has no such
/// form.
std::string file_contents(const Outcome& outcome, const std::string& extension);

}  // namespace taplobe
