#include "workstation/jobs/predicting/shapes_view.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <utility>

#include <fmt/core.h>

#include "fitting/coupling/judging/weak_parts.h"
#include "fitting/coupling/putting_on/tip_modes.h"
#include "workstation/report/display.h"

namespace taplobe {
namespace {

using coupling::Assembly;
using coupling::ResonanceShape;

bool has_holder(const Assembly& assembly) {
  return coupling::cutter_segments(assembly) < assembly.segments.size();
}

enum PartIndex { kCutterPart, kHolderPart, kSpindlePart };

PartIndex weakest(const ResonanceShape& shape) {
  if (shape.cutter > std::max(shape.holder, shape.spindle)) {
    return kCutterPart;
  }
  return shape.holder > shape.spindle ? kHolderPart : kSpindlePart;
}

struct PartWords {
  std::string name;
  const char* remedy;
};

/// From the tip. A drawing with no holder has it in one with the spindle.
std::array<PartWords, 3> part_words(const Assembly& assembly, bool on_lathe) {
  const std::string behind = has_holder(assembly) ? "" : "holder or ";
  if (on_lathe) {
    return {
        {{"tool", "Try a shorter stick-out, or a thicker or carbide shank."},
         {"holder", "Try a shorter or stouter one, or a longer and firmer grip."},
         {behind + "turret",
          "Check its clamping, and shorten the tool; a stiffer one of this length gains little."}}};
  }
  return {{{"cutter", "Try another stick-out, or a thicker shank."},
           {"holder", "Try a shorter or stouter one, or a firmer grip."},
           {behind + "spindle",
            "Try another speed or length; a stiffer cutter of this length gains little."}}};
}

std::string part_heading(const PartWords& part) {
  std::string heading = part.name;
  heading.front() = static_cast<char>(std::toupper(heading.front()));
  return heading;
}

std::vector<AtHeight> at_heights(const std::vector<ShapeValue>& points, double most_m) {
  std::vector<AtHeight> values;
  for (const ShapeValue& point : points) {
    if (point.height_m <= most_m + 1e-9) {
      values.push_back({point.height_m, point.value});
    }
  }
  return values;
}

/// `of_highest` is the height of its peak over that of the highest.
Bending bending_of(const ResonanceShape& shape, double of_highest, const Assembly& assembly,
                   bool on_lathe) {
  const std::array<PartWords, 3> words = part_words(assembly, on_lathe);
  std::vector<BendingPart> parts{{part_heading(words[kCutterPart]), shape.cutter},
                                 {part_heading(words[kHolderPart]), shape.holder},
                                 {part_heading(words[kSpindlePart]), shape.spindle}};
  parts[weakest(shape)].weak = true;
  double height_m = 0;
  for (std::size_t i = 0; const coupling::Segment& segment : assembly.segments) {
    std::vector<AtHeight>& radii =
        parts[i++ < coupling::cutter_segments(assembly) ? kCutterPart : kHolderPart].radii_m;
    radii.push_back({height_m, segment.diameter_m / 2});
    height_m += segment.length_m;
    radii.push_back({height_m, segment.top_diameter_m() / 2});
  }
  if (!has_holder(assembly)) {
    parts.erase(parts.begin() + kHolderPart);
  }
  return {.title = fmt::format("{:.0f} Hz along {}: the {}", shape.peak.frequency_hz,
                               to_string(shape.peak.direction), words.at(weakest(shape)).name),
          .remark = of_highest < 1 ? fmt::format("{:.0f}% of the highest peak. Dots are taps.",
                                                 100 * of_highest)
                                   : "The highest peak. Dots are taps.",
          .parts = std::move(parts),
          .curve = at_heights(shape.curve, height_m),
          .tapped = at_heights(shape.peak.shape, height_m),
          .lying = on_lathe};
}

double peak_of(const ResonanceShape& shape) { return coupling::peak_m_per_n(shape.peak); }

/// The spindle has the share of a holder that is not drawn, and of a grip that is drawn without
/// one.
std::vector<ResonanceShape> shapes_by_drawn_parts(const Model& model, const Assembly& assembly) {
  std::vector<ResonanceShape> shapes = coupling::resonance_shapes(model, assembly);
  if (!has_holder(assembly)) {
    for (ResonanceShape& shape : shapes) {
      shape.spindle += std::exchange(shape.holder, 0);
    }
  }
  return shapes;
}

Table shares_table(const std::vector<ResonanceShape>& shapes, const std::array<PartWords, 3>& words,
                   bool with_holder) {
  Table table{{"Resonance (Hz)", "Along", "Weak part"}};
  for (const ResonanceShape& shape : shapes) {
    table.rows.push_back({significant(shape.peak.frequency_hz, 4), to_string(shape.peak.direction),
                          words.at(weakest(shape)).name});
  }
  const auto add_column = [&](PartIndex part, double ResonanceShape::*share) {
    table.columns.push_back(part_heading(words.at(part)) + " (%)");
    for (std::size_t i = 0; i < shapes.size(); ++i) {
      table.rows[i].push_back(fmt::format("{:.0f}", 100 * (shapes[i].*share)));
    }
  };
  add_column(kCutterPart, &ResonanceShape::cutter);
  if (with_holder) {
    add_column(kHolderPart, &ResonanceShape::holder);
  }
  add_column(kSpindlePart, &ResonanceShape::spindle);
  return table;
}

}  // namespace

void add_weak_parts(Outcome& outcome, const Model& model, const Assembly& assembly, bool on_lathe) {
  std::vector<ResonanceShape> shapes = shapes_by_drawn_parts(model, assembly);
  Json json = Json::array();
  for (const ResonanceShape& shape : shapes) {
    json.push(Json::object({{"axes", to_string(shape.peak.direction)},
                            {"frequency_hz", shape.peak.frequency_hz},
                            {"cutter_share", shape.cutter},
                            {"holder_share", shape.holder},
                            {"spindle_share", shape.spindle},
                            {"weak_part", part_words(assembly, false).at(weakest(shape)).name}}));
  }
  outcome.json.set("weak_parts", json);
  if (shapes.empty()) {
    outcome.findings.push_back(Finding::note(
        "no_shapes",
        fmt::format("No resonance was tapped at two heights on {}, so none has a shape.",
                    assembly.name),
        "Leave the pickup at the tip, and strike at the holder's face and on the holder too."));
    return;
  }
  const std::array<PartWords, 3> words = part_words(assembly, on_lathe);
  Table table = shares_table(shapes, words, has_holder(assembly));
  std::ranges::stable_sort(shapes, std::greater(), peak_of);
  const ResonanceShape& highest = shapes.front();
  const PartWords& weak = words.at(weakest(highest));
  std::vector<Block>& answer = outcome.document.answer;
  answer.emplace_back(
      Paragraph{fmt::format("The {} is the weak part in the highest peak, at {:.0f} Hz. {}",
                            weak.name, highest.peak.frequency_hz, weak.remedy),
                true});
  for (const ResonanceShape& shape : shapes) {
    answer.emplace_back(bending_of(shape, peak_of(shape) / peak_of(highest), assembly, on_lathe));
  }
  answer.emplace_back(Paragraph{fmt::format(
      "Each part has its share of the give at the tip. One that moves far without bending only "
      "rides on what holds it.{}",
      has_holder(assembly)
          ? fmt::format(" The holder's share includes its grip on the {}.", words[kCutterPart].name)
          : "")});
  answer.emplace_back(std::move(table));
}

}  // namespace taplobe
