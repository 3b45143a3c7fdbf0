#include "stability/lobes/tip_structure.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "fitting/tool_bending.h"
#include "stability/lobes/mass_doubt.h"

namespace taplobe {
namespace {

ToolBar bar_of(const std::vector<Mode>& modes, const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  return {std::visit([](const auto& kind) { return kind.overhang_m; }, cut),
          milling != nullptr ? std::optional(milling->diameter_m) : std::nullopt,
          static_compliance_m_per_n({modes})};
}

Findings height_findings(const std::vector<Mode>& modes, const ToolBar& bar) {
  const std::vector<Mode> carried = carried_to_tip(Model{modes}, bar).modes;
  double height_m = 0;
  double factor = 1;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const double own_m = std::max(modes[i].heights.pickup_m, modes[i].heights.blow_m);
    if (own_m == 0 || !is_main_mode(carried[i], carried)) {
      continue;
    }
    if (motion_at_height(bar, modes[i], own_m) < kLeastTellingMotion) {
      return {Finding::stop(
          "tap_too_high",
          fmt::format("{:.3g} mm above the tip, the mode at {:.0f} Hz moves less than half as much "
                      "as at the tip, so its stiffness there cannot be told.",
                      1e3 * own_m, modes[i].frequency_hz),
          "Check the height and the overhang, and tap as near the tip as the flutes allow.")};
    }
    height_m = std::max(height_m, own_m);
    factor = std::max(factor, modes[i].stiffness_n_per_m / carried[i].stiffness_n_per_m);
  }
  if (factor == 1) {
    return {};
  }
  const std::string carrying = fmt::format(
      "The tool was measured {:.3g} mm above its tip, which is taken as up to {:.0f}% more "
      "flexible",
      1e3 * height_m, 100 * (factor - 1));
  if (bar.overhang_m) {
    return {Finding::note("carried_to_tip", carrying + ".")};
  }
  return {Finding::caution("overhang_missing", carrying + ", the most for any overhang.",
                           "State the overhang, from the holder's face to the tip, in the cut. "
                           "That may allow deeper cuts.")};
}

}  // namespace

Structure tip_structure(Structure structure, const Cut& cut) {
  structure.model = with_small_mass_doubt(std::move(structure.model));
  const std::vector<Mode> modes = modes_and_peaks(structure);
  ToolBar bar = bar_of(modes, cut);
  bar.overhang_m = bar.overhang_m ? bar.overhang_m : structure.overhang_m;
  add_findings(structure.model.findings, height_findings(modes, bar));
  structure.model = carried_to_tip(std::move(structure.model), bar);
  for (std::vector<Frf>* frfs : {&structure.fitted_frfs, &structure.unfitted_frfs}) {
    for (Frf& frf : *frfs) {
      frf = carried_to_tip(std::move(frf), bar);
    }
  }
  return structure;
}

}  // namespace taplobe
