#include "workstation/cli/terminal.h"

#include <fmt/core.h>
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <string>

namespace taplobe {
namespace {

// A handler may touch nothing but these. They last as long as the process, as the handler does.
sem_t signals_pending;
std::atomic<int> last_signal;

void pass_on_signal(int number) {
  const int interrupted_errno = errno;
  last_signal = number;
  sem_post(&signals_pending);
  errno = interrupted_errno;
}

/// The system gives a signal to any thread that does not block it, and a library may have started
/// some before main(), as OpenBLAS does. So there must be a handler, which can run on any of them.
sigset_t handle_stop_signals() {
  sem_init(&signals_pending, 0, 0);
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    sigaction(number, nullptr, &action);
    if (number != SIGHUP || action.sa_handler != SIG_IGN) {  // Respect nohup.
      action.sa_handler = pass_on_signal;
      action.sa_flags = SA_RESTART;
      sigaction(number, &action, nullptr);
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
  const sigset_t signals = handle_stop_signals();
  // The threads that do the work inherit this, so that none of their calls is cut short.
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  listener_ = std::jthread([this, signals](const std::stop_token& finished) {
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
    const std::stop_callback wake(finished, [] { sem_post(&signals_pending); });
    std::chrono::steady_clock::time_point first;
    while (!finished.stop_requested()) {
      if (sem_wait(&signals_pending) != 0 || finished.stop_requested()) {
        continue;
      }
      // `timeout` and some shells send one signal twice.
      if (source_.request_stop()) {
        first = std::chrono::steady_clock::now();
      } else if (std::chrono::steady_clock::now() - first > std::chrono::seconds(1)) {
        _exit(128 + last_signal);
      }
    }
  });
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
