#pragma once

#include <vector>

#include "acquisition/impact/blow.h"

namespace taplobe {

/// average_hits() for blows that may have been recorded at several rates, as a soft tip is with a
/// long, slow record and a hard one with a short, fast one. The blows of each rate are averaged,
/// all under one window, and the compliances are joined. The hits keep their records, and come
/// rate by rate.
Measurement combine_hits(std::vector<Blow> blows, const FrfOptions& options,
                         const Progress& progress);

}  // namespace taplobe
