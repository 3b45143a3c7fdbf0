#include "stability/cut/trial_cut.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "base/text.h"
#include "stability/cut/cut_properties.h"
#include "stability/cut/force_law.h"

namespace taplobe {
namespace {

bool nearly_equal(double a, double b) { return std::abs(a / b - 1) < 0.02; }

/// Feeding the opposite way turns the whole cut half round, which changes no limit.
bool along_one_line(double a_rad, double b_rad) {
  return std::abs(std::sin(a_rad - b_rad)) < 2 * kDegree;
}

template <typename Value, typename Same = std::equal_to<>>
bool may_be_same(const std::optional<Value>& a, const std::optional<Value>& b, Same same = {}) {
  return !a || !b || same(*a, *b);
}

bool may_be_same_cutter(const TrialSetUp& a, const TrialSetUp& b) {
  return may_be_same(a.teeth, b.teeth) && may_be_same(a.diameter_m, b.diameter_m, nearly_equal);
}

/// Without two names, a force that differs by more than one material varies tells them apart.
bool may_be_same_material(const TrialSetUp& a, const TrialSetUp& b) {
  constexpr double kOneMaterial = 1.6;
  if (!a.material.empty() && !b.material.empty()) {
    return lower_case(a.material) == lower_case(b.material);
  }
  return may_be_same(a.coefficient_pa, b.coefficient_pa,
                     [](double x, double y) { return std::max(x / y, y / x) < kOneMaterial; });
}

bool may_be_same_set_up(const TrialSetUp& a, const TrialSetUp& b) {
  return may_be_same_cutter(a, b) && may_be_same_material(a, b) &&
         may_be_same(a.direction, b.direction) &&
         may_be_same(a.feed_angle_rad, b.feed_angle_rad, along_one_line);
}

void require_usable_set_up(const TrialSetUp& set_up) {
  const auto outside = [](std::optional<double> value, double least, double most) {
    return value && !(*value >= least && *value <= most);
  };
  if (set_up.material.size() > kMaxMaterialName || !is_plain_text(set_up.material)) {
    throw InputError(
        fmt::format("A material must be a plain name of {} bytes at most.", kMaxMaterialName));
  }
  if (outside(set_up.teeth, 1, 200)) {
    throw InputError("A cutter has from 1 to 200 teeth.");
  }
  if (outside(set_up.diameter_m, 5e-6, 20) || outside(set_up.feed_m, 1e-8, 0.02) ||
      outside(set_up.coefficient_pa, 1e6, 1e11) || outside(set_up.feed_angle_rad, -1e3, 1e3)) {
    throw InputError(
        "The diameter, the feed, its angle or the cutting coefficient is not that of a real cut. "
        "Check the numbers and their units.");
  }
}

}  // namespace

TrialSetUp set_up_of(const Cut& cut) {
  TrialSetUp set_up{.material = material_of(cut),
                    .coefficient_pa = leading_coefficient_pa(cut),
                    .teeth = edge_count(cut)};
  if (const auto* milling = std::get_if<MillingCut>(&cut)) {
    set_up.diameter_m = milling->diameter_m;
    set_up.feed_m = milling->feed_per_tooth_m;
    if (milling->radial_depth_m < milling->diameter_m) {
      set_up.direction = milling->direction;
    }
    if (!milling->feeds_every_way) {
      set_up.feed_angle_rad = milling->feed_angle_rad;
    }
  } else {
    set_up.feed_m = std::get<TurningCut>(cut).feed_per_rev_m;
  }
  return set_up;
}

void require_usable(const TrialCut& trial) {
  constexpr double kDeepestM = 1;
  constexpr double kShallowestM = 1e-7;
  constexpr double kHighestHz = 1e6;
  require_usable_speed(trial.rev_per_s);
  require_usable_set_up(trial.set_up);
  for (const double depth_m : {trial.depth_m, trial.radial_depth_m.value_or(trial.depth_m)}) {
    if (!(depth_m >= kShallowestM && depth_m <= kDeepestM)) {
      throw InputError(fmt::format(
          "A depth of {:g} mm is not that of a real cut. Check the number and its unit.",
          1e3 * depth_m));
    }
  }
  if (trial.chatter_hz && !trial.chatter) {
    throw InputError(
        "A stable cut has no chatter frequency. Leave it out, or mark the cut as chatter.");
  }
  if (trial.chatter_hz && !(*trial.chatter_hz >= 1 && *trial.chatter_hz <= kHighestHz)) {
    throw InputError(
        "A chatter frequency must be from 1 Hz to 1 MHz. Leave it out if it is not known.");
  }
  for (const std::string* text : {&trial.date, &trial.note}) {
    if (text->size() > kMaxTrialText || !is_plain_text(*text)) {
      throw InputError(fmt::format(
          "A date or a note must be one line of plain text, of {} bytes at most.", kMaxTrialText));
    }
  }
}

Kinship kinship(const TrialCut& trial, const Cut& cut) {
  const TrialSetUp own = set_up_of(cut);
  if (!may_be_same_cutter(trial.set_up, own)) {
    return Kinship::other_cutter;
  }
  if (may_be_same_material(trial.set_up, own)) {
    return Kinship::same_material;
  }
  return trial.set_up.coefficient_pa ? Kinship::other_material : Kinship::other_cutter;
}

Cut cut_of(const TrialCut& trial, Cut cut) {
  const TrialSetUp& made = trial.set_up;
  const bool other_material = kinship(trial, cut) == Kinship::other_material;
  if (auto* milling = std::get_if<MillingCut>(&cut)) {
    milling->radial_depth_m =
        std::min(trial.radial_depth_m.value_or(milling->radial_depth_m), milling->diameter_m);
    milling->direction = made.direction.value_or(milling->direction);
    milling->feed_angle_rad = made.feed_angle_rad.value_or(milling->feed_angle_rad);
    milling->feeds_every_way = milling->feeds_every_way && !made.feed_angle_rad;
    milling->feed_per_tooth_m = made.feed_m ? made.feed_m : milling->feed_per_tooth_m;
  } else if (made.feed_m) {
    std::get<TurningCut>(cut).feed_per_rev_m = made.feed_m;
  }
  cut = at_own_chip(std::move(cut));
  return other_material ? with_force_scaled(cut, *made.coefficient_pa / leading_coefficient_pa(cut))
                        : cut;
}

bool belongs_on_chart(const TrialCut& trial, const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  return may_be_same_set_up(trial.set_up, set_up_of(cut)) &&
         (milling == nullptr || !trial.radial_depth_m ||
          nearly_equal(*trial.radial_depth_m, milling->radial_depth_m));
}

std::vector<std::optional<std::size_t>> contradictions(std::span<const TrialCut> trials) {
  constexpr double kSameSpeed = 0.002;
  std::vector<std::optional<std::size_t>> others(trials.size());
  for (std::size_t i = 0; i < trials.size(); ++i) {
    for (std::size_t j = 0; j < trials.size() && trials[i].chatter; ++j) {
      const TrialCut& loud = trials[i];
      const TrialCut& quiet = trials[j];
      if (!quiet.chatter && quiet.depth_m >= loud.depth_m &&
          (!quiet.radial_depth_m || !loud.radial_depth_m ||
           quiet.radial_depth_m == loud.radial_depth_m) &&
          std::abs(quiet.rev_per_s / loud.rev_per_s - 1) < kSameSpeed &&
          may_be_same_set_up(quiet.set_up, loud.set_up)) {
        others[i] = j;
        others[j] = i;
      }
    }
  }
  return others;
}

}  // namespace taplobe
