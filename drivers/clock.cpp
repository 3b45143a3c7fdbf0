#include "drivers/clock.h"

#include <chrono>
#include <condition_variable>
#include <mutex>

namespace taplobe {

using Seconds = std::chrono::duration<double>;

double steady_seconds() {
  return Seconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

bool sleep_until(double time_s, const std::stop_token& stop) {
  if (const double wait_s = time_s - steady_seconds(); wait_s > 0) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any().wait_for(lock, stop, Seconds(wait_s), [] { return false; });
  }
  return !stop.stop_requested();
}

}  // namespace taplobe
