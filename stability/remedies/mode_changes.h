#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "base/progress.h"
#include "fitting/resonances.h"
#include "stability/cut/cut.h"

namespace taplobe {

/// Each is changed with the other two held: stiffening raises the frequency, adding mass lowers it.
enum class ModeProperty { stiffness, mass, damping };

inline constexpr std::array kModeProperties{ModeProperty::stiffness, ModeProperty::mass,
                                            ModeProperty::damping};

std::string to_string(ModeProperty property);

struct ModeChange {
  std::optional<std::size_t> mode;  ///< Index in the model; empty for all modes together.
  ModeProperty property = ModeProperty::stiffness;
  double factor = 1;
  std::vector<std::size_t> companions;  ///< The other modes of its resonance, which change too.
};

/// The change, extended to the whole of its mode's resonance.
ModeChange of_whole_resonance(const Model& model, ModeChange change);

/// For ordering: any change to one mode is smaller than one to all, then the nearer 1 the smaller.
std::pair<bool, double> size_of(const ModeChange& change);

/// The changed model, without the uncertainty that belonged to the measured one.
Model changed(Model model, const ModeChange& change);

/// The named_resonances() by falling share of the limit; the residual terms where there is none.
/// Throws InputError where no mode can chatter in the cut.
std::vector<Resonance> governing_resonances(const Model& model, const Cut& cut);

/// The any-speed depth as one property of one resonance is scaled.
struct ModeSweep {
  std::size_t mode = 0;  ///< The leading one.
  ModeProperty property = ModeProperty::stiffness;
  std::vector<double> factors;  ///< Rising from 1/4 to 4; 1/2, 1 and 2 are among them.
  std::vector<double> depths_m;

  double depth_at(double factor) const;  ///< At the nearest of `factors`.
};

/// Three sweeps for each resonance, in the order of governing_resonances().
std::vector<ModeSweep> sweep_modes(const Model& model, const Cut& cut,
                                   const Progress& progress = {});

/// For each property of each resonance, and of all modes together, the factor nearest to 1 (within
/// 1/10 to 10) that gives an any-speed depth of `depth_m`. Changes to one mode come first, the
/// smallest first.
std::vector<ModeChange> least_changes(const Model& model, const Cut& cut, double depth_m,
                                      const Progress& progress = {});

}  // namespace taplobe
