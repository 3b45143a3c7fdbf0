#pragma once

#include <sys/types.h>

#include <functional>
#include <string>
#include <vector>

#include "tests/support/files.h"

namespace taplobe::test {

/// A program that runs beside a test, and is killed with this object at the latest.
class Background {
 public:
  explicit Background(const std::vector<std::string>& words);
  ~Background();
  Background(const Background&) = delete;
  Background& operator=(const Background&) = delete;

  void signal(int number) const;
  int wait();                  ///< For its end; returns the exit status.
  std::string output() const;  ///< Standard output and standard error, so far.

 private:
  Scratch scratch_;
  pid_t child_ = 0;
};

/// Whether `condition` comes true within a minute.
bool eventually(const std::function<bool()>& condition);

}  // namespace taplobe::test
