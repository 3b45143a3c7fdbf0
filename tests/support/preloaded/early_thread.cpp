// For LD_PRELOAD: starts a thread before main() that blocks no signal, as OpenBLAS does.

#include <pthread.h>
#include <unistd.h>

namespace {

void* idle(void* /*argument*/) {
  for (;;) {
    pause();
  }
}

[[gnu::constructor]] void start_thread() {
  pthread_t thread{};
  if (pthread_create(&thread, nullptr, idle, nullptr) != 0) {
    _exit(1);
  }
  pthread_detach(thread);
}

}  // namespace
