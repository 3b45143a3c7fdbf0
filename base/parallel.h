#pragma once

#include <cstddef>
#include <functional>

namespace taplobe {

/// Calls `work(i)` for every i below `count`, on all cores. The first exception stops the rest and
/// is thrown again here. A call from inside `work` runs on the calling thread alone.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& work);

}  // namespace taplobe
