#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "acquisition/frf.h"
#include "base/progress.h"
#include "base/units.h"
#include "workstation/jobs/outcome.h"
#include "workstation/report/display.h"

namespace taplobe {

/// `--name VALUE`, a flag (no `value_name`), or a positional argument (a name in capitals).
struct Option {
  std::string name;
  std::string value_name;
  std::string help;
  bool required = false;
  bool repeatable = false;
};

/// What the user typed, by option name with its dashes. Getters return empty for an absent option
/// and throw an InputError that names the option for a bad value.
class Arguments {
 public:
  explicit Arguments(std::map<std::string, std::vector<std::string>> values);

  bool has(const std::string& name) const;
  std::optional<std::string> text(const std::string& name) const;
  std::string required_text(const std::string& name) const;
  std::vector<std::string> texts(const std::string& name) const;
  std::optional<int> integer(const std::string& name, int least, int most) const;
  std::optional<double> quantity(const std::string& name, const Dimension& dimension) const;
  std::optional<double> positive(const std::string& name, const Dimension& dimension) const;
  std::optional<Band> band(const std::string& name) const;  ///< LO:HI
  std::optional<Axes> axes(const std::string& name) const;

  /// The index in `choices` of the option's text.
  std::optional<std::size_t> choice(const std::string& name,
                                    const std::vector<std::string>& choices) const;

  Display display() const;  ///< From `--units`.

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

/// Every command also takes `--json` and `--units`, and `-o FILE` if it names `outputs`.
struct Command {
  std::string name;  ///< `lobes`, or two words such as `db add`.
  std::string summary;
  std::string example;  ///< A whole command line.
  std::vector<Option> options;
  std::vector<std::string> outputs;  ///< Extensions that `-o` accepts, with their dots.

  /// Ctrl-C requests a stop through the Progress; the command may then return what it has or let
  /// Cancelled pass.
  std::function<Outcome(const Arguments&, const Progress&)> run;
};

/// The lists, one after another.
std::vector<Option> joined(const std::vector<std::vector<Option>>& lists);

}  // namespace taplobe
