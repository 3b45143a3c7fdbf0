#include "tests/support/sound_server.h"

#include <fmt/core.h>

#include <cstdlib>
#include <stdexcept>

namespace taplobe::test {

bool SoundServer::installed() {
  return Background({"pulseaudio", "--version"}).wait() == 0 &&
         Background({"pacat", "--version"}).wait() == 0;
}

SoundServer::SoundServer(std::string sink_name) : sink_name_(std::move(sink_name)) {
  setenv("PULSE_SERVER", ("unix:" + scratch_.path("socket")).c_str(), 1);
  setenv("PULSE_COOKIE", scratch_.path("cookie").c_str(), 1);
  start();
}

void SoundServer::start() {
  const std::string script = scratch_.write(
      "server.pa",
      fmt::format("load-module module-null-sink sink_name=bench format=float32le rate=48000 "
                  "channels=2 norewinds=1 sink_properties='device.description=\"{}\"'\n"
                  "load-module module-native-protocol-unix socket={} auth-anonymous=1\n",
                  sink_name_, scratch_.path("socket")));
  const std::string no_bus = "unix:path=" + scratch_.path("no-bus");
  server_.emplace(std::vector<std::string>{
      "env", "HOME=" + scratch_.path(), "XDG_RUNTIME_DIR=" + scratch_.path(),
      "XDG_CONFIG_HOME=" + scratch_.path(), "DBUS_SESSION_BUS_ADDRESS=" + no_bus,
      "DBUS_SYSTEM_BUS_ADDRESS=" + no_bus, "pulseaudio", "-n", "--file=" + script, "--daemonize=no",
      "--exit-idle-time=-1", "--use-pid-file=no", "--realtime=no", "--high-priority=no",
      "--disable-shm"});
  if (!eventually([] { return Background({"pactl", "info"}).wait() == 0; })) {
    throw std::runtime_error("PulseAudio did not start: " + server_->output());
  }
}

void SoundServer::load(const std::string& module) const {
  const std::size_t space = module.find(' ');
  if (Background({"pactl", "load-module", module.substr(0, space), module.substr(space + 1)})
          .wait() != 0) {
    throw std::runtime_error("PulseAudio did not load " + module + ": " + server_->output());
  }
}

void SoundServer::unload(const std::string& module) const {
  Background({"pactl", "unload-module", module}).wait();
}

std::unique_ptr<Background> SoundServer::play(
    const std::vector<std::vector<double>>& channels) const {
  std::string bytes;
  for (std::size_t n = 0; n < channels.front().size(); ++n) {
    for (const std::vector<double>& channel : channels) {
      const auto sample = static_cast<float>(channel[n]);
      bytes.append(reinterpret_cast<const char*>(&sample), sizeof sample);
    }
  }
  return std::make_unique<Background>(std::vector<std::string>{
      "pacat", "--playback", "--raw", "--device=bench", "--format=float32ne", "--rate=48000",
      "--channels=2", "--latency-msec=4000", scratch_.write("sound.raw", bytes)});
}

}  // namespace taplobe::test
