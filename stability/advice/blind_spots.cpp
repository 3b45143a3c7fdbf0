#include "stability/advice/blind_spots.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "fitting/hidden_advice.h"
#include "fitting/hidden_modes.h"
#include "stability/advice/recommend.h"
#include "stability/frequency_domain/border.h"
#include "stability/lobes/draws.h"

namespace taplobe {
namespace {

/// A doubt that costs less than this share of a depth is not worth a word.
constexpr double kNotable = 0.98;

/// By turning's or the average method's border, over the fastest speeds, where the best cuts are.
class QuickChart {
 public:
  QuickChart(const Compliance& compliance, const Cut& cut) : cut_(cut) {
    constexpr int kMostSpeeds = 110;
    const SpeedRange range = default_speed_range(compliance, cut);
    slowest_rev_per_s_ = range.low_rev_per_s;
    for (int i = -kStepsInMargin; i < kMostSpeeds; ++i) {
      speeds_.push_back(range.high_rev_per_s * std::pow(kStep, -i));
      depths_m_.push_back(max_depth_m(cut));
      if (i > kStepsInMargin && speeds_.back() < range.low_rev_per_s) {
        break;
      }
    }
    lower_to(compliance);
  }

  template <typename DepthAt>
  void lower(const DepthAt& depth_m) {
    for (std::size_t i = 0; i < speeds_.size(); ++i) {
      depths_m_[i] = std::min(depths_m_[i], depth_m(speeds_[i]));
    }
  }

  void lower_to(const Compliance& compliance) {
    constexpr double kTolerance = 1e-3;
    const Border border(compliance, cut_);
    lower([&](double speed) { return depth_of(border.limit(speed, kTolerance)); });
  }

  /// The cut with the greatest removal rate that the machine and the speed margin allow.
  RecommendedCut best() const {
    RecommendedCut best;
    for (std::size_t i = kStepsInMargin; i + kStepsInMargin < speeds_.size(); ++i) {
      const double depth_m = std::min(std::ranges::min(std::span(depths_m_).subspan(
                                          i - kStepsInMargin, 2 * kStepsInMargin + 1)),
                                      allowed_depth_m(cut_, speeds_[i]).value_or(kNoChatter));
      if (speeds_[i] * depth_m > best.rev_per_s * best.depth_m) {
        best = {speeds_[i], depth_m};
      }
    }
    return best;
  }

  double slowest_rev_per_s() const { return slowest_rev_per_s_; }  ///< Of the cut's usual chart.

  double best_rate() const {
    const RecommendedCut cut = best();
    return cut.rev_per_s * cut.depth_m;
  }

 private:
  static constexpr double kStep = 1.01;
  static constexpr int kStepsInMargin = 2;

  Cut cut_;
  double slowest_rev_per_s_ = 0;
  std::vector<double> speeds_;
  std::vector<double> depths_m_;
};

Findings mass_findings(const QuickChart& chart, const MassDoubt& mass) {
  constexpr double kSameAnswer = 0.8;
  QuickChart doubted = chart;
  doubted.lower([&](double) { return mass.ceiling_m; });
  for (const Structure& machine : mass.machines) {
    doubted.lower_to(structure_compliance(machine).compliance);
  }
  const double kept = doubted.best_rate() / chart.best_rate();
  if (!(kept < kNotable)) {
    return {};
  }
  const std::string cost = fmt::format(
      "That moves the pockets, and allowing for it costs {:.0f}% of the best removal rate.",
      100 * (1 - kept));
  if (!mass.unstated) {
    return {Finding::caution("pickup_heavy",
                             fmt::format("The pickup is so heavy for this tool that its cable and "
                                         "wax leave the frequencies unsure by {:.2g}%. {}",
                                         100 * mass.frequency_shift, cost),
                             "Use a lighter pickup, or one that does not touch the tool.")};
  }
  return {{.severity = kept < kSameAnswer ? Severity::stop : Severity::caution,
           .code = "pickup_mass_unknown",
           .text = fmt::format("The accelerometer's mass is not stated, and one of up to {:g} g "
                               "would have lowered the tool's frequencies. {}",
                               1e3 * kHeaviestUnstatedPickupKg, cost),
           .mend = "State the pickup's mass, from its data sheet; zero if it has been taken out "
                   "already."}};
}

Findings hidden_findings(const QuickChart& chart, const Structure& structure, const Cut& cut,
                         std::span<const HiddenLimit> hidden, double any_speed_m) {
  const RecommendedCut best = chart.best();
  const auto at_best = [&](const HiddenLimit& limit) { return limit.depth_m(cut, best.rev_per_s); };
  const HiddenLimit* worst = &*std::ranges::min_element(hidden, {}, at_best);
  double depth_m = at_best(*worst);
  const bool swallowed = depth_m < kSwallowedShare * std::min(any_speed_m, best.depth_m);
  Severity severity = swallowed ? Severity::stop : Severity::caution;
  std::string when = swallowed ? " at some speeds, far less than the modes that were seen allow"
                               : " at some speeds";
  if (depth_m >= kNotable * best.depth_m) {
    const double wanted_m = kNotable * std::min(any_speed_m, max_depth_m(cut));
    const auto harmless_from = [&](const HiddenLimit& limit) {
      return limit.speed_to_allow(wanted_m);
    };
    worst = &*std::ranges::max_element(hidden, {}, harmless_from);
    if (harmless_from(*worst) == 0) {
      return {};
    }
    if (harmless_from(*worst) <= chart.slowest_rev_per_s()) {
      severity = Severity::note;
      when =
          fmt::format(", but only below {:.0f} rpm", 100 * std::ceil(0.6 * harmless_from(*worst)));
      worst = &*std::ranges::min_element(hidden, {}, &HiddenLimit::any_speed_m);
    }
    depth_m = worst->any_speed_m;
  }
  const Band band =
      structure.unfitted_frfs.empty() ? structure.model.band : structure.unfitted_frfs.front().band;
  return {
      hidden_mode_finding(severity, modes_and_peaks(structure), band, worst->mode.frequency_hz,
                          fmt::format("that would chatter at {:.2g} mm{}.", 1e3 * depth_m, when))};
}

}  // namespace

Findings unmeasured_findings(const Structure& structure, const Cut& cut, const MassDoubt& mass,
                             std::span<const HiddenLimit> hidden) {
  const bool mass_matters = !mass.machines.empty() || mass.ceiling_m != kNoChatter;
  if (!mass_matters && hidden.empty()) {
    return {};
  }
  const Compliance compliance = structure_compliance(structure).compliance;
  const QuickChart chart(compliance, cut);
  Findings findings = mass_matters ? mass_findings(chart, mass) : Findings();
  if (!hidden.empty()) {
    add_findings(findings, hidden_findings(chart, structure, cut, hidden,
                                           depth_of(any_speed_limit(compliance, cut))));
  }
  return findings;
}

Findings blind_spot_findings(const Structure& structure, const Compliance& compliance,
                             const std::optional<Limit>& any_speed) {
  constexpr double kEdge = 1.01;
  if (!any_speed || any_speed->chatter_hz == 0) {
    return {};
  }
  const double chatter_hz = any_speed->chatter_hz;
  const Band band = structure.unfitted_frfs.empty()
                        ? structure.model.band
                        : Band{compliance.grid_hz.front(), compliance.grid_hz.back()};
  if (band.empty() || Band{band.low_hz * kEdge, band.high_hz / kEdge}.contains(chatter_hz)) {
    return {};
  }
  const bool above = chatter_hz >= band.high_hz / kEdge;
  return {Finding::stop(
      above ? "mode_above_band" : "mode_below_band",
      fmt::format("The limit is set at {:.0f} Hz, and the measurement covers only {:.0f} to {:.0f} "
                  "Hz. The mode that chatters was not seen whole, so the depths may be far off.",
                  chatter_hz, band.low_hz, band.high_hz),
      hidden_mode_mend({}, band, above ? kEdge * band.high_hz : band.low_hz / kEdge))};
}

bool pockets_are_known(const Structure& structure, const std::optional<Limit>& any_speed) {
  const Model& model = structure.model;
  const bool unseen = any_speed && any_speed->chatter_hz > 0 && !model.band.empty() &&
                      !known_band(model).contains(any_speed->chatter_hz);
  return model.trust != Trust::poor && !unseen;
}

}  // namespace taplobe
