#pragma once

#include <optional>
#include <vector>

#include "stability/exact/harmonic/line_responses.h"

namespace taplobe::exact {

/// Which lines a matrix holds, and which of them each is coupled to.
struct Skyline {
  std::vector<std::size_t> lines;  ///< Rising.
  std::vector<std::size_t> first;  ///< For each, an index into `lines`.
  std::vector<std::size_t> last;
  std::size_t width = 0;  ///< The most by which an index and its `last` differ.
};

/// What may be left out of the endless system of terms.h, in cuts up to one depth. A line
/// whose own loop gain could reach 1 is a leader: only those can carry a vibration. Any other line,
/// m places from a leader, changes the leader's gain by a share of about |f G| |T_m|^2 / |T|, and
/// the shares that are left out add up to less than a tolerance.
class Truncation {
 public:
  Truncation(const Milling& milling, double depth_m);

  /// The root mean square of a tooth's matrix over the period, in N/m.
  double spring_n_per_m() const { return spring_n_per_m_; }

  /// About how strongly two lines so many places apart drive each other, over each itself.
  double relative_coupling(std::size_t places) const { return coupling(places) / coupling(0); }

  struct Extent {
    Lines lines;
    int harmonics = 0;
  };
  /// The lines and the harmonics that count at a speed, at any phase. Empty where they are so many
  /// that this method does not pay.
  std::optional<Extent> extent(const RationalCompliance& structure, double rev_per_s,
                               double tolerance) const;

  /// Those that count at one phase. None where there is no leader.
  void select(const Extent& extent, const LineResponses& responses, double tolerance,
              Skyline& skyline);

 private:
  int harmonics_for(double greatest_gain_m_per_n, double tolerance) const;
  /// For one line after another from a leader. Each also feels the force that the one before passes
  /// on.
  double share_of(double gain_m_per_n, std::size_t places, double& passed_on) const;
  double coupling(std::size_t places) const { return places < sizes_.size() ? sizes_[places] : 0; }

  const Milling& milling_;
  double depth_m_;
  std::vector<double> sizes_;  ///< No |T| from that harmonic on is larger.
  double spring_n_per_m_ = 0;
  double damper_m2_per_n_ = 0;  ///< The damper's T over a tooth's.
  std::vector<double> gains_;
  std::vector<double> shares_;
};

}  // namespace taplobe::exact
