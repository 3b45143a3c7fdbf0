#include "workstation/server/payloads.h"

#include <algorithm>

#include "workstation/report/views/lobes_view.h"
#include "workstation/report/views/trial_view.h"

namespace taplobe {

Json outcome_json(const Outcome& outcome) {
  return result_json(outcome).set("document", to_json(outcome.document));
}

Json verdict_json(const ValidatedCut& validated) {
  Json json = outcome_json(validated.outcome);
  json.set("trial", validated.trial ? trial_json(*validated.trial) : Json());
  return json;
}

Json trial_json(const TrialCut& trial) {
  return Json::object({{"rpm", to_rpm(trial.rev_per_s)},
                       {"depth_mm", 1e3 * trial.depth_m},
                       {"radial_depth_mm",
                        trial.radial_depth_m ? Json(1e3 * *trial.radial_depth_m) : Json()},
                       {"chatter", trial.chatter},
                       {"chatter_hz", trial.chatter_hz},
                       {"date", trial.date},
                       {"note", trial.note}})
      .merge(to_json(trial.set_up));
}

Frf thinned(const Frf& frf) {
  constexpr std::ptrdiff_t kMostLines = 2400;
  const auto& hz = frf.frequency_hz;
  const Band band = frf.band.empty() && !hz.empty() ? Band{hz.front(), hz.back()} : frf.band;
  const std::ptrdiff_t first = std::ranges::lower_bound(hz, band.low_hz) - hz.begin();
  const std::ptrdiff_t end = std::ranges::upper_bound(hz, band.high_hz) - hz.begin();
  const std::ptrdiff_t stride = 2 + 2 * (end - first) / kMostLines;

  Frf thin = frf;
  thin.frequency_hz = thin.coherence = thin.variance = thin.shared_lines = {};
  thin.compliance.clear();
  const auto keep = [&](std::ptrdiff_t index) {
    const auto line = static_cast<std::size_t>(index);
    if (thin.frequency_hz.empty() || thin.frequency_hz.back() < hz[line]) {
      thin.frequency_hz.push_back(hz[line]);
      thin.compliance.push_back(frf.compliance[line]);
      if (!frf.coherence.empty()) {
        thin.coherence.push_back(frf.coherence[line]);
      }
    }
  };
  const auto lines = frf.compliance.begin();
  for (std::ptrdiff_t from = first; from < end; from += stride) {
    const auto [low, high] =
        std::minmax_element(lines + from, lines + std::min(from + stride, end),
                            [](Complex a, Complex b) { return std::norm(a) < std::norm(b); });
    keep(std::min(low, high) - lines);
    keep(std::max(low, high) - lines);
  }
  return thin;
}

Json curve_json(const Frf& frf) {
  Json json = Json::object({{"axes", to_string(frf.axes)},
                            {"body", frf.body == Body::tool ? "tool" : "workpiece"},
                            {"band_hz", Json::array({frf.band.low_hz, frf.band.high_hz})},
                            {"window_decay_per_s", frf.window_decay_per_s},
                            {"frequency_hz", frf.frequency_hz},
                            {"coherence", frf.coherence}});
  json.merge(parts_json(frf.compliance));
  return json;
}

Json parts_json(std::span<const Complex> compliance) {
  std::vector<double> real;
  std::vector<double> imag;
  for (const Complex value : compliance) {
    real.push_back(value.real());
    imag.push_back(value.imag());
  }
  return Json::object({{"real_m_per_n", real}, {"imag_m_per_n", imag}});
}

}  // namespace taplobe
