#include "stability/advice/blind_spots.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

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

  double best_rate() const {
    const RecommendedCut cut = best();
    return cut.rev_per_s * cut.depth_m;
  }

 private:
  static constexpr double kStep = 1.01;
  static constexpr int kStepsInMargin = 2;

  Cut cut_;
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

/// For a mode at `hidden_hz`, which the measurement did not reach or drowned in noise.
std::string hidden_mode_mend(const std::vector<Mode>& seen, const Band& band, double hidden_hz) {
  const bool high = std::ranges::all_of(
      seen, [&](const Mode& mode) { return mode.residual || mode.frequency_hz < hidden_hz; });
  if (high || hidden_hz > band.high_hz) {
    // A half sine of length T has most of its force below 1 / T.
    const double reach_hz = 2 * std::min(hidden_hz, band.high_hz);
    return fmt::format(
        "Use a harder tip or a lighter hammer, for a blow of {:.2g} ms or less, and a sample rate "
        "of at least {:.0f} kHz.",
        1e3 / reach_hz, std::ceil(2.56 * reach_hz / 1e3));
  }
  return "Add some firm hits with a soft tip or a heavier hammer, and record at least 1 s of each.";
}

Findings hidden_findings(const QuickChart& chart, const Structure& structure, const Cut& cut,
                         std::span<const HiddenLimit> hidden, double any_speed_m) {
  constexpr double kSwallowed = 0.5;
  const RecommendedCut best = chart.best();
  const auto at_best = [&](const HiddenLimit& limit) { return limit.depth_m(cut, best.rev_per_s); };
  const HiddenLimit* worst = &*std::ranges::min_element(hidden, {}, at_best);
  double depth_m = at_best(*worst);
  const bool swallowed = depth_m < kSwallowed * std::min(any_speed_m, best.depth_m);
  if (depth_m >= kNotable * best.depth_m) {
    worst = &*std::ranges::min_element(hidden, {}, &HiddenLimit::any_speed_m);
    depth_m = worst->any_speed_m;
    if (depth_m >= kNotable * std::min(any_speed_m, max_depth_m(cut))) {
      return {};
    }
  }
  const double hz = worst->mode.frequency_hz;
  const Band band =
      structure.unfitted_frfs.empty() ? structure.model.band : structure.unfitted_frfs.front().band;
  const bool above = hz > band.high_hz;
  const bool below = hz < band.low_hz;
  const std::string where = above   ? fmt::format("above {:.0f} Hz", band.high_hz)
                            : below ? fmt::format("below {:.0f} Hz", band.low_hz)
                                    : fmt::format("in the noise near {:.0f} Hz", hz);
  return {{.severity = swallowed ? Severity::stop : Severity::caution,
           .code = above   ? "mode_above_band"
                   : below ? "mode_below_band"
                           : "mode_in_noise",
           .text = fmt::format("The measurement cannot rule out a mode {} that would chatter at "
                               "{:.2g} mm at some speeds{}",
                               where, 1e3 * depth_m,
                               swallowed ? ", far less than the modes that were seen allow." : "."),
           .mend = hidden_mode_mend(modes_and_peaks(structure), band, hz)}};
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
      above ? "Use a harder hammer tip or a higher sample rate."
            : "Measure down to a lower frequency, with a longer record and a heavier hammer.")};
}

bool pockets_are_known(const Structure& structure, const std::optional<Limit>& any_speed) {
  const Model& model = structure.model;
  const bool unseen = any_speed && any_speed->chatter_hz > 0 && !model.band.empty() &&
                      !known_band(model).contains(any_speed->chatter_hz);
  return model.trust != Trust::poor && !unseen;
}

}  // namespace taplobe
