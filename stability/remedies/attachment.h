#pragma once

#include <vector>

#include "stability/remedies/dynamics.h"

namespace taplobe {

enum class AttachmentKind {
  /// A mass hung from the cutting point on a spring and damper. With P the projection on its
  /// directions, G' = (I + G P Z)^-1 G, where Z = -m w^2 (k + jwc) / (k - m w^2 + jwc).
  absorber,

  /// Stone's spring and damper between the machine and the cutting point, with a mass at the point:
  /// G' = (I - m w^2 H)^-1 H, where H = G + P / (k + jwc).
  flexible_tool
};

/// A mass, spring and damper added at the point that was tapped.
struct Attachment {
  AttachmentKind kind = AttachmentKind::absorber;
  double mass_kg = 0;
  double stiffness_n_per_m = 0;
  double damper_n_s_per_m = 0;
  std::vector<Direction> directions = {kAxisX, kAxisY};  ///< At right angles.
  Body body = Body::tool;

  /// Of the mass on its spring, with the machine held still.
  double frequency_hz() const { return std::sqrt(stiffness_n_per_m / mass_kg) / kTwoPi; }
  double damping_ratio() const {
    return damper_n_s_per_m / (2 * std::sqrt(stiffness_n_per_m * mass_kg));
  }

  /// The same mass on the spring and damper that give these.
  Attachment tuned(double natural_hz, double ratio) const;
};

/// The compliance between tool and workpiece with the attachment in place. All three of its values
/// must be above zero.
Dynamics with_attachment(const Model& model, const Attachment& attachment);

}  // namespace taplobe
