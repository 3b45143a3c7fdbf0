#include "storage/database/layout_fields.h"

#include <cmath>

#include "storage/older_findings.h"

namespace taplobe::fields {
namespace {

const Names kSeverities{"stop", "caution", "note"};

}  // namespace

void require(bool holds, const char* problem) {
  if (!holds) {
    throw InputError(problem);
  }
}

double positive(const Tree& tree, const std::string& key) {
  const double value = tree.number(key);
  if (!(value > 0) || !std::isfinite(value)) {
    throw InputError(in_quotes(key) + " is not a positive number");
  }
  return value;
}

void set_direction(Tree& tree, const std::string& key, const std::optional<Direction>& direction) {
  if (direction) {
    tree.attributes[key] = std::vector{direction->x, direction->y, direction->z};
  }
}

Direction direction_in(const Tree& tree, const std::string& key) {
  const std::vector<double>& v = tree.numbers(key, 3);
  require(std::abs(std::hypot(v[0], v[1], v[2]) - 1) < 1e-3, "a direction is not of unit length");
  return {v[0], v[1], v[2]};
}

void set_band(Tree& tree, const Band& band) {
  tree.attributes["band_hz"] = std::vector{band.low_hz, band.high_hz};
}

Band band_in(const Tree& tree) {
  const std::vector<double>& ends = tree.numbers("band_hz", 2);
  return {ends[0], ends[1]};
}

void set_heights(Tree& tree, const TapHeights& heights) {
  if (heights != TapHeights{}) {
    tree.attributes["heights_m"] = std::vector{heights.pickup_m, heights.blow_m};
  }
}

TapHeights heights_in(const Tree& tree) {
  if (!tree.has("heights_m")) {
    return {};
  }
  const std::vector<double>& both = tree.numbers("heights_m", 2);
  require(both[0] >= 0 && both[1] >= 0, "a tap's height is below the tip");
  return {both[0], both[1]};
}

void set_mass(Tree& tree, const std::string& key, const std::optional<double>& mass_kg) {
  tree.set(key, mass_kg.value_or(0));
  tree.set("mass_stated", mass_kg ? 1.0 : 0.0);
}

std::optional<double> mass_in(const Tree& tree, const std::string& key, bool zero_is_stated) {
  const double mass_kg = tree.optional_number(key).value_or(0);
  const bool stated =
      tree.has("mass_stated") ? tree.number("mass_stated") != 0 : mass_kg != 0 || zero_is_stated;
  return stated ? std::optional(mass_kg) : std::nullopt;
}

void set_findings(Tree& tree, const std::string& key, const Findings& findings) {
  set_lines(tree, key, sentences(findings));
  for (const Finding& finding : findings) {
    Tree item;
    item.set("code", finding.code);
    set_name(item, "severity", kSeverities, finding.severity);
    item.set("subject", finding.subject);
    item.set("text", finding.text);
    item.set("mend", finding.mend);
    item.set("allowance", finding.allowance);
    tree.append("findings", std::move(item));
  }
}

Findings findings_in(const Tree& tree, const std::string& key) {
  Findings typed;
  for (const Tree* item : tree.items("findings")) {
    typed.push_back({named<Severity>(*item, "severity", kSeverities), item->text("code"),
                     item->text("text"), item->text("mend"), item->text("subject"),
                     item->number("allowance")});
    require(typed.back().allowance >= 0 && typed.back().allowance < 1,
            "a finding's allowance is no share");
  }
  return stored_findings(std::move(typed), lines_of(tree, key));
}

}  // namespace taplobe::fields
