#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "acquisition/frf.h"
#include "acquisition/recording.h"
#include "base/finding.h"
#include "base/progress.h"

namespace taplobe {

/// One blow of the hammer and what became of it.
struct Hit {
  double time_s = 0;  ///< Of the force's peak, in its recording.
  double peak_force_n = 0;
  std::string rejection;  ///< What was wrong and what to do; empty for an accepted hit.

  /// Its raw samples, from before the blow to the end of the ring-down. Measuring the records of a
  /// test's hits again gives the same compliance.
  Recording record;

  bool accepted() const { return rejection.empty(); }
};

enum class Estimator { h1, h2, hv };
enum class Excitation { hammer, shaker };

struct FrfOptions {
  std::optional<Axes> axes;  ///< For channels that state no direction; else x.
  Estimator estimator = Estimator::h1;
  std::optional<Excitation> excitation;      ///< Empty: told from the force signal.
  std::optional<double> record_s;            ///< Empty: chosen from the ring-down.
  std::optional<double> window_decay_per_s;  ///< Empty: chosen from the signal; 0: no window.

  /// False for a calibration: the sign, the pickup's mass and the size are left as measured.
  bool is_structure = true;

  TapHeights heights;
};

/// The compliances from one force direction, and the hits behind them.
struct Measurement {
  std::vector<Frf> frfs;  ///< One for each response direction, its band judged.
  std::vector<Hit> hits;  ///< Empty for a shaker test or an imported FRF.
  Findings findings;

  std::optional<Excitation> excitation;  ///< Empty for an imported FRF.

  /// The force's amplitude over its greatest, at each line of the first FRF; empty if unknown.
  std::vector<double> force_level;

  int hits_used() const;
};

/// A hit's force around its peak, for showing: without its offset, and with the peak positive.
struct ForcePulse {
  std::vector<double> time_s;  ///< From the peak.
  std::vector<double> force_n;
};

/// Empty for a hit that comes without its record.
ForcePulse force_pulse(const Hit& hit);

/// Finds, judges and averages the hits (or the shaker's frames) of all the recordings. Throws
/// InputError, with the reasons, where nothing usable remains.
Measurement measure_compliance(std::span<const Recording> recordings, const FrfOptions& options,
                               const Progress& progress = {});

/// Readies FRFs that were measured elsewhere: averages repeats of the same axes, judges each usable
/// band (within the band already set, if any), and notices a reversed or conjugated driving point.
Measurement review_frfs(std::vector<Frf> frfs);

}  // namespace taplobe
