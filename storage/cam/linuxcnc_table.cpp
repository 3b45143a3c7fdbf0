#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/error.h"
#include "base/text.h"
#include "base/units.h"
#include "storage/cam/library_readers.h"
#include "storage/text/cells.h"
#include "storage/text/decode.h"

namespace taplobe {
namespace {

/// Where CAM offsets the path, D holds only the wear: at most a few tenths of a millimetre.
constexpr double kMostWearM = 0.3e-3;

std::map<char, double> table_words(std::string_view line) {
  const std::string lower = lower_case(line);
  std::string_view rest = lower;
  std::map<char, double> words;
  while (!(rest = trimmed(rest)).empty()) {
    if (rest.starts_with("\u00A0")) {
      rest.remove_prefix(2);
      continue;
    }
    const std::string_view word = rest.substr(0, rest.find_first_not_of("+-0123456789.,", 1));
    std::string digits(word.substr(1));
    std::ranges::replace(digits, ',', '.');  // Its editor has been known to follow the locale.
    const std::optional<double> value = parse_number(digits);
    if (!value ||
        std::string_view("tpxyzabcuvwdijq").find(word.front()) == std::string_view::npos ||
        !words.emplace(word.front(), *value).second) {
      throw InputError(in_quotes(rest) + " is not a word such as T1, P1, Z-2.5 or D6, given once.");
    }
    rest.remove_prefix(word.size());
  }
  return words;
}

LibraryTool table_tool(const std::map<char, double>& words, double unit_m) {
  const auto value = [&](char letter) { return words.contains(letter) ? words.at(letter) : 0.0; };
  const double number = value('t');
  if (number < 1 || number > kMaxToolNumber || number != std::floor(number)) {
    throw InputError("it has no tool number, such as T1.");
  }
  LibraryTool tool{.number = static_cast<long>(number), .in_inches = unit_m == kInch};
  ToolGeometry& shape = tool.geometry;
  if (std::abs(value('z') * unit_m) < 1e3) {
    shape.length_offset_m = unless_zero(value('z') * unit_m);
  }
  const double diameter_m = value('d') * unit_m;
  if (value('q') != 0) {  // Only a lathe tool has an orientation, and its D is that of its nose.
    shape.use = ToolUse::turning;
    shape.corner_radius_m = diameter_m > 0 ? std::optional(diameter_m / 2) : std::nullopt;
  } else if (diameter_m >= kMostWearM) {
    shape.diameter_m = diameter_m;
  }
  return tool;
}

}  // namespace

ToolLibrary read_tool_table(const NamedBytes& file, std::optional<double> unit_m) {
  if (!unit_m) {
    throw TableUnitUnknown(file.name +
                           " is a LinuxCNC tool table, which does not state its unit. Give mm or "
                           "inch: it is LINEAR_UNITS in the machine's .ini file.");
  }
  ToolLibrary library{.format = LibraryFormat::linuxcnc, .name = file.name};
  const std::string text = decode_text(file.bytes, file.name, library.findings);
  std::vector<std::string> worn;
  Lines lines(text, file.name);
  while (const std::optional<std::string_view> line = lines.next()) {
    const std::size_t remark = std::min(line->find(';'), line->size());
    const std::string_view code = trimmed(line->substr(0, remark));
    if (code.empty() || lower_case(code.substr(0, 3)) == "t0 ") {  // T0 is the empty spindle.
      continue;
    }
    add_tool(library, fmt::format("{}, line {}", file.name, lines.number()), [&] {
      const std::map<char, double> words = table_words(code);
      LibraryTool tool = table_tool(words, *unit_m);
      tool.description = one_line(line->substr(std::min(remark + 1, line->size())));
      if (tool.geometry.use != ToolUse::turning && !tool.geometry.diameter_m &&
          words.contains('d') && words.at('d') != 0) {
        worn.push_back(fmt::format("T{}", *tool.number));
      }
      return tool;
    });
  }
  if (!worn.empty()) {
    library.findings.push_back(
        Finding::note("diameter_is_wear",
                      fmt::format("The D of {} is negative or under {:g} mm, so it is taken for "
                                  "wear and not for a diameter.",
                                  word_list(worn, "and"), kMostWearM / kMillimetre),
                      "Enter the diameter before you ask for a cut."));
  }
  return library;
}

}  // namespace taplobe
