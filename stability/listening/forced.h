#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "acquisition/frf.h"
#include "stability/cut/cut.h"
#include "stability/frequency_domain/compliance.h"
#include "stability/frequency_domain/mean_force.h"
#include "stability/frequency_domain/space_force.h"

namespace taplobe {

/// The factor M by which a stable cut multiplies a vibration that is there without it (Hoshi):
///   M = 1 / |1 + ks b (1 - overlap exp(-j w T)) G(j w)|,
/// with any process damping beside the chip's stiffness. Milling takes the force averaged over a
/// revolution, and of its two directions of motion the one that is amplified more.
class Amplification {
 public:
  Amplification(const Model& model, const Cut& cut, double rev_per_s, double depth_m);

  double at(double frequency_hz) const;

  /// The greatest M for a source that may lie `fraction` of its frequency to either side.
  double worst_near(double frequency_hz, double fraction) const;

  struct Point {
    double frequency_hz = 0;
    double factor = 0;
  };

  /// M across a band, finely enough to show every peak, with the peaks themselves.
  std::vector<Point> curve(const Band& band) const;

  /// The local maxima in a band, by frequency.
  std::vector<Point> peaks(const Band& band) const;

 private:
  std::vector<Point> scan(const Band& band) const;

  Compliance compliance_;
  SpaceForce force_;
  double period_s_;
  double depth_m_;
  double damper_n_s_per_m2_ = 0;  ///< C / V
};

/// The mode that a source lies on or just above, where a cut amplifies most: from one damping ratio
/// below its frequency to five above. Modes that the cut does not feel are passed over.
std::optional<std::size_t> resonance_below(const Model& model, const Cut& cut, double source_hz);

}  // namespace taplobe
