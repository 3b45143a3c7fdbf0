#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/direction.h"
#include "base/error.h"
#include "base/text.h"
#include "base/units.h"
#include "storage/cam/fusion_presets.h"
#include "storage/cam/library_readers.h"
#include "storage/text/decode.h"

namespace taplobe {
namespace {

double fusion_unit_m(const JsonText& owner, std::optional<double> inherited_m, const char* whose) {
  const std::optional<std::string> unit = owner["unit"].text();
  if (const std::string word = lower_case(trimmed(unit.value_or("")));
      word == "millimeters" || word == "inches") {
    return word == "inches" ? kInch : kMillimetre;
  }
  if (!unit && inherited_m) {
    return *inherited_m;
  }
  throw InputError(fmt::format("{} unit is {}, and not millimeters or inches.", whose,
                               unit ? in_quotes(*unit) : "missing"));
}

std::optional<double> fusion_number(const JsonText& owner, const char* key, double scale) {
  const JsonText value = owner[key];
  const std::optional<double> number = number_or_digits(value);
  if (!value.is_null() && !number) {
    throw InputError(fmt::format("its {} is {}, which is no number.", key,
                                 in_quotes(value.text().value_or(std::string(value.source())))));
  }
  return value.is_null() ? std::nullopt : unless_zero(*number * scale);
}

/// A shaft is part of its tool, and so may go by the tool's unit. A holder must state its own.
std::vector<ToolSegment> fusion_segments(const JsonText& owner, std::optional<double> inherited_m,
                                         const char* whose) {
  constexpr std::size_t kMostSegments = 500;
  std::vector<ToolSegment> segments;
  const std::vector<JsonText> items = owner["segments"].items(kMostSegments);
  if (items.size() > kMostSegments) {
    throw InputError(fmt::format("{} segments are more than {}.", whose, kMostSegments));
  }
  const double unit_m = items.empty() ? 0 : fusion_unit_m(owner, inherited_m, whose);
  segments.reserve(items.size());
  for (const JsonText& item : items) {
    segments.push_back({fusion_number(item, "height", unit_m).value_or(0),
                        fusion_number(item, "lower-diameter", unit_m).value_or(0),
                        fusion_number(item, "upper-diameter", unit_m).value_or(0)});
  }
  return segments;
}

ToolUse fusion_use(const std::string& type) {
  const auto has = [&](const char* word) { return type.find(word) != std::string::npos; };
  if (type.starts_with("turning")) {
    return ToolUse::turning;
  }
  if (has("drill") || type.starts_with("tap ") || has("reamer") || has("counter") ||
      has("boring")) {
    return ToolUse::holes;
  }
  if (has("probe") || has("jet") || has("cutter")) {  // A water jet, a laser or a plasma cutter.
    return ToolUse::none;
  }
  return has("mill") ? ToolUse::milling : ToolUse::unknown;
}

/// Presets differ by material and operation, so a feed belongs to the tool only if all agree.
std::optional<double> sole_feed_m(const JsonText& start_values, double unit_m) {
  std::vector<JsonText> presets = start_values["presets"].items(kMostPresets);
  std::erase_if(presets, is_exported_preset);
  presets.push_back(start_values["*"]);
  std::optional<double> sole_m;
  for (const JsonText& preset : presets) {
    if (const double feed_m = preset["f_z"].number().value_or(0) * unit_m; feed_m > 0) {
      if (sole_m && std::abs(feed_m / *sole_m - 1) > 1e-3) {
        return std::nullopt;
      }
      sole_m = sole_m.value_or(feed_m);
    }
  }
  return sole_m;
}

LibraryTool fusion_tool(const JsonText& entry) {
  constexpr long kMostTeeth = 1000;
  const double unit_m = fusion_unit_m(entry, {}, "its");
  const JsonText geometry = entry["geometry"];
  const JsonText holder = entry["holder"];
  const auto length = [&](const char* key) { return fusion_number(geometry, key, unit_m); };
  const auto words = [](const JsonText& value) { return one_line(value.text().value_or("")); };

  LibraryTool tool{
      .id = words(entry["guid"]),
      .number = whole_number(entry["post-process"]["number"], "number", kMaxToolNumber),
      .description = words(entry["description"]),
      .holder = words(holder["description"]),
      .in_inches = unit_m == kInch};
  ToolGeometry& shape = tool.geometry;
  shape.type = lower_case(words(entry["type"]));
  shape.material = lower_case(words(entry["BMC"]));
  shape.use = fusion_use(shape.type);
  shape.corner_radius_m = length("RE");
  shape.overall_length_m = length("OAL");
  shape.overhang_m = length("LB");
  if (shape.use == ToolUse::turning) {
    return tool;
  }
  shape.diameter_m = length("DC");
  if (!shape.diameter_m && shape.use == ToolUse::milling) {
    throw InputError("it has no diameter.");
  }
  if (const std::optional<long> teeth = whole_number(geometry["NOF"], "NOF", kMostTeeth)) {
    shape.teeth = static_cast<int>(*teeth);
  }
  if (shape.type == "ball end mill") {
    shape.corner_radius_m = *shape.diameter_m / 2;
  }
  shape.flute_length_m = length("LCF");
  shape.taper_rad = fusion_number(geometry, "TA", kDegree);
  shape.tip_diameter_m = length("tip-diameter");
  shape.shoulder_length_m = length("shoulder-length");
  shape.shoulder_diameter_m = length("shoulder-diameter");
  shape.shank_diameter_m = length("SFDM");
  shape.gauge_length_m = length("assemblyGaugeLength");
  shape.shaft = fusion_segments(entry["shaft"], unit_m, "its shaft's");
  shape.holder = fusion_segments(holder, {}, "its holder's");
  if (shape.use == ToolUse::milling) {
    tool.feed_per_tooth_m = sole_feed_m(entry["start-values"], unit_m);
  }
  return tool;
}

}  // namespace

const NamedBytes* fusion_json(const std::vector<NamedBytes>& members) {
  const auto found = std::ranges::find_if(members, [](const NamedBytes& member) {
    return lower_case(std::filesystem::path(member.name).filename().string()) == kFusionMember;
  });
  return found != members.end() ? &*found : nullptr;
}

ToolLibrary read_fusion(std::vector<NamedBytes> members, const std::string& name) {
  ToolLibrary library{.format = LibraryFormat::fusion, .name = name, .members = std::move(members)};
  std::string& text =
      library.members.at(fusion_json(library.members) - library.members.data()).bytes;
  if (!JsonText::is_valid(text)) {
    text = decode_text(text, name, library.findings);
  }
  const JsonText data = JsonText::of(text, name)["data"];
  const std::vector<JsonText> entries = data.items(data.is_array() ? 2 * kMaxLibraryTools : 0);
  if (entries.size() > 2 * kMaxLibraryTools) {
    throw InputError(
        fmt::format("{}: it has more than the limit of {} tools. Export only this machine's.", name,
                    kMaxLibraryTools));
  }
  std::size_t line = 1;
  const char* counted_to = text.data();
  for (std::size_t i = 0; data.is_array() && i < entries.size(); ++i) {
    const JsonText& entry = entries[i];
    line += static_cast<std::size_t>(std::count(counted_to, entry.source().data(), '\n'));
    counted_to = entry.source().data();
    const std::string type = lower_case(entry["type"].text().value_or(""));
    if (type == "holder" || type == "shaft" || type == "tool block") {
      continue;
    }
    const std::string place = fmt::format("{}, line {}, entry {} ({})", name, line, i + 1,
                                          in_quotes(entry["description"].text().value_or(type)));
    if (add_tool(library, place, [&] { return fusion_tool(entry); })) {
      library.entries.push_back(i);
    }
  }
  return library;
}

}  // namespace taplobe
