#include "acquisition/impact/average_hits.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "acquisition/fft.h"
#include "acquisition/impact/agreement.h"
#include "acquisition/impact/aliasing.h"
#include "acquisition/impact/hit_doubts.h"
#include "acquisition/impact/ring_down.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kWindowedRinging = 0.002;  // What the window leaves of the ringing.
constexpr double kLeastDisagreement = 0.08;
constexpr double kHarmfulDip = 0.8;  // A hit has then lost over a third of its power there.

/// The blows that still count, and the verdicts on all of them.
class Jury {
 public:
  explicit Jury(std::span<const Blow> blows) : all_(blows) {
    for (const Blow& blow : blows) {
      verdicts_.push_back({blow.hit.time_s, blow.hit.peak_force_n, blow.hit.rejection});
      if (blow.hit.accepted()) {
        kept_.push_back(&blow);
      }
    }
  }

  const std::vector<const Blow*>& kept() const { return kept_; }
  const std::vector<Hit>& verdicts() const { return verdicts_; }

  /// `reason` takes a kept blow's place in kept(), and returns nothing for one that may stay.
  template <typename Reason>
  void reject(const Reason& reason) {
    std::vector<const Blow*> staying;
    for (std::size_t i = 0; i < kept_.size(); ++i) {
      Hit& verdict = verdicts_[static_cast<std::size_t>(kept_[i] - all_.data())];
      verdict.rejection = reason(i);
      if (verdict.accepted()) {
        staying.push_back(kept_[i]);
      }
    }
    kept_ = std::move(staying);
  }

  template <typename Measure>
  std::vector<double> each(const Measure& measure) const {
    std::vector<double> values;
    for (const Blow* blow : kept_) {
      values.push_back(static_cast<double>(measure(*blow)));
    }
    return values;
  }

 private:
  std::span<const Blow> all_;
  std::vector<const Blow*> kept_;
  std::vector<Hit> verdicts_;
};

/// The median by weight, so that any number of stray bumps cannot outvote the real hits.
double typical_of(std::vector<double> sizes) {
  std::ranges::sort(sizes);
  double rest = statistics::mean(sizes) * static_cast<double>(sizes.size()) / 2;
  return *std::ranges::find_if(sizes, [&rest](double size) { return (rest -= size) <= 0; });
}

/// A soft tip gives a low peak and a hard one little impulse, and each may have the lines that the
/// other lacks. So a hit is weak only beside the hits of about its own length of contact.
void reject_weak(Jury& jury) {
  constexpr double kWeak = 0.08;
  constexpr double kOtherTip = 2.5;  // A blow of a twelfth of the force lasts 1.5 times as long.
  jury.reject([&](std::size_t i) {
    const Blow& blow = *jury.kept()[i];
    const double typical = typical_of(jury.each([&](const Blow& other) {
      const auto [brief, lasting] = std::minmax(blow.width, other.width);
      const bool same_tip = static_cast<double>(lasting) < kOtherTip * static_cast<double>(brief);
      return same_tip ? other.hit.peak_force_n : kWeak * other.hit.peak_force_n;
    }));
    return blow.hit.peak_force_n < kWeak * typical
               ? "Too weak beside the other hits. Hit about equally hard each time."
               : "";
  });
}

/// Rejects the records that would shorten all the others too much. A record that has died out
/// counts as four times its length, since zeros can stand in for the rest, and as long enough for
/// any other if nothing cut it short. The length kept gives
/// the most hits times its square root, which weighs noise against resolution.
void reject_short(Jury& jury) {
  const auto reach = [](const Blow& blow) {
    const bool whole = blow.died_out() && blow.ending == RecordEnd::complete;
    return blow.samples_after_peak() * (whole ? 64 : blow.died_out() ? 4 : 1);
  };
  std::vector<double> reaches = jury.each(reach);
  std::ranges::sort(reaches);
  double best_score = 0;
  double shortest = 0;
  for (const Blow* blow : jury.kept()) {
    const double length =
        static_cast<double>(blow->samples_after_peak()) / (blow->died_out() ? 2 : 1);
    const auto count =
        static_cast<double>(reaches.end() - std::ranges::lower_bound(reaches, length));
    if (count * std::sqrt(length) > best_score) {
      best_score = count * std::sqrt(length);
      shortest = length;
    }
  }
  jury.reject([&](std::size_t i) {
    const Blow& blow = *jury.kept()[i];
    return static_cast<double>(reach(blow)) < shortest ? cut_short_reason(blow) : "";
  });
}

/// The ringing left in the sum of the hits, which shows a slow mode that is too faint in any one.
double left_in_sum(const Jury& jury, const HitFrame& frame) {
  std::vector<double> sum(frame.size);
  for (const Blow* blow : jury.kept()) {
    if (const std::vector<double> samples = blow->pickup_frame(0, frame.size);
        samples.size() == sum.size()) {
      std::ranges::transform(sum, samples, sum.begin(), std::plus());
    }
  }
  return judge_ring_down(sum, frame.rate_hz, jury.kept().front()->layout.pickups.front().quantity)
      .left;
}

HitFrame choose_frame(const Jury& jury, const FrfOptions& options) {
  auto size = static_cast<std::size_t>(
      std::ranges::max(jury.each([](const Blow& blow) { return blow.samples_after_peak(); })));
  for (const Blow* blow : jury.kept()) {
    if (!blow->died_out()) {
      size = std::min(size, blow->samples_after_peak());
    }
  }
  HitFrame frame{good_fft_size_below(size), jury.kept().front()->layout.rate_hz};
  if (options.window_decay_per_s) {
    frame.decay_per_s = *options.window_decay_per_s;
    if (frame.decay_per_s * 3 * static_cast<double>(jury.kept().front()->width) > frame.rate_hz) {
      throw InputError(
          "--window: it is so short that it would cut into the pulse. Give a longer "
          "time, or leave it to be chosen from the signal.");
    }
    return frame;
  }
  double left = statistics::median(jury.each([&](const Blow& blow) {
    if (10 * frame.size >= 9 * blow.samples_after_peak()) {
      return blow.ringing_left;
    }
    double worst = 0;
    for (std::size_t i = 0; i < blow.layout.pickups.size(); ++i) {
      worst = std::max(worst, judge_ring_down(blow.pickup_frame(i, frame.size), frame.rate_hz,
                                              blow.layout.pickups[i].quantity)
                                  .left);
    }
    return worst;
  }));
  left = std::max(left, left_in_sum(jury, frame));
  if (left > kNegligibleRinging) {
    frame.decay_per_s =
        std::log(left / kWindowedRinging) * frame.rate_hz / static_cast<double>(frame.size);
  }
  return frame;
}

/// A bounce that leaves dips where the structure is flexible makes its hit the poorer, and may have
/// landed anywhere. Such a hit is left out where the others can stand in for it. Where most hits
/// bounce, as on a slender cutter, they all stay, and each line's variance tells of the dips.
/// Returns the agreement of the hits that stay.
std::vector<Agreement> reject_double(Jury& jury, const std::vector<Agreement>& agreements) {
  const auto harmed = [](const Agreement& agreement) { return agreement.dip < kHarmfulDip; };
  if (2 * std::ranges::count_if(agreements, harmed) > std::ssize(agreements)) {
    return agreements;
  }
  jury.reject([&](std::size_t i) {
    return harmed(agreements[i])
               ? double_hit_reason(*jury.kept()[i],
                                   fmt::format("and takes {:.0f}% of the force from a resonance",
                                               100 * (1 - agreements[i].dip)))
               : "";
  });
  std::vector<Agreement> staying = agreements;
  std::erase_if(staying, harmed);
  return staying;
}

/// Returns the agreement of the hits that stay.
std::vector<Agreement> reject_odd(Jury& jury, const std::vector<Agreement>& agreements) {
  std::vector<double> distances;
  for (const Agreement& agreement : agreements) {
    distances.push_back(agreement.distance);
  }
  const double most = std::max(kLeastDisagreement, 3 * statistics::median(distances));
  std::vector<Agreement> staying;
  jury.reject([&](std::size_t i) {
    if (distances[i] <= most) {
      staying.push_back(agreements[i]);
      return std::string();
    }
    return fmt::format(
        "It disagrees with the other hits by {:.0f}%. Strike the same spot, square to the "
        "surface, and check that the pickup is still firm.",
        100 * distances[i]);
  });
  return staying;
}

std::string name_of(const std::vector<const Blow*>& blows) {
  std::set<std::string> names;
  for (const Blow* blow : blows) {
    names.insert(blow->hit.record.name);
  }
  const std::string& first = blows.front()->hit.record.name;
  return names.size() == 1 ? first : fmt::format("{} and {} more", first, names.size() - 1);
}

std::optional<Finding> rejections_in(const Jury& jury) {
  const std::vector<Hit>& hits = jury.verdicts();
  const std::size_t rejected = hits.size() - jury.kept().size();
  if (rejected == 0) {
    return std::nullopt;
  }
  const Hit& first = *std::ranges::find_if_not(hits, &Hit::accepted);
  return Finding::note("hit_rejected",
                       fmt::format("{} of {} hits {} at {:.3f} s. {}", rejected, hits.size(),
                                   rejected == 1 ? "was rejected," : "were rejected, the first",
                                   first.time_s, first.rejection));
}

}  // namespace

Measurement average_hits(std::span<const Blow> blows, const FrfOptions& options,
                         const Progress& progress) {
  Jury jury(blows);
  if (jury.kept().empty()) {
    return {.hits = jury.verdicts(), .excitation = Excitation::hammer};
  }
  reject_weak(jury);
  reject_short(jury);
  // Aliases differ from hit to hit whatever the operator does, so no hit is blamed for them.
  const std::size_t tried = jury.kept().size();
  const HitFrame trial = choose_frame(jury, options);
  const std::optional<Finding> aliasing =
      options.is_structure ? aliasing_in(jury.kept(), trial) : std::nullopt;
  std::vector<Agreement> agreements;
  if (!aliasing) {
    agreements = reject_odd(jury, reject_double(jury, compare_hits(jury.kept(), trial, progress)));
  }
  const HitFrame frame = jury.kept().size() < tried ? choose_frame(jury, options) : trial;

  Transfers transfers = average_spectra(jury.kept(), frame, options.estimator, progress);
  transfers.name = name_of(jury.kept());
  if (agreements.size() > 1) {
    std::vector<double> gains;
    for (const Agreement& agreement : agreements) {
      gains.push_back(agreement.gain);
    }
    transfers.gain_sigma =
        std::max(transfers.gain_sigma,
                 statistics::deviation(gains) / std::sqrt(static_cast<double>(gains.size() - 1)));
  }
  Measurement result = to_compliances(transfers, jury.kept().front()->layout, options);
  result.hits = jury.verdicts();
  if (aliasing) {
    result.findings = {aliasing->about(transfers.name)};  // Every other doubt follows from it.
  }
  if (const std::optional<Finding> rejections = rejections_in(jury)) {
    result.findings.push_back(rejections->about(transfers.name));
  }
  add_findings(result.findings,
               doubts_about_hits(jury.kept(), agreements, frame, result.frfs.front()));
  return result;
}

}  // namespace taplobe
