#pragma once

#include <sys/types.h>

#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

namespace taplobe {

/// Reads files in a copy of this process, for a library that may crash, loop or take all memory on
/// a damaged one. Each file gets time and memory in proportion to its size. Starting a process
/// costs as much as reading dozens of small files, so one serves until it fails, refuses a file or
/// has been idle for a second. For one thread at a time.
class IsolatedReader {
 public:
  /// `read` has none of this process's open files.
  explicit IsolatedReader(std::function<std::string(std::string_view)> read);
  ~IsolatedReader();
  IsolatedReader(const IsolatedReader&) = delete;
  IsolatedReader& operator=(const IsolatedReader&) = delete;

  /// What `read` returns, or nothing if it did not live to. Its InputError is thrown here.
  std::optional<std::string> operator()(std::string_view bytes);

 private:
  void start();
  void stop();
  std::optional<std::string> ask(std::string_view bytes);

  std::function<std::string(std::string_view)> read_;
  pid_t parent_ = -1;  ///< Another after a fork, whose copy of this must leave the child alone.
  pid_t child_ = -1;
  int socket_ = -1;
};

/// Held by whoever calls the HDF5 library, or starts a child that will: the child would wait for
/// ever on a lock that another thread had inside the library.
std::mutex& hdf5_mutex();

}  // namespace taplobe
