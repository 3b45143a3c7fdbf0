#pragma once

#include <vector>

#include "stability/listening/heard_cut.h"
#include "workstation/report/document.h"
#include "workstation/report/json.h"

namespace taplobe {

/// {verdict, conclusive, severity, chatter_hz, kind, family_hz[], onset_s, rpm_measured,
/// stretches[], squeals[], severity_over_time{time_s[], severity[]}}
Json to_json(const HeardCut& heard);

Table stretches_table(const HeardCut& heard);

/// The spectrum where the verdict holds, with each line marked by its kind.
Plot cut_spectrum_plot(const HeardCut& heard);

/// The judged part of the judged channel.
Plot spectrogram_plot(const Recording& recording, const HeardCut& heard);

/// The severity through time, with the band in which a verdict is not conclusive.
Plot severity_plot(const HeardCut& heard);

/// The harmonics and the other lines through time.
Plot cut_levels_plot(const HeardCut& heard);

}  // namespace taplobe
