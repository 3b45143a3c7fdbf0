#include "workstation/jobs/frf_job.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "acquisition/review/usable_band.h"
#include "fitting/unwindow.h"
#include "storage/formats/write_file.h"
#include "workstation/report/views/frf_view.h"

namespace taplobe {
namespace {

/// Takes the window out of the lines, or warns that it is still there.
void remove_window(Measurement& measurement, Findings& findings, const Progress& progress) {
  const auto loss_of = [](const Frf& frf) { return peak_of(frf).window_loss; };
  if (std::ranges::any_of(measurement.frfs, [&](const Frf& frf) { return loss_of(frf) > 0.002; })) {
    measurement.frfs = without_window(measurement.frfs, progress);
  }
  for (const Frf& frf : measurement.frfs) {
    if (loss_of(frf) > 0.02) {
      findings.push_back(
          Finding::note(
              "window_exported",
              fmt::format(
                  "these lines hold an exponential window ({:.3g} 1/s), which lowers the highest "
                  "peak by about {:.0f}%. It is taken out here when modes are fitted or lobes "
                  "drawn; another program would give depths that are too deep.",
                  frf.window_decay_per_s, 100 * loss_of(frf)),
              "A longer record needs no window.")
              .about(frf.name));
      return;
    }
  }
}

double corrected_delay_s(const CalibratedPickup& pickup) {
  return pickup.sensor.delay_s + pickup.calibration.delay_s;
}

std::optional<double> corrected_sensitivity(const CalibratedPickup& pickup) {
  const std::optional<double>& gain = pickup.calibration.gain;
  const std::optional<double>& stated = pickup.sensor.volts_per_si;
  return gain && stated ? std::optional(*gain * *stated) : std::nullopt;
}

int corrected_polarity(const CalibratedPickup& pickup) {
  return pickup.sensor.polarity * (pickup.calibration.reversed ? -1 : 1);
}

Json to_json(const CalibratedPickup& pickup) {
  const ChainCalibration& found = pickup.calibration;
  return Json::object({{"channel", channel_of(pickup.sensor).name},
                       {"band_hz", Json::array({found.band.low_hz, found.band.high_hz})},
                       {"delay_s", corrected_delay_s(pickup)},
                       {"delay_change_s", found.delay_s},
                       {"delay_sigma_s", found.delay_sigma_s},
                       {"gain", found.gain},
                       {"gain_sigma", found.gain_sigma},
                       {"sensitivity_v_per_m_per_s2", corrected_sensitivity(pickup)},
                       {"polarity", corrected_polarity(pickup)},
                       {"flatness", found.flatness}});
}

std::vector<Block> calibration_answer(const CalibratedPickup& pickup) {
  const ChainCalibration& found = pickup.calibration;
  std::string text = fmt::format(
      "From {:.0f} to {:.0f} Hz, {} {} the force by {:.2f} ± {:.2f} µs{} ({:.1f}° at 1 kHz).",
      found.band.low_hz, found.band.high_hz, channel_of(pickup.sensor).name,
      found.delay_s < 0 ? "leads" : "lags", 1e6 * std::abs(found.delay_s),
      1e6 * found.delay_sigma_s, pickup.sensor.delay_s != 0 ? " beyond its stated delay" : "",
      360e3 * std::abs(found.delay_s));
  if (found.gain) {
    text += fmt::format(" The chain reads {:.3f} ± {:.3f} times the true value{}.", *found.gain,
                        found.gain_sigma.value_or(0), found.reversed ? ", reversed in sign" : "");
  }
  std::string lines = fmt::format("  delay = \"{:.2f} us\"", 1e6 * corrected_delay_s(pickup));
  if (const std::optional<double> sensitivity = corrected_sensitivity(pickup)) {
    lines += fmt::format("\n  sensitivity = \"{} mV/g\"",
                         significant(1e3 * *sensitivity * kStandardGravity, 4));
  }
  if (found.reversed) {
    lines += fmt::format("\n  polarity = {}", corrected_polarity(pickup));
  }
  return {Paragraph{text, true}, Paragraph{"In the rig file, give its [[channel]]:"},
          Verbatim{lines}};
}

}  // namespace

std::vector<std::string> frf_outputs() {
  std::vector<std::string> extensions = frf_extensions();
  extensions.insert(extensions.end(), {".html", ".svg"});
  return extensions;
}

Outcome frf_job(std::span<const Measurement> measurements, const Display& display,
                const std::vector<std::string>& wanted, const Progress& progress) {
  Outcome outcome{.document = {.title = "Measured compliance"}};
  Measurement all{.excitation = measurements.empty() ? std::nullopt : measurements[0].excitation};
  for (Measurement measurement : measurements) {
    add_findings(outcome.findings, measurement.findings);
    remove_window(measurement, outcome.findings, progress);
    append(outcome.document.answer, measurement_answer(measurement, display));
    append(outcome.document.evidence, compliance_evidence(measurement, display));
    append(outcome.document.evidence, quality_evidence(measurement, display));
    std::ranges::move(measurement.frfs, std::back_inserter(all.frfs));
    std::ranges::move(measurement.hits, std::back_inserter(all.hits));
  }
  outcome.json = to_json(all);
  if (!all.frfs.empty() && !measurements.front().frfs.empty()) {
    outcome.json.set("window_removed_per_s", measurements.front().frfs.front().window_decay_per_s -
                                                 all.frfs.front().window_decay_per_s);
  }
  const auto contents = std::make_shared<FileContents>(FileContents{.frfs = std::move(all.frfs)});
  for (const std::string& extension : frf_extensions()) {
    if (std::ranges::count(wanted, extension) > 0) {
      outcome.files[extension] = [bytes = write_contents(*contents, extension, &outcome.findings)] {
        return bytes;
      };
    } else {
      outcome.files[extension] = [contents, extension] {
        return write_contents(*contents, extension);
      };
    }
  }
  return outcome;
}

Outcome calibration_job(std::span<const CalibratedPickup> pickups) {
  Outcome outcome{.json = to_json(pickups.front()), .document = {.title = "Calibration"}};
  Json others = Json::array();
  for (const CalibratedPickup& pickup : pickups) {
    append(outcome.document.answer, calibration_answer(pickup));
    add_findings(outcome.findings, pickup.calibration.findings);
    if (&pickup != &pickups.front()) {
      others.push(to_json(pickup));
    }
  }
  outcome.json.set("other_channels", std::move(others));
  return outcome;
}

}  // namespace taplobe
