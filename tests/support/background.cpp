#include "tests/support/background.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <stdexcept>
#include <thread>
#include <utility>

namespace taplobe::test {

Background::Background(const std::vector<std::string>& words) {
  std::vector<char*> pointers;
  for (const std::string& word : words) {
    pointers.push_back(const_cast<char*>(word.c_str()));
  }
  pointers.push_back(nullptr);
  const std::string log = scratch_.write("log", "");
  child_ = fork();
  if (child_ < 0) {
    throw std::runtime_error("Cannot run " + words.front());
  }
  if (child_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);  // It must not outlive a test that crashes.
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    dup2(open(log.c_str(), O_WRONLY), STDOUT_FILENO);
    dup2(STDOUT_FILENO, STDERR_FILENO);
    execvp(pointers.front(), pointers.data());
    _exit(127);
  }
}

Background::~Background() {
  signal(SIGKILL);
  wait();
}

void Background::signal(int number) const {
  if (child_ > 0) {
    kill(child_, number);
  }
}

int Background::wait() {
  int status = 0;
  if (child_ > 0) {
    waitpid(std::exchange(child_, 0), &status, 0);
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

std::string Background::output() const { return contents(scratch_.path("log")); }

bool eventually(const std::function<bool()>& condition) {
  using namespace std::chrono_literals;
  const auto end = std::chrono::steady_clock::now() + 60s;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > end) {
      return false;
    }
    std::this_thread::sleep_for(20ms);
  }
  return true;
}

}  // namespace taplobe::test
