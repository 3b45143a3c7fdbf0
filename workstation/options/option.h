#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "acquisition/frf.h"
#include "base/error.h"
#include "base/units.h"
#include "workstation/report/display.h"
#include "workstation/report/json.h"

// An option is declared once, with its flag on the command line and its key in a request to the
// server. Both front ends turn what they are given into Arguments, and one function reads those.

namespace taplobe {

/// The most items in one list of a request.
inline constexpr std::size_t kLongestList = 200;

/// `--name VALUE`, a flag (no `value_name`), or a positional argument (a name in capitals).
struct Option {
  std::string name;
  std::string value_name;
  std::string help;
  bool required = false;
  bool repeatable = false;

  /// Its name in a request. Empty for an option that no request may set, such as a file's path.
  std::string key;

  /// Set where a request gives a number: the unit in which the key ends, or empty for none.
  std::optional<std::string> key_unit;

  /// The same option, which a request gives as text, as a list of texts if it is repeatable, or as
  /// true or false if it is a flag.
  Option with_key(std::string request_key) const;

  /// The same option, which a request gives as a number of `unit`, or as two for `LO:HI`.
  Option with_number_key(std::string request_key, std::string unit = "") const;

  Option not_required() const;
};

/// What the user gave, by option name with its dashes. Getters return empty for an absent option
/// and throw an InputError that names the option for a bad value.
class Arguments {
 public:
  explicit Arguments(std::map<std::string, std::vector<std::string>> values);

  /// The values of those `options` that have a key, from a JSON object or a query. Other members
  /// are ignored.
  static Arguments of_request(const Json& request, const std::vector<Option>& options);

  /// Adds a value that the front end knows and no option carries.
  void supply(const std::string& name, std::string value) { values_[name] = {std::move(value)}; }

  /// A request carries a file's text where a command line names the file.
  bool is_request() const { return keys_.has_value(); }

  /// Throws InputError with `problem`, after the flag or the key by which the option was given.
  [[noreturn]] void refuse(const std::string& name, const std::string& problem) const;

  bool has(const std::string& name) const;
  std::optional<std::string> text(const std::string& name) const;
  std::string required_text(const std::string& name) const;
  std::vector<std::string> texts(const std::string& name) const;
  std::optional<int> integer(const std::string& name, int least, int most) const;
  std::optional<double> quantity(const std::string& name, const Dimension& dimension) const;
  std::optional<double> positive(const std::string& name, const Dimension& dimension) const;
  double required_positive(const std::string& name, const Dimension& dimension) const;
  std::optional<Band> band(const std::string& name) const;  ///< LO:HI
  std::optional<Axes> axes(const std::string& name) const;

  /// The index in `choices` of the option's text.
  std::optional<std::size_t> choice(const std::string& name,
                                    const std::vector<std::string>& choices) const;

  Display display() const;  ///< From `--units`.

 private:
  std::map<std::string, std::vector<std::string>> values_;
  std::optional<std::map<std::string, std::string>> keys_;  ///< By option name, for a request.
};

/// The lists, one after another.
std::vector<Option> joined(const std::vector<std::vector<Option>>& lists);

/// `--units`, which every command and every report's route takes.
Option units_option();

}  // namespace taplobe
