// From a rig file, through a real port and a driver, to the modes of the machine behind it.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "acquisition/live/impact_session.h"
#include "acquisition/live/shaker_run.h"
#include "drivers/clock.h"
#include "drivers/dataq/models.h"
#include "drivers/open_device.h"
#include "fitting/fit.h"
#include "storage/settings/emulation.h"
#include "tests/support/sound_server.h"
#include "tests/support/streams.h"

namespace taplobe {
namespace {

enum class HardwareRoute {
  direct,
  dataq_serial,
  dataq_udp,
  frames_serial,
  frames_udp,
  text_serial,
  audio
};

constexpr int kHits = 5;
constexpr double kShakeS = 4;

/// The three-mode tool behind a 16-bit converter with a count or two of noise.
Rig tool_rig() {
  return parse_rig(
      "[device]\ndriver = 'simulated'\nmachine = 'three-mode-tool'\nrate = '24 kHz'\nbits = 16\n"
      "noise = '0.4 mV'\ninterval = '0.5 s'\ndouble_hits = 0\n"
      "[[channel]]\nquantity = 'force'\nsensitivity = '11 mV/N'\n"
      "[[channel]]\nquantity = 'acceleration'\nsensitivity = '10 mV/g'\n",
      "machine");
}

/// A device on one route, with the machine playing into it.
struct HardwareBench {
  HardwareBench(HardwareRoute route, SimulatedExciter exciter,
                const std::vector<std::string>& faults = {})
      : use{.exciter = exciter} {
    if (route == HardwareRoute::direct) {
      device = open_rig(rig, use);
    } else if (route == HardwareRoute::audio) {
      play_into_sound_server();
    } else {
      emulate(route, faults);
    }
  }

  void emulate(HardwareRoute route, const std::vector<std::string>& faults) {
    const bool dataq = route == HardwareRoute::dataq_serial || route == HardwareRoute::dataq_udp;
    const bool udp = route == HardwareRoute::dataq_udp || route == HardwareRoute::frames_udp;
    const Link link = udp ? Link(test::free_udp_link()) : SerialLink{scratch.path("port")};
    rig = parse_rig(emulated_rig_text(tool_rig(), dataq, link), "rig");
    if (route == HardwareRoute::text_serial) {
      std::get<FramesSettings>(*rig.device).format = {.channels = 2, .text = true, .bits = 16};
    }
    EmulatorSettings settings = emulation_of(tool_rig(), rig, use);
    settings.machine.hammer.first_hit_s = 1.25;
    played = settings.machine;
    if (dataq) {
      const dataq::ScanPlan plan =
          plan_scan(*dataq::find_model("4108"), std::get<DataqSettings>(*rig.device));
      filtered_samples = plan.filtered_samples;
      played.rate_hz = plan.rate_hz * filtered_samples;
      played.flaws.bits.reset();  // The unit rounds after it has filtered.
    }
    settings.faults.outage_s = 0.3;
    for (const std::string& fault : faults) {
      add_fault(fault, settings);
    }
    if (route == HardwareRoute::frames_udp) {  // The listener comes first.
      device = open_rig(rig, use);
    }
    emulator = start_emulator(settings);
    if (!device) {
      device = open_rig(rig, use);
    }
  }

  void play_into_sound_server() {
    played.rate_hz = 48000;
    test::Samples samples = test::capture(*open_simulated(played), 20).stretches.front();
    for (std::size_t i = 0; i < samples.size(); ++i) {
      for (double& sample : samples[i]) {
        sample *= (i == 0 ? 794359 : 799265) / 0x1p23;
      }
    }
    server.emplace("485B39 200159807943590799265210723");
    rig.device = AudioSettings{.port = {"485B39", SoundSystem::pulse}, .needs_volts = true};
    device = open_device(*rig.device);
    player = server->play(samples);
    EXPECT_TRUE(test::eventually([&] { return device->read({})->volts[0].back() != 0; }));
  }

  Measurement tap() {
    ImpactSession session(device->info(), rig.sensors, {.hits = kHits});
    while (!session.done() && session.hits().size() < 4 * kHits) {
      session.feed(device->read({}).value());
    }
    return session.measurement();
  }

  /// The stretch of the simulation itself that `received` is a copy of.
  Recording original_of(const Recording& received) const {
    Recording whole =
        record(*open_simulated(played), rig.sensors, steady_seconds() - start_s + kShakeS + 1);
    whole.rate_hz /= filtered_samples;
    for (std::size_t i = 0; i < whole.channels.size() && filtered_samples > 1; ++i) {
      const double count = 10.0 / 32768 / rig.sensors[i].volts_per_si.value();
      whole.channels[i].samples = test::means_of(whole.channels[i].samples, filtered_samples);
      for (double& sample : whole.channels[i].samples) {
        sample = count * std::nearbyint(sample / count);
      }
    }
    const double count_n = 10.0 / 32768 / rig.sensors[0].volts_per_si.value();
    const std::optional<std::size_t> place =
        test::place_of({received.channels[0].samples}, {whole.channels[0].samples}, count_n);
    return excerpt(whole, place.value(), received.length());
  }

  Rig rig = tool_rig();
  RigUse use;
  SimulatedMachine played = simulation_of(rig, use);
  int filtered_samples = 1;
  double start_s = steady_seconds();
  test::Scratch scratch;
  std::optional<test::SoundServer> server;
  std::unique_ptr<test::Background> player;
  std::unique_ptr<Device> device;
  std::unique_ptr<Emulator> emulator;
};

std::vector<Mode> modes_of(const Measurement& measurement) {
  std::vector<Mode> modes = fit_modes(measurement.frfs).model.modes;
  std::erase_if(modes, [](const Mode& mode) { return mode.residual; });
  return modes;
}

/// Damping and stiffness within `share`, and frequency within a thirtieth of that.
void expect_modes(const std::vector<Mode>& found, const std::vector<Mode>& expected, double share) {
  ASSERT_EQ(found.size(), 3) << "the lowest at " << found.at(0).frequency_hz << " Hz";
  double frequency = 0;
  double damping = 0;
  double stiffness = 0;
  for (std::size_t i = 0; i < found.size(); ++i) {
    const Mode& mode = expected.at(i);
    frequency = std::max(frequency, std::abs(found[i].frequency_hz / mode.frequency_hz - 1));
    damping = std::max(damping, std::abs(found[i].damping_ratio / mode.damping_ratio - 1));
    stiffness =
        std::max(stiffness, std::abs(found[i].stiffness_n_per_m / mode.stiffness_n_per_m - 1));
  }
  fmt::print("Worst differences: frequency {:.4f} %, damping {:.3f} %, stiffness {:.3f} %\n",
             100 * frequency, 100 * damping, 100 * stiffness);
  EXPECT_LT(frequency, share / 30);
  EXPECT_LT(damping, share);
  EXPECT_LT(stiffness, share);
}

/// The same bounds hold for the direct simulation and for every route.
void expect_true_modes(const Measurement& taps) {
  expect_modes(modes_of(taps), tool_rig().truth->modes, 0.005);
}

class Hardware : public testing::TestWithParam<HardwareRoute> {
  void SetUp() override {
    if (GetParam() == HardwareRoute::audio) {
      SKIP_WITHOUT_SOUND_SERVER();
    }
  }
};

TEST_P(Hardware, AHammerFindsTheModes) {
  expect_true_modes(HardwareBench(GetParam(), SimulatedExciter::hammer).tap());
}

// A few seconds of random force leave a scatter that depends on which seconds they were, so the
// route is also held to the direct simulation of the very same ones.
TEST_P(Hardware, AShakerFindsTheModes) {
  HardwareBench bench(GetParam(), SimulatedExciter::random);
  const ShakerRun run = run_shaker(*bench.device, nullptr, bench.rig.sensors,
                                   {.duration_s = kShakeS, .force_limit_n = 500});
  const std::vector<Mode> modes = modes_of(run.measurement);
  expect_modes(modes, tool_rig().truth->modes, 0.03);
  const Recording original = bench.original_of(run.recording);
  expect_modes(modes, modes_of(measure_compliance({&original, 1}, {})), 1e-4);
}

std::string route_name(const testing::TestParamInfo<HardwareRoute>& info) {
  return std::array{"Direct",    "DataqSerial", "DataqUdp", "FramesSerial",
                    "FramesUdp", "TextSerial",  "Audio"}
      .at(info.index);
}

INSTANTIATE_TEST_SUITE_P(Routes, Hardware,
                         testing::Values(HardwareRoute::direct, HardwareRoute::dataq_serial,
                                         HardwareRoute::dataq_udp, HardwareRoute::frames_serial,
                                         HardwareRoute::frames_udp, HardwareRoute::text_serial,
                                         HardwareRoute::audio),
                         route_name);

TEST(HardwareShaker, ARigsSoundOutputDrivesATestAndIsThenSilent) {
  SKIP_WITHOUT_SOUND_SERVER();
  const test::SoundServer server("Loop");
  // Both inputs hear the drive itself, which these sensitivities make a free mass of 2 kg.
  const Rig rig = parse_rig(
      "[device]\ndriver = 'audio'\nname = 'Loop'\nsystem = 'pulse'\nfull_scale = '1 V'\n"
      "[drive]\nname = 'Loop'\nsystem = 'pulse'\n"
      "[[channel]]\nquantity = 'force'\nsensitivity = '20 mV/N'\n"
      "[[channel]]\nquantity = 'acceleration'\nsensitivity = '40 mV/(m/s2)'\n",
      "rig");
  const auto device = open_rig(rig, {.exciter = SimulatedExciter::drive});
  const Frf frf = run_shaker(*device, device->drive(), rig.sensors,
                             {.frf = {.is_structure = false}, .duration_s = 3})
                      .measurement.frfs.at(0);
  const auto line = std::ranges::lower_bound(frf.frequency_hz, 1000) - frf.frequency_hz.begin();
  EXPECT_NEAR(frf.compliance.at(line).real() * std::pow(kTwoPi * frf.frequency_hz.at(line), 2),
              -1 / 2.0, 1e-3);
  EXPECT_TRUE(test::eventually(
      [&] { return std::ranges::max(test::capture(*device, 0.3).stretches.back()[0]) == 0; }));
}

// Blows land at 1.25 s and every half second after.
TEST(HardwareFaults, AHitThatTouchesAGapIsRejectedAndTheOthersStand) {
  const Measurement measurement =
      HardwareBench(HardwareRoute::frames_udp, SimulatedExciter::hammer,
                    {"lose=1.76s", "repeat=5%", "reorder=5%", "stranger=5%", "wrap"})
          .tap();
  ASSERT_EQ(measurement.hits.size(), kHits + 1);
  EXPECT_THAT(measurement.hits[1].rejection, testing::HasSubstr("lost"));
  expect_true_modes(measurement);
}

TEST(HardwareFaults, ASkewThatTheRigStatesDoesNoHarm) {
  HardwareBench bench(HardwareRoute::dataq_udp, SimulatedExciter::hammer, {"skew=25us"});
  bench.rig.sensors[1].delay_s = 25e-6;
  expect_true_modes(bench.tap());
}

TEST(HardwareFaults, FaintHumThatEveryHitMeetsInOnePhaseIsWithinTheStatedError) {
  const Rig rig = tool_rig();
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    SimulatedMachine machine = simulation_of(rig, {});
    machine.seed = seed;
    machine.flaws.hum_volts = 30e-6 + 1e-6 * static_cast<double>(seed);
    const std::unique_ptr<Device> device = open_simulated(machine);
    ImpactSession session(device->info(), rig.sensors, {.hits = kHits});
    while (!session.done()) {
      session.feed(device->read({}).value());
    }
    const Frf frf = session.measurement().frfs.at(0);
    for (std::size_t k = 0; frf.frequency_hz[k] < 60; ++k) {
      Complex error = frf.compliance[k];
      for (const Mode& mode : rig.truth->modes) {
        error -= compliance(mode, frf.frequency_hz[k]);
      }
      EXPECT_LT(std::abs(error), 3.5 * std::sqrt(frf.variance[k]))
          << "seed " << seed << ", " << frf.frequency_hz[k] << " Hz";
    }
  }
}

TEST(HardwareFaults, HitsOutlastALostByteAndAnUnplugging) {
  const Measurement measurement =
      HardwareBench(HardwareRoute::dataq_serial, SimulatedExciter::hammer,
                    {"drop-byte=1.76s", "unplug=3.6s"})
          .tap();
  EXPECT_EQ(measurement.hits_used(), kHits);
  expect_true_modes(measurement);
}

}  // namespace
}  // namespace taplobe
