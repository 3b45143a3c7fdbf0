#pragma once

#include <termios.h>

#include <optional>

namespace taplobe {

/// Single key presses, without echo, for as long as this lives. It does nothing unless standard
/// input is a terminal with this program in its foreground.
class Keyboard {
 public:
  Keyboard();
  ~Keyboard();
  Keyboard(const Keyboard&) = delete;
  Keyboard& operator=(const Keyboard&) = delete;

  bool present() const { return before_.has_value(); }

  /// The next key that has been pressed; never waits.
  std::optional<char> pressed() const;

 private:
  std::optional<termios> before_;
};

}  // namespace taplobe
