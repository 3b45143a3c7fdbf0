#include "workstation/jobs/prepared_structure.h"

#include <algorithm>
#include <iterator>

#include "fitting/fit_taps.h"
#include "stability/lobes/tip_structure.h"
#include "workstation/jobs/fit_job.h"
#include "workstation/report/views/fit_view.h"
#include "workstation/report/views/frf_view.h"

namespace taplobe {
namespace {

/// Lines that are used as they are leave as much unseen as fitted ones. It takes modes to tell how
/// much, so a fit is made for that alone.
void bound_hidden_modes(Structure& structure, const Progress& progress) {
  try {
    std::ranges::move(fit_taps(structure.unfitted_frfs, {}, progress).model.hidden,
                      std::back_inserter(structure.model.hidden));
  } catch (const InputError& error) {
    structure.findings.push_back(Finding::stop(
        "poor_fit",
        std::string("No mode outside the band can be ruled out, since none can be fitted. ") +
            error.what()));
  }
}

}  // namespace

PreparedStructure prepare_structure(const Sources& sources, const PrepareOptions& options,
                                    const Progress& progress) {
  PreparedStructure prepared{.names = sources.names};
  if (std::vector<Frf> frfs = lowest_taps(sources.frfs()); !options.fit && !frfs.empty()) {
    for (Frf& frf : frfs) {
      frf.band = options.band.value_or(frf.band);
    }
    prepared.structure = {.model = sources.model.value_or(Model{}),
                          .unfitted_frfs = std::move(frfs),
                          .findings = sources.findings,
                          .trials = sources.trials,
                          .overhang_m = sources.overhang_m};
    bound_hidden_modes(prepared.structure, progress);
    return prepared;
  }
  FittedSources fitted =
      fit_sources(sources, {.band = options.band, .mode_count = options.mode_count}, progress);
  prepared.structure = {.model = std::move(fitted.model),
                        .fitted_frfs = fitted.frfs(),
                        .findings = std::move(fitted.findings),
                        .trials = sources.trials,
                        .overhang_m = sources.overhang_m};
  prepared.curves = std::move(fitted.curves);
  if (fitted.fit) {
    prepared.verdict = fitted.fit->verdict;
  } else if (options.band || options.mode_count || !options.fit) {
    prepared.structure.findings.push_back(Finding::note(
        "option_unused",
        "The sources are models already, so the options for fitting have no effect."));
  }
  return prepared;
}

PreparedStructure at_tip(PreparedStructure prepared, const Cut& cut) {
  prepared.structure = tip_structure(std::move(prepared.structure), cut);
  return prepared;
}

std::vector<Block> measurement_evidence(const PreparedStructure& prepared, const Display& display) {
  std::vector<Block> blocks = fit_evidence(prepared.curves, display);
  for (const Frf& frf : prepared.structure.unfitted_frfs) {
    append(blocks, {real_part_plot(frf, display), imaginary_part_plot(frf, display)});
    if (!frf.coherence.empty()) {
      blocks.emplace_back(coherence_plot(frf));
    }
  }
  if (!prepared.verdict.empty()) {
    blocks.insert(blocks.begin(), Paragraph{prepared.verdict});
  }
  if (!blocks.empty()) {
    blocks.insert(blocks.begin(), Heading{"The measurement"});
  }
  return blocks;
}

}  // namespace taplobe
