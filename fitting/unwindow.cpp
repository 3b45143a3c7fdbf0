#include "fitting/unwindow.h"

#include <algorithm>

#include "acquisition/review/frf_quality.h"
#include "fitting/fit.h"

namespace taplobe {
namespace {

std::vector<Frf> unwindowed(std::span<const Frf> frfs, Trust least, const Progress& progress) {
  std::vector<Frf> result(frfs.begin(), frfs.end());
  Model model;
  try {
    model = fit_modes(frfs, {}, progress).model;
  } catch (const InputError&) {
    return result;
  }
  if (model.trust > least) {
    return result;
  }
  for (Frf& frf : result) {
    const std::vector<Complex> windowed = modelled_lines(model, frf);
    frf.window_decay_per_s = 0;
    const std::vector<Complex> plain = modelled_lines(model, frf);
    for (std::size_t k = 0; k < plain.size(); ++k) {
      frf.compliance[k] += plain[k] - windowed[k];
      // An error in a pole shows in the lines as the square of their size.
      if (!frf.variance.empty() && std::norm(plain[k]) > std::norm(windowed[k])) {
        frf.variance[k] *= std::pow(std::norm(plain[k] / windowed[k]), 2);
      }
    }
  }
  return result;
}

}  // namespace

std::vector<Frf> without_window(std::span<const Frf> frfs, const Progress& progress) {
  return unwindowed(frfs, Trust::good, progress);
}

Measurement review_frfs_of_any_window(std::vector<Frf> frfs, const Progress& progress) {
  std::vector<Frf*> at_odds;
  for (Frf& frf : frfs) {
    const auto differs = [&](const Frf& other) {
      return other.axes == frf.axes && other.body == frf.body &&
             other.window_decay_per_s != frf.window_decay_per_s;
    };
    if (frf.window_decay_per_s != 0 && std::ranges::any_of(frfs, differs)) {
      at_odds.push_back(&frf);
    }
  }
  Findings mended;
  for (Frf* frf : at_odds) {
    // A fit needs the band and the sign. What one FRF lacks, the others may have.
    Measurement alone = review_frfs({*frf});
    const Findings own = doubts_about(alone.frfs.front(), std::nullopt);
    std::erase_if(alone.findings,
                  [&](const Finding& finding) { return has_code(own, finding.code); });
    add_findings(mended, alone.findings);
    *frf = unwindowed(alone.frfs, Trust::fair, progress).front();
  }
  Measurement result = review_frfs(std::move(frfs));
  add_findings(result.findings, mended);
  return result;
}

}  // namespace taplobe
