#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// What the scalars and strings of a MATLAB file say about its vectors.
class MatSettings {
 public:
  /// Each is false where the variable's name says nothing that is of use.
  bool take_number(const std::string& name, double value);
  bool take_text(const std::string& name, const std::string& text);

  /// Gives each sheet its rate or its frequencies, and each column any unit that a string states.
  void apply(std::vector<Sheet>& sheets) const;

 private:
  enum class Kind { rate, time_step, line_step, first_line, last_line, block };

  /// Empty where the file states none, or several that differ.
  std::optional<double> stated(Kind kind) const;
  std::optional<double> rate_hz() const;
  void set_units(Sheet& sheet) const;
  void add_lines(Sheet& sheet, const std::vector<std::size_t>& record_lengths) const;

  struct Number {
    double value = 0;
    std::string bare_key{};  ///< Of its name, if a unit may be stated for it elsewhere.
  };

  std::multimap<Kind, Number> numbers_;
  std::vector<std::size_t> counts_;  ///< Scalars such as `N`, which may be a record's length.
  std::map<std::string, double>
      factors_;  ///< As `force_scale`, by the key before that word.       ///< In SI.
  std::map<std::string, std::string> units_;  ///< By the name_key() of what they are for.
  bool overloaded_ = false;
};

}  // namespace taplobe
