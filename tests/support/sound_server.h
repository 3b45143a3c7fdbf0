#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/background.h"

namespace taplobe::test {

/// A PulseAudio server of the test's own, with one stereo null sink at 48 kHz. PULSE_SERVER points
/// at it from then on, so no other server is ever reached.
class SoundServer {
 public:
  static bool installed();

  explicit SoundServer(std::string sink_name);

  void start();
  void stop() { server_.reset(); }
  void signal(int number) const { server_->signal(number); }

  /// Takes a module's name and its arguments.
  void load(const std::string& module) const;
  void unload(const std::string& module) const;

  /// Plays two channels, from -1 to 1, into the sink for as long as the result lives.
  std::unique_ptr<Background> play(const std::vector<std::vector<double>>& channels) const;

 private:
  std::string sink_name_;
  Scratch scratch_;
  std::optional<Background> server_;
};

}  // namespace taplobe::test

#define SKIP_WITHOUT_SOUND_SERVER()                                      \
  if (!::taplobe::test::SoundServer::installed()) {                      \
    GTEST_SKIP() << "pulseaudio and pulseaudio-utils are not installed"; \
  }
