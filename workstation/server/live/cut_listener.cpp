#include <algorithm>
#include <future>

#include "drivers/clock.h"
#include "stability/simulation/record_cut.h"
#include "workstation/server/live/activities.h"
#include "workstation/server/live/instruments.h"
#include "workstation/server/payloads.h"

namespace taplobe {
namespace {

constexpr double kLongestCutS = 120;
constexpr double kVerdictIntervalS = 0.5;

/// Hears a real device for `longest_s` or until stopped. `on_block` sees all that has come so far.
Recording hear_device(const Rig& whole_rig, double longest_s, Board& board,
                      const std::stop_token& stop,
                      const std::function<void(const Recording&)>& on_block) {
  const Rig rig = without_hammer(whole_rig);
  const std::unique_ptr<Device> device = open_live(rig, {.stop = stop}, board);
  const Inputs inputs(device->info(), rig.sensors);
  Recording heard = inputs.empty_recording();
  require_room(heard, 0);
  const double most_samples =
      std::min(longest_s * heard.rate_hz,
               kMostLiveSamples / static_cast<double>(device->info().inputs.size()));
  Findings findings = device->info().findings;
  Meters meters(board);
  while (static_cast<double>(heard.length()) < most_samples) {
    const std::optional<SampleBlock> block = device->read(stop);
    if (!block) {
      break;
    }
    report_trouble(*block, findings, board);
    meters.show(inputs.levels(*block));
    inputs.append(*block, heard);
    on_block(heard);
  }
  return heard;
}

/// The request's cut on a simulated rig's machine, as a microphone beside it hears it.
Recording simulated_sound(const Rig& rig, const ValidateRequest& request, double idle_s,
                          double cutting_s, const std::stop_token& stop) {
  const CutRecordingOptions microphone{.quantity = Quantity::sound,
                                       .idle_s = idle_s,
                                       .entry_s = 0.2,
                                       .cutting_s = cutting_s,
                                       .speed_error = -0.003,
                                       .force_noise = 0.05,
                                       .noise = 0.02};
  return record_cut(rig.truth.value(), request.cut.value(), request.rev_per_s,
                    request.depth_m.value(), microphone, {.stop = stop});
}

class IdleListener : public Activity {
 public:
  IdleListener(Rig rig, ValidateRequest request, IdleRecordings& held)
      : rig_(std::move(rig)), request_(std::move(request)), held_(held) {}

  void run(Board& board, std::stop_token stop) override {
    const double duration_s = std::min(kLongestCutS, usual_recording_s(request_.rev_per_s));
    const Progress progress = shown_progress(board, stop);
    IdleRecording idle;
    if (rig_.simulated()) {
      // The noise is scaled to the cut's sound, so a cut must follow.
      const Recording whole = simulated_sound(rig_, request_, duration_s, 1, stop);
      idle = {excerpt(whole, 0, static_cast<std::size_t>(duration_s * whole.rate_hz)),
              {simulated_finding()}};
      idle.recording.name = "the simulated machine";
    } else {
      idle.recording = hear_device(rig_, duration_s, board, stop, [&](const Recording& heard) {
        progress.advance("Recording", std::min(1.0, static_cast<double>(heard.length()) /
                                                        (duration_s * heard.rate_hz)));
      });
    }
    progress.check();
    require_audible_idle(idle.recording, request_, {.stop = stop});
    board.set(Json::object({{"phase", "done"}, {"idle", held_.hold(std::move(idle))}}));
  }

 private:
  Rig rig_;
  ValidateRequest request_;
  IdleRecordings& held_;
};

class CutListener : public Activity {
 public:
  CutListener(Rig rig, ValidateRequest request, Findings of_idle)
      : rig_(std::move(rig)), request_(std::move(request)), of_idle_(std::move(of_idle)) {}

  void run(Board& board, std::stop_token stop) override {
    const Recording heard = rig_.simulated() ? simulate(board, stop) : listen(board, stop);
    if (running_verdict_.valid()) {
      running_verdict_.wait();
    }
    if (heard.length() == 0) {
      throw Cancelled();
    }
    board.set(Json::object({{"phase", "judging"}}));
    ValidatedCut validated = validate_job(heard, request_);
    Findings of_sources = rig_.simulated() ? Findings{simulated_finding()} : Findings();
    validated.add_recording_findings(of_sources);
    add_findings(validated.outcome.findings, of_idle_);
    add_findings(of_sources, of_idle_);
    board.keep([heard = std::make_shared<const Recording>(heard), request = request_,
                of_sources](const Display& display) {
      ValidateRequest shown = request;
      shown.display = display;
      Outcome outcome = validate_job(*heard, shown).outcome;
      add_findings(outcome.findings, of_sources);
      return outcome;
    });
    board.set(Json::object({{"phase", "done"}, {"result", verdict_json(validated)}}));
  }

 private:
  /// Long enough to tell the spindle's harmonics apart.
  double window_s() const {
    constexpr double kRevolutions = 30;
    return std::max(2.0, kRevolutions / request_.rev_per_s);
  }

  Recording listen(Board& board, const std::stop_token& stop) {
    return hear_device(rig_, kLongestCutS, board, stop,
                       [&](const Recording& heard) { judge_latest(heard, heard.length(), board); });
  }

  Recording simulate(Board& board, const std::stop_token& stop) {
    const Recording whole = simulated_sound(rig_, request_, 0.5, 1.5 * window_s(), stop);
    const auto step = static_cast<std::size_t>(kVerdictIntervalS * whole.rate_hz);
    std::size_t played = 0;
    while (played < whole.length() && !stop.stop_requested()) {
      sleep_until(steady_seconds() + kVerdictIntervalS, stop);
      played = std::min(played + step, whole.length());
      judge_latest(whole, played, board);
    }
    return excerpt(whole, 0, played);
  }

  /// On another thread, and only if the last is over, so that the device is never kept waiting.
  void judge_latest(const Recording& heard, std::size_t end, Board& board) {
    const double heard_s = static_cast<double>(end) / heard.rate_hz;
    const bool busy =
        running_verdict_.valid() &&
        running_verdict_.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
    if (busy || heard_s < judged_s_ + kVerdictIntervalS) {
      return;
    }
    judged_s_ = heard_s;
    const std::size_t count = std::min(end, static_cast<std::size_t>(window_s() * heard.rate_hz));
    const ValidateRequest plain{
        .rev_per_s = request_.rev_per_s, .cut = request_.cut, .display = request_.display};
    running_verdict_ = std::async(
        std::launch::async, [&board, heard_s, plain, latest = excerpt(heard, end - count, count)] {
          Json changes = Json::object({{"phase", "recording"}, {"heard_s", heard_s}});
          try {
            changes.set("result", verdict_json(validate_job(latest, plain)));
          } catch (const InputError&) {
            changes.set("result", Json());  // Too short or silent so far; the whole will say which.
          }
          board.set(std::move(changes));
        });
  }

  Rig rig_;
  ValidateRequest request_;
  Findings of_idle_;
  double judged_s_ = 0;
  std::future<void> running_verdict_;
};

}  // namespace

std::unique_ptr<Activity> cut_listener(Rig rig, ValidateRequest request, Findings of_idle) {
  return std::make_unique<CutListener>(std::move(rig), std::move(request), std::move(of_idle));
}

std::unique_ptr<Activity> idle_listener(Rig rig, ValidateRequest request, IdleRecordings& held) {
  return std::make_unique<IdleListener>(std::move(rig), std::move(request), held);
}

}  // namespace taplobe
