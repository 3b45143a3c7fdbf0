#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "fitting/model.h"
#include "stability/frequency_domain/compliance.h"

namespace taplobe {

/// Changes to (ln frequency, ln damping ratio, ln stiffness, angle in rad) of each mode in turn.
using ModeChanges = std::vector<double>;

/// The fitted band, widened to hold any typed modes.
Band known_band(const Model& model);

/// `count` changes, an even number, from the model's normal distribution, the same on every call.
/// They come in opposite pairs and cover each principal axis evenly (a Latin hypercube), so few
/// are needed to find a percentile.
std::vector<ModeChanges> draw_changes(const Model& model, std::size_t count);

/// The modes after the changes.
Model changed(const Model& model, const ModeChanges& changes);

/// The machines that a model's uncertainty allows, drawn at first use. It refers to the model.
class DrawnMachines {
 public:
  explicit DrawnMachines(const Model& model);

  const Model& model() const { return model_; }
  /// Whether the model is uncertain at all.
  bool differ() const { return differ_; }

  /// For a band in which each machine costs a whole chart, and for one in which it costs little.
  const std::vector<ModeChanges>& few() const;
  const std::vector<ModeChanges>& many() const;

  /// Whether the uncertainty moves the compliance by so little, against its peak, that first order
  /// is enough. It is not where a frequency's relative error nears the damping ratio.
  bool first_order_holds() const;
  /// An onset that is more times as deep as the limit comes first on none of the machines.
  double onset_reach() const;

  /// For a fit, where first order holds, G + sum (dG / dp) dp. Where modes overlap, the data fix
  /// their sum far better than each of them, and the covariance is long and thin. The changes then
  /// cancel to first order only: changed() would give machines that the measurement rules out.
  /// Outside known_band() the change stays what it is at the edge, and dies away above: a residual
  /// term's peak is no resonance that was seen.
  Compliance compliance(const ModeChanges& changes) const;

 private:
  struct Drawn;
  const Drawn& drawn() const;

  const Model& model_;
  bool differ_;
  std::shared_ptr<Drawn> drawn_;
};

}  // namespace taplobe
