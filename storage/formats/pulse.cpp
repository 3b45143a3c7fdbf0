#include "storage/formats/pulse.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "storage/formats/analyser_function.h"
#include "storage/text/limits.h"
#include "storage/text/overload_flags.h"

namespace taplobe {
namespace {

/// `OverLoad: True`, or an `OverLoadRatio` above zero; the latter counts only without the flag.
bool is_overloaded(std::string_view block) {
  const std::vector<std::string_view> lines = split(block, '\n');
  std::optional<bool> flag;
  bool ratio = false;
  for (const std::string_view line : lines) {
    const std::size_t colon = line.find(':');
    const std::string key = colon == std::string::npos ? "" : name_key(line.substr(0, colon));
    if (!key.starts_with("overload")) {
      continue;
    }
    std::string value(trimmed(line.substr(std::min(line.find('\t'), colon) + 1)));
    value.erase(0, value.rfind('\t') + 1);
    std::ranges::replace(value, ',', '.');
    if (key == "overload") {
      flag = flag.value_or(false) || means_yes(value);
    } else if (key == "overloadratio") {
      ratio = ratio || means_yes(value);
    }
  }
  return flag.value_or(ratio);
}

}  // namespace

bool is_pulse(std::string_view text) {
  const std::string_view head = text.substr(0, 1 << 14);
  return head.find("X-Axis size:") != std::string::npos &&
         head.find("AmplitudeUnit:") != std::string::npos;
}

RawFile read_pulse(std::string_view text, const std::string& name) {
  RawFile file{{.format = "PULSE text"}};
  std::size_t lines_before = 0;
  for (std::size_t count = 1; !text.empty(); ++count) {
    if (count > kMaxFunctions) {
      throw InputError(fmt::format(
          "{}: it holds more than the limit of {} functions. Export fewer.", name, kMaxFunctions));
    }
    const std::string_view block =
        text.substr(0, text.find("Header Size:", text.find("X-Axis size:")));
    text.remove_prefix(block.size());
    const bool overloaded = is_overloaded(block);
    for (NumberTable& table :
         read_number_tables(block.substr(0, block.find("TagsBegin:")), name, lines_before)) {
      const auto setting = [&](std::string_view key) { return table.setting({key}).value_or(""); };
      AnalyserFunction function{setting("function") + " " + setting("title"), setting("xaxisunit"),
                                setting("amplitudeunit")};
      function.kind = std::string(trimmed(function.kind));
      std::move(table.columns.begin() + 1, table.columns.end(),
                std::back_inserter(function.columns));
      const bool several = count > 1 || !text.empty();
      Sheet sheet{.name = several ? fmt::format("{}, block {}", name, count) : name,
                  .lines = table.lines};
      const std::size_t present = table.columns[0].values.size();
      if (parse_number(setting("xaxissize")) > static_cast<double>(present)) {
        sheet.findings.push_back(
            Finding::caution("file_cut_short",
                             fmt::format("{} declares {} points but holds {}: it may be cut short.",
                                         name, setting("xaxissize"), present)));
      }
      if (overloaded) {
        sheet.findings.push_back(overloaded_finding(sheet.name));
      }
      add_analyser_function(std::move(function), std::move(sheet), file);
      add_findings(file.contents.findings, table.findings);
    }
    lines_before += static_cast<std::size_t>(std::ranges::count(block, '\n'));
  }
  return file;
}

}  // namespace taplobe
