#include "drivers/emulator/emulator.h"

#include <algorithm>
#include <atomic>
#include <thread>

#include "drivers/clock.h"
#include "drivers/emulator/player.h"

namespace taplobe {
namespace {

class ThreadedEmulator : public Emulator {
 public:
  explicit ThreadedEmulator(const EmulatorSettings& settings)
      : is_dataq_(std::holds_alternative<EmulatedDataq>(settings.protocol)),
        wire_(settings.link, is_dataq_, settings.faults, settings.machine.seed),
        player_(is_dataq_ ? dataq_player(settings, wire_) : frames_player(settings, wire_)),
        thread_([this](const std::stop_token& stop) { run(stop); }) {}

  const Link& link() const override { return wire_.link(); }

  void check() const override {
    if (failed_) {
      std::rethrow_exception(error_);
    }
  }

 private:
  void run(const std::stop_token& stop) {
    constexpr double kShortestWaitS = 5e-4;
    constexpr double kLongestWaitS = 0.02;
    try {
      while (!stop.stop_requested()) {
        const double due_s = player_->advance(steady_seconds());
        const double wait_s = std::clamp(due_s - steady_seconds(), kShortestWaitS, kLongestWaitS);
        if (const std::optional<Datagram> heard = wire_.receive(wait_s)) {
          player_->hear(*heard);
        }
      }
    } catch (...) {
      error_ = std::current_exception();
      failed_ = true;
    }
  }

  bool is_dataq_;
  Wire wire_;
  std::unique_ptr<Player> player_;
  std::exception_ptr error_;
  std::atomic<bool> failed_ = false;
  std::jthread thread_;  // Last, so that it ends first.
};

}  // namespace

Signal::Signal(SimulatedMachine machine, double skew_s) : inputs_(machine.inputs.size()) {
  for (std::size_t i = 0; i < inputs_ && skew_s != 0; ++i) {
    machine.inputs[i].delay_s = skew_s * i;
  }
  machine.paced = false;
  machine.flaws.bits.reset();  // The protocol's own converter rounds.
  device_ = open_simulated(machine);
}

std::vector<double> Signal::take(std::size_t count) {
  std::vector<double> volts(count);
  for (double& value : volts) {
    if (used_ == ready_.size()) {
      const SampleBlock block = device_->read({}).value();
      ready_.resize(block.length() * inputs_);
      for (std::size_t i = 0; i < ready_.size(); ++i) {
        ready_[i] = block.volts[i % inputs_][i / inputs_];
      }
      used_ = 0;
    }
    value = ready_[used_++];
  }
  taken_ += count;
  return volts;
}

std::unique_ptr<Emulator> start_emulator(const EmulatorSettings& settings) {
  return std::make_unique<ThreadedEmulator>(settings);
}

}  // namespace taplobe
