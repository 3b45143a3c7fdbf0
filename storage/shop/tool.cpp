#include "storage/shop/tool.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "base/text.h"
#include "stability/cut/cut_properties.h"
#include "stability/cut/same_size.h"
#include "stability/cut/trial_cut.h"
#include "storage/database/current.h"
#include "storage/database/tool_coefficients.h"
#include "storage/settings/materials.h"

namespace taplobe {
namespace {

struct RoleRow {
  const char* name;
  double least_immersion;
  const char* standard_width;
};

constexpr std::array<RoleRow, 3> kRoles{
    {{"slot", 0.75, "100%"}, {"half", 0.25, "50%"}, {"finishing", 0, "10%"}}};

/// A lathe tool's `diameter` attribute is its bar's, and a turning cut's is the work's.
const std::vector<std::string> kLatheToolKeys{"overhang", "entering_angle", "nose_radius"};
const std::vector<std::string> kCutterKeys{"diameter",       "teeth",         "overhang",
                                           "flute_length",   "corner_radius", "helix",
                                           "entering_angle", "pitch"};

NamedFolder machine_place_of(const Configuration& configuration) {
  const std::string& name = configuration.name();
  return {name.substr(0, name.find('/')), configuration.folder().parent_path()};
}

}  // namespace

std::string to_string(CutRole role) { return kRoles.at(static_cast<std::size_t>(role)).name; }

std::optional<CutRole> role_of(const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  if (milling == nullptr) {
    return std::nullopt;
  }
  const double immersion = milling->radial_depth_m / milling->diameter_m + 1e-9;
  const auto* const row = std::ranges::find_if(
      kRoles, [&](const RoleRow& role) { return immersion >= role.least_immersion; });
  return static_cast<CutRole>(row - kRoles.begin());
}

std::string name_for(const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  if (milling == nullptr) {
    return operation_name(cut);
  }
  return milling->radial_depth_m >= milling->diameter_m * (1 - 1e-9)
             ? "slot"
             : fmt::format("{:.3g}% {}", 100 * milling->radial_depth_m / milling->diameter_m,
                           milling->direction == MillingDirection::up ? "up" : "down");
}

Tool::Tool(Configuration configuration)
    : configuration_(std::move(configuration)),
      machine_(read_machine(machine_place_of(configuration_), machine_findings_)),
      attributes_(configuration_.attributes(findings_)),
      cuts_(stored_cuts(configuration_, findings_)),
      updated_(std::async(std::launch::deferred,
                          [stored = configuration_] { return current_state(stored).updated; })) {
  add_findings(findings_, machine_findings_);
}

std::filesystem::path Tool::database() const {
  return configuration_.folder().parent_path().parent_path();
}

std::optional<std::string> Tool::text(const std::string& attribute) const {
  const auto found = attributes_.find(attribute);
  return found == attributes_.end() ? std::nullopt : std::optional(found->second.text);
}

std::optional<double> Tool::value(const std::string& attribute) const {
  if (const auto found = attributes_.find(attribute); found != attributes_.end()) {
    return found->second.value;
  }
  for (const StoredCut& cut : cuts_) {
    if (const std::optional<std::string> stated = draft_of(cut).text(attribute)) {
      return any_quantity(*stated).value;
    }
  }
  return std::nullopt;
}

std::optional<int> Tool::number() const {
  const std::string typed = lower_case(text("tool_number").value_or(""));
  const char* end = typed.data() + typed.size();
  int whole = 0;
  const auto [stop, error] =
      std::from_chars(typed.data() + (typed.starts_with('t') ? 1 : 0), end, whole);
  return error == std::errc() && stop == end && whole >= 0 ? std::optional(whole) : std::nullopt;
}

bool Tool::is_on_lathe() const {
  if (const std::optional<std::string> operation = text("operation")) {
    constexpr std::array kOnLathe{"turning", "boring", "parting", "threading"};
    return std::ranges::count(kOnLathe, lower_case(*operation)) > 0;
  }
  return machine_.kind ? machine_.kind == MachineKind::lathe
                       : !cuts_.empty() && !draft_of(cuts_.front()).is_milling();
}

Attributes Tool::geometry() const {
  Attributes kept = attributes_;
  std::erase_if(kept, [](const auto& item) {
    const std::string& key = item.first;
    return key != "holder" &&
           std::ranges::count(kCutterKeys, key) + std::ranges::count(kLatheToolKeys, key) == 0;
  });
  return kept;
}

void Tool::fill(CutDraft& draft) const {
  draft.set_unless_given({"operation",
                          {is_on_lathe() ? text("operation").value_or("turning") : "milling"},
                          origin_of("operation")});
  std::vector<std::string> keys = draft.is_milling() ? kCutterKeys : kLatheToolKeys;
  const std::string operation = lower_case(draft.text("operation").value_or(""));
  if (operation == "parting" || operation == "threading") {
    keys = {"overhang"};
  }
  keys.emplace_back(draft.feed_key());
  for (const std::string& key : keys) {
    if (const std::optional<std::string> stated = text(key)) {
      draft.set_unless_given(typed_setting(key, *stated, origin_of(key)));
    }
  }
}

void Tool::fill_from_last_cut(CutDraft& draft) const {
  if (cuts_.empty()) {
    return;
  }
  const CutDraft last = draft_of(cuts_.front());
  const std::vector<std::string>& keys = draft.is_milling() ? kCutterKeys : kLatheToolKeys;
  for (const Setting& setting : last.settings()) {
    if (last.is_milling() == draft.is_milling() && std::ranges::count(keys, setting.key) > 0) {
      draft.set_unless_given(setting);
    }
  }
}

std::string Tool::own_text(CutDraft draft) const {
  const std::vector<Setting> settings = draft.settings();
  for (const Setting& setting : settings) {
    if (setting.key != "operation" && setting.origin == origin_of(setting.key)) {
      draft.erase(setting.key);
    }
  }
  return draft.toml();
}

std::optional<StoredCut> Tool::with_tools_feed(StoredCut cut) const {
  CutDraft draft = draft_of(cut);
  CutDraft filled = draft;
  fill(filled);
  const std::string key = filled.feed_key();
  const std::optional<std::string> feed = filled.text(key);
  if (draft.has(key) || !feed) {
    return std::nullopt;
  }
  draft.set({key, {*feed}, ""});
  cut.text = draft.toml();
  return cut;
}

std::string Tool::origin_of(const std::string& attribute) const {
  return fmt::format("The attribute {} of {}", attribute, in_quotes(name()));
}

Cut Tool::applied(Cut cut) const {
  if (has_stop(machine_findings_)) {
    throw InputError("The machine's limits are not known. " + machine_findings_.front().sentence());
  }
  return on_machine(with_stored_coefficients(std::move(cut), configuration_), machine_);
}

std::optional<Finding> Tool::other_cutter(const Cut& cut) const {
  const auto* milling = std::get_if<MillingCut>(&cut);
  if (milling == nullptr) {
    return std::nullopt;
  }
  for (const auto& [key, own] :
       {std::pair("diameter", milling->diameter_m), {"teeth", 1.0 * milling->teeth}}) {
    if (const auto stated = attributes_.find(key);
        stated != attributes_.end() && !is_same_size(own, stated->second.value.value_or(own))) {
      return Finding::stop(
          "other_tool",
          fmt::format("The cut is for another cutter than {}, which has {} = {}.",
                      in_quotes(name()), key, stated->second.text),
          "Correct the cut or the tool, or store that cutter as a tool of its own.");
    }
  }
  return std::nullopt;
}

CutDraft Tool::draft_of(const StoredCut& cut) const {
  return {cut.text, fmt::format("The cut {} of {}", title_of(cut), in_quotes(name()))};
}

void Tool::use_learnt_force(CutDraft& draft) const {
  const std::optional<StoredFit>& updated = updated_.get();
  if (!updated) {
    return;
  }
  CutDraft filled = draft;
  fill(filled);
  const Cut own = filled.cut();
  const Cut learnt = parse_cut(updated->cut, "The learnt cut");
  const std::string& material = material_of(learnt);
  if (own.index() == learnt.index() &&
      (material.empty() ? kinship({.set_up = set_up_of(learnt)}, own) == Kinship::same_material
                        : same_material(material, material_of(own)))) {
    draft.set_force(force_toml(learnt), "The learnt cut");
  }
}

Cut Tool::cut_of(const StoredCut& cut) const {
  CutDraft draft = draft_of(cut);
  fill(draft);
  if (cut.updated) {
    use_learnt_force(draft);
  }
  return applied(draft.cut());
}

std::optional<StoredCut> Tool::standard_cut(CutRole role, const std::string& material) const {
  const auto alike = std::ranges::find_if(
      cuts_, [&](const StoredCut& cut) { return same_material(cut.material, material); });
  StoredCut standard{.name = to_string(role)};
  if (alike != cuts_.end()) {
    standard.material = alike->material;
    standard.text = alike->text;
    standard.updated = alike->updated;
  } else {
    standard.material = find_material(material).name;
  }
  CutDraft draft = draft_of(standard);
  if (alike == cuts_.end()) {
    draft.set_material(standard.material, "The material");
  }
  for (const std::string& key : kCutterKeys) {  // That cut may have asked about another cutter.
    if (text(key)) {
      draft.erase(key);
    }
  }
  fill(draft);
  fill_from_last_cut(draft);
  if (!draft.is_milling() || !draft.has("diameter") || !draft.has("teeth")) {
    return std::nullopt;
  }
  draft.set_width(kRoles.at(static_cast<std::size_t>(role)).standard_width, "The width");
  draft.set_unless_given({"direction", {"down"}, "The direction"});
  draft.erase("feed_angle");
  draft.erase("tolerance");
  standard.text = own_text(draft);
  return standard;
}

std::optional<StoredCut> Tool::find_stored_cut(const std::string& name,
                                               const std::optional<std::string>& material) const {
  std::vector<const StoredCut*> found;
  std::vector<std::string> their_materials;
  for (const StoredCut& cut : cuts_) {
    if (cut.id == name || (name_identity(cut.name) == name_identity(name) &&
                           (!material || same_material(cut.material, *material)))) {
      found.push_back(&cut);
      their_materials.push_back(cut.material);
    }
  }
  if (found.size() > 1 && !material) {
    throw InputError(fmt::format("{} has a cut {} in {}. Give the material too.",
                                 in_quotes(this->name()), in_quotes(name),
                                 word_list(their_materials, "and")));
  }
  return found.empty() ? std::nullopt : std::optional(*found.front());
}

std::optional<StoredCut> Tool::find_cut(const std::string& name,
                                        const std::optional<std::string>& material) const {
  if (std::optional<StoredCut> stored = find_stored_cut(name, material)) {
    return stored;
  }
  const auto* const role = std::ranges::find(kRoles, lower_case(name), &RoleRow::name);
  return role != kRoles.end() && material
             ? standard_cut(static_cast<CutRole>(role - kRoles.begin()), *material)
             : std::nullopt;
}

StoredCut Tool::require_cut(const std::string& name,
                            const std::optional<std::string>& material) const {
  if (std::optional<StoredCut> found = find_cut(name, material)) {
    return *std::move(found);
  }
  constexpr std::size_t kMostNamed = 8;
  std::vector<std::string> labels;
  for (std::size_t i = 0; i < std::min(cuts_.size(), kMostNamed); ++i) {
    labels.push_back(title_of(cuts_[i]));
  }
  throw InputError(fmt::format(
      "{} has no cut {}{}. {} For a cutter of known diameter and teeth, slot, half and finishing "
      "need only a material.",
      in_quotes(this->name()), in_quotes(name), material ? " in " + in_quotes(*material) : "",
      has_stop(findings_) ? findings_.front().sentence()
      : labels.empty()    ? "It has none stored."
                          : "It has " + word_list(labels, "and") + "."));
}

std::optional<StoredCut> Tool::usual_cut(const std::optional<std::string>& material) const {
  const auto approved_on = [](const StoredCut& cut) {
    return cut.approval ? cut.approval->date : "";
  };
  std::optional<StoredCut> usual;
  for (const StoredCut& cut : cuts_) {
    if ((!material || same_material(cut.material, *material)) &&
        (!usual || approved_on(cut) > approved_on(*usual))) {
      usual = cut;
    }
  }
  return usual;
}

std::vector<std::string> Tool::materials() const {
  std::vector<std::string> names;
  for (const StoredCut& cut : cuts_) {
    if (std::ranges::count(names, cut.material) == 0) {
      names.push_back(cut.material);
    }
  }
  std::ranges::sort(names);
  return names;
}

}  // namespace taplobe
