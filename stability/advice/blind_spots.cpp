#include "stability/advice/blind_spots.h"

#include <fmt/core.h>

#include "stability/lobes/draws.h"

namespace taplobe {

Findings blind_spot_findings(const Structure& structure, const Compliance& compliance,
                             const std::optional<Limit>& any_speed) {
  constexpr double kEdge = 1.01;
  if (!any_speed || any_speed->chatter_hz == 0) {
    return {};
  }
  const double chatter_hz = any_speed->chatter_hz;
  const Band band = structure.unfitted_frfs.empty()
                        ? structure.model.band
                        : Band{compliance.grid_hz.front(), compliance.grid_hz.back()};
  if (band.empty() || Band{band.low_hz * kEdge, band.high_hz / kEdge}.contains(chatter_hz)) {
    return {};
  }
  const bool above = chatter_hz >= band.high_hz / kEdge;
  return {Finding::stop(
      above ? "mode_above_band" : "mode_below_band",
      fmt::format("The limit is set at {:.0f} Hz, and the measurement covers only {:.0f} to {:.0f} "
                  "Hz. The mode that chatters was not seen whole, so the depths may be far off.",
                  chatter_hz, band.low_hz, band.high_hz),
      above ? "Use a harder hammer tip or a higher sample rate."
            : "Measure down to a lower frequency, with a longer record and a heavier hammer.")};
}

bool pockets_are_known(const Structure& structure, const std::optional<Limit>& any_speed) {
  const Model& model = structure.model;
  const bool unseen = any_speed && any_speed->chatter_hz > 0 && !model.band.empty() &&
                      !known_band(model).contains(any_speed->chatter_hz);
  return model.trust != Trust::poor && !unseen;
}

}  // namespace taplobe
