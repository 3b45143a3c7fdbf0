#include "base/parallel.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <thread>
#include <vector>

namespace taplobe {

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& work) {
  thread_local bool inside = false;
  const std::size_t threads = std::min<std::size_t>(count, std::thread::hardware_concurrency());
  if (inside || threads <= 1) {
    for (std::size_t i = 0; i < count; ++i) {
      work(i);
    }
    return;
  }

  std::atomic<std::size_t> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const auto take_work = [&] {
    inside = true;
    try {
      for (std::size_t i = next++; i < count && !failed; i = next++) {
        work(i);
      }
    } catch (...) {
      if (!failed.exchange(true)) {
        failure = std::current_exception();
      }
    }
    inside = false;
  };
  {
    std::vector<std::jthread> others;
    for (std::size_t i = 1; i < threads; ++i) {
      others.emplace_back(take_work);
    }
    take_work();
  }
  if (failure) {
    std::rethrow_exception(failure);
  }
}

}  // namespace taplobe
