#pragma once

#include <memory>
#include <optional>

#include "stability/cut/cut.h"
#include "stability/cut/limit.h"
#include "stability/frequency_domain/any_speed.h"
#include "stability/frequency_domain/compliance.h"
#include "stability/frequency_domain/mean_force.h"

namespace taplobe {

class SpaceBorder;

/// The border of stability in the frequency domain: the least b > 0 for which, at some frequency,
///   det(I + b ((1 - overlap exp(-j w T)) K + j w (C / V) D) G(j w)) = 0.
/// For turning that is Merritt's equation, and exact. For milling it is the average method of
/// Altintas and Budak, which ignores the helix and misses the flip lobes of light cuts. With a
/// shaped edge the matrices are 3 x 3 and change with b: see SpaceForce.
class Border {
 public:
  Border(Compliance compliance, const Cut& cut);

  /// Empty where no depth up to the cut's maximum chatters. `tolerance` is relative.
  std::optional<Limit> limit(double rev_per_s, double tolerance = 1e-8) const;

 private:
  struct Tables;
  std::shared_ptr<const Tables> tables_;      ///< For a plane problem,
  std::shared_ptr<const SpaceBorder> space_;  ///< or for any other.
};

}  // namespace taplobe
