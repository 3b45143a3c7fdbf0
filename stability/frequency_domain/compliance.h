#pragma once

#include <functional>
#include <span>
#include <vector>

#include "acquisition/frf.h"
#include "base/error.h"
#include "base/finding.h"
#include "fitting/model.h"

namespace taplobe {

/// The compliance in the cutting plane at one frequency, in m/N: `xy` is motion along x for a force
/// along y.
struct ComplianceMatrix {
  Complex xx;
  Complex xy;
  Complex yx;
  Complex yy;

  /// Motion along `axes.response` for a force along `axes.force`.
  Complex along(const Axes& axes) const {
    const Direction& a = axes.response;
    const Direction& b = axes.force;
    return a.x * (xx * b.x + xy * b.y) + a.y * (yx * b.x + yy * b.y);
  }

  friend ComplianceMatrix operator+(const ComplianceMatrix& a, const ComplianceMatrix& b) {
    return {a.xx + b.xx, a.xy + b.xy, a.yx + b.yx, a.yy + b.yy};
  }
};

/// The rest of the compliance in three axes.
struct AxialCompliance {
  Complex xz;
  Complex yz;
  Complex zx;
  Complex zy;
  Complex zz;

  friend AxialCompliance operator+(const AxialCompliance& a, const AxialCompliance& b) {
    return {a.xz + b.xz, a.yz + b.yz, a.zx + b.zx, a.zy + b.zy, a.zz + b.zz};
  }
};

/// The compliance between tool and workpiece as a function of frequency: all that turning and the
/// average method need to know of a machine.
struct Compliance {
  /// Takes Hz. Called from several threads at once.
  std::function<ComplianceMatrix(double)> at;

  /// Rising frequencies, close enough that no resonance hides between two of them; results are
  /// refined between them. Chatter is sought from the first to the last only.
  std::vector<double> grid_hz;

  /// Empty where nothing moves along z. It stands apart because a square shoulder never asks.
  std::function<AxialCompliance(double)> axial;
};

/// A grid from 0 Hz to far above the modes, with steps of a fraction of the distance to the nearest
/// pole. `fineness` divides the steps, for a function whose resonances lie only near the modes'.
std::vector<double> resonance_grid(std::span<const Mode> modes, double fineness = 1);

Compliance model_compliance(const Model& model);
/// With a grid that is already known.
Compliance model_compliance(const Model& model, std::vector<double> grid_hz);

struct MeasuredCompliance {
  Compliance compliance;
  Findings findings;
};

/// Straight from the lines of measured FRFs, inside their usable bands, with any exponential window
/// and pickup mass taken out. The FRFs may lie along any directions; what they leave
/// open is rigid, xy stands for a missing yx, and the tool's and the workpiece's add.
MeasuredCompliance measured_compliance(std::span<const Frf> frfs);

/// The sum of two compliances, over the frequencies that both cover.
Compliance operator+(const Compliance& first, const Compliance& second);

}  // namespace taplobe
