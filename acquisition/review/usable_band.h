#pragma once

#include <cstddef>
#include <vector>

#include "acquisition/frf.h"
#include "base/error.h"
#include "base/finding.h"

namespace taplobe {

/// Indices of lines, from `first` up to but not including `end`.
struct LineRange {
  std::size_t first = 0;
  std::size_t end = 0;
};

/// The lines of the FRF's band; all of them while that is empty.
LineRange band_lines(const Frf& frf);

/// Throws InputError unless the band has enough lines to be judged, some of them not zero.
void require_lines(const Frf& frf);

/// The variance of one line by itself (see Frf::correlated_lines); zero where unknown.
double line_scatter(const Frf& frf, std::size_t line);

/// The band's lines less those in its gaps, as at a notch of the force, whose error is over a third
/// of their size and a twentieth of the peak. For whoever cannot weigh the lines by their variance.
std::vector<std::size_t> sound_lines(const Frf& frf);

/// The line of the band's greatest compliance, passing over single stray lines.
std::size_t peak_line(const Frf& frf);

/// The width, in Hz, over which the compliance around `line` stays above 1/sqrt(2) of its value
/// there: 2 zeta f for a lone mode.
double half_power_width_hz(const Frf& frf, std::size_t line);

/// The band's greatest compliance, as it would be without the window.
struct CompliancePeak {
  double frequency_hz = 0;
  double compliance_m_per_n = 0;
  double window_loss = 0;  ///< The lines show the peak lower by this fraction.
};
CompliancePeak peak_of(const Frf& frf);

/// Fills in the variance of an FRF that has none, from the scatter between neighbouring lines and
/// from the coherence where that is known.
void estimate_variance(Frf& frf);

/// Narrows the band to run from the first to the last stretch of lines, or resonance, that stands
/// clear of its noise. Gaps between them stay in, with their variance. Drift is repeatable and so
/// leaves no scatter, but shows as a compliance that grows as 1/f^2 or faster toward zero
/// frequency; it counts as noise, and is put into the variance.
void judge_band(Frf& frf, Findings& findings);

}  // namespace taplobe
