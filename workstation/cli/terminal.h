#pragma once

#include <chrono>
#include <mutex>
#include <stop_token>
#include <string_view>
#include <thread>

namespace taplobe {

/// Turns Ctrl-C, SIGTERM and SIGHUP into a stop request; a second signal ends the program at once.
/// It does not matter which threads exist already. Make only one.
class Interrupts {
 public:
  Interrupts();

  std::stop_token token() const { return source_.get_token(); }

 private:
  std::stop_source source_;
  std::jthread listener_;
};

/// Progress on standard error, for work that has taken more than a second: a bar on a terminal,
/// else a line every few seconds.
class ProgressBar {
 public:
  ~ProgressBar();
  void show(std::string_view step, double fraction);

 private:
  std::mutex mutex_;
  std::chrono::steady_clock::time_point due_ =
      std::chrono::steady_clock::now() + std::chrono::seconds(1);
  bool on_screen_ = false;
};

}  // namespace taplobe
