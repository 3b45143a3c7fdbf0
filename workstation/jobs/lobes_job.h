#pragma once

#include <optional>
#include <string>
#include <vector>

#include "stability/lobes.h"
#include "stability/lobes/mode_shares.h"
#include "stability/lobes/radial_chart.h"
#include "stability/lobes/recommend.h"
#include "workstation/jobs/outcome.h"
#include "workstation/jobs/sources.h"
#include "workstation/report/display.h"

namespace taplobe {

/// The sources as the stability functions take them, with what reading and fitting had to say.
struct PreparedStructure {
  Structure structure;
  std::vector<std::string> names;  ///< Of the sources, for the report.
  Warnings warnings;
  std::vector<Frf> shown_frfs;  ///< Drawn in the report as the measurement.
  Model shown_model;            ///< What was fitted to them, without modes from other sources.
};

struct PrepareOptions {
  bool fit = true;                ///< False: the measured lines are used as they are.
  std::optional<Band> band;       ///< Empty: each FRF's usable band.
  std::optional<int> mode_count;  ///< Empty: as many as the data supports.
};

/// Fits the sources' FRFs, unless told not to, and adds their models.
PreparedStructure prepare_structure(const Sources& sources, const PrepareOptions& options = {},
                                    const Progress& progress = {});

/// The measured and fitted compliance and its coherence, for a report.
std::vector<Block> measurement_evidence(const PreparedStructure& prepared, const Display& display);

struct LobesRequest {
  Cut cut;
  LobesOptions lobes;
  RecommendOptions recommend;
  std::optional<double> axial_depth_m;  ///< Adds the chart of radial depth at this axial depth.
  std::vector<Series> overlays;         ///< Drawn on the lobes, in display units: trial cuts, say.
  Display display;
};

/// The `lobes` command: the chart, the recommended cuts and the report.
Outcome lobes_job(const PreparedStructure& prepared, const LobesRequest& request,
                  const Progress& progress = {});

}  // namespace taplobe
