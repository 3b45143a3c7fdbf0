#include "workstation/jobs/demo_job.h"

#include <fmt/core.h>

#include <algorithm>

#include "acquisition/live/impact_session.h"
#include "stability/lobes/feed_directions.h"
#include "stability/simulation/record_cut.h"
#include "storage/disk.h"
#include "storage/embedded.h"
#include "storage/formats/write_file.h"
#include "storage/settings/cut_file.h"
#include "storage/settings/model_file.h"
#include "storage/settings/rig_file.h"
#include "workstation/jobs/listening/validate_job.h"
#include "workstation/jobs/lobes_job.h"
#include "workstation/report/views/lobes_view.h"

namespace taplobe {
namespace {

constexpr int kHits = 5;

/// All that the device sends until enough hits have been accepted.
Recording tap(const Rig& rig, const Direction& axis, const Progress& progress) {
  const Axes axes{axis, axis};
  const std::unique_ptr<Device> device = open_rig(rig, {.axes = axes, .stop = progress.stop});
  const Inputs inputs(device->info(), rig.sensors);
  ImpactSession session(device->info(), rig.sensors, {.frf = {.axes = axes}, .hits = kHits});
  Recording recording = inputs.empty_recording();
  while (!session.done()) {
    const std::optional<SampleBlock> block = device->read(progress.stop);
    progress.advance("Tapping along " + to_string(axis),
                     static_cast<double>(session.accepted()) / kHits);
    inputs.append(*block, recording);
    session.feed(*block);
  }
  return recording;
}

std::string write_recording(const std::filesystem::path& path, Recording recording) {
  FileContents contents{.findings = {simulated_finding()}};
  contents.recordings.push_back(std::move(recording));
  write_bytes(path, write_contents(contents, path.extension().string()));
  return path.string();
}

struct Trial {
  std::string name;
  double rev_per_s = 0;
  double depth_m = 0;
  double feed_angle_rad = 0;
};

/// The best cut, and the same depth at the speed that the chart says is worst for it. Each feeds in
/// the direction that is worst at its speed.
std::vector<Trial> plan_trials(const Json& chart) {
  const Json best = chart["best"].items().at(0);
  const double best_rpm = best["rpm"].number();
  const double depth_m = best["depth_mm"].number() * 1e-3;
  const Json worst = std::ranges::min(chart["points"].items(), {}, [&](const Json& point) {
    return point["worst_depth_mm"].is_null() || point["rpm"].number() < best_rpm / 2
               ? kNoChatter
               : point["worst_depth_mm"].number();
  });
  const Json nearest = std::ranges::min(chart["points"].items(), {}, [&](const Json& point) {
    return std::abs(point["rpm"].number() - best_rpm);
  });
  const auto angle_rad = [](const Json& point) {
    return point["worst_feed_angle_deg"].is_null()
               ? 0
               : point["worst_feed_angle_deg"].number() * kDegree;
  };
  return {{"best-cut", best_rpm / 60, depth_m, angle_rad(nearest)},
          {"wrong-speed", std::round(worst["rpm"].number() / 100) * 100 / 60, depth_m,
           angle_rad(worst)}};
}

/// Cuts on the true machine with a microphone in a noisy room, and listens with the fitted model.
Outcome try_cut(const Trial& trial, const Model& truth, const ValidateRequest& known,
                const std::filesystem::path& folder, const Progress& progress) {
  const CutRecordingOptions microphone{.quantity = Quantity::sound,
                                       .idle_s = 0.4,
                                       .entry_s = 0.05,
                                       .cutting_s = 1.2,
                                       .speed_error = -0.003,
                                       .force_noise = 0.03,
                                       .noise = 0.03,
                                       .hum = 0.02,
                                       .echo = 0.3};
  ValidateRequest request = known;
  request.cut = fed_along(*known.cut, trial.feed_angle_rad);
  Recording recording =
      record_cut(truth, *request.cut, trial.rev_per_s, trial.depth_m, microphone, progress);
  recording.name = trial.name + ".wav";
  write_recording(folder / recording.name, recording);
  request.rev_per_s = trial.rev_per_s;
  request.depth_m = trial.depth_m;
  return validate_job(recording, request, progress).outcome;
}

Paragraph truth_paragraph(const Model& truth, const Cut& cut, const Display& display,
                          const Progress& progress) {
  const LobeChart chart =
      stability_lobes({truth}, cut, {.speeds = {.count = 2}, .band = false}, progress);
  return {
      fmt::format("The simulated machine's true modes, which the fit never saw, have a least limit "
                  "along +x of {}.",
                  describe(chart.any_speed, display))};
}

}  // namespace

Outcome demo_job(const std::filesystem::path& folder, const Display& display,
                 const Progress& progress) {
  make_folders(folder);
  require_writable(folder / "report.html");
  const Rig rig = built_in_rig("end-mill");
  std::vector<std::string> taps;
  for (const Direction& axis : {kAxisX, kAxisY}) {
    const std::string name = to_string(axis);
    taps.push_back(name + "=" +
                   write_recording(folder / ("tap-" + name + ".csv"), tap(rig, axis, progress)));
  }
  write_bytes(folder / "cut.toml", embedded_config("cuts/end-mill.toml"));
  const Cut cut = read_cut(folder / "cut.toml");
  const PreparedStructure prepared =
      prepare_structure(load_sources(taps, {}, progress), {}, progress);
  write_bytes(folder / "model.toml", to_toml(prepared.structure.model));

  Outcome outcome = lobes_job(prepared, {.cut = cut, .display = display}, progress);
  Document& document = outcome.document;
  document.title = "Demonstration on a simulated end mill";
  const std::vector<Block> recommendation{document.answer.front()};
  const Paragraph opening{
      fmt::format("A simulated end mill was tapped {} times along x and along y, and two cuts were "
                  "tried on it:",
                  kHits)};
  Table tried{
      {"Trial cut", display.spindle_speed.label("Speed"), display.length.label("Depth"), "Heard"}};
  document.answer.emplace_back(truth_paragraph(*rig.truth, cut, display, progress));

  const ValidateRequest known{.structure = prepared.structure, .cut = cut, .display = display};
  Json trials = Json::array();
  for (const Trial& trial : plan_trials(outcome.json)) {
    Outcome heard = try_cut(trial, *rig.truth, known, folder, progress);
    const Heading heading{fmt::format("Simulated trial cut at {:.0f} rpm, {} deep",
                                      to_rpm(trial.rev_per_s),
                                      safe_depth_text(trial.depth_m, display))};
    document.answer.emplace_back(heading);
    append(document.answer, std::move(heard.document.answer));
    document.evidence.emplace_back(heading);
    append(document.evidence, std::move(heard.document.evidence));
    tried.rows.push_back({trial.name, fmt::format("{:.0f}", to_rpm(trial.rev_per_s)),
                          safe_number(trial.depth_m, display.length),
                          heard.json["verdict"].text()});
    trials.push(
        heard.json.set("rpm", to_rpm(trial.rev_per_s)).set("depth_mm", trial.depth_m * 1e3));
  }

  const std::filesystem::path report =
      std::filesystem::absolute(folder / "report.html").lexically_normal();
  write_bytes(report, file_contents(outcome, ".html"));
  outcome.json = Json::object({{"report", report.string()},
                               {"best", outcome.json["best"]},
                               {"any_speed", outcome.json["any_speed"]},
                               {"trials", trials}});
  document.answer = {
      opening, std::move(tried),
      Paragraph{"The whole report lies beside the recordings, the model and the cut:"},
      Verbatim{report.string()},
      Paragraph{"To tap the simulated machine yourself, in the browser, run the command serve."}};
  document.closing = recommendation;
  return outcome;
}

}  // namespace taplobe
