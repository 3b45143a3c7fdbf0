#pragma once

#include <gmock/gmock.h>

#include "drivers/clock.h"
#include "drivers/dataq/models.h"
#include "drivers/emulator/emulator.h"
#include "drivers/open_device.h"
#include "tests/support/streams.h"

namespace taplobe {

enum class Route { dataq_serial, dataq_udp, frames_serial, frames_udp };
using enum Route;

inline constexpr double kRateHz = 10000;
inline constexpr double kCountVolts = 10.0 / 32768;

/// Three inputs, so that scans straddle blocks, with enough noise to tell any two moments apart.
inline SimulatedMachine noisy_machine() {
  return {.modes = {{600, 0.03, 2e7}},
          .inputs = {{}, {SimulatedSignal::acceleration, 0.01}, {SimulatedSignal::velocity, 50}},
          .rate_hz = kRateHz,
          .hammer = {.contact_s = 6e-4, .first_hit_s = 0.1, .interval_s = 0.23},
          .flaws = {.noise_volts = 0.01}};
}

/// A driver and the emulator that it talks to; either's settings may be changed before open().
struct Bench {
  explicit Bench(Route route, Faults faults = {}) : emulated{noisy_machine(), {}, {}, faults} {
    if (route == frames_serial || route == frames_udp) {
      FrameFormat format{.channels = 3, .counter = wire_type("uint32le")};
      if (route == frames_serial) {
        format.sync = "\xA5\x5A";
        format.scans = 16;
      }
      emulated.protocol = format;
    }
    if (route == dataq_udp) {
      emulated.link = UdpLink{"127.0.0.1"};
    }
    sends_first = route == frames_udp;
  }

  FrameFormat& format() { return std::get<FrameFormat>(emulated.protocol); }

  DeviceSettings settings_for(const Link& link) {
    if (std::holds_alternative<FrameFormat>(emulated.protocol)) {
      return FramesSettings{link, kRateHz, format(), "", timeout_s};
    }
    dataq.link = link;
    dataq.timeout_s = timeout_s;
    return dataq;
  }

  Device& open() {
    if (sends_first) {
      emulated.link = test::free_udp_link();
      device = open_device(settings_for(emulated.link));
    }
    emulator = start_emulator(emulated);
    if (!sends_first) {
      device = open_device(settings_for(emulator->link()));
    }
    return *device;
  }

  /// What the device should send: a DATAQ unit converts faster than it sends, and filters.
  test::Samples simulated(double duration_s) const {
    const auto* unit = std::get_if<EmulatedDataq>(&emulated.protocol);
    const int length =
        unit != nullptr ? plan_scan(*dataq::find_model(unit->model), dataq).filtered_samples : 1;
    SimulatedMachine machine = emulated.machine;
    machine.rate_hz *= length;
    test::Samples samples = test::capture(*open_simulated(machine), duration_s).stretches.front();
    for (std::vector<double>& input : samples) {
      input = test::means_of(input, length);
    }
    return samples;
  }

  /// Checks that each stretch is a true piece of the simulation, and later than the one before.
  test::Capture faithful_capture(double duration_s, std::size_t gaps, double count_volts) {
    const double start_s = steady_seconds();
    const test::Capture capture = test::capture(open(), duration_s, gaps);
    const test::Samples truth = simulated(steady_seconds() - start_s + 0.1);
    std::size_t end = 0;
    for (const test::Samples& stretch : capture.stretches) {
      const auto place = test::place_of(stretch, truth, 0.501 * count_volts);
      EXPECT_GE(place, end) << "A stretch of " << stretch.front().size() << " scans is false.";
      end = place.value_or(0) + stretch.front().size();
    }
    return capture;
  }

  EmulatorSettings emulated;
  DataqSettings dataq{.rate_hz = kRateHz, .range_volts = {10, 10, 10}, .host_port = 0};
  double timeout_s = 30;
  bool sends_first = false;
  std::unique_ptr<Device> device;
  std::unique_ptr<Emulator> emulator;  // Last, so that it stops sending first.
};

/// Once soon after a driver is ready, and again in case a busy computer made it miss that.
inline Faults at_times(Mishap mishap, double outage_s = 0.3) {
  return {.mishaps = {{mishap, {.at_s = {1.1, 4.0, 9.0}}}}, .outage_s = outage_s};
}

}  // namespace taplobe
