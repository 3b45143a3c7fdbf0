#include "workstation/report/views/fit_view.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/text.h"
#include "fitting/plausibility.h"
#include "fitting/resonances.h"
#include "storage/text/csv_writer.h"
#include "workstation/report/views/frf_view.h"

namespace taplobe {
namespace {

std::string body_name(Body body) { return body == Body::tool ? "tool" : "workpiece"; }

Json to_json(const Band& band) {
  return band.empty() ? Json() : Json::array({band.low_hz, band.high_hz});
}

/// The lines of a curve's band, in SI units.
struct BandLines {
  std::vector<double> frequency_hz;
  std::vector<double> real;
  std::vector<double> imag;
  std::vector<double> fitted_real;
  std::vector<double> fitted_imag;
};

BandLines band_lines_of(const FittedCurve& curve) {
  const Frf& frf = curve.measured;
  BandLines lines;
  for (std::size_t k = 0; k < frf.frequency_hz.size(); ++k) {
    if (frf.band.contains(frf.frequency_hz[k])) {
      lines.frequency_hz.push_back(frf.frequency_hz[k]);
      lines.real.push_back(frf.compliance[k].real());
      lines.imag.push_back(frf.compliance[k].imag());
      lines.fitted_real.push_back(curve.fitted[k].real());
      lines.fitted_imag.push_back(curve.fitted[k].imag());
    }
  }
  return lines;
}

Series fitted_series(const std::vector<double>& frequency_hz, std::vector<double> values,
                     const Display& display) {
  for (double& value : values) {
    value = display.compliance.value(value);
  }
  return {"Fitted", frequency_hz, std::move(values), Mark::dashed_line, Ink::secondary};
}

/// "812.4 ± 0.3", both to the place of the sigma's first digit, or coarser if that is very fine.
std::string with_sigma(double value, double sigma, int digits) {
  if (sigma <= 0) {
    return significant(value, digits);
  }
  const auto place = [](double x) { return static_cast<int>(std::floor(std::log10(x))); };
  const int finest = digits - place(std::max(std::abs(value), 1e-9));
  const int decimals = std::clamp(-place(sigma), 0, std::max(0, finest));
  return fmt::format("{0:.{2}f} ± {1:.{2}f}", value, std::max(sigma, std::pow(10.0, -decimals)),
                     decimals);
}

std::string direction_text(const Mode& mode) {
  const Direction& v = mode.direction;
  const double sigma_deg = mode.sigma.value_or(ModeSigma{}).angle_rad / kDegree;
  if (std::abs(v.z) > 1e-6 && !parallel(v, kAxisZ)) {
    return fmt::format("({:.2f} {:.2f} {:.2f})", v.x, v.y, v.z);
  }
  const double angle_deg = std::round(10 * v.angle_rad() / kDegree) / 10 + 0.0;  // Never -0.
  if (sigma_deg > 0) {
    return fmt::format("{:.1f} ± {:.1f} deg", angle_deg, std::max(0.1, sigma_deg));
  }
  const bool on_axis = parallel(v, kAxisX) || parallel(v, kAxisY) || parallel(v, kAxisZ);
  return on_axis ? to_string(v) : fmt::format("{:.1f} deg", angle_deg);
}

/// From 1, residual terms aside.
std::ptrdiff_t mode_number(const Model& model, std::size_t index) {
  return std::ranges::count(std::span(model.modes).first(index + 1), false, &Mode::residual);
}

/// An axis, else the nearest whole degree, else the components.
std::string axes_text(const Direction& v) {
  const double degrees = std::round(v.angle_rad() / kDegree);
  return to_string(std::abs(v.z) < 1e-6 ? Direction::in_plane(degrees * kDegree) : v);
}

Json to_json(const Resonance& resonance, const Model& model) {
  Json numbers = Json::array();
  for (const std::size_t mode : resonance.modes) {
    numbers.push(mode_number(model, mode));
  }
  return Json::object({{"axes", axes_text(resonance.peak.direction)}})
      .merge(taplobe::to_json(resonance.peak))
      .set("modes", numbers);
}

std::vector<std::string> mode_row(const std::string& name, const Mode& mode,
                                  const Display& display) {
  const ModeSigma sigma = mode.residual ? ModeSigma{} : mode.sigma.value_or(ModeSigma{});
  return {name + (mode.body == Body::workpiece ? ", workpiece" : ""),
          with_sigma(mode.frequency_hz, sigma.frequency_hz, 4),
          with_sigma(100 * mode.damping_ratio, 100 * sigma.damping_ratio, 3),
          significant(mode.decay_rate_per_s()),
          with_sigma(display.stiffness.value(mode.stiffness_n_per_m),
                     display.stiffness.value(sigma.stiffness_n_per_m), 3),
          display.mass.number(mode.mass_kg()),
          direction_text(mode)};
}

Table empty_mode_table(const Display& display) {
  return {{"Mode", display.frequency.label("Frequency"), "Damping ζ (%)", "Decay ζω (1/s)",
           display.stiffness.label("Stiffness"), display.mass.label("Mass"), "Direction"}};
}

bool has_spare_modes(const Model& model) {
  return std::ssize(named_resonances(model)) <
         std::ranges::count(model.modes, false, &Mode::residual);
}

}  // namespace

Json to_json(const Mode& mode) {
  const Direction& v = mode.direction;
  Json sigma;
  if (mode.sigma) {
    sigma = Json::object({{"frequency_hz", mode.sigma->frequency_hz},
                          {"damping_ratio", mode.sigma->damping_ratio},
                          {"stiffness_n_per_m", mode.sigma->stiffness_n_per_m},
                          {"angle_deg", mode.sigma->angle_rad / kDegree}});
  }
  Json json = Json::object({{"frequency_hz", mode.frequency_hz},
                            {"damping_ratio", mode.damping_ratio},
                            {"stiffness_n_per_m", mode.stiffness_n_per_m},
                            {"angle_deg", v.angle_rad() / kDegree},
                            {"direction", Json::array({v.x, v.y, v.z})},
                            {"decay_rate_per_s", mode.decay_rate_per_s()},
                            {"mass_kg", mode.mass_kg()},
                            {"body", body_name(mode.body)},
                            {"sigma", sigma}});
  json.set("pickup_mass_kg", mode.pickup_mass_kg);
  if (mode.heights != TapHeights{}) {
    json.set("heights_mm", Json::array({1e3 * mode.heights.pickup_m, 1e3 * mode.heights.blow_m}));
  }
  if (!mode.shape.empty()) {
    Json shape = Json::array();
    for (const ShapeValue& point : mode.shape) {
      shape.push(Json::object({{"height_mm", 1e3 * point.height_m}, {"value", point.value}}));
    }
    json.set("shape", shape);
  }
  return json;
}

Json to_json(const Model& model) {
  Json seen = Json::array();
  Json residual = Json::array();
  for (const Mode& mode : model.modes) {
    (mode.residual ? residual : seen).push(to_json(mode));
  }
  Json peaks = Json::array();
  for (const Resonance& resonance : resonances(model)) {
    peaks.push(to_json(resonance, model));
  }
  return Json::object({{"modes", seen},
                       {"resonances", peaks},
                       {"residual_modes", residual},
                       {"band_hz", to_json(model.band)},
                       {"trust", to_string(model.trust)}});
}

Json to_json(const FittedCurve& curve) {
  return Json::object(
      {{"name", curve.measured.name},
       {"axes", to_string(curve.measured.axes)},
       {"body", body_name(curve.measured.body)},
       {"band_hz", to_json(curve.measured.band)},
       {"relative_error", curve.relative_error},
       {"noise_error", curve.noise_error},
       {"misfit", curve.misfit},
       {"delay_s", curve.delay_s},
       {"least_real", Json::object({{"measured_m_per_n", curve.measured_trough.real_m_per_n},
                                    {"measured_hz", curve.measured_trough.frequency_hz},
                                    {"fitted_m_per_n", curve.fitted_trough.real_m_per_n},
                                    {"fitted_hz", curve.fitted_trough.frequency_hz}})}});
}

std::string to_csv(std::span<const FittedCurve> curves) {
  CsvWriter csv({"axes", "body", "frequency_hz", "real_m_per_n", "imag_m_per_n",
                 "fitted_real_m_per_n", "fitted_imag_m_per_n"});
  for (const FittedCurve& curve : curves) {
    const BandLines lines = band_lines_of(curve);
    for (std::size_t k = 0; k < lines.frequency_hz.size(); ++k) {
      csv.text(to_string(curve.measured.axes)).text(body_name(curve.measured.body));
      csv.number(lines.frequency_hz[k]).number(lines.real[k]).number(lines.imag[k]);
      csv.number(lines.fitted_real[k]).number(lines.fitted_imag[k]).end_row();
    }
  }
  return csv.take();
}

Table mode_table(const Model& model, const Display& display) {
  Table table = empty_mode_table(display);
  for (const auto& [peak, modes] : named_resonances(model)) {
    const std::string more = modes.size() > 1 ? fmt::format(" and {} more", modes.size() - 1) : "";
    table.rows.push_back(
        mode_row(std::to_string(mode_number(model, modes.front())) + more, peak, display));
  }
  for (const Mode& mode : model.modes) {
    if (mode.residual) {
      table.rows.push_back(mode_row("residual", mode, display));
    }
  }
  return table;
}

std::vector<Block> every_mode_evidence(const Model& model, const Display& display) {
  if (!has_spare_modes(model)) {
    return {};
  }
  Table table = empty_mode_table(display);
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    if (!model.modes[i].residual) {
      table.rows.push_back(
          mode_row(std::to_string(mode_number(model, i)), model.modes[i], display));
    }
  }
  return {Heading{"Every fitted mode"}, std::move(table)};
}

std::vector<Block> modes_answer(const Model& model, const Display& display) {
  std::vector<Block> blocks{mode_table(model, display)};
  std::string key = model.covariance.empty() ? "" : "± is one standard deviation. ";
  if (has_spare_modes(model)) {
    key +=
        "Each row is one peak, however many modes describe it, and faint ones are left out. Every "
        "mode counts in the lobes, and the report lists them all. ";
  }
  if (std::ranges::any_of(model.modes, [](const Mode& m) { return m.heights != TapHeights{}; })) {
    key += "Stiffness and mass are those at the tap's height; the lobes carry them to the tip. ";
  }
  if (std::ranges::any_of(model.modes, &Mode::residual)) {
    key += "A residual stands for compliance from outside the band; it counts in the lobes.";
  }
  if (!key.empty()) {
    blocks.emplace_back(Paragraph{std::string(trimmed(key))});
  }
  return blocks;
}

namespace {

/// As a source names it: "workpiece x", "x@0mm,40mm".
std::string place_of(const Frf& frf) {
  const std::string axes = (frf.body == Body::workpiece ? "workpiece " : "") + to_string(frf.axes);
  return frf.heights == TapHeights{}
             ? axes
             : fmt::format("{}@{:g}mm,{:g}mm", axes, frf.heights.pickup_m / kMillimetre,
                           frf.heights.blow_m / kMillimetre);
}

}  // namespace

Table curve_table(std::span<const FittedCurve> curves, const Display& display) {
  Table table{{"FRF", "Band (Hz)", "Relative error", "From noise",
               display.compliance.label("Least real part, measured"), "Fitted"}};
  const bool delayed = std::ranges::any_of(curves, &FittedCurve::delay_s);
  if (delayed) {
    table.columns.emplace_back("Delay (µs)");
  }
  for (const FittedCurve& curve : curves) {
    const Frf& frf = curve.measured;
    table.rows.push_back(
        {place_of(frf), fmt::format("{:.0f} to {:.0f}", frf.band.low_hz, frf.band.high_hz),
         fmt::format("{:.3f}", curve.relative_error), fmt::format("{:.3f}", curve.noise_error),
         display.compliance.number(curve.measured_trough.real_m_per_n),
         display.compliance.number(curve.fitted_trough.real_m_per_n)});
    if (delayed) {
      table.rows.back().push_back(significant(1e6 * curve.delay_s));
    }
  }
  return table;
}

std::vector<Block> fit_evidence(std::span<const FittedCurve> curves, const Display& display) {
  std::vector<Block> blocks;
  for (const FittedCurve& curve : curves) {
    const Frf& frf = curve.measured;
    const BandLines lines = band_lines_of(curve);
    blocks.emplace_back(
        Heading{fmt::format("Measured and fitted: {}, {}", frf.name, place_of(frf))});
    Plot real = real_part_plot(frf, display);
    real.series.push_back(fitted_series(lines.frequency_hz, lines.fitted_real, display));
    real.caption = fmt::format(
        "The relative error is {:.3f}, and noise alone would give {:.3f}. The most negative real "
        "part, which sets the limit, is {} as measured and {} as fitted.",
        curve.relative_error, curve.noise_error,
        display.compliance.text(curve.measured_trough.real_m_per_n),
        display.compliance.text(curve.fitted_trough.real_m_per_n));
    Plot imaginary = imaginary_part_plot(frf, display);
    imaginary.series.push_back(fitted_series(lines.frequency_hz, lines.fitted_imag, display));
    blocks.emplace_back(std::move(real));
    blocks.emplace_back(std::move(imaginary));
    if (!frf.coherence.empty()) {
      blocks.emplace_back(coherence_plot(frf));
    }
  }
  return blocks;
}

Json to_json(const HandCheck& check) {
  return Json::object(
      {{"axes", to_string(check.axes)},
       {"frequency_hz", check.frequency_hz},
       {"damping_ratio", check.damping_ratio},
       {"stiffness_n_per_m", check.stiffness_n_per_m},
       {"damping_from", check.from_ring_down ? "ring-down" : "half-power width"},
       {"fitted", Json::object({{"frequency_hz", check.fitted.frequency_hz},
                                {"damping_ratio", check.fitted.damping_ratio},
                                {"stiffness_n_per_m", check.fitted.stiffness_n_per_m}})},
       {"fitted_share", check.fitted_share}});
}

std::vector<Block> hand_evidence(std::span<const HandCheck> checks, const Display& display) {
  if (checks.empty()) {
    return {};
  }
  Table table{{"FRF", "Method", display.frequency.label("Frequency"), "Damping ζ (%)",
               display.stiffness.label("Stiffness"), "Mode's part of the peak (%)"}};
  for (const HandCheck& check : checks) {
    const auto add_row = [&](const char* method, const auto& mode, double share) {
      table.rows.push_back(
          {to_string(check.axes), method, display.frequency.number(mode.frequency_hz, 4),
           display.percent.number(mode.damping_ratio),
           display.stiffness.number(mode.stiffness_n_per_m), fmt::format("{:.0f}", 100 * share)});
    };
    add_row(check.from_ring_down ? "By hand: ring-down" : "By hand: half-power width", check, 1);
    add_row("Fit", check.fitted, check.fitted_share);
  }
  return {
      Heading{"Cross-check by hand"}, std::move(table),
      Paragraph{"By hand, the main mode's stiffness is 1 / (2ζ × the peak's height). That takes "
                "the whole peak for one mode, so the two agree only where the mode stands "
                "alone."}};
}

Json to_json(const DecayingMode& mode) {
  return Json::object({{"frequency_hz", mode.frequency_hz},
                       {"damping_ratio", mode.damping_ratio},
                       {"stiffness_n_per_m", Json()},
                       {"angle_deg", Json()},
                       {"decay_rate_per_s", kTwoPi * mode.frequency_hz * mode.damping_ratio},
                       {"logarithmic_decrement", mode.logarithmic_decrement()},
                       {"energy_share", mode.energy_share},
                       {"sigma", Json::object({{"frequency_hz", mode.frequency_sigma_hz},
                                               {"damping_ratio", mode.damping_sigma},
                                               {"stiffness_n_per_m", Json()},
                                               {"angle_deg", Json()}})}});
}

Table ring_down_table(std::span<const DecayingMode> modes) {
  Table table{{"Frequency (Hz)", "Damping ζ (%)", "Decay ζω (1/s)", "Logarithmic decrement",
               "Share of the ringing (%)"}};
  for (const DecayingMode& mode : modes) {
    table.rows.push_back({with_sigma(mode.frequency_hz, mode.frequency_sigma_hz, 4),
                          with_sigma(100 * mode.damping_ratio, 100 * mode.damping_sigma, 3),
                          significant(kTwoPi * mode.frequency_hz * mode.damping_ratio),
                          significant(mode.logarithmic_decrement()),
                          fmt::format("{:.1f}", 100 * mode.energy_share)});
  }
  return table;
}

}  // namespace taplobe
