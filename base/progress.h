#pragma once

#include <functional>
#include <stop_token>
#include <string_view>

#include "base/error.h"

namespace taplobe {

/// How a long computation tells of its advance and learns that it should stop.
struct Progress {
  /// Takes the step's name and its done fraction, 0 to 1. May be called from any thread.
  std::function<void(std::string_view step, double fraction)> on_advance;
  std::stop_token stop;

  /// Throws Cancelled once a stop has been requested.
  void check() const {
    if (stop.stop_requested()) {
      throw Cancelled();
    }
  }

  void advance(std::string_view step, double fraction) const {
    check();
    if (on_advance) {
      on_advance(step, fraction);
    }
  }

  /// For inner computations that must stop with this one but not report on their own.
  Progress silent() const { return {{}, stop}; }
};

}  // namespace taplobe
