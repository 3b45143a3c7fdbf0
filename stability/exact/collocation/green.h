#pragma once

#include <cstddef>
#include <vector>

#include "stability/exact/collocation/mesh.h"
#include "stability/exact/eigenvalues/lanes.h"

namespace taplobe::exact {

/// The structure's exact answer to a polynomial force over one panel, projected back on the
/// polynomials (Galerkin). Its state is the real and imaginary part of each pole's amplitude q,
/// with dq/dt = pole q + force shape . F. The matrices are real, and stored by rows.
struct PanelResponse {
  std::size_t unknowns = 0;
  std::vector<double> motion_by_force;
  std::vector<double> motion_by_state;  ///< The state at the panel's start.
  std::vector<double> state_by_force;   ///< The state at its end.
  std::vector<Complex> decay;           ///< exp(pole length), for each pole.
};

/// From the force at a mesh's nodes to the motion there: the structure's Green's operator. A
/// product costs time in proportion to nodes times poles.
class Green {
 public:
  struct Step {
    std::size_t first_unknown = 0;
    std::size_t response = 0;     ///< Panels of one length share theirs.
    std::vector<Complex> flight;  ///< exp(pole flight time); empty where there is no flight.
  };

  Green(const Plane& plane, const Mesh& mesh);

  /// The motion that, like the force, is `multiplier` times as large a period later.
  void apply(const Lanes& multiplier, const Lanes* force, Lanes* motion);

  std::size_t states() const { return 2 * period_decay_.size(); }
  const std::vector<Step>& steps() const { return steps_; }
  const PanelResponse& response(const Step& step) const { return responses_[step.response]; }

 private:
  std::vector<Step> steps_;
  std::vector<PanelResponse> responses_;
  std::vector<Complex> period_decay_;
  std::vector<Lanes> scratch_;
};

}  // namespace taplobe::exact
