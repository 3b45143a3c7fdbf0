#include "workstation/cli/tap_prompt.h"

#include <fmt/core.h>

#include <cstdio>

#include "workstation/cli/keyboard.h"
#include "workstation/cli/mends.h"
#include "workstation/report/views/frf_view.h"

namespace taplobe {
namespace {

constexpr double kUnattendedWaitS = 120;
constexpr int kMostRejectedInARow = 20;
constexpr std::size_t kMostHits = 300;

class TapPrompt {
 public:
  TapPrompt(const Rig& rig, TapRequest& request, const Keyboard& keyboard)
      : request_(request),
        keyboard_(keyboard),
        device_(open_rig(rig, request.use)),
        session_(device_->info(), rig.sensors, request.options),
        findings_(device_->info().findings) {
    session_.resume(std::move(request.resumed));
    if (!keyboard.present() && !request.wait_s) {
      request.wait_s = kUnattendedWaitS;
    }
  }

  TapResult run() {
    TapResult result;
    try {
      result.finished = take_hits();
    } catch (const IoError& error) {
      result.failure = error.what();
    }
    if (session_.accepted() == 0) {
      refuse(result.failure);
    }
    result.measurement = session_.measurement();
    add_findings(result.measurement.findings, findings_);
    if (!result.finished) {
      result.measurement.findings.push_back(Finding::caution(
          "test_cut_short",
          fmt::format("The test was cut short, and this result rests on {} accepted hit{}. {}",
                      session_.accepted(), session_.accepted() == 1 ? "" : "s",
                      result.failure.empty() ? ending_ : "The device or the disk failed.")));
    } else if (!request_.options.hits && session_.done() && !session_.settled()) {
      result.measurement.findings.push_back(Finding::caution(
          "not_settled", "The compliance had not settled after twenty hits.",
          "Strike the same spot in the same way, and check the pickup's mounting."));
    }
    return result;
  }

 private:
  [[noreturn]] void refuse(const std::string& failure) const {
    if (!failure.empty()) {
      throw IoError(failure);
    }
    if (request_.use.stop.stop_requested()) {
      throw Cancelled();
    }
    if (session_.hits().empty()) {
      throw IoError(
          "No hit was seen. Check the hammer's cable and power and the order of the "
          "rig's channels, or set a lower --trigger.");
    }
    throw InputError("No hit could be used. The last: " + session_.hits().back().rejection);
  }

  /// Returns whether the test came to its proper end.
  bool take_hits() {
    while (!session_.done()) {
      const std::optional<SampleBlock> block = device_->read(request_.use.stop);
      if (!block || request_.use.stop.stop_requested()) {
        ending_ = "It was interrupted.";
        return false;
      }
      take(*block);
      while (const std::optional<char> key = keyboard_.pressed()) {
        if (std::string_view("\n\rqQ").find(*key) != std::string_view::npos) {
          return true;
        }
        if (std::string_view("uU\b\x7f").find(*key) != std::string_view::npos) {
          undo();
        }
      }
      if (request_.wait_s && idle_s_ > *request_.wait_s) {
        ending_ = fmt::format("No further hit came within {:g} s.", *request_.wait_s);
        return false;
      }
      if (rejected_in_a_row_ >= kMostRejectedInARow || session_.hits().size() >= kMostHits) {
        ending_ = "Too many hits were rejected.";
        return false;
      }
    }
    return true;
  }

  void take(const SampleBlock& block) {
    add_findings(findings_, block.findings);
    const bool was_listening = session_.state() == ImpactState::listening;
    const std::vector<HitReport> reports = session_.feed(block);
    if (was_listening && session_.state() != ImpactState::listening) {
      invite();
    }
    if (session_.state() != ImpactState::recording) {
      idle_s_ += static_cast<double>(block.length()) / device_->info().rate_hz;
    }
    for (const HitReport& report : reports) {
      if (request_.on_hit) {
        request_.on_hit(report.hit);
      }
      idle_s_ = 0;
      rejected_in_a_row_ = report.hit.accepted() ? 0 : rejected_in_a_row_ + 1;
      tell_operator(hit_line(report, request_.options.hits, request_.display));
      for (const Finding& advice : worded_for_commands(report.advice)) {
        tell_operator("  " + advice.sentence());
      }
    }
  }

  void invite() const {
    const std::optional<int> wanted = request_.options.hits;
    tell_operator(fmt::format(
        "Armed on {} at {:g} Hz. Hit along {} {}.{}", device_->info().name, device_->info().rate_hz,
        to_string(request_.use.axes.force),
        wanted ? fmt::format("until {} {}", *wanted, *wanted == 1 ? "hit counts" : "hits count")
               : "until the result settles",
        keyboard_.present() ? " U undoes the last hit; Enter finishes." : ""));
  }

  void undo() {
    if (session_.hits().empty()) {
      tell_operator("There is no hit to undo.");
      return;
    }
    if (request_.on_undo) {
      request_.on_undo();
    }
    session_.undo();
    tell_operator(fmt::format("Hit {} is undone ({} accepted).", session_.hits().size() + 1,
                              session_.accepted()));
  }

  TapRequest& request_;
  const Keyboard& keyboard_;
  std::unique_ptr<Device> device_;
  ImpactSession session_;
  Findings findings_;
  double idle_s_ = 0;
  int rejected_in_a_row_ = 0;
  std::string ending_;
};

}  // namespace

TapResult run_tap_test(const Rig& rig, TapRequest request) {
  const Keyboard keyboard;
  request.use.paced = keyboard.present();  // An operator must be able to follow a simulation.
  return TapPrompt(rig, request, keyboard).run();
}

void tell_operator(const std::string& line) {
  std::fputs((printable(line) + "\n").c_str(), stderr);
}

}  // namespace taplobe
