#include "stability/trials/evidence.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "stability/cut/cut_properties.h"
#include "stability/cut/force_law.h"

namespace taplobe::trials {

double chatter_chance(double ln_over_limit) {
  constexpr double kWronglyStable = 0.02;
  constexpr double kWronglyChatter = 0.002;
  constexpr double kSoftness = 0.015;
  constexpr double kHalfFaded = 0.3;
  const double fade = kHalfFaded / (kHalfFaded + std::abs(ln_over_limit));
  constexpr double kSure = 16 * kSoftness;  // Past this, only a wrong entry is left to chance.
  const double chance = std::abs(ln_over_limit) > kSure
                            ? (ln_over_limit > 0 ? 1 : 0)
                            : 1 / (1 + std::exp(-ln_over_limit / kSoftness));
  return chance * (1 - fade * kWronglyStable) + (1 - chance) * fade * kWronglyChatter;
}

std::vector<std::size_t> material_numbers(std::span<const TrialCut> trials, const Cut& cut) {
  std::vector<Cut> materials{cut};
  std::vector<std::size_t> numbers;
  for (const TrialCut& trial : trials) {
    const auto known = std::ranges::find_if(
        materials, [&](const Cut& one) { return kinship(trial, one) == Kinship::same_material; });
    numbers.push_back(static_cast<std::size_t>(known - materials.begin()));
    if (known == materials.end()) {
      materials.push_back(cut_of(trial, cut));
      std::visit([&](auto& kind) { kind.material = trial.set_up.material; }, materials.back());
    }
  }
  return numbers;
}

std::vector<std::vector<std::size_t>> sharing_a_chart(std::span<const TrialCut> trials,
                                                      const Cut& cut) {
  const std::vector<std::size_t> materials = material_numbers(trials, cut);
  std::map<std::tuple<std::size_t, double, MillingDirection, double>, std::vector<std::size_t>>
      groups;
  for (std::size_t i = 0; i < trials.size(); ++i) {
    const Cut made = cut_of(trials[i], cut);
    const MillingCut milling =
        std::holds_alternative<MillingCut>(made) ? std::get<MillingCut>(made) : MillingCut{};
    groups[{materials[i], milling.radial_depth_m, milling.direction, milling.feed_angle_rad}]
        .push_back(i);
  }
  std::vector<std::vector<std::size_t>> all;
  for (auto& [key, members] : groups) {
    all.push_back(std::move(members));
  }
  return all;
}

Evidence::Evidence(const Model& model, const Cut& cut, std::span<const TrialCut> trials,
                   std::span<const std::size_t> chosen, const Departures& centre, double reach,
                   const Progress& progress)
    : edges_(edge_count(cut)),
      milling_(std::holds_alternative<MillingCut>(cut)),
      cuts_(chosen.size()) {
  std::vector<std::size_t> place(trials.size(), chosen.size());
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    place[chosen[i]] = i;
  }
  const std::vector<std::size_t> materials = material_numbers(trials, cut);
  for (std::vector<std::size_t>& members : sharing_a_chart(trials, cut)) {
    std::erase_if(members, [&](std::size_t i) { return place[i] == chosen.size(); });
    if (members.empty()) {
      continue;
    }
    const Cut made = cut_of(trials[members.front()], cut);
    std::vector<double> speeds;
    double deepest_m = 0;
    for (const std::size_t i : members) {
      const TrialCut& trial = trials[i];
      const double depth_m =
          trial.depth_m * leading_coefficient_pa(cut_of(trial, cut)) / leading_coefficient_pa(made);
      cuts_[place[i]] = {&trial, tables_.size(), materials[i], std::log(trial.rev_per_s),
                         std::log(depth_m)};
      speeds.push_back(trial.rev_per_s);
      deepest_m = std::max(deepest_m, depth_m);
    }
    // A limit several times deeper than any trial can still be wrong by that much.
    tables_.emplace_back(model, with_max_depth(made, std::max(max_depth_m(cut), 4 * deepest_m)),
                         centre[materials[members.front()]]);
    tables_.back().cover(speeds, reach, progress);
  }
}

double Evidence::ln_likelihood(const Departures& machine, std::size_t first,
                               std::size_t last) const {
  constexpr std::size_t kAtOnce = 32;
  std::vector<LimitTable::Offset> offsets(machine.size());
  std::array<std::size_t, kAtOnce> nodes{};
  std::array<LimitTable::Guess, kAtOnce> limits;
  double sum = 0;
  double product = 1;
  for (; first < last; first += kAtOnce) {
    const std::span some = std::span(cuts_).subspan(first, std::min(kAtOnce, last - first));
    for (std::size_t i = 0; const Seen& seen : some) {
      LimitTable::Offset& offset = offsets[seen.material];
      if (offset.modes.empty()) {
        offset = tables_[seen.table].offset_of(machine[seen.material]);
      }
      nodes[i++] = tables_[seen.table].node_for(offset, seen.ln_speed);
    }
    for (std::size_t i = 0; const Seen& seen : some) {
      limits[i] = tables_[seen.table].limit_from(nodes[i], offsets[seen.material], seen.ln_speed);
      ++i;
    }
    for (std::size_t i = 0; const Seen& seen : some) {
      const LimitTable::Guess& limit = limits[i++];
      const double chance = chatter_chance(seen.ln_depth - limit.ln_depth);
      product *= seen.trial->chatter ? chance * fit_of_frequency(*seen.trial, limit) : 1 - chance;
      if (product < 1e-200) {
        sum += std::log(std::exchange(product, 1));
      }
    }
  }
  return sum + std::log(product);
}

/// Heavy-tailed, since the frequency may be a sideband, or that of a mode that nobody tapped.
double Evidence::fit_of_frequency(const TrialCut& trial, const LimitTable::Guess& limit) const {
  constexpr double kStray = 0.004;
  constexpr double kSideband = 0.3;
  if (!trial.chatter_hz) {
    return 1;
  }
  const auto fit = [&](double off_hz) {
    const double z = off_hz / (kFrequencyScatter * *trial.chatter_hz);
    const double root = 1 + z * z / 5;  // Student's t with five degrees of freedom
    return 1 / (root * root * root);
  };
  const double sideband_hz =
      family_distance_hz(*trial.chatter_hz, limit.chatter_hz, edges_ * trial.rev_per_s);
  return kStray + std::max(fit(*trial.chatter_hz - limit.chatter_hz),
                           milling_ ? kSideband * fit(sideband_hz) : 0);
}

}  // namespace taplobe::trials
