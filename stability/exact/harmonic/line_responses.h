#pragma once

#include <vector>

#include "stability/exact/harmonic/terms.h"

namespace taplobe::exact {

/// The structure's compliance, in a form that is quick to evaluate at many frequencies.
class RationalCompliance {
 public:
  explicit RationalCompliance(const Plane& plane);

  /// Entry (r, c) of G(s[b]) goes to `entries[(r dimension + c) s.size() + b]`.
  void evaluate(const std::vector<Lanes>& s, std::vector<Lanes>& entries) const;

  struct Sample {
    double omega_rad_per_s = 0;
    double size_m_per_n = 0;  ///< The root of the sum of the squared entries.
  };
  /// By rising frequency, close enough to show every resonance.
  const std::vector<Sample>& samples() const { return samples_; }

  /// (by_s s + constant) / (s^2 + damping s + squared), entry by entry.
  struct Section {
    double damping = 0;
    double squared = 0;
    std::array<double, 9> constant{};
    std::array<double, 9> by_s{};
  };

 private:
  std::size_t dimension_;
  bool proportional_ = true;  ///< No section has `by_s`, as with modes.
  std::vector<Section> sections_;
  std::vector<Sample> samples_;
};

/// G and f of terms.h at each line of a vibration.
struct LineResponses {
  /// With `extra_decay_per_s`, G is that of a structure whose modes all die away that much faster.
  void find(const Milling& milling, const RationalCompliance& structure, const Lines& lines,
            double phase_rad, double extra_decay_per_s = 0);

  Complex compliance_at(std::size_t entry, std::size_t line) const {
    return compliance[entry * s.size() + line / kLanes].at(line % kLanes);
  }
  Complex factor_at(std::size_t term, std::size_t line) const {
    return factors[term * s.size() + line / kLanes].at(line % kLanes);
  }

  std::vector<Lanes> s;
  std::vector<Lanes> compliance;  ///< Entry after entry.
  std::vector<Lanes> factors;     ///< Term after term.
};

}  // namespace taplobe::exact
