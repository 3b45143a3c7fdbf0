#pragma once

#include <array>
#include <functional>

#include "base/progress.h"

namespace taplobe {

using Pair = std::array<double, 2>;

/// Where `value` is greatest between the corners `low` and `high`: a grid of `steps`, then Nelder
/// and Mead's simplex from its best points. No gradient is used, because the best tuning lies on a
/// crease, where two troughs of the real part are equally deep. `value` is called from all cores.
Pair maximise(const std::function<double(Pair)>& value, Pair low, Pair high,
              std::array<std::size_t, 2> steps, const Progress& progress);

}  // namespace taplobe
