#include "drivers/dataq/unit.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "drivers/clock.h"
#include "drivers/dataq/messages.h"

namespace taplobe::dataq {
namespace {

constexpr double kEchoS = 0.5;
constexpr int kSilentPolls = static_cast<int>(kSilenceS / kPollS);
constexpr int kFirstSoundFirmware = 136;

/// The filter rounds off a peak that the converter has clipped. At a tenth of the rate, a CIC of up
/// to the fourth order takes 7% from a tone.
constexpr double kFilteredClipShare = 0.9;

long number_in(const std::string& text, int base) {
  long value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value, base);
  return value;
}

bool is_refusal(const std::string& line) {
  return line.find("Command not") != std::string::npos ||
         line.find("Invalid Parameter") != std::string::npos;
}

}  // namespace

Unit::Unit(DataqSettings settings, std::stop_token stop)
    : settings_(std::move(settings)), stop_(std::move(stop)), link_(to_string(settings_.link)) {}

void Unit::begin() {
  claim();
  set_up();
  rate_.emplace(plan_.rate_hz);
  start_scan(false);
  // The first samples, which include the unit's settling, serve only to check the rate.
  SampleQueue unused(info_);
  for (int polls = 0; !receive_samples(unused); ++polls) {
    check_stop();
    if (polls == kSilentPolls) {
      start_scan(true);
    } else if (polls == 2 * kSilentPolls) {
      throw IoError(fmt::format(
          "{} takes its settings but sends no samples. Switch it off and on again.", info_.name));
    }
  }
  while (!rate_->confirmed()) {
    check_stop();
    pump(unused);
  }
  stop_ = {};
}

void Unit::set_up() {
  halt();
  const std::string number = ask(1);
  const Model* model = find_model(number);
  if (model == nullptr) {
    throw DeviceRefused(fmt::format("The unit at {} is a DI-{}. The models supported are DI-{}.",
                                    link_, number, fmt::join(model_numbers(), ", DI-")));
  }
  const long firmware = number_in(ask(2), 16);
  const std::string serial = ask(6);
  const double clock_hz = static_cast<double>(number_in(ask(9), 10));
  plan_ = plan_scan(*model, settings_, clock_hz >= 1e6 && clock_hz <= 1e9 ? clock_hz : kClockHz);

  info_ = {.name = fmt::format("DATAQ DI-{} {}", model->number, serial),
           .rate_hz = plan_.rate_hz,
           .findings = plan_.findings};
  for (const double range : plan_.range_volts) {
    info_.inputs.push_back(
        {range, (plan_.filtered_samples > 1 ? kFilteredClipShare : kClipShare) * range});
  }
  if (firmware < kFirstSoundFirmware) {
    info_.findings.push_back(
        Finding::note("old_firmware",
                      fmt::format("{} has firmware {:.2f}, which can misbehave at high rates.",
                                  info_.name, firmware / 100.0),
                      "Update it to 1.36 or later."));
  }
  if (!settings_.skew_known && info_.inputs.size() > 1) {
    info_.findings.push_back(Finding::caution(
        "phase_uncorrected",
        "The phase is uncorrected: a DATAQ unit may sample its inputs one after another.",
        "Measure the delay between them, and put it in the rig."));
  }
  try_command("encode 0", kSlowEchoS);  // Some units do not echo it.
  for (const std::string& setting : plan_.commands) {
    command(setting, kEchoS);
  }
}

std::optional<Unit::Words> Unit::try_command(const std::string& command, double wait_s) {
  const Words sent = words_of(command);
  send_line(space_before_end_ && sent.size() > 1 ? command + ' ' : command);
  for (const double end_s = steady_seconds() + wait_s; steady_seconds() < end_s;) {
    check_stop();
    const std::string line = receive_line().value_or("");
    const Words words = words_of(line);
    if (command == "stop") {  // Its echo comes behind any samples that were still queued.
      if (!words.empty() && words.back().ends_with("stop")) {
        return Words();
      }
    } else if (is_refusal(line)) {
      throw DeviceRefused(
          fmt::format("The unit at {} refuses \"{}\" with \"{}\". Switch it off and on, and update "
                      "its firmware.",
                      link_, command, shown(fmt::format("{}", fmt::join(words, " ")))));
    } else if (words.size() >= sent.size() && std::equal(sent.begin(), sent.end(), words.begin())) {
      return Words(words.begin() + std::ssize(sent), words.end());
    }
  }
  return std::nullopt;
}

Unit::Words Unit::command(const std::string& command, double wait_s) {
  constexpr double kPatienceS = 4;
  for (int attempt = 0; attempt * wait_s < kPatienceS; ++attempt) {
    if (std::optional<Words> answer = try_command(command, wait_s)) {
      return *std::move(answer);
    }
    // The command may have been lost, or this unit may want a space after the last argument.
    space_before_end_ = !space_before_end_;
  }
  throw IoError(fmt::format(
      "No DATAQ unit answers \"{}\" at {}. Check the link with `taplobe devices`, then switch the "
      "unit off and on.",
      command, link_));
}

std::string Unit::ask(int question) {
  const Words answer = command(fmt::format("info {}", question), kEchoS);
  return answer.empty() ? "" : shown(answer.front());
}

void Unit::pump(SampleQueue& queue) {
  idle_polls_ = receive_samples(queue) ? 0 : idle_polls_ + 1;
  if (idle_polls_ >= kSilentPolls) {
    throw IoError(why_silent());
  }
  check_rate();
}

void Unit::check_rate() const {
  const std::optional<double> seen_hz = rate_->mismatch_hz();
  if (!seen_hz) {
    return;
  }
  const double inputs = static_cast<double>(info_.inputs.size());
  const bool shared = inputs > 1 && std::abs(*seen_hz * inputs / plan_.rate_hz - 1) < 0.05;
  throw DeviceRefused(fmt::format(
      "{} delivers {:.0f} samples a second on each input where {:.0f} were set, so every frequency "
      "would be wrong. Switch it off and on, and lower the rate in the rig.{}",
      info_.name, *seen_hz, plan_.rate_hz,
      shared && !settings_.shared_rate ? " If the ratio stays, the unit divides its rate among the "
                                         "inputs: set shared_rate = true."
                                       : ""));
}

std::string Unit::trouble() const { return why_silent() + " Check its power and its cable."; }

std::string Unit::why_silent() const { return info_.name + " fell silent."; }

void Unit::count_words(std::uint64_t words) {
  rate_->add(steady_seconds(), static_cast<double>(words) / info_.inputs.size());
}

void Unit::check_stop() const {
  if (stop_.stop_requested()) {
    throw Cancelled();
  }
}

}  // namespace taplobe::dataq
