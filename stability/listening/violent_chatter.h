#pragma once

#include <optional>

#include "stability/listening/cut_lines.h"
#include "stability/listening/cutting.h"
#include "stability/listening/rivals.h"

namespace taplobe {

struct ViolentChatter {
  FrameRun frames;
  SpectralLine line;  ///< The middle of its band, and the band's mean power.
  double severity = 0;
};

/// Far above the limit, chatter throws the edge clear, rings down and starts again, so that it is
/// as broad and unsteady as ringing. But an edge that leaves the work makes an overtone that keeps
/// step with the vibration, and a linear resonance makes none. This weighs the longest stretch that
/// one unsteady band rules by its bicoherence,
///   |sum b conj(a^2 / |a|)|^2 / (sum |b|^2 sum |a|^2),
/// where a and b are the analytic signals of the band and of twice the band.
std::optional<ViolentChatter> find_violent_chatter(const CutLines& cut, const Signals& signals,
                                                   const std::vector<JudgedRidge>& ridges);

}  // namespace taplobe
