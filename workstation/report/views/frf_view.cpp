#include "workstation/report/views/frf_view.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "acquisition/review/usable_band.h"

namespace taplobe {
namespace {

constexpr std::size_t kMostPulsesDrawn = 12;
constexpr std::size_t kMostHitsListed = 100;

std::string label_of(const Frf& frf) {
  return to_string(frf.axes) + (frf.body == Body::workpiece ? " of the workpiece" : "");
}

/// The band, less any long end where the compliance is too small to see.
Band shown_band(const Frf& frf) {
  const LineRange range = band_lines(frf);
  const std::size_t peak = peak_line(frf);
  std::size_t last = range.end - 1;
  while (last > peak && std::abs(frf.compliance[last]) < 0.02 * std::abs(frf.compliance[peak])) {
    --last;
  }
  return {frf.frequency_hz[range.first],
          std::min(frf.frequency_hz[range.end - 1], 1.3 * frf.frequency_hz[last])};
}

template <typename Value>
Series lines_of(const Frf& frf, const Band& band, const Value& value) {
  Series series{.ink = Ink::primary};
  for (std::size_t k = 0; k < frf.frequency_hz.size(); ++k) {
    if (band.contains(frf.frequency_hz[k])) {
      series.x.push_back(frf.frequency_hz[k]);
      series.y.push_back(value(k));
    }
  }
  return series;
}

template <typename Part>
Plot part_plot(const Frf& frf, const Display& display, const std::string& name, const Part& part) {
  const Band band = shown_band(frf);
  Series series = lines_of(
      frf, band, [&](std::size_t k) { return display.compliance.value(part(frf.compliance[k])); });
  series.label = "Measured";
  return {.title = fmt::format("{} of the compliance, {}", name, label_of(frf)),
          .x = {"Frequency (Hz)", band.low_hz, band.high_hz},
          .y = {display.compliance.label(name)},
          .series = {std::move(series)}};
}

Plot magnitude_plot(const Frf& frf, const Display& display) {
  const Band band = frf.band.empty() ? shown_band(frf) : frf.band;
  const auto shown = [&](double value) { return display.compliance.value(value); };
  Plot plot{.title = "Size of the compliance, " + label_of(frf),
            .x = {"Frequency (Hz)", band.low_hz, band.high_hz},
            .y = {.label = display.compliance.label("Compliance"), .logarithmic = true},
            .caption =
                "The whole usable band. A peak can be believed where it stands well above "
                "the noise."};
  plot.series.push_back(
      lines_of(frf, band, [&](std::size_t k) { return shown(std::abs(frf.compliance[k])); }));
  plot.series.back().label = "Measured";
  if (!frf.variance.empty()) {
    plot.series.push_back(
        lines_of(frf, band, [&](std::size_t k) { return shown(std::sqrt(line_scatter(frf, k))); }));
    plot.series.back().label = "Noise";
    plot.series.back().mark = Mark::thin_line;
    plot.series.back().ink = Ink::muted;
  }
  return plot;
}

Plot pulse_plot(const std::vector<Hit>& hits, const Display& display) {
  Plot plot{.title = "Force pulses",
            .x = {"Time from the peak (ms)"},
            .y = {display.force.label("Force")},
            .shape = PlotShape::strip,
            .caption = "A good hit is one clean pulse."};
  for (const bool accepted : {true, false}) {
    std::size_t drawn = 0;
    for (const Hit& hit : hits) {
      if (hit.accepted() != accepted || hit.record.length() == 0 || drawn == kMostPulsesDrawn) {
        continue;
      }
      const ForcePulse pulse = force_pulse(hit);
      Series series{.mark = accepted ? Mark::thin_line : Mark::dashed_line,
                    .ink = accepted ? Ink::primary : Ink::bad};
      if (drawn++ == 0) {
        series.label = accepted ? "Accepted" : "Rejected";
      }
      for (std::size_t i = 0; i < pulse.time_s.size(); ++i) {
        series.x.push_back(1e3 * pulse.time_s[i]);
        series.y.push_back(display.force.value(pulse.force_n[i]));
      }
      plot.series.push_back(std::move(series));
    }
  }
  return plot;
}

Plot force_spectrum_plot(const Measurement& measurement) {
  const Frf& frf = measurement.frfs.front();
  const auto decibels = [&](std::size_t k) {
    return 20 * std::log10(std::max(measurement.force_level[k], 1e-3));
  };
  return {.title = "Force spectrum, " + label_of(frf),
          .x = {"Frequency (Hz)"},
          .y = {.label = "Level (dB)", .max = 0},
          .series = {lines_of(frf, {0, frf.frequency_hz.back()}, decibels)},
          .rules = {{.at = frf.band.high_hz, .label = "End of the usable band"}},
          .shape = PlotShape::strip,
          .caption = "Nothing is learnt about frequencies that the force does not reach."};
}

Table table_of_hits(const std::vector<Hit>& hits, const Display& display, bool rejected_only) {
  const bool many_files = std::ranges::any_of(
      hits, [&](const Hit& hit) { return hit.record.name != hits.front().record.name; });
  Table table{{"Hit", "Time (s)", display.force.label("Force"),
               rejected_only ? "Rejected because" : "Verdict"}};
  for (std::size_t i = 0; i < hits.size() && table.rows.size() < kMostHitsListed; ++i) {
    const Hit& hit = hits[i];
    if (!rejected_only || !hit.accepted()) {
      table.rows.push_back({std::to_string(i + 1), fmt::format("{:.3f}", hit.time_s),
                            display.force.number(hit.peak_force_n),
                            (many_files ? hit.record.name + ": " : "") +
                                (hit.accepted() ? "Accepted" : hit.rejection)});
    }
  }
  return table;
}

std::string origin_of(const Measurement& measurement) {
  if (measurement.excitation == Excitation::shaker) {
    return "from a shaker test";
  }
  if (measurement.hits.empty()) {
    return "as imported";
  }
  const auto used = static_cast<std::size_t>(measurement.hits_used());
  return used == measurement.hits.size()
             ? fmt::format("from {} hit{}", used, used == 1 ? "" : "s")
             : fmt::format("from {} of {} hits", used, measurement.hits.size());
}

}  // namespace

Json to_json(const Frf& frf) {
  std::vector<double> real;
  std::vector<double> imaginary;
  std::vector<std::optional<double>> coherence(frf.compliance.size());
  std::vector<double> sigma;
  for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
    real.push_back(frf.compliance[k].real());
    imaginary.push_back(frf.compliance[k].imag());
    sigma.push_back(std::sqrt(line_scatter(frf, k)));
  }
  std::ranges::copy(frf.coherence, coherence.begin());
  const CompliancePeak peak = peak_of(frf);
  return Json::object({{"axes", to_string(frf.axes)},
                       {"body", frf.body == Body::tool ? "tool" : "workpiece"},
                       {"frequency_hz", frf.frequency_hz},
                       {"real_m_per_n", real},
                       {"imag_m_per_n", imaginary},
                       {"coherence", coherence},
                       {"sigma_m_per_n", sigma},
                       {"band_hz", Json::array({frf.band.low_hz, frf.band.high_hz})},
                       {"window_decay_per_s", frf.window_decay_per_s},
                       {"peak", Json::object({{"frequency_hz", peak.frequency_hz},
                                              {"compliance_m_per_n", peak.compliance_m_per_n}})}});
}

Json to_json(const Measurement& measurement) {
  Json json = measurement.frfs.empty() ? Json::object() : to_json(measurement.frfs.front());
  Json rejected = Json::array();
  for (const Hit& hit : measurement.hits) {
    if (!hit.accepted()) {
      rejected.push(Json::object(
          {{"time_s", hit.time_s}, {"reason", hit.rejection}, {"source", hit.record.name}}));
    }
  }
  Json others = Json::array();
  for (std::size_t i = 1; i < measurement.frfs.size(); ++i) {
    others.push(to_json(measurement.frfs[i]));
  }
  Json excitation;
  if (measurement.excitation) {
    excitation = *measurement.excitation == Excitation::hammer ? "hammer" : "shaker";
  }
  json.set("excitation", excitation).set("hits_used", measurement.hits_used());
  json.set("hits_rejected", std::move(rejected)).set("other_frfs", std::move(others));
  return json;
}

Json to_json(const HitReport& report) {
  const ForcePulse pulse = force_pulse(report.hit);
  return Json::object(
      {{"number", report.number},
       {"time_s", report.hit.time_s},
       {"peak_force_n", report.hit.peak_force_n},
       {"accepted", report.hit.accepted()},
       {"reason", report.hit.accepted() ? Json() : Json(report.hit.rejection)},
       {"hits_used", report.accepted},
       {"change", report.change},
       {"advice", sentences(report.advice)},
       {"pulse", Json::object({{"time_s", pulse.time_s}, {"force_n", pulse.force_n}})}});
}

Json to_json(const InputLevel& level) {
  return Json::object({{"name", level.name},
                       {"quantity", to_string(level.quantity)},
                       {"range_used", level.range_used},
                       {"peak", level.peak},
                       {"rms", level.rms},
                       {"clipped", level.clipped}});
}

std::string hit_line(const HitReport& report, std::optional<int> wanted, const Display& display) {
  const std::string force = display.force.text(report.hit.peak_force_n);
  if (!report.hit.accepted()) {
    return fmt::format("Hit {}: rejected, {}. {}", report.number, force, report.hit.rejection);
  }
  return fmt::format(
      "Hit {}: accepted, {}{} ({} {}).", report.number, force,
      report.change ? fmt::format(", changed the result by {:.1f}%", 100 * *report.change) : "",
      report.accepted, wanted ? fmt::format("of {}", *wanted) : "so far");
}

Plot real_part_plot(const Frf& frf, const Display& display) {
  Plot plot = part_plot(frf, display, "Real part", [](const Complex& g) { return g.real(); });
  plot.caption = "The deepest trough sets the depth of cut that is safe at any speed.";
  return plot;
}

Plot imaginary_part_plot(const Frf& frf, const Display& display) {
  Plot plot = part_plot(frf, display, "Imaginary part", [](const Complex& g) { return g.imag(); });
  plot.caption = frf.axes.is_driving_point()
                     ? "Each trough is a mode. At a driving point the curve stays below zero."
                     : "Each peak or trough is a mode.";
  return plot;
}

Plot coherence_plot(const Frf& frf) {
  const Band band = shown_band(frf);
  Plot plot{.title = "Coherence, " + label_of(frf),
            .x = {"Frequency (Hz)", band.low_hz, band.high_hz},
            .y = {"Coherence", 0, 1},
            .shape = PlotShape::strip,
            .caption =
                "Near 1, the force explains the response. It should pass 0.9 at every "
                "resonance; dips between resonances do no harm."};
  if (!frf.coherence.empty()) {
    plot.series.push_back(lines_of(frf, band, [&](std::size_t k) { return frf.coherence[k]; }));
  }
  return plot;
}

std::vector<Block> measurement_answer(const Measurement& measurement, const Display& display) {
  std::vector<Block> blocks;
  for (const Frf& frf : measurement.frfs) {
    const CompliancePeak peak = peak_of(frf);
    blocks.emplace_back(Paragraph{
        fmt::format("Compliance {} {}, usable from {:.0f} to {:.0f} Hz. Most flexible at {}: {}, a "
                    "dynamic stiffness of {}.",
                    label_of(frf), origin_of(measurement), frf.band.low_hz, frf.band.high_hz,
                    display.frequency.text(peak.frequency_hz),
                    display.compliance.text(peak.compliance_m_per_n),
                    display.stiffness.text(1 / peak.compliance_m_per_n)),
        blocks.empty()});
  }
  if (Table rejected = table_of_hits(measurement.hits, display, true); !rejected.rows.empty()) {
    blocks.emplace_back(std::move(rejected));
  }
  return blocks;
}

std::vector<Block> compliance_evidence(const Measurement& measurement, const Display& display) {
  std::vector<Block> blocks;
  for (const Frf& frf : measurement.frfs) {
    blocks.emplace_back(real_part_plot(frf, display));
    blocks.emplace_back(imaginary_part_plot(frf, display));
  }
  return blocks;
}

std::vector<Block> quality_evidence(const Measurement& measurement, const Display& display) {
  std::vector<Block> blocks;
  for (const Frf& frf : measurement.frfs) {
    blocks.emplace_back(magnitude_plot(frf, display));
    if (!frf.coherence.empty()) {
      blocks.emplace_back(coherence_plot(frf));
    }
  }
  if (Plot pulses = pulse_plot(measurement.hits, display); !pulses.series.empty()) {
    blocks.emplace_back(std::move(pulses));
  }
  if (!measurement.frfs.empty() &&
      measurement.force_level.size() == measurement.frfs.front().frequency_hz.size()) {
    blocks.emplace_back(force_spectrum_plot(measurement));
  }
  if (!measurement.hits.empty()) {
    blocks.emplace_back(table_of_hits(measurement.hits, display, false));
  }
  return blocks;
}

}  // namespace taplobe
