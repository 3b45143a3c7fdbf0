#pragma once

#include <span>
#include <vector>

#include "stability/cut/trial_cut.h"
#include "stability/trials/limit_table.h"

namespace taplobe::trials {

/// The chance that a cut is logged as chatter, given ln(depth / limit). Cuts within a few percent
/// of the limit go either way, and an entry may be plain wrong: one stable cut in fifty but, to
/// err toward shallow cuts, only one chatter in five hundred. Far from the limit, fewer still.
double chatter_chance(double ln_over_limit);

/// The relative scatter of a heard chatter frequency about the one at the limit.
inline constexpr double kFrequencyScatter = 0.006;

/// For each trial, 0 if it is in the cut's material, or else its material's number from 1.
std::vector<std::size_t> material_numbers(std::span<const TrialCut> trials, const Cut& cut);

/// The indices of the trials, in groups that share one chart: those with the same material, radial
/// depth and directions.
std::vector<std::vector<std::size_t>> sharing_a_chart(std::span<const TrialCut> trials,
                                                      const Cut& cut);

/// One machine in each material, by its number. They share their modes.
using Departures = std::vector<Departure>;

/// The likelihood of trial cuts, by limits from tables about one machine.
class Evidence {
 public:
  /// Of the `chosen` trials, in that order. `centre` has an entry for each material.
  Evidence(const Model& model, const Cut& cut, std::span<const TrialCut> trials,
           std::span<const std::size_t> chosen, const Departures& centre, double reach,
           const Progress& progress);

  std::size_t size() const { return cuts_.size(); }

  /// Of the trials from `first` up to `last`.
  double ln_likelihood(const Departures& machine, std::size_t first, std::size_t last) const;

 private:
  struct Seen {
    const TrialCut* trial = nullptr;
    std::size_t table = 0;
    std::size_t material = 0;
    double ln_speed = 0;
    double ln_depth = 0;  ///< What it would be with the table's force, which has another feed.
  };

  double fit_of_frequency(const TrialCut& trial, const LimitTable::Guess& limit) const;

  int edges_;
  bool milling_;
  std::vector<LimitTable> tables_;
  std::vector<Seen> cuts_;
};

}  // namespace taplobe::trials
