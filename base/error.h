#pragma once

#include <stdexcept>

namespace taplobe {

/// Base of every failure that is reported to the user. The message names the file, the place, the
/// cause and the mend.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Bad input or usage.
class InputError : public Error {
 public:
  using Error::Error;
};

/// A device, the disk or the network failed.
class IoError : public Error {
 public:
  using Error::Error;
};

/// The caller asked a long computation to stop.
class Cancelled : public Error {
 public:
  Cancelled() : Error("Stopped before the end.") {}
};

}  // namespace taplobe
