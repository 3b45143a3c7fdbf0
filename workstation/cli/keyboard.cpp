#include "workstation/cli/keyboard.h"

#include <poll.h>
#include <unistd.h>

namespace taplobe {

Keyboard::Keyboard() {
  termios settings{};
  if (tcgetpgrp(STDIN_FILENO) != getpgrp() || tcgetattr(STDIN_FILENO, &settings) != 0) {
    return;
  }
  before_ = settings;
  settings.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO);
  settings.c_cc[VMIN] = 0;
  settings.c_cc[VTIME] = 0;
  tcsetattr(STDIN_FILENO, TCSANOW, &settings);
}

Keyboard::~Keyboard() {
  if (before_) {
    tcsetattr(STDIN_FILENO, TCSANOW, &*before_);
  }
}

std::optional<char> Keyboard::pressed() const {
  pollfd input{.fd = STDIN_FILENO, .events = POLLIN};
  char key = 0;
  if (present() && poll(&input, 1, 0) > 0 && read(STDIN_FILENO, &key, 1) == 1) {
    return key;
  }
  return std::nullopt;
}

}  // namespace taplobe
