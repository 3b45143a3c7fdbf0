#pragma once

#include <chrono>
#include <map>
#include <mutex>
#include <string>

namespace taplobe {

/// Which pages still show signs of life, by the names that they gave themselves. A page whose
/// network has died closes no connection, so only its silence tells. For any thread.
class OpenPages {
 public:
  /// Long enough for a reload, or for a wireless network to change its access point.
  static constexpr std::chrono::seconds kPatience{4};

  void note_alive(const std::string& page);

  /// Whether it has shown a sign of life within kPatience.
  bool is_open(const std::string& page) const;

 private:
  mutable std::mutex mutex_;
  std::map<std::string, std::chrono::steady_clock::time_point> deadlines_;
};

}  // namespace taplobe
