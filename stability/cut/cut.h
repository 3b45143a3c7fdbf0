#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/direction.h"

namespace taplobe {

/// A corner of a spindle's power curve, at the tool.
struct SpindlePower {
  double rev_per_s = 0;
  double power_w = 0;
};

/// Kienzle's law: the force on an edge goes as h^(1 - exponent) with the chip's thickness h. The
/// cut's coefficients are its tangent at `chip_m`.
struct ChipLaw {
  double chip_m = 0;
  double exponent = 0;
};

/// Where a cut's coefficients come from: its file, the material table, or a stored measurement.
enum class CoefficientOrigin { stated, typical, measured };

inline constexpr std::size_t kMaxMaterialName = 100;  ///< Bytes.

/// What the machine, the tool and the material allow, whatever the chatter.
struct CutLimits {
  std::optional<double> min_rev_per_s;
  std::optional<double> max_rev_per_s;
  std::optional<double> max_power_w;
  std::optional<double> max_torque_nm;
  std::optional<double> flute_length_m;
  std::optional<double> min_cutting_speed_m_per_s;
  std::optional<double> max_cutting_speed_m_per_s;
  std::vector<SpindlePower> power_curve;      ///< By rising speed; straight between them.
  std::optional<double> max_surface_error_m;  ///< The tolerance of a finishing cut.
};

enum class TurningOperation { turning, boring, parting, threading };

/// A cut with edges that never leave it (Merritt). Its "depth" is the chip's width b.
struct TurningCut {
  TurningOperation operation = TurningOperation::turning;
  double ks_pa = 0;             ///< Resultant force per chip area.
  double normal_angle_rad = 0;  ///< Surface normal, from +x.
  double force_angle_rad = 0;   ///< Beta, from the normal.
  double overlap = 1;           ///< Mu, 0 to 1.
  int edges = 1;
  double max_depth_m = 0.05;
  std::optional<double> diameter_m;
  std::optional<double> feed_per_rev_m;
  double process_damping_n_per_m = 0;  ///< C of the damper C b / V normal to the surface.
  double coefficient_spread = 0;       ///< Relative standard deviation of ks.
  std::string material;                ///< What is cut; empty if it is not named.
  CutLimits limits;
  std::optional<double> overhang_m;  ///< From the holder's face to the tip.
  /// With either of these, the "depth" is the depth of cut that the machinist sets.
  std::optional<double> entering_angle_rad;
  double nose_radius_m = 0;
  double kte_n_per_m = 0;  ///< Edge forces: along the cutting speed, and normal to the edge.
  double kre_n_per_m = 0;
  std::optional<ChipLaw> chip_law;  ///< Empty: the coefficients hold for any chip.
  CoefficientOrigin origin = CoefficientOrigin::stated;
};

enum class MillingDirection { up, down };

/// A tooth at angle phi, clockwise from +y with the feed along +x, cuts h = dx sin phi + dy cos phi
/// and feels Ft = kt a h and Fr = kr a h. The "depth" a is axial.
struct MillingCut {
  int teeth = 0;
  double diameter_m = 0;
  double radial_depth_m = 0;
  MillingDirection direction = MillingDirection::down;
  double kt_pa = 0;
  double kr_pa = 0;
  double feed_angle_rad = 0;  ///< From +x toward +y.
  double max_depth_m = 0.05;

  /// Empty for straight teeth, one angle for all teeth, or one for each. At height z above the tip
  /// a tooth's angle is less by 2 z tan(helix) / diameter.
  std::vector<double> helix_rad;

  /// Empty for even pitch. Otherwise entry j is the angle, at the tip, by which tooth j trails the
  /// tooth before it; the entries add up to a full turn.
  std::vector<double> pitch_rad;

  std::vector<double> runout_m;  ///< Empty, or each tooth's radius less the nominal one.
  std::optional<double> feed_per_tooth_m;
  double process_damping_n_per_m = 0;  ///< C of the damper C a / V along each tooth's chip.
  double coefficient_spread = 0;       ///< Relative standard deviation of kt and kr together.
  std::string material;                ///< What is cut; empty if it is not named.
  CutLimits limits;
  std::optional<double> overhang_m;  ///< From the holder's face to the tip.
  /// Whether advice must hold for every direction of feed. Limits are still at `feed_angle_rad`.
  bool feeds_every_way = false;
  double entering_angle_rad = kPi / 2;  ///< See edge_outline.h.
  double corner_radius_m = 0;
  /// The radial depth is measured from the last pass, which left the cutter's own outline, and not
  /// from an upright wall. The two are the same for a square shoulder.
  bool steps_over = false;
  double ka_pa = 0;  ///< See edge_pieces.h.
  double kte_n_per_m = 0;
  double kre_n_per_m = 0;
  double kae_n_per_m = 0;
  std::optional<ChipLaw> chip_law;  ///< Empty: the coefficients hold for any chip.
  CoefficientOrigin origin = CoefficientOrigin::stated;
};

using Cut = std::variant<TurningCut, MillingCut>;

/// Tooth angles between which the cutter is in the work.
struct Engagement {
  double entry_rad = 0;
  double exit_rad = 0;
};

/// With e = radial depth / diameter: 0 to acos(1 - 2e) going up, acos(2e - 1) to pi going down.
Engagement engagement(const MillingCut& cut);

/// Teeth or edges that pass in one revolution.
int edge_count(const Cut& cut);

double max_depth_m(const Cut& cut);

/// Whether the teeth's angles, of pitch or of helix, are the same to rounding.
bool all_alike(const std::vector<double>& angles_rad);

bool has_even_cutter(const MillingCut& cut);

inline constexpr double kSlowestRevPerS = 1.0 / 60;
inline constexpr double kFastestRevPerS = 1e6 / 60;

/// Throws InputError for a speed outside kSlowestRevPerS to kFastestRevPerS.
void require_usable_speed(double rev_per_s);

}  // namespace taplobe
