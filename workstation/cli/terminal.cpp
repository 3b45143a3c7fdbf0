#include "workstation/cli/terminal.h"

#include <fmt/core.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <string>

namespace taplobe {
namespace {

sigset_t stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction present {};
    sigaction(number, nullptr, &present);
    if (number != SIGHUP || present.sa_handler != SIG_IGN) {  // Respect nohup.
      sigaddset(&signals, number);
    }
  }
  return signals;
}

}  // namespace

Interrupts::Interrupts() {
  // A write past a size limit or to a closed connection must fail as an error, not as a signal.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
  const sigset_t signals = stop_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  listener_ = std::jthread([this, signals](const std::stop_token& finished) {
    std::chrono::steady_clock::time_point first;
    int number = 0;
    while (sigwait(&signals, &number) == 0 && !finished.stop_requested()) {
      // `timeout` and some shells send one signal twice.
      if (source_.request_stop()) {
        first = std::chrono::steady_clock::now();
      } else if (std::chrono::steady_clock::now() - first > std::chrono::seconds(1)) {
        _exit(128 + number);
      }
    }
  });
}

Interrupts::~Interrupts() {
  listener_.request_stop();
  pthread_kill(listener_.native_handle(), SIGTERM);
}

ProgressBar::~ProgressBar() {
  if (on_screen_) {
    std::fputs("\r\033[K", stderr);
  }
}

void ProgressBar::show(std::string_view step, double fraction) {
  using namespace std::chrono_literals;
  constexpr std::size_t kWidth = 30;
  const std::scoped_lock lock(mutex_);
  const auto now = std::chrono::steady_clock::now();
  if (now < due_) {
    return;
  }
  on_screen_ = isatty(STDERR_FILENO) != 0;
  due_ = now + (on_screen_ ? 100ms : 5000ms);
  fraction = fraction > 0 ? std::min(fraction, 1.0) : 0;
  const std::string bar(static_cast<std::size_t>(fraction * kWidth), '#');
  const std::string line = fmt::format("[{:<{}}] {:3.0f}% {}", bar, kWidth, 100 * fraction, step);
  std::fputs((on_screen_ ? "\033[K" + line + "\r" : line + "\n").c_str(), stderr);
}

}  // namespace taplobe
