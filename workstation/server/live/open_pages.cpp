#include "workstation/server/live/open_pages.h"

namespace taplobe {

void OpenPages::note_alive(const std::string& page) {
  const auto now = std::chrono::steady_clock::now();
  const std::scoped_lock lock(mutex_);
  std::erase_if(deadlines_, [now](const auto& entry) { return entry.second < now; });
  deadlines_[page] = now + kPatience;
}

bool OpenPages::is_open(const std::string& page) const {
  const std::scoped_lock lock(mutex_);
  const auto found = deadlines_.find(page);
  return found != deadlines_.end() && std::chrono::steady_clock::now() <= found->second;
}

}  // namespace taplobe
