#pragma once

#include <stdexcept>
#include <string>
#include <vector>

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

/// Whole sentences for the user, each of which makes sense alone.
using Warnings = std::vector<std::string>;

/// Appends those of `more` that `warnings` does not hold yet.
void add_warnings(Warnings& warnings, const Warnings& more);

}  // namespace taplobe
