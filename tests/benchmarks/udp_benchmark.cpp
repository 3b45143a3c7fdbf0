// Four channels at 200 kS/s each over loopback UDP into an armed tap test, with the emulator in a
// process of its own. Fails on any loss, on growth of memory, or above 15 % of a core.
//   udp_benchmark [SECONDS]

#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <fstream>

#include "acquisition/live/impact_session.h"
#include "drivers/clock.h"
#include "storage/settings/emulation.h"
#include "tests/support/streams.h"

namespace taplobe {
namespace {

constexpr double kRateHz = 200e3;
constexpr int kHits = 3;
constexpr double kWarmS = 10;  ///< The hits, whose records are kept, have all come by then.

Rig four_channel_rig() {
  std::string text = fmt::format(
      "[device]\ndriver = 'frames'\nlink = '{}'\nrate = {}\nsample = 'int16le'\n"
      "full_scale = '10 V'\ncounter = 'uint32le'\n"
      "[[channel]]\nquantity = 'force'\nsensitivity = '2.25 mV/N'\n",
      to_string(test::free_udp_link()), kRateHz);
  for (const char* direction : {"x", "y", "z"}) {
    text += fmt::format(
        "[[channel]]\nquantity = 'acceleration'\nsensitivity = '10 mV/g'\ndirection = '{}'\n",
        direction);
  }
  return parse_rig(text, "benchmark");
}

double cpu_seconds() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_utime.tv_sec + usage.ru_stime.tv_sec +
         1e-6 * (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

double resident_mb() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * sysconf(_SC_PAGESIZE) / 1e6;
}

/// Plays from the first byte on `signal` until it is closed.
void play(const Rig& rig, int signal) {
  EmulatorSettings settings = emulation_of(built_in_rig("boring-bar"), rig, {});
  settings.machine.hammer.hits = kHits;
  settings.machine.hammer.double_hit_chance = 0;
  if (char byte = 0; read(signal, &byte, 1) == 1) {
    const auto emulator = start_emulator(settings);
    while (read(signal, &byte, 1) > 0) {
    }
  }
}

bool receive(Device& device, const Rig& rig, double duration_s) {
  ImpactSession session(device.info(), rig.sensors, {});
  const double start_s = steady_seconds();
  const double start_cpu_s = cpu_seconds();
  double scans = 0;
  double warm_mb = 0;
  int gaps = 0;
  while (scans < duration_s * kRateHz) {
    const SampleBlock block = device.read({}).value();
    session.feed(block);
    gaps += block.gap_before.empty() ? 0 : 1;
    scans += block.length();
    if (warm_mb == 0 && scans >= kWarmS * kRateHz) {
      warm_mb = resident_mb();
    }
  }
  const double wall_s = steady_seconds() - start_s;
  const double core = (cpu_seconds() - start_cpu_s) / wall_s;
  const double end_mb = resident_mb();
  fmt::print("{:.0f} scans of 4 channels in {:.1f} s, {} gaps, {} of {} hits accepted\n", scans,
             wall_s, gaps, session.accepted(), kHits);
  fmt::print("{:.1f} % of a core; {:.1f} MB after {:g} s and {:.1f} MB at the end\n", 100 * core,
             warm_mb, kWarmS, end_mb);
  return gaps == 0 && session.accepted() == kHits && core < 0.15 && end_mb < warm_mb + 5;
}

}  // namespace
}  // namespace taplobe

int main(int argc, char** argv) {
  using namespace taplobe;
  const double duration_s = std::max(argc > 1 ? std::atof(argv[1]) : 60, kWarmS);
  const Rig rig = four_channel_rig();
  std::array<int, 2> signal{};
  if (pipe(signal.data()) != 0) {
    return 1;
  }
  const pid_t sender = fork();
  if (sender == 0) {
    close(signal[1]);
    play(rig, signal[0]);
    return 0;
  }
  const std::unique_ptr<Device> device = open_rig(rig, {});
  const bool held = write(signal[1], "", 1) == 1 && receive(*device, rig, duration_s);
  close(signal[1]);
  waitpid(sender, nullptr, 0);
  return held ? 0 : 1;
}
