#pragma once

#include <optional>
#include <string>
#include <vector>

// What sticks out of a spindle, as round bars in a row. Heights run from the tip toward the
// spindle, and the assembly ends at a plane: its root.

namespace taplobe::coupling {

/// Of a bar by itself. Nearly all of a machine's damping is in its joints and bearings.
inline constexpr double kBarLossFactor = 0.002;

struct Solid {
  double modulus_pa = 0;
  double density_kg_per_m3 = 0;
  double poisson = 0;
  double loss_factor = kBarLossFactor;  ///< Eta, of the complex modulus E (1 + j eta).

  friend bool operator==(const Solid&, const Solid&) = default;
};

inline constexpr Solid kSteel{200e9, 7800, 0.29};
inline constexpr Solid kCarbide{560e9, 14500, 0.22};
inline constexpr Solid kHighSpeedSteel{210e9, 8100, 0.29};

/// Flutes bend like a bar of this part of their diameter (Kops and Vo).
inline constexpr double kFlutedDiameter = 0.8;

/// The standard deviation of a joint's logarithms where none is stated. It is a factor of two.
inline constexpr double kUsualJointSpread = 0.7;

/// Two springs with no length, of stiffness k (1 + j eta). `Joint{}` is one piece.
struct Joint {
  double m_per_n = 0;
  double rad_per_nm = 0;
  double loss_factor = 0;
  double spread = kUsualJointSpread;       ///< Standard deviation of ln stiffness,
  double loss_spread = kUsualJointSpread;  ///< and of ln loss factor.

  /// Nobody knows its figures. They stay zero, which is the tight end of what it may be.
  bool unknown = false;

  bool yields() const { return m_per_n > 0 || rad_per_nm > 0; }
};

/// A bar that sits in a segment's bore and bends with it.
struct Shank {
  double diameter_m = 0;
  Solid material;

  friend bool operator==(const Shank&, const Shank&) = default;
};

struct Segment {
  double length_m = 0;
  double diameter_m = 0;  ///< At the end nearer the tip.
  Solid material;
  std::optional<double> upper_diameter_m;  ///< Of a cone.
  double bore_m = 0;
  bool flutes = false;
  std::optional<Shank> shank;
  std::optional<Joint> joint;  ///< At its upper end. Empty: not stated; see with_implied_joints().
  std::optional<double> length_sigma_m;  ///< Empty: as a rule or a drawing gives it.

  double top_diameter_m() const { return upper_diameter_m.value_or(diameter_m); }
};

struct Assembly {
  std::vector<Segment> segments;  ///< From the tip toward the spindle.
  std::string name;               ///< For messages.

  double length_m() const;
};

/// Marks an unknown joint wherever none is stated although two parts must meet: where the material
/// changes, and where a shank enters its holder.
Assembly with_implied_joints(Assembly assembly);

/// Whether both have the same section and material at their roots.
bool same_root(const Assembly& a, const Assembly& b);

/// Whether both have the same shank in the same holder, as far as they are drawn.
bool same_grip(const Assembly& a, const Assembly& b);

/// Whether any joint, stated or implied, is unknown.
bool has_unknown_joint(const Assembly& assembly);

/// Whether it is a cutter alone: carbide or HSS with no joint, not even at its root.
bool ends_in_shank(const Assembly& assembly);

/// Whether its root is steel that no chuck held: it holds a cutter itself, or is wider than a
/// shank.
bool ends_in_holder(const Assembly& assembly);

/// How many segments, from the tip, are the cutter: those below the first joint, else all.
std::size_t cutter_segments(const Assembly& assembly);

/// From the tip to that joint.
double overhang_m(const Assembly& assembly);

/// A piece of uniform Timoshenko beam.
struct Slice {
  double length_m = 0;
  double bending_nm2 = 0;  ///< EI
  double shear_n = 0;      ///< Kappa G A
  double kg_per_m = 0;     ///< Rho A
  double rotary_kg_m = 0;  ///< Rho I
  double loss_factor = 0;
  Joint joint;  ///< At its upper end.
};

/// From the tip up: one for a cylinder, and for a cone so many steps that it bends the same to
/// 0.1%. A shank adds its EI, GA and mass to its holder's.
std::vector<Slice> slices_of(const Assembly& assembly);

}  // namespace taplobe::coupling
